"""A voted subsystem of a low-demand safety function, by the simplified equations of IEC 61508-6, Annex B."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal, localcontext
from typing import NamedTuple

from redalloc.errors import quoted
from redalloc.knapsack.instance import Floats, Ints
from redalloc.limits import MAX_CHANNELS
from redalloc.models.rules import RedundancyModel
from redalloc.models.units import Terms
from redalloc.problem.definition import Component, Subsystem
from redalloc.problem.figures import HOURS_A_YEAR
from redalloc.problem.numbers import EXACT, Value, known
from redalloc.problem.spelling import folded

USUAL_VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3")
OVERSTATED_FROM = 0.1  # Above this λDU T, the equations overstate the PFDavg noticeably.
CAVEAT = (
    "This is a design aid, by the simplified equations of IEC 61508-6, Annex B, for low demand. Architectural "
    "constraints and systematic capability are not checked."
)
EQUATIONS = (
    "For a vote of M out of N: λD = λDU + λDD, and T = coverage × test interval + (1 − coverage) × overhaul interval.",
    "t(j) = (λDU × (T / (j + 1) + MTTR) + λDD × MTTR) / λD",
    "If M = N: PFDavg = N × λD × t(1)",
    "Otherwise: PFDavg = N! / (M − 1)! × ((1 − β) λDU + (1 − βD) λDD)^(N − M + 1) × t(1) × … × t(N − M + 1) "
    "+ β λDU × (T / 2 + MTTR) + βD λDD × MTTR",
    "Spurious trips a year = 8760 × (N × C(N − 1, M − 1) × ((1 − β) λS)^M × MTTR^(M − 1) + β λS)",
    "The function's PFDavg is the sum of its subsystems', and so are its spurious trips.",
    "In a channel of several parts, each rate, and each product of a rate with T or MTTR, is the sum over the parts.",
    "Each unit is tested ⌈overhaul interval / test interval⌉ times.",
)
_VOTE = re.compile(r"(\d{1,6})\s*(?:oo|00|o|of|out of|/)\s*(\d{1,6})", re.ASCII)


class Vote(NamedTuple):
    required: int
    channels: int

    def __str__(self) -> str:
        return f"{self.required}oo{self.channels}"


def parse_vote(text: str) -> Vote:
    """Raises ValueError with the cause and a remedy."""
    if not (found := _VOTE.fullmatch(text.strip().lower())):
        if re.fullmatch(r"\d+oo\d+d", text.strip().lower()):
            raise ValueError(f"{quoted(text)} is not covered. Use a vote without the D, such as 1oo2.")
        raise ValueError(f"{quoted(text)} is not a vote. Write it as 1oo2 or 2oo3.")
    vote = Vote(*map(int, found.groups()))
    if not 1 <= vote.required <= vote.channels:
        raise ValueError(
            f"{quoted(text)} needs {vote.required} of {vote.channels} channels. Write first how many must work, which "
            "is from 1 to the number of channels, as in 2oo3."
        )
    if vote.channels > MAX_CHANNELS:
        raise ValueError(f"{quoted(text)} has more than the limit of {MAX_CHANNELS} channels. Use fewer.")
    return vote


class Voted(RedundancyModel):
    """The measure calls for this model, so `redundancy` cannot name it. A vote's loss is its PFDavg."""

    key, label = "vote", "Voted"
    help = "M of the N channels must work for the function to act."
    for_copies = False
    assumption = (
        "A subsystem acts on a demand if M of its N like channels do. Failure rates are constant. All its channels "
        "are tested at the same time, and a failure that is found is repaired in the MTTR."
    )

    def losses(self, terms: Terms, cumulative_hazard: Floats, count: Ints) -> Floats:
        """The whole vote counts as one unit, whose PFDavg stands in place of a cumulative hazard."""
        return cumulative_hazard


VOTED = Voted()


def channels_of(subsystem: Subsystem) -> list[tuple[int, ...]]:
    """The alternatives for one channel, each as the places of its parts among the components."""
    channels: dict[str | int, list[int]] = {}
    for place, part in enumerate(subsystem.components):
        channels.setdefault(folded(part.channel) or place, []).append(place)
    return [tuple(places) for places in channels.values()]


def dangerous_rates(part: Component) -> tuple[Decimal, Decimal]:
    """λDU and λDD of a checked component."""
    if part.lambda_d is None:
        return known(part.lambda_du), known(part.lambda_dd or Decimal(0))
    detected = EXACT.multiply(known(part.lambda_d), known(part.diagnostic_coverage))
    return EXACT.subtract(known(part.lambda_d), detected), detected


class Channel(NamedTuple):
    """The sums over the parts of one channel that the equations need, at one test interval."""

    undetected: float  # λDU
    detected: float  # λDD
    unrevealed: float  # λDU T
    undetected_repair: float  # λDU MTTR
    detected_repair: float  # λDD MTTR

    @classmethod
    def of(cls, parts: Sequence[Component], interval: Decimal, overhaul: Value, factors: Sequence[float]) -> "Channel":
        """Each part's dangerous rates are multiplied by its factor."""
        rows = []
        for part, factor in zip(parts, factors, strict=True):
            (undetected, detected), mttr, wait = dangerous_rates(part), known(part.mttr), interval
            if part.proof_test_coverage not in (None, 1):
                coverage = known(part.proof_test_coverage)
                wait = coverage * interval + (1 - coverage) * known(overhaul)
            row = undetected, detected, undetected * wait, undetected * mttr, detected * mttr
            rows.append([float(each) * factor for each in row])
        return cls(*(min(math.fsum(column), 1e12) for column in zip(*rows, strict=True)))

    def pfd(self, vote: Vote, beta: float, beta_detected: float) -> float:
        (required, channels), dangerous = vote, self.undetected + self.detected
        repair = self.undetected_repair + self.detected_repair
        if required == channels or not dangerous:
            return channels * (self.unrevealed / 2 + repair)
        independent = ((1 - beta) * self.undetected + (1 - beta_detected) * self.detected) / dangerous
        failures = range(1, channels - required + 2)
        together = math.prod(independent * (self.unrevealed / (j + 1) + repair) for j in failures)
        common = beta * (self.unrevealed / 2 + self.undetected_repair) + beta_detected * self.detected_repair
        return math.perm(channels, len(failures)) * together + common


def betas_of(subsystem: Subsystem) -> tuple[Decimal, Decimal]:
    """β and βD of a checked subsystem."""
    beta = known(subsystem.common_cause or Decimal(0))
    return beta, beta if subsystem.common_cause_detected is None else known(subsystem.common_cause_detected)


def spurious_trips(parts: Sequence[Component], vote: Vote, beta: Decimal) -> Decimal:
    """A year's, exactly."""
    with localcontext(EXACT):
        rates = [(known(part.lambda_s), known(part.mttr)) for part in parts if part.lambda_s]
        safe, tripped = sum((rate for rate, _ in rates), Decimal(0)), sum(rate * mttr for rate, mttr in rates)
        others = ((1 - beta) * tripped) ** (vote.required - 1) if vote.required > 1 else 1
        ways = vote.channels * math.comb(vote.channels - 1, vote.required - 1)
        return HOURS_A_YEAR * (ways * (1 - beta) * safe * others + beta * safe)


def sil_band(pfd: float) -> int:
    """The safety integrity level in whose band a PFDavg lies, from 0 for none to 4. A band excludes its upper edge."""
    return sum(pfd * (1 + 1e-12) < 10.0**-level for level in range(1, 5))
