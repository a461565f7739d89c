"""A header or a label as plain words and a unit."""

import re
import unicodedata

_WORD = re.compile(r"[^\W_]+°?|[#%]")
_BRACKETS = re.compile(r"(.*?) ?(?:[(（]([^()（）]*)[)）]|\[([^\[\]]*)\]) ?[*:]?", re.DOTALL)


def words(text: str) -> str:
    """In lower case, without accents or punctuation."""
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return " ".join(_WORD.findall(text.casefold()))


def split_unit(header: str) -> tuple[str, str]:
    found = _BRACKETS.fullmatch(header)
    return (found[1], (found[2] or found[3] or "").strip()) if found and found[1] else (header, "")
