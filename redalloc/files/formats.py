"""`load` and `save`, for projects and tables alike."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, NamedTuple

from redalloc.disk.atomic import PathLike, write_atomically
from redalloc.disk.reading import read_bytes
from redalloc.errors import FileError
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes, unsavable
from redalloc.problem.definition import Problem
from redalloc.problem.scenarios.following import follow_edit
from redalloc.problem.source import Recipe

if TYPE_CHECKING:
    from redalloc.tables.table import Reading, Table

PROJECT_SUFFIX = ".redalloc"
PROJECT_SUFFIXES = (PROJECT_SUFFIX, ".json")
_NO_RECIPES = (PROJECT_SUFFIX, ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")  # A recipe must not replace these.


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
    range: str | None = None,
    transpose: bool = False,
    stack: bool = False,
    join: Iterable[str] = (),
    settings: Iterable[str] = (),
    derive: Iterable[str] | Mapping[str, str] = (),
    where: Iterable[str] = (),
    budget_rows: Iterable[int] = (),
    ranges: str | None = None,
    spares: str | None = None,
    recipe: PathLike | None = None,
    save_recipe: PathLike | None = None,
    remember: bool = False,
    refresh: bool = False,
) -> Problem:
    """Reads a project or a table. Most keywords are the steps of a table's recipe, which a project ignores.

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
        note: Called with a sentence for each thing that was left out, assumed or changed by a refresh.
        range: Where the table is, such as "A6:H60" or "A6:H". Its first row is the header.
        transpose: The parts run across the top.
        stack: Groups of columns that stand side by side are alternatives.
        join: Adds the columns of another sheet or file by a key, as in "Rates:MPN" or "rates.csv:Type".
        settings: The other sheets or files that give budgets and settings.
        derive: Columns that are worked out from others, as in "MTTR (h)=1/[Repair rate]", or formulas by header.
        where: Keeps only the parts that pass each test, as in "Zone=North" or "Fitted!=DNP".
        budget_rows: The numbers of the rows that hold budgets, whatever they are called.
        ranges: Which value of a cell such as 6-20 to take: "worse", "middle" or "better".
        spares: What spares may be in a list of assemblies: "assemblies" (the default), "parts" or "both".
        recipe: A saved recipe to start from. The other keywords add to it.
        save_recipe: Where to save the recipe, once the table has been read by it.
        remember: Keeps the table's path in the problem's `source`, so that a project saved from it can be refreshed.
            That happens by itself with `recipe`, `range`, `transpose`, `stack`, `join`, `settings`, `derive` or
            `where`.
        refresh: Reads a project's source again, and updates the project from it. The keywords add to its recipe.

    Raises:
        FileError: The file cannot be read, or a table leaves a question open. It names the place and the cause.
    """
    if isinstance(derive, Mapping):
        derive = [f"{header}={formula}" for header, formula in derive.items()]
    lists = {"join": join, "settings": settings, "derive": derive, "where": where, "budgets": budgets}
    texts: dict[str, Any] = {key: (each,) if isinstance(each, str) else tuple(each) for key, each in lists.items()}
    steps = Recipe(
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        range=range,
        transpose=bool(transpose),
        stack=bool(stack),
        columns=dict(columns or {}),
        ranges=ranges,
        rows=rows,
        quantity=quantity,
        spares=spares,
        skip_rows=tuple(map(int, skip_rows)),
        keep_rows=tuple(map(int, keep_rows)),
        budget_rows=tuple(map(int, budget_rows)),
        **texts,
    )
    return load_as(path, Request(steps, recipe, save_recipe, remember, refresh), note or (lambda _: None))


class Request(NamedTuple):
    """How a file is to be read. The others are as the keywords of `load`."""

    steps: Recipe
    recipe: PathLike | None = None
    save_recipe: PathLike | None = None
    remember: bool = False
    refresh: bool = False


class Opened(NamedTuple):
    """A project, a table with its recipe, or both if the table is to refresh the project."""

    project: Problem | None
    table: "Table | None" = None
    recipe: Recipe = Recipe()
    path: str = ""  # The table's, if it is to be remembered.


def open_file(path: PathLike, request: Request) -> Opened:
    data, name, project = read_bytes(path), os.fspath(path), None
    if is_project(path, data):
        project = parse_project(data, name)
        if not request.refresh:
            return Opened(project)
        name = source_of(project, Path(path))
        data = read_bytes(name)
    from redalloc.tables.recipes import load_recipe  # Start-up does not need them.
    from redalloc.tables.table import Table

    recipe = project.source.recipe if project and project.source else Recipe()
    recipe = (recipe if request.recipe is None else load_recipe(request.recipe)).then(request.steps)
    is_kept = (
        project
        or request.remember
        or request.recipe
        or recipe.reshapes
        or recipe.range
        or recipe.settings
        or recipe.where
    )
    return Opened(project, Table(data, name, os.path.dirname(name)), recipe, os.path.abspath(name) if is_kept else "")


def source_of(project: Problem, path: Path | None) -> str:
    """Where its table is now: where it was, or else beside the project, as when a folder has been moved or sent."""
    if not (project.source and project.source.path):
        raise FileError(f"{path or 'The project'} remembers no table to refresh from. Import one (--remember).")
    places = [project.source.path]
    places += [os.fspath(path.parent / PureWindowsPath(places[0]).name)] if path else []
    if found := next(filter(os.path.isfile, places), None):
        return found
    raise FileError(f"The project's source, {places[0]}, has gone. Put it back, or beside the project.")


def load_as(path: PathLike, request: Request, note: Callable[[str], None]) -> Problem:
    opened = open_file(path, request)
    if opened.table is None:
        assert opened.project is not None
        return opened.project
    return finish(opened, opened.table.read(opened.recipe), request, note)


def finish(opened: Opened, reading: "Reading", request: Request, note: Callable[[str], None]) -> Problem:
    """The problem that a reading gives. Raises FileError for its open questions, and `note` hears nothing then."""
    from redalloc.tables.outcomes import problem_of
    from redalloc.tables.recipes import save_recipe
    from redalloc.tables.update import update

    problem, notes = with_source(problem_of(reading), opened.path), list(reading.notes)
    if opened.project:
        merged = update(opened.project, problem, reading.layout.roles, remove=True)
        changes = [f"{each.kind} {each.name}: {each.detail}" for each in merged.changes]
        problem, notes = (
            follow_edit(opened.project, merged.problem),
            [*notes, *merged.notes, *(changes or ["The refresh changes nothing."])],
        )
    if request.save_recipe is not None:
        if Path(request.save_recipe).suffix.lower() in _NO_RECIPES:
            raise FileError(f"Cannot write {request.save_recipe}: a recipe's name should end in .recipe or .json.")
        save_recipe(opened.recipe, request.save_recipe)
    for each in notes:
        note(each)
    return problem


def with_source(problem: Problem, path: str) -> Problem:
    """A problem that was read from a table, remembering where that is."""
    return replace(problem, source=problem.source and replace(problem.source, path=path))


def save(problem: Problem, path: PathLike, *, note: Callable[[str], None] = warnings.warn) -> None:
    """Writes a project or a table.

    Args:
        problem: It may be unfinished, though only a project can hold unfinished blocks.
        path: Ends in .redalloc or .json for a project, or in .csv, .tsv or .xlsx for a table. It is replaced.
        note: Called with a sentence for whatever a table has no place for, such as scenarios. By default, it warns.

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
    for each in write_project(problem, path):
        note(each)
