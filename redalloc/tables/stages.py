"""The order in which a table is understood: the recipe's steps, then its columns, then its rows, then the checks."""

from collections.abc import Callable, Iterable

from redalloc.errors import FileError
from redalloc.limits import MAX_BLOCKS, MAX_SUBSYSTEMS
from redalloc.tables.cells.sheet import Sheet
from redalloc.tables.meaning import headers
from redalloc.tables.meaning.blocks import claim_columns, set_aside_blocks
from redalloc.tables.meaning.details import claim_details
from redalloc.tables.meaning.evidence import claim_failure_data, settle_columns
from redalloc.tables.meaning.figures import Figures
from redalloc.tables.meaning.headers import FAILURE_ROLES
from redalloc.tables.meaning.items import find_items
from redalloc.tables.meaning.layout import Layout
from redalloc.tables.meaning.leftovers import ask_about_leftovers, settle_ranges
from redalloc.tables.meaning.names import choose_names, name_resources
from redalloc.tables.meaning.outline import Indents
from redalloc.tables.meaning.products import drop_products
from redalloc.tables.meaning.quantities import ask_about_quantities
from redalloc.tables.meaning.questions import ask_about_columns
from redalloc.tables.meaning.refusals import TOO_MANY_SUBSYSTEMS
from redalloc.tables.meaning.restatements import settle_restatements
from redalloc.tables.meaning.rows import set_aside_sums, sort_rows
from redalloc.tables.meaning.safety import settle_safety
from redalloc.tables.meaning.told import apply_meanings
from redalloc.tables.meaning.totals import check_totals, notice_line_totals
from redalloc.tables.steps import conversions, derived_columns, filters, joins, stacking, suggestions

_REMARKS = 400  # Rows that may turn out to be no parts, before a table is sure to have too many.


def lay_out(layout: Layout, opener: joins.Opener, others: Callable[[], Iterable[Sheet]], indents: Indents) -> None:
    """Fills in the layout, and stops after the first stage that raises a question.

    `opener` gives a sheet or a file that the recipe names, and `others` the workbook's other sheets.
    """
    suggestions.ask_about_transposing(layout)
    if not layout.questions:
        suggestions.ask_about_join(layout, others())
    if not layout.questions:
        _reshape(layout, opener)
    _sort_rows(layout)
    joins.read_settings(layout, opener)
    filters.keep_matching(layout)
    joins.ask_about_unmatched(layout)
    if not layout.questions:
        derived_columns.check_derived_cells(layout)
    # Rows that are left out are no evidence of what a column holds, but they may head an assembly.
    skipped = [row for row in layout.parts if row.number in layout.skipped]
    layout.parts = [row for row in layout.parts if row.number not in layout.skipped] or layout.parts
    is_asked = bool(layout.questions)
    _settle_columns(layout)
    if is_asked:
        del layout.questions[1:]
        return
    figures = Figures(layout)
    drop_products(layout, figures)
    settle_restatements(layout, figures)
    ask_about_columns(layout, figures)
    ask_about_quantities(layout, figures)
    if not layout.with_role(*FAILURE_ROLES):
        return
    suggestions.ask_about_budgets(layout, others())
    suggestions.notice_other_lists(layout, others())
    ask_about_leftovers(layout, figures)
    if not layout.questions:
        kept = (row for row in layout.parts if row.number not in layout.skipped)
        rows = layout.parts = sorted([*kept, *skipped], key=lambda row: row.number)
        find_items(layout, figures, indents)
        if not layout.questions:
            check_totals(layout, figures, rows)
    notice_line_totals(layout, figures)


def _reshape(layout: Layout, opener: joins.Opener) -> None:
    stacking.stack(layout)
    joins.join(layout, opener)
    derived_columns.derive(layout)
    apply_meanings(layout)
    for column in layout.with_role(headers.SUBSYSTEM)[:1] or layout.with_role(headers.NAME)[:1]:
        names = {row.at(column.at) for row in layout.body if row.number not in layout.skipped}
        if len(names) > MAX_SUBSYSTEMS + MAX_BLOCKS + _REMARKS and not layout.recipe.where:  # It spares a long wait.
            raise FileError(f"{layout.sheet.place}: {TOO_MANY_SUBSYSTEMS}")
    conversions.draft_conversions(layout)


def _sort_rows(layout: Layout) -> None:
    """Failure data tells parts from other rows, but the rows show which columns are failure data."""
    if not layout.with_role(*FAILURE_ROLES):
        claim_failure_data(layout)
    failure = [each.at for each in layout.with_role(*FAILURE_ROLES)]
    sort_rows(layout)
    claim_details(layout)
    claim_failure_data(layout)
    if failure != [each.at for each in layout.with_role(*FAILURE_ROLES)]:
        sort_rows(layout)


def _settle_columns(layout: Layout) -> None:
    claim_columns(layout)
    choose_names(layout, settle_columns(layout))
    derived_columns.replace_sources(layout)
    name_resources(layout)
    set_aside_blocks(layout)
    settle_ranges(layout)
    set_aside_sums(layout)
    settle_safety(layout)
