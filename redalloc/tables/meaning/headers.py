"""What a column's header says that it holds, in the spellings that people use."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from redalloc.problem import fields
from redalloc.tables.cells.sheet import Cell
from redalloc.tables.meaning.hints import failure_hint
from redalloc.tables.meaning.spelling import split_unit, words
from redalloc.tables.meaning.units import scale_of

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
    VOTING: "Voting",
    LEVEL: "Level",
    ASSEMBLY: "Part of",
    MODE: "Failure mode",
    FACTOR: "Rate factor",
}
GROUP_WORDS = ("block", "group")  # Beside a column of subsystems, these can stand for Parent.

FIELDS = {each.key: each for each in (*fields.COMPONENT_FIELDS, *fields.SUBSYSTEM_FIELDS, fields.MISSION_TIME)}
FAILURE_ROLES = {each.key for each in fields.FAILURE_FIELDS}
_DETAILS = (fields.FAILURES, fields.TEST_HOURS, fields.DUTY_CYCLE, fields.ERROR_FACTOR)
USE_PREFIX = "Use: "  # Marks a resource whose name would be taken for something else.

_SPELLINGS = {
    SUBSYSTEM: "subsystem|subsystems|sub system|subsystem name|subsys|stage|stage name|block|function|assembly|module|"
    "teilsystem|baugruppe|sous systeme|subsistema",
    COMPONENT: "component|components|component name|component type|part|part name|alternative|option|choice|type|"
    "model|variant|komponente|bauteil|composant|componente",
    NAME: "name|item|item name|equipment|element|device|system|description|designation|label|nom|nombre|bezeichnung",
    NUMBERING: "#|no|nr|n°|num|number|id|row|line|index|idx|i|pos|position|s no|sr no|sl no|item no|item #|item number|"
    "line no|row no|row number|subsystem id|subsystem no|stage no|unnamed 0|ref",
    IGNORE: "note|notes|comment|comments|remark|remarks|source|supplier|vendor|manufacturer|part no|part #|part number|"
    "p n|pn|serial|serial no|serial number|sku|rev|revision|date|drawing",
    REDUNDANCY: "redundancy|redundancy type|standby|cold standby",
    MIXING: "mixing|mix|mixed|allow mixing",
    UNSURE: "p|prob|probability|chance|beta|β|failure|rate",
    **{key: f"{key}|{each.label}|{each.spellings}" for key, each in FIELDS.items() if each not in _DETAILS},
}
_DETAIL_SPELLINGS = {
    PART_NUMBER: "part number|part no|part #|p n|pn",
    COMPONENT_NOTES: "component notes|component note|part notes",
    **{each.key: f"{each.label}|{each.spellings}" for each in _DETAILS},
}
_STRUCTURE_SPELLINGS = {
    ARRANGEMENT: "arrangement|block arrangement",
    NEEDS: f"needs|{fields.NEEDS.spellings}",
    MEMBERS: "members|block members",
    PARENT: "parent|parent block|in block|member of",
    PATHS: "paths|path",
    LINKS: "links",
    NOTES: f"notes|note|{SUBSYSTEM_NOTES}",
}
_SURE = 100  # A header's score that no row of names reaches.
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
        return scale_of(FIELDS[self.role], self.unit)


def _by_spelling(roles: dict[str, str]) -> dict[str, str]:
    return {words(each).replace(" ", ""): role for role, known in roles.items() for each in known.split("|") if each}


_ROLES, _STRUCTURE = _by_spelling(_SPELLINGS), _by_spelling(_STRUCTURE_SPELLINGS)
_DETAIL_ROLES = _by_spelling(_DETAIL_SPELLINGS)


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
        if role in TEXT_LABELS and head == name:
            return Meaning(role, head)
        if role in FIELDS:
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
    name, unit = split_unit(header.lstrip("#/ ") or header)
    if len(header) > 120:
        return Meaning(UNKNOWN, name, unit)
    role = _role(name)
    if role in (UNKNOWN, UNSURE) and _role(unit) in FAILURE_ROLES:  # Such as "P (reliability)".
        return Meaning(_role(unit), name)
    if role in FIELDS and _role(unit) == role:  # Such as "Failure probability (q)".
        return Meaning(role, name)
    if role != UNKNOWN:
        return Meaning(role, name, unit)
    if words(name) in ("fit", "fits", "fit rate", "fpmh"):
        return Meaning(fields.FAILURE_RATE.key, name, words(name).removesuffix(" rate"))
    # A unit without brackets, as in "mtbf_hours" or "Reliability %".
    for gap in reversed(list(re.finditer(r"[\s_,:-]+|(?=[/%])|(?<=[a-z])(?=[A-Z])", name))):
        role, rest = _role(name[: gap.start()]), name[gap.end() :]
        if role in FIELDS and _role(rest) == role:
            return Meaning(role, name, unit)
        if role in FIELDS and scale_of(FIELDS[role], rest) is not None:
            return Meaning(role, name, f"{rest} {unit}".strip())
        if role == UNSURE and rest == "%":
            return Meaning(role, name, rest)
    # A near miss, such as "Reliability at 5 years", must not pass for a resource unnoticed.
    doubtful = re.search(r"\b(reliab|unreliab|probab|fail|mtbf|mttf|mttr|weibull)", words(name))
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
    has_data = has_field_data or any(role in FAILURE_ROLES for role in roles)
    has_data = has_data or (not numbers and any(isinstance(cell, str) and failure_hint(cell) for cell in cells))
    failure = 3 * has_data or UNSURE in roles
    if failure == 3 and not numbers and _heads_free_text(cells):
        return _SURE
    return failure + len(set(roles) - {UNKNOWN, UNSURE})
