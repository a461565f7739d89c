"""Reads a file's bytes, within the size limit, and finds the Unicode encoding that they declare."""

import codecs
import os

from redalloc.disk.atomic import PathLike
from redalloc.errors import FileError
from redalloc.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
TOO_LARGE = f"larger than the limit of {MAX_FILE_BYTES // 10**6} MB. Remove what is not needed, or split it."


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as stream:
            too_large = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
            data = b"" if too_large else stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise FileError(f"Cannot read {os.fspath(path)}: there is no such file.") from None
    except OSError as error:
        raise FileError(f"Cannot read {os.fspath(path)}: {(error.strerror or str(error)).lower()}.") from error
    if too_large or len(data) > MAX_FILE_BYTES:
        raise FileError(f"{os.fspath(path)} is {TOO_LARGE}")
    return data


def unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark or the pattern of zero bytes gives, or UTF-8 if that fits. Else None."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    if head.count(0) > len(head) / 8:
        order = "le" if head[1::2].count(0) > head[::2].count(0) else "be"
        return f"utf-{32 if head.count(0) > 0.6 * len(head) else 16}-{order}"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"
