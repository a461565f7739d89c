"""A project as a table file, which is refused unless it would read back."""

from pathlib import Path

from redalloc.disk.atomic import PathLike
from redalloc.errors import FileError
from redalloc.problem.definition import Problem
from redalloc.tables.export.blocks import unfinished_structure
from redalloc.tables.export.project import has_blocks_or_notes, project_rows
from redalloc.tables.export.spreadsheet import altered_text, write_sheets


def write_project(problem: Problem, path: PathLike, decimal_mark: str = ".") -> None:
    """`decimal_mark` is that of the spreadsheet which is to open a text file."""
    if fault := next(unfinished_structure(problem), None):
        raise FileError(f"Cannot write {path}: {fault} A .redalloc file can hold unfinished blocks.")
    rows = project_rows(problem)
    if has_blocks_or_notes(problem) and (cause := altered_text(rows, Path(path).suffix.lower())):
        raise FileError(f"Cannot write {path}: {cause}")
    write_sheets(path, {"Parts": rows}, decimal_mark)
