"""Standby, repair, capacity and life-cycle cost from their definitions, in 80 digits. It shares no code with RedAlloc.

Chains are built event by event and solved as matrices, and designs and states are enumerated.
"""

import functools
import itertools
import math
from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

import mpmath

mp = mpmath.mp.clone()
mp.dps = 80


def number(value, default=0):
    value = Fraction(default if value is None else value)
    return mp.mpf(value.numerator) / value.denominator


class Chain(NamedTuple):
    units: int
    running: int
    rate: object
    waiting_rate: object  # As a share of `rate`.
    switch: object
    start_failure: object
    repair_rate: object
    crews: int

    def events(self, failed):
        """Each rate, with the number of failed units that follows it, or None if a switch-over fails."""
        waiting, running = max(self.units - failed - self.running, 0), min(self.running, self.units - failed)
        yield min(failed, self.crews) * self.repair_rate, failed - 1
        yield waiting * self.waiting_rate * self.rate, failed + 1
        calls = running * self.rate
        if waiting:
            yield calls * (1 - self.switch), None
            calls *= self.switch
        for unstarted in range(waiting):
            yield calls * (1 - self.start_failure), failed + 1 + unstarted
            calls *= self.start_failure
        yield calls, failed + 1 + waiting


@functools.cache
def long_run(chain):
    """The chance of each number of failed units."""
    size = chain.units + 1
    balance = mp.zeros(size)
    for failed in range(size):
        for rate, after in chain.events(failed):
            if rate:
                balance[after, failed] += rate
                balance[failed, failed] -= rate
    balance[0, :] = mp.ones(1, size)
    return list(mp.lu_solve(balance, [1] + [0] * chain.units))


def _generator(chain):
    down = chain.units - chain.running + 1
    rates = mp.zeros(down + 1)
    for failed in range(down):
        for rate, after in chain.events(failed):
            if rate:
                rates[failed, down if after is None else after] += rate
                rates[failed, failed] -= rate
    return rates, down


@functools.cache
def survival(chain, time):
    rates, down = _generator(chain)
    return 1 - mp.expm(rates * time)[0, down]


def mean_time_to_outage(chain):
    rates, down = _generator(chain)
    return mp.lu_solve(-rates[:down, :down], mp.ones(down, 1))[0]


def is_long_run(problem):
    repaired = any(part.mttr is not None for each in problem.subsystems for part in each.components)
    return problem.measure in ("availability", "throughput") or (problem.measure is None and repaired)


def unit_loss(problem, part):
    """-ln of the reliability, or of the availability, of one unit on its own."""
    if part.mtbf is None and part.failure_rate is None:
        return -mp.log(1 - number(part.failure_probability) if part.reliability is None else number(part.reliability))
    rate = number(part.failure_rate) if part.mtbf is None else 1 / number(part.mtbf)
    return mp.log1p(rate * number(part.mttr)) if is_long_run(problem) else rate * number(problem.mission_time)


def needed(item, capacity):
    return math.ceil(Fraction(item.demand) / Fraction(capacity)) if item.demand else item.required or 1


def chain_of(problem, item, part, count, waits, loss):
    """`loss` is that of a unit, less any common cause. `part` is the block itself for the copies of one."""
    mttr, crews = getattr(part, "mttr", None), getattr(item, "crews", None) or count
    if is_long_run(problem):
        repair_rate = 1 / number(mttr, 1)
        rate = mp.expm1(loss) * repair_rate
    else:
        rate, repair_rate = loss / number(problem.mission_time, 1), 1 / number(mttr) if mttr else 0
    waiting = (number(getattr(item, "dormancy", None)), number(item.switch_reliability, 1)) if waits else (1, 1)
    start_failure = number(getattr(part, "start_failure", None)) * waits
    return Chain(count, needed(item, part.capacity), rate, *waiting, start_failure, repair_rate, crews)


class Option(NamedTuple):
    """One design of one member of the series. `output` has the chance of each share of its demand."""

    counts: tuple
    waits: bool
    use: dict
    output: dict
    repairs: object  # What they cost an hour.
    yearly: object


def _alike(problem, item, part, count, waits, loss):
    beta, output = number(item.common_cause), defaultdict(mp.mpf)
    chain, spared = chain_of(problem, item, part, count, waits, (1 - beta) * loss), mp.exp(-beta * loss)
    if not is_long_run(problem):
        output[1] = spared * survival(chain, number(problem.mission_time, 1))
    for failed, chance in enumerate(long_run(chain) if is_long_run(problem) else ()):
        up = count - failed
        share = up * Fraction(part.capacity) / Fraction(item.demand) if item.demand else up >= chain.running
        output[min(share, 1)] += spared * chance
    return output


def _blended(problem, subsystem, counts):
    units = [part for part, count in zip(subsystem.components, counts, strict=True) for _ in range(count)]
    works, output = [mp.exp(-unit_loss(problem, part)) for part in units], defaultdict(mp.mpf)
    for state in itertools.product((0, 1), repeat=len(units)):
        share = sum(state) >= (subsystem.required or 1)
        if subsystem.demand:
            share = sum(Fraction(part.capacity) * up for part, up in zip(units, state, strict=True))
            share = min(share / Fraction(subsystem.demand), 1)
        output[share] += mp.fprod(r if up else 1 - r for r, up in zip(works, state, strict=True))
    return output


def option(problem, subsystem, counts, waits):
    held = [(part, count) for part, count in zip(subsystem.components, counts, strict=True) if count]
    use, repairs = defaultdict(Fraction), 0
    for part, count in held:
        for resource in problem.resources:
            paying = needed(subsystem, part.capacity) if waits and resource.running_only else count
            use[resource.name] += Fraction(part.use.get(resource.name, 0)) * paying
        if part.repair_cost:
            chain = chain_of(problem, subsystem, part, count, waits, unit_loss(problem, part))
            busy = sum(min(failed, chain.crews) * chance for failed, chance in enumerate(long_run(chain)))
            repairs += number(part.repair_cost) * busy * chain.repair_rate
    if len(held) > 1:
        output = _blended(problem, subsystem, counts)
    else:
        output = _alike(problem, subsystem, *held[0], waits, unit_loss(problem, held[0][0]))
    return Option(tuple(counts), waits, use, output, repairs, sum(number(p.yearly_cost) * n for p, n in held))


def options(problem, subsystem):
    ways = {"active": [False], "either": [False, True]}.get(subsystem.redundancy, [True])
    for counts in itertools.product(range(subsystem.max + 1), repeat=len(subsystem.components)):
        enough = sum(counts) >= (subsystem.required or 1)
        if subsystem.demand:
            enough = sum(p.capacity * n for p, n in zip(subsystem.components, counts, strict=True)) >= subsystem.demand
        allowed = (subsystem.min or 1) <= sum(counts) <= subsystem.max
        if enough and allowed and (subsystem.mixing or sum(map(bool, counts)) == 1):
            yield from (option(problem, subsystem, counts, waits) for waits in ways)


def copied(problem, block, members, copies):
    """Of a series block, whose members have no demand."""
    loss = -mp.log(mp.fprod(each.output[1] for each in members))
    waits = block.redundancy != "active"
    paying = {r.name: needed(block, block.capacity) if waits and r.running_only else copies for r in problem.resources}
    use = {name: times * sum(each.use[name] for each in members) for name, times in paying.items()}
    repairs, yearly = (copies * sum(getattr(each, key) for each in members) for key in ("repairs", "yearly"))
    return Option((), waits, use, _alike(problem, block, block, copies, waits, loss), repairs, yearly)


def _top(problem):
    held = {name for block in problem.blocks for name in block.members}
    return [each for each in problem.subsystems if each.name not in held]


class Figures(NamedTuple):
    unreliability: float
    used: dict
    total: float | None


def delivers(design, share):
    if not share:
        return 1
    return mp.fprod(mp.fsum(chance for level, chance in each.output.items() if level >= share) for each in design)


def failure_figure(problem, design, by_output):
    load = [(Fraction(share), number(weight)) for share, weight in problem.load or [(1, 1)]]
    if not by_output:
        return 1 - sum(weight * delivers(design, share) for share, weight in load) / sum(weight for _, weight in load)
    delivered = 0
    for share, weight in load:
        edges = sorted({0, share} | {level for each in design for level in each.output if level < share})
        delivered += weight * sum(number(b - a) * delivers(design, b) for a, b in itertools.pairwise(edges))
    return 1 - delivered / sum(weight * number(share) for share, weight in load)


def figures(problem, design):
    failing = failure_figure(problem, design, problem.measure == "throughput")
    used = {each.name: sum(member.use[each.name] for member in design) for each in problem.resources}
    goal, total = problem.goal, None
    if goal and (goal.failure_cost is not None or goal.downtime_cost is not None):
        years, rate = number(goal.years), number(goal.discount_rate)
        hours = 8760 * ((1 - (1 + rate) ** -years) / rate if rate else years)
        hourly = number(goal.downtime_cost) * failing + sum(each.repairs + each.yearly / 8760 for each in design)
        total = float(number(used[goal.minimize]) + number(goal.failure_cost) * failing + hours * hourly)
    return Figures(float(failing), used, total)


def every_design(problem):
    """The figures of each, whatever the budgets."""
    named = {each.name: list(options(problem, each)) for each in problem.subsystems}
    lists = [named[each.name] for each in _top(problem)]
    for block in problem.blocks:
        inner = itertools.product(*(named[name] for name in block.members))
        copies = range(needed(block, block.capacity), block.max + 1)
        lists.append([copied(problem, block, members, count) for members in inner for count in copies])
    return [figures(problem, design) for design in itertools.product(*lists)]


def design_of(problem, components, copies, choices):
    named = {
        each.name: option(problem, each, counts, choice.redundancy != "active")
        for each, counts, choice in zip(problem.subsystems, components, choices, strict=True)
    }
    blocks = zip(problem.blocks, copies, strict=True)
    trains = [copied(problem, block, [named[name] for name in block.members], count) for block, count in blocks]
    return [*(named[each.name] for each in _top(problem)), *trains]


def design_in(problem, result):
    components, copies = [each.components for each in result.subsystems], [each.count for each in result.blocks]
    return design_of(problem, components, copies, result.choices)


def fits(problem, found):
    return all(each.budget is None or found.used[each.name] <= each.budget for each in problem.resources)
