"""Writes the project file, in the oldest version of the format that holds the project."""

import json
from collections.abc import Iterable
from typing import Any

from redalloc.checks.checker import place_of, size_faults
from redalloc.errors import Fault, quoted
from redalloc.files.project import FORMAT
from redalloc.files.scenarios import scenarios_json
from redalloc.limits import MAX_COMPONENTS, MAX_LOAD_LEVELS
from redalloc.models.measures import MEASURES
from redalloc.models.redundancy import MODELS, model_of
from redalloc.problem import fields
from redalloc.problem.definition import Block, Component, Problem, Subsystem
from redalloc.problem.fields import Field
from redalloc.problem.numbers import number_text


def version_for(problem: Problem) -> int:
    """The oldest that holds the project, so that an older program can open one that uses nothing new."""
    stated = problem.measure, problem.load, problem.lean, problem.scenarios, problem.source and problem.source.path
    if any(stated) or any(each.running_only for each in problem.resources):
        return 3
    versions = {2 if problem.blocks or problem.notes else 1, _newest(problem, fields.PROJECT_FIELDS)}
    versions.add(_newest(problem.goal, fields.GOAL_FIELDS) if problem.goal else 1)
    versions.update(max(model_of(each).version, _newest(each, fields.BLOCK_FIELDS)) for each in problem.blocks)
    for each in problem.subsystems:
        versions.add(
            3 if each.votes or each.own_vote or each.own_redundancy else 2 if each.notes or each.min == 0 else 1
        )
        versions.update(
            (model_of(each).version, _newest(each, fields.SUBSYSTEM_FIELDS)), map(_version_of, each.components)
        )
    return max(versions)


def _version_of(part: Component) -> int:
    if part.test_use or part.channel:
        return 3
    is_new = part.part_number or part.notes or any(isinstance(amount, tuple) for amount in part.use.values())
    return max(2 if is_new else 1, _newest(part, fields.COMPONENT_FIELDS))


def _newest(record: object, wanted: Iterable[Field]) -> int:
    return max([each.version for each in wanted if getattr(record, each.key) is not None], default=1)


def unsavable(problem: Problem) -> Fault | None:
    """What would stop the saved file from opening again. Missing and wrong values do not."""
    names = [resource.name for resource in problem.resources]
    if "" in names or len(set(names)) < len(names):
        return Fault("", "each resource needs a name of its own.")
    if problem.measure is not None and problem.measure not in MEASURES:
        return Fault("", f"its measure must be one of {', '.join(MEASURES)}.")
    if len(problem.load) > MAX_LOAD_LEVELS:
        return Fault("Load", f"has {len(problem.load):,} levels; the limit is {MAX_LOAD_LEVELS:,}. Merge some.")
    for index, subsystem in enumerate(problem.subsystems):
        parts = subsystem.components
        if unknown := [name for part in parts for name in (*part.use, *part.test_use) if name not in names]:
            cause = f"uses {quoted(unknown[0])}, which is not a resource."
        elif len(parts) > MAX_COMPONENTS:
            cause = f"has {len(parts):,} components; the limit is {MAX_COMPONENTS}. Remove some."
        elif subsystem.redundancy not in MODELS:
            cause = f"its redundancy must be one of {', '.join(MODELS)}."
        else:
            continue
        return Fault(place_of("Subsystem", subsystem.name, index), cause)
    for index, block in enumerate(problem.blocks):
        for key, choices in (("arrangement", fields.ARRANGEMENT_LABELS), ("redundancy", MODELS)):
            if getattr(block, key) not in choices:
                return Fault(place_of("Block", block.name, index), f"its {key} must be one of {', '.join(choices)}.")
    return next(size_faults(problem), None)


def project_bytes(problem: Problem) -> bytes:
    """One line for each resource, component and block, so that the file reads and diffs well."""
    head = _entries(format=FORMAT, version=version_for(problem), title=problem.title, notes=problem.notes)
    head += _entries(measure=problem.measure, lean=bool(problem.lean) or None)
    head += _number_entries(problem, fields.PROJECT_FIELDS)
    if problem.load:
        levels = [
            f"[{_json(share, fields.LOAD_SHARE)}, {_json(time, fields.LOAD_WEIGHT)}]" for share, time in problem.load
        ]
        head.append(f'"load": [{", ".join(levels)}]')
    if goal := problem.goal:
        head.append(f'"goal": {_object(_entries(minimize=goal.minimize) + _number_entries(goal, fields.GOAL_FIELDS))}')
    resources = [
        _object(
            _entries(name=each.name, unit=each.unit)
            + _number_entries(each, [fields.BUDGET])
            + _entries(running_only=bool(each.running_only) or None)
        )
        for each in problem.resources
    ]
    head.append(f'"resources": {_list(resources, "  ")}')
    head.append(f'"subsystems": {_list([_subsystem_json(each) for each in problem.subsystems], "  ")}')
    if problem.blocks:
        head.append(f'"blocks": {_list([_block_json(each) for each in problem.blocks], "  ")}')
    if problem.scenarios:
        head.append(f'"scenarios": {scenarios_json(problem.scenarios, project_bytes)}')
    if problem.source and problem.source.path:
        head += _entries(source=problem.source.to_dict())
    return ("{\n  " + ",\n  ".join(head) + "\n}\n").encode(errors="replace")


def _subsystem_json(subsystem: Subsystem) -> str:
    entries = _entries(
        name=subsystem.name,
        redundancy=None if subsystem.redundancy == fields.ACTIVE else subsystem.redundancy,
        own_redundancy=subsystem.own_redundancy,
        votes=subsystem.votes or None,
        own_vote=subsystem.own_vote,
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
    entries = _entries(name=part.name, channel=part.channel, part_number=part.part_number)
    entries += _number_entries(part, fields.COMPONENT_FIELDS)
    entries += _entries(rate_unit=None if part.rate_unit == "per_hour" else part.rate_unit)
    for field, amounts in ((fields.USE, part.use), (fields.TEST_USE, part.test_use)):
        if amounts or field is fields.USE:
            uses = (f"{_json(name)}: {_json(amount, field)}" for name, amount in amounts.items())
            entries.append(f'"{field.key}": {_object(uses)}')
    return _object([*entries, *_entries(notes=part.notes)])


def _number_entries(record: object, wanted: Iterable[Field]) -> list[str]:
    given = ((each, getattr(record, each.key)) for each in wanted)
    return [f'"{each.key}": {_json(value, each)}' for each, value in given if value is not None]


def _entries(**values: object) -> list[str]:
    return [f'"{key}": {_json(value)}' for key, value in values.items() if value not in (None, "")]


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
