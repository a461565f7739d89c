"""The command line. `commands` lists the commands and their flags."""

from redalloc.cli.commands import main

__all__ = ["main"]
