"""The figures of a safety function's design, beyond its PFDavg."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from redalloc.checks.variants import Variant
from redalloc.errors import quoted
from redalloc.evaluation.system import System
from redalloc.knapsack.instance import Ints
from redalloc.models import safety
from redalloc.problem.definition import Component, Subsystem
from redalloc.problem.figures import listed, rounded_text
from redalloc.problem.numbers import known, number_text


class VoteFigures(NamedTuple):
    """Of one subsystem. Its hardware fault tolerance is the number of channels that can fail, N - M."""

    name: str
    hardware_fault_tolerance: int
    spurious_trips_per_year: float


class Safety(NamedTuple):
    """`risk_reduction` is 1 / PFDavg, or None if that is 0. `sil` is the band that the PFDavg lies in, or 0."""

    risk_reduction: float | None
    sil: int
    spurious_trips_per_year: float
    subsystems: tuple[VoteFigures, ...]
    caveat: str = safety.CAVEAT


def _chosen(system: System, design: Ints) -> Iterator[tuple[Subsystem, Variant, list[Component]]]:
    for part in design[: len(system.parts)].nonzero()[0].tolist():
        subsystem, variant = system.problem.subsystems[system.owner[part]], system.parts[part]
        yield subsystem, variant, [subsystem.components[place] for place in variant.places]


def safety_of(system: System, design: Ints, pfd: float) -> Safety:
    rows, total = [], Decimal(0)
    for subsystem, variant, parts in _chosen(system, design):
        assert variant.vote is not None
        total += (trips := safety.spurious_trips(parts, variant.vote, safety.betas_of(subsystem)[0]))
        rows.append(VoteFigures(subsystem.name, variant.vote.channels - variant.vote.required, float(trips)))
    return Safety(1 / pfd if pfd > 1e-300 else None, safety.sil_band(pfd), float(total), tuple(rows))


def safety_remarks(system: System, design: Ints, figures: Safety) -> Iterator[str]:
    time, limit = system.model.mission_time, system.problem.max_spurious_trips
    overstated, independent = [], []
    for subsystem, variant, parts in _chosen(system, design):
        unrevealed = safety.Channel.of(parts, known(variant.test_interval), time, [1.0] * len(parts)).unrevealed
        if unrevealed > safety.OVERSTATED_FROM * (1 + 1e-12):
            overstated.append(f"{quoted(subsystem.name)} ({unrevealed:.2g})")
        if subsystem.common_cause is None and variant.vote and variant.vote.required < variant.vote.channels:
            independent.append(quoted(subsystem.name))
    if independent:
        yield (
            f"No common-cause share β is given for {listed(independent)}, so redundant channels count as independent. "
            "That can understate the PFDavg many times over. Give a β, or type 0 if that is meant."
        )
    if overstated:
        yield (
            f"λDU × T is above {safety.OVERSTATED_FROM:g} in {listed(overstated)}, where the simplified equations "
            "overstate the PFDavg. Test more often, or check it by another method."
        )
    if limit is not None and figures.spurious_trips_per_year > float(known(limit)):
        trips = rounded_text(figures.spurious_trips_per_year)
        yield f"It has {trips} spurious trips a year, above the limit of {number_text(limit)}."
