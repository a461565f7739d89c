"""Text tables: their encoding, their separator, and their cells."""

import codecs
import csv
import io
import itertools
import locale
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from redalloc.disk.reading import unicode_encoding
from redalloc.errors import FileError, quoted
from redalloc.limits import MAX_TABLE_CELLS
from redalloc.tables.cells.sheet import Cell, Sheet, Verbatim, gather, tidy, too_many_cells

LEGACY_ENCODINGS = {
    "cp1252": "Western (Windows-1252)",
    "mac_roman": "Western (Mac)",
    "cp850": "Western (DOS)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1258": "Vietnamese (Windows-1258)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Windows-932, Shift JIS)",
    "gb18030": "Simplified Chinese (Windows-936, GB 18030)",
    "cp950": "Traditional Chinese (Windows-950)",
    "cp949": "Korean (Windows-949)",
}
# A few words fit these about as well as their neighbours, so they must win on every measure.
_SELDOM = ("cp1255", "cp1256", "cp1257", "cp1258", "cp874")
_SUPERSETS = {"gbk": "gb18030", "gb2312": "gb18030", "big5": "cp950", "tis-620": "cp874", "euc_kr": "cp949"}
# What Windows writes and Python's tables lack.
_WINDOWS_EXTRAS = {("gbk", 0x80): "€", ("gb18030", 0x80): "€", ("cp1255", 0xCA): "\u05ba"}
_SEPARATORS = "\t;,|"
_SEP_LINE = re.compile(r'\A"?sep=([^\r\n"])"?[\t;, ]*(?=[\r\n])', re.IGNORECASE)
# What Western text never holds: runs of accented letters, and signs or capitals in the middle of a word.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0]{4}|ƒ|[a-z][À-ÞŽŠŒŸ]|[A-Z][ŽŠŸ][a-z]|[A-Za-z][„‚†‡ˆ‰‹›˜™¡-¬®¯±³¶¸-¿][a-zà-ÿ]"
)
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_EMPHASIS = re.compile(r"\A(\*{1,3}|__|`)(?=[^\s*_])(.+?)\1")  # In Markdown.
_MARKUP = re.compile(r"\s*(<(\?xml|!doctype|html|table|head|meta)\b|MIME-Version:)", re.IGNORECASE)


def decode(data: bytes, source: str, encoding: str | None) -> tuple[str, str, str]:
    """The text, its encoding, and what to tell the user if that had to be guessed."""
    certain = encoding or unicode_encoding(data)
    remark = ""
    if not certain and (mended := _mended_utf8(data)):
        data, remark = mended
        certain = "utf-8"
    encoding = certain or _guess_encoding(data)
    try:
        codec = _codec(encoding)
        text = _decoded(data, codec)
    except LookupError:
        raise FileError(f"There is no encoding {quoted(encoding)}. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise FileError(
            f"{source}, line {line}: this is not {encoding} text. Name its encoding (--encoding)."
        ) from None
    text, encoding = text.lstrip("\ufeff").rstrip("\0\x1a"), codec
    head = text[:20_000]
    if len(_CONTROL.findall(head)) > 2 + len(head) / 100:
        raise FileError(f"{source} is neither a project, nor a text table, nor an Excel workbook.")
    if _MARKUP.match(head):
        raise FileError(f"{source} is a web page or XML. Open it in a spreadsheet, and save it as .xlsx or .csv.")
    if not certain:
        name = LEGACY_ENCODINGS.get(encoding.replace("-", "_"), encoding)
        remark = f"Read the text as {name}. If names look wrong, choose an encoding (--encoding)."
    return text, encoding, remark


def _codec(encoding: str) -> str:
    """Python's name for it. Python knows only some code pages as "windows-874" or "874"."""
    page = re.fullmatch(r"(?:windows|cp)?[-_ ]?(874|932|936|949|950|125[0-8])", encoding.strip(), re.IGNORECASE)
    return codecs.lookup(f"cp{page[1]}" if page else encoding).name


def _windows_extra(codec: str, error: UnicodeError) -> tuple[str, int]:
    if isinstance(error, UnicodeDecodeError) and (found := _WINDOWS_EXTRAS.get((codec, error.object[error.start]))):
        return found, error.start + 1
    raise error


def _decoded(data: bytes, codec: str) -> str:
    errors = "strict"
    if any(codec == each for each, _ in _WINDOWS_EXTRAS):
        codecs.register_error(errors := f"redalloc-{codec}", partial(_windows_extra, codec))
    text = data.decode(codec, errors)
    return unicodedata.normalize("NFC", text) if codec == "cp1258" else text  # It stores tone marks apart.


def _local_encoding(sample: bytes) -> str | None:
    """The code page in which a spreadsheet on this computer saves text, if the sample fits it."""
    try:
        local = _codec(locale.getencoding())
        if (local := _SUPERSETS.get(local, local)) in LEGACY_ENCODINGS:
            _decoded(sample, local)
            return local
    except (LookupError, UnicodeError):
        pass
    return None


def _mended_utf8(data: bytes) -> tuple[bytes, str] | None:
    """UTF-8 in which a few bytes are not, as after an edit in an older program. Those are taken as Western."""
    text = data.decode("utf-8", "surrogateescape")
    head = text[:2_000_000]
    strays = len(_STRAY.findall(head))
    if len(head) - len(head.encode("ascii", "ignore")) <= 4 * strays or not (first := _STRAY.search(text)):
        return None
    line = text.count("\n", 0, first.start()) + 1
    western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(western).encode(), f"Line {line} holds a character that is not UTF-8. Check the names there."


def _guess_encoding(data: bytes) -> str:
    """A parts list has too few words for statistics alone, so the usual code page gets the benefit of the doubt."""
    sample = b"\n".join(itertools.islice((line for line in data[:2_000_000].splitlines() if not line.isascii()), 300))
    if (local := _local_encoding(sample)) and local != "cp1252":
        return local
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    import charset_normalizer  # Slow to import, and seldom needed.

    usual = [each for each in LEGACY_ENCODINGS if each not in _SELDOM] + ["big5"]
    best, other = (
        charset_normalizer.from_bytes(sample, cp_isolation=each, threshold=0.5).best() for each in (usual, [*_SELDOM])
    )
    # Text that decodes in pairs of bytes seldom does so by chance.
    if other and (
        not best or (not best.multi_byte_usage and other.chaos < best.chaos and other.coherence > best.coherence)
    ):
        best = other
    return _SUPERSETS.get(best.encoding, best.encoding) if best else "latin-1"


def text_sheet(text: str, source: str, header_score: Callable[[Sequence[Cell]], int]) -> Sheet:
    """`header_score` says how much a row looks like a header, which is the best evidence for a separator."""
    declared = _SEP_LINE.match(text)
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _fit(text[:60_000], each, header_score))
    lines = max(text.count("\n"), text.count("\r"))
    if text.count(separator) + lines > 4 * MAX_TABLE_CELLS:
        raise too_many_cells(source)
    records = _records(text[declared.end() :] if declared else text, separator, source)
    return Sheet(source, gather(records, source), separator)


def _fit(text: str, separator: str, header_score: Callable[[Sequence[Cell]], int]) -> tuple[int, int]:
    """How well a separator explains the text: by the headers that it reveals, then by rows of equal width."""
    try:
        rows = [row for row in itertools.islice(_reader(text, separator), 200) if len(row) > 1]
    except csv.Error:
        return 0, 0
    widths = [len(row) for row in rows]
    return max((header_score(row[:100]) for row in rows[:60]), default=0), max(map(widths.count, widths), default=0)


def _reader(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict)


def _records(text: str, separator: str, source: str) -> Iterator[tuple[int, list[Cell]]]:
    number = 0
    try:
        for number, record in enumerate(_reader(text.replace("\r\r\n", "\n"), separator), 1):
            if not any(record):
                continue
            if "\n" in (joined := "".join(record)) or "\r" in joined:
                _check_quotes(record, separator, f"{source}, row {number}")
            if separator == "|":
                record = [_EMPHASIS.sub(r"\2", cell) for cell in record]
            yield number, [text_cell(cell) for cell in record]
    except csv.Error:
        raise FileError(f"{source}, row {number + 1}: a cell is too long. Look for an unclosed quote.") from None


def _check_quotes(record: list[str], separator: str, place: str) -> None:
    """A quote that is never closed swallows the rows after it, which then look like one cell of many lines."""
    for cell in record:
        for line in () if cell.startswith("'") else cell.splitlines()[1:]:
            pieces = line.split(separator)
            if len(pieces) >= max(len(record), 3) and any(re.fullmatch(r"[\d.,%eE-]+", each) for each in pieces[1:]):
                raise FileError(f"{place}: a quote opens here and runs on over the next rows. Close or remove it.")


def text_cell(text: str) -> Cell:
    if text.startswith("'"):
        in_quotes = len(text) > 2 and text.endswith("'") and text[1] not in "'=+-@" and tidy(text[1:]) == text[1:]
        if not in_quotes:
            return Verbatim(text[1:])
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:  # How exports keep leading zeros.
        text = text[2:-1]
    return tidy(text)
