"""What a spreadsheet makes of an exported text file."""

import shutil
import subprocess
from decimal import Decimal

import openpyxl
import pytest

from redalloc.tables.export.spreadsheet import write_sheets

LOOKALIKES = [
    *["1/2", "12:30", "TRUE", "false", "WAHR", "3-4", "1.2.3", "2024-01-05", "2024-01-05T10:00", "MAR1", "Sept 2"],
    *["1. Mai", "5 PM", "5 p", "1 1/2", "007", "1E5", "5%", "(5)", "$5", "1,5", "#N/A", "#DIV/0!", "3月4日"],
]
PLAIN = ["Pump 1", "Decoder 2", "May", "A1", "T1", "E5", "P-101", "5A", "True north", "#3 fan", "[1]", "1; 2"]


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
def test_only_names_that_look_like_values_are_marked(suffix, tmp_path):
    write_sheets(path := tmp_path / f"out{suffix}", {"Design": [[name] for name in LOOKALIKES + PLAIN]})
    lines = [line.strip('"') for line in path.read_text("utf-8-sig").splitlines()]
    assert lines == [f"'{name}" for name in LOOKALIKES] + PLAIN


def test_a_decimal_comma_changes_numbers_and_no_text(tmp_path):
    write_sheets(tmp_path / "out.csv", {"Design": [["No. 1; a", 6, 1.5e-7, Decimal("1.200"), Decimal("2.5")]]}, ",")
    assert (tmp_path / "out.csv").read_text("utf-8-sig") == '"No. 1; a";6;1,5e-07;1,2000;2,5\n'


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize(("mark", "separator", "language"), [(".", ",", 1033), (",", ";", 1031)], ids=["en", "de"])
def test_libreoffice_takes_names_as_text_and_numbers_as_numbers(mark, separator, language, tmp_path):
    write_sheets(tmp_path / "out.csv", {"Design": [[name, 1.5e-7, Decimal("1.200")] for name in LOOKALIKES]}, mark)
    options = f"--infilter=CSV:{ord(separator)},34,76,1,,{language},false,true"  # The last detects dates and the like.
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", options, "--convert-to", "xlsx", "out.csv"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    rows = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert [(name.removeprefix("'"), *numbers) for name, *numbers in rows] == [(n, 1.5e-7, 1.2) for n in LOOKALIKES]
