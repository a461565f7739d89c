"""The command that shows how a table is read: the window's import preview, in the terminal."""

import argparse
import json
from functools import partial

from redalloc.cli.problem_flags import changed_by_flags, limited_names
from redalloc.cli.table_flags import request_from
from redalloc.disk.streams import write_line
from redalloc.errors import FileError
from redalloc.files.formats import finish, open_file


def run_inspect(options: argparse.Namespace) -> int:
    """Open questions are no fault here. A table that cannot be read is shown as far as it goes, and then refused."""
    from redalloc.tables.inspection import inspection, inspection_text  # The other commands do not need them.

    request = request_from(options, limited_names(options))
    opened, changed = open_file(options.file, request), partial(changed_by_flags, options=options)
    reading = opened.table.read(opened.recipe) if opened.table else None
    problem, notes = None if reading else opened.project, list(reading.notes if reading else ())
    if reading and reading.problem:
        notes.clear()
        problem = finish(opened, reading, request, notes.append)
    found = inspection(opened.table, reading, problem and changed(problem), notes, changed)
    write_line(json.dumps(found, allow_nan=False) if options.json else inspection_text(found))
    if reading and reading.error:
        raise FileError(reading.error)
    return 0
