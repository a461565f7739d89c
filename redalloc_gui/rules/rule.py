"""The rules: what each shows of a record, and what giving it a value does.

There is one for each number that the core declares, so a new field needs no line here.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from operator import attrgetter
from typing import Any

from redalloc import Block, Subsystem
from redalloc.models import failure_data
from redalloc.models.redundancy import MODELS
from redalloc.models.safety import USUAL_VOTES
from redalloc.problem import fields
from redalloc.problem.field_kinds import UseField
from redalloc.problem.fields import Field
from redalloc.problem.figures import listed
from redalloc.problem.numbers import number_text
from redalloc.structure.editing.arrangement import rearranged
from redalloc.text.typed_rules import typed_votes
from redalloc_gui.editing.failure_forms import FORMS, with_form
from redalloc_gui.rules import wiring_text
from redalloc_gui.widgets.labels import decimal_mark


class Holder(Enum):
    """The kind of record that has a rule. An item is a subsystem or a block."""

    PROJECT = auto()
    ITEM = auto()
    SUBSYSTEM = auto()
    BLOCK = auto()
    COMPONENT = auto()


class Kind(Enum):
    NUMBER = auto()
    LINE = auto()
    TEXT = auto()
    CHOICE = auto()
    TICK = auto()


@dataclass(frozen=True, eq=False)
class Rule:
    """`key` is the field that faults name. `label` stands beside its control, and `title` over its column.

    `empty` says what no value means, and `choices` has each value's label. `write` takes a record and what the user
    gave: the text typed, the value chosen, or whether the box is ticked.
    """

    key: str
    label: str
    help: str
    holder: Holder
    kind: Kind
    read: Callable[[Any], Any]
    write: Callable[[Any, Any], Any]
    empty: str = ""
    choices: Mapping[Any, str] | None = None
    title: str = ""

    def text(self, record: Any) -> str:
        """Its value on one line, as a cell holds it."""
        value = self.read(record)
        if self.kind is Kind.TICK:
            return "Yes" if value else "No"
        if self.choices:
            return self.choices.get(value, str(value))
        return " ".join(value.split()) if isinstance(value, str) else number_text(value, decimal_mark())

    def is_set(self, record: Any) -> bool:
        value = self.read(record)
        return value != next(iter(self.choices)) if self.choices else value is not False and value not in (None, "")


# Beside a box there is room to say which number is wanted.
_LABELS = {
    fields.REQUIRED.key: "Units needed",
    fields.MIN.key: "Min units",
    fields.MAX.key: "Max units",
    fields.NEEDS.key: "Members needed",
}


def _set(key: str, record: Any, value: Any) -> Any:
    return record if repr(getattr(record, key)) == repr(value) else replace(record, **{key: value})


def _plain(key: str, label: str, help: str, holder: Holder, kind: Kind, **more: Any) -> Rule:
    return replace(Rule(key, label, help, holder, kind, attrgetter(key), partial(_set, key), title=label), **more)


def _number(field: Field, holder: Holder) -> Rule:
    def write(record: Any, text: str) -> Any:
        if field.key == fields.MAX.key and text.strip().casefold() == fields.ANY:
            return _set(field.key, record, fields.ANY if isinstance(record, Block) else None)
        read = field.read_use if isinstance(field, UseField) else field.read
        return _set(field.key, record, read(text, decimal_mark()))

    unit, label = f" ({field.unit})" * bool(field.unit), _LABELS.get(field.key, field.prompt or field.label)
    empty = "as needed" if field is fields.MIN else field.empty
    made = _plain(field.key, label + unit, field.help, holder, Kind.NUMBER, empty=empty)
    return replace(made, write=write, title=field.label + unit)


def _numbers() -> dict[tuple[str, Holder], Rule]:
    """The failure data and today's counts are left to the table."""
    of_blocks = {field.key: field for field in fields.BLOCK_FIELDS}
    held = [
        (each, Holder.ITEM if of_blocks.pop(each.key, None) else Holder.SUBSYSTEM) for each in fields.SUBSYSTEM_FIELDS
    ]
    held += [(each, Holder.BLOCK) for each in of_blocks.values()]
    held += [(each, Holder.COMPONENT) for each in fields.COMPONENT_FIELDS if each not in fields.FAILURE_FIELDS]
    return {(field.key, holder): _number(field, holder) for field, holder in held}


def _make_optional(item: Subsystem | Block, optional: bool) -> Subsystem | Block:
    return item if optional == (item.min == 0) else replace(item, min=0 if optional else None)


def _wiring(key: str, help: str, example: str) -> Rule:
    def write(block: Block, text: str) -> Block:
        changed = wiring_text.with_text(block, key, text)
        return block if changed == block else changed

    read = partial(wiring_text.text_of, key=key)
    return Rule(key, key.capitalize(), help, Holder.BLOCK, Kind.TEXT, read, write, example)


def _notes(label: str, title: str, subject: str, holder: Holder) -> Rule:
    help = f"Any text on {subject}. It is kept, and shown in the report. Shift+Enter starts a new line."
    return _plain("notes", label, help, holder, Kind.TEXT, title=title)


NUMBERS = _numbers()
REQUIRED, MIN, MAX, DEMAND, SWITCH, COMMON_CAUSE = (
    NUMBERS[field.key, Holder.ITEM]
    for field in (
        fields.REQUIRED,
        fields.MIN,
        fields.MAX,
        fields.DEMAND,
        fields.SWITCH_RELIABILITY,
        fields.COMMON_CAUSE,
    )
)
CREWS, TEST_INTERVAL, OWN_TEST_INTERVAL = (
    NUMBERS[field.key, Holder.SUBSYSTEM] for field in (fields.CREWS, fields.TEST_INTERVAL, fields.OWN_TEST_INTERVAL)
)
NEEDS, COPY_CAPACITY, OWN_COPIES = (
    NUMBERS[field.key, Holder.BLOCK] for field in (fields.NEEDS, fields.CAPACITY, fields.OWN_COUNT)
)
DUTY_CYCLE, ERROR_FACTOR, START_FAILURE, CAPACITY, REPAIR_COST, YEARLY_COST, TEST_COVERAGE, OWN_COUNT = (
    NUMBERS[field.key, Holder.COMPONENT]
    for field in (
        *(fields.DUTY_CYCLE, fields.ERROR_FACTOR, fields.START_FAILURE, fields.CAPACITY, fields.REPAIR_COST),
        *(fields.YEARLY_COST, fields.PROOF_TEST_COVERAGE, fields.OWN_COUNT),
    )
)

OPTIONAL = Rule(
    fields.MIN.key,
    "Optional",
    "The search may leave it out altogether, which is a min of 0. Only for a member of a parallel block or a network.",
    Holder.ITEM,
    Kind.TICK,
    lambda item: item.min == 0,
    _make_optional,
)
REDUNDANCY = _plain(
    "redundancy",
    "Redundancy",
    "\n".join(f"{model.label}: {model.help}" for model in MODELS.values()),
    Holder.ITEM,
    Kind.CHOICE,
    choices={key: model.label for key, model in MODELS.items()},
)
OWN_REDUNDANCY = _plain(
    "own_redundancy",
    "Today’s spares",
    "Whether the spares of today’s design run or wait.",
    Holder.SUBSYSTEM,
    Kind.CHOICE,
    choices={"": "Not stated"} | {key: model.label for key, model in MODELS.items()},
)
MIXING = _plain(
    "mixing",
    "Mix alternatives",
    "Allows any blend of the components, not just one type.",
    Holder.SUBSYSTEM,
    Kind.TICK,
    title="Mixing",
)
VOTES = Rule(
    "votes",
    "Votes",
    f"Those for the search to choose from, such as 1oo2, 2oo3. Empty means {listed(USUAL_VOTES)}.",
    Holder.SUBSYSTEM,
    Kind.LINE,
    lambda subsystem: ", ".join(subsystem.votes),
    lambda subsystem, text: _set("votes", subsystem, typed_votes(text)),
    f"{USUAL_VOTES[0]} to {USUAL_VOTES[-1]}",
)
NOTES = _notes("Notes", "Subsystem notes", "the subsystem or the block", Holder.ITEM)

FORM = Rule(
    "form",
    "Given as",
    "The form of the component's failure data. Its numbers stay as typed, and are read anew.",
    Holder.COMPONENT,
    Kind.CHOICE,
    lambda part: failure_data.form_of(part).label,
    lambda part, label: with_form(part, FORMS[label]),
    choices={label: label for label in FORMS},
    title="Given as",
)
CHANNEL = _plain(
    "channel",
    "Channel",
    "Components with the same text here are the parts of one channel, such as a solenoid and its valve.",
    Holder.COMPONENT,
    Kind.LINE,
)
PART_NUMBER = _plain(
    "part_number", "Part number", "Any text. It is kept, and shown in the report.", Holder.COMPONENT, Kind.LINE
)
PART_NOTES = _notes("Part notes", "Notes", "the component", Holder.COMPONENT)

ARRANGEMENT = Rule(
    "arrangement",
    "Arrangement",
    "Series: all members must work. Parallel: some of them must. Network: all on some way through must.",
    Holder.BLOCK,
    Kind.CHOICE,
    attrgetter("arrangement"),
    rearranged,
    choices=fields.ARRANGEMENT_LABELS,
)
LINKS = _wiring(
    wiring_text.LINKS,
    'One-way links from "in" to "out", parted by semicolons. They can be drawn in the diagram too.',
    "such as: in > A > out; in > B > out",
)
PATHS = _wiring(
    wiring_text.PATHS,
    "In place of links, the members on each way through, with semicolons between ways.",
    "or paths in place of links, such as: A, B; C, D",
)
PROJECT_NOTES = _notes("Notes", "", "the project", Holder.PROJECT)


def _in_order() -> tuple[Rule, ...]:
    """Those of the whole row, and then those of one component. A model's own fields follow the choice of model."""
    of_models = [NUMBERS[field.key, Holder.ITEM] for field in fields.MODEL_FIELDS]
    of_parts = [rule for rule in NUMBERS.values() if rule.holder is Holder.COMPONENT]
    others = [rule for rule in NUMBERS.values() if rule not in (*of_parts, OWN_TEST_INTERVAL)]
    ordered = [
        *(ARRANGEMENT, NEEDS, VOTES, TEST_INTERVAL, REQUIRED, DEMAND, COPY_CAPACITY, MIN, MAX),
        *(REDUNDANCY, *of_models, *others, MIXING, OPTIONAL, OWN_REDUNDANCY, OWN_TEST_INTERVAL),
        *(LINKS, PATHS, *of_parts, CHANNEL, FORM, PART_NUMBER, NOTES, PART_NOTES, PROJECT_NOTES),
    ]
    return tuple(rule for rule in dict.fromkeys(ordered) if rule not in (OWN_COUNT, OWN_COPIES))


IN_PANEL = _in_order()

# What the counts are called and mean where they count a block's copies.
FOR_COPIES = {
    REQUIRED: replace(REQUIRED, label="Copies needed", help=fields.REQUIRED_COPIES.help),
    MIN: replace(MIN, label="Min copies", help=fields.MIN_COPIES.help),
    MAX: replace(MAX, label="Max copies", help=fields.MAX_COPIES.help, empty="as min"),
    DEMAND: replace(DEMAND, help=fields.COPY_DEMAND.help),
}
