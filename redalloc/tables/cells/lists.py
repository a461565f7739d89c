"""Lists of names in one cell: members as `A, B`, paths as `A, B; C, D`, and links as `in > A; A > out`.

A name that holds a separator stands in double quotes, with its own quotes doubled.
"""

import itertools
import re

from redalloc.errors import quoted
from redalloc.tables.cells.numbers import is_blank
from redalloc.tables.cells.sheet import tidy

COMMA, SEMICOLON, ARROW = ", ", "; ", " > "
_SEPARATOR = re.compile(r"(,|;|-{0,2}>|→|\Z)")
_QUOTED = re.compile(r'\s*"((?:[^"]|"")*+)"\s*')
_NEEDS_QUOTES = re.compile("""[,;>→]|\\A["']|'\\Z""")
_HOW_TO_QUOTE = 'Put double quotes round a whole name that holds a comma, a semicolon or ">".'


def name_text(name: str) -> str:
    plain = not (_NEEDS_QUOTES.search(name) or is_blank(name) or tidy(name) != name)
    return name if plain else '"' + name.replace('"', '""') + '"'


def read_members(text: str) -> list[str]:
    """Like the other readers, it raises ValueError with the reason."""
    return [name for run in _runs(text, ",;") for name in run]


def read_paths(text: str) -> list[list[str]]:
    return _runs(text, ";")


def read_links(text: str) -> list[tuple[str, str]]:
    """A chain such as `in > A > out` is one link for each arrow."""
    chains = _runs(text, ",;")
    for first, *rest in chains:
        if not rest:
            raise ValueError(f'{quoted(first)} is not a link. Write links as "in > A; A > B; B > out".')
    return [link for chain in chains for link in itertools.pairwise(chain)]


def _runs(text: str, ends: str) -> list[list[str]]:
    """The names, in runs. A separator in `ends` closes a run, and any other joins two names of one."""
    runs: list[list[str]] = [[]]
    at, before = 0, ","
    while before:
        in_quotes = _QUOTED.match(text, at)
        start = in_quotes.end() if in_quotes else at
        separator = _SEPARATOR.search(text, start)
        assert separator is not None  # It matches the end.
        bare, after = text[start : separator.start()].strip(), separator[1]
        if bare and (in_quotes or bare.startswith('"')):
            raise ValueError(
                f"the quotes in {quoted(text[at : separator.start()])} do not close the name. {_HOW_TO_QUOTE}"
            )
        if in_quotes or bare:
            runs[-1].append(in_quotes[1].replace('""', '"') if in_quotes else bare)
        elif before not in ",;" or after not in ",;":
            raise ValueError(f"an arrow in {quoted(text)} needs a name on each side.")
        if after in ends:
            runs.append([])
        at, before = separator.end(), after
    return [run for run in runs if run]
