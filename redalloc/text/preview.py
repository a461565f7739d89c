"""A problem as a tree in words, with its reliability as it stands. It may be unfinished."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from redalloc.analyses.own_design import evaluate
from redalloc.checks.components import NO_TIME
from redalloc.errors import Fault, ProblemError
from redalloc.models import failure_data
from redalloc.models.measures import measure_for
from redalloc.models.redundancy import model_of
from redalloc.models.safety import channels_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem, component_name
from redalloc.problem.figures import listed, plural
from redalloc.problem.numbers import number_text
from redalloc.structure.hierarchy import Structure
from redalloc.text.changes import ADDED, CHANGED, REMOVED, Change
from redalloc.text.outline import arrangement_text
from redalloc.text.verdict import headline

_NAME, _RULES, _DATA, _USES = range(4)
_DETAILS = [each for each in fields.COMPONENT_FIELDS if each not in (*fields.FAILURE_FIELDS, fields.OWN_COUNT)]
_COUNTS = (fields.REQUIRED, fields.MIN, fields.MAX, fields.NEEDS, fields.OWN_COUNT)  # These have words of their own.
_DATA_KEYS = {each.key for each in (*fields.FAILURE_FIELDS, *_DETAILS)}


class Line(NamedTuple):
    """A row of a tree, after its `parent`. `faults` holds the cause by cell."""

    cells: Sequence[str]
    parent: int | None = None
    is_group: bool = False
    faults: dict[int, str] | None = None


class Tree(NamedTuple):
    titles: Sequence[str]
    lines: list[Line]


class Preview(NamedTuple):
    """`figure` is the reliability, or empty if `missing` says why there is none."""

    tree: Tree
    size: str
    figure: str
    missing: str
    faults: list[str]
    is_timed: bool


def preview(problem: Problem) -> Preview:
    figure, faults = "", []
    forms = {
        failure_data.form_of(part)
        for each in problem.subsystems
        for part in each.components
        if failure_data.forms_of(part)
    }
    is_timed = any(form.needs_mission_time for form in forms) or bool(
        problem.measure and measure_for(problem).time_label
    )
    try:
        result = evaluate(problem)
        figure = "{} as it stands: {}.".format(*headline(result)) + f" {result.message}".rstrip()
    except ProblemError as error:
        faults = [each for each in error.faults if not each.cause.startswith(NO_TIME)]
    wanted = ["it needs a mission time"] * (is_timed and problem.mission_time is None)
    wanted += [f"{plural(len(faults), 'fault')} must be mended, which you can do after the import"] * bool(faults)
    missing = "" if figure else f"There is no {measure_for(problem).noun} yet: {', and '.join(wanted)}."
    tree = _tree(problem, faults, next(iter(forms)) if len(forms) == 1 else None)
    return Preview(tree, _size(problem), figure, missing, [str(each) for each in faults], is_timed)


def change_tree(changes: Sequence[Change], kept: Sequence[str]) -> Tree:
    """Removals come first, since they matter most."""
    groups = {kind: [each[1:] for each in changes if each.kind == kind] for kind in (REMOVED, CHANGED, ADDED)}
    groups["Kept, though not in the table"] = [(name, "") for name in kept]
    lines: list[Line] = []
    for title, rows in groups.items():
        if rows:
            top = len(lines)
            lines += [Line((f"{title} ({len(rows):,})", ""), is_group=True), *(Line(row, top) for row in rows)]
    return Tree(("Name", "What"), lines)


def update_text(changes: Sequence[Change], matched: int) -> str:
    counts = Counter(each.kind for each in changes)
    effect = ", ".join(f"{counts[kind]:,} {kind.lower()}" for kind in (ADDED, CHANGED, REMOVED))
    if not matched:
        return f"No name in the table matches one in the project: {effect}."
    return f"{plural(matched, 'row')} matched by name: {effect if changes else 'nothing changes'}."


def _size(problem: Problem) -> str:
    parts = sum(len(each.components) for each in problem.subsystems)
    size = plural(len(problem.subsystems), "subsystem")
    size += f" with {parts:,} components" * (parts > len(problem.subsystems))
    size += f" and {plural(len(problem.blocks), 'block')}" * bool(problem.blocks)
    budgets = [f"{each.name} {number_text(each.budget)}" for each in problem.resources if each.budget is not None]
    return f"{size}. Budgets: {listed(budgets) or 'none yet'}."


def _tree(problem: Problem, faults: Sequence[Fault], form: failure_data.Form | None) -> Tree:
    marks: defaultdict[tuple[int | None, int | None], dict[int, str]] = defaultdict(dict)
    for fault in faults:
        cell = _DATA if fault.field in _DATA_KEYS else {"use": _USES, "name": _NAME}.get(fault.field, _RULES)
        marks[fault.subsystem, fault.component].setdefault(cell, str(fault))
    structure = Structure(problem)
    lines: list[Line] = []
    places: dict[int | None, int] = {}
    for node in structure.walk():
        item, parent = structure.items[node], places.get(structure.parent[node])
        places[node], own = len(lines), marks.get((node, None))
        if isinstance(item, Block):
            lines.append(Line((item.name, _rules(item), "", ""), parent, True))
        elif len(item.components) == 1:
            part = item.components[0]
            name = item.name + f" ({part.name})" * (part.name not in ("", item.name))
            cells = name, _rules(item), _data(part, form), _uses(part)
            lines.append(Line(cells, parent, faults={**(own or {}), **marks.get((node, 0), {})}))
        else:
            lines.append(Line((item.name, _rules(item), "", ""), parent, faults=own))
            for at, part in enumerate(item.components):
                cells = component_name(item, at), _fitted(part), _data(part, form), _uses(part)
                lines.append(Line(cells, places[node], faults=marks.get((node, at))))
    return Tree(("Name", "Rules", form.label if form else "Failure data", "Uses"), lines)


def _fitted(holder: Component | Block) -> str:
    return "" if holder.own_count is None else f"{number_text(holder.own_count)} installed"


def _rules(item: Subsystem | Block) -> str:
    if isinstance(item, Block):
        words = [f"{arrangement_text(item)} block", _fitted(item)]
    elif len(item.components) > 1:
        count = len(channels_of(item))
        choice = f"{'any blend' if item.mixing else 'one'} of {count} alternatives"
        words = [choice if count > 1 else f"a channel of {len(item.components)} parts"]
    else:
        words = [_fitted(item.components[0])]
    low, high = number_text(item.min), item.max if isinstance(item.max, str) else number_text(item.max)
    words.insert(isinstance(item, Block), f"{number_text(item.required)} needed" * (item.required not in (None, 1)))
    if item.min == 0:
        words.append("optional")
    elif low:
        words.append(f"{low} fitted" if low == high else f"at least {low}")
    if high and high != low:
        words.append("can be copied" if high == fields.ANY else f"up to {high}")
    words.append(model_of(item).label.lower() * (item.redundancy != fields.ACTIVE))
    said = {each.key for each in _COUNTS}
    if isinstance(item, Subsystem):
        words.append(" or ".join(item.votes))
    words += _named(
        item,
        (
            each
            for each in (fields.BLOCK_FIELDS if isinstance(item, Block) else fields.SUBSYSTEM_FIELDS)
            if each.key not in said
        ),
    )
    return ", ".join(filter(None, words))


def _data(part: Component, shared: failure_data.Form | None) -> str:
    """The form is named unless all rows share it."""
    form = failure_data.form_of(part)
    values = [number_text(failure_data.as_typed(part, field)) for field in form.fields]
    if not any(values):
        return "missing"
    text = " / ".join(
        value or ("0" if field in form.optional else "missing")
        for field, value in zip(form.fields, values, strict=True)
    )
    return ", ".join([f"{form.label} " * (shared is None) + text, *_named(part, _DETAILS)])


def _named(record: object, wanted: Iterable[fields.Field]) -> list[str]:
    values = ((each, getattr(record, each.key)) for each in wanted)
    return [
        f"{each.label.lower()} {number_text(value)} {each.unit}".strip() for each, value in values if value is not None
    ]


def _uses(part: Component) -> str:
    return ", ".join(f"{name} {number_text(amount) or 'missing'}" for name, amount in part.use.items())
