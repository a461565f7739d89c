"""Writes the project file, in the oldest version of the format that holds the project."""

import json
from collections.abc import Iterable
from typing import Any

from redalloc.checks.checker import place_of, size_faults
from redalloc.errors import Fault, quoted
from redalloc.files.project import FORMAT
from redalloc.files.scenarios import scenarios_json
from redalloc.limits import MAX_COMPONENTS
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.fields import Field
from redalloc.problem.numbers import number_text


def version_for(problem: Problem) -> int:
    """A project that uses nothing new stays version 1, so that an older program can open it."""
    if problem.scenarios:
        return 3
    subsystems = problem.subsystems
    is_new = problem.blocks or problem.notes or any(each.notes or each.min == 0 for each in subsystems)
    return 2 if is_new or any(_is_new(part) for each in subsystems for part in each.components) else 1


def _is_new(part: Component) -> bool:
    numbers = part.failures, part.test_hours, part.duty_cycle, part.error_factor
    listed = any(isinstance(amount, tuple) for amount in part.use.values())
    return listed or bool(part.part_number or part.notes) or any(each is not None for each in numbers)


def unsavable(problem: Problem) -> Fault | None:
    """What would stop the saved file from opening again. Missing and wrong values do not."""
    names = [resource.name for resource in problem.resources]
    if "" in names or len(set(names)) < len(names):
        return Fault("", "each resource needs a name of its own.")
    for index, subsystem in enumerate(problem.subsystems):
        parts = subsystem.components
        if unknown := [name for part in parts for name in part.use if name not in names]:
            cause = f"uses {quoted(unknown[0])}, which is not a resource."
        elif len(parts) > MAX_COMPONENTS:
            cause = f"has {len(parts):,} components; the limit is {MAX_COMPONENTS}. Remove some."
        elif subsystem.redundancy not in fields.REDUNDANCY_LABELS:
            cause = f"its redundancy must be one of {', '.join(fields.REDUNDANCY_LABELS)}."
        else:
            continue
        return Fault(place_of("Subsystem", subsystem.name, index), cause)
    for index, block in enumerate(problem.blocks):
        for key, choices in (("arrangement", fields.ARRANGEMENT_LABELS), ("redundancy", fields.REDUNDANCY_LABELS)):
            if getattr(block, key) not in choices:
                return Fault(place_of("Block", block.name, index), f"its {key} must be one of {', '.join(choices)}.")
    return next(size_faults(problem), None)


def project_bytes(problem: Problem) -> bytes:
    """One line for each resource, component and block, so that the file reads and diffs well."""
    head = _entries(format=FORMAT, version=version_for(problem), title=problem.title, notes=problem.notes)
    head += _entries(mission_time=problem.mission_time)
    if problem.goal:
        head.append(f'"goal": {_object(_entries(minimize=problem.goal.minimize, target=problem.goal.target))}')
    resources = [_object(_entries(name=each.name, unit=each.unit, budget=each.budget)) for each in problem.resources]
    head.append(f'"resources": {_list(resources, "  ")}')
    head.append(f'"subsystems": {_list([_subsystem_json(each) for each in problem.subsystems], "  ")}')
    if problem.blocks:
        head.append(f'"blocks": {_list([_block_json(each) for each in problem.blocks], "  ")}')
    if problem.scenarios:
        head.append(f'"scenarios": {scenarios_json(problem.scenarios, project_bytes)}')
    return ("{\n  " + ",\n  ".join(head) + "\n}\n").encode(errors="replace")


def _subsystem_json(subsystem: Subsystem) -> str:
    entries = _entries(
        name=subsystem.name,
        redundancy=None if subsystem.redundancy == fields.ACTIVE else subsystem.redundancy,
        mixing=bool(subsystem.mixing) or None,
        notes=subsystem.notes,
    )
    parts = [_component_json(part) for part in subsystem.components]
    listed = f"[{parts[0]}]" if len(parts) == 1 else _list(parts, "    ")
    return _object([*entries, *_number_entries(subsystem, fields.SUBSYSTEM_FIELDS), f'"components": {listed}'])


def _block_json(block: Block) -> str:
    entries = _entries(
        name=block.name,
        arrangement=None if block.arrangement == fields.SERIES else block.arrangement,
        members=block.members,
        paths=block.paths or None,
        links=block.links or None,
        redundancy=None if block.redundancy == fields.ACTIVE else block.redundancy,
    )
    return _object([*entries, *_number_entries(block, fields.BLOCK_FIELDS), *_entries(notes=block.notes)])


def _component_json(part: Component) -> str:
    entries = _entries(name=part.name, part_number=part.part_number) + _number_entries(part, fields.COMPONENT_FIELDS)
    entries += _entries(rate_unit=None if part.rate_unit == "per_hour" else part.rate_unit)
    uses = (f"{_json(name)}: {_json(amount, fields.USE)}" for name, amount in part.use.items())
    return _object([*entries, f'"use": {_object(uses)}', *_entries(notes=part.notes)])


def _number_entries(record: object, wanted: Iterable[Field]) -> list[str]:
    given = ((each, getattr(record, each.key)) for each in wanted)
    return [f'"{each.key}": {_json(value, each)}' for each, value in given if value is not None]


def _entries(**values: object) -> list[str]:
    known = {each.key: each for each in (fields.BUDGET, fields.TARGET, fields.MISSION_TIME)}
    return [f'"{key}": {_json(value, known.get(key))}' for key, value in values.items() if value not in (None, "")]


def _json(value: Any, field: Field | None = None) -> str:
    if field is None or isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    # Whatever is saved must open again, so a value out of range goes in as typed text.
    if field.fault(value):
        return _object([f'"typed": {_json(number_text(value))}'])
    return f"[{', '.join(map(number_text, value))}]" if isinstance(value, tuple) else number_text(value)


def _object(entries: Iterable[str]) -> str:
    return "{" + ", ".join(entries) + "}"


def _list(items: list[str], indent: str) -> str:
    return f"[\n{indent}  " + f",\n{indent}  ".join(items) + f"\n{indent}]" if items else "[]"
