"""Columns that follow from others: a total for the row's quantity, or failure data in a second form."""

import itertools
import math
import re
from collections.abc import Iterator

from redalloc.problem import fields
from redalloc.problem.figures import HOURS_A_YEAR, listed
from redalloc.tables.cells.numbers import is_blank, read_cell
from redalloc.tables.cells.sheet import Row
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.evidence import has_budget
from redalloc.tables.meaning.figures import MTBF, MTTR, PROBABILITY, RATE, RELIABILITY, Figure, Figures
from redalloc.tables.meaning.headers import FIELDS, IGNORE, RESOURCE, UNSURE
from redalloc.tables.meaning.hints import says
from redalloc.tables.meaning.layout import FOR_LINE, Column, Layout
from redalloc.tables.meaning.units import PERCENT
from redalloc.tables.vocabulary import words

_RESTATES = "which only restates other failure data"
_FORMS = (MTBF, RATE, fields.WEIBULL_SCALE.key, fields.FAILURES.key, PROBABILITY, RELIABILITY)
_PARTNERS = {fields.TEST_HOURS.key: fields.FAILURES.key, fields.WEIBULL_SHAPE.key: fields.WEIBULL_SCALE.key}


def settle_restatements(layout: Layout, figures: Figures) -> None:
    for column in layout.with_role(*FIELDS):
        _settle_percent(layout, column)
    for column in layout.with_role(RATE):
        if is_count(figures, column) and len(layout.with_role(*_FORMS)) > 1:
            layout.assign(column, IGNORE, "which only counts the failures seen")
    _drop_line_totals(layout, figures)
    _drop_restated(layout, figures)
    if not layout.with_role(MTBF, RATE, fields.FAILURES.key) and layout.with_role(PROBABILITY, RELIABILITY):
        for column in layout.with_role(MTTR):
            if not (column.chosen or layout.exported or layout.is_safety):
                layout.assign(column, IGNORE, "which a probability does not need")
    _drop_shares(layout, figures)
    _settle_lone_totals(layout, figures)
    _ask_about_twins(layout)


def _ask_about_twins(layout: Layout) -> None:
    """Columns that mean the same, such as an MTTR and a mean down time."""
    singles = (headers.REDUNDANCY, headers.MIXING, headers.VOTING, headers.QUANTITY, *headers.STRUCTURE_ROLES)
    alike: dict[object, list[Column]] = {}
    for column in layout.with_role(
        *FIELDS, RESOURCE, *singles, *headers.TEXT_LABELS, *headers.WORD_LABELS, *headers.SPARES
    ):
        meaning = column.meaning
        is_rate = meaning.role in headers.FAILURE_ROLES and meaning.role != MTTR  # Each unit may have a column.
        alike.setdefault(
            (meaning.role, meaning.name if meaning.role == RESOURCE else is_rate and meaning.scale), []
        ).append(column)
    asked = {each.column for each in layout.questions}
    for twins in (each for each in alike.values() if len(each) > 1 and not asked & {column.at for column in each}):
        if twins[0].meaning.role == MTTR:
            if len({each.meaning.scale for each in twins}) == len(twins) and not _filled(layout, *twins[:2]):
                continue
            twins.sort(key=lambda each: not re.search("mdt|down", words(each.header)))  # It includes the waiting.
        others = ([each for each in twins if each is not kept] for kept in twins)
        answers = [layout.answer(f"Use {kept.label}", IGNORE, *rest) for kept, rest in zip(twins, others, strict=True)]
        first, second, *_ = sorted(twins, key=lambda each: each.at)
        layout.ask(second, f"means the same as {first.label}. Say which to use.", answers, layout.header)


def is_count(figures: Figures, column: Column) -> bool:
    """Whether a column that is headed just Failures counts them, and is no rate."""
    is_bare = words(column.header) == "failures" and not column.chosen
    return is_bare and all(each.is_integer() for each in figures.values(column))


def _settle_percent(layout: Layout, column: Column) -> None:
    """Puts a column in per cent if its values can mean nothing else."""
    role = column.meaning.role
    if not FIELDS[role].is_probability or column.chosen:
        return
    found = [read_cell(cell) for cell in {row.at(column.at) for row in layout.parts}]
    bare = [
        min(value for value in each[:2] if value is not None)
        for each, unit in found
        if any(each[:2]) and not each.percent and not unit
    ]
    if not bare:
        return
    if role in (RELIABILITY, fields.DUTY_CYCLE.key) and column.meaning.scale == PERCENT and max(bare) <= 1:
        units = {"Fractions of 1": "0-1", "Per cent": "%"}
        answers = [layout.answer(label, f"{role} ({unit})", column) for label, unit in units.items()]
        layout.ask(column, "says per cent, but no value is above 1. Say which it is.", answers, layout.header)
    elif role == RELIABILITY and not column.meaning.unit and min(bare) > 50 and max(bare) <= 100:
        layout.notes.append(f"Read {column.label} as per cent, since all its values lie between 50 and 100.")
        layout.columns[column.at] = column._replace(meaning=column.meaning._replace(unit="%"))
    elif not column.meaning.unit and any(each.percent for each, _ in found):
        layout.notes.append(f"Only some values in {column.label} are in per cent. Took the others as fractions of 1.")


def _filled(layout: Layout, *columns: Column) -> list[Row]:
    rows = layout.parts
    for column in columns:
        rows = [row for row in rows if not is_blank(row.at(column.at))]
    return rows


def _pairs(layout: Layout, figures: Figures, first: Column, second: Column) -> Iterator[tuple[Row, Figure, Figure]]:
    """A last row that names a whole, such as the system, follows no row's formula."""
    last = layout.parts[-1] if len(layout.parts) > 2 else None
    for row in layout.parts:
        if row is last and {"system", "overall", "total"} & set(words(" ".join(map(str, row.cells[:2]))).split()):
            continue
        if (one := figures.of(row, first)) and (other := figures.of(row, second)):
            yield row, one, other


def _drop_line_totals(layout: Layout, figures: Figures) -> None:
    """A column that is another times the quantity."""
    if not layout.with_role(headers.QUANTITY):
        return
    for pair in itertools.permutations(layout.with_role(RESOURCE, RATE, MTBF, UNSURE)[:40], 2):
        total, each = (layout.columns[column.at] for column in pair)
        role, own = each.meaning.role, total.meaning.role
        if (
            total.chosen
            or role not in (RESOURCE, RATE, MTBF)
            or not (own in (role, UNSURE) or {own, role} == {RATE, MTBF})
        ):
            continue
        is_named = says(total.header, "total") or says(total.header, "extended")
        as_read = (
            total
            if own == MTBF or (own in (role, RATE) and total.meaning.unit)
            else total._replace(meaning=each.meaning)
        )
        differs = False
        for row, whole, _ in _pairs(layout, figures, as_read, each):
            load = figures.load(row, each)
            if not whole.is_near(1 / (load or 1) if as_read.meaning.role == MTBF else load):
                break
            differs = differs or is_named or figures.quantity(row) != 1
        else:
            # A line's MTBF and a unit's rate fit just as well the other way round, and the rate is the unit's.
            if not differs or (role == MTBF and own == RATE and not is_named):
                continue
            if own == RESOURCE and has_budget(layout, total):
                layout.columns[total.at] = total._replace(meaning=total.meaning._replace(for_line=True))
            elif role == RESOURCE or len(_filled(layout, total, each)) >= len(_filled(layout, each)):
                layout.assign(total, IGNORE, f"which follows from {each.label} and the quantity")


def _settle_lone_totals(layout: Layout, figures: Figures) -> None:
    """A total with no column for one unit beside it."""
    if not layout.with_role(headers.QUANTITY) or all(figures.quantity(row) == 1 for row in layout.parts):
        return
    for column in layout.with_role(RESOURCE, RATE):
        if column.chosen or column.meaning.for_line:
            continue
        if says(column.header, "extended"):
            layout.columns[column.at] = column._replace(meaning=column.meaning._replace(for_line=True))
        elif says(column.header, "total"):
            meanings = {"For the whole quantity": FOR_LINE, "For one unit": ""}
            answers = [layout.answer(label, each + column.meaning.role, column) for label, each in meanings.items()]
            layout.ask(column, "could be for one unit or for the row's whole quantity. Say which.", answers)


def _drop_shares(layout: Layout, figures: Figures) -> None:
    """Columns that are not understood, but that the failure data gives: a share of the whole, or a restatement."""
    for column, source in itertools.product(layout.with_role(UNSURE), layout.with_role(RATE, MTBF)):
        pairs = list(_pairs(layout, figures, column, source))
        if len({one.value for _, one, _ in pairs}) < 2 or says(column.header, "factor"):
            continue
        whole, plain = (each or 1 for each in figures.loads((row for row, _, _ in pairs), source)[:2])
        shares = [(one, figures.load(row, source) / (figures.quantity(row) or 1) / plain) for row, one, _ in pairs]
        is_plain = any(all(one.is_near(share * by) for one, share in shares) for by in (1, 100))
        if any(all(one.is_near(figures.load(row, source) / whole * by) for row, one, _ in pairs) for by in (1, 100)):
            layout.assign(column, IGNORE, "which is each row's share of the failures")
        elif is_plain and not source.meaning.for_line:
            text = f"gives each row's share of {source.label} without the quantities. Say whether it includes them."
            answers = [layout.for_whole_quantity(source), layout.answer("Each is for one unit", IGNORE, column)]
            layout.ask(column, text, answers, layout.header)
        for role in (PROBABILITY, RELIABILITY, RATE, MTBF):
            if _restates(layout, figures, column._replace(meaning=column.meaning._replace(role=role)), source):
                layout.assign(column, IGNORE, _RESTATES)


def _drop_restated(layout: Layout, figures: Figures) -> None:
    """Keeps the form that says most, and asks where two forms on one row disagree."""

    def rank(column: Column) -> tuple[bool, int]:
        """Of a rate and an MTBF, the one with more digits is the less rounded."""
        role, found = column.meaning.role, (figures.of(row, column) for row in layout.parts[:50])
        is_rough = any(each and each.step > 0.02 * each.value for each in found)
        if role == MTBF:
            return not column.chosen, 0 if layout.with_role(MTTR) else 3
        if role == RATE:
            return not column.chosen, 4 if not column.meaning.unit or _yields(layout, figures, column, is_rough) else 2
        return not column.chosen, 5 + _FORMS.index(role)

    clashing: dict[int, Column] = {}
    for source, column in itertools.combinations(sorted(layout.with_role(*_FORMS), key=rank), 2):
        is_settled = IGNORE in (layout.columns[each.at].meaning.role for each in (source, column))
        if is_settled or not (shared := _filled(layout, source, column)):
            continue
        if not _restates(layout, figures, column, source):
            clashing |= {source.at: source, column.at: column}
        elif len(shared) == len(_filled(layout, column)):
            layout.assign(column, IGNORE, _RESTATES)
        else:  # It is the only data of some rows.
            layout.restated.append((column.at, source.at))
    if len(rivals := [each for each in clashing.values() if layout.columns[each.at].meaning.role != IGNORE]) > 1:
        answers = []
        for kept in rivals:
            others = [each for each in rivals if each is not kept]
            roles = {each.meaning.role for each in others}
            others += [each for each in layout.with_role(*_PARTNERS) if _PARTNERS[each.meaning.role] in roles]
            answers.append(layout.answer(f"Use {kept.label}", IGNORE, *others))
        if layout.exported:
            unknown = (each for each in rivals if headers.meaning_of(each.header).role == headers.UNKNOWN)
            answers += [layout.answer(f"Take {each.label} as a resource", RESOURCE, each) for each in unknown]
        labels = listed([each.label for each in rivals if each is not rivals[1]])
        cause = f"{labels} gives failure data too, and one does not follow from the other. Say which to use."
        layout.ask(rivals[1], cause, answers, next(iter(_filled(layout, *rivals[:2])), None))


def _yields(layout: Layout, figures: Figures, rate: Column, is_rough: bool) -> bool:
    """Whether a rate is a rounded MTBF, and not the other way round."""
    return is_rough and any(_restates(layout, figures, rate, each) for each in layout.with_role(MTBF))


def _restates(layout: Layout, figures: Figures, column: Column, source: Column) -> bool:
    """Whether one formula gives the column from the source on every row that has both, as far as it is rounded."""
    role, given = column.meaning.role, source.meaning.role
    repair, time = next(iter(layout.with_role(MTTR)), None), figures.mission_time()
    is_chance = role in (PROBABILITY, RELIABILITY)
    formulas: set[object] | None = None
    for row, found, origin in _pairs(layout, figures, column, source):
        expected: dict[object, float] = {}
        if given in (PROBABILITY, RELIABILITY) and is_chance:
            expected["same"] = origin.value if given == PROBABILITY else 1 - origin.value
        elif given in (RATE, MTBF):
            if origin.value <= 0:
                continue
            for times, count in enumerate((1.0, max(figures.quantity(row), 1))):
                rate = count * (origin.value if given == RATE else 1 / origin.value)
                if role in (RATE, MTBF) and not times:
                    scales = (1, 1e6, 1e9, HOURS_A_YEAR) if role == RATE and not column.meaning.unit else (1,)
                    expected |= {each: rate * each if role == RATE else 1 / rate for each in scales}
                if is_chance and repair and (down := figures.of(row, repair)):
                    share = rate * max(down.value, 0)
                    expected |= {(times, "down"): share / (1 + share), (times, "roughly down"): share}
                if is_chance and time and time > 0:
                    expected[times, "mission"] = -math.expm1(-rate * time)
        fits = {key for key, each in expected.items() if found.is_near(1 - each if role == RELIABILITY else each, each)}
        formulas = fits if formulas is None else formulas & fits
        if not formulas:
            return False
    return bool(formulas)
