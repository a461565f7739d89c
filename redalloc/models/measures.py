"""The registry of measures: what a study's figure is, how it follows from a loss, and the words for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

from redalloc.models import failure_data
from redalloc.models.failure_data import Failure, Form
from redalloc.models.safety import CAVEAT, sil_band
from redalloc.problem import fields
from redalloc.problem.definition import Component, Problem
from redalloc.problem.figures import (
    chance_text,
    downtime_text,
    odds_text,
    percent_text,
    reliability_text,
    rounded_text,
)
from redalloc.problem.numbers import EXACT, Value


@dataclass(frozen=True, eq=False, kw_only=True)
class Measure:
    """What a study measures. A result's `unreliability` is its failure figure, and a target is 1 less that.

    Attributes:
        key: Its `measure` in a project file, in Python and in a result.
        study: The kind of study, in a list to choose from.
        help: One sentence for someone who is choosing.
        label: The name of the figure that heads a result, such as "Reliability".
        failing: The name of the failure figure in a sentence, such as "failure probability".
        failing_title: The same over a column.
        failures: What there is less of in a better design, such as "failures" or "downtime".
        meaning: Says what a failure figure means, such as "fails 1 in 440 (2.27e-3)".
        forms: The forms of failure data that it takes. The first is the one to offer.
        keys: The keys that it takes, of those in `STUDY_KEYS`. The others are refused.
        time_label: What `mission_time` stands for, or empty if it plays no part.
        long_run: Whether an MTTR gives a long-run share of time, and not a repair during the mission.
        by_output: Whether a part of the demand counts, and not only all of it.
        additive: Whether the failure figure is the sum of the losses. It then heads the result itself.
        assumption: What a report says of it.
        caveat: What must stand beside every result.
    """

    key: str
    study: str
    help: str
    label: str
    failing: str
    failing_title: str
    failures: str
    meaning: Callable[[float], str]
    forms: tuple[Form, ...]
    keys: frozenset[str]
    time_label: str = ""
    long_run: bool = False
    by_output: bool = False
    additive: bool = False
    assumption: str = ""
    caveat: str = ""

    @property
    def noun(self) -> str:
        """The label as it stands within a sentence."""
        return self.label if self.additive else self.label.lower()

    def takes(self, key: str) -> bool:
        """Whether a key of the project, or of any part of it, has a meaning in this study."""
        return key in self.keys or key not in STUDY_KEYS

    def figure_of(self, loss: float) -> float:
        """The failure figure."""
        return min(loss, 1.0) if self.additive else 0.0 - math.expm1(-loss)

    def complement_of(self, loss: float) -> float:
        """1 less the failure figure, with its digits kept where it is small."""
        return max(1 - loss, 0.0) if self.additive else math.exp(-loss)

    def loss_at(self, figure: float) -> float:
        return math.inf if figure >= 1 else figure if self.additive else -math.log1p(-figure)

    def cutoff_for(self, target: Decimal) -> float:
        """The loss to stay below. A design that meets the target exactly must count, though its loss is rounded."""
        figure = float(EXACT.subtract(1, target))
        return (self.loss_at(figure) if self.additive or figure < 0.5 else -math.log(float(target))) * (1 + 1e-12)

    def text(self, figure: float, complement: float | None = None) -> str:
        """The number that goes with `label`, given the failure figure."""
        return chance_text(figure) if self.additive else reliability_text(figure, complement)

    def target_text(self, target: Decimal) -> str:
        """Such as "99.9%", or "a PFDavg of 0.001"."""
        if self.additive:
            return f"a {self.label} of {EXACT.subtract(1, target).normalize(EXACT):g}"
        return f"{EXACT.multiply(target, 100).normalize(EXACT):f}%"

    def failure_of(self, component: Component, mission_time: Value, factor: float = 1.0) -> Failure:
        """Of one unit on its own, for a checked component with an ordinary form of data."""
        if component.mttr is not None and not self.long_run:
            return failure_data.of_constant_rate(component, mission_time, factor)
        return failure_data.failure_of(component, mission_time, factor)


def _keys(*some: fields.Field | str) -> frozenset[str]:
    return frozenset(each if isinstance(each, str) else each.key for each in some)


def _shortfall_text(shortfall: float) -> str:
    if not shortfall:
        return "delivers the whole demand"
    return f"{percent_text(shortfall)} of the demand is not delivered ({chance_text(shortfall)})"


def _risk_text(pfd: float) -> str:
    if not pfd:
        return "never fails on demand"
    band = f"in the SIL {level} band" if (level := sil_band(pfd)) else "short of the SIL 1 band"
    return f"risk reduction {rounded_text(1 / pfd)}, {band}"


_ORDINARY = _keys(
    *(fields.REQUIRED, fields.MIN, fields.MAX, *fields.MODEL_FIELDS, "redundancy", "own_redundancy", "mixing"),
    *(fields.CREWS, fields.START_FAILURE, fields.ERROR_FACTOR, fields.CAPACITY, fields.DEMAND, "running_only"),
    *(fields.YEARLY_COST, fields.YEARS, fields.DISCOUNT_RATE),
)
_MISSION = _ORDINARY | _keys(fields.DUTY_CYCLE, fields.FAILURE_COST)
_LONG_RUN = _ORDINARY | _keys("load", fields.REPAIR_COST, fields.DOWNTIME_COST)
_SAFETY = _keys(
    *("votes", "own_vote", "channel", fields.TEST_INTERVAL, fields.OWN_TEST_INTERVAL, fields.TEST_USE),
    *(fields.COMMON_CAUSE_DETECTED, fields.PROOF_TEST_COVERAGE, fields.MAX_SPURIOUS_TRIPS),
)
STUDY_KEYS = _MISSION | _LONG_RUN | _SAFETY
_LONG_RUN_FORMS = (failure_data.REPAIRABLE, failure_data.PROBABILITY, failure_data.RELIABILITY)

RELIABILITY = Measure(
    key="reliability",
    study="Mission reliability",
    help="The chance of getting through a mission with no outage. Parts with an MTTR are repaired during it.",
    label="Reliability",
    failing="failure probability",
    failing_title="Failure prob.",
    failures="failures",
    meaning=odds_text,
    forms=failure_data.ORDINARY_FORMS,
    keys=_MISSION,
    time_label="Mission time",
)
AVAILABILITY = Measure(
    key="availability",
    study="Availability",
    help="The long-run share of the time for which a repaired system is up.",
    label="Availability",
    failing="unavailability",
    failing_title="Unavailability",
    failures="downtime",
    meaning=downtime_text,
    forms=_LONG_RUN_FORMS,
    keys=_LONG_RUN,
    long_run=True,
    assumption="The result is a long-run availability. A plain probability is read as a unit's long-run share of time.",
)
THROUGHPUT = Measure(
    key="throughput",
    study="Throughput",
    help="The long-run share of the demand that is delivered, where part of the output is better than none.",
    label="Throughput",
    failing="shortfall",
    failing_title="Shortfall",
    failures="lost output",
    meaning=_shortfall_text,
    forms=_LONG_RUN_FORMS,
    keys=_LONG_RUN,
    long_run=True,
    by_output=True,
    assumption=(
        "The result is the long-run share of the demand that is delivered. The system delivers what its weakest "
        "subsystem can, and nothing is stored or made up later."
    ),
)
PFD = Measure(
    key="pfd",
    study="Safety function",
    help="The average probability that a low-demand safety function fails on demand, with proof tests.",
    label="PFDavg",
    failing="PFDavg",
    failing_title="PFDavg",
    failures="PFDavg",
    meaning=_risk_text,
    forms=failure_data.SAFETY_FORMS,
    keys=_SAFETY,
    time_label="Time between overhauls",
    additive=True,
    caveat=CAVEAT,
)
MEASURES = {each.key: each for each in (RELIABILITY, AVAILABILITY, THROUGHPUT, PFD)}


def measure_for(problem: Problem) -> Measure:
    """The stated measure, or else the default. The checks refuse a key that is not registered."""
    return MEASURES.get(problem.measure or "") or (AVAILABILITY if failure_data.is_repairable(problem) else RELIABILITY)
