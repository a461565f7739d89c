"""A project, a result or a curve as rows. A project's rows read back as the same problem."""

from typing import Any

from redalloc.methods.curves import Curve
from redalloc.methods.result import Result
from redalloc.model import failure, fields
from redalloc.model.numbers import Draft
from redalloc.model.problem import Problem, Resource
from redalloc.tables import headers
from redalloc.tables.cells import Verbatim
from redalloc.tables.layout import could_be_label
from redalloc.tables.writing import Entry, Rows, needs_guard
from redalloc.text.verdict import parts_text, verdict
from redalloc.version import __version__

_RATE_HEADERS = {"per_hour": "per hour", "per_million_hours": "per million hours", "FIT": "FIT"}
_IN_HOURS = (fields.MTBF, fields.MTTR, fields.WEIBULL_SCALE)


def _entry(value: Any) -> Entry:
    return value.text if isinstance(value, Draft) else value


def _name(text: str) -> str:
    return Verbatim(text) if could_be_label(text) else text


def _resource_header(resource: Resource, used: bool) -> str:
    name, unit = resource.name, resource.unit
    header = name
    if unit or headers.split_unit(name)[0] != name:
        header = f"{name} [{unit}]" if "(" in unit or ")" in unit else f"{name} ({unit})"
    plain = used and headers.meaning_of(header) == (headers.UNKNOWN, name, unit) and not needs_guard(header)
    return header if plain and name[:1].isalpha() else headers.USE_PREFIX + header


def project_rows(problem: Problem) -> Rows:
    pairs = [(subsystem, part) for subsystem in problem.subsystems for part in subsystem.components]
    firsts = [at == 0 for subsystem in problem.subsystems for at in range(len(subsystem.components))]
    columns: list[tuple[str, list[Any]]] = [("Component", [_name(part.name) or None for _, part in pairs])]
    for field in fields.FAILURE_FIELDS:
        for unit in fields.RATE_UNITS if field is fields.FAILURE_RATE else [None]:
            shown = _RATE_HEADERS[unit] if unit else "h" if field in _IN_HOURS else ""
            values = [failure.as_typed(part, field) if unit in (None, part.rate_unit) else None for _, part in pairs]
            columns.append((f"{field.label} ({shown})" if shown else field.label, values))
    own: list[tuple[str, list[Any]]] = [
        (field.label, [getattr(subsystem, field.key) for subsystem, _ in pairs]) for field in fields.SUBSYSTEM_FIELDS
    ]
    own.append(("Redundancy", [None if each.redundancy == fields.ACTIVE else "cold standby" for each, _ in pairs]))
    own.append(("Mixing", ["yes" if each.mixing else None for each, _ in pairs]))
    own = [
        (title, [each if first else None for each, first in zip(values, firsts, strict=True)]) for title, values in own
    ]
    own.append((fields.OWN_COUNT.label, [part.own_count for _, part in pairs]))

    def in_use(candidates: list[tuple[str, list[Any]]]) -> list[tuple[str, list[Any]]]:
        return [(title, values) for title, values in candidates if any(value is not None for value in values)]

    columns = [("Subsystem", [_name(subsystem.name) for subsystem, _ in pairs]), *in_use(columns)]
    if not in_use(columns[1:]) or columns[-1][0] == "Component":
        columns.append((fields.FAILURE_PROBABILITY.label, [None] * len(pairs)))
    budgets: list[Entry] = ["Budget", *[None] * (len(columns) - 1)]
    for resource in problem.resources:
        values = [part.use.get(resource.name) for _, part in pairs]
        columns.append((_resource_header(resource, any(value is not None for value in values)), values))
        budgets.append(_entry(resource.budget))
    columns += in_use(own)
    rows: list[list[Entry]] = [[title for title, _ in columns]]
    rows += [[_entry(value) for value in row] for row in zip(*(values for _, values in columns), strict=True)]
    if any(resource.budget is not None for resource in problem.resources):
        rows.append(budgets)
    settings: list[tuple[str, Entry]] = [
        ("Title", problem.title or None),
        ("Mission time (h)", _entry(problem.mission_time)),
    ]
    if problem.goal:
        settings += [("Minimize", problem.goal.minimize), ("Target", _entry(problem.goal.target))]
    given: list[list[Entry]] = [[label, value] for label, value in settings if value is not None]
    if given:
        rows += [[], *given]
    return [row + [None] * (len(columns) - len(row)) for row in rows]


def result_sheets(problem: Problem, result: Result) -> dict[str, Rows]:
    """The numbers in full, for further work. The result must hold a design."""
    steps = result.two_phase
    design: list[list[Entry]] = [["Subsystem", "Units", "Parts", "Failure probability", "Share of failures"]]
    for subsystem, row in zip(problem.subsystems, result.subsystems, strict=True):
        design.append([row.name, row.count, parts_text(subsystem, row.components), row.unreliability, row.share])
    if steps:
        design[0] += ["x*", "x_bar", "J", "k", "Two-phase units"]
        for cells, *extra in zip(design[1:], steps.x_star, steps.x_bar, steps.J, steps.k, steps.x, strict=True):
            cells += extra
    resources: list[list[Entry]] = [["Resource", "Unit", "Budget", "Used", "Slack"]]
    for resource, use in zip(problem.resources, result.resources, strict=True):
        resources.append([use.name, resource.unit, use.budget, use.used, use.slack])
    summary: Rows = [
        ["Result", problem.title],
        [result.measure.capitalize(), result.reliability],
        ["Failure probability", result.unreliability],
        ["No design is below", result.unreliability_bound],
        ["Status", result.status],
        ["Verdict", verdict(result)],
        ["Program", f"RedAlloc {__version__}"],
    ]
    return {"Design": design, "Resources": resources, "Summary": summary}


def curve_rows(problem: Problem, curve: Curve) -> Rows:
    names = [subsystem.name for subsystem in problem.subsystems]
    rows: list[list[Entry]] = [[curve.resource, "Reliability", "Failure probability", "Proven", *names]]
    for point in curve.steps:
        figures = (point.budget, 1 - point.unreliability, point.unreliability)
        rows.append([*figures, "yes" if point.proven else "no", *point.counts])
    return rows if curve.complete else [*rows, [], [curve.message]]
