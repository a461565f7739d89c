"""Each bound of the searches over blocks, on its own, against enumeration."""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.ordinary_systems import ladder_links, ordinary_system
from redalloc import Block, Component, Goal, Problem, Resource, Subsystem, solve
from redalloc.checks.checker import check
from redalloc.evaluation.networks import at_root, branches
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.solvers import choice
from redalloc.solvers.network.jensen import JensenBounds
from redalloc.solvers.network.members import reordered, stages_of
from redalloc.solvers.options.catalogue import Catalogue
from redalloc.solvers.options.option_sets import OptionSet
from redalloc.solvers.strength_bound import strength_bound
from redalloc.solvers.surrogate.envelopes import Points, lower_envelope
from redalloc.solvers.surrogate.network_envelope import NetworkEnvelope
from redalloc.structure.bdd import FAILS, of_paths, of_vote
from tests import block_oracle
from tests.block_strategies import BLOCK_PROBLEMS, DETAILED_PROBLEMS
from tests.core.solvers.test_blocks import assert_valid, share_of_examples
from tests.tunings import SEARCHES, block_tuning, tuned

SEEDS = st.integers(0, 2**32)


def small_network(draw):
    """A diagram, and for each member a few options, among them absent and perfect ones."""
    size, resources = draw.randint(3, 6), draw.randint(1, 3)
    paths = [sum(1 << at for at in draw.sample(range(size), draw.randint(1, 3))) for _ in range(draw.randint(2, 5))]
    diagram = of_vote(size, draw.randint(2, size - 1)) if draw.random() < 0.25 else of_paths(size, tuple(paths))
    members = []
    for _ in range(size):
        q, unit = 10 ** draw.uniform(-4, -0.1), [draw.randint(0, 9) for _ in range(resources)]
        counts = range(draw.choice([0, 1, 1]), draw.randint(2, 4))
        loss = [-math.log1p(-(q**count)) if count else math.inf for count in counts]
        loss[-1] *= draw.random() > 0.1
        members.append(OptionSet.of(np.array(loss), np.outer(unit, counts).astype(float)))
    return diagram, members


def every_design(diagram, members):
    """The options of each design, a row for each member, with its failure probability summed over all states."""
    choices = np.array(list(itertools.product(*(range(len(each.loss)) for each in members)))).T
    loss = np.array([each.loss[row] for each, row in zip(members, choices, strict=True)])
    failing = [up for up in itertools.product([False, True], repeat=len(members)) if not diagram.works(up)]
    return choices, sum(np.where(np.array(up)[:, None], np.exp(-loss), -np.expm1(-loss)).prod(0) for up in failing)


def drawn_control(draw):
    return Control(
        tuning=tuned(network={"newton_steps": draw.choice([0, 3, 25]), "relaxed_options": draw.choice([1, 24])})
    )


@share_of_examples(0.7)
@given(SEEDS)
def test_no_plane_cuts_off_a_design(seed):
    draw = random.Random(seed)
    (diagram, members), control = small_network(draw), drawn_control(draw)
    stages, (choices, failure) = stages_of(diagram, members), every_design(diagram, members)
    bounds, chances = JensenBounds(stages, control), at_root(diagram, len(failure))
    rows = [choices[stage.level.member] for stage in stages]
    for depth, (stage, row) in enumerate(zip(stages, rows, strict=True)):
        # Each design is given just the budget that it goes on to use, which is the hardest test of a bound.
        left = sum(later.extra[:, taken] for later, taken in zip(stages[depth:], rows[depth:], strict=True))
        if stage.nodes > 2 and (not depth or draw.random() < 0.4):
            some = draw.choices(range(len(failure)), k=3)
            bounds.fit(depth, chances[:, some], left[:, some])
        if len(planes := bounds.planes[depth]):
            value, plane = planes.best(chances, left, control)
            bound = chances[FAILS] + np.exp(value + planes.reduced[plane, row])
            assert (bound <= failure * (1 + 1e-13) + 1e-295).all()
        down, up = branches(stage.level, chances)
        chances = down * stage.fails[row] + up * stage.works[row]


def test_the_planes_are_close_to_the_best_design_of_a_bridge():
    diagram, counts = of_paths(5, (0b00011, 0b01100, 0b11001, 0b10110)), np.arange(1, 7)
    members = [OptionSet.of(-np.log1p(-((0.1 + at / 30) ** counts)), (counts * (3.0 + at))[None]) for at in range(5)]
    stages, (choices, failure) = stages_of(diagram, members), every_design(diagram, members)
    extra = sum(stage.extra[0, choices[stage.level.member]] for stage in stages)
    bounds, left = JensenBounds(stages, Control()), np.array([[40]])
    bounds.fit(0, at_root(diagram, 1), left)
    bound = math.exp(bounds.planes[0].best(at_root(diagram, 1), left, Control())[0][0])
    assert failure[extra <= 40].min() / 2.5 < bound <= failure[extra <= 40].min()


@share_of_examples(0.5)
@given(SEEDS)
def test_a_networks_envelope_lies_below_every_design(seed):
    draw = random.Random(seed)
    (diagram, members), control = small_network(draw), drawn_control(draw)
    choices, failure = every_design(diagram, members)
    use = sum(each.use[:, row] for each, row in zip(members, choices, strict=True))
    weights = np.array([[draw.random() for _ in use] for _ in range(draw.randint(1, 3))])
    weights /= np.maximum((weights @ use).max(1), 1)[:, None]
    spend, most = weights @ use, np.array([draw.uniform(0.4, 1) for _ in weights])
    with np.errstate(divide="ignore"):
        loss = -np.log1p(-np.minimum(failure, 1))
    if NetworkEnvelope.applies_to(diagram):
        start = Points(np.array([0.0, 1e-30]), np.zeros((len(weights), 2)))
        raised = NetworkEnvelope(diagram, members, weights, most, control).raised(start, weights, 200)
        step = raised.loss.searchsorted(loss, "right") - 1
        assert (spend >= raised.spend[:, step]).all(0)[(spend <= most[:, None]).all(0)].all()


@given(SEEDS, st.integers(1, 12))
def test_an_envelope_lies_below_its_points(seed, steps):
    draw = np.random.default_rng(seed)
    loss, spend = np.sort(draw.integers(0, 30, 40)) / 7, draw.integers(0, 9, (2, 40)) * np.linspace(1, 0.01, 40)
    envelope = lower_envelope(loss, spend, steps)
    assert len(envelope.loss) <= steps + 1 and envelope.loss[0] == loss[0]
    assert (spend >= envelope.spend[:, envelope.loss.searchsorted(loss, "right") - 1]).all()


@share_of_examples(0.4)
@given(SEEDS)
def test_a_reordered_diagram_is_the_same_network(seed):
    draw = random.Random(seed)
    diagram, members = small_network(draw)
    order = draw.sample(range(len(members)), len(members))
    again = reordered(diagram, order)
    assert [level.member for level in again.levels] == order
    assert all(again.works(up) == diagram.works(up) for up in itertools.product([False, True], repeat=len(members)))


@given(BLOCK_PROBLEMS | DETAILED_PROBLEMS)
def test_the_bounds_that_take_no_search_hold(problem):
    best, system = block_oracle.least_loss(problem), System(check(problem))
    if best is not None:
        catalogue = Catalogue(system, system.budgets)
        assert strength_bound(catalogue, system.budgets, 1e-120) <= best + 1e-135  # The oracle has 150 digits.
        assert catalogue.least_loss(1e-120) <= best * (1 + 1e-12) + 1e-110


def ladder_beside_others(seed):
    draw = random.Random(seed)
    names, resources = [f"S{at}" for at in range(5 + draw.randint(0, 2))], ["R0", "R1"][: draw.randint(1, 2)]
    rows = []
    for at, name in enumerate(names):
        part = Component(
            failure_probability=draw.randint(1, 40) / 100, use={each: draw.randint(1, 9) for each in resources}
        )
        rows.append(Subsystem(name, [part], min=0 if at < 5 and draw.random() < 0.2 else 1, max=draw.randint(2, 3)))
    ladder = Block(
        "Ladder", names[:5], arrangement="network", links=ladder_links(names[:5]), max=draw.choice([1, 1, 2])
    )
    budgets = [Resource(each, int(sum(row.components[0].use[each] for row in rows)) * 2) for each in resources]
    return Problem(rows, budgets, blocks=[ladder])


@pytest.mark.parametrize("search", SEARCHES)
@share_of_examples(0.2)
@given(seed=SEEDS)
def test_each_search_proves_the_optimum_and_the_target_of_a_network(search, seed):
    problem, heard = ladder_beside_others(seed), []
    tuning = tuned(block_tuning(seed, search), network={"many_members": 3 + seed % 4}, surrogate={"listed_at_once": 0})
    system, steps = System(check(problem)), block_oracle.staircase(problem)
    chosen = choice.choose_search(Catalogue(system, system.budgets), 1e-20, Control(tuning=tuning)).search
    assert chosen is {"network": choice.NETWORK, "pricing": choice.COLUMN_GENERATION}.get(search, choice.SURROGATE)
    result = solve(problem, tuning=tuning, progress=heard.append)
    assert result.status == "optimal" and all(each.unreliability_bound <= result.unreliability for each in heard)
    assert_valid(problem, result, steps[-1][1])
    used, loss = steps[seed % len(steps)]
    goal = Goal("R0", Decimal(f"{math.exp(-loss * (1 + 1e-7)):.16f}"))
    cheapest = solve(Problem(problem.subsystems, problem.resources, blocks=problem.blocks, goal=goal), tuning=tuning)
    assert (cheapest.status, cheapest.goal.used) == ("optimal", used)


def like_channels(seed):
    """A vote of three or four, of which two to four are alike, beside one other subsystem."""
    draw = random.Random(seed)

    def row(name):
        use = {"R0": draw.randint(1, 9), "R1": draw.randint(1, 9)}
        return Subsystem(
            name, [Component(failure_probability=draw.randint(1, 40) / 100, use=use)], max=draw.randint(2, 3)
        )

    size, first = draw.randint(3, 4), [row("A"), row("B")][: draw.randint(1, 2)]
    rows, blocks, rules = [row("Other")], [], {"min": draw.choice([0, 1])}
    for at in range(size):
        own = (
            [replace(each, name=f"{each.name}{at}") for each in first]
            if at < 2 or draw.random() < 0.7
            else [row(f"C{at}")]
        )
        rows += own
        blocks.append(Block(f"Channel {at}", [each.name for each in own], **rules))
    vote = Block(
        "Vote",
        draw.sample([each.name for each in blocks], size),
        arrangement="parallel",
        needs=draw.randint(2, size - 1),
    )
    budgets = [Resource(name, sum(each.components[0].use[name] for each in rows) * 3 // 2) for name in ("R0", "R1")]
    return Problem(rows, budgets, blocks=[*blocks, vote])


@share_of_examples(0.3)
@given(SEEDS)
def test_like_channels_are_searched_in_one_order_and_nothing_is_missed(seed):
    problem = like_channels(seed)
    result = solve(problem, tuning=block_tuning(seed, "surrogate"))
    assert result.status == "optimal"
    assert_valid(problem, result, block_oracle.least_loss(problem))


@pytest.mark.parametrize(
    ("family", "seed"), [("votes", 4), ("channels", 0), ("trees", 1), ("bridges", 4), ("ladder", 1)]
)
def test_two_searches_agree_on_an_ordinary_system(family, seed):
    problem = ordinary_system(family, seed)
    usual = solve(problem, time_limit=None)
    priced = solve(problem, tuning=tuned(surrogate={"most_subsystems": 0}, network={"few_starts": 0}))
    assert (usual.status, priced.status) == ("optimal", "optimal")
    assert usual.unreliability == pytest.approx(priced.unreliability, rel=2e-9, abs=0)


def test_the_choice_of_search_has_a_reason():
    def chosen(family):
        system = System(check(ordinary_system(family, 0)))
        return choice.choose_search(Catalogue(system, system.budgets), 1e-20, Control())

    choices = [chosen(family) for family in ("flat", "netmix", "trees")]
    assert [each.search for each in choices] == [choice.KNAPSACK, choice.NETWORK, choice.SURROGATE]
    assert len({each.reason for each in choices}) == 3
