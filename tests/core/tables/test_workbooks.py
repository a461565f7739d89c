import datetime
import io
import struct
import tempfile
import tracemalloc
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

import redalloc
from redalloc import Problem, load, save
from redalloc.tables.cells import open_xml, workbook
from tests.core.tables.samples import PAPER, PAPER_ROWS, as_workbook, first_part, names, notes, read, refusal, uses
from tests.core.tables.test_field_kinds import repacked

# The paper's example on a second sheet, with per cent formats, dates, and one Count merged over four rows.
OLD_FORMAT = Path(__file__).with_name("old-format.xls")


def paper(**cells):
    def change(book):
        for place, value in cells.items():
            book["Parts"][place] = value

    return as_workbook({"Parts": PAPER_ROWS}, change)


def rewritten(data, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as before, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as after:
        assert any(old in before.read(name) for name in before.namelist())
        for name in before.namelist():
            after.writestr(name, before.read(name).replace(old, new))
    return stream.getvalue()


def test_the_sheet_with_failure_data_is_chosen_and_named():
    sheets = {"Empty": [], "Old": PAPER_ROWS[:2], "Cover": [["Cooling loop"], ["Rev", "B"]], "Parts": PAPER_ROWS}
    data = as_workbook(sheets, lambda book: setattr(book["Old"], "sheet_state", "hidden"))
    assert read(data) == PAPER
    assert 'Read the sheet "Parts", not "Empty", "Cover" and "Old" (--sheet)' in notes(data)
    assert len(read(data, sheet="old").subsystems) == 1
    assert "It has: Empty, Cover, Parts, Old" in refusal(data, sheet="New")


def test_the_old_format():
    assert read(OLD_FORMAT.read_bytes()) == PAPER


@pytest.mark.parametrize(("value", "style"), [(0.8, "0%"), (80, "General"), (80, '0"%"'), ("80%", "@")])
def test_per_cent_is_applied_once(value, style):
    sheets = {"Parts": [["Name", "Reliability (%)"], ["A", value]]}
    data = as_workbook(sheets, lambda book: setattr(book["Parts"]["B2"], "number_format", style))
    assert str(first_part(read(data)).reliability.normalize()) == "0.8"


def test_binary_noise_text_numbers_and_wrong_dimensions():
    assert read(rewritten(paper(B3=0.1 + 0.2, C2=" 1,2"), b'ref="A1:D6"', b'ref="A1"')) == PAPER


def test_merged_cells_hold_for_all_their_rows():
    def merge(book):
        for cells in ("A1:C1", "A3:A4", "C3:C4"):
            book["Parts"].merge_cells(cells)

    data = as_workbook({"Parts": [["Loop"], ["Name", "q", "Cost"], ["Pump", 0.1, 7], [None, 0.2]]}, merge)
    assert "--rows modes" in refusal(data)  # One name and one cost over two rows is how modes are written.
    problem = read(data, rows="alternatives")
    assert (problem.title, len(problem.subsystems), uses(problem)) == ("Loop", 1, [7, 7])


def test_a_formula_counts_only_if_it_was_worked_out():
    data = paper(C2="=0.6*2")
    assert read(rewritten(data, b"</f><v />", b"</f><v>1.2</v>")) == PAPER
    placeholder = rewritten(data, b"</f><v />", b"</f><v>0</v>")
    for unsaved in (data, placeholder):
        assert 'row 2, column C ("Cost"): the formula "=0.6*2" has no saved value' in refusal(unsaved)
    assert uses(read(rewritten(placeholder, b'fullCalcOnLoad="1"', b"")))[0] == 0


@pytest.mark.parametrize("value", ["#DIV/0!", datetime.date(2024, 2, 1), True])
def test_a_cell_that_is_no_number_is_named_by_sheet_row_and_column(value):
    assert refusal(paper(C3=value)).startswith('parts, sheet "Parts", row 3, column C ("Cost"): ')


def test_damaged_workbooks():
    entities = rewritten(paper(), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet')
    for data in (paper()[:900], OLD_FORMAT.read_bytes()[:900], rewritten(paper(), b"</row>", b""), entities):
        assert "Save it again as .xlsx or .csv" in refusal(data)


@pytest.mark.parametrize(("declared", "words"), [(None, "once unzipped, is larger than"), (1000, "damaged")])
def test_an_archive_that_inflates_is_refused_before_it_fills_memory(declared, words):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", bytes(51_000_000))
    data = bytearray(stream.getvalue())
    if declared:
        struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, declared)
    tracemalloc.start()
    try:
        message, (_, peak) = refusal(bytes(data)), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert words in message
    assert peak < 10_000_000


def test_a_sparse_sheet_counts_towards_the_limit(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_TABLE_CELLS", 1000)
    assert "cells. Keep only the parts list" in refusal(paper(A9000="x"))


def strict(data):
    for part in (b"spreadsheetml/", b"officeDocument/"):
        data = rewritten(data, b"schemas.openxmlformats.org/" + part + b"2006/", b"purl.oclc.org/ooxml/" + part)
    return rewritten(data, b"<workbook ", b'<workbook conformance="strict" ')


def test_strict_open_xml():
    assert read(strict(paper())) == PAPER
    assert "has no saved value" in refusal(strict(paper(C2="=0.6*2")))


def test_a_strict_workbook_spells_out_its_durations():
    sheets = {"Parts": [["Name", "MTBF", "MTTR"], ["A", 900, 0.1875]]}
    data = as_workbook(sheets, lambda book: setattr(book["Parts"]["C2"], "number_format", "[h]:mm"))
    spelled = strict(rewritten(data, b't="n"><v>0.1875', b't="d"><v>04:30:00'))
    assert read(spelled) == read(data) == read("Name,MTBF,MTTR / A,900,4.5")


def with_shared_name(text):
    """A workbook whose first name is in the table of shared text, where Excel keeps it."""
    data = rewritten(paper(), b't="inlineStr"><is><t>Sensor</t></is>', b't="s"><v>0</v>')
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    stream = io.BytesIO(rewritten(data, b"</Types>", entry.encode()))
    with zipfile.ZipFile(stream, "a") as archive:
        space = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        archive.writestr("xl/sharedStrings.xml", f'<sst xmlns="{space}"><si><t>{text}</t></si></sst>')
    return stream.getvalue()


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Main_x000D_\npump", "Main pump"),
        ("A_x0009_B_x000a_C", "A B C"),
        ("_x005F_x000D_", "_x000D_"),
        ("_x005F_x005F_", "_x005F_"),
        ("box005F_1", "box005F_1"),
        ("_xD83D__xDE00_ _xD83D_", "\U0001f600 \ufffd"),
        ("_x00G1_", "_x00G1_"),
    ],
)
def test_escaped_characters(written, name):
    assert names(read(paper(A2=written)))[0] == names(read(with_shared_name(written)))[0] == name


def test_escapes_in_headers_and_sheet_names():
    assert read(paper(B1="Failure_x000D_\nprobability")) == PAPER
    assert read(as_workbook({"A_x0020_B": PAPER_ROWS}), sheet="A B") == PAPER


def test_an_export_keeps_a_name_that_looks_like_an_escape(tmp_path):
    problem = Problem.from_arrays([0.1, 0.2], {"Cost": [1, 2]}, {"Cost": 9}, names=["A_x0041_", "_x005F_x000D_"])
    save(problem, tmp_path / "parts.xlsx")
    assert load(tmp_path / "parts.xlsx") == problem


def test_a_binary_workbook_is_named_with_its_remedy():
    data = repacked(as_workbook({"Parts": PAPER_ROWS}), lambda name: name.replace("workbook.xml", "workbook.bin"))
    assert "(.xlsb). Open it in Excel, and save it as .xlsx" in refusal(data)


@pytest.mark.parametrize("code", [27, 31, 55, 58])
def test_a_date_in_a_built_in_east_asian_format_is_no_number(code):
    def dated(book):
        book["Parts"]["B2"].number_format = "mm-dd-yy"

    data = as_workbook({"Parts": [["Name", "MTBF"], ["A", 45000], ["B", 900]]}, dated)
    data = repacked(data, change=lambda part: part.replace(b'numFmtId="14"', b'numFmtId="%d"' % code))
    assert '"2023-03-15 00:00:00" is not a number' in refusal(data)


def test_text_that_looks_like_an_escape_is_exported_escaped(tmp_path):
    problem = replace(PAPER, title="Cap_x1000_")
    redalloc.save(problem, path := tmp_path / "out.xlsx")
    with zipfile.ZipFile(path) as archive:
        assert any(b"Cap_x005F_x1000_" in archive.read(each) for each in archive.namelist())
    assert redalloc.load(path) == problem


@pytest.mark.parametrize("others", [{}, {"Notes": [["x"]]}])
def test_a_sheet_past_the_row_limit_is_refused_before_it_is_parsed(others, monkeypatch):
    data = as_workbook({"Parts": PAPER_ROWS, **others})
    monkeypatch.setattr(open_xml, "MAX_TABLE_ROWS", 5)
    assert "more than the limit of 200,000 rows" in refusal(data)


def test_a_workbook_is_written_without_a_temporary_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    redalloc.save(PAPER, tmp_path / "out.xlsx")
    assert redalloc.load(tmp_path / "out.xlsx") == PAPER
