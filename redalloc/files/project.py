"""Reads the project file: JSON that keeps the form and digits of every value."""

import difflib
import json
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import Any, Literal

import msgspec

from redalloc.checks.checker import place_of
from redalloc.disk.reading import unicode_encoding
from redalloc.errors import Fault, FileError, ProblemError, quoted
from redalloc.files.scenarios import read_scenarios
from redalloc.limits import (
    MAX_BLOCKS,
    MAX_COMPONENTS,
    MAX_LISTED_USES,
    MAX_LOAD_LEVELS,
    MAX_RESOURCES,
    MAX_SUBSYSTEMS,
)
from redalloc.models.measures import MEASURES
from redalloc.models.redundancy import MODELS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Goal, Problem, Resource, Subsystem
from redalloc.problem.field_kinds import UseField
from redalloc.problem.fields import Field
from redalloc.problem.numbers import Draft, as_use
from redalloc.problem.source import Source

FORMAT, VERSION = "redalloc", 3


def _schema(name: str, numbers: Iterable[Field], /, **others: tuple[Any, Any]) -> Any:
    """Numbers pass through as they are, for their Field to judge."""
    entries = [(key, kind | None, default) for key, (kind, default) in others.items()]
    return msgspec.defstruct(name, entries + [(each.key, Any, None) for each in numbers], forbid_unknown_fields=True)


_Name = str | int
_COMPONENT = _schema(
    "component",
    fields.COMPONENT_FIELDS,
    name=(_Name, None),
    rate_unit=(Literal[tuple(fields.RATE_UNITS)], None),
    use=(dict[str, Any], None),
    test_use=(dict[str, Any], None),
    channel=(_Name, None),
    part_number=(_Name, None),
    notes=(str, None),
)
_SUBSYSTEM = _schema(
    "subsystem",
    fields.SUBSYSTEM_FIELDS,
    name=(_Name, None),
    components=(list[_COMPONENT], None),  # type: ignore[valid-type]
    redundancy=(Literal[tuple(MODELS)], None),
    own_redundancy=(str, None),
    votes=(list[str] | str, None),
    own_vote=(str, None),
    mixing=(bool, None),
    notes=(str, None),
)
_BLOCK = _schema(
    "block",
    fields.BLOCK_FIELDS,
    name=(_Name, None),
    members=(list[_Name], None),
    arrangement=(Literal[tuple(fields.ARRANGEMENT_LABELS)], None),
    paths=(list[list[_Name]], None),
    links=(list[list[_Name]], None),
    redundancy=(Literal[tuple(MODELS)], None),
    notes=(str, None),
)
_RESOURCE = _schema("resource", [fields.BUDGET], name=(str, None), unit=(str, None), running_only=(bool, None))
_GOAL = _schema("goal", fields.GOAL_FIELDS, minimize=(str, None))
_PROJECT = _schema(
    "project",
    fields.PROJECT_FIELDS,
    measure=(Literal[tuple(MEASURES)], None),
    load=(list[list[Any]], None),
    lean=(bool, None),
    format=(str, None),
    version=(int, None),
    title=(str, None),
    resources=(list[_RESOURCE], None),  # type: ignore[valid-type]
    subsystems=(list[_SUBSYSTEM], None),  # type: ignore[valid-type]
    blocks=(list[_BLOCK], None),  # type: ignore[valid-type]
    goal=(_GOAL, None),
    notes=(str, None),
)
_SCHEMAS = {"components": _COMPONENT, "subsystems": _SUBSYSTEM, "blocks": _BLOCK, "resources": _RESOURCE, "goal": _GOAL}
_CHOICES = {
    "rate_unit": fields.RATE_UNITS,
    "redundancy": MODELS,
    "measure": MEASURES,
    "arrangement": fields.ARRANGEMENT_LABELS,
}
_KINDS = {"str": "text", "int": "a whole number", "bool": "true or false", "array": "a list", "object": "an object"}


def parse_project(data: bytes, source: str) -> Problem:
    """`source` names the file in messages."""
    raw = _parse_json(data, source)
    if not isinstance(raw, dict) or raw.get("format") != FORMAT:
        raise FileError(f'{source} is not a RedAlloc project: it lacks "format": "{FORMAT}".')
    version = raw.get("version")
    if (
        isinstance(version, Decimal | int)
        and not isinstance(version, bool)
        and version == version
        and version > VERSION
    ):
        raise FileError(f"{source} has format version {version}, newer than this program's {VERSION}. Update RedAlloc.")
    if version not in (1, 2, 3) or isinstance(version, bool):
        raise FileError(f'{source}: "version" must be 1, 2 or 3.')
    scenarios, origin = raw.pop("scenarios", None), raw.pop("source", None)
    problem = _read_problem(raw, source)
    table = None if origin is None else Source.from_dict(origin, f"{source}, source")
    return replace(problem, scenarios=read_scenarios(scenarios, source, _read_problem), source=table)


def _read_problem(raw: dict[str, Any], source: str) -> Problem:
    for key, limit in (("subsystems", MAX_SUBSYSTEMS), ("blocks", MAX_BLOCKS), ("resources", MAX_RESOURCES)):
        if isinstance(raw.get(key), list) and len(raw[key]) > limit:
            raise FileError(f"{source} has {len(raw[key]):,} {key}; the limit is {limit:,}. Remove some, or split it.")
    try:
        project = msgspec.convert(raw | {"version": VERSION}, _PROJECT)
    except msgspec.ValidationError as error:
        raise FileError(f"{source}: {_explain(str(error), raw)}") from None
    builder = _Builder()
    problem = builder.problem(project)
    if builder.faults:
        raise FileError(f"{source}: {ProblemError(builder.faults)}")
    return problem


def _parse_json(data: bytes, source: str) -> Any:
    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        entries = dict(pairs)
        if len(entries) < len(pairs):
            seen: set[str] = set()
            key = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            owner = f" for {quoted(entries['name'])}" if isinstance(entries.get("name"), str) else ""
            raise FileError(f"{source}: the key {quoted(key)} is given twice{owner}. Keep one.")
        return entries

    try:
        text = data.decode(unicode_encoding(data) or "utf-8").lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise FileError(f"{source}, line {line}: the text is neither UTF-8 nor UTF-16. Save it as UTF-8.") from None
    if not text.strip():
        raise FileError(f"{source} is empty.")
    try:
        raw = json.loads(text, parse_float=Decimal, parse_constant=Decimal, object_pairs_hook=no_repeats)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(raw, ensure_ascii=False, default=str).encode()
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at")
        raise FileError(f"{source} is damaged at line {error.lineno}, column {error.colno}: {cause}.") from None
    except UnicodeEncodeError:
        raise FileError(f"{source} is damaged: a text holds half of a Unicode character.") from None
    except (RecursionError, ValueError, InvalidOperation):
        raise FileError(f"{source} is damaged: it is nested too deeply, or holds an endless number.") from None
    return raw


def _explain(message: str, raw: Any) -> str:
    """Rewrites a schema error so that it names things as the user does."""
    cause, _, path = message.partition(" - at `$")
    places, schema, node = [], _PROJECT, raw
    for key, index in re.findall(r"\.(\w+)(?:\[(\d+)\])?", path):
        node, schema = node[key], _SCHEMAS.get(key, schema)
        if index:
            node = node[int(index)]
        name = node.get("name") if isinstance(node, dict) else None
        places.append(place_of(key.removesuffix("s"), name, int(index)) if index else key)
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        close = difflib.get_close_matches(unknown[1].lower().strip(), schema.__struct_fields__, 1)
        cause = f"unknown key {quoted(unknown[1])}." + (f' Did you mean "{close[0]}"?' if close else "")
    elif expected := re.match(r"Expected `(.*?)`", cause):
        kinds = [_KINDS[kind] for kind in expected[1].split(" | ") if kind in _KINDS]
        cause = f"must be {' or '.join(kinds)}."
    elif cause.startswith("Invalid enum"):
        choices: Any = _CHOICES[path.rstrip("`").rpartition(".")[2]]
        cause = f"must be one of {', '.join(choices)}, not {quoted(str(node))}."
    return f"{', '.join(places)}: {cause}" if places else cause


class _Builder:
    """Builds the problem, and gathers the values that are out of range."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self._resources: list[str] = []

    def problem(self, project: Any) -> Problem:
        resources = []
        for index, entry in enumerate(project.resources or ()):
            place = place_of("Resource", entry.name, index)
            if not entry.name or entry.name in self._resources:
                self.faults.append(
                    Fault(place, "duplicate name; give each its own." if entry.name else "needs a name.")
                )
            self._resources.append(entry.name)
            budget = self._number(entry.budget, fields.BUDGET, place)
            resources.append(Resource(entry.name, budget, entry.unit or "", running_only=bool(entry.running_only)))
        goal = project.goal
        return Problem(
            tuple(self._subsystem(entry, index) for index, entry in enumerate(project.subsystems or ())),
            tuple(resources),
            title=project.title or "",
            measure=project.measure,
            load=self._load(project.load or []),
            lean=bool(project.lean),
            goal=goal and Goal(goal.minimize or "", **self._numbers(goal, fields.GOAL_FIELDS, "Goal")),
            blocks=tuple(self._block(entry, index) for index, entry in enumerate(project.blocks or ())),
            notes=project.notes or "",
            **self._numbers(project, fields.PROJECT_FIELDS, "Project"),
        )

    def _load(self, levels: list[list[Any]]) -> Any:
        if len(levels) > MAX_LOAD_LEVELS:
            cause = f"has {len(levels):,} levels; the limit is {MAX_LOAD_LEVELS:,}. Merge levels that are near."
            self.faults.append(Fault("Load", cause))
            return ()
        pairs = []
        for number, level in enumerate(levels, 1):
            place = f"Load, level {number}"
            if len(level) != 2:
                self.faults.append(Fault(place, "must be a share of the peak and its weight, such as [0.8, 788]."))
                continue
            pairs.append(tuple(map(self._number, level, (fields.LOAD_SHARE, fields.LOAD_WEIGHT), (place, place))))
        return pairs

    def _block(self, entry: Any, index: int) -> Block:
        """A fault of structure is left for the checks, so that unfinished work opens."""
        unlimited = isinstance(entry.max, str) and entry.max.strip().lower() == fields.ANY
        wanted = [each for each in fields.BLOCK_FIELDS if not (unlimited and each is fields.MAX_COPIES)]
        numbers = self._numbers(entry, wanted, place_of("Block", entry.name, index))
        if unlimited:
            numbers["max"] = fields.ANY
        return Block(
            _text(entry.name),
            entry.members or (),
            arrangement=entry.arrangement or fields.SERIES,
            paths=entry.paths or (),
            links=entry.links or (),
            redundancy=entry.redundancy or fields.ACTIVE,
            notes=entry.notes or "",
            **numbers,
        )

    def _subsystem(self, entry: Any, index: int) -> Subsystem:
        place, parts = place_of("Subsystem", entry.name, index), entry.components or []
        if len(parts) > MAX_COMPONENTS:
            self.faults.append(
                Fault(place, f"has {len(parts):,} components; the limit is {MAX_COMPONENTS}. Remove some.")
            )
            parts = []
        return Subsystem(
            _text(entry.name),
            tuple(
                self._component(part, f"{place}, {place_of('component', part.name, at)}" if len(parts) > 1 else place)
                for at, part in enumerate(parts)
            ),
            redundancy=entry.redundancy or fields.ACTIVE,
            own_redundancy=entry.own_redundancy or "",
            votes=entry.votes or (),
            own_vote=entry.own_vote or "",
            mixing=bool(entry.mixing),
            notes=entry.notes or "",
            **self._numbers(entry, fields.SUBSYSTEM_FIELDS, place),
        )

    def _component(self, entry: Any, place: str) -> Component:
        return Component(
            _text(entry.name),
            rate_unit=entry.rate_unit or "per_hour",
            use=self._uses(entry.use, fields.USE, place),
            test_use=self._uses(entry.test_use, fields.TEST_USE, place),
            channel=_text(entry.channel),
            part_number=_text(entry.part_number),
            notes=entry.notes or "",
            **self._numbers(entry, fields.COMPONENT_FIELDS, place),
        )

    def _uses(self, amounts: dict[str, Any] | None, field: Field, place: str) -> dict[str, Any]:
        uses = {}
        for name, amount in (amounts or {}).items():
            if name not in self._resources:
                known = ", ".join(map(str, self._resources)) or "none"
                self.faults.append(Fault(place, f"uses {quoted(name)}, but the resources are: {known}."))
            uses[name] = Draft() if amount is None else self._value(amount, field, place, name)
        return uses

    def _value(self, value: Any, field: Field, place: str, resource: str | None = None) -> Any:
        """A number or, where the field takes one, a list."""
        if not (isinstance(value, list) and isinstance(field, UseField)):
            return self._number(value, field, place, resource)
        faults = len(self.faults)
        entries = as_use([self._number(each, field, place, resource) for each in value[: MAX_LISTED_USES + 1]])
        if len(self.faults) == faults and (cause := field.fault(entries)):
            self.faults.append(_fault(place, field, resource, cause))
        return entries

    def _numbers(self, entry: Any, wanted: Iterable[Field], place: str) -> dict[str, Any]:
        given = ((each, getattr(entry, each.key)) for each in wanted)
        return {each.key: self._value(value, each, place) for each, value in given if value is not None}

    def _number(self, value: Any, field: Field, place: str, resource: str | None = None) -> Any:
        if value is None:
            return None
        if isinstance(value, dict) and list(value) == ["typed"] and isinstance(value["typed"], str):
            return Draft(value["typed"])
        if isinstance(value, str) and re.fullmatch(r"\s*-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d{1,4})?\s*", value):
            value = Decimal(value)  # Some tools quote their numbers.
        if isinstance(value, bool) or not isinstance(value, int | Decimal):
            cause: str | None = f"must be a number, not {json.dumps(value, default=str, ensure_ascii=False)[:40]}."
        else:
            cause = field.fault(value)
        if cause:
            self.faults.append(_fault(place, field, resource, cause))
            return None
        return value


def _fault(place: str, field: Field, resource: str | None, cause: str) -> Fault:
    return Fault(f"{place}, {field.key}" + ("" if resource is None else f" of {quoted(resource)}"), cause)


def _text(name: str | int | None) -> str:
    return "" if name is None else str(name)
