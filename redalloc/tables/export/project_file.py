"""A project as a table file, which is refused unless it would read back."""

from collections.abc import Iterator
from pathlib import Path

from redalloc.disk.atomic import PathLike
from redalloc.errors import Fault, FileError, quoted
from redalloc.models.measures import MEASURES
from redalloc.models.redundancy import MODELS
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed
from redalloc.tables.export.blocks import unfinished_structure
from redalloc.tables.export.project import has_blocks_or_notes, project_rows
from redalloc.tables.export.spreadsheet import altered_text, write_sheets


def write_project(problem: Problem, path: PathLike, decimal_mark: str = ".") -> list[str]:
    """Returns a sentence for whatever a table has no place for.

    `decimal_mark` is that of the spreadsheet which is to open a text file.
    """
    if fault := next(_unknown_words(problem), None):
        raise FileError(f"Cannot write {path}: {fault}")
    if fault := next(unfinished_structure(problem), None):
        raise FileError(f"Cannot write {path}: {fault} A .redalloc file can hold unfinished blocks.")
    rows = project_rows(problem)
    if has_blocks_or_notes(problem) and (cause := altered_text(rows, Path(path).suffix.lower())):
        raise FileError(f"Cannot write {path}: {cause}")
    write_sheets(path, {"Parts": rows}, decimal_mark)
    names = listed([quoted(each.name) for each in problem.scenarios])
    return [f"A table holds no scenarios, so it leaves out {names}. A .redalloc file holds them."] * bool(names)


def _unknown_words(problem: Problem) -> Iterator[Fault]:
    """They would read back as something else, or not at all."""
    for item in problem.items:
        for key in ("redundancy", "own_redundancy"):
            if getattr(item, key, "") not in (*MODELS, *[""] * (key != "redundancy")):
                yield Fault(f"{type(item).__name__} {quoted(item.name)}, {key}", f"must be one of {', '.join(MODELS)}.")
    if problem.measure not in (None, *MEASURES):
        yield Fault("Measure", f"must be one of {', '.join(MEASURES)}.")
