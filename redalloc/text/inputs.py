"""A problem's inputs and assumptions in words, for a reader who must check them."""

from decimal import Decimal
from typing import Any

from redalloc.checks.checked import redundancy_of
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem, component_name
from redalloc.problem.figures import amount_text, chance_text, grouped
from redalloc.problem.numbers import Use, Value, number_text
from redalloc.structure.hierarchy import Structure
from redalloc.text.grids import Column, Grid, resource_label
from redalloc.text.outline import arrangement_text, indented_name, wiring_text
from redalloc.text.verdict import has_parts

_RATE_WORDS = {"per_hour": "per h", "per_million_hours": "per million h", "FIT": "FIT"}


def _written(value: Use | int) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(_written, value))
    return grouped(value) if isinstance(value, Decimal | int) else number_text(value)


def derived_q(component: Component, mission_time: Value) -> str:
    """The failure probability of one unit. The component's failure data must be free of faults."""
    return chance_text(failure_data.failure_of(component, mission_time)[0], 4)


def _failure_data(part: Component) -> str:
    form = failure_data.form_of(part)
    values = [_written(failure_data.as_typed(part, field)) for field in form.fields]
    pattern = {
        failure_data.PROBABILITY: "q = {}",
        failure_data.RELIABILITY: "R = {}",
        failure_data.MTBF: "MTBF {} h",
        failure_data.REPAIRABLE: "MTBF {} h, MTTR {} h",
        failure_data.WEIBULL: "η = {} h, β = {}",
        failure_data.FIELD_DATA: "{} failure" + "s" * (part.failures != 1) + " in {} h",
    }.get(form, "{} " + _RATE_WORDS[form.rate_unit])
    extras = (
        f"{field.label.lower()} {_written(value)}"
        for field in (fields.ERROR_FACTOR, fields.DUTY_CYCLE)
        if (value := getattr(part, field.key)) is not None
    )
    return ", ".join([pattern.format(*values), *extras])


def _rules(subsystem: Subsystem | Block) -> str:
    standby = subsystem.redundancy == fields.COLD_STANDBY
    switch = subsystem.switch_reliability
    rules = (
        (subsystem.required not in (None, 1), f"{subsystem.required} required"),
        (subsystem.min == 0, "optional"),
        (subsystem.min, f"min {subsystem.min}"),
        (subsystem.max, f"max {subsystem.max}"),
        (standby, "cold standby"),
        (standby, f"switch {_written(switch) or 1}"),
        (subsystem.common_cause, f"common cause {_written(subsystem.common_cause)}"),
        (isinstance(subsystem, Subsystem) and subsystem.mixing and len(subsystem.components) > 1, "mixing"),
    )
    return ", ".join(text for applies, text in rules if applies)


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
    if all(part.failure_probability is not None for _, _, part in rows):
        data = [Column("Failure probability", lambda row: _written(rows[row][2].failure_probability))]
    else:
        data = [
            Column("Failure data", lambda row: _failure_data(rows[row][2]), numeric=False),
            Column("q", lambda row: derived_q(rows[row][2], problem.mission_time)),
        ]

    def use(name: str, title: str) -> Column:
        def cell(row: int) -> str:
            amount = rows[row][2].use.get(name, 0)
            return "totals " * isinstance(amount, tuple) + _written(amount)

        return Column(title, cell)

    uses = [use(resource.name, resource_label(resource)) for resource in problem.resources]
    rules = [Column("Rules", lambda row: "" if rows[row][1] else _rules(rows[row][0]), numeric=False)]
    first = [*names, *numbers, *data, *uses[:most_resources], *(rules if any(map(_rules, problem.subsystems)) else [])]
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
    return Grid(len(rows), [names, Column("Budget", lambda row: _written(rows[row].budget) or "none")])


def goal_line(problem: Problem) -> str:
    measure: str = failure_data.measure_of(problem)
    if any(failure_data.is_uncertain(part) for each in problem.subsystems for part in each.components):
        measure = f"expected {measure}"
    if any(failure_data.form_of(part).needs_mission_time for each in problem.subsystems for part in each.components):
        measure += f" over a mission of {_written(problem.mission_time)} hours"
    if problem.goal:
        target = _written(problem.goal.target)
        return f"the least {problem.goal.minimize} that brings the {measure} to {target}, within the budgets."
    return f"the highest {measure} within the budgets."


def _structure_assumptions(problem: Problem) -> list[str]:
    blocks = problem.blocks
    if not blocks:
        return ["The subsystems are in series: the system works only while every one of them works."]
    kinds = {block.arrangement for block in blocks}
    copied = [block for block in blocks if redundancy_of(block).high != 1]
    candidates = (
        (True, "Whatever no block holds is in series: the system works only while all of that works."),
        (fields.SERIES in kinds, "A series block works while all its members do."),
        (fields.PARALLEL in kinds, "A parallel block works while one of its members does, or as many as a vote needs."),
        (
            fields.NETWORK in kinds,
            "A network works while all the members on some way through it do. Links run one way and never fail, and "
            "a member that lies on several ways is one and the same in all.",
        ),
        (
            copied,
            "All copies of a block have the same design, and each uses its own resources. The block works while the "
            "required number of copies do (one, unless stated). A count within a block is for each copy.",
        ),
        (
            any(block.redundancy == fields.COLD_STANDBY for block in copied),
            "A copy in cold standby cannot fail while it waits. A switch-over that fails ends the block.",
        ),
        (any(block.common_cause for block in copied), "A block's common-cause share fails all its copies at once."),
        (
            any(item.min == 0 for item in problem.items),
            "An optional member that is not fitted counts as failed, and uses nothing.",
        ),
        (
            copied or kinds != {fields.SERIES},
            "A share of the failures is the differential importance measure (Borgonovo and Apostolakis, 2001): a "
            "subsystem's part of the change in the result if every subsystem's −ln R grew by the same small factor.",
        ),
    )
    return [sentence for applies, sentence in candidates if applies]


def assumptions(problem: Problem) -> list[str]:
    """Only those that this problem's models bring in."""
    subsystems = problem.subsystems
    parts = [part for subsystem in subsystems for part in subsystem.components]
    forms, uncertain = set(map(failure_data.form_of, parts)), any(map(failure_data.is_uncertain, parts))
    has_lists = any(isinstance(amount, tuple) for part in parts for amount in part.use.values())
    shared = any(each.common_cause for each in problem.items)
    time = problem.mission_time if isinstance(problem.mission_time, Decimal) else None
    candidates = (
        (
            True,
            f"{'For given rates, units' if uncertain else 'Units'} fail independently of each other"
            f"{', apart from the common-cause shares' if shared else ''}.",
        ),
        (
            any(each.redundancy == fields.ACTIVE for each in subsystems),
            "In active redundancy all units run from the start, and the subsystem works while the required number do "
            "(one, unless stated).",
        ),
        (
            any(form.needs_mission_time for form in forms),
            f"The mission time t is {amount_text(time)} hours. Every unit starts new.",
        ),
        (failure_data.REPAIRABLE not in forms, "Nothing is repaired during the mission."),
        (
            forms & {failure_data.MTBF, failure_data.FIELD_DATA, *failure_data.RATES.values()},
            "A failure rate λ, or an MTBF of 1/λ, is constant: q = 1 − exp(−λt).",
        ),
        (failure_data.WEIBULL in forms, "Weibull data give q = 1 − exp(−(t/η)^β)."),
        (
            any(part.duty_cycle not in (None, 1) for part in parts),
            "A unit with a duty cycle runs for that share of the time, and neither fails nor ages while idle: its t is "
            "the time multiplied by the duty cycle.",
        ),
        (
            any(part.error_factor not in (None, 1) for part in parts),
            "With an error factor, the true rate is lognormal. The given rate, or 1/MTBF, is its mean, and the factor "
            "is its 95th percentile over its median.",
        ),
        (
            failure_data.FIELD_DATA in forms,
            "With failures in test hours, the true rate is gamma distributed with shape failures + ½ and rate test "
            "hours (the Jeffreys prior).",
        ),
        (
            uncertain,
            "All units of a component share one unknown rate, and those of different components are independent. "
            "Results are expectations over these rates; the q among the inputs is at the mean rate.",
        ),
        (
            failure_data.REPAIRABLE in forms,
            "The result is a steady-state availability. Each unit is repaired independently, with no wait for a crew "
            "or a spare: q = MTTR / (MTBF + MTTR).",
        ),
        (
            any(each.redundancy == fields.COLD_STANDBY for each in subsystems),
            "A cold spare cannot fail while it waits, and a running unit fails at a constant rate. Each switch-over "
            "succeeds with the stated probability; one that fails ends the subsystem.",
        ),
        (
            any(each.common_cause for each in subsystems),
            "A common-cause share of the failure rate fails all of a subsystem's units at once.",
        ),
        (
            any(len(each.components) > 1 for each in subsystems),
            "A subsystem is built from one of its alternative components, or from any blend where mixing is stated.",
        ),
        (
            problem.resources and not has_lists,
            "Every unit uses the same amount of a resource as the first; there are no other uses.",
        ),
        (
            has_lists,
            "A use given as totals is that of 1, 2, 3… units of the component, and then its last step repeats. "
            "Any other use is the same for every unit; there are no other uses.",
        ),
    )
    return _structure_assumptions(problem) + [sentence for applies, sentence in candidates if applies]
