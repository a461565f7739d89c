"""A problem's answer in the forms that the terminal, the window and the workbook give it."""

from redalloc.analyses.answer import Settings, answer
from redalloc.analyses.review import review_of
from redalloc.tables.export.results import result_sheets
from redalloc.text.design import design_columns


def cells(grid):
    return {column.title: [column.cell(row) for row in range(grid.rows)] for column in grid.columns}


def design_cells(problem):
    columns = design_columns(answer(problem, Settings()))
    return cells(columns.grid(columns.today, columns.design, columns.figures, columns.phases, columns.uses))


def sheets_of(problem):
    return result_sheets(review_of(answer(problem, Settings()), Settings()))
