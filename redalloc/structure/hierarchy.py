"""The tree that a problem's blocks make of its subsystems.

Subsystems and blocks are numbered together as nodes: the subsystems first, then the blocks, each in the file's order.
Any problem has a tree, however unfinished, so that an editor can show it. What cannot be placed is left at the top.
"""

from collections import defaultdict
from collections.abc import Iterator

from redalloc.errors import quoted
from redalloc.limits import MAX_LEVELS
from redalloc.problem.definition import Block, Problem


class Structure:
    """`faults` holds, by block node, what is wrong with its list of members."""

    def __init__(self, problem: Problem) -> None:
        self.items = problem.items
        self.first_block = len(problem.subsystems)
        self.parent: list[int | None] = [None] * len(self.items)
        self.members: dict[int, list[int]] = {}
        self.faults: defaultdict[int, list[str]] = defaultdict(list)
        self.depth = [0] * len(self.items)  # How many blocks hold the node.
        self.top = list(range(len(self.items)))
        if problem.blocks:
            self._adopt(problem.blocks)
            self._break_circles()
            self.top = [node for node in self.top if self.parent[node] is None]
            self._measure()

    def is_block(self, node: int) -> bool:
        return node >= self.first_block

    def block(self, node: int) -> Block:
        item = self.items[node]
        assert isinstance(item, Block)
        return item

    def walk(self, start: int | None = None) -> Iterator[int]:
        """Each node before its members: all of them, or `start` and what it holds."""
        waiting = self.top[::-1] if start is None else [start]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += self.members.get(node, ())[::-1]

    def ancestors(self, node: int) -> Iterator[int]:
        """The blocks that hold a node, the nearest first."""
        above = self.parent[node]
        while above is not None:
            yield above
            above = self.parent[above]

    def _adopt(self, blocks: tuple[Block, ...]) -> None:
        named: dict[str, int] = {}
        for node, item in enumerate(self.items):
            named.setdefault(item.name.strip(), node)
        for node, block in enumerate(blocks, self.first_block):
            self.members[node] = []
            for name in block.members:
                member = named.get(name.strip())
                if member is None:
                    cause = f"there is no subsystem or block named {quoted(name)}. Add it, or correct the name."
                elif (other := self.parent[member]) == node:
                    cause = f"{quoted(name)} is listed twice. List it once, and give it a min if several are fitted."
                elif other is not None:
                    cause = (
                        f"{quoted(name)} is already a member of {quoted(self.items[other].name)}, and can have only "
                        "one parent. To share it, put it on several paths of one network."
                    )
                else:
                    self.parent[member] = node
                    self.members[node].append(member)
                    continue
                self.faults[node].append(cause)

    def _break_circles(self) -> None:
        reached_from: dict[int, int] = {}
        for start in self.members:
            node: int | None = start
            while node is not None and node not in reached_from:
                reached_from[node], node = start, self.parent[node]
            if node is None or reached_from[node] != start:
                continue
            holder = self.parent[node]
            assert holder is not None
            self.parent[node] = None
            self.members[holder].remove(node)
            circle = [*([holder, *self.ancestors(holder)][::-1]), node]
            names = [quoted(self.items[each].name) for each in circle]
            chain = " holds ".join(names if len(names) < 7 else [*names[:3], "...", *names[-2:]])
            self.faults[holder].append(f"the blocks form a circle: {chain}. Take one of them out of the other.")

    def _measure(self) -> None:
        """Finds the depths, and orders the top by each node's first subsystem, so that grouping moves no row."""
        first = [*range(self.first_block), *[len(self.items)] * len(self.members)]
        nodes = list(self.walk())
        for node in nodes:
            if (above := self.parent[node]) is not None:
                self.depth[node] = self.depth[above] + 1
            if self.depth[node] == MAX_LEVELS and self.is_block(node):
                self.faults[node].append(
                    f"blocks are nested more than the limit of {MAX_LEVELS} levels deep here. Merge some levels."
                )
        for node in reversed(nodes):
            if (above := self.parent[node]) is not None:
                first[above] = min(first[above], first[node])
        self.top.sort(key=first.__getitem__)
