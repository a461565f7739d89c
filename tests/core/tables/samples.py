"""Small tables, written here as people would save them."""

import io

import openpyxl
import pytest

from redalloc import FileError, Problem
from redalloc.problem.source import Recipe
from redalloc.tables.outcomes import problem_of
from redalloc.tables.table import Table

PAPER_ROWS = [
    ["Subsystem", "Failure probability", "Cost", "Count"],
    ["Sensor", 0.2, 1.2, 1],
    ["Controller", 0.3, 2.3, 1],
    ["Valve", 0.25, 3.4, 1],
    ["Pump", 0.15, 4.5, 1],
    ["Budget", None, 56, 30],
]
PAPER = Problem.from_arrays(
    [0.2, 0.3, 0.25, 0.15],
    {"Cost": [1.2, 2.3, 3.4, 4.5], "Count": [1, 1, 1, 1]},
    {"Cost": 56, "Count": 30},
    names=["Sensor", "Controller", "Valve", "Pump"],
)


def as_text(rows=PAPER_ROWS, separator=",", end="\n"):
    return "".join(separator.join("" if cell is None else str(cell) for cell in row) + end for row in rows)


def as_workbook(sheets, change=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def read(data, note=lambda _: None, **choices):
    """In text, " / " ends a row."""
    table = Table(data.replace(" / ", "\n").encode() if isinstance(data, str) else data, "parts")
    reading = table.read(Recipe(**choices))
    problem = problem_of(reading)
    for each in reading.notes:
        note(each)
    return problem


def notes(data, **choices):
    heard = []
    read(data, heard.append, **choices)
    return " ".join(heard)


def refusal(data, **choices):
    with pytest.raises(FileError) as caught:
        read(data, **choices)
    return str(caught.value)


def first_part(problem):
    return problem.subsystems[0].components[0]


def names(problem):
    return [subsystem.name for subsystem in problem.subsystems]


def uses(problem, resource="Cost"):
    return [part.use.get(resource) for subsystem in problem.subsystems for part in subsystem.components]


def budgets(problem):
    return {resource.name: resource.budget for resource in problem.resources}
