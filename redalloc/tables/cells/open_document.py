"""OpenDocument spreadsheets (.ods). Repeated rows and cells stay folded until a sheet is asked for."""

import io
import re
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from redalloc.limits import MAX_TABLE_CELLS
from redalloc.tables.cells.number_formats import shown
from redalloc.tables.cells.sheet import Cell, Formula, Merge, tidy, too_many_cells

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SPAN = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")

_Run = tuple[int, int, Cell]  # The index of the first column, how many columns, and what each holds.


def is_open_document(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return "content.xml" in archive.namelist()


@dataclass
class FoldedSheet:
    hidden: bool
    merges: list[Merge] = field(default_factory=list)
    filled: list[tuple[range, list[_Run]]] = field(default_factory=list)
    height: int = 0
    column_ends: list[int] = field(default_factory=list)
    column_styles: list[str] = field(default_factory=list)

    def column_style(self, column: int) -> str:
        at = bisect_right(self.column_ends, column)
        return self.column_styles[at] if at < len(self.column_styles) else ""

    def rows(self, place: str) -> Iterator[tuple[int, list[Cell]]]:
        for numbers, runs in self.filled:
            cells: list[Cell] = []
            for column, count, cell in runs:
                if column + count > MAX_TABLE_CELLS:
                    raise too_many_cells(place)
                cells += [""] * (column - len(cells)) + [cell] * count
            for number in numbers:
                yield number, cells


class _Styles:
    """Gives each cell style's number format as one of Excel's codes."""

    def __init__(self) -> None:
        self.hidden_tables: set[str] = set()
        self._cells: dict[str, Element] = {}
        self._formats: dict[str, Element] = {}
        self._codes: dict[str, str] = {}

    def add(self, group: Element) -> None:
        for style in group:
            name = style.get(f"{_STYLE}name", "")
            if style.tag.startswith(_NUMBER):
                self._formats[name] = style
            elif style.get(f"{_STYLE}family") == "table-cell" and name:
                self._cells[name] = style
            elif any(each.get(f"{_TABLE}display") == "false" for each in style):
                self.hidden_tables.add(name)

    def code(self, name: str) -> str:
        if name not in self._codes:
            self._codes[name] = "" if (found := self._format_of(name)) is None else self._sections(found)
        return self._codes[name]

    def _format_of(self, name: str) -> Element | None:
        for _ in range(50):  # Parents may form a ring.
            if (style := self._cells.get(name)) is None:
                break
            if own := style.get(f"{_STYLE}data-style-name"):
                return self._formats.get(own)
            name = style.get(f"{_STYLE}parent-style-name", "")
        return None

    def _sections(self, style: Element) -> str:
        sections = []
        for case in style.findall(f"{_STYLE}map")[:3]:
            test = case.get(f"{_STYLE}condition", "").replace("value()", "").replace("!=", "<>").strip()
            if (other := self._formats.get(case.get(f"{_STYLE}apply-style-name", ""))) is not None:
                sections.append(f"[{test}]{_section(other)}")
        return ";".join([*sections, _section(style)])


def _literal(text: str) -> str:
    return "".join(f"\\{each}" for each in text)


def _section(style: Element) -> str:
    kind = style.tag.removeprefix(_NUMBER)
    if kind == "time-style" and style.get(f"{_NUMBER}truncate-on-overflow") == "false":
        return "[h]"
    if kind in ("date-style", "time-style", "text-style"):
        return "@" if kind == "text-style" else "d"
    code = ""
    for part in style:
        tag, text = part.tag.removeprefix(_NUMBER), part.text or ""
        if tag == "text":
            code += _literal(text).replace("\\%", "%") if kind == "percentage-style" else _literal(text)
        elif tag == "currency-symbol":
            code += f"[${text}]"
        elif tag in ("number", "scientific-number", "fraction"):
            for inner in part.findall(f"{_NUMBER}embedded-text"):
                code += "#" + _literal(inner.text or "") + "#" * min(int(inner.get(f"{_NUMBER}position", 0)), 9)
            factor = float(part.get(f"{_NUMBER}display-factor", 1))
            commas = next(("," * steps for steps in range(7) if factor == 1000**steps), f'"/"0"{factor:g}"')
            code += ("" if code.endswith("#") else "0") + commas
    return code


class OpenDocument:
    def __init__(self, data: bytes) -> None:
        from defusedxml.ElementTree import fromstring, iterparse  # type: ignore[import-untyped]

        self.sheets: dict[str, FoldedSheet] = {}
        self._styles = _Styles()
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "styles.xml" in archive.namelist():
                for group in fromstring(archive.read("styles.xml")).iterfind(f"{_OFFICE}styles"):
                    self._styles.add(group)
            with archive.open("content.xml") as content:
                self._read(iterparse(content, ("start", "end")))

    def _read(self, events: Iterator[tuple[str, Element]]) -> None:
        sheet, depth, in_body = FoldedSheet(False), 0, False
        for event, element in events:
            tag, starts = element.tag, event == "start"
            if tag == f"{_OFFICE}spreadsheet":
                in_body = starts
            elif tag == f"{_TABLE}table":
                depth += 1 if starts else -1
                if starts and depth == 1:
                    sheet = FoldedSheet(element.get(f"{_TABLE}style-name") in self._styles.hidden_tables)
                    if in_body and (name := element.get(f"{_TABLE}name")):  # A link's cached table has none.
                        self.sheets.setdefault(name, sheet)
            elif starts:
                continue
            elif tag == f"{_OFFICE}automatic-styles":
                self._styles.add(element)
            elif tag == f"{_TABLE}table-column" and depth == 1:
                sheet.column_ends.append(sum(sheet.column_ends[-1:]) + _count(element, "columns-repeated"))
                sheet.column_styles.append(element.get(f"{_TABLE}default-cell-style-name", ""))
            elif tag == f"{_TABLE}table-row" and depth == 1:
                self._add_row(sheet, element)
                element.clear()

    def _add_row(self, sheet: FoldedSheet, row: Element) -> None:
        top, column, runs = sheet.height + 1, 0, []
        sheet.height += _count(row, "rows-repeated")
        row_style = row.get(f"{_TABLE}default-cell-style-name")
        for element in row:
            end = column + _count(element, "columns-repeated")
            if element.tag == f"{_TABLE}table-cell":  # Any other is covered by a merged cell.
                own = element.get(f"{_TABLE}style-name") or row_style
                while column < end and (cell := _cell(element, self._styles.code(own or sheet.column_style(column)))):
                    # A repeated cell with no style of its own takes that of each column.
                    at = bisect_right(sheet.column_ends, column)
                    stop = end if own else min([end, *sheet.column_ends[at : at + 1]])
                    runs.append((column, stop - column, cell))
                    if (height := _count(element, "rows-spanned")) > 1:
                        sheet.merges.append((top, top + height - 1, column))
                    column = stop
            column = end
        if runs:
            sheet.filled.append((range(top, sheet.height + 1), runs))


def _count(element: Element, what: str) -> int:
    if (count := int(element.get(f"{_TABLE}number-{what}", 1))) < 1:
        raise ValueError(f"number-{what} must be at least 1.")
    return count


def _cell(element: Element, code: str) -> Cell:
    kind = "error" if element.get(_CALC_TYPE) == "error" else element.get(f"{_OFFICE}value-type")
    if kind in ("float", "percentage", "currency") and (value := element.get(f"{_OFFICE}value")):
        implied = {"percentage": "0%", "currency": f"[${element.get(f'{_OFFICE}currency', '')}]0"}
        return shown(float(value), implied.get(kind, "") if code in ("", "0") else code)
    if kind == "time" and (span := _SPAN.fullmatch(element.get(f"{_OFFICE}time-value", ""))):
        days = sum(float(each or 0) / per for each, per in zip(span.groups()[1:], (1, 24, 1440, 86_400), strict=True))
        return shown(-days if span[1] else days, code if "[h]" in code else "d" if days < 1 else "[h]")
    if kind == "date":
        return element.get(f"{_OFFICE}date-value", "").replace("T", " ")
    if kind == "boolean":
        return str(element.get(f"{_OFFICE}boolean-value") in ("true", "1"))
    paragraphs = [_text(each) for each in element if each.tag in (f"{_TEXT}p", f"{_TEXT}h")]
    if kind != "string" and not paragraphs and (formula := element.get(f"{_TABLE}formula")):
        return Formula(re.sub(r"^\w+:", "", formula))
    return tidy(element.get(f"{_OFFICE}string-value") or " ".join(paragraphs))


def _text(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    if not element.tag.startswith(_TEXT) or element.tag in (f"{_TEXT}note", f"{_TEXT}ruby-text"):
        return ""  # A comment or a drawing.
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
