"""The step that works a column out from others."""

from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import NoReturn

from redalloc.errors import FileError, quoted
from redalloc.problem import fields
from redalloc.tables.cells.numbers import count_in, is_blank, is_number, marks_in, number_in, read_cell
from redalloc.tables.cells.sheet import Cell, Failed, Number, Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.evidence import has_budget
from redalloc.tables.meaning.figures import MTBF, PROBABILITY, RATE
from redalloc.tables.meaning.headers import IGNORE, QUANTITY, REPAIR_RATE, RESOURCE, UNSURE, YEARLY_PROBABILITY
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.labels import label_kind
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.recipes import rows_text
from redalloc.tables.steps.formulas import Formula, FormulaError
from redalloc.tables.vocabulary import words

MAX_DERIVED_COLUMNS = 50
FORMS = {RATE, MTBF, PROBABILITY, fields.RELIABILITY.key, fields.FAILURES.key, fields.TEST_HOURS.key}


def derive(layout: Layout) -> None:
    if len(layout.recipe.derive) > MAX_DERIVED_COLUMNS:
        raise FileError(f"A recipe may derive at most {MAX_DERIVED_COLUMNS} columns.")
    for step in layout.recipe.derive:
        derive_column(layout, step)


def derive_column(layout: Layout, step: str) -> None:
    name, equals, text = (each.strip() for each in step.partition("="))
    text = text.removeprefix("=")  # As in a spreadsheet.

    def refuse(cause: str) -> NoReturn:
        raise FileError(f"{layout.sheet.place}: the formula {quoted(step)} {cause}")

    if not (name and equals):
        refuse('needs a header, "=" and what the column is, as in "MTTR (h)=1/[Repair rate]".')
    if len(text) > 1 and text[0] == text[-1] == '"':
        layout.add_columns([name], _constant(text[1:-1]), uses=())
        return
    try:
        formula = Formula(step.rstrip(), len(step.rstrip()) - len(text))
        used = [layout.find(each.name) for each in formula.operands]
        cells = _worked_out(layout, formula, used) if used else _constant(Number(formula.value(())))
    except FormulaError as error:
        refuse(str(error))
    except LookupError as error:
        refuse(f"cannot be worked out: {error}")
    (column,) = layout.add_columns([name], cells, uses=tuple(each.at for each in used))
    if _grows_with_quantity(layout, formula, used, column):
        layout.columns[column.at] = column._replace(meaning=column.meaning._replace(for_line=True))


def _constant(cell: Cell) -> Callable[[Row], list[Cell]]:
    """For the rows that may be parts."""
    return lambda row: [cell] if any(map(is_number, row.cells)) else [""]


def _is_labelled(row: Row) -> bool:
    return label_kind(next(filter(None, row.cells), "")) is not None and sum(map(bool, row.cells)) < 3


def _worked_out(layout: Layout, formula: Formula, used: list[Column]) -> Callable[[Row], list[Cell]]:
    """A fault stays in its cell, for it matters only if the row turns out to be a part."""
    readers = [
        _count if operand.counted else _number_reader(layout, column)
        for operand, column in zip(formula.operands, used, strict=True)
    ]
    known: dict[tuple[Cell, ...], Cell] = {}

    cells_at = [each.at for each in used]

    def worked_out(row: Row) -> list[Cell]:
        cells = tuple(map(row.at, cells_at))
        if cells not in known:
            try:
                values = [None if is_blank(cell) else read(cell) for read, cell in zip(readers, cells, strict=True)]
                known[cells] = Number(formula.value(values)) if any(each is not None for each in values) else ""
            except FormulaError as error:
                known[cells] = Failed(f"its formula {error}")
            except ValueError as error:
                known[cells] = Failed(str(error).replace("decimal mark.", "decimal mark (--decimal)."))
        return [known[cells]]

    return worked_out


def _count(cell: Cell) -> Decimal:
    return Decimal(count_in(str(cell)) or 1)


def _number_reader(layout: Layout, column: Column) -> Callable[[Cell], Decimal]:
    """Numbers are taken as they are written, so the cells of a column must share their unit."""
    marks = marks_in(row.at(column.at) for row in layout.body)
    marks = marks or marks_in(cell for row in layout.body[:200] for cell in row.cells)
    mark, unit = layout.recipe.decimal or (marks.pop() if len(marks) == 1 else None), written_unit(layout, column)

    @lru_cache(None, typed=True)
    def read(cell: Cell) -> Decimal:
        value = number_in(cell, mark, layout.sheet.separator)
        if read_cell(cell)[1] != unit:
            raise ValueError(f"{quoted(str(cell))} is not in the unit of the rest of {column.label}. Use one unit.")
        return value

    return read


def first_number(layout: Layout, column: Column) -> Cell:
    return next((cell for row in layout.body if is_number(cell := row.at(column.at)) and not _is_labelled(row)), "")


def written_unit(layout: Layout, column: Column) -> str:
    return read_cell(first_number(layout, column))[1]


def _grows_with_quantity(layout: Layout, formula: Formula, used: list[Column], column: Column) -> bool:
    """Whether the formula has multiplied by the quantity already, which must then not count a second time."""
    counts = [says(each.header, "quantity") and not says(each.header, "not_a_quantity") for each in used]
    is_use = says(column.header, "resource")
    if not any(counts) or not (is_use or says(column.header, "rate", "life")):
        return False
    try:
        once, twice = (formula.value([Decimal(times if is_count else 3) for is_count in counts]) for times in (1, 2))
    except FormulaError:
        return False
    expected = once / 2 if says(column.header, "life") and not is_use else once * 2
    return bool(once) and abs(twice - expected) < abs(once) / 10**9


def replace_sources(layout: Layout) -> None:
    """A derived column replaces those of its meaning, and the columns that it uses raise no further question."""
    for at in (each.at for each in layout.columns if each.uses is not None):
        column = layout.columns[at]
        for other in layout.columns[:at]:
            is_used, role = other.at in (column.uses or ()), other.meaning.role
            if _means_the_same(other, column, is_used):
                _pass_budget(layout, other, column)
                layout.assign(other, IGNORE, f"which {column.label} replaces")
            elif is_used and _is_used_up(layout, other, column):
                layout.assign(other, IGNORE, f"which is used in {column.label}")
            if is_used and role != IGNORE:
                layout.columns[other.at] = layout.columns[other.at]._replace(chosen=True)
    used = {at for each in layout.columns for at in each.uses or ()}
    for column in layout.with_role(UNSURE, IGNORE):
        is_open = column.uses is not None and not (column.chosen or column.at in used or column.reason)
        if is_open and any(row.at(column.at) for row in layout.parts):
            likely = [RATE, MTBF, RESOURCE, QUANTITY, IGNORE]
            layout.ask_meaning(column, "is derived, but its header does not say what it is. Say so.", likely)
            layout.assign(column, IGNORE)


def _means_the_same(other: Column, column: Column, is_used: bool) -> bool:
    role, own = other.meaning.role, column.meaning.role
    if IGNORE in (role, own) or UNSURE in (role, own) or own == headers.FACTOR:
        return False
    if own == RESOURCE:
        return role == own and words(other.meaning.name) == words(column.meaning.name)
    return role == own or (is_used and {role, own} <= FORMS) or {role, own} == {RATE, MTBF}


def _is_used_up(layout: Layout, other: Column, column: Column) -> bool:
    """Whether a column would mean nothing, or count twice, beside the one that is worked out from it."""
    role = other.meaning.role
    if role == fields.DUTY_CYCLE.key:
        return column.meaning.role in FORMS
    if role in headers.FIELDS and len(other.header) == 1:  # Such as a factor K, which is then no count.
        return not other.chosen
    if role == RESOURCE:
        return not (other.chosen or has_budget(layout, other))
    return role in (UNSURE, headers.FACTOR, REPAIR_RATE, YEARLY_PROBABILITY)


def _pass_budget(layout: Layout, old: Column, new: Column) -> None:
    """A budget is not worked out by the formula, so it passes only to a column in the same unit."""
    for at, row in enumerate(layout.budgets):
        if old.meaning.role != RESOURCE or is_blank(budget := row.at(old.at)):
            continue
        if new.meaning.unit not in ("", old.meaning.unit):
            cause = f"this budget is not in {new.meaning.unit}, like {new.label}. Give the two the same unit."
            raise FileError(f"{layout.place(row, old.at)}: {cause}")
        layout.budgets[at] = row.with_cell(new.at, budget).with_cell(old.at, "")


def check_derived_cells(layout: Layout) -> None:
    """Raises FileError for the parts on which a formula fails."""
    for column in (each for each in layout.columns if each.uses):
        failed = [
            row for row in layout.parts if isinstance(row.at(column.at), Failed) and row.number not in layout.skipped
        ]
        # A row with no number at all is a heading or a remark.
        if failed := [row for row in failed if any(map(is_number, row.cells[: layout.given_width]))]:
            more = f" The formula also fails in row {rows_text(row.number for row in failed[1:20])}." * (
                len(failed) > 1
            )
            raise FileError(f"{layout.place(failed[0], column.at)}: {failed[0].at(column.at)}{more}")
        for at, row in enumerate(layout.parts):
            if isinstance(row.at(column.at), Failed):
                layout.parts[at] = row.with_cell(column.at, "")
