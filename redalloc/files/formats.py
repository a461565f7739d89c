"""`load` and `save`, for projects and tables alike."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from redalloc.disk.atomic import PathLike, write_atomically
from redalloc.disk.reading import read_bytes
from redalloc.errors import FileError
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes, unsavable
from redalloc.problem.definition import Problem

PROJECT_SUFFIX = ".redalloc"
PROJECT_SUFFIXES = (PROJECT_SUFFIX, ".json")


def is_project(path: PathLike, data: bytes) -> bool:
    """By its name, or else by its first character in any Unicode encoding."""
    named = Path(path).suffix.lower() in PROJECT_SUFFIXES
    return named or data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{")


def load(
    path: PathLike,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    columns: Mapping[str, str] | None = None,
    rows: str | None = None,
    quantity: str | None = None,
    budgets: Iterable[str] = (),
    skip_rows: Iterable[int] = (),
    keep_rows: Iterable[int] = (),
    note: Callable[[str], None] | None = None,
) -> Problem:
    """Reads a project or a table. The keywords settle what a table leaves open, and a project ignores them.

    Args:
        path: A .redalloc file, delimited text, or an .xlsx, .xls or .ods workbook.
        sheet: The name of a workbook's sheet; by default, the first with names and failure data.
        encoding: That of a text file, such as "cp1250"; by default, it is detected.
        decimal: The decimal mark, "point" or "comma"; by default, the one that the numbers show.
        columns: By header or column letter, what a column holds, such as {"P": "reliability", "D": "ignore"}.
        rows: What the rows under one name are: "alternatives", "parts" or "modes".
        quantity: What a quantity counts: "required", "positions" or "installed".
        budgets: The names of the columns that are to get a budget, and so are resources.
        skip_rows: The numbers of the rows to leave out, counted from 1 as a spreadsheet does.
        keep_rows: Those of the rows that are parts, whatever they look like.
        note: Called with a sentence for each thing that was left out or assumed.

    Raises:
        FileError: The file cannot be read, or a table leaves a question open. It names the place and the cause.
    """
    data, source = read_bytes(path), os.fspath(path)
    if is_project(path, data):
        return parse_project(data, source)
    from redalloc.tables.table import Choices, Table  # Start-up does not need them.

    names = (budgets,) if isinstance(budgets, str) else tuple(budgets)
    choices = Choices(sheet, encoding, decimal, columns or {}, rows, quantity, names, (*skip_rows,), (*keep_rows,))
    return Table(data, source).problem(choices, note or (lambda _: None))


def save(problem: Problem, path: PathLike) -> None:
    """Writes a project or a table.

    Args:
        problem: It may be unfinished, though only a project can hold unfinished blocks.
        path: Ends in .redalloc or .json for a project, or in .csv, .tsv or .xlsx for a table. It is replaced.

    Raises:
        FileError: The file cannot be written, or its format cannot hold the problem. Any old file is left whole.
    """
    suffix = Path(path).suffix.lower()
    if suffix in PROJECT_SUFFIXES:
        if fault := unsavable(problem):
            raise FileError(f"Cannot write {path}: {fault}")
        write_atomically(path, project_bytes(problem))
        return
    from redalloc.tables.export.project_file import write_project
    from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES

    if suffix not in TABLE_SUFFIXES:
        raise FileError(f"Cannot write {path}: its name must end in {PROJECT_SUFFIX}, {', '.join(TABLE_SUFFIXES)}.")
    write_project(problem, path)
