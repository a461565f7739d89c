"""The rules: what each shows of a record, and what giving it a value does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from operator import attrgetter
from typing import Any

from redalloc import Block, Subsystem
from redalloc.models import failure_data
from redalloc.problem import fields
from redalloc.problem.fields import Field
from redalloc.structure.editing.arrangement import rearranged
from redalloc_gui.editing.columns import with_form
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
    """`key` is the field that faults name. `empty` says what no value means, and `choices` has each value's label.

    `write` takes a record and what the user gave: the text typed, the value chosen, or whether the box is ticked.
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


def _set(key: str, record: Any, value: Any) -> Any:
    return record if repr(getattr(record, key)) == repr(value) else replace(record, **{key: value})


def _plain(key: str, label: str, help: str, holder: Holder, kind: Kind, empty: str = "") -> Rule:
    return Rule(key, label, help, holder, kind, attrgetter(key), partial(_set, key), empty)


def _number(field: Field, holder: Holder, empty: str = "", label: str = "") -> Rule:
    def write(record: Any, text: str) -> Any:
        if field is fields.MAX and text.strip().casefold() == fields.ANY:
            return _set(field.key, record, fields.ANY if isinstance(record, Block) else None)
        return _set(field.key, record, field.read(text, decimal_mark()))

    return replace(_plain(field.key, label or field.label, field.help, holder, Kind.NUMBER, empty), write=write)


def _make_optional(item: Subsystem | Block, optional: bool) -> Subsystem | Block:
    return item if optional == (item.min == 0) else replace(item, min=0 if optional else None)


def _wiring(key: str, help: str, example: str) -> Rule:
    def write(block: Block, text: str) -> Block:
        changed = wiring_text.with_text(block, key, text)
        return block if changed == block else changed

    read = partial(wiring_text.text_of, key=key)
    return Rule(key, key.capitalize(), help, Holder.BLOCK, Kind.TEXT, read, write, example)


def _notes(label: str, subject: str, holder: Holder) -> Rule:
    help = f"Any text on {subject}. It is kept, and shown in the report. Shift+Enter starts a new line."
    return _plain("notes", label, help, holder, Kind.TEXT)


REQUIRED = _number(fields.REQUIRED, Holder.ITEM, "1")
MIN, MAX = _number(fields.MIN, Holder.ITEM, "as required"), _number(fields.MAX, Holder.ITEM, "any")
OPTIONAL = Rule(
    "optional",
    "Optional",
    "The search may leave it out altogether, which is a min of 0. Only for a member of a parallel block or a network.",
    Holder.ITEM,
    Kind.TICK,
    lambda item: item.min == 0,
    _make_optional,
)
REDUNDANCY = replace(
    _plain(
        "redundancy",
        "Redundancy",
        "Active: all run. Cold standby: spares wait switched off, and cannot fail until they are switched in.",
        Holder.ITEM,
        Kind.CHOICE,
    ),
    choices=fields.REDUNDANCY_LABELS,
)
SWITCH = _number(fields.SWITCH_RELIABILITY, Holder.ITEM, "1", "Switch")
COMMON_CAUSE = _number(fields.COMMON_CAUSE, Holder.ITEM, "0")
NOTES = _notes("Notes", "the subsystem or the block", Holder.ITEM)
MIXING = _plain(
    "mixing", "Mix alternatives", "Allows any blend of the components, not just one type.", Holder.SUBSYSTEM, Kind.TICK
)

FORM = Rule(
    "form",
    "Given as",
    "The form of the component's failure data. Its numbers stay as typed, and are read anew.",
    Holder.COMPONENT,
    Kind.CHOICE,
    lambda part: failure_data.form_of(part).label,
    lambda part, label: with_form(part, next(form for form in failure_data.FORMS if form.label == label)),
    choices={form.label: form.label for form in failure_data.FORMS},
)
DUTY_CYCLE = _number(fields.DUTY_CYCLE, Holder.COMPONENT, "1")
ERROR_FACTOR = _number(fields.ERROR_FACTOR, Holder.COMPONENT, "none")
OWN_COUNT = _number(fields.OWN_COUNT, Holder.COMPONENT)
PART_NUMBER = _plain(
    "part_number", "Part no.", "Any text. It is kept, and shown in the report.", Holder.COMPONENT, Kind.LINE
)
PART_NOTES = _notes("Part notes", "the component", Holder.COMPONENT)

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
NEEDS = _number(fields.NEEDS, Holder.BLOCK, "1")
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
OWN_COPIES = _number(fields.OWN_COPIES, Holder.BLOCK)
PROJECT_NOTES = _notes("Notes", "the project", Holder.PROJECT)

# What the counts are called and mean where they count a block's copies.
FOR_COPIES = {
    REQUIRED: replace(REQUIRED, label="Copies required", help=fields.REQUIRED_COPIES.help),
    MIN: replace(MIN, help=fields.MIN_COPIES.help),
    MAX: replace(MAX, help=fields.MAX_COPIES.help, empty="as min"),
}
