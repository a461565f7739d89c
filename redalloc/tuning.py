"""The tuning of the exact searches: when each is used, and how large its steps are.

No value here can make an answer wrong. Each decides only how fast a proof comes, or whether one fits in memory. The
values were chosen on the benchmarks. Tests pass in far smaller ones, so that a problem that is small enough to
enumerate takes the paths that a large one does. Work is counted in the units of `Control.charge`, of which about ten
million take a second. The glossary in docs/architecture.md explains the terms.
"""

import math
from dataclasses import dataclass

from redalloc.limits import MAX_OPTION_CELLS


@dataclass(frozen=True)
class CoreTuning:
    """The knapsack's dynamic programme over a core of options, and the branching round it.

    Attributes:
        first_moves: The first core holds this many options beyond the LP's own. So few take a millisecond, and often
            hold the optimum.
        states_before_branching: Past this many states in a half, the search looks for a large option to branch on.
            Up to here the programme costs less than pricing a branch does.
        most_numbers: The size of one half's table. It bounds the memory, and the time between two looks at Cancel.
        first_thinning: A half is first cleared of useless states at this size. Below it, that costs more than it saves.
        bundle_from: With more stages than this, identical ones are bundled. Finding them costs about as many stages.
        all_pairs: Two halves with no more pairs than this are joined by trying all, which beats building an index.
        most_waiting_options: The options of all open branches, at 8 bytes each. The search stops past this.
    """

    first_moves: int = 14
    states_before_branching: int = 4000
    most_numbers: int = 4_000_000
    first_thinning: int = 600
    bundle_from: int = 48
    all_pairs: int = 40_000
    most_waiting_options: int = 20_000_000


@dataclass(frozen=True)
class LargestFirstTuning:
    """The knapsack's search for groups of very different sizes, and for many identical groups.

    Attributes:
        spread: It takes the core's place if the large groups are more than this many times the small ones. The core's
            states then multiply faster than its bound rises.
        passes: The beam width of each pass, and how far above the best bound it looks. The narrow ones find a design
            that lets the wide ones prune.
        reach_growth: While no design fits, a pass is run again with this many times the reach. A pass with no limit
            on its reach costs ten times as much, and is seldom needed.
        counted_from: This many identical groups are settled together, by counting. Fewer are quicker one by one.
        prices: The new sets of prices for each resource in one draw. More prune better, and slow every state.
        stages: The groups that are settled between two draws, since a draw costs about as much as that many.
        many_states: With more states than this, the states cost more than a draw does, so the draws are doubled.
        redraw_from: With more states than this, prices are drawn again for as long as they cull a quarter.
        dive_from: A crowd of this many states hints at a better design, so the best few are taken to the end.
        dive_width: How many that is, at least. Such a dive costs little more than its fixed overhead.
        dominance_from: Fewer states than this are seldom dominated, and are not compared.
        direct: With no more bounds than this to work out, the children are not sifted first.
        numbers_at_once: Bounds are worked out in batches of this size, which stay in the processor's cache.
    """

    spread: float = 40
    passes: tuple[tuple[int, float], ...] = (50, 10.0), (1500, 200.0), (12_000, math.inf), (10**6, math.inf)
    reach_growth: float = 4
    counted_from: int = 4
    prices: int = 14
    stages: int = 14
    many_states: int = 100
    redraw_from: int = 200
    dive_from: int = 90
    dive_width: int = 24
    dominance_from: int = 150
    direct: int = 15_000
    numbers_at_once: int = 80_000


@dataclass(frozen=True)
class ListingTuning:
    """The lists of options of subsystems and blocks.

    Attributes:
        few_options: A blend or a block with no more designs than this is listed in full, in about a millisecond.
        most_cells: The numbers that all the lists of one search may take.
        plain_blends: Up to this many blends of plain types are listed in one step, without pruning.
        thin_from: Longer lists of part-built blends are cleared of dominated ones, which then pays.
        dominance_from: The same, for the priced options of a block.
        numbers_at_once: Lists are built in batches of about this many numbers, so that Cancel is heard in between.
    """

    few_options: int = 3000
    most_cells: int = MAX_OPTION_CELLS
    plain_blends: int = 1500
    thin_from: int = 1500
    dominance_from: int = 150
    numbers_at_once: int = 1_000_000


@dataclass(frozen=True)
class SurrogateTuning:
    """The search for a few large blocks.

    Attributes:
        few_subsystems: It goes first for systems up to this size, if they have few groups and few large blocks. Else
            the errors of its envelopes add up, while the LP's bound, which column generation uses, gets tighter.
        few_groups: That many members of the top level.
        few_blocks: That many blocks with too many options to list.
        most_subsystems: Beyond this size it never does better than column generation, and is not tried.
        rounds: For each round, the steps of an envelope, the boxes behind it, and the options in a list. Most systems
            are proven by the third. The last takes a few hundred megabytes.
        polish_from: A search that takes more rounds than this may owe that to a poor incumbent, and polishes it.
        mixed_surrogates: The weighted sums of resources, beside the resources alone. Each slows every step, and half
            of them are drawn afresh in each round, so few are enough.
        first_boxes: A block starts with this many boxes. Fewer would cost as much, in NumPy's overhead.
        listed_at_once: A block with no more designs than this is listed before the search, which costs less than
            bounding it once.
        most_blends: The blends of one subsystem that it will list, in about a tenth of a second.
        most_copies: The pairs of an option and a number of copies that it will try for one block.
    """

    few_subsystems: int = 90
    few_groups: int = 40
    few_blocks: int = 8
    most_subsystems: int = 250
    rounds: tuple[tuple[int, int, int], ...] = (
        (32, 1000, 48),
        (64, 2000, 96),
        (96, 3000, 200),
        (128, 4000, 500),
        (256, 8000, 1500),
        (512, 16_000, 5000),
        (1024, 50_000, 20_000),
    )
    polish_from: int = 3
    mixed_surrogates: int = 4
    first_boxes: int = 1500
    listed_at_once: int = 300
    most_blends: int = 50_000
    most_copies: int = 300_000


@dataclass(frozen=True)
class NetworkTuning:
    """The branch and bound over the members of one network.

    Attributes:
        few_starts: It starts at once if the rest of the system has no more designs than this. Else the surrogate
            search narrows them first.
        handover_round: The round at which that search hands over, unless it has proven the optimum by then.
        many_members: For each so many members, a network is handed over a round sooner, since boxes are slow on it.
            From this size it also gets an envelope from planes.
        starts_an_option: The rest may then have this many times the options of that round's lists. Most starts are
            ruled out by their first bound.
        first_cells: The cells of the first grid, which takes a few milliseconds. Each later one has five times more.
        grid_work: No grid is made that costs more work than this, since cutting planes then do better.
        near_proof: Grids may cost 8 times that while their bound is within this factor of the incumbent. Such a
            network fails often, and there the planes are weak.
        grid_numbers: The size of all of one grid's tables.
        grid_axes: The budgets that a grid covers. With more, each would have too few cells to prune by.
        least_work: The search on a grid may cost twice what the grid did, and at least this.
        first_batch: The width of the first dive, which only has to find some design.
        numbers_in_a_batch: States are expanded in batches of this size, which hides NumPy's overhead.
        most_numbers: The size of one batch's children. The stack holds one such batch for each member.
        most_reordered: Networks up to this size are put in a better order, which takes 2 to this power steps.
        most_reordered_nodes: That order is given up if its diagram is larger, since every state would be slower.
        dive_width: The beam that finds a good design by the planes. A third of this often misses the optimum.
        dive_fits_every: It fits new planes at every so many levels. Half as often gives designs a tenth worse.
        target_dives: The dives that bisect on the budget of a target. Five bring it within 3% of the least.
        planes_a_fit: The states that get a plane of their own. Up to here a fit costs mostly its overhead.
        states_a_fit: A level gets new planes once it has expanded so many states, which cost about as much as a fit.
        most_planes: The planes that a level keeps. Each slows the bound of every state.
        relaxed_options: The options of each member that a fit mixes. The others have high reduced costs.
        newton_steps: The most steps of a fit. Most end after 12 to 18.
        relaxation_gap: A fit ends when its bound is within about this share of the best that the relaxation gives.
    """

    few_starts: int = 200
    handover_round: int = 2
    many_members: int = 10
    starts_an_option: int = 25
    first_cells: int = 1000
    grid_work: int = 300_000
    near_proof: float = 100
    grid_numbers: int = 12_000_000
    grid_axes: int = 4
    least_work: int = 200_000
    first_batch: int = 48
    numbers_in_a_batch: int = 300_000
    most_numbers: int = 1_000_000
    most_reordered: int = 16
    most_reordered_nodes: int = 1500
    dive_width: int = 300
    dive_fits_every: int = 3
    target_dives: int = 5
    planes_a_fit: int = 12
    states_a_fit: int = 2000
    most_planes: int = 200
    relaxed_options: int = 24
    newton_steps: int = 25
    relaxation_gap: float = 0.05


@dataclass(frozen=True)
class PricingTuning:
    """Column generation, for very many blocks or blends.

    Attributes:
        widths: The longest list that a source may give, in successive rounds. Narrow ones find a good design early.
        sample_width: The options of a block that give the first prices. They only have to span its range.
        pooled: The best of a round's options of one source, which are kept for the next prices.
        first_depth: A blend whose loss is below this share of its priced value stands in for all larger ones.
        long_from: A series with copies and this many members is priced along a tangent. A shorter one is merged.
        few_combinations: A network with no more combinations of its members' options tries them all.
        cells: The steps of spend in the bound table of a larger one.
        cells_in_a_run: A first look takes this many cells at a time, about the square root of their number.
        cuts_from: With this many members, the table also bounds each level by its nearest cut set.
    """

    widths: tuple[int, ...] = (150, 1200, 10_000, 80_000, 400_000)
    sample_width: int = 24
    pooled: int = 48
    first_depth: float = 1e-3
    long_from: int = 8
    few_combinations: int = 20_000
    cells: int = 256
    cells_in_a_run: int = 12
    cuts_from: int = 7


@dataclass(frozen=True)
class Effort:
    """The work that a step is worth when no proof depends on it.

    Attributes:
        improving_search: A knapsack search among some of the options, for a better incumbent.
        first_design: The local search that gives column generation a design to beat. With 0 there is none.
        polish: The local search of a stalled or stopped search. It must not keep a cancel waiting.
        phase_two: Phase II, when the exact search follows it anyway.
        first_turn: What a search gets before another that also suits takes a turn.
            Each later turn is four times as long.
        first_trial: One step of a bisection. If some do not finish, they are tried again with four times as much.
        curve_end: The search for a curve's last step, which only tells the curve where it may end.
        curve_window: One window of a curve. A window that takes more is narrowed.
        explanation: All the searches for what holds a target back, or for what the mean rates would have chosen.
        grace: The seconds for which work without which there is no design may go on after a stop.
    """

    improving_search: int = 300_000
    first_design: int = 2_500_000
    polish: int = 1_000_000
    phase_two: int = 20_000_000
    first_turn: int = 30_000_000
    first_trial: int = 5_000_000
    curve_end: int = 10_000_000
    curve_window: int = 2_500_000
    explanation: int = 20_000_000
    grace: float = 0.3


@dataclass(frozen=True)
class Tuning:
    """All of the above. A search reads it from its `Control`.

    Attributes:
        most_curve_steps: A curve with more steps is sampled, since no plot could show them.
    """

    core: CoreTuning = CoreTuning()
    largest_first: LargestFirstTuning = LargestFirstTuning()
    listing: ListingTuning = ListingTuning()
    surrogate: SurrogateTuning = SurrogateTuning()
    network: NetworkTuning = NetworkTuning()
    pricing: PricingTuning = PricingTuning()
    effort: Effort = Effort()
    most_curve_steps: int = 5000


DEFAULT_TUNING = Tuning()
