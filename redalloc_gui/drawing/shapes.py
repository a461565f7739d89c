"""The geometry of a block diagram's pieces, and how they join in series and in parallel. Nothing here paints.

A shape's origin is where the wire enters it on the left. The wire leaves on the right, at the same height.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

Point = tuple[float, float]

TITLE, PAD, SIDE, CARD = 20, 5, 8, 4  # Of a block's frame. Each copy shows as a card behind it.
_BUS, _TURN, _BETWEEN_LINES, _BETWEEN_ROWS = 14, 8, 16, 3


class Kind(Enum):
    GROUP = auto()  # Only holds other shapes.
    SUBSYSTEM = auto()
    BLOCK = auto()
    ECHO = auto()  # A member that is drawn in full elsewhere.
    NOTE = auto()
    END = auto()  # A network's "in" or "out".


class Wire(NamedTuple):
    """A network's `link` names its ends, and has an arrowhead. It has two if it runs `both` ways."""

    points: Sequence[Point]
    link: tuple[str, str] | None = None
    both: bool = False


@dataclass(slots=True)
class Shape:
    """`parts` and `wires` are placed from the origin. `rings` are the votes, with the number that must work."""

    width: float
    above: float
    below: float
    kind: Kind = Kind.GROUP
    node: int | None = None
    text: str = ""
    parts: Sequence[tuple[float, float, "Shape"]] = ()
    wires: Sequence[Wire] = ()
    rings: Sequence[tuple[Point, int]] = ()
    breaks: Sequence[float] = ()  # The heights between the lines of a series that wraps.


def _lines(shapes: Sequence[Shape], room: float, gap: float = 0) -> list[list[Shape]]:
    lines: list[list[Shape]] = [[]]
    used = 0.0
    for shape in shapes:
        if lines[-1] and used + shape.width > room + 0.01:
            lines.append([])
            used = 0
        lines[-1].append(shape)
        used += shape.width + gap
    return lines


def _levelled(line: list[Shape]) -> list[Shape]:
    """The subsystems of a line take the same room for their units, so that their names line up."""
    above = max((shape.above for shape in line if shape.kind is Kind.SUBSYSTEM), default=0)
    return [
        replace(shape, above=above, below=shape.below + above - shape.above)
        if shape.kind is Kind.SUBSYSTEM and shape.above < above
        else shape
        for shape in line
    ]


def wrapped(shapes: Sequence[Shape], room: float) -> tuple[Shape, Point]:
    """A series that wraps like lines of text, and the point where it ends. The turns stick out at the sides."""
    parts, wires, breaks = [], [], []
    x = y = width = above = bottom = 0.0
    for number, line in enumerate(map(_levelled, _lines(shapes, room))):
        rise = max(shape.above for shape in line)
        if number:
            between, start = bottom + _BETWEEN_LINES / 2, (x, y)
            breaks.append(bottom + _BETWEEN_LINES)
            turn, y = (x + _TURN, y), bottom + _BETWEEN_LINES + rise
            wires.append(Wire([start, turn, (x + _TURN, between), (-_TURN, between), (-_TURN, y), (0, y)]))
        else:
            above = rise
        x = 0.0
        for shape in line:
            parts.append((x, y, shape))
            x += shape.width
        width, bottom = max(width, x), y + max(shape.below for shape in line)
    return Shape(width, above, bottom, parts=parts, wires=wires, breaks=breaks), (x, y)


def series(shapes: Sequence[Shape], room: float) -> Shape:
    fits = sum(shape.width for shape in shapes) <= room
    inner, end = wrapped(shapes, room if fits else room - 5 * _TURN)
    if not inner.breaks:
        return inner
    left, right = 2 * _TURN, inner.width + 4 * _TURN
    way_out = Wire([(left + end[0], end[1]), (right, end[1]), (right, 0), (right + _TURN, 0)])
    wires = [Wire([(0, 0), (left, 0)]), way_out]
    return Shape(right + _TURN, inner.above, inner.below, parts=[(left, 0, inner)], wires=wires)


def room_in_parallel(room: float) -> float:
    return room - 3 * _BUS


def parallel(shapes: Sequence[Shape], needs: int = 1) -> Shape:
    widest, heights = max(shape.width for shape in shapes), [0.0]
    for upper, lower in itertools.pairwise(shapes):
        heights.append(heights[-1] + upper.below + _BETWEEN_ROWS + lower.above)
    middle = heights[len(heights) // 2] if len(heights) % 2 else heights[-1] / 2
    heights = [y - (middle if middle < 200 else 0) for y in heights]  # A tall stack is entered at its top.
    left, right = _BUS / 2, _BUS + widest + _BUS / 2
    width = right + (_BUS if needs > 1 else _BUS / 2)
    wires = [Wire([(0, 0), (left, 0)]), Wire([(right, 0), (width, 0)])]
    wires += [Wire([(x, heights[0]), (x, heights[-1])]) for x in (left, right)]
    parts = []
    for shape, y in zip(shapes, heights, strict=True):
        x = _BUS + (widest - shape.width) / 2
        parts.append((x, y, shape))
        wires += [Wire([(left, y), (x, y)]), Wire([(x + shape.width, y), (right, y)])]
    above, below = shapes[0].above - heights[0], heights[-1] + shapes[-1].below
    return Shape(width, above, below, parts=parts, wires=wires, rings=[((right, 0), needs)] * (needs > 1))


def tray(shapes: Sequence[Shape], room: float) -> Shape:
    """Shapes side by side with no wire between them, under the origin."""
    parts, width, bottom = [], 0.0, 0.0
    for line in _lines(shapes, room - 3 * _BUS, _BUS) if shapes else ():
        x, y = float(_BUS), bottom + _BETWEEN_ROWS + max(shape.above for shape in line)
        for shape in line:
            parts.append((x, y, shape))
            x += shape.width + _BUS
        width, bottom = max(width, x), y + max(shape.below for shape in line)
    return Shape(width, 0, bottom, parts=parts)


def with_loose(wired: Shape, loose: Shape) -> Shape:
    """Sets a tray of the shapes that no wire reaches under the rest."""
    width, parts = max(wired.width, loose.width), [(0.0, 0.0, wired), (0.0, wired.below, loose)]
    way_out = Wire([(wired.width, 0), (width, 0)])
    return Shape(width, wired.above, wired.below + loose.below, parts=parts, wires=[way_out])


def framed(node: int, inner: Shape, least_width: float, cards: int) -> Shape:
    """A block's frame round its content. It lies `SIDE` within the shape, and the cards to its lower right."""
    behind = CARD * cards
    width = max(inner.width + 2 * PAD, least_width) + 2 * SIDE + behind
    x = (width - behind - inner.width) / 2
    wires = [Wire([(0, 0), (x, 0)]), Wire([(x + inner.width, 0), (width, 0)])]
    above, below = inner.above + TITLE + 2, inner.below + PAD + behind
    return Shape(width, above, below, Kind.BLOCK, node, parts=[(x, 0, inner)], wires=wires)
