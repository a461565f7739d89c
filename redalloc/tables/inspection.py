"""All that is known of a table's reading, as the JSON and the text of `redalloc inspect`."""

import textwrap
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

from redalloc.errors import safe_text
from redalloc.problem.definition import Problem
from redalloc.tables.meaning.headers import IGNORE, MEANINGS, UNSURE
from redalloc.tables.meaning.layout import Column, Layout
from redalloc.tables.outcomes import Outcome, outcome_of, outcomes
from redalloc.tables.recipes import Step, args_of, flags_text, steps_of
from redalloc.tables.steps.ranges import extent
from redalloc.tables.table import Reading, Table
from redalloc.text.preview import preview

_SAMPLES, _MOST_LINES, _WIDEST = 3, 30, 40


def inspection(
    table: Table | None,
    reading: Reading | None,
    problem: Problem | None,
    notes: list[str],
    changed: Callable[[Problem], Problem],
) -> dict[str, Any]:
    """A project has no table, and a table with open questions no problem. `changed` adds what the flags say."""
    found: dict[str, Any] = {"steps": [], "columns": [], "questions": [], "notes": notes, "error": None, "system": None}
    if table and reading:
        layout = reading.layout
        figures = {id(answer): outcome for _, answer, outcome in outcomes(table, reading, changed)}
        found["steps"] = [
            {"text": step.text, "args": step.args, "guessed": guessed} for step, guessed in all_steps(layout)
        ]
        found["columns"] = [_column(layout, each) for each in layout.columns if each.header or samples(layout, each)]
        for question in reading.questions:
            answers = [
                {"label": each.label, "args": args_of(each.steps), **_figure(figures.get(id(each)))}
                for each in question.answers
            ]
            column = None if question.column is None else layout.columns[question.column].letter
            found["questions"].append({"text": question.text, "column": column, "answers": answers})
        found |= {"error": reading.error or None, "meanings": list(MEANINGS)}
    elif problem and problem.source:
        found["steps"] = [{"text": s.text, "args": s.args, "guessed": False} for s in steps_of(problem.source.recipe)]
        found["notes"] = [f"The project was read from {problem.source.path}.", *problem.source.notes]
    if problem:
        shown = preview(problem)
        depths: dict[int | None, int] = {None: -1}
        lines = []
        for at, line in enumerate(shown.tree.lines):
            depths[at] = depths[line.parent] + 1
            lines.append({"depth": depths[at], **dict(zip(("name", "rules", "data", "uses"), line.cells, strict=True))})
        found["system"] = {"size": shown.size, "faults": shown.faults, "lines": lines, **_figure(outcome_of(problem))}
        found["system"]["data"] = shown.tree.titles[2]
    return found


def all_steps(layout: Layout) -> Iterator[tuple[Step, bool]]:
    """The recipe's steps and the importer's own, each with whether it was guessed."""
    said, guessed = set(steps_of(layout.recipe)), layout.drafted
    if not layout.recipe.sheet and layout.sheet.name:
        yield Step("sheet", layout.sheet.name), True
    if not (layout.recipe.range or layout.recipe.transpose):
        yield Step("range", str(extent(layout.sheet, layout.header))), True
    yield from ((step, step not in said) for step in steps_of(layout.recipe.then(guessed)))


def samples(layout: Layout, column: Column, most: int = _SAMPLES) -> list[str]:
    """Some of the column's different cells, from its top."""
    filled = filter(None, (row.at(column.at) for row in layout.parts or layout.body))
    return list(dict.fromkeys(safe_text(str(each)[:_WIDEST], one_line=True) for each in islice(filled, 30)))[:most]


def _column(layout: Layout, column: Column) -> dict[str, Any]:
    role, unit = column.final_role, column.meaning.unit
    return {
        "letter": column.letter,
        "header": column.header,
        "meaning": None if role in (UNSURE, "") else role,
        "unit": "" if role == IGNORE else unit,
        "guessed": not column.chosen,
        "reason": column.reason,
        "cells": samples(layout, column),
    }


def _figure(outcome: Outcome | None) -> dict[str, Any]:
    return {"figure": outcome and outcome.text, "unreliability": outcome and outcome.unreliability}


def inspection_text(found: dict[str, Any]) -> str:
    steps = [(each["text"], flags_text(each["args"]), "guessed" * each["guessed"]) for each in found["steps"]]
    columns = [(e["letter"], e["header"], _meaning_text(e), ", ".join(e["cells"])) for e in found["columns"]]
    sections = {"Steps": _aligned(steps), "Columns": _aligned(columns), "Notes": found["notes"]}
    if system := found["system"]:
        lines = [("  " * e["depth"] + e["name"], e["rules"], e["data"], e["uses"]) for e in system["lines"]]
        more = [f"... and {len(lines) - _MOST_LINES:,} more lines."] * (len(lines) > _MOST_LINES)
        tree = _aligned([("Name", "Rules", system["data"], "Uses"), *lines[:_MOST_LINES]])
        sections["System"] = [
            *tree,
            *more,
            system["size"],
            *system["faults"][:10],
            f"As it stands: {system['figure']}.",
        ]
    for number, question in enumerate(found["questions"], 1):
        answers = sections[f"Question {number}"] = [question["text"]]
        for each in question["answers"]:
            answers += [
                f"- {': '.join(filter(None, (each['label'], each['figure'])))}",
                f"    {flags_text(each['args'])}",
            ]
    if any(each["column"] for each in found["questions"]):
        sections["Other answers"] = [
            'Any column can be given any meaning, with a unit in brackets: --column "HEADER=MEANING". They are:',
            *textwrap.wrap(", ".join(found["meanings"]) + ".", 110),
            'A column can also be worked out from others: --derive "MTTR (h)=1/[Repair rate]".',
        ]
    return "\n\n".join("\n  ".join([title, *lines]) for title, lines in sections.items() if lines)


def _meaning_text(column: dict[str, Any]) -> str:
    role = column["meaning"]
    label = "?" if role is None else "left out" if role == IGNORE else MEANINGS.get(role, role.replace("_", " "))
    return label + f" ({column['unit']})" * bool(column["unit"] and role)


def _aligned(rows: list[Any]) -> list[str]:
    rows = [[safe_text(cell, one_line=True) for cell in row] for row in rows]
    widths = [min(max(map(len, column)), 2 * _WIDEST) for column in zip(*rows, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows]
