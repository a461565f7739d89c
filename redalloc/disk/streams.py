"""The standard streams of a program: their encoding, and a reader that has gone."""

import errno
import io
import os
import sys


def prepare_streams() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, and a windowed program gets the null device."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")


def write_line(text: str, to_errors: bool = False) -> None:
    """Writes to standard output, or standard error. It is no fault if the reader, such as `head`, has seen enough."""
    stream = sys.stderr if to_errors else sys.stdout
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        if not isinstance(error, BrokenPipeError) and (sys.platform, error.errno) != ("win32", errno.EINVAL):
            raise
        with open(os.devnull, "wb") as null:  # Or else Python would try the rest again at its exit, and complain.
            os.dup2(null.fileno(), stream.fileno())
