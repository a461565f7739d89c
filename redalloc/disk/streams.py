"""The standard streams of a program: their encoding, a reader that has gone, and a disk that is full."""

import argparse
import errno
import io
import os
import sys

from redalloc.disk.atomic import cause_of
from redalloc.errors import FileError, safe_text


def prepare_streams() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, and a windowed program gets the null device."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8", errors="replace"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")


def write_line(text: str, to_errors: bool = False) -> None:
    """Writes to standard output, or standard error, with no character that could command a terminal.

    It is no fault if the reader, such as `head`, has seen enough. Nor is it if standard error cannot be written: there
    is nowhere left to say so, and the exit status still tells how the command ended.

    Raises:
        FileError: Standard output cannot be written, as on a full disk.
    """
    stream = sys.stderr if to_errors else sys.stdout
    try:
        print(safe_text(text), file=stream, flush=True)
    except OSError as error:
        with open(os.devnull, "wb") as null:  # Or else Python would try the rest again at its exit, and complain.
            os.dup2(null.fileno(), stream.fileno())
        reader_has_gone = isinstance(error, BrokenPipeError) or (sys.platform, error.errno) == ("win32", errno.EINVAL)
        if not (to_errors or reader_has_gone):
            raise FileError(f"Cannot write to standard output: {cause_of(error)}.") from error


class ArgumentParser(argparse.ArgumentParser):
    """Prints its help and its errors with `write_line`. The standard parser ignores a write that fails."""

    def _print_message(self, message: str, file: object = None) -> None:
        try:
            write_line(message.removesuffix("\n"), to_errors=file is not sys.stdout)
        except FileError as error:
            self.exit(2, f"{self.prog}: {error}")
