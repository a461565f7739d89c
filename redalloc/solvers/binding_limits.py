"""What keeps a target out of reach.

Each budget, switch, common cause and max is eased in turn, and the search is asked again. A limit is named only when
a design that reaches the target has been found with it eased. If no single one will do, ever more are eased together,
and then each is put back to see whether it was needed, as in a deletion filter.
"""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from redalloc.checks.checker import check
from redalloc.errors import ProblemError, quoted
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control, Stopped
from redalloc.knapsack.instance import Ints
from redalloc.limits import MAX_UNITS, NEGLIGIBLE
from redalloc.problem import fields
from redalloc.problem.definition import Problem, Subsystem
from redalloc.problem.figures import amount_text, listed
from redalloc.problem.numbers import number_text
from redalloc.solvers.cheapest import cheapest_design
from redalloc.solvers.exact import design_below
from redalloc.solvers.options.catalogue import Catalogue, min_gain_for
from redalloc.solvers.result import describe

HELD_BACK = "It is held back by"
_TRIED_ALONE = 10  # Rules are tried where the best design fails most, so later ones seldom help alone.
_NAMED = 3  # More would not make a sentence that anyone reads.


class Limit(NamedTuple):
    """`at` is the row of a budget's resource, and otherwise a node. `eased` is the value that is tried for `key`."""

    key: str
    at: int
    eased: Any
    name: str
    remedy: str


def binding_limits(system: System, best: Ints, cutoff: float, control: Control) -> str:
    """Sentences on why no design has a loss below the cutoff. Empty if nothing could be established in time."""
    problem, limits, control = system.problem, _limits(system, best), control.limited(control.tuning.effort.explanation)
    tried = sum(each.key == "budget" for each in limits) + _TRIED_ALONE
    alone = [each for each in limits[:tried] if _reaches(problem, [each], cutoff, control)][:_NAMED]
    if alone:
        remedies = ", or with ".join(_least_remedy(system, each, cutoff, control) for each in alone)
        return f"{HELD_BACK} {listed([each.name for each in alone])}. It can be reached with {remedies}."
    count = 2
    while not _reaches(problem, limits[:count], cutoff, control):
        if count >= len(limits) or control.reason():
            return ""
        count *= 2
    needed = limits[:count]
    for limit in needed[::-1]:
        reached = _reaches(problem, others := [each for each in needed if each != limit], cutoff, control)
        if reached is None:  # This limit may hold nothing back, so none is named.
            return ""
        needed = others if reached else needed
    if len(needed) == 1:
        return (
            f"{HELD_BACK} {needed[0].name}. It can be reached with {_least_remedy(system, needed[0], cutoff, control)}."
        )
    return f"{HELD_BACK} {listed([each.name for each in needed])}. It can be reached if they are eased together."


def _limits(system: System, best: Ints) -> list[Limit]:
    """The budgets, and then the rules, first those where the best design fails most."""
    limits = [
        Limit(
            "budget",
            row,
            None,
            f"the {each.name} budget of {amount_text(each.budget, each.unit)}",
            f"a larger budget for {each.name}",
        )
        for row, each in enumerate(system.model.resources)
        if each.budget is not None and not each.setting
    ]
    if (trips := system.problem.max_spurious_trips) is not None:
        what = f"the limit of {number_text(trips)} spurious trips a year"
        limits.append(Limit(fields.MAX_SPURIOUS_TRIPS.key, 0, None, what, "a higher limit on spurious trips"))
    described, structure = describe(system, best)[1], system.model.structure
    figures = [*described["subsystems"], *described["blocks"]]
    for node in sorted(range(len(figures)), key=lambda node: -figures[node].share):
        item = structure.items[node]
        name, switch, shared, most = quoted(item.name), item.switch_reliability, item.common_cause, item.max
        if isinstance(switch, Decimal) and switch < 1:
            what = f"the switch of {name} ({amount_text(switch)})"
            limits.append(Limit("switch_reliability", node, None, what, f"a better switch for {name}"))
        if isinstance(shared, Decimal) and shared:
            what = f"the common cause of {name} ({amount_text(shared)})"
            limits.append(Limit("common_cause", node, None, what, f"less common cause in {name}"))
        if isinstance(item, Subsystem) and item.crews:
            limits.append(
                Limit("crews", node, None, f"the repair crews of {name} ({item.crews})", f"more crews for {name}")
            )
        if isinstance(item, Subsystem) and item.common_cause_detected and not shared:
            what = f"the common cause of the detected failures of {name} ({number_text(item.common_cause_detected)})"
            limits.append(Limit("common_cause_detected", node, None, what, f"less common cause in {name}"))
        # A copy in cold standby may hold no spares, and a block with uncertain rates may not be copied.
        fixed = any(system.tree.rules(above).standby for above in structure.ancestors(node))
        if isinstance(most, int) and not fixed and not (most == 1 and system.rates and structure.is_block(node)):
            more = min(2 * most + 6, MAX_UNITS)
            limits.append(Limit("max", node, more, f"the max of {most:,} on {name}", f"a higher max on {name}"))
    return limits


def _eased(problem: Problem, limits: Sequence[Limit]) -> Problem:
    items: list[Any] = list(problem.items)
    resources, size = list(problem.resources), len(problem.subsystems)
    for limit in limits:
        if limit.key == fields.MAX_SPURIOUS_TRIPS.key:
            problem = replace(problem, max_spurious_trips=None)
            continue
        if limit.key == "common_cause" and getattr(items[limit.at], "common_cause_detected", None):
            items[limit.at] = replace(items[limit.at], common_cause_detected=None)
        holders: list[Any] = resources if limit.key == "budget" else items
        holders[limit.at] = replace(holders[limit.at], **{limit.key: limit.eased})
    return replace(problem, subsystems=tuple(items[:size]), blocks=tuple(items[size:]), resources=tuple(resources))


def _reaches(problem: Problem, limits: Sequence[Limit], cutoff: float, control: Control) -> bool | None:
    """True with a design in hand, False with a proof that there is none, and None if the search was stopped."""
    if not limits:
        return False
    if control.reason():
        return None
    control.charge(2000 * len(problem.items))  # For checking the problem again.
    control = control.limited(control.tuning.effort.explanation // 4)
    try:
        system = System(check(_eased(problem, limits), for_search=False, check_stop=control.check_late))
        min_gain = min_gain_for(max(min(cutoff, 1.0), NEGLIGIBLE**2), system)
        found = design_below(Catalogue(system, system.budgets), system.budgets, cutoff, min_gain, control, True)
    except (ProblemError, Stopped):  # Too many options, or too little time.
        return None
    if found.design is not None and system.loss(found.design) < cutoff:
        return True
    return None if found.stopped else False


def _least_remedy(system: System, limit: Limit, cutoff: float, control: Control) -> str:
    """With the figure that will do, for a budget or a max."""
    if limit.key == "max":
        item = system.problem.items[limit.at]
        assert isinstance(item.max, int)
        short, enough = item.max, limit.eased
        while short + 1 < enough:
            middle = (short + enough) // 2
            reached = _reaches(system.problem, [limit._replace(eased=middle)], cutoff, control)
            short, enough = (short, middle) if reached else (middle, enough)
        return f"a max of {enough:,} on {quoted(item.name)}"
    if limit.key == "budget" and not control.reason():
        try:
            cheapest = cheapest_design(
                system, limit.at, None, cutoff, control.limited(control.tuning.effort.explanation // 2)
            )
        except ProblemError:
            return limit.remedy
        if cheapest.design is not None:
            resource = system.model.resources[limit.at]
            amount = amount_text(system.from_steps(limit.at, cheapest.used), resource.unit)
            return f"a budget of {amount} for {resource.name}"
    return limit.remedy
