"""What uncertain failure rates mean for a design, in words."""

from decimal import Decimal

from redalloc.problem.definition import Problem
from redalloc.problem.figures import chance_text, listed, percent_text
from redalloc.solvers.result import Result
from redalloc.solvers.uncertainty import ByMeans, Doubt, Uncertainty
from redalloc.text.fitting import NOT_FITTED, copies_text, parts_text
from redalloc.text.verdict import measure_in


def _failing(result: Result) -> str:
    return measure_in(result).failing


def _span(found: Uncertainty) -> str:
    return f"{chance_text(found.unreliability_5)} to {chance_text(found.unreliability_95)}"


def _chance(found: Uncertainty) -> str:
    """Sampling cannot show that anything is certain."""
    chance = found.chance_of_target or 0
    return "under 0.1%" if chance < 0.001 else percent_text(min(chance, 0.9999))


def source_name(doubt: Doubt) -> str:
    return f"{doubt.subsystem}: {doubt.component}" if doubt.component else doubt.subsystem


def risk_line(result: Result, found: Uncertainty | None) -> str:
    """The least that should stand beside the headline."""
    if found is None or not found.sources:
        return ""
    target = "" if found.chance_of_target is None else f"; chance of meeting the target {_chance(found)}"
    return f"An expectation over uncertain rates: {_failing(result)} {_span(found)} (5% to 95%, sampled){target}."


def risk_sentences(problem: Problem, result: Result, found: Uncertainty) -> list[str]:
    if not found.sources:
        sentences = ["This design uses no component with an uncertain rate."]
    else:
        sentences = [
            f"The {measure_in(result).noun} is an expectation over the uncertain failure rates. "
            f"The true {_failing(result)} has a 5% to 95% range of {_span(found)}, "
            f"and {chance_text(result.unreliability or 0)} is expected. "
            f"The range is from seeded sampling: {found.samples:,} draws, seed {found.seed}."
        ]
        if found.chance_of_target is not None and problem.goal and isinstance(problem.goal.target, Decimal):
            target = measure_in(result).target_text(problem.goal.target)
            sentences.append(
                f"The chance that the true {measure_in(result).noun} meets the target of {target} is {_chance(found)}, "
                "by the same draws."
            )
    if found.by_means:
        sentences.append(_by_means(problem, result, found.by_means))
    return sentences


def sources_line(found: Uncertainty) -> str:
    names = [f"{source_name(each)} ({percent_text(each.share)})" for each in found.sources if each.share >= 0.001]
    return f"The doubt comes from {listed(names)}." if names else ""


def _by_means(problem: Problem, result: Result, means: ByMeans) -> str:
    changes = []
    for subsystem, ours, theirs in zip(problem.subsystems, result.subsystems, means.components, strict=True):
        if ours.components != theirs:
            other, own = (
                (parts_text(subsystem, each) if len(each) > 1 else str(each[0] or "")) or NOT_FITTED
                for each in (theirs, ours.components)
            )
            changes.append(f"{subsystem.name} {other} in place of {own}")
    for block, copies in zip(result.blocks, means.blocks, strict=True):
        if block.count != copies:
            changes.append(f"{block.name} {copies_text(copies)} in place of {block.count}")
    choice = f"another design ({listed(changes)})" if changes else "the same design"
    against = f", against {chance_text(result.unreliability or 0)} for this one" * bool(changes)
    article = "an" if _failing(result)[0] in "aeiou" else "a"
    return (
        f"The mean rates alone would have chosen {choice}, and promised {article} {_failing(result)} of "
        f"{chance_text(means.promised_unreliability)}. It is really expected to have "
        f"{chance_text(means.unreliability)}{against}.{'' if means.proven else ' That search ended without a proof.'}"
    )
