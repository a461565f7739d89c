"""The words by which tables are understood. They are data: a file for each language, all of them used together."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from typing import Any

from redalloc.bundled import resource_path

_WORD = re.compile(r"[^\W_]+°?|[#%]")
_BRACKETS = re.compile(r"(.*?) ?(?:[(（]([^()（）]*)[)）]|\[([^\[\]]*)\]) ?[*:]?", re.DOTALL)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))


@lru_cache(65_536)
def words(text: str) -> str:
    """In lower case, without accents or punctuation."""
    return " ".join(_WORD.findall(unaccented(text).casefold()))


def split_unit(header: str) -> tuple[str, str]:
    found = _BRACKETS.fullmatch(header) if header.rstrip(" *:").endswith((")", "）", "]")) else None
    return (found[1], (found[2] or found[3] or "").strip()) if found and found[1] else (header, "")


@cache
def _languages() -> dict[str, dict[str, Any]]:
    paths = sorted(resource_path("vocabulary").glob("*.toml"))
    if not paths:
        raise FileNotFoundError(
            f"The vocabulary is missing from {resource_path('vocabulary')}. Install RedAlloc again."
        )
    return {path.stem: tomllib.loads(path.read_text(encoding="utf-8")) for path in paths}


def choices(section: str, key: str, spaces: bool | None = None, language: str = "") -> str:
    """The entries, parted by "|": those of one `language`, of those that part their words by `spaces`, or of all."""
    named = (each for name, each in _languages().items() if language in ("", name))
    wanted = (each for each in named if spaces in (None, each.get("spaces", True)))
    entries = filter(None, (each.get(section, {}).get(key) for each in wanted))
    return unaccented(re.sub(r"\s*\n\s*", "", "|".join(entries)))


@cache
def keys(section: str) -> list[str]:
    return list(dict.fromkeys(key for each in _languages().values() for key in each.get(section, ())))


@cache
def spellings(section: str, key: str) -> frozenset[str]:
    return frozenset(filter(None, map(words, choices(section, key).split("|"))))


@cache
def hint(key: str) -> re.Pattern[str]:
    """Finds one of a hint's words in the `words` of a text."""
    if key not in keys("hints"):
        raise KeyError(key)
    anywhere = choices("hints", key, spaces=False)
    return re.compile(rf"(?<!\S)(?:{choices('hints', key, spaces=True)})(?!\S)" + f"|{anywhere}" * bool(anywhere))
