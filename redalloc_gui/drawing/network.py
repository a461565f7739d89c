"""Lays out a network in columns from left to right, as a layered graph.

Each member stands one column after the furthest that leads to it. A link that skips a column gets a place of its own
there, so it never runs through a member. A link that closes a loop runs back underneath. Two links that run
opposite ways between the same members are drawn as one. Members with no link wait in a tray below.
"""

import itertools
import statistics
from collections.abc import Mapping, Sequence, Set

from redalloc.problem.fields import IN, OUT
from redalloc.structure.editing.links import distances
from redalloc.structure.editing.membership import Link
from redalloc_gui.drawing.shapes import SIDE, Kind, Point, Shape, Wire, tray, with_loose

Stop = str | tuple[Link, int]  # A member, an end, or a link's place in a column that it skips.
_GAP, _END_GAP, _APART, _LANE, _SWEEPS = 36, 24, 6, 8, 8
_END_WIDTH, _END_REACH, _OPEN_GAP = 28, 10, 70
_PLAIN_REACH, _ARC_STEPS, _BENDS = 14, 160, (0, -12, 12, -24, 24, -36, 36, -50, 50, -70, 70)


def network(members: Mapping[str, Shape], links: Sequence[Link], room: float, steady: bool = False) -> Shape:
    """With `steady`, a member that leaves the tray leaves a gap, so that the others stay where they are."""
    links, two_way = _merged(links)
    linked = {name for link in links for name in link}
    loose = tray([shape for name, shape in members.items() if name not in linked], room)
    if steady and loose.parts:
        whole, waiting = tray(list(members.values()), room), {shape.node for *_, shape in loose.parts}
        parts = [(x, y, shape) for x, y, shape in whole.parts if shape.node in waiting]
        top, low = min(y - shape.above for _, y, shape in parts), max(y + shape.below for _, y, shape in parts)
        loose = Shape(whole.width, 0, low - top + _LANE, parts=[(x, y - top + _LANE, each) for x, y, each in parts])
    column, forward = _ranked([name for name in members if name in linked], links)
    members = {**members, **{end: Shape(_END_WIDTH, _END_REACH, _END_REACH, Kind.END, text=end) for end in (IN, OUT)}}
    routes: list[list[Stop]] = [
        [link[0], *((link, at) for at in range(column[link[0]] + 1, column[link[1]])), link[1]] for link in forward
    ]
    columns: list[list[Stop]] = [[] for _ in range(column[OUT] + 1)]
    for stop in dict.fromkeys([*(name for name in (IN, *members, OUT) if name in column), *itertools.chain(*routes)]):
        columns[column[stop] if isinstance(stop, str) else stop[1]].append(stop)
    shapes = {stop: members.get(stop) if isinstance(stop, str) else None for stops in columns for stop in stops}
    sized = {stop: shape or Shape(0, 1, 1) for stop, shape in shapes.items()}
    y = _heights(columns, [step for route in routes for step in itertools.pairwise(route)], sized)

    left: dict[Stop, float] = {}
    right: dict[Stop, float] = {}
    parts, wires, x = [], [], 0.0
    widths = [max(sized[stop].width for stop in stops) for stops in columns]
    gaps = [_END_GAP if at in (0, len(columns) - 2) else _GAP for at in range(len(columns) - 1)]
    stretch = max(loose.width - sum(widths) - sum(gaps), 0 if links else _OPEN_GAP) / len(gaps)
    for stops, width, gap in zip(columns, widths, [*gaps, 0], strict=True):
        for stop in stops:
            left[stop], right[stop] = x, x + width
            if shape := shapes[stop]:
                spare = (width - shape.width) / 2
                parts.append((x + spare, y[stop], shape))
                wires += [
                    Wire([(start, y[stop]), (start + spare, y[stop])]) for start in (x, x + width - spare) if spare
                ]
        x += width + gap + stretch
    for link, route in zip(forward, routes, strict=True):
        points: list[Point] = [(side[stop], y[stop]) for stop in route for side in (left, right)]
        wires.append(Wire(points[1:-1], link, link in two_way))
    bottom = max(y[stop] + shape.below for stop, shape in sized.items())
    for number, (start, end) in enumerate(link for link in links if link not in forward):
        bottom, aside = bottom + _LANE, 10 + 3 * (number % 4)
        down, up = right[start] + aside, left[end] - aside
        corners = [(down, y[start]), (down, bottom - 2), (up, bottom - 2), (up, y[end])]
        wires.append(
            Wire([(right[start], y[start]), *corners, (left[end], y[end])], (start, end), (start, end) in two_way)
        )
    above = max(_END_REACH + _APART, *(shape.above - y[stop] for stop, shape in sized.items()))
    wired = Shape(right[OUT], above, bottom, parts=parts, wires=wires)
    return with_loose(wired, loose)


def curved_wires(
    links: Sequence[Link], drawn: Set[Link], boxes: Mapping[str, tuple[float, float, Shape]], frame: Shape
) -> list[Wire]:
    """For the links not yet drawn, between boxes that must not move. Each bends as little as keeps it clear."""

    def within(name: str, point: Point, margin: float = 0) -> bool:
        left, level, box = boxes[name]
        x, y = point[0] - left, point[1] - level
        if box.kind is Kind.SUBSYSTEM:  # It is drawn as one plain box, however much room its units took.
            return SIDE - margin < x < box.width - SIDE + margin and abs(y) < _PLAIN_REACH + margin
        return -margin < x < box.width + margin and -box.above - margin < y < box.below + margin

    def arc(link: Link, bend: float) -> list[Point]:
        """From the middle of one box to the middle of the other, less what they cover."""
        start, end = (complex(x + box.width / 2, y) for x, y, box in (boxes[name] for name in link))
        aside = (end - start) / (abs(end - start) or 1) * 1j * bend
        shares = (step / _ARC_STEPS for step in range(_ARC_STEPS + 1))
        along = (start + (end - start) * t + aside * (4 * t * (1 - t)) ** 0.6 for t in shares)
        points = ((each.real, each.imag) for each in along)
        return [point for point in points if not any(within(name, point) for name in link)]

    def wire(link: Link) -> Wire:
        def hidden(points: list[Point]) -> int:
            others = [name for name in boxes if name not in link]
            return sum(
                not -frame.above < point[1] < frame.below or any(within(name, point, _APART / 2) for name in others)
                for point in points[::4]
            )

        arcs = (points for bend in _BENDS if len(points := arc(link, bend)) > 1)
        return Wire(min(arcs, key=hidden, default=[(0.0, 0.0), (0.0, 0.0)]), link, link in two_way)

    merged, two_way = _merged(links)
    new = (link for link in merged if link not in drawn and link[::-1] not in drawn and boxes.keys() >= set(link))
    return list(map(wire, new))


def _merged(links: Sequence[Link]) -> tuple[list[Link], set[Link]]:
    """Keeps the one of two opposite links that heads for "out", and says which those are."""
    place = {link: at for at, link in enumerate(links)}
    from_in, to_out = distances(links, IN), distances([(end, start) for start, end in links], OUT)

    def rank(link: Link) -> tuple[int, int]:
        return from_in.get(link[0], len(links)) - to_out.get(link[0], len(links)), place[link]

    kept = [(a, b) for a, b in links if (b, a) not in place or rank((a, b)) < rank((b, a))]
    return kept, {(a, b) for a, b in kept if (b, a) in place}


def _ranked(names: Sequence[str], links: Sequence[Link]) -> tuple[dict[str, int], dict[Link, None]]:
    """Each name's column, and the links that run forwards."""
    finished: list[str] = []
    seen = {OUT}

    def visit(name: str) -> None:
        if name not in seen:
            seen.add(name)
            for start, end in links:
                if start == name:
                    visit(end)
            finished.append(name)

    for name in (IN, *names):
        visit(name)
    order = {name: at for at, name in enumerate([*reversed(finished), OUT])}
    forward = dict.fromkeys(link for link in links if order[link[0]] < order[link[1]])
    column = dict.fromkeys(order, 1) | {IN: 0}
    for start, end in sorted(forward, key=lambda link: order[link[0]]):
        column[end] = max(column[end], column[start] + 1)
    column[OUT] = max(column[name] for name in finished) + 1
    return column, forward


def _heights(
    columns: list[list[Stop]], steps: Sequence[tuple[Stop, Stop]], shapes: Mapping[Stop, Shape]
) -> dict[Stop, float]:
    """Orders each column by where its neighbours are, and then draws the links as level as there is room for."""
    before: dict[Stop, list[Stop]] = {stop: [] for stop in shapes}
    after: dict[Stop, list[Stop]] = {stop: [] for stop in shapes}
    for start, end in steps:
        before[end].append(start)
        after[start].append(end)
    y = dict.fromkeys(shapes, 0.0)
    if not (inner := columns[1:-1]):
        return y
    for sweep in range(_SWEEPS + 1):
        for stops in inner[::-1] if sweep % 2 else inner:
            wanted = {}
            for stop in stops:
                near = [each for each in (after if sweep % 2 else before)[stop] if each not in (IN, OUT)]
                skipping: list[Stop] = [each for each in near if not isinstance(each, str)]
                near = skipping if len(skipping) == 1 and sweep > _SWEEPS - 2 else near
                wanted[stop] = statistics.fmean(y[each] for each in near) if near else y[stop]
            if sweep < _SWEEPS - 1:
                stops.sort(key=wanted.__getitem__)
            y.update(_spread(stops, wanted, shapes))
    for stop in inner[0]:  # Nothing but the way in holds the first column, so it can line up with what follows.
        lanes = [each for each in after[stop] if not isinstance(each, str)]
        y[stop] = y[lanes[0]] if len(lanes) == 1 else y[stop]
    y.update(_spread(inner[0], y, shapes))
    middle = statistics.fmean((min(y[stop] for stop in stops) + max(y[stop] for stop in stops)) / 2 for stops in inner)
    return {stop: height - middle for stop, height in y.items()} | {IN: 0, OUT: 0}


def _spread(stops: Sequence[Stop], wanted: Mapping[Stop, float], shapes: Mapping[Stop, Shape]) -> dict[Stop, float]:
    """The heights nearest to those wanted at which nothing overlaps, by pooling adjacent violators."""
    needed = (shapes[upper].below + _APART + shapes[lower].above for upper, lower in itertools.pairwise(stops))
    offsets = list(itertools.accumulate(needed, initial=0.0))
    pools: list[tuple[float, int]] = []
    for stop, offset in zip(stops, offsets, strict=True):
        total, count = wanted[stop] - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            more, others = pools.pop()
            total, count = total + more, count + others
        pools.append((total, count))
    bases = (total / count for total, count in pools for _ in range(count))
    return {stop: base + offset for stop, base, offset in zip(stops, bases, offsets, strict=True)}
