"""Designs side by side: today's, the base's and each scenario's."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from redalloc.analyses.comparison import Comparison
from redalloc.analyses.today import meets_target, unlike
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Problem
from redalloc.problem.fields import LIFE_CYCLE_FIELDS
from redalloc.problem.figures import amount_text, plural
from redalloc.problem.scenarios.definition import BASE, TODAY
from redalloc.solvers.result import Result
from redalloc.text.design import RECOMMENDED
from redalloc.text.differences import row_changes
from redalloc.text.facts import Fact, main_facts
from redalloc.text.fitting import NOT_FITTED
from redalloc.text.grids import Column, Grid, capitalised, resource_label
from redalloc.text.outline import Outline
from redalloc.text.scenarios import scenario_text
from redalloc.text.verdict import gain_text, is_lean, measure_in


class Side(NamedTuple):
    """One column. With no `result` it is still being solved, unless it has a `fault`."""

    name: str
    problem: Problem
    result: Result | None
    description: str = ""
    fault: str = ""
    is_today: bool = False
    is_scenario: bool = False

    @property
    def design(self) -> Result | None:
        return self.result if self.result and self.result.subsystems else None


class Line(NamedTuple):
    """One row, with an entry for each side: as text, as a number where it is one, and whether it is marked."""

    label: str
    texts: Sequence[str]
    values: Sequence[float | Decimal | str | None]
    marks: Sequence[bool]


def sides_of(comparison: Comparison, title: str = "") -> list[Side]:
    """`title` names the base among other projects. A base that has no scenarios is otherwise the recommendation."""
    sides, base = [], comparison.cases[0].answer
    if (today := comparison.today) and (comparison.base.scenarios or not base or base.result.status != "evaluated"):
        description = "The design as it stands, scored with the base's data"
        sides.append(Side(TODAY, today.problem, today.result, description, today.fault, is_today=True))
    for case in comparison.cases:
        description = scenario_text(comparison.base, case.scenario) if case.scenario else ""
        fault = " ".join(filter(None, [case.fault, *case.stale]))
        name, result = title or (BASE if comparison.base.scenarios else RECOMMENDED), case.answer and case.answer.result
        if case.scenario:
            name = case.name if name == BASE else f"{name}: {case.name}"
        sides.append(Side(name, case.problem, result, description, fault, is_scenario=bool(case.scenario)))
    return sides


def side_notes(sides: Sequence[Side]) -> list[str]:
    """Why a side has no design or misses its target, and the changes that have no effect."""
    notes = []
    for side in sides:
        failed = side.result.message if side.result and side.result.status in ("infeasible", "unknown") else ""
        if text := " ".join(filter(None, (failed, side.fault))):
            notes.append(f"{side.name}: {text}")
    return notes


def figure_lines(sides: Sequence[Side]) -> list[Line]:
    """An input, such as a budget, has a line only where the scenarios differ in it."""
    facts = [{each.label: each for each in _facts(side, sides)} for side in sides]
    labels = _merged([list(each) for each in facts])
    base = next(at for at, side in enumerate(sides) if not side.is_today)
    lines = []
    for label in labels:
        found = [each.get(label, Fact(label, None, "")) for each in facts]
        is_input = any(each.is_input for each in found)
        marks = [is_input and at > base and bool(x.text) and x.text != found[base].text for at, x in enumerate(found)]
        if any(marks) or not is_input:
            lines.append(Line(label, [each.text for each in found], [each.value for each in found], marks))
    return lines


def _merged(lists: Sequence[list[str]]) -> list[str]:
    """Each label once. One that an earlier list lacks goes in before the next that it has."""
    merged: list[str] = []
    for labels in lists:
        known, waiting, before = set(merged), list[str](), dict[str, list[str]]()
        for label in labels:
            if label in known:
                before[label], waiting = waiting, []
            else:
                waiting.append(label)
        merged = [each for label in merged for each in (*before.get(label, ()), label)] + waiting
    return merged


def _facts(side: Side, sides: Sequence[Side]) -> Iterator[Fact]:
    problem, result, first = side.problem, side.design, sides[0]
    if result:
        yield from main_facts(problem, result)
        yield from _terms(problem)
        measure = measure_in(result)
        if first.is_today and first.design and side is not first and not unlike(first.problem, problem):
            gain = gain_text(measure, first.design.unreliability or 0, result.unreliability or 0)
            yield _worded(
                f"{capitalised(measure.failures)} against today",
                gain.removesuffix(f" {measure.failures}").replace(" times", "×"),
            )
        # A scenario that only spends a budget is held to the base's target.
        judge = problem if problem.goal and problem.goal.target else first.problem
        if not unlike(judge, problem) and (meets := meets_target(judge, result)) is not None:
            assert judge.goal and isinstance(judge.goal.target, Decimal)
            target = measure.target_text(judge.goal.target).removeprefix(f"a {measure.label} of ")
            yield _worded("Target", f"{'meets' if meets else 'misses'} {target}")
        for resource, use in zip(problem.resources, result.resources, strict=True):
            over = ", over budget" * bool(use.slack and use.slack < 0)
            yield Fact(resource_label(resource), use.used, amount_text(use.used) + over)
    for resource in () if side.is_today else problem.resources:
        budget = resource.budget if isinstance(resource.budget, Decimal) else None
        yield Fact(f"Budget of {resource_label(resource)}", budget, amount_text(budget) or "none", is_input=True)
    if result:
        units = Outline(problem, result).units
        yield Fact("Units in all", units, f"{units:,}")
    yield _worded("Status", status_text(side))


def _terms(problem: Problem) -> Iterator[Fact]:
    """The inputs that change what a figure means, so that designs scored with different ones cannot be ranked by it."""
    time_label = measure_for(problem).time_label
    given = [(f"{time_label} (h)", problem.mission_time)] if time_label else []
    if problem.goal and problem.goal.is_life_cycle:
        given += [(each.label, getattr(problem.goal, each.key)) for each in LIFE_CYCLE_FIELDS]
    for label, value in given:
        number = value if isinstance(value, Decimal) else None
        yield Fact(label, number, amount_text(number) or "none", is_input=True)


def _worded(label: str, text: str) -> Fact:
    return Fact(label, text, text)


def status_text(side: Side) -> str:
    result = side.result
    if result is None:
        return "not solved" if side.fault else "solving…"
    if is_lean(result):
        return "lean design"
    unmet = "out of reach" if result.goal else "no design"
    words = {"optimal": "proven optimal", "feasible": "not proven", "evaluated": "as it stands", "infeasible": unmet}
    return words.get(result.status, "none found")


def design_lines(sides: Sequence[Side]) -> list[Line]:
    """A line for each subsystem and block of any side. What differs from the first design is marked."""
    designs = [(side.problem, side.design) for side in sides]
    first = next(((problem, result) for problem, result in designs if result), None)
    labels: list[list[str]] = []
    columns: list[dict[str, str] | None] = []
    changed: list[set[str]] = []
    for problem, result in designs:
        if first is None or result is None:
            columns.append(None)
            changed.append(set())
            continue
        outline, changes = Outline(problem, result), row_changes(*first, problem, result)
        labels.append([outline.figures[node].name for node in outline.nodes])
        words = {each.item.name: each.full_words for each in outline.fittings}
        columns.append(words | {each.name: each.after_words for each in changes})
        changed.append({each.name for each in changes})
    lines = []
    for name in _merged(labels):
        texts = ["" if column is None else column.get(name, NOT_FITTED) for column in columns]
        lines.append(Line(name, texts, texts, [name in each for each in changed]))
    return lines


def differing_lines(sides: Sequence[Side], most: int | None = None) -> tuple[list[Line], str]:
    """The lines of the designs that differ, and a sentence on the rest."""
    every = design_lines(sides)
    differing = [line for line in every if any(line.marks)]
    shown, same = differing[:most], len(every) - len(differing)
    first = next((side.name for side in sides if side.design), "")
    sentences = (
        (shown, f"Marked designs differ from {first}."),
        (len(differing) > len(shown), f"{len(differing) - len(shown):,} more rows differ."),
        (same and shown, f"{plural(same, 'other row')} {'is' if same == 1 else 'are'} the same in all."),
        (same and not differing and sum(bool(side.design) for side in sides) > 1, "The designs are the same."),
    )
    return shown, " ".join(sentence for applies, sentence in sentences if applies)


def side_by_side(sides: Sequence[Side], lines: Sequence[Line], chosen: str = "") -> Grid:
    """A column for each side. The chosen one is in bold."""

    def column(at: int) -> Column:
        side = sides[at]
        bold: Callable[[int], bool] | None = (lambda _: True) if side.name == chosen else None
        help = " ".join(filter(None, (side.description and f"{side.description}.", side.fault)))
        return Column(side.name, lambda row: lines[row].texts[at], help, True, lambda row: lines[row].marks[at], bold)

    return Grid(len(lines), [Column("", lambda row: lines[row].label, numeric=False), *map(column, range(len(sides)))])
