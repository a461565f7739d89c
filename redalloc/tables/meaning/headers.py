"""What a column's header says that it holds, in the spellings that people use."""

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from redalloc.models.measures import MEASURES, PFD
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.tables import vocabulary
from redalloc.tables.cells.sheet import Cell
from redalloc.tables.meaning.hints import failure_hint, is_resource_unit
from redalloc.tables.meaning.units import scale_of
from redalloc.tables.vocabulary import split_unit, words

# The roles that are not numeric fields. UNSURE is a column that the user must settle.
SUBSYSTEM, COMPONENT, NAME, NUMBERING = "subsystem", "component", "name", "numbering"
RESOURCE, REDUNDANCY, MIXING, IGNORE, UNSURE, UNKNOWN = "resource", "redundancy", "mixing", "ignore", "unsure", ""
# The roles in a table with blocks. Those of a block's own row are named by its keys.
STRUCTURE_ROLES = ARRANGEMENT, NEEDS, MEMBERS, PARENT, PATHS, LINKS, NOTES = (
    "arrangement",
    "needs",
    "members",
    "parent",
    "paths",
    "links",
    "notes",
)
SUBSYSTEM_NOTES = "Subsystem notes"  # With no blocks, a plain Notes column may be about anything.
# A component's text. The roles are named by its keys, but for the notes, which subsystems have too.
PART_NUMBER, COMPONENT_NOTES = "part_number", "component_notes"
TEXT_LABELS = {PART_NUMBER: "Part number", COMPONENT_NOTES: "Component notes"}
# What parts lists hold besides. A FACTOR multiplies its row's failure rate, and a UNIT gives that row's unit.
QUANTITY, VOTING, LEVEL, MODE, FACTOR, UNIT = "quantity", "voting", "level", "failure_mode", "rate_factor", "unit"
ASSEMBLY = "part_of"  # On each row, the name or the number of its assembly.
LIST_LABELS = {
    QUANTITY: "Quantity",
    "spares": "Active spares",
    "standby_spares": "Standby spares",
    VOTING: "Voting",
    LEVEL: "Level",
    ASSEMBLY: "Part of",
    MODE: "Failure mode",
    FACTOR: "Rate factor",
}
# Failure data that the project holds in another form. A formula is drafted for each.
REPAIR_RATE, YEARLY_PROBABILITY = "repair_rate", "yearly_probability"
CONVERTED_LABELS = {REPAIR_RATE: "Repair rate", YEARLY_PROBABILITY: "Yearly probability"}
# The keys that hold words, and that tables have had since format 3.
VOTES, OWN_VOTE, OWN_REDUNDANCY, CHANNEL, TEST_USE = "votes", "own_vote", "own_redundancy", "channel", "test_use"
WORD_LABELS = {VOTES: "Votes", OWN_VOTE: "Today's vote", OWN_REDUNDANCY: "Today's redundancy", CHANNEL: "Channel"}
OTHERS = "*"  # In place of a header: every column that is not understood.
GROUP_WORDS = ("block", "group")  # Beside a column of subsystems, these can stand for Parent.

FIELDS = {each.key: each for each in (*fields.COMPONENT_FIELDS, *fields.SUBSYSTEM_FIELDS, fields.MISSION_TIME)}
FAILURE_ROLES = {each.key for each in fields.FAILURE_FIELDS}
LATER_ROLES = {*(key for key, each in FIELDS.items() if each.version > 2), *WORD_LABELS}
SAFETY_ROLES = {key for key in LATER_ROLES if [each for each in MEASURES.values() if each.takes(key)] == [PFD]}
SAFETY_ROLES |= FAILURE_ROLES & LATER_ROLES
COUNTS = {key for key, each in FIELDS.items() if each.whole} | {fields.FAILURES.key}
# These are in a unit of the user's own, which must be that of the others in their group.
CAPACITIES, COSTS = (fields.CAPACITY.key, fields.DEMAND.key), (fields.REPAIR_COST.key, fields.YEARLY_COST.key)
# A header such as Capacity is read as the field only beside the one that it needs.
COMPANIONS = {
    **dict(zip(CAPACITIES, CAPACITIES[::-1], strict=True)),
    **dict.fromkeys((fields.CREWS.key, fields.REPAIR_COST.key), fields.MTTR.key),
}
_DETAILS = (
    *(fields.FAILURES, fields.TEST_HOURS, fields.DUTY_CYCLE, fields.ERROR_FACTOR),
    *(each for key, each in FIELDS.items() if key in LATER_ROLES),
)
TEST_USE_PREFIX = "Test use: "  # Before a resource's name: what one proof test takes of it.
USE_PREFIX = "Use: "  # Marks a resource whose name would be taken for something else.

NAMES_AND_DATA = 5  # The score of a header with failure data and names.
_SURE = 100  # A header's score that no row of names reaches.
_DATA_ROLES = {*FAILURE_ROLES, YEARLY_PROBABILITY}
_FILLERS = {"component", "unit", "part", "item", "predicted", "estimated", "mission", "single"}


class Meaning(NamedTuple):
    """For a resource, `name` and `unit` are as written. For a field, `unit` says how its numbers are scaled."""

    role: str
    name: str = ""
    unit: str = ""
    for_line: bool = False  # Whether a number is the total for the row's quantity.

    @property
    def scale(self) -> Fraction | None:
        """What turns the column's numbers into the field's own unit, or None if the unit is not known."""
        return Fraction(1) if self.role in (*CAPACITIES, *COSTS) else scale_of(FIELDS[self.role], self.unit)


def _by_spelling(section: str, named: Iterable[fields.Field]) -> dict[str, str]:
    """The roles by the words of their headers, without spaces: those of the vocabulary, and these fields' own."""
    own = {each.key: map(words, (each.key, each.label, *each.spellings.split("|"))) for each in named}
    known = [*((role, vocabulary.spellings(section, role)) for role in vocabulary.keys(section)), *own.items()]
    return {each.replace(" ", ""): role for role, spellings in known for each in spellings if each}


_ROLES = _by_spelling("headers", (each for each in FIELDS.values() if each not in _DETAILS))
_DETAIL_ROLES, _STRUCTURE = _by_spelling("details", _DETAILS), _by_spelling("structure", [fields.NEEDS])
_DETAIL_ROLES |= {words(label).replace(" ", ""): role for role, label in WORD_LABELS.items()}
# By the words for it, the key of each redundancy model.
REDUNDANCIES = {
    words(each): key
    for key, model in MODELS.items()
    for each in (*vocabulary.spellings("cells", key), *model.spellings.split("|"), key, model.label)
    if each
}
# The roles of the units beyond the quantity, with their redundancy.
SPARES = {"spares": fields.ACTIVE, "standby_spares": REDUNDANCIES["standby"]}
# What a user can say that a column holds, as a recipe takes it, with its label.
MEANINGS = {
    IGNORE: "Leave out",
    SUBSYSTEM: "Subsystem",
    COMPONENT: "Component",
    RESOURCE: "Resource",
    **LIST_LABELS,
    **{key: each.label for key, each in FIELDS.items()},
    fields.OWN_COUNT.key: "Units today",
    **CONVERTED_LABELS,
    REDUNDANCY: "Redundancy",
    MIXING: "Mixing",
    **WORD_LABELS,
    **TEXT_LABELS,
    **{role: role.capitalize() for role in STRUCTURE_ROLES},
}


def label_of(meaning: str) -> str:
    """For an answer, given a meaning such as "mtbf (years)"."""
    role, _, unit = meaning.partition(" ")
    return {RESOURCE: "A resource", IGNORE: "Leave it out"}.get(role) or f"{MEANINGS[role]} {unit}".strip()


@lru_cache(4096)
def structure_role(header: str) -> str:
    """What the column would hold in a table with blocks, if that differs from `meaning_of`."""
    return _STRUCTURE.get(words(split_unit(header)[0]).replace(" ", ""), UNKNOWN) if len(header) < 120 else UNKNOWN


@lru_cache(4096)
def detail_meaning(header: str) -> Meaning | None:
    """Which of a component's details the column may hold, in place of what `meaning_of` says."""
    if len(header) > 120 or header.startswith(USE_PREFIX):
        return None
    name, unit = split_unit(header)
    gaps = () if unit else re.finditer(r"[\s_,]+|(?=%)", name)  # A unit without brackets, as in "Duty %".
    for head, rest in [(name, unit), *((name[: gap.start()], name[gap.end() :]) for gap in gaps)]:
        role = _detail_role(head.removeprefix("# of ").removeprefix("#"))
        if role in (*TEXT_LABELS, *WORD_LABELS) and head == name:
            return Meaning(role, head)
        if role in FIELDS and (head == name or role not in (*CAPACITIES, *COSTS) or is_resource_unit(rest)):
            meaning = Meaning(role, head, "" if _detail_role(rest) == role != fields.TEST_HOURS.key else rest)
            # "Failures (FIT)" is a rate and "Duty (kW)" a resource, but "Duty cycle (h/day)" must be asked about.
            is_sure = head == name and role != fields.FAILURES.key and words(head) == words(FIELDS[role].label)
            if is_sure or meaning.scale is not None:
                return meaning
    return None


def _detail_role(name: str) -> str:
    return _DETAIL_ROLES.get(words(name).replace(" ", ""), UNKNOWN)


def _role(name: str) -> str:
    first, _, rest = words(name).partition(" ")
    rest = rest.replace(" ", "")
    if role := _ROLES.get(first + rest):
        return role
    role = _ROLES.get(rest, UNKNOWN) if first in _FILLERS else UNKNOWN
    return role if role in FAILURE_ROLES else UNKNOWN


@lru_cache(4096)
def meaning_of(header: str) -> Meaning:
    if header.startswith(USE_PREFIX):
        return Meaning(RESOURCE, *split_unit(header.removeprefix(USE_PREFIX)))
    prefix, _, resource = header.partition(":")
    if resource.strip() and words(prefix) == words(TEST_USE_PREFIX):
        return Meaning(TEST_USE, resource.strip())
    name, unit = split_unit(header.lstrip("#/ ") or header)
    if len(header) > 120:
        return Meaning(UNKNOWN, name, unit)
    role = _role(name)
    if role in (UNKNOWN, UNSURE) and _role(unit) in FAILURE_ROLES:  # Such as "P (reliability)".
        return Meaning(_role(unit), name)
    if role in (*FIELDS, REPAIR_RATE) and _role(unit) == role:  # Such as "Failure probability (q)".
        return Meaning(role, name)
    if len(name) == 1 and role in FIELDS and FIELDS[role].is_probability and unit and scale_of(fields.MTTR, unit):
        return Meaning(UNSURE, name, unit)  # "r (h)" is a repair time.
    if role != UNKNOWN:
        return Meaning(role, name, unit)
    if words(name) in ("fit", "fits", "fit rate", "fpmh"):
        return Meaning(fields.FAILURE_RATE.key, name, words(name).removesuffix(" rate").upper().removesuffix("S"))
    # A unit without brackets, as in "mtbf_hours" or "Reliability %".
    for gap in reversed(list(re.finditer(r"[\s_,:-]+|(?=[/%])|(?<=[a-z])(?=[A-Z])", name))):
        role, rest = _role(name[: gap.start()]), name[gap.end() :]
        if role in FIELDS and _role(rest) == role:
            return Meaning(role, name, unit)
        if role in FIELDS and scale_of(FIELDS[role], rest) is not None:
            return Meaning(role, name, f"{rest} {unit}".strip())
        if (role == UNSURE and rest == "%") or (role == REPAIR_RATE and scale_of(fields.FAILURE_RATE, rest)):
            return Meaning(role, name, rest)
    # A near miss, such as "Reliability at 5 years", must not pass for a resource unnoticed.
    doubtful = vocabulary.hint("failure").search(words(name))
    return Meaning(UNSURE if doubtful else UNKNOWN, name, unit)


def _heads_free_text(cells: Sequence[Cell]) -> bool:
    """Whether lists or notes stand below. Split at its commas, a list such as "K, Q, R" looks like a header too."""
    found = {structure_role(str(cell)) for cell in cells}
    has_text = any(label in cells for label in (SUBSYSTEM_NOTES, *TEXT_LABELS.values()))
    return MEMBERS in found or {ARRANGEMENT, PARENT} <= found or has_text


def header_score(cells: Sequence[Cell]) -> int:
    """How much a row looks like the header."""
    roles = [meaning_of(cell).role for cell in cells if isinstance(cell, str) and cell and not cell[0].isdigit()]
    numbers = sum(1 for cell in cells if cell) - len(roles)
    if len(roles) < 2 or numbers >= len(roles):
        return 0
    details = {each.role for cell in cells if isinstance(cell, str) and (each := detail_meaning(cell))}
    has_field_data = {fields.FAILURES.key, fields.TEST_HOURS.key} <= details
    # Beside numbers, a letter such as R is more likely a part's code than a header.
    spelled_out = (cell for cell in cells if isinstance(cell, str) and (not numbers or len(words(cell)) > 1))
    has_data = has_field_data or any(meaning_of(cell).role in _DATA_ROLES for cell in spelled_out)
    has_data = has_data or (not numbers and any(isinstance(cell, str) and failure_hint(cell) for cell in cells))
    failure = 3 * has_data or UNSURE in roles
    if failure == 3 and not numbers and _heads_free_text(cells):
        return _SURE
    return failure + len(set(roles) - {UNKNOWN, UNSURE})
