"""A system as a tree of parts, each of which can bound its options, take a limit on them, and list them.

Invariant: take any design that beats the incumbent, or one that dominates it. In each part, its option lies above that
part's envelope and within that part's limit.
"""

import heapq
import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from redalloc.evaluation.networks import wired_loss
from redalloc.knapsack.control import Control
from redalloc.knapsack.dominance import front_of
from redalloc.knapsack.instance import Amounts, Floats, Ints, spans
from redalloc.models.formulas import copies_loss, either_loss
from redalloc.solvers.options.block_source import BlockSource
from redalloc.solvers.options.option_sets import OptionRequest, OptionSet, Slot, Source, TooMany
from redalloc.solvers.surrogate.boxes import BlockLoss, Boxes, greatest_by_column
from redalloc.solvers.surrogate.envelopes import Points, SpendLimit, lower_envelope
from redalloc.solvers.surrogate.network_envelope import NetworkEnvelope
from redalloc.structure.bdd import DecisionDiagram, of_vote, vote_nodes

_USUAL_WIDTH = 20  # Nodes in a level of a network's diagram.


class Pass(NamedTuple):
    """One walk over the tree. `weights` has a row for each surrogate resource, and a column for each real one."""

    weights: Floats
    width: int  # The most steps of an envelope, or the most options of a list.
    boxes: int  # The most boxes of one block.
    control: Control
    may_sample: bool = True  # If not, a list that outgrows the width raises TooMany.

    def spend(self, use: Amounts) -> Floats:
        return self.weights @ use.astype(float, copy=False)


class Part(ABC):
    """Once all its options within its limit are known, a part holds them in `listed` and forgets its members."""

    def __init__(self, members: Sequence["Part"], surrogates: int, listed: OptionSet | None = None) -> None:
        self.members, self.listed, self.limit = members, listed, SpendLimit.unlimited(surrogates)

    def walk(self) -> Iterator["Part"]:
        yield self
        for member in self.members:
            yield from member.walk()

    def signature(self) -> Hashable:
        """Before any limit is set, parts with the same signature have the same options."""
        if self.listed is not None:
            return self.listed.loss.tobytes(), tuple(self.listed.use.ravel().tolist())
        return self._rule(), *(member.signature() for member in self.members)

    def envelope(self, walk: Pass) -> Points:
        """A lower bound on its spend for each loss. It is empty if no option keeps its limit."""
        walk.control.check(1500)
        if self.listed is not None:
            spend = self._keep_within_limit(self.listed, walk)
            return lower_envelope(self.listed.loss, spend, walk.width)
        loss, spend = self._relaxed([member.envelope(walk) for member in self.members], walk)
        order = loss.argsort()
        return lower_envelope(loss.take(order), spend.take(order, 1), walk.width)

    def restrict(self, limit: SpendLimit) -> None:
        """Takes a new limit, and passes it on to its members by way of the envelopes that they last gave."""
        self.limit = limit
        for member, own in zip(self.members, self._member_limits(limit) if self.members else (), strict=True):
            member.restrict(own)

    def options(self, walk: Pass) -> OptionSet:
        """Its options within its limit, by rising loss. If it is not `listed` afterwards, they are only a sample."""
        if self.listed is not None:
            self._keep_within_limit(self.listed, walk)
            return self.listed
        lists = [member.options(walk) for member in self.members]
        options, complete = self._combined(lists, walk)
        walk.control.check(2000 + 5 * len(options.loss))
        options = options.take(front_of(options.use, options.loss))
        if not walk.may_sample and (len(options.loss) > walk.width or not complete):
            raise TooMany
        if len(options.loss) > walk.width:
            slack = self.limit.slack(options.loss, walk.spend(options.use))
            return options.take(sample(slack, walk.width))
        if complete and all(member.listed is not None for member in self.members):
            self.members, self.listed = (), options
        return options

    def _keep_within_limit(self, listed: OptionSet, walk: Pass) -> Floats:
        """Gives the spends of the options that are kept."""
        spend = walk.spend(listed.use)
        kept = (self.limit.slack(listed.loss, spend) >= 0).nonzero()[0]
        if len(kept) < len(listed.loss):
            self.listed, spend = listed.take(kept), spend.take(kept, 1)
        return spend

    @abstractmethod
    def _rule(self) -> Hashable:
        """Stands for the way in which its options follow from its members'."""

    @abstractmethod
    def _relaxed(self, envelopes: list[Points], walk: Pass) -> tuple[Floats, Floats]:
        """Losses and spends, in any order, such that one of them is as good as each of its options."""

    @abstractmethod
    def _member_limits(self, limit: SpendLimit) -> list[SpendLimit]: ...

    @abstractmethod
    def _combined(self, lists: list[OptionSet], walk: Pass) -> tuple[OptionSet, bool]:
        """The options within its limit that these of its members make, and whether that is all of them."""


def sample(slack: Floats, count: int) -> Ints:
    """About `count` places in a list by rising loss: from each stretch of the list, those with the most slack."""
    stretches = max(min(count // 3, 64), 1)
    length = -(-len(slack) // stretches)
    padded = np.append(-slack, np.full(stretches * length - len(slack), np.inf)).reshape(stretches, length)
    each = min(max(count // stretches, 1), length)
    places = (padded.argpartition(each - 1, axis=1)[:, :each] + length * np.arange(stretches)[:, None]).ravel()
    return np.sort(places[places < len(slack)])


class Joined(Part):
    """Members in series, in parallel, or wired as a network or a vote. With no members, it is a list of options."""

    def __init__(
        self, members: Sequence[Part], block_loss: BlockLoss, surrogates: int, listed: OptionSet | None = None
    ) -> None:
        super().__init__(members, surrogates, listed)
        self._block_loss = block_loss
        self._boxes: Boxes | None = None
        self._twins: list[tuple[int, int]] = []

    def _rule(self) -> Hashable:
        return self._block_loss

    def _most_boxes(self, walk: Pass) -> int:
        return walk.boxes * (len(self.members) - 1)

    def _relaxed(self, envelopes: list[Points], walk: Pass) -> tuple[Floats, Floats]:
        self._boxes = None
        if empty := [each for each in envelopes if not len(each.loss)]:
            return empty[0]
        self._boxes = boxes = Boxes(envelopes, self._block_loss, self.limit, self._twins, walk.control)
        most = self._most_boxes(walk)
        while not boxes.are_points and 2 * len(boxes.loss) <= most:
            boxes.halve()
        return boxes.loss, boxes.spend

    def _member_limits(self, limit: SpendLimit) -> list[SpendLimit]:
        if self._boxes is None:
            return [SpendLimit(np.zeros(0), np.full((len(limit.spend), 1), -np.inf)) for _ in self.members]
        return self._boxes.member_limits(limit)

    def _combined(self, lists: list[OptionSet], walk: Pass) -> tuple[OptionSet, bool]:
        if empty := [each for each in lists if not len(each.loss)]:
            return empty[0], True
        members = [Points(each.loss, walk.spend(each.use)) for each in lists]
        boxes, complete = Boxes(members, self._block_loss, self.limit, self._twins, walk.control), True
        most = self._most_boxes(walk)
        while not boxes.are_points:
            if len(boxes.loss) > most:
                order, complete = boxes.loss.argsort(), False
                boxes.keep(order.take(sample(self.limit.slack(boxes.loss, boxes.spend).take(order), most // 2)))
            boxes.halve()
        chosen = list(zip(lists, boxes.runs, strict=True))
        use = np.sum([each.use.take(places, 1) for each, places in chosen], 0)
        return OptionSet.of(boxes.loss, use, *(each.part(places) for each, places in chosen)), complete


class Network(Joined):
    """A network or a vote. A large one whose members are all listed has its envelope raised by cutting planes."""

    def __init__(self, members: Sequence[Part], diagram: DecisionDiagram, surrogates: int, control: Control) -> None:
        super().__init__(members, self._wired_loss, surrogates)
        self._diagram, self._control = diagram, control
        self._nodes = sum(len(level.down) for level in diagram.levels)
        self._by_planes: NetworkEnvelope | None = None
        if _is_vote(diagram):
            alike: dict[Hashable, list[int]] = {}
            for at, member in enumerate(members):
                alike.setdefault(member.signature(), []).append(at)
            self._twins = [pair for each in alike.values() for pair in itertools.pairwise(each)]

    def _wired_loss(self, losses: Sequence[Floats]) -> Floats:
        """In batches, since a large diagram takes long over each design."""
        batch, parts = self._control.tuning.listing.numbers_at_once // self._nodes + 1, []
        for start in range(0, max(len(losses[0]), 1), batch):
            parts.append(wired_loss(self._diagram, [each[start : start + batch] for each in losses]))
            self._control.check(len(parts[-1]) * self._nodes // 20)
        return np.concatenate(parts)

    def _most_boxes(self, walk: Pass) -> int:
        """Fewer where the diagram is so wide that a box costs more than that of an ordinary network."""
        return super()._most_boxes(walk) // (self._nodes // (_USUAL_WIDTH * len(self.members)) + 1) + 2

    @property
    def has_listed_members(self) -> bool:
        return bool(self.members) and all(member.listed is not None for member in self.members)

    def fit_planes(self, walk: Pass) -> None:
        """For the surrogates of this pass. It needs a limit on its spend, which a walk down the tree gives."""
        members = [member.listed for member in self.members if member.listed is not None]
        most = self.limit.spend[:, 0]
        if NetworkEnvelope.applies_to(self._diagram) and all(len(each.loss) for each in members) and most.min() > 0:
            self._by_planes = NetworkEnvelope(self._diagram, members, walk.weights, most, walk.control)

    def envelope(self, walk: Pass) -> Points:
        envelope = super().envelope(walk)
        if self._by_planes is None or self.listed is not None:
            return envelope
        loss, spend = self._by_planes.raised(envelope, walk.weights, 8 * walk.width)
        kept = (self.limit.slack(loss, spend) >= 0).nonzero()[0]
        return lower_envelope(loss.take(kept), spend.take(kept, 1), walk.width)


def _is_vote(diagram: DecisionDiagram) -> bool:
    """Whether only the number of members that work decides if the block does."""
    size = len(diagram.levels)
    needs = next(
        count for count in range(size + 2) if count > size or diagram.works([at < count for at in range(size)])
    )
    if not 0 < needs <= size or sum(len(level.down) - 2 for level in diagram.levels) != vote_nodes(size, needs):
        return False
    pairs = zip(diagram.levels, of_vote(size, needs).levels, strict=True)
    return all(np.array_equal(ours.down, its.down) and np.array_equal(ours.up, its.up) for ours, its in pairs)


class Copied(Part):
    """A block: the copies of its one member, and no copy at all if the block is optional."""

    def __init__(self, single: Part, source: BlockSource, surrogates: int) -> None:
        super().__init__([single], surrogates)
        self._source, self._rules, self._counts = source, source.block.redundancy, source.counts()

    def _rule(self) -> Hashable:
        return self._rules, self._counts

    def _copies(self, loss: Floats, spend: Floats, control: Control) -> tuple[Ints, Ints, Floats]:
        """Each of these options with each number of copies that it could want: the option, the number and the loss."""
        counts = self._counts
        if len(counts) <= 1 or not len(loss):
            option = np.arange(len(loss) * len(counts))
            count = np.full(len(option), counts.start)
            return option, count, loss if counts == range(1, 2) else copies_loss(self._rules, loss[option], count)
        with np.errstate(divide="ignore", invalid="ignore"):
            affordable = np.where(spend > 0, self.limit.spend[:, :1] / spend, np.inf).min(0)
        most = np.clip(affordable * (1 + 1e-12), counts.start, counts[-1]).astype(np.intp)
        lengths = self._source.useful_copies(loss, most) - counts.start + 1
        if lengths.sum() > control.tuning.surrogate.most_copies:
            raise TooMany
        control.charge(4 * int(lengths.sum()))
        option, count = spans(lengths)
        count += counts.start
        return option, count, copies_loss(self._rules, loss.take(option), count)

    def _relaxed(self, envelopes: list[Points], walk: Pass) -> tuple[Floats, Floats]:
        self._single = single = envelopes[0]
        option, count, loss = self._copies(*single, walk.control)
        spend = single.spend.take(option, 1) * count
        kept = (self.limit.slack(loss, spend) >= 0).nonzero()[0]
        self._tried = option.take(kept), count.take(kept), loss.take(kept)
        loss, spend = loss.take(kept), spend.take(kept, 1)
        if self._rules.optional:
            return np.append(loss, np.inf), np.hstack([spend, np.zeros((len(spend), 1))])
        return loss, spend

    def _member_limits(self, limit: SpendLimit) -> list[SpendLimit]:
        option, count, loss = self._tried
        each = limit.at(loss) / count
        alive = np.flatnonzero((each >= self._single.spend.take(option, 1)).all(0))
        most = greatest_by_column(each.take(alive, 1), option.take(alive), max(len(self._single.loss), 1))
        return [SpendLimit.over(self._single.loss, most)]

    def _combined(self, lists: list[OptionSet], walk: Pass) -> tuple[OptionSet, bool]:
        (single,) = lists
        spend = walk.spend(single.use)
        option, count, loss = self._copies(single.loss, spend, walk.control)
        kept = (self.limit.slack(loss, spend.take(option, 1) * count) >= 0).nonzero()[0]
        option, count = option.take(kept), count.take(kept)
        options = OptionSet.of(
            loss.take(kept), single.use.take(option, 1) * count, single.part(option), (Slot(self._source.slot), count)
        )
        return options.or_absent() if self._rules.optional else options, True


def listed_part(options: OptionSet, surrogates: int) -> Part:
    return Joined((), _in_series, surrogates, options.take(front_of(options.use, options.loss)))


def part_of(source: Source, surrogates: int, control: Control) -> Part:
    """Raises TooMany if a subsystem has too many blends to list."""
    tuning = control.tuning.surrogate
    request = OptionRequest(control, tuning.most_blends)
    if not isinstance(source, BlockSource) or source.most_options() <= tuning.listed_at_once:
        return listed_part(source.options(request), surrogates)
    wiring = source.block.wiring
    idle = wiring.diagram.idle_members() if wiring.diagram else []
    members = [
        listed_part(source.lightest_options(at, request), surrogates)
        if at in idle
        else part_of(member, surrogates, control)
        for at, member in enumerate(source.members)
    ]
    if wiring.diagram:
        return Copied(Network(members, wiring.diagram, surrogates, control), source, surrogates)
    sizes = source.member_sizes()
    return Copied(
        paired(members, sizes, _in_parallel if wiring.any_one else _in_series, surrogates), source, surrogates
    )


def paired(members: Sequence[Part], sizes: Sequence[float], block_loss: BlockLoss, surrogates: int) -> Part:
    """Joins the members two at a time, the smallest first, so that few coarse envelopes lie above any one member."""
    waiting = [(size, at, member) for at, (size, member) in enumerate(zip(sizes, members, strict=True))]
    heapq.heapify(waiting)
    while len(waiting) > 1:
        (size, at, first), (other_size, _, second) = heapq.heappop(waiting), heapq.heappop(waiting)
        heapq.heappush(waiting, (size + other_size, at, Joined([first, second], block_loss, surrogates)))
    return waiting[0][2]


def in_series(members: Sequence[Part], sizes: Sequence[float], surrogates: int) -> Part:
    return paired(members, sizes, _in_series, surrogates)


def _in_series(losses: Sequence[Floats]) -> Floats:
    return losses[0] + losses[1]


def _in_parallel(losses: Sequence[Floats]) -> Floats:
    return either_loss(losses[0], losses[1])
