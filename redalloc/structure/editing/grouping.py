"""Edits to the tree of blocks: group, ungroup, move, copy and delete. They take any problem, however unfinished."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial

from redalloc.errors import ProblemError, quoted
from redalloc.limits import MAX_BLOCKS, MAX_LEVELS, MAX_NETWORK_MEMBERS, MAX_SUBSYSTEMS
from redalloc.problem.definition import Block, Problem, Subsystem
from redalloc.problem.fields import IN, NETWORK, OUT
from redalloc.structure.editing import link_repair, membership
from redalloc.structure.hierarchy import Structure


class Tree:
    """A problem's structure while it is being edited. Nodes keep their numbers until `finished`.

    `held` lists each block's members, and under None what no block holds.
    """

    def __init__(self, problem: Problem) -> None:
        structure = Structure(problem)
        self._problem, self._depth = problem, max(structure.depth, default=0)
        self.items: list[Subsystem | Block] = list(structure.items)
        self.parent = structure.parent
        self.held: dict[int | None, list[int]] = {None: structure.top}
        self.held.update(structure.members.items())

    def walk(self, starts: Iterable[int]) -> Iterator[int]:
        waiting = list(starts)[::-1]
        while waiting:
            yield (node := waiting.pop())
            waiting += self.held.get(node, ())[::-1]

    def outermost(self, nodes: Iterable[int]) -> list[int]:
        """Those that no other of them holds, in the tree's order."""
        wanted, found, waiting = set(nodes), [], self.held[None][::-1]
        while waiting:
            if (node := waiting.pop()) in wanted:
                found.append(node)
            else:
                waiting += self.held.get(node, ())[::-1]
        return found

    def _block(self, node: int) -> Block:
        block = self.items[node]
        assert isinstance(block, Block)
        return block

    def _names(self, nodes: Iterable[int]) -> list[str]:
        return [self.items[node].name.strip() for node in nodes]

    def _new(self, item: Subsystem | Block) -> int:
        self.items.append(item)
        self.parent.append(None)
        if isinstance(item, Block):
            self.held[len(self.items) - 1] = []
        return len(self.items) - 1

    def _hold(self, holder: int | None, nodes: list[int], wire: Callable[[Block], Block] = lambda block: block) -> None:
        """Gives a block other members. Names in its list that stand for nothing stay, for the user to mend."""
        if holder is not None:
            block, placed = self._block(holder), set(self._names(self.held[holder]))
            names = self._names(nodes)
            known = placed | set(names)
            members = (*names, *(name for name in block.members if name.strip() not in known))
            if block.arrangement == NETWORK and len(members) > max(MAX_NETWORK_MEMBERS, len(block.members)):
                raise ProblemError(f"Nothing was changed: a network holds at most {MAX_NETWORK_MEMBERS} members.")
            if block.arrangement == NETWORK and not block.paths and (ends := {IN, OUT} & set(names) - placed):
                raise ProblemError(f'Nothing was changed: "{min(ends)}" names an end of a network. Rename that row.')
            needs = min(block.needs, len(members)) if isinstance(block.needs, int) and members else block.needs
            self.items[holder] = replace(wire(block), members=members, needs=needs)
        self.held[holder] = nodes
        for node in nodes:
            self.parent[node] = holder

    def _need_names(self, nodes: Iterable[int]) -> None:
        counts = Counter(self._names(range(len(self.items))))
        for name in self._names(nodes):
            if not name or counts[name] > 1:
                cause = f"several rows are named {quoted(name)}" if name else "a row has no name"
                raise ProblemError(f"Nothing was changed: {cause}, and blocks know their members by name.")

    def _take_out(self, nodes: Iterable[int]) -> set[int]:
        """Returns the blocks that held them."""
        gone = set(nodes)
        holders = {self.parent[node] for node in gone}
        for holder in holders:
            if holder is not None:
                names = set(self._names(gone.intersection(self.held[holder])))
                self.items[holder] = membership.without(self._block(holder), names)
            self.held[holder] = [node for node in self.held[holder] if node not in gone]
        return {holder for holder in holders if holder is not None}

    def _drop_emptied(self, blocks: set[int]) -> None:
        while emptied := [node for node in blocks if not self._block(node).members]:
            blocks = self._take_out(emptied)

    def move(self, nodes: Iterable[int], holder: int | None, before: int | None) -> list[int]:
        """Puts nodes in a block, or at the top, ahead of one of its members or else last."""
        moved = self.outermost(nodes)
        if holder is not None and holder in self.walk(moved):
            raise ProblemError("Nothing was changed: a block cannot be moved into itself.")
        newcomers = [node for node in moved if self.parent[node] != holder]
        if holder is not None:
            self._need_names(newcomers)
        left = self._take_out(newcomers)
        self._place(moved, holder, before, newcomers)
        self._drop_emptied(left)
        return moved

    def _place(self, nodes: list[int], holder: int | None, before: int | None, newcomers: list[int]) -> None:
        held, placed = self.held[holder], set(nodes)
        at = held.index(before) if before in held else len(held)
        ahead, behind = ([node for node in part if node not in placed] for part in (held[:at], held[at:]))
        self._hold(holder, [*ahead, *nodes, *behind], lambda block: link_repair.extended(block, self._names(newcomers)))

    def reorder(self, holder: int | None, members: list[int]) -> None:
        self._hold(holder, members)

    def insert(self, subsystem: Subsystem, holder: int | None, before: int | None) -> int:
        node = self._new(subsystem)
        self._place([node], holder, before, [node])
        return node

    def group(self, nodes: Iterable[int], name: str, arrangement: str) -> int:
        """The new block stands where the first of the nodes stood. A network starts as a chain."""
        members = self.outermost(nodes)
        self._need_names(members)
        holder, new = self.parent[members[0]], self._new(Block(name, arrangement=arrangement))
        near = {node for node in members if self.parent[node] == holder}
        left = self._take_out(set(members) - near)
        held = [new if node == members[0] else node for node in self.held[holder]]
        names = set(self._names(near))
        self._hold(
            holder, [node for node in held if node not in near], lambda old: link_repair.merged(old, names, name)
        )
        self._hold(new, members, lambda block: link_repair.extended(block, self._names(members)))
        self._drop_emptied(left)
        return new

    def ungroup(self, node: int) -> list[int]:
        """The members take the block's place."""
        holder, members = self.parent[node], self.held[node]
        if not members:
            self.delete([node])
            return []
        inner, held = replace(self._block(node), members=tuple(self._names(members))), self.held[holder]
        at = held.index(node)
        self._hold(holder, [*held[:at], *members, *held[at + 1 :]], lambda block: link_repair.opened(block, inner))
        return members

    def delete(self, nodes: Iterable[int]) -> None:
        """Deleting a block deletes all that it holds. A block that is left empty is removed."""
        self._drop_emptied(self._take_out(self.outermost(nodes)))

    def duplicate(self, nodes: Iterable[int], free_name: Callable[[str], str]) -> list[int]:
        """The copies follow the last of their originals in the same block. In a network they are wired the same."""
        originals = self.outermost(nodes)
        inside = list(self.walk(originals))
        names = {node: free_name(self.items[node].name.strip()) for node in inside}
        copies = {node: self._new(replace(self.items[node], name=names[node])) for node in inside}
        for node in filter(self.held.__contains__, inside):
            members = self.held[node]
            renames = dict(zip(self._names(members), map(names.__getitem__, members), strict=True))
            self.items[copies[node]] = membership.with_names(self._block(copies[node]), renames)
            self.held[copies[node]] = [copies[member] for member in members]
        by_holder: dict[int | None, list[int]] = {}
        for node in originals:
            by_holder.setdefault(self.parent[node], []).append(node)
        for holder, copied in by_holder.items():
            held, twins = self.held[holder], {self.items[node].name.strip(): names[node] for node in copied}
            at = held.index(copied[-1]) + 1
            after = [*held[:at], *map(copies.__getitem__, copied), *held[at:]]
            self._hold(holder, after, partial(membership.twinned, twins=twins))
        return [copies[node] for node in originals]

    def finished(self) -> tuple[Problem, dict[int, int]]:
        """The problem, with its subsystems in the tree's order, and the new number of each node that is left."""
        nodes = list(self.walk(self.held[None]))
        leaves = [node for node in nodes if node not in self.held]
        holders = sorted(node for node in nodes if node in self.held)
        for count, limit, kind in ((len(leaves), MAX_SUBSYSTEMS, "subsystems"), (len(holders), MAX_BLOCKS, "blocks")):
            if count > limit:
                raise ProblemError(f"That would pass the limit of {limit:,} {kind}. Split the system.")
        subsystems = tuple(item for node in leaves if isinstance(item := self.items[node], Subsystem))
        problem = replace(self._problem, subsystems=subsystems, blocks=tuple(map(self._block, holders)))
        if max(Structure(problem).depth, default=0) > max(MAX_LEVELS, self._depth):
            raise ProblemError(f"Nothing was changed: blocks can be nested at most {MAX_LEVELS} levels deep.")
        numbers = {node: at for at, node in enumerate([*leaves, *holders])}
        return (self._problem if problem == self._problem else problem), numbers
