"""Answers for systems of blocks, from every state of each block's members and every design, in 150-digit decimals.

A design maps each subsystem's name to the counts of its components, and each block's name to its copies.
"""

import functools
import itertools
import math
import operator
from decimal import Decimal

from redalloc import Block
from tests import oracle
from tests.oracle import close, precise

ZERO, ONE = Decimal(0), Decimal(1)


def named(problem):
    return {item.name: item for item in (*problem.subsystems, *problem.blocks)}


def top(problem):
    held = {name for block in problem.blocks for name in block.members}
    return [name for name in named(problem) if name not in held]


def fewest(item):
    """The least count of a subsystem or block that is present."""
    return item.min or item.required or 1


def most(item):
    if item.max is None and isinstance(item, Block):
        return fewest(item)
    return item.max if isinstance(item.max, int) else math.inf


def copy_works(block, up):
    """Whether one copy works when just these members do."""
    if block.arrangement == "series":
        return len(up) == len(block.members)
    if block.arrangement == "parallel":
        return len(up) >= (block.needs or 1)
    if block.paths:
        return any(up.issuperset(path) for path in block.paths)
    reached = {"in"}
    for _ in block.members:
        reached |= {end for start, end in block.links if start in reached and end in up}
    return any(start in reached and end == "out" for start, end in block.links)


@functools.lru_cache(500)
def _working_states(block):
    states = itertools.product((False, True), repeat=len(block.members))
    return [copy_works(block, set(itertools.compress(block.members, state))) for state in states]


def idle_members(block):
    """Those whose state never decides whether a copy works."""
    sets = [set(up) for size in range(len(block.members)) for up in itertools.combinations(block.members, size)]
    return [
        name for name in block.members if all(copy_works(block, up) == copy_works(block, up | {name}) for up in sets)
    ]


def _with_member(chances, reliability):
    return [chance * each for each in (1 - reliability, reliability) for chance in chances]


def _copy_reliability(block, members):
    chances = functools.reduce(_with_member, reversed(members), [ONE])
    return min(sum(itertools.compress(chances, _working_states(block))), ONE)


@functools.lru_cache(20_000)
def _copies_reliability(block, single, copies):
    return single if copies == 1 else min(oracle.redundant_reliability(block, [single] * copies), ONE)


@precise
def reliabilities(problem, design, scaled=None):
    """Of everything by name, and of the system under None. `scaled` multiplies some subsystems' -ln R."""
    items, found = named(problem), {}

    def of(name):
        item = items[name]
        if isinstance(item, Block):
            single = _copy_reliability(item, [of(member) for member in item.members])
            found[name] = _copies_reliability(item, single, design[name])
        else:
            found[name] = min(oracle.subsystem_reliability(item, design[name], problem.mission_time), ONE)
            if name in (scaled or ()):
                found[name] **= scaled[name]
        return found[name]

    found[None] = math.prod(map(of, top(problem)))
    return found


def loss_of(problem, design):
    return oracle.loss_from(reliabilities(problem, design)[None])


def _own_use(problem, subsystem, counts):
    parts = list(zip(subsystem.components, counts, strict=True))
    return tuple(sum(oracle.taken(part, each, count) for part, count in parts) for each in problem.resources)


@precise
def use_of(problem, design):
    items = named(problem)

    def total(names):
        return [sum(column) for column in zip(*map(of, names), strict=True)]

    def of(name):
        item = items[name]
        if isinstance(item, Block):
            return [design[name] * use for use in total(item.members)]
        return _own_use(problem, item, design[name])

    return total(top(problem))


_enumerated = {}


def designs(problem):
    """The uses and loss of every design that works within the budgets, less those that another of equal uses beats."""
    if (key := repr(problem)) not in _enumerated:
        _enumerated[key] = _designs(problem)
    return _enumerated[key]


@precise
def _designs(problem):
    items, nothing = named(problem), (0,) * len(problem.resources)
    budgets = [math.inf if each.budget is None else each.budget for each in problem.resources]

    def best_by_use(options):
        found = {}
        for uses, reliability in options:
            if all(map(operator.le, uses, budgets)):
                found[uses] = max(found.get(uses, ZERO), reliability)
        return found

    def copied(block):
        partial = [(nothing, ())]
        for options in map(of, block.members):
            partial = [
                (uses, (*members, reliability))
                for before, members in partial
                for extra, reliability in options.items()
                if all(map(operator.le, uses := tuple(map(operator.add, before, extra)), budgets))
            ]
        for uses, single in best_by_use((uses, _copy_reliability(block, each)) for uses, each in partial).items():
            copies = fewest(block)
            while copies <= most(block) and all(use * copies <= top for use, top in zip(uses, budgets, strict=True)):
                yield tuple(use * copies for use in uses), _copies_reliability(block, single, copies)
                if not single:
                    break
                copies += 1

    def filled(subsystem):
        for counts in oracle.choices(problem, subsystem):
            reliability = oracle.subsystem_reliability(subsystem, counts, problem.mission_time)
            yield _own_use(problem, subsystem, counts), min(reliability, ONE)

    def of(name):
        item = items[name]
        absent = [(nothing, ZERO)] if item.min == 0 else []
        return best_by_use(itertools.chain(absent, copied(item) if isinstance(item, Block) else filled(item)))

    found = {nothing: ONE}
    for options in map(of, top(problem)):
        pairs = itertools.product(found.items(), options.items())
        found = best_by_use((tuple(map(operator.add, a, b)), r * s) for (a, r), (b, s) in pairs)
    return {uses: oracle.loss_from(reliability) for uses, reliability in found.items() if reliability}


def least_loss(problem):
    return min(designs(problem).values(), default=None)


def staircase(problem, row=0):
    return oracle.steps_of(designs(problem), row)


@precise
def shares(problem, design):
    """Each subsystem's differential importance, by finite differences."""
    base, factor = reliabilities(problem, design)[None], 1 + Decimal("1e-20")
    changes = [base - reliabilities(problem, design, {each.name: factor})[None] for each in problem.subsystems]
    return [float(change / sum(changes)) for change in changes]


def single_points(problem, design):
    """The rows in which the failure of one unit, in one copy of each block round it, stops the system."""
    items, figures = named(problem), reliabilities(problem, design)

    def works(name, broken):
        item = items[name]
        if not isinstance(item, Block):
            return sum(design[name]) - (name == broken) >= (item.required or 1)
        hit, whole = (
            copy_works(item, {member for member in item.members if works(member, each)}) for each in (broken, None)
        )
        return design[name] > 0 and hit + whole * (design[name] - 1) >= (item.required or 1)

    return [
        row
        for row, each in enumerate(problem.subsystems)
        if figures[each.name] < 1 and not all(works(name, each.name) for name in top(problem))
    ]


def design_of(result):
    return {each.name: each.components for each in result.subsystems} | {
        each.name: each.count for each in result.blocks
    }


def assert_allowed(problem, design):
    items = named(problem)

    def visit(name, parent_present):
        item = items[name]
        count = design[name] if isinstance(item, Block) else sum(design[name])
        if count:
            assert parent_present and fewest(item) <= count <= most(item)
        else:
            assert item.min == 0 or not parent_present
        if isinstance(item, Block):
            for member in item.members:
                visit(member, count > 0)
        else:
            assert item.mixing or sum(map(bool, design[name])) <= 1

    for name in top(problem):
        visit(name, True)
    for resource, used in zip(problem.resources, use_of(problem, design), strict=True):
        assert resource.budget is None or used <= resource.budget


@precise
def assert_figures(problem, result):
    """Every figure in the result is that of its design. Returns its loss."""
    design = design_of(result)
    figures = reliabilities(problem, design)
    assert [each.name for each in result.blocks] == [each.name for each in problem.blocks]
    assert [each.used for each in result.resources] == use_of(problem, design)
    assert all(each.budget is None or each.slack == each.budget - each.used for each in result.resources)
    assert all(close(each.unreliability, 1 - figures[each.name], 1e-11) for each in result.subsystems + result.blocks)
    assert close(result.unreliability, 1 - figures[None], 1e-11)
    assert close(result.reliability, figures[None], 1e-10)
    return oracle.loss_from(figures[None])


def assert_sound(problem, result):
    """The design keeps every limit exactly and can work, and its figures are its own. Returns its loss."""
    assert_allowed(problem, design_of(result))
    loss = assert_figures(problem, result)
    assert loss < math.inf
    return loss
