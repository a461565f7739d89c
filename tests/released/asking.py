"""What every release is asked. It uses only public names, so that it also runs on the released code."""

import contextlib
import inspect
import io
import json
import re

import redalloc
from redalloc.cli import main

TABLES = (".csv", ".tsv", ".xlsx")
Draft = type(redalloc.Subsystem("Pump", max=1.5).max)  # Its module is private, and differs between releases.


def _run(arguments):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
        try:
            status = main(arguments)
        except SystemExit as end:
            status = end.code
    return status, printed.getvalue()


def answer(folder, command):
    """The exit status, and the JSON if any was printed."""
    verb, name, *flags = command.split()
    status, printed = _run([verb, str(folder / name), *flags, "--json"])
    return {"exit": status, "json": json.loads(printed or "null")}


def flags_of(command):
    return dict.fromkeys(re.findall(r"^  (--[a-z-]+)", _run([command, "--help"])[1], re.MULTILINE), True)


def arguments_of(function):
    """For each public argument: its position if it can be given by one, and whether it can be left out."""
    return {
        each.name: [None if each.kind is each.KEYWORD_ONLY else position, each.default is not each.empty]
        for position, each in enumerate(inspect.signature(function).parameters.values())
        if not each.name.startswith("_")
    }
