"""Asks about whatever is not read, but could be a count, a budget or a rule."""

import re
from decimal import Decimal

from redalloc.errors import quoted
from redalloc.problem import fields
from redalloc.problem.figures import listed
from redalloc.problem.source import BETTER, MIDDLE, READINGS, Recipe
from redalloc.tables.cells.numbers import count_in, designators_in, ends_of, is_blank, is_number, read_cell
from redalloc.tables.cells.sheet import Cell, Row, Shown, Verbatim
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.figures import Figures
from redalloc.tables.meaning.headers import COMPONENT, FAILURE_ROLES, FIELDS, IGNORE, RESOURCE, SUBSYSTEM
from redalloc.tables.meaning.hints import failure_hint, says
from redalloc.tables.meaning.labels import BUDGET, MINIMIZE, TARGET, is_foreign, without_signs
from redalloc.tables.meaning.layout import Answer, Layout
from redalloc.tables.vocabulary import hint, spellings, words

# The fields of which more is better. Of all others, and of resources, less is.
_RISING = {each.key for each in (fields.RELIABILITY, fields.MTBF, fields.WEIBULL_SCALE, fields.TEST_HOURS)} | {
    each.key
    for each in (fields.SWITCH_RELIABILITY, fields.CAPACITY, fields.DIAGNOSTIC_COVERAGE, fields.PROOF_TEST_COVERAGE)
}
_AMOUNT = re.compile(r"(?<![\w.,/-])(?!(19|20)\d\d\b(?![,.]\d| ?[$€£]))\d|[$€£¥] ?\d")  # Any number but a year.


def settle_ranges(layout: Layout) -> None:
    """Puts a number in place of each range, such as 6-20, and of each bound, such as > 60000."""
    columns = [each for each in layout.with_role(*FIELDS, RESOURCE) if each.meaning.role not in headers.COUNTS]
    end, seen = layout.recipe.ranges, []
    for column in [] if layout.exported and not end else columns:
        found = {cell: ends for cell in {row.at(column.at) for row in layout.parts} if (ends := ends_of(cell))}
        takes_high = (column.meaning.role in _RISING) == (end == BETTER)
        for at, row in enumerate(layout.parts if found else ()):
            if ends := found.get(row.at(column.at)):
                is_limit = row is layout.parts[-1] and all(
                    is_blank(row.at(each.at)) for each in layout.with_role(*FAILURE_ROLES)
                )
                seen += [(row, column)] * (not is_limit)  # That row is asked about as a budget.
                layout.parts[at] = row.with_cell(column.at, _middle(*ends) if end == MIDDLE else ends[takes_high])
    if seen and end:
        layout.caveats.append(f"Took {READINGS['ranges'][end].lower()} of each range in the table (--ranges).")
    elif seen:
        (row, column), answers = seen[0], [Answer(label, Recipe(ranges=k)) for k, label in READINGS["ranges"].items()]
        more = f", as in {len(seen) - 1:,} more cells" * (len(seen) > 2)
        text = f"{quoted(str(row.at(column.at)))} is a range or a bound{more}. Say which value to take."
        layout.ask(column, text, answers, row)


def _middle(low: Cell, high: Cell) -> Cell:
    (first, unit), (last, _) = read_cell(low), read_cell(high)
    both = [(a + b) / 2 for a, b in zip(first[:2], last[:2], strict=True) if a is not None and b is not None]
    if low == high or len(set(both)) != 1:  # Where the decimal mark is in doubt, the reader will say so.
        return low if low == high else f"{low}-{high}"
    cell = Shown(f"{both[0] * (100 if first.percent else 1)}{'%' * first.percent} {unit}".strip())
    cell.value, cell.unit = Decimal(both[0]), unit
    return str(cell) if first.percent else cell


def ask_about_leftovers(layout: Layout, figures: Figures) -> None:
    _ask_about_budget_cells(layout)
    goal = [each for each in layout.settings if each.kind in (MINIMIZE, TARGET)]
    for each in goal if len({each.kind for each in goal}) == 1 else ():
        if is_foreign(label := next(filter(None, each.row.cells))):
            answers = layout.row_answers([each.row], "Leave out the row", "It is a part")
            layout.ask(None, f"{quoted(str(label))} could be half a goal, or a part. Say which.", answers, each.row)
    if not layout.exported:
        _ask_about_counts_in_names(layout, figures)
        _ask_about_labelled_rows(layout)
        _ask_about_sentences(layout)
        _ask_about_loose_amounts(layout, figures)


def _ask_about_budget_cells(layout: Layout) -> None:
    for row in layout.budgets:
        for column in layout.with_role(IGNORE, SUBSYSTEM, COMPONENT, headers.QUANTITY):
            is_told = column.chosen and (column.meaning.role == IGNORE and not column.reason)
            is_numbering = headers.meaning_of(column.header).role == headers.NUMBERING
            if is_number(cell := row.at(column.at)) and not is_told and not is_numbering:
                answers = [layout.answer("It is a resource", RESOURCE, column)] * (column.meaning.role == IGNORE)
                answers.append(Answer("Leave out this row of budgets", Recipe(skip_rows=(row.number,))))
                layout.ask(column, f"{cell} is a budget, but its column is not read as a resource.", answers, row)


def _ask_about_counts_in_names(layout: Layout, figures: Figures) -> None:
    """Such as "Fan (×3)", or "C1, C2, C3" with no quantity beside it."""
    quantity = next(iter(layout.with_role(headers.QUANTITY)), None)
    if layout.with_role(headers.VOTING, fields.REQUIRED.key, fields.OWN_COUNT.key) or (quantity and quantity.uses):
        return
    for column in layout.with_role(SUBSYSTEM, COMPONENT, IGNORE):
        is_name = column.meaning.role != IGNORE or headers.meaning_of(column.header).role == headers.NAME
        if column.chosen or not (is_name or says(column.header, "designator", "identifier", "about")):
            continue
        is_remark = words(column.header) in spellings("cells", "remarks")
        texts = {cell for row in layout.parts if isinstance(cell := row.at(column.at), str) and cell}
        stems = [text.rpartition("(")[0].strip() or text for text in texts]
        is_numbered = len(set(stems)) < len(stems)  # As "Fan (1)" and "Fan (2)" are.
        counted = {
            text
            for text in texts
            if not isinstance(text, Verbatim)
            and ((count_in(text) or 1) if is_name or (is_remark and len(text) < 13) else designators_in(text)) > 1
            and not (re.search(r"\(\d+\)$", text) and (is_numbered or quantity))
            and not (designators_in(text) and quantity)
        }
        if rows := [row for row in layout.parts if row.at(column.at) in counted and figures.quantity(row) == 1]:
            count = f"count({layout.operand(column)})"
            formula = (
                f"max(default({layout.operand(quantity)}, 1), default({count}, 1))"
                if quantity
                else f"default({count}, 1)"
                if is_remark
                else count
            )
            answers = [
                Answer("They count the units that must work", Recipe(derive=(f"Quantity={formula}",))),
                layout.answer("The failure data is for the whole row", column.meaning.role, column),
            ]
            names = listed([quoted(str(row.at(column.at))) for row in rows[:50]], 2)
            layout.ask(column, f"a count may stand in {names}. Say whether it multiplies the row.", answers, rows[0])
            return


def _ask_about_labelled_rows(layout: Layout) -> None:
    """A row such as "MTTR, 8" is a setting for all the parts, or a result. It is hardly a part."""
    for row in (*layout.captions, *layout.parts):
        filled = [cell for cell in row.cells[: layout.given_width] if cell]
        if not 2 <= len(filled) <= 3 or row.number in layout.kept or type(label := filled[0]) is not str:
            continue
        meaning = headers.detail_meaning(label) or headers.meaning_of(label)
        role, unit = failure_hint(label) or (meaning.role, meaning.unit)
        if role not in FIELDS or not is_number(filled[1]) or is_number(filled[-1]) != (len(filled) == 2):
            continue
        is_caption, is_rule = row in layout.captions, role not in FAILURE_ROLES - {fields.MTTR.key}
        is_named = words(FIELDS[role].label) in words(label) or role == fields.TEST_INTERVAL.key
        if not is_named or len(label) < 4 or (is_caption and not is_rule) or role in headers.COMPANIONS:
            continue
        skip, keep = layout.row_answers([row], "Leave out the row", "It is a part")
        answers = [skip] if is_caption else [skip, keep]
        (value, _, _), written = read_cell(filled[1])
        if is_rule and value is not None and not layout.with_role(role):
            unit = written or (str(filled[2]) if filled[2:] else unit)
            step = f"{FIELDS[role].label}{f' ({unit})' * bool(unit)}={value}"
            answers.insert(0, Answer("It holds for every part", Recipe(derive=(step,), skip_rows=(row.number,))))
        layout.ask(None, f"is called {quoted(label)}, like a column and not like a part. Say what it is.", answers, row)


def _ask_about_loose_amounts(layout: Layout, figures: Figures) -> None:
    """Where there is no budget, a row such as "Funds, 56" that would buy all the parts may be one."""
    resources, failure = layout.with_role(RESOURCE), [each.at for each in layout.with_role(*FAILURE_ROLES)]
    if not resources or _has_budgets(layout) or layout.questions:
        return
    ends = [row for row in layout.parts[-1:] if all(is_blank(row.at(at)) for at in failure)]
    parts = [row for row in layout.parts if row not in ends]
    least = min(sum(figures.load(row, each) for row in parts) for each in resources)
    for row in (*layout.captions, *ends):
        filled = [cell for cell in without_signs(row).cells if cell]
        amounts = [max(each or 0 for each in read_cell(cell)[0][:2]) for cell in filled if is_number(cell)]
        is_caption = row not in ends
        if is_caption and (len(filled) != 2 or is_number(filled[0]) or says(str(filled[0]), "inert", "identifier")):
            continue
        if not is_caption and not any(is_number(row.at(each.at)) for each in resources):
            continue
        if amounts and max(amounts) >= least > 0 and row.number not in layout.kept:
            skip, keep = layout.row_answers([row], "Leave out the row", "It is a part")
            answers = [layout.as_budgets(row), skip, *[keep] * (not is_caption)]
            layout.ask(
                None, "has an amount and no failure data, so it could be a budget. Say what it is.", answers, row
            )
            return


def _has_budgets(layout: Layout) -> bool:
    return bool(layout.budgets or layout.recipe.budgets or any(each.kind == BUDGET for each in layout.settings))


def _ask_about_sentences(layout: Layout) -> None:
    """Rows of text, such as "The total mass must not exceed 40 kg"."""
    resources = [words(each.meaning.name) for each in layout.with_role(RESOURCE)]
    budgeted = _has_budgets(layout)
    numeric = [each.at for each in layout.with_role(*FAILURE_ROLES, RESOURCE)]
    remarks = [row for row in layout.parts if all(is_blank(row.at(at)) for at in numeric)]
    has_votes = bool(layout.with_role(headers.VOTING, fields.REQUIRED.key, "votes"))
    for row in (*layout.captions, *remarks):
        text = " ".join(str(cell) for cell in row.cells if cell)[:500]
        if row.number in layout.skipped or row.number in layout.kept or not (plain := words(text)):
            continue
        is_limit = hint("limit").search(plain) and any(each in plain for each in ("budget", *resources))
        if is_limit and resources and _AMOUNT.search(text) and not budgeted:
            cause = "may give a budget, which is not read. Give it in a row called Budget, or after the import"
            _ask_about_row(layout, row, f"{quoted(text)} {cause} (--budget NAME=VALUE).")
        elif not has_votes and re.search(r"\doo\d|N ?\+ ?\d", text):
            _ask_about_row(layout, row, f"{quoted(text)} may give a rule, which is read only in a Voting column.")


def _ask_about_row(layout: Layout, row: Row, text: str) -> None:
    layout.ask(None, text, [Answer("Go on without it", Recipe(skip_rows=(row.number,)))], row)
