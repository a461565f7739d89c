"""Tables of text, which the terminal, the window and the report each lay out in their own way."""

import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from redalloc.errors import safe_text
from redalloc.problem.definition import Resource


class Column(NamedTuple):
    title: str
    cell: Callable[[int], str]
    help: str = ""
    numeric: bool = True
    differs: Callable[[int], bool] | None = None  # Whether a cell is marked as a difference.
    bold: Callable[[int], bool] | None = None
    key: Callable[[int], Any] | None = None  # What a row sorts by, if not its text.
    bar: Callable[[int], float] | None = None  # From 0 to 1.


class Grid(NamedTuple):
    """Cells are written only when asked for, so a long table costs nothing until it is shown."""

    rows: int
    columns: Sequence[Column]

    def only(self, rows: Sequence[int]) -> "Grid":
        def moved(by_row: Any) -> Any:
            return by_row and (lambda row: by_row(rows[row]))

        by_row = ("cell", "differs", "bold", "key", "bar")
        return Grid(len(rows), [x._replace(**{key: moved(getattr(x, key)) for key in by_row}) for x in self.columns])


def text_grid(titles: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int] = ()) -> Grid:
    """Of cells that are already written. `numeric` lists the columns of numbers."""

    def column(at: int) -> Column:
        return Column(titles[at], lambda row: rows[row][at], numeric=at in numeric)

    return Grid(len(rows), [column(at) for at in range(len(titles))])


def resource_label(resource: Resource) -> str:
    return f"{resource.name} ({resource.unit})" if resource.unit else resource.name


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the other letters as they are."""
    return text[:1].upper() + text[1:]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    seen = (each for each in text if not unicodedata.combining(each) and unicodedata.category(each) != "Cf")
    return sum(1 + (unicodedata.east_asian_width(each) in "WF") for each in seen)


def grid_text(grid: Grid) -> str:
    """For a terminal, where a star marks a difference."""
    laid_out = []
    for column in grid.columns:
        cells = [safe_text(cell, one_line=True) for cell in (column.title, *map(column.cell, range(grid.rows)))]
        if column.differs and any(marks := [False, *map(column.differs, range(grid.rows))]):
            cells = [cell + (" *" if marked else "  ") for cell, marked in zip(cells, marks, strict=True)]
        width = max(map(_width, cells))
        pads = (" " * (width - _width(cell)) for cell in cells)
        laid_out.append([pad + cell if column.numeric else cell + pad for cell, pad in zip(cells, pads, strict=True)])
    return "\n".join("  ".join(cells).rstrip() for cells in zip(*laid_out, strict=True))
