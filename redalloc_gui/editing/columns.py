"""The columns of the system table: what each shows, what typing into it does, and which a study needs."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from redalloc import Block, Component, ProblemError, Resource, Subsystem
from redalloc.errors import quoted
from redalloc.models import failure_data
from redalloc.models.failure_data import Form
from redalloc.models.safety import channels_of
from redalloc.problem import fields
from redalloc.problem.numbers import Draft, number_text
from redalloc.problem.votes import vote_in
from redalloc.text.grids import resource_label
from redalloc.text.typed_rules import EXAMPLES, counts_text, with_rule
from redalloc_gui.editing import failure_forms
from redalloc_gui.editing.study import Study
from redalloc_gui.editing.units import other_unit, without_unit
from redalloc_gui.rules import rule as rules
from redalloc_gui.rules.rule import Holder, Kind, Rule
from redalloc_gui.widgets.labels import decimal_mark

FAILURE_KEYS = ("first_value", "second_value", "third_value", "fourth_value")
_SHORT_WORDS = {fields.WEIBULL_SHAPE: "shape", fields.TEST_HOURS: "hours", fields.DIAGNOSTIC_COVERAGE: "DC"}
_MOST_BESIDE_Q = 6  # Columns, not counting those that were asked for.


@dataclass(frozen=True, eq=False)
class Column:
    """`read` and `write` take a subsystem if the column is `of_subsystem`, and else a component.

    They take a block too if it is `of_block`. If it is `of_row`, they take a subsystem and the place of one of its
    components, as a pair. `unit` is a resource's, which is never converted.
    """

    key: str
    title: str
    help: str
    read: Callable[[Any], str]
    write: Callable[[Any, str], Any] | None = None
    of_subsystem: bool = False
    numeric: bool = True
    choices: tuple[str, ...] = ()
    resource: int | None = None
    of_block: bool = False
    of_row: bool = False
    unit: str = ""

    @property
    def identity(self) -> tuple[str, int | None]:
        return self.key, self.resource


def _of_rule(rule: Rule) -> Column:
    options: dict[str, Any] = {label: value for value, label in (rule.choices or {}).items()}
    options |= {"No": False, "Yes": True} if rule.kind is Kind.TICK else {}

    def write(record: Any, text: str) -> Any:
        """Empty text picks the first of the choices, but leaves the form of the failure data as it is."""
        if rule is rules.FORM and not text:
            return record
        if not options:
            return rule.write(record, text)
        for label, value in options.items():
            if not text or label.casefold() == text.casefold():
                return rule.write(record, value)
        raise ProblemError(f"{rule.title} must be one of {', '.join(options)}, not {quoted(text)}.")

    of_subsystem, is_number = rule.holder is not Holder.COMPONENT, rule.kind is Kind.NUMBER
    of_block = rule.holder is Holder.ITEM or (is_number and hasattr(Block, rule.key))
    key = "subsystem_notes" if rule is rules.NOTES else rule.key
    return Column(key, rule.title, rule.help, rule.text, write, of_subsystem, is_number, (*options,), None, of_block)


def _failure_column(at: int, forms: Collection[Form]) -> Column:
    def read(part: Component) -> str:
        held = failure_data.form_of(part).fields
        return number_text(failure_data.as_typed(part, held[at]), decimal_mark()) if at < len(held) else ""

    def write(part: Component, text: str) -> Component:
        form, values = failure_data.form_of(part), failure_forms.typed_values(part)
        if at < len(form.fields):
            values[form.fields[at]] = failure_forms.read_value(form.fields[at], form, text)
        elif text:
            raise ProblemError(f"Failure data given as {form.label} has no number in this column.")
        return failure_forms.with_values(part, form, values)

    present = [form for form in failure_data.FORMS if form in forms and len(form.fields) > at]
    held = list(dict.fromkeys(form.fields[at] for form in present))
    units = {failure_forms.unit_of(form.fields[at], form) for form in present}
    if len(held) == 1:
        unit = units.pop() if len(units) == 1 else ""
        title, help = held[0].label + f" ({unit})" * (unit != "" and held[0] is not fields.TEST_HOURS), held[0].help
        title = present[0].label if held[0] is fields.FAILURE_RATE and unit else title
    elif at == 0:
        title, help = "Value", "The failure data of one unit, in the form to its left."
    else:
        title = " or ".join(_SHORT_WORDS.get(field, field.label) for field in held)
        title = title.capitalize() if title.islower() else title
        help = "\n".join(f"{field.label}: {field.help}" for field in held)
    return Column(FAILURE_KEYS[at], title, help, read, write)


def _use(field: fields.Field, resource: Resource, row: int) -> Column:
    """A column for what a unit takes of a resource, or for what one test of it does."""

    def write(part: Component, text: str) -> Component:
        read = fields.USE.read_use if field is fields.USE else field.read
        amount = (
            Draft(text) if other_unit(text, resource.unit) else read(without_unit(text, resource.unit), decimal_mark())
        )
        amounts: dict[str, Any] = {field.key: {**getattr(part, field.key), resource.name: amount}}
        return replace(part, **amounts)

    def read(part: Component) -> str:
        return number_text(getattr(part, field.key).get(resource.name), decimal_mark())

    if field is not fields.USE:
        help = f"How much {resource.name} one test of one unit takes. Empty means none."
        return Column(field.key, f"{resource.name} per test", help, read, write, unit=resource.unit, resource=row)
    help = (
        f"How much {resource.name} one unit takes. Empty means none. For a voter or a price break, right-click, "
        "or type the totals for 1, 2, 3… units: 1200; 2800; 4000."
    )
    return Column(field.key, resource_label(resource), help, read, write, unit=resource.unit, resource=row)


def _rename(record: Any, text: str) -> Any:
    return replace(record, name=text)


def _own_vote(row: tuple[Subsystem, int]) -> str:
    subsystem, at = row
    fitted = next((place for place, part in enumerate(subsystem.components) if part.own_count), 0)
    return subsystem.own_vote or number_text(subsystem.components[at].own_count) if at == fitted else ""


def _with_own_vote(row: tuple[Subsystem, int], text: str) -> Subsystem:
    """Where there are several devices, the count of this row's channel says that it is the one that is fitted."""
    subsystem, at = row
    channels, vote = channels_of(subsystem), vote_in(text)
    fitted = next(places for places in channels if at in places)
    if vote and vote.required:
        text, count = (
            f"{vote.required}oo{vote.required + vote.spares}",
            (vote.required + vote.spares) * (len(channels) > 1),
        )
    else:
        text, count = ("", int(text)) if text.isdecimal() and len(text) < 6 else (text, 0)
    parts = (
        replace(part, own_count=count if count and place in fitted else None)
        for place, part in enumerate(subsystem.components)
    )
    return replace(subsystem, own_vote=text, components=tuple(parts))


def _write_rule(study: Study, item: Any, text: str) -> Any:
    return with_rule(item, text, study.measure, study.by_capacity, decimal_mark())


def bound(column: Column, study: Study) -> Column:
    """The column as it takes text in this study."""
    return replace(RULE, write=partial(_write_rule, study)) if column is RULE else column


NAME = Column(
    "name",
    "Name",
    "A subsystem is a place for redundant units, and a block groups several. Rows in no block are in series.",
    lambda each: each.name,
    _rename,
    True,
    False,
    of_block=True,
)
COMPONENT = Column("component", "Component", "The type of part.", lambda each: each.name, _rename, numeric=False)
RULE = Column(
    "rule",
    "Rule",
    f"How many units or copies, and how they back each other up. Type one such as {EXAMPLES}. F4 shows the rest.",
    lambda item: counts_text(item, decimal_mark()),
    lambda item, text: item,  # What a rule means depends on the study, so `bound` gives the one that writes.
    True,
    False,
    of_block=True,
)
DERIVED = Column(
    "q", "q", "The failure probability of one unit, worked out from what you typed, at the mean rate.", lambda _: ""
)
OWN = replace(_of_rule(rules.OWN_COUNT), title="Today", help="How many units, or copies, today’s design has.")
OWN_VOTE = Column(
    "own_vote",
    "Today",
    "The vote of today’s design, such as 1oo2. Type it in the row of the device that is fitted.",
    _own_vote,
    _with_own_vote,
    of_row=True,
)
OF_RULE = {rule: _of_rule(rule) for rule in rules.IN_PANEL if rule.title and rule.holder is not Holder.BLOCK}
FORM, CAPACITY, DEMAND = (OF_RULE[rule] for rule in (rules.FORM, rules.CAPACITY, rules.DEMAND))
WORDS = [OF_RULE[rule] for rule in (rules.PART_NUMBER, rules.PART_NOTES, rules.NOTES)]
RULES = [column for column in OF_RULE.values() if column.of_subsystem and column not in WORDS]
OF_PARTS = [column for column in OF_RULE.values() if column not in (*RULES, *WORDS, FORM)]

# The columns that stay out of the way until they are needed or asked for, with their menu entries.
OPTIONAL = {
    COMPONENT: "Component name",
    FORM: "Form of failure data, row by row",
    DERIVED: "Failure probability q, worked out",
    **{column: column.title for column in (*OF_PARTS, *RULES, *WORDS)},
}


def needed_in(study: Study) -> set[Column]:
    """The optional columns that cannot be hidden."""
    problem, forms, parts = study.problem, study.forms, study.parts
    needed = {
        COMPONENT: len(parts) > len(problem.subsystems) or any(part.name for part in parts),
        FORM: len(forms) > 1,
        **dict.fromkeys((CAPACITY, DEMAND), study.has_demand or any(part.capacity is not None for part in parts)),
    }
    others = 3 + len(problem.resources) + sum(needed.values()) + max((len(form.fields) for form in forms), default=1)
    plain = {failure_data.PROBABILITY} | (set() if study.measure.long_run else {failure_data.REPAIRABLE})
    is_worked_out = any(form.failure for form in forms - plain)
    needed[DERIVED] = others <= _MOST_BESIDE_Q and is_worked_out
    return {column for column, is_needed in needed.items() if is_needed}


def columns_for(study: Study, forms: Collection[Form], optional: Collection[Column]) -> list[Column]:
    by_resource: list[fields.Field] = [fields.USE]
    if study.takes(fields.TEST_USE.key) or any(part.test_use for part in study.parts):
        by_resource.append(fields.TEST_USE)
    columns = [
        *(NAME, COMPONENT, FORM),
        *(_failure_column(at, forms) for at in range(max(len(form.fields) for form in forms))),
        *(*(each for each in OF_PARTS if each is not CAPACITY), DERIVED, CAPACITY, DEMAND),
        *(_use(field, each, row) for field in by_resource for row, each in enumerate(study.problem.resources)),
        *(*RULES, OWN_VOTE if study.is_voted else OWN, RULE, *WORDS),
    ]
    return [column for column in dict.fromkeys(columns) if column not in OPTIONAL or column in optional]
