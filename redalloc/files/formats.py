"""`load` and `save`, for projects and tables alike."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from redalloc.disk.atomic import PathLike, write_atomically
from redalloc.disk.reading import read_bytes
from redalloc.errors import FileError
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes, unsavable
from redalloc.model.problem import Problem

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
    """Reads a project or a table. Raises FileError with the place and the cause.

    The keywords settle what a table leaves open: `decimal` is "point" or "comma", and `columns` maps a header or a
    column's letter to what it holds, such as {"P": "reliability"}. `rows` says what the rows under one name are:
    "alternatives", "parts" or "modes". `quantity` is "required", "positions" or "installed". `budgets` names columns
    that are to get a budget, and so are resources. `skip_rows` and `keep_rows` number the rows to leave out, and those
    that are parts whatever they look like. `note` hears of whatever was left out or assumed.
    """
    data, source = read_bytes(path), os.fspath(path)
    if is_project(path, data):
        return parse_project(data, source)
    from redalloc.tables.table import Choices, Table  # Start-up does not need them.

    names = (budgets,) if isinstance(budgets, str) else tuple(budgets)
    choices = Choices(sheet, encoding, decimal, columns or {}, rows, quantity, names, (*skip_rows,), (*keep_rows,))
    return Table(data, source).problem(choices, note or (lambda _: None))


def save(problem: Problem, path: PathLike) -> None:
    """Writes a project, or a table if the name ends in .csv, .tsv or .xlsx. A failure leaves the old file whole."""
    suffix = Path(path).suffix.lower()
    if suffix in PROJECT_SUFFIXES:
        if fault := unsavable(problem):
            raise FileError(f"Cannot write {path}: {fault}")
        write_atomically(path, project_bytes(problem))
        return
    from redalloc.tables.export.blocks import unfinished_structure
    from redalloc.tables.export.project import has_blocks_or_notes, project_rows
    from redalloc.tables.export.spreadsheet import TABLE_SUFFIXES, altered_text, write_sheets

    if suffix not in TABLE_SUFFIXES:
        raise FileError(f"Cannot write {path}: its name must end in {PROJECT_SUFFIX}, {', '.join(TABLE_SUFFIXES)}.")
    if fault := next(unfinished_structure(problem), None):
        raise FileError(f"Cannot write {path}: {fault} A {PROJECT_SUFFIX} file can hold unfinished blocks.")
    rows = project_rows(problem)
    if has_blocks_or_notes(problem) and (cause := altered_text(rows, suffix)):
        raise FileError(f"Cannot write {path}: {cause}")
    write_sheets(path, {"Parts": rows})
