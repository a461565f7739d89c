"""A problem's inputs and its goal in words, for a reader who must check them."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from redalloc.models import failure_data, safety
from redalloc.models.measures import Measure, measure_for
from redalloc.models.redundancy import model_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem, component_name
from redalloc.problem.figures import chance_text, grouped
from redalloc.problem.numbers import Use, Value, number_text
from redalloc.structure.hierarchy import Structure
from redalloc.text.grids import Column, Grid, resource_label
from redalloc.text.outline import arrangement_text, indented_name, wiring_text
from redalloc.text.verdict import has_parts


def _written(value: Use | int) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(_written, value))
    return grouped(value) if isinstance(value, Decimal | int) else number_text(value)


def derived_q(component: Component, mission_time: Value, measure: Measure | None = None) -> str:
    """The failure probability of one unit, or empty where a unit has none. Its data must be free of faults."""
    is_repaired_in_mission = measure and component.mttr is not None and not measure.long_run
    if failure_data.form_of(component).failure is None or is_repaired_in_mission:
        return ""
    return chance_text(failure_data.failure_of(component, mission_time)[0], 4)


def _stated(record: object, wanted: Iterable[fields.Field]) -> list[str]:
    """Such as "duty cycle 0.5", for each of these fields that has a value."""
    given = ((field, getattr(record, field.key)) for field in wanted)
    return [f"{field.label.lower()} {_written(value)}" for field, value in given if value is not None]


def _failure_data(part: Component) -> str:
    form = failure_data.form_of(part)
    values = [_written(failure_data.as_typed(part, field)) or "0" for field in form.fields]
    words = form.pattern.format(*values)
    extras = (field for field in fields.COMPONENT_FIELDS if field not in (*fields.FAILURE_FIELDS, fields.OWN_COUNT))
    return ", ".join([words.replace("failures", "failure") if part.failures == 1 else words, *_stated(part, extras)])


def _rules(item: Subsystem | Block) -> str:
    model = model_of(item)
    rules = [
        f"{item.required} required" * (item.required not in (None, 1)),
        *_stated(item, [fields.CAPACITY, fields.DEMAND] if isinstance(item, Block) else [fields.DEMAND]),
        "optional" * (item.min == 0),
        f"min {item.min}" * bool(item.min),
        f"max {item.max}" * bool(item.max),
        model.words(item),
        *(f"{field.label.lower()} {_written(getattr(item, field.key)) or field.empty or 0}" for field in model.fields),
        f"common cause {_written(item.common_cause)}" * bool(item.common_cause),
    ]
    if isinstance(item, Subsystem):
        rules += [*_stated(item, [fields.CREWS]), "mixing" * (item.mixing and len(item.components) > 1)]
    return ", ".join(filter(None, rules))


def _vote_rules(subsystem: Subsystem) -> str:
    beta, beta_detected = map(_written, safety.betas_of(subsystem))
    votes = " or ".join(str(safety.parse_vote(each)) for each in subsystem.votes or safety.USUAL_VOTES)
    intervals = _written(subsystem.test_interval).replace("; ", " or ")
    return f"{votes}; tested every {intervals} h; β {beta}, βD {beta_detected}"


def input_grids(problem: Problem, most_resources: int) -> list[Grid]:
    """A row for each component of a checked problem. Resources that do not fit go on in further grids."""
    rows: list[Any] = [(each, at, part) for each in problem.subsystems for at, part in enumerate(each.components)]
    names = [Column("Subsystem", lambda row: "" if rows[row][1] else rows[row][0].name, numeric=False)]
    if has_parts(problem):
        several = [len(each.components) > 1 for each, _, _ in rows]
        names.append(
            Column(
                "Component",
                lambda row: component_name(*rows[row][:2]) if several[row] else rows[row][2].name,
                numeric=False,
            )
        )
    numbers = [Column("Part number", lambda row: rows[row][2].part_number, numeric=False)]
    numbers *= any(part.part_number for _, _, part in rows)
    if any(part.channel for _, _, part in rows):
        numbers.append(Column("Part of channel", lambda row: rows[row][2].channel, numeric=False))
    measure = measure_for(problem)
    if all(part.failure_probability is not None and "," not in _failure_data(part) for _, _, part in rows):
        data = [Column("Failure probability", lambda row: _written(rows[row][2].failure_probability))]
    else:
        data = [Column("Failure data", lambda row: _failure_data(rows[row][2]), numeric=False)]
        if any(derived_q(part, problem.mission_time, measure) for _, _, part in rows):
            data.append(Column("q", lambda row: derived_q(rows[row][2], problem.mission_time, measure)))

    def use(name: str, title: str) -> Column:
        def cell(row: int) -> str:
            amount = rows[row][2].use.get(name, 0)
            tested = f" + {_written(test)} a test" if (test := rows[row][2].test_use.get(name)) else ""
            return "totals " * isinstance(amount, tuple) + _written(amount) + tested

        return Column(title, cell)

    uses = [use(resource.name, resource_label(resource)) for resource in problem.resources]
    rules_of = _vote_rules if measure.additive else _rules
    rules = [Column("Rules", lambda row: "" if rows[row][1] else rules_of(rows[row][0]), numeric=False)]
    first = [
        *names,
        *numbers,
        *data,
        *uses[:most_resources],
        *(rules if any(map(rules_of, problem.subsystems)) else []),
    ]
    rest = [names + uses[at : at + 2 * most_resources] for at in range(most_resources, len(uses), 2 * most_resources)]
    return [Grid(len(rows), columns) for columns in (first, *rest)]


def structure_grid(problem: Problem) -> Grid:
    """A row for each block, under the one that holds it."""
    structure = Structure(problem)
    nodes = list(filter(structure.is_block, structure.walk()))
    blocks = [structure.block(node) for node in nodes]
    columns = [
        Column("Block", lambda row: indented_name(structure, nodes[row]), numeric=False),
        Column("Arrangement", lambda row: arrangement_text(blocks[row]), numeric=False),
        Column("Members", lambda row: ", ".join(blocks[row].members), numeric=False),
    ]
    if any(map(wiring_text, blocks)):
        columns.append(Column("Wiring", lambda row: wiring_text(blocks[row]), numeric=False))
    if any(map(_rules, blocks)):
        columns.append(Column("Rules for copies", lambda row: _rules(blocks[row]), numeric=False))
    return Grid(len(nodes), columns)


def notes_grid(problem: Problem) -> Grid:
    rows = []
    for item in problem.items:
        rows += [(item.name, item.notes)] * bool(item.notes)
        if isinstance(item, Subsystem):
            for at, part in enumerate(item.components):
                name = f"{item.name}: {component_name(item, at)}" if len(item.components) > 1 else item.name
                rows += [(name, part.notes)] * bool(part.notes)
    names = Column("Name", lambda row: rows[row][0], numeric=False)
    return Grid(len(rows), [names, Column("Notes", lambda row: rows[row][1], numeric=False)])


def budget_grid(problem: Problem) -> Grid:
    rows = problem.resources
    names = Column("Resource", lambda row: resource_label(rows[row]), numeric=False)
    columns = [names, Column("Budget", lambda row: _written(rows[row].budget) or "none")]
    if any(each.running_only for each in rows):
        columns.append(
            Column("Paid by", lambda row: "running units" if rows[row].running_only else "all units", numeric=False)
        )
    return Grid(len(rows), columns)


def load_grid(problem: Problem) -> Grid:
    """It has no rows where the load is always the peak."""
    rows = problem.load
    shares = Column(fields.LOAD_SHARE.label, lambda row: _written(rows[row][0]))
    return Grid(len(rows), [shares, Column(fields.LOAD_WEIGHT.label, lambda row: _written(rows[row][1]))])


def goal_line(problem: Problem) -> str:
    measure, goal = measure_for(problem), problem.goal
    parts, figure = [part for each in problem.subsystems for part in each.components], measure.noun
    if any(map(failure_data.is_uncertain, parts)):
        figure = f"expected {figure}"
    if not (measure.long_run or measure.additive) and any(map(failure_data.ageing_of, parts)):
        figure += f" over a mission of {_written(problem.mission_time)} hours"
    limits = "within the budgets"
    if problem.max_spurious_trips is not None:
        limits += f" and {_written(problem.max_spurious_trips)} spurious trips a year"
    if goal is None:
        return f"the {'least' if measure.additive else 'highest'} {figure} {limits}."
    reaching = ""
    if isinstance(goal.target, Decimal):
        reaching = f" that brings the {figure} to {_written(1 - goal.target if measure.additive else goal.target)}"
    if goal.is_life_cycle:
        prices = ", ".join(_stated(goal, fields.LIFE_CYCLE_FIELDS))
        return f"the least life-cycle {goal.minimize}{reaching}, {limits} ({prices})."
    return f"the least {goal.minimize}{reaching}, {limits}."
