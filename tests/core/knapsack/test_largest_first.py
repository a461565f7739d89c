"""The search for widely spread and identical groups, against a plain dynamic programme in whole numbers."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from redalloc.knapsack.branch_and_bound import search
from redalloc.knapsack.control import Control
from redalloc.knapsack.incumbents import Best
from redalloc.knapsack.instance import Knapsack
from redalloc.knapsack.largest_first import LargestFirst
from redalloc.knapsack.prices import relax
from tests.strategies import after
from tests.tunings import largest_first_tuning

SEEDS = st.integers(0, 10**9)


def drawn(seed):
    """Groups of options as (loss, uses), of which some repeat, with uses over four decades."""
    draw = random.Random(seed)
    resources, groups = draw.randint(1, 3), []
    while len(groups) < draw.randint(3, 9):
        sizes, options = [10 ** draw.uniform(0, 4) for _ in range(resources)], []
        for _ in range(draw.randint(1, 2)):
            q, unit = (
                10 ** draw.uniform(-3, -0.3),
                [round(size * draw.uniform(0.5, 2)) * (draw.random() > 0.1) for size in sizes],
            )
            options += [
                (-math.log1p(-(q**count)), [count * each for each in unit]) for count in range(1, draw.randint(2, 4))
            ]
        groups += [options] * draw.choice([1, 1, 1, 2, 5])
    groups = draw.sample(groups, len(groups))[:9]
    held = np.sum([draw.choice(options)[1] for options in groups], 0)
    return groups, [int(each * draw.choice([1, 1, 0.9, 1.2])) for each in held]


def least_loss(groups, budget):
    states = {(0,) * len(budget): 0.0}
    for options in groups:
        grown = {}
        for before, so_far in states.items():
            for loss, uses in options:
                used = tuple(a + b for a, b in zip(before, uses, strict=True))
                if all(a <= b for a, b in zip(used, budget, strict=True)):
                    grown[used] = min(grown.get(used, math.inf), so_far + loss)
        states = grown
    return min(states.values(), default=math.inf)


def knapsack_of(groups):
    options = [(at, *option) for at, each in enumerate(groups) for option in each]
    group, loss, use = zip(*options, strict=True)
    return Knapsack(len(groups), np.array(group), np.array(loss), np.array(use, float).T)


@given(SEEDS, st.none() | st.integers(0, 40))
def test_it_finds_the_best_and_a_stop_keeps_its_bound(seed, looks):
    groups, budget = drawn(seed)
    knapsack, incumbent, best = knapsack_of(groups), Best(), least_loss(groups, budget)
    control = Control(cancel=None if looks is None else after(looks), tuning=largest_first_tuning(seed))
    outcome = search(knapsack, np.array(budget, float), incumbent, control)
    assert outcome.bound <= best * (1 + 1e-12)
    if incumbent.choice is not None:
        assert knapsack.group[incumbent.choice].tolist() == list(range(len(groups)))
        assert (knapsack.use[:, incumbent.choice].sum(1) <= budget).all()
    if not outcome.stopped:
        assert incumbent.loss == pytest.approx(best, rel=1e-11, abs=0)
    assert looks is not None or not outcome.stopped


@given(SEEDS, st.integers(1, 6), st.sampled_from([0.001, 0.3, math.inf]))
def test_a_narrow_pass_misses_nothing_below_what_it_says_it_lost(seed, width, reach):
    groups, budget = drawn(seed)
    narrowed = knapsack_of(groups).narrowed(np.array(budget, float), math.inf, None)
    relaxation = narrowed and len(narrowed[1]) and relax(*narrowed, Control())
    if not relaxation:
        return
    node, losses = narrowed[0], [math.inf]

    def offer(choice):
        losses.append(node.loss[choice].sum())
        return min(losses)

    control = Control(tuning=largest_first_tuning(seed))
    passes = LargestFirst(*narrowed, relaxation, control.tuning.largest_first)
    found = passes.run(math.inf, width, reach, offer, control)
    met = min(losses) if found.choice is None else offer(found.choice)
    assert min(met, found.dropped_bound) <= least_loss(groups, budget) * (1 + 1e-12) <= met * (1 + 2e-12)
