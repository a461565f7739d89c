"""OpenDocument spreadsheets."""

import io
import zipfile

import pytest

from redalloc.tables.cells.workbook import Workbook
from tests.core.tables.samples import PAPER, PAPER_ROWS, read, refusal, uses

SPACES = {"office": "office", "table": "table", "text": "text", "style": "style", "number": "datastyle"}
BLANK = '<table:table-cell table:number-columns-repeated="1000000"/>'
DIGITS = "<number:number/>"


def cell(value, more="", kind="float"):
    if value is None:
        return "<table:table-cell/>"
    if not isinstance(value, str):
        return f'<table:table-cell office:value-type="{kind}" office:value="{value}" {more}/>'
    if value.startswith("<table:"):
        return value
    return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'


def row(*cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{"".join(map(cell, cells))}</table:table-row>'


def table(*rows, more='table:name="Parts"'):
    return f"<table:table {more}>{''.join(rows)}</table:table>"


def document(body, styles="", prolog=""):
    spaces = " ".join(f'xmlns:{a}="urn:oasis:names:tc:opendocument:xmlns:{b}:1.0"' for a, b in SPACES.items())
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(
            "content.xml",
            f"{prolog}<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body></office:document-content>",
        )
    return stream.getvalue()


def texts(body, styles=""):
    rows = Workbook(document(body, styles), "parts").sheet("Parts").rows
    return {each.number: [str(cell) for cell in each.cells] for each in rows}


def test_the_visible_sheet_is_read_and_empty_repeats_cost_nothing():
    hidden = '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
    old = table(*(row(*each) for each in PAPER_ROWS[:2]), more='table:name="Old" table:style-name="h"')
    parts = table(*(row(*each, BLANK) for each in PAPER_ROWS), row(BLANK, times=10**12))
    assert read(document(old + parts, hidden)) == PAPER


def test_repeats_keep_their_places():
    body = table(row(BLANK, times=1_000_000), row(None, cell(7, 'table:number-columns-repeated="2"'), "x", times=2))
    assert texts(body) == {1_000_001: ["", "7", "7", "x"], 1_000_002: ["", "7", "7", "x"]}


def test_merged_cells_hold_for_all_their_rows():
    covered = '<table:covered-table-cell office:value-type="float" office:value="99"/>'
    rows = row("Name", "q", "Cost"), row("A", 0.1, cell(7, 'table:number-rows-spanned="2"')), row("B", 0.2, covered)
    assert uses(read(document(table(*rows)))) == [7, 7]


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (cell(0.025, kind="percentage"), "2.5%"),
        (cell(850, 'office:currency="EUR"', "currency"), "EUR 850"),
        ('<table:table-cell office:value-type="time" office:time-value="PT36H30M00S"/>', "36.5 h"),
        ('<table:table-cell office:value-type="date" office:date-value="2024-02-01"/>', "2024-02-01"),
        ('<table:table-cell office:value-type="boolean" office:boolean-value="true"/>', "True"),
        ('<table:table-cell table:formula="of:=1+1"/>', "=1+1"),
        ('A<text:s text:c="999999999"/><text:span>B</text:span>C</text:p><text:p>D', "A BC D"),
        ("</text:p><office:annotation><text:p>Check</text:p></office:annotation><text:p>Pump", "Pump"),
    ],
)
def test_kinds_of_cell(written, text):
    assert texts(table(row(written))) == {1: [text]}


@pytest.mark.parametrize(
    ("kind", "parts", "text"),
    [
        ("number", DIGITS + "<number:text> years</number:text>", "1500 years"),
        ("number", DIGITS + "<number:text>%</number:text>", "1500%"),
        ("percentage", DIGITS + "<number:text> %</number:text>", "150000%"),
        ("currency", "<number:currency-symbol>$</number:currency-symbol>" + DIGITS, "$1500"),
        ("number", '<number:number number:display-factor="1000"/><number:text>t</number:text>', "1.5 t"),
        ("number", DIGITS + '<style:map style:condition="value()&gt;=0" style:apply-style-name="kg"/>', "1500 kg"),
    ],
)
def test_a_format_comes_from_the_cell_its_parent_style_or_its_column(kind, parts, text):
    styles = (
        f'<number:number-style style:name="kg">{DIGITS}<number:text>kg</number:text></number:number-style>'
        f'<number:{kind}-style style:name="n">{parts}</number:{kind}-style>'
        '<style:style style:name="a" style:family="table-cell" style:data-style-name="n"/>'
        '<style:style style:name="b" style:family="table-cell" style:parent-style-name="a"/>'
    )
    columns = '<table:table-column/><table:table-column table:default-cell-style-name="a"/>'
    cells = row(cell(1500, 'table:number-columns-repeated="3"'), cell(1500, 'table:style-name="b"'))
    assert texts(table(columns, cells), styles) == {1: ["1500", text, "1500", text]}


@pytest.mark.parametrize(
    ("rows", "prolog", "words"),
    [
        (row("x", times=10**12), "", "limit of 200,000 rows"),
        (row(cell(1, 'table:number-columns-repeated="1000000000000"')), "", "limit of 3,000,000 cells"),
        (row(BLANK, "x", times=9), "", "limit of 3,000,000 cells"),
        (row("x", times=-1), "", "damaged"),
        ("<table:table-row>", "", "damaged"),
        (row("&b;"), '<!DOCTYPE a [<!ENTITY b "c">]>', "damaged"),
    ],
)
def test_what_is_too_large_or_damaged_is_refused(rows, prolog, words):
    assert words in refusal(document(table(rows), prolog=prolog))
