"""Tunings that send problems small enough to enumerate down the paths that large ones take.

Each is drawn from one seed, so that a failure can be replayed from a number.
"""

import math
import random
from dataclasses import replace

from hypothesis import strategies as st

from redalloc.tuning import DEFAULT_TUNING


def tuned(base=DEFAULT_TUNING, **changes):
    """Each keyword is a part of the tuning, with the values to change in it."""
    return replace(base, **{part: replace(getattr(base, part), **values) for part, values in changes.items()})


def _drawn(draw, base, **choices):
    return tuned(base, **{part: {key: draw.choice(each[key]) for key in each} for part, each in choices.items()})


def cramped(states=6):
    """The knapsack branches once a half has this many states, and every blend is priced."""
    core = {"first_moves": 1, "first_thinning": 1, "bundle_from": 0, "all_pairs": 0}
    return tuned(
        core=core | {"most_numbers": states * 4, "states_before_branching": states},
        listing={"few_options": 0, "thin_from": 0, "plain_blends": 0},
    )


def largest_first_tuning(seed):
    """Sends the knapsacks to the search for spread sizes, with narrow passes, dives and counting."""
    choices = {
        "spread": [0],
        "counted_from": [2, 4],
        "passes": [((1, 0.01), (3, 1.0), (10**6, math.inf)), ((10**6, math.inf),), ((2, math.inf),)],
        "stages": [1, 3, 14],
        "prices": [1, 14],
        "direct": [0, 15_000],
        "numbers_at_once": [50, 500_000],
        "dominance_from": [0, 150],
        "redraw_from": [2, 200],
        "dive_from": [2, 120],
        "dive_width": [1],
        "many_states": [1, 100],
    }
    return _drawn(random.Random(seed), DEFAULT_TUNING, largest_first=choices)


SEARCHES = ("surrogate", "network", "handover", "pricing")


def block_tuning(seed, search=None):
    """Every search can still finish under it. One in eight is as shipped, unless a search is asked for."""
    draw = random.Random(seed)
    if search is None and draw.random() < 1 / 8:
        return DEFAULT_TUNING
    search = search or draw.choice(SEARCHES)
    narrow = [((2, 2, 2), (2, 3, 2), (3, 4, 3), (5, 8, 6)), ((1, 1, 1),) * 3, ((4, 50, 2),) * 4]
    return _drawn(
        draw,
        draw.choice([DEFAULT_TUNING, DEFAULT_TUNING, cramped(10_000), cramped(6)]),
        listing={"few_options": [0, 1, 1, 6], "dominance_from": [0, 150], "numbers_at_once": [5, 35, 1_000_000]},
        surrogate={
            "most_subsystems": [0 if search == "pricing" else 250],
            "rounds": [(*each, (64, 4000, 20_000)) for each in narrow],
            "mixed_surrogates": [1, 2, 4],
            "first_boxes": [1, 4, 1500],
            "listed_at_once": [0, 0, 4],
            "polish_from": [1, 99, 99],
        },
        network={
            "few_starts": [10**6 if search == "network" else 0],
            "handover_round": [0, 1, 2] if search in ("network", "handover") else [99],
            "starts_an_option": [1, 100],
            "first_cells": [1, 4, 600],
            "grid_work": [0, 0, 30, 3000],
            "grid_axes": [1, 4],
            "least_work": [0, 0, 200_000],
            "first_batch": [1, 48],
            "numbers_in_a_batch": [1, 60, 300_000],
            "most_numbers": [1, 100, 1_000_000],
            "most_reordered": [0, 16],
            "dive_width": [1, 1, 300],
            "dive_fits_every": [1, 3],
            "planes_a_fit": [1, 4],
            "states_a_fit": [3, 2000],
            "target_dives": [0, 2],
            "most_planes": [1, 200],
            "relaxed_options": [1, 24],
            "newton_steps": [0, 3, 12],
        },
        pricing={
            "widths": [(2, 3, 5, 100_000), (2, 3, 5, 100_000), (4, 8, 16, 100_000), (150, 1200, 10_000)],
            "sample_width": [2, 3, 24],
            "pooled": [1, 2, 48],
            "long_from": [1, 2, 2, 8],
            "few_combinations": [0, 0, 20_000],
            "cells": [2, 5, 256],
            "cells_in_a_run": [1, 2, 12],
            "cuts_from": [0, 0, 7],
        },
        # A good first design would hide a bound that prunes too much.
        effort={
            "first_design": [0, 0, 200_000],
            "polish": [0, 100_000],
            "first_trial": [3000, 5_000_000],
            "first_turn": [20_000, 10**12, 10**12],
        },
    )


def starved_tuning(seed):
    """With lists so narrow that a search may have to give up its proof."""
    draw = random.Random(seed)
    widths = draw.choice([(2, 2, 2), (2, 3, 5), (3, 4, 8), (6, 6, 12)])
    return tuned(
        block_tuning(seed, draw.choice(["surrogate", "pricing"])),
        surrogate={"rounds": tuple((width, width, width) for width in widths)},
        pricing={"widths": widths, "few_combinations": 0},
    )


_SEEDS = st.integers(0, 2**32)
# As shipped, the paths of large problems, those with constant branching too, and the search for spread sizes.
FLAT_TUNINGS = st.sampled_from([DEFAULT_TUNING, cramped(10_000), cramped()]) | _SEEDS.map(largest_first_tuning)
BLOCK_TUNINGS = _SEEDS.map(block_tuning)
STARVED = _SEEDS.map(starved_tuning)
