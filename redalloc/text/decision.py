"""The recommendation as a decision: how it stands to today's design, a leaner one, and what holds it back."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, ROUND_UP, Context, Decimal

from redalloc.analyses.answer import Answer
from redalloc.analyses.held_back import Lift
from redalloc.analyses.life_cycle import PriceRange, stated_price, todays_costs
from redalloc.analyses.review import Review
from redalloc.analyses.today import Today, meets_target, unlike
from redalloc.errors import quoted
from redalloc.problem.definition import Problem, Resource, resource_index
from redalloc.problem.figures import amount_text, listed, plural
from redalloc.problem.numbers import EXACT
from redalloc.solvers.lean import NEAR_ENOUGH
from redalloc.solvers.result import Result
from redalloc.text.advice import single_points
from redalloc.text.differences import RowChange, changes_line, row_changes
from redalloc.text.outline import Outline
from redalloc.text.verdict import cost_unit, figure_text, gain_text, measure_in, over_budget, priced_text


def today_line(answer: Answer) -> str:
    """Such as "Today's design has reliability 0.666, and misses the target." """
    today = answer.today
    if today is None:
        return ""
    if today.result is None:
        return f"Today's design cannot be scored. {today.fault}"
    facts = [f"has {figure_text(today.result)}"]
    if not unlike(today.problem, answer.problem) and (meets := meets_target(answer.problem, today.result)) is not None:
        facts.append(f"{'meets' if meets else 'misses'} the target")
    if broken := over_budget(today.result):
        facts.append(f"is over budget in {broken}")
    return f"Today's design {listed(facts)}. {today.result.message}".rstrip()


def against_today(answer: Answer) -> str:
    """Such as "Against today: 21 k$ less Cost, 2.8 times fewer failures." """
    today, result = answer.today, answer.result
    if today is None or today.result is None or not answer.has_design:
        return ""
    if not changes_from_today(answer) and today.result.unreliability == result.unreliability:
        return "Keep today's design." if answer.meets_goal else "No design comes nearer than today's."
    if difference := unlike(today.problem, answer.problem):
        return f"This scenario has another {difference}, so its figure cannot be set against today's."
    saving = ""
    if (then := todays_costs(answer)) and (now := result.life_cycle):
        amount = priced_text(answer.problem, abs(now.total - then.total), now.total)
        saving = f" Over the life it {f'saves {amount}' if now.total <= then.total else f'costs {amount} more'}."
    return f"Against today: {_trade_text(today, answer.problem, result)}.{saving}"


def _trade_text(today: Today, problem: Problem, result: Result) -> str:
    """What the design buys, and what it costs."""
    assert today.result is not None
    used = {each.name: each.used for each in today.result.resources}
    pairs = zip(problem.resources, result.resources, strict=True)
    amounts = [(resource, EXACT.subtract(now.used, used[now.name])) for resource, now in pairs if now.name in used]
    costs = [_more_or_less(resource, amount) for resource, amount in amounts if amount]
    gain = gain_text(measure_in(result), today.result.unreliability or 0, result.unreliability or 0)
    return f"{gain}, for {listed(costs, 3)}" if costs else gain


def _more_or_less(resource: Resource, amount: Decimal) -> str:
    return f"{amount_text(amount.copy_abs(), resource.unit)} {'more' if amount > 0 else 'less'} {resource.name}"


def changes_from_today(answer: Answer) -> list[RowChange]:
    today = answer.today
    if today is None or today.result is None or not answer.has_design:
        return []
    return row_changes(today.problem, today.result, *answer[:2])


def lost_spares_line(answer: Answer) -> str:
    """A design can win on the figures and still give up a spare that someone fitted for a reason."""
    today = answer.today
    if today is None or today.result is None or not answer.has_searched_design:
        return ""
    old, new = today.result, answer.result
    protected = {each.name for each in old.subsystems if each.count}
    protected -= {old.subsystems[row].name for row in single_points(today.problem, old)}
    bare = (new.subsystems[row].name for row in single_points(*answer[:2]))
    names = [quoted(name) for name in bare if name in protected]
    return f"Unlike today, one failure stops the system in {listed(names)}." if names else ""


def cheaper_scenario_line(review: Review) -> str:
    """Names the scenario that reaches the same target for the least, if that is not the one which is recommended."""
    (problem, result), rivals = review.answer[:2], []
    if not (result.goal and result.goal.used is not None and review.answer.meets_goal):
        return ""
    for case in review.comparison.cases:
        if case.answer and not unlike(problem, case.problem) and meets_target(problem, case.answer.result):
            uses = case.answer.result.resources
            rivals += [(each.used, case.name) for each in uses if each.name == result.goal.minimize]
    used, name = min(rivals, default=(result.goal.used, ""))
    if used >= result.goal.used:
        return ""
    resource = problem.resources[resource_index(problem, result.goal.minimize)]
    return (
        f"{quoted(name)} reaches the target too, for {_more_or_less(resource, EXACT.subtract(used, result.goal.used))}."
    )


def lean_line(answer: Answer, lean: Result | None) -> str:
    if lean is None:
        return ""
    problem, best = answer[:2]
    fewer = Outline(problem, best).units - Outline(problem, lean).units
    return (
        f"A lean design with {plural(fewer, 'unit')} fewer comes within {NEAR_ENOUGH:.0%} of this "
        f"{measure_in(best).failing}: {changes_line(row_changes(problem, best, problem, lean), 2)}."
    )


def held_back_line(answer: Answer, lifts: Sequence[Lift]) -> str:
    problem, sentences = answer.problem, []
    for nodes, found in lifts:
        rows, items = [*found.subsystems, *found.blocks], [problem.items[node] for node in nodes]
        if costs := found.life_cycle:
            reached = f"cost {priced_text(problem, costs.total)} over its life"
        elif found.goal:
            reached = f"need only {found.goal.minimize} {amount_text(found.goal.used)}"
        else:
            reached = f"reach {figure_text(found)}"
        if len(nodes) == 1:
            name, count = quoted(items[0].name), rows[nodes[0]].count
            sentences.append(
                f"The max of {items[0].max:,} on {name} holds it back: with {count:,}, it would {reached}."
            )
        else:
            sentences.append(f"With a higher max on {listed([quoted(x.name) for x in items])}, it would {reached}.")
    return " ".join(sentences)


def price_line(answer: Answer, found: PriceRange | None) -> str:
    """The range of the price of failing over which the design stays the best, and what changes beyond it."""
    problem, result = answer[:2]
    assert problem.goal is not None
    what = "a failed mission" if problem.goal.downtime_cost is None else f"an hour of {measure_in(result).failures}"
    if found is None:
        return f"It is not proven over which prices of {what} this design stays the best."

    def price(amount: float, rounding: str) -> str:
        """Rounded towards the stated price, so that the range holds as it is printed."""
        return amount_text(Context(prec=3, rounding=rounding).create_decimal(f"{amount:.9g}"), cost_unit(problem))

    low, high = price(found.low, ROUND_UP), price(found.high, ROUND_DOWN)
    span = f"from {low if found.cheaper else 0} to {'' if found.safer else 'at least '}{high}"
    stated = amount_text(Decimal(f"{stated_price(problem.goal):.15g}"), cost_unit(problem))
    sentences = [f"This design stays the best while {what} costs {span}; you gave {stated}."]
    for side, rival in (("Below", found.cheaper), ("Above", found.safer)):
        if rival:
            sentences.append(f"{side} that: {changes_line(row_changes(problem, result, problem, rival), 2)}.")
    return " ".join(sentences)
