"""A problem's answer in the forms that the terminal, the window and the workbook give it."""

from redalloc import Component, Goal, Problem, Resource, Subsystem
from redalloc.analyses.answer import Settings, answer
from redalloc.analyses.review import review_of
from redalloc.problem.scenarios.definition import Change, Scenario
from redalloc.tables.export.results import result_sheets
from redalloc.text.design import design_columns


def cells(grid):
    return {column.title: [column.cell(row) for row in range(grid.rows)] for column in grid.columns}


def design_cells(problem):
    columns = design_columns(answer(problem, Settings()))
    return cells(columns.grid(*columns[2:]))


def sheets_of(problem):
    return result_sheets(review_of(answer(problem, Settings()), Settings()))


def station():
    """A plant with today's design, which misses the target, and two scenarios."""

    def row(name, mtbf, mttr, cost, today, **rules):
        return Subsystem(name, [Component(mtbf=mtbf, mttr=mttr, use={"Cost": cost}, own_count=today)], **rules)

    rows = [
        row("Pump", 3000, 24, 9, 2, required=2, max=4),
        row("Generator", 8000, 12, 120, 1, redundancy="cold_standby"),
        row("Computer", 90_000, 6, 14, 3),
        row("Radio", 7000, 8, 22, None),
    ]
    vendor = Change("component", "Radio", {"mtbf": 40_000, "use": {"Cost": 30}}, component="Type 1")
    tight = [Change("goal", action="remove"), Change("resource", "Cost", {"budget": 230})]
    scenarios = [Scenario("Vendor B", [vendor]), Scenario("Tight budget", tight)]
    return Problem(rows, [Resource("Cost", unit="k$")], goal=Goal("Cost", 0.999), title="Station", scenarios=scenarios)
