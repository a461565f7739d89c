"""What the .xlsx library does not read for itself: Strict Open XML, loosely written parts, and _xHHHH_ escapes."""

import io
import re
import zipfile
from collections.abc import Callable

from redalloc.limits import MAX_TABLE_ROWS

_STRICT = re.compile(rb"""((?:xmlns(?::[\w.-]+)?|Type)\s*=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# The library deletes "x005F_" from shared text, after which a written "_x000D_" would pass for an escape.
_SHIELD = "\ufdd0"
ESCAPED = "escaped text"  # Among the keywords of an export whose text needed escapes.
_NO_STYLE = re.compile(rb"""(<(?:\w+:)?(?:c|row)\b[^<>]*?) s=(?:""|'')""")
_REFERENCE = re.compile(rb"""(?:PartName|Target)\s*=\s*["']([^"']+)""")
_FIXED_NAMES = ("[Content_Types].xml", "xl/styles.xml", "xl/workbook.xml", "xl/_rels/workbook.xml.rels")
_FILLED_ROW = re.compile(rb"[^>]</(?:\w+:)?[vt]>.*?</(?:\w+:)?row>", re.DOTALL)
# It stands in for a sheet with too many rows, which the library would take long even to open.
TOO_LONG = b'<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><!--long--></worksheet>'


def with_usual_names(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Spreadsheets find a part whatever its case and its slashes, and so some programs are careless of them."""
    parts = {name.replace("\\", "/").lstrip("/"): part for name, part in parts.items()}
    known = {name.lower(): name for name in parts}
    lists = (parts[name] for lower, name in known.items() if lower.endswith((".rels", "[content_types].xml")))
    named = [each.decode(errors="replace").lstrip("/") for part in lists for each in _REFERENCE.findall(part)]
    wanted = {
        each.lower(): each for name in (*named, *_FIXED_NAMES) for each in (name, f"xl/{name}") if each not in parts
    }
    return parts | {name: parts[known[lower]] for lower, name in wanted.items() if lower in known}


def escaped(text: str) -> str:
    """Text such as _x1000_, as a workbook must hold it to show it unchanged."""
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def readable(name: str, part: bytes) -> bytes:
    """A part of the archive, with the usual namespaces in place of the strict ones."""
    if "worksheets/" in name.lower():
        if part.count(b"row>") > MAX_TABLE_ROWS and len(_FILLED_ROW.findall(part)) > MAX_TABLE_ROWS:
            return TOO_LONG
        part = _NO_STYLE.sub(rb"\1", part) if b' s=""' in part or b" s=''" in part else part
    if b"purl.oclc.org/ooxml/" in part:
        part = _STRICT.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", part)
    return part.replace(b"x005F_", f"x005F{_SHIELD}_".encode()) if "sharedstrings" in name.lower() else part


def text_reader(data: bytes) -> Callable[[str], str]:
    """How to read this workbook's text. Older exports hold theirs as it is, until another program saves them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        about = archive.read("docProps/core.xml") if "docProps/core.xml" in archive.namelist() else b""
    is_plain = b">RedAlloc</dc:creator>" in about and b"lastModifiedBy" not in about and ESCAPED.encode() not in about
    return _unshielded if is_plain else _unescaped


def _unshielded(text: str) -> str:
    return text.replace(f"x005F{_SHIELD}_", "x005F_")


def _unescaped(text: str) -> str:
    text = _unshielded(text)
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n")
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")  # Joins surrogate pairs.
