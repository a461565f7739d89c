"""The command that writes a problem in another format."""

import argparse
from pathlib import Path

from redalloc.cli.arguments import MARKS
from redalloc.cli.output import say
from redalloc.cli.problem_flags import problem_from
from redalloc.disk.paths import is_same_file
from redalloc.errors import FileError
from redalloc.files.formats import PROJECT_SUFFIXES, save
from redalloc.files.solver_models import MODEL_SUFFIXES, write_models
from redalloc.tables.export.project_file import write_project
from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES

_OUT_SUFFIXES = (*PROJECT_SUFFIXES, *TABLE_SUFFIXES, *MODEL_SUFFIXES)


def run_convert(options: argparse.Namespace) -> int:
    suffix = Path(options.out).suffix.lower()
    if suffix not in _OUT_SUFFIXES:
        raise FileError(f"Cannot write {options.out}: its name must end in {', '.join(_OUT_SUFFIXES)}.")
    problem = problem_from(options)
    if suffix in TABLE_SUFFIXES and is_same_file(options.file, options.out):
        raise FileError(f"Writing over {options.file} would lose whatever was left out of it. Give another name.")
    if suffix in MODEL_SUFFIXES:
        p2, p3 = write_models(problem, options.out, options.offset)
        say(f"wrote P2 to {p2} and P3 to {p3}.")
    elif suffix in TABLE_SUFFIXES:
        for note in write_project(problem, options.out, MARKS[options.out_decimal]):
            say(note)
    else:
        save(problem, options.out)
    return 0
