"""Encodings, separators, line ends and quotes."""

import pytest

from redalloc.tables.cells import delimited, sheet
from tests.core.tables.samples import PAPER, PAPER_ROWS, as_text, names, notes, read, refusal, uses


@pytest.fixture(autouse=True)
def _no_local_code_page(monkeypatch):
    monkeypatch.setattr(delimited.locale, "getencoding", lambda: "UTF-8")


def with_names(*names):
    return "Subsystem,q\n" + "".join(f"{name},0.1\n" for name in names)


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", "])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n", "\n\n"])
def test_any_separator_and_line_end(separator, end):
    assert read(as_text(PAPER_ROWS, separator, end).encode()) == PAPER


@pytest.mark.parametrize(
    "text",
    [
        "sep=:\r\n" + as_text(separator=":"),
        '"sep=;";;;\n' + as_text(separator=";"),
        "\ufeff\ufeff" + as_text() + "\x1a",
        as_text().rstrip(),
        as_text(end=",,,\n") + ",,,,,,\n" * 50,
        as_text().replace("Valve", "\u200b Val\0ve\xa0").replace("1.2", '="1.2"').replace("2.3", "'2.3"),
        as_text([[f'"{cell or ""}"' for cell in row] for row in PAPER_ROWS]),
        as_text([["", *row, ""] for row in [PAPER_ROWS[0], ["---"] * 4, *PAPER_ROWS[1:]]], " | "),
        as_text([*PAPER_ROWS[:3], PAPER_ROWS[0], *PAPER_ROWS[3:]]),
    ],
)
def test_what_programs_add_when_they_save(text):
    assert read(text) == PAPER


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_note(encoding):
    data = with_names("Kühler", "水泵").encode(encoding)
    assert (names(read(data)), notes(data)) == (["Kühler", "水泵"], "")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1252", ["Größe", "Ölpumpe"]),
        ("cp1250", ["Pompa główna", "Zawór"]),
        ("cp1251", ["Насос", "Клапан"]),
        ("cp932", ["ポンプ", "弁"]),
        ("mac_roman", ["Contrôleur", "Débit"]),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_told(encoding, words):
    data = with_names(*words).encode(encoding)
    assert names(read(data)) == words
    assert delimited.LEGACY_ENCODINGS[encoding] in notes(data)
    assert notes(data, encoding=encoding) == ""


def test_an_accent_stored_apart_names_the_same_subsystem():
    assert names(read(with_names("Kühler", "Ku\u0308hler"), rows="alternatives")) == ["Kühler"]


def test_this_computers_code_page_comes_first(monkeypatch):
    monkeypatch.setattr(delimited.locale, "getencoding", lambda: "cp936")
    assert names(read(with_names("水泵", "阀门").encode("gbk"))) == ["水泵", "阀门"]


def test_one_stray_byte_does_not_spoil_a_utf8_file():
    data = with_names("Kühlgebläse", "Contrôleur à eau").encode() + b"D\xe9bit,0.1\n"
    assert names(read(data)) == ["Kühlgebläse", "Contrôleur à eau", "Débit"]
    assert "Line 4" in notes(data)


@pytest.mark.parametrize(
    ("data", "choices", "words"),
    [
        (b"", {}, "is empty"),
        (b"%PDF" + bytes(range(256)) * 9, {}, "nor an Excel workbook"),
        ("<html><table><tr><td>Subsystem</td></tr></table>", {}, "web page"),
        ("Subsystem   q / A   0.2", {}, "only one column"),
        (as_text(), {"encoding": "klingon"}, "no encoding"),
        (as_text(), {"encoding": "hex"}, "no encoding"),
        (with_names("Kühler").encode("cp1252"), {"encoding": "utf-8"}, "line 2"),
        (as_text().replace("Controller", '"Controller'), {}, "row 3: a quote opens here"),
        ("Subsystem,q,Cost / A,0.2,1,200 / B,0.3,950", {}, "row 2: has more cells"),
        ("Subsystem,q,Cost / A,0.2,200 / Budget,,56,000", {}, "row 3: has more cells"),
        ("Subsystem,q,Cost,Notes / A,0.2,1,200,new / B,0.3,950,", {}, "row 2: has more cells"),
    ],
)
def test_text_that_cannot_be_read_says_why(data, choices, words):
    assert words in refusal(data, **choices)


def test_quoted_cells_hold_separators_quotes_and_line_breaks():
    problem = read('Subsystem,q,Cost\n"Pump, 2"" inlet",0.1,"1,200.50"\n"Main\nvalve",0.2,3\n')
    assert (names(problem), uses(problem)) == (['Pump, 2" inlet', "Main valve"], [1200.5, 3])


@pytest.mark.parametrize("filler", ["," * 401, "\n" * 401, "a,b\n" * 60])
def test_too_many_cells_are_refused(filler, monkeypatch):
    for module in (sheet, delimited):
        monkeypatch.setattr(module, "MAX_TABLE_CELLS", 100)
    assert "limit of 100 cells" in refusal(as_text() + filler)


def test_too_many_rows_are_refused(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_TABLE_ROWS", 3)
    assert len(read(with_names("A", "B")).subsystems) == 2
    assert "limit of 3 rows" in refusal(with_names("A", "B", "C"))


CODE_PAGES = {
    874: "ปั๊มน้ำ",
    932: "ポンプ①",
    936: "水泵",
    949: "펌프똠",
    950: "恒溫器€",  # Big5 has neither the first nor the last.
    1250: "Zawór główny",
    1251: "Насос",
    1252: "Kühler",
    1253: "Αντλία",
    1254: "Soğutucu",
    1255: "משאבה",
    1256: "مضخة",
    1257: "Sūknis",
    1258: "Bơm",
}


@pytest.mark.parametrize(("page", "word"), CODE_PAGES.items())
def test_every_windows_code_page_is_offered_and_is_the_default_on_its_own_computers(page, word, monkeypatch):
    data = with_names(word).encode(f"cp{page}")
    (offered,) = (name for name, label in delimited.LEGACY_ENCODINGS.items() if f"Windows-{page}" in label)
    for name in (offered, f"cp{page}", f"Windows-{page}", str(page)):
        assert names(read(data, encoding=name)) == [word]
    monkeypatch.setattr(delimited.locale, "getencoding", lambda: f"cp{page}")
    assert names(read(data)) == [word]
    assert f"Windows-{page}" in notes(data)


@pytest.mark.parametrize(
    ("local", "written", "word"),
    [
        ("cp1258", b"Nhi\xea\xf2t", "Nhiệt"),
        ("cp1258", b"'Nhi\xea\xf2t", "Nhiệt"),
        ("cp936", b"\xcb\xae\x80", "水€"),
        ("cp1255", b"\xe5\xca", "\u05d5\u05ba"),
        ("TIS-620", b"\xbb\xd1\xea\xc1", "ปั๊ม"),
    ],
)
def test_the_odd_corners_of_code_pages(local, written, word, monkeypatch):
    monkeypatch.setattr(delimited.locale, "getencoding", lambda: local)
    data = b"Subsystem,q\n" + written + b",0.1\n"
    assert names(read(data)) == names(read(data, encoding=local)) == [word]
