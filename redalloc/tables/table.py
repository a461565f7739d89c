"""A table file or a pasted block, from its bytes to a problem."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial

from redalloc.disk.reading import read_bytes
from redalloc.errors import FileError, quoted
from redalloc.problem.caveats import WHOLE_ASSEMBLIES
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed
from redalloc.problem.source import READINGS, Recipe, Source
from redalloc.tables.cells.delimited import decode, text_sheet
from redalloc.tables.cells.origin import export_format, text_indents, workbook_indents
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.cells.workbook import Workbook, is_workbook
from redalloc.tables.meaning.header_rows import find_header, headed, row_with
from redalloc.tables.meaning.headers import NAMES_AND_DATA, header_score
from redalloc.tables.meaning.layout import Answer, Layout, Question
from redalloc.tables.meaning.outline import Indents
from redalloc.tables.meaning.refusals import check_columns
from redalloc.tables.problem.parts import build
from redalloc.tables.stages import lay_out
from redalloc.tables.steps.ranges import cut, transposed

_GLANCE = 2000  # Of a sheet that was not asked for, only so many rows are looked at.
_MOST_SHEETS = 30


@dataclass(frozen=True)
class Reading:
    """`problem` is None while a question is open, or if there is an `error`."""

    layout: Layout
    problem: Problem | None
    questions: tuple[Question, ...]
    notes: tuple[str, ...]
    error: str = ""


@contextmanager
def _without_collection() -> Iterator[None]:
    """Reading makes many objects and no garbage, so that looking for some would take a fifth of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _key_of(recipe: Recipe) -> str:
    """The list's own column in its first join."""
    return recipe.join[0].rpartition(":")[2].partition("=")[0]


class Table:
    """Holds the data, so that it can be read again under another recipe.

    `source` names it in messages. A file that a recipe names is sought in `folder`, and then in the working folder.
    """

    def __init__(self, data: bytes, source: str, folder: str = "") -> None:
        self.source, self.folder, self._data = source, folder, data
        self._book = Workbook(data, source) if is_workbook(data) else None
        self.sheet_names = self._book.names if self._book else []
        self.encoding = ""  # That which was last used.
        self._format = export_format(data)
        self._decoded, self._beside = cache(self._decode), cache(self._open_file)
        self._indents = cache(partial(workbook_indents, data))

    @_without_collection()
    def read(self, recipe: Recipe, interactive: bool = False) -> Reading:
        """Raises FileError if the table has no header and columns to show. Other faults are the reading's `error`.

        If `interactive`, bad or empty cells come in as drafts, and where spares may go is asked rather than assumed.
        """
        Recipe.from_dict(recipe.to_dict(), "The recipe")
        notes: list[str] = []
        sheet = self.sheet(recipe, notes)
        indents: Indents = partial(self._indents, sheet.name)
        if not self._book:
            indents = partial(text_indents, self._decoded(recipe.encoding)[0], sheet)
        if recipe.range and sheet.rows:
            sheet = cut(sheet, recipe.range, notes)
        if recipe.transpose:
            sheet, indents = transposed(sheet), lambda _: {}
        at = 0 if recipe.range else None
        if recipe.join and at is None and find_header(sheet.rows)[1] < NAMES_AND_DATA:
            at = row_with(sheet, _key_of(recipe))
        layout = headed(sheet, recipe, at, self._format)
        layout.notes = notes
        try:
            lay_out(layout, self.open, partial(self._others, sheet.name), indents)
            check_columns(layout)
            if not layout.questions:
                problem = build(layout, interactive)
                if not (interactive and recipe.spares is None and WHOLE_ASSEMBLIES in layout.caveats):
                    source = Source("", recipe, tuple(notes), tuple(layout.caveats))
                    return Reading(layout, replace(problem, source=source), (), source.notes)
                answers = [Answer(label, Recipe(spares=key)) for key, label in READINGS["spares"].items()]
                layout.ask(None, "the parts are in assemblies. Say what the search may add as spares.", answers)
        except FileError as error:
            if not layout.is_mark_unsettled:
                return Reading(layout, None, (), tuple(notes), str(error))
        return Reading(layout, None, tuple(layout.questions), tuple(notes))

    def sheet(self, recipe: Recipe, notes: list[str]) -> Sheet:
        """The cells as the file has them, before any other step."""
        if not self._book:
            _, sheet, self.encoding, remark = self._decoded(recipe.encoding)
            notes += [remark] * bool(remark)
            return sheet
        if recipe.sheet is not None:
            if (name := self._sheet_called(recipe.sheet)) is None:
                known = ", ".join(self.sheet_names)
                raise FileError(f"{self.source} has no sheet {quoted(recipe.sheet)}. It has: {known}.")
            return self._book.sheet(name)
        joined = {self._sheet_called(each.rpartition(":")[0]) for each in recipe.join}
        names = [name for name in self.sheet_names if name not in joined] or self.sheet_names
        scores = {}
        for name in names[: None if len(names) > 1 else 0]:
            top = self._book.sheet(name, _GLANCE)
            has_key = bool(recipe.join) and row_with(top, _key_of(recipe)) is not None
            scores[name] = (
                NAMES_AND_DATA if has_key else min(find_header(top.rows)[1], NAMES_AND_DATA),
                bool(top.rows),
            )
            if scores[name][0] == NAMES_AND_DATA:
                break
        best = max(scores, key=scores.__getitem__, default=names[0])
        if others := [quoted(name) for name in names if name != best and name not in recipe.settings]:
            notes.append(f"Read the sheet {quoted(best)}, not {listed(others)} (--sheet).")
        return self._book.sheet(best)

    def _decode(self, encoding: str | None) -> tuple[str, Sheet, str, str]:
        text, used, remark = decode(self._data, self.source, encoding)
        return text, text_sheet(text, self.source, header_score), used, remark

    def _sheet_called(self, wanted: str) -> str | None:
        alike = (name for name in self.sheet_names if name.strip().casefold() == wanted.strip().casefold())
        return wanted if wanted in self.sheet_names else next(alike, None)

    def _others(self, own: str) -> Iterator[Sheet]:
        for name in self.sheet_names[:_MOST_SHEETS]:
            if self._book and name != own:
                try:
                    yield self._book.sheet(name, _GLANCE)
                except FileError:  # Past a limit, so it is neither a list of budgets nor a library that can be joined.
                    continue

    def open(self, name: str) -> Sheet:
        """A sheet of this workbook, a file, or a file's sheet, as in "rates.xlsx:Sheet 2"."""
        if self._book and (own := self._sheet_called(name)) is not None:
            return self._book.sheet(own)
        for file, sheet in ((name, None), name.rpartition(":")[::2]):
            for path in (os.path.join(self.folder, file), file) if file else ():
                if os.path.isfile(path):
                    return self._beside(path).sheet(Recipe(sheet=sheet), [])
        sheets = f" The sheets are: {', '.join(self.sheet_names)}." * bool(self.sheet_names)
        raise FileError(f"{self.source}: there is no sheet or file {quoted(name)} to read with it.{sheets}")

    def _open_file(self, path: str) -> "Table":
        return Table(read_bytes(path), path)
