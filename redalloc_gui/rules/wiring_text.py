"""A network's links or paths as the text in a box.

Text that cannot be read is kept in the block as one link or path of one name. That can be saved and undone, and it
stops the solver, so that no answer is shown for wiring that the user has typed over.
"""

import re
from dataclasses import replace

from redalloc import Block
from redalloc.tables.cells import lists

LINKS, PATHS = "links", "paths"
_LINE_END = re.compile(r'("(?:[^"]|"")*+")|\n')


def _read(key: str, text: str) -> tuple[tuple[str, ...], ...]:
    on_one_line = _LINE_END.sub(lambda found: found[1] or ";", text)
    runs = lists.read_links(on_one_line) if key == LINKS else lists.read_paths(on_one_line)
    return tuple(tuple(run) for run in runs)


def reading_fault(block: Block, key: str) -> str:
    """Why the text that was typed could not be read, if it could not."""
    runs = getattr(block, key)
    if len(runs) == 1 and len(runs[0]) == 1 and (key == LINKS or runs[0][0] not in block.members):
        try:
            _read(key, runs[0][0])
        except ValueError as error:
            return str(error)
    return ""


def text_of(block: Block, key: str) -> str:
    """Links that follow on from each other are written as a chain."""
    if reading_fault(block, key):
        return str(getattr(block, key)[0][0])
    runs: list[list[str]] = []
    for run in getattr(block, key):
        if key == LINKS and runs and len(run) == 2 and len(runs[-1]) > 1 and runs[-1][-1] == run[0]:
            runs[-1].append(run[1])
        else:
            runs.append(list(run))
    joint = lists.ARROW if key == LINKS else lists.COMMA
    return lists.SEMICOLON.join(joint.join(map(lists.name_text, run)) for run in runs)


def with_text(block: Block, key: str, text: str) -> Block:
    """A network has links or paths, so giving one drops the other."""
    try:
        runs = _read(key, text)
    except ValueError:
        runs = ((text,),)
    links, paths = ((), ()) if runs else (block.links, block.paths)
    return replace(block, links=runs, paths=paths) if key == LINKS else replace(block, links=links, paths=runs)
