"""The working of a safety function's design, from which an assessor can recompute it by hand."""

from redalloc.models import safety
from redalloc.problem.definition import Problem
from redalloc.problem.figures import amount_text, chance_text, rounded_text
from redalloc.problem.numbers import known
from redalloc.solvers.result import Result
from redalloc.text.grids import Grid, text_grid

_DIGITS = 5


def working_grids(problem: Problem, result: Result) -> list[Grid]:
    """What goes into the equations for each subsystem's channel, and what comes out. The result must have `safety`."""
    assert result.safety is not None
    given, found = [], []
    rows = zip(problem.subsystems, result.subsystems, result.choices, result.safety.subsystems, strict=True)
    for subsystem, row, choice, figures in rows:
        parts = [part for part, count in zip(subsystem.components, row.components, strict=True) if count]
        interval = known(choice.test_interval)
        channel = safety.Channel.of(parts, interval, problem.mission_time, [1.0] * len(parts))
        safe = float(sum(known(part.lambda_s) for part in parts if part.lambda_s))
        rates = [chance_text(each, _DIGITS) for each in (channel.undetected, channel.detected, safe)]
        unrevealed = rounded_text(channel.unrevealed / channel.undetected, 6) if channel.undetected else ""
        betas = map(amount_text, safety.betas_of(subsystem))
        given.append((row.name, choice.vote or "", *rates, *betas, amount_text(interval), unrevealed))
        dangerous, repair = channel.undetected + channel.detected, channel.undetected_repair + channel.detected_repair
        down_times = (
            rounded_text((channel.unrevealed / (j + 1) + repair) / dangerous, _DIGITS)
            for j in range(1, figures.hardware_fault_tolerance + 2)
            if dangerous
        )
        trips = rounded_text(figures.spurious_trips_per_year, 4)
        found.append((row.name, "; ".join(down_times), chance_text(row.unreliability, _DIGITS), trips))
    total = chance_text(result.unreliability or 0, _DIGITS), rounded_text(result.safety.spurious_trips_per_year, 4)
    titles = "Subsystem", "Vote", "λDU (per h)", "λDD (per h)", "λS (per h)", "β", "βD", "Test interval (h)", "T (h)"
    outputs = "Subsystem", "t(1); t(2); … (h)", "PFDavg", "Spurious trips a year"
    return [
        text_grid(titles, given, range(2, len(titles))),
        text_grid(outputs, [*found, ("The function", "", *total)], range(1, len(outputs))),
    ]
