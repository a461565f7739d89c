"""What the .xlsx library does not read for itself: Strict Open XML, and characters written as _xHHHH_."""

import io
import re
import zipfile
from collections.abc import Callable

_STRICT = re.compile(rb"""((?:xmlns(?::[\w.-]+)?|Type)\s*=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# The library deletes "x005F_" from shared text, after which a written "_x000D_" would pass for an escape.
_SHIELD = "\ufdd0"


def readable(name: str, part: bytes) -> bytes:
    """A part of the archive, with the usual namespaces in place of the strict ones."""
    if b"purl.oclc.org/ooxml/" in part:
        part = _STRICT.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", part)
    return part.replace(b"x005F_", f"x005F{_SHIELD}_".encode()) if "sharedstrings" in name.lower() else part


def text_reader(data: bytes) -> Callable[[str], str]:
    """How to read this workbook's text. RedAlloc's exports hold theirs as it is, until another program saves them."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        about = archive.read("docProps/core.xml") if "docProps/core.xml" in archive.namelist() else b""
    return _unshielded if b">RedAlloc</dc:creator>" in about and b"lastModifiedBy" not in about else _unescaped


def _unshielded(text: str) -> str:
    return text.replace(f"x005F{_SHIELD}_", "x005F_")


def _unescaped(text: str) -> str:
    text = _unshielded(text)
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text).replace("\r\n", "\n")
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")  # Joins surrogate pairs.
