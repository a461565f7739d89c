"""What the commands print besides their results, and their exit statuses."""

from redalloc.disk.streams import write_line

BAD_INPUT, NO_DESIGN = 2, 3


def say(message: str) -> None:
    write_line(f"redalloc: {message}", to_errors=True)
