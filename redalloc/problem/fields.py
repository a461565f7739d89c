"""Every fact about a numeric field, for the file reader, the table importer and the editor alike."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from redalloc.limits import MAX_DIGITS, MAX_ERROR_FACTOR, MAX_LISTED_USES, MAX_UNITS
from redalloc.problem.numbers import Draft, Use, as_value, number_text, parse_number

_ZERO, _ONE = Decimal(0), Decimal(1)


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    help: str
    spellings: str = ""  # Other table headers for it, in lower case and parted by "|".
    zero: bool = True  # Whether 0 is allowed. Nothing may be negative.
    below_one: bool = False
    up_to_one: bool = False
    whole: bool = False
    digits: int = 300  # Other values must lie between 10^-digits and 10^digits.

    @property
    def is_probability(self) -> bool:
        return self.below_one or self.up_to_one

    def fault(self, value: Decimal | int | Draft | None) -> str | None:
        """Why the field cannot hold this value, or None if it can."""
        if isinstance(value, Decimal):
            return self._range_fault(value)
        if isinstance(value, int):
            return None if self.whole and 0 < value <= MAX_UNITS else self._range_fault(Decimal(value))
        if value is None:
            return None
        if not value.text.strip():
            return "needs a value."
        try:
            return self._range_fault(parse_number(value.text)) or f"{value.text} is ambiguous; type it again."
        except ValueError as error:
            return str(error)

    def read(self, text: str, decimal_mark: str = ".") -> Decimal | int | Draft | None:
        """What a cell holds after this is typed into it. Text that will not do is kept as a draft."""
        if not text.strip():
            return None
        try:
            value = parse_number(text, decimal_mark)
        except ValueError:
            return Draft(text)
        if self._range_fault(value):
            return Draft(text)
        return int(value) if self.whole else value

    def _range_fault(self, value: Decimal) -> str | None:
        if not value.is_finite():
            return f"must be a finite number, not {value}."
        if value <= _ZERO:
            if value or not self.zero:
                return f"must be {self._range()}, not {number_text(value)}."
        elif (self.below_one and value >= _ONE) or (self.up_to_one and value > _ONE):
            hint = f" For a percentage, write {number_text(value)}% as {number_text(value / 100)}."
            return f"must be {self._range()}, not {number_text(value)}.{hint if 1 < value < 100 else ''}"
        elif self.whole and (value > MAX_UNITS or value != int(value)):
            return f"must be {self._range()}, not {number_text(value)}."
        elif not -self.digits <= value.adjusted() <= self.digits:
            return f"is outside the limits of 1e-{self.digits} to 1e{self.digits}; use another unit."
        elif len(str(value)) > MAX_DIGITS and len(value.as_tuple().digits) > MAX_DIGITS:
            return f"has more than the limit of {MAX_DIGITS} digits; round it."
        return None

    def _range(self) -> str:
        if self.whole:
            return f"a whole number from {0 if self.zero else 1} to the limit of {MAX_UNITS:,}"
        low = "at least 0" if self.zero else "above 0"
        return low + (" and below 1" if self.below_one else " and at most 1" if self.up_to_one else "")


@dataclass(frozen=True)
class UseField(Field):
    """Also takes a list of totals, typed as "1200; 2800; 4000" or as "[1200, 2800, 4000]"."""

    def fault(self, value: Use | int) -> str | None:
        if isinstance(value, Draft) and (texts := self._listed(value.text)) is not None:
            totals = [Draft() if (total := self.read(text)) is None else total for text in texts]
            return self._list_fault(totals) or f"{value.text} is ambiguous; type it again."
        return self._list_fault(value) if isinstance(value, tuple) else Field.fault(self, value)

    def read_use(self, text: str, decimal_mark: str = ".") -> Use:
        texts = self._listed(text)
        values = [self.read(each, decimal_mark) for each in ([text] if texts is None else texts)]
        if texts is None:
            return as_value(values[0])
        totals = tuple(each if isinstance(each, Decimal) else Draft() for each in values)
        return Draft(text) if self._list_fault(totals) else totals

    @staticmethod
    def _listed(text: str) -> list[str] | None:
        text = text.strip()
        if text.startswith("[") and text.endswith("]"):
            text = text[1:-1] + ";" if ";" in text else re.sub(r",\s+" if ", " in text else ",", ";", text[1:-1]) + ";"
        return [each.strip() for each in text.rstrip("; ").split(";")] if ";" in text else None

    def _list_fault(self, totals: Sequence[Decimal | int | Draft]) -> str | None:
        if not totals:
            return "the list is empty. Give the totals for 1, 2, 3... units, or one number for each unit."
        if len(totals) > MAX_LISTED_USES:
            return f"the list is longer than the limit of {MAX_LISTED_USES:,}. Shorten it; its last step repeats."
        before: Decimal | int = 0
        for count, total in enumerate(totals, 1):
            if (cause := Field.fault(self, total)) or isinstance(total, Draft):
                return f"entry {count} of the list: {cause}"
            if total < before:
                return (
                    f"the list falls from {number_text(before)} to {number_text(total)} at {count} units. "
                    "Give the total for each number of units, not the price of each."
                )
            before = total
        return None


@dataclass(frozen=True)
class FactorField(Field):
    def _range_fault(self, value: Decimal) -> str | None:
        if value.is_finite() and not 1 <= value <= MAX_ERROR_FACTOR:
            return (
                f"must be from 1 to {MAX_ERROR_FACTOR:,}, not {number_text(value)}. It is the rate's 95th percentile "
                "over its median, such as 3; clear it if the rate is known."
            )
        return Field._range_fault(self, value)


FAILURE_PROBABILITY = Field(
    "failure_probability",
    "Failure probability",
    "The chance that one unit fails during the mission.",
    "q|qi|q i|pf|pof|p fail|p failure|failure prob|fail prob|fail probability|probability of failure|prob of failure|"
    "prob failure|unreliability|unavailability|pfd|ausfallwahrscheinlichkeit|probabilite de defaillance",
    below_one=True,
)
RELIABILITY = Field(
    "reliability",
    "Reliability",
    "The chance that one unit works throughout the mission.",
    "r|ri|r i|rel|availability|success probability|probability of success|survival probability|zuverlassigkeit|"
    "fiabilite|fiabilidad",
    zero=False,
    up_to_one=True,
)
FAILURE_RATE = Field(
    "failure_rate",
    "Failure rate",
    "The constant rate at which one unit fails.",
    "lambda|λ|failure rate λ|failure rate lambda|fail rate|hazard rate|fr|failures|ausfallrate|taux de defaillance",
)
MTBF = Field(
    "mtbf",
    "MTBF",
    "Mean time between failures of one unit, in hours.",
    "mttf|mean time between failures|mean time between failure|mean time to failure",
    zero=False,
)
MTTR = Field("mttr", "MTTR", "Mean time to repair one unit, in hours.", "mean time to repair|repair time|mdt")
WEIBULL_SCALE = Field(
    "weibull_scale",
    "Weibull scale",
    "The characteristic life η, in hours.",
    "eta|η|weibull eta|weibull η|scale|characteristic life",
    zero=False,
)
WEIBULL_SHAPE = Field(
    "weibull_shape",
    "Weibull shape",
    "The shape β: above 1 for wear-out, below 1 for early failures.",
    "weibull beta|weibull β|shape",
    zero=False,
)
FAILURES = Field(
    "failures",
    "Failures",
    "How many failures were seen in the test hours. 0 is fine. The rate then counts as uncertain.",
    "observed failures|failures observed|number of failures|no of failures|failure count|field failures",
)
TEST_HOURS = Field(
    "test_hours",
    "Test hours",
    "The running hours, summed over all units, in which the failures were counted.",
    "unit hours|device hours|cumulative hours|exposure hours|operating hours|running hours|service hours|field hours|"
    "total hours|hours|test time|operating time",
    zero=False,
)
DUTY_CYCLE = Field(
    "duty_cycle",
    "Duty cycle",
    "The share of the mission for which a unit runs. It cannot fail while idle. Empty means 1.",
    "duty|duty factor",
    zero=False,
    up_to_one=True,
)
ERROR_FACTOR = FactorField(
    "error_factor",
    "Error factor",
    "How uncertain a rate or an MTBF is: the true rate's 95th percentile over its median. Empty means known.",
    "ef|lognormal error factor",
)
USE = UseField(
    "use",
    "Use",
    "How much of the resource one unit takes. For a voter from the second unit or a price break, give the totals for "
    "1, 2, 3... units, such as 1200; 2800; 4000. The last step repeats.",
    digits=30,
)
OWN_COUNT = Field(
    "own_count",
    "Own design",
    "Units in a design of your own, shown beside the best one.",
    "own count|my design|your design",
    whole=True,
)
REQUIRED = Field(
    "required",
    "Required",
    "How many units must work (k-out-of-n). Empty means 1.",
    "k|k of n|k out of n|needed|units required|required units|min working|must work",
    zero=False,
    whole=True,
)
MIN = Field(
    "min",
    "Min",
    "The fewest units to fit. Empty means as many as are required. "
    "In a parallel or network block, 0 makes it optional.",
    "minimum|min units|min count|min qty|min quantity|minimum units|minimum count|lower bound",
    whole=True,
)
MAX = Field(
    "max",
    "Max",
    "The most units that fit. Empty means that only the budgets limit it.",
    "maximum|max units|max count|max qty|max quantity|maximum units|maximum count|upper bound",
    zero=False,
    whole=True,
)
SWITCH_RELIABILITY = Field(
    "switch_reliability",
    "Switch reliability",
    "The chance that a switch-over to a cold spare succeeds. Empty means 1.",
    "switch|switching reliability|switch probability",
    up_to_one=True,
)
COMMON_CAUSE = Field(
    "common_cause",
    "Common cause",
    "The share β of the failure rate that fails all units at once. Empty means 0.",
    "ccf|beta factor|β factor|ccf beta|common cause share|common cause factor|common cause beta",
    up_to_one=True,
)
NEEDS = Field(
    "needs",
    "Needs",
    "How many members of a parallel block must work. Empty means 1.",
    "members needed|members required",
    zero=False,
    whole=True,
)
ANY = "any"  # As a block's max: the budgets decide.
REQUIRED_COPIES = replace(REQUIRED, help="How many copies of the block must work. Empty means 1.")
MIN_COPIES = replace(MIN, help=MIN.help.replace("units", "copies"))
MAX_COPIES = replace(
    MAX, help=f'The most copies that fit. Empty means just the minimum, and "{ANY}" lets the budgets decide.'
)
OWN_COPIES = replace(OWN_COUNT, help=OWN_COUNT.help.replace("Units", "Copies"))
BUDGET = Field("budget", "Budget", "The most that the design may use. Empty means totalled but not limited.")
MISSION_TIME = Field(
    "mission_time",
    "Mission time",
    "How long the system must work, in hours. Rates, MTBFs and Weibull data need it.",
    "mission|mission duration|mission length",
    zero=False,
)
TARGET = Field("target", "Target", "The reliability to reach, such as 0.999 or 99.9%.", zero=False, below_one=True)

FAILURE_FIELDS = (
    FAILURE_PROBABILITY,
    RELIABILITY,
    FAILURE_RATE,
    MTBF,
    MTTR,
    WEIBULL_SCALE,
    WEIBULL_SHAPE,
    FAILURES,
    TEST_HOURS,
)
COMPONENT_FIELDS = (*FAILURE_FIELDS, DUTY_CYCLE, ERROR_FACTOR, OWN_COUNT)
SUBSYSTEM_FIELDS = (REQUIRED, MIN, MAX, SWITCH_RELIABILITY, COMMON_CAUSE)
BLOCK_FIELDS = (NEEDS, REQUIRED_COPIES, MIN_COPIES, MAX_COPIES, SWITCH_RELIABILITY, COMMON_CAUSE, OWN_COPIES)

SERIES, PARALLEL, NETWORK = "series", "parallel", "network"
ARRANGEMENT_LABELS = {SERIES: "Series", PARALLEL: "Parallel", NETWORK: "Network"}
IN, OUT = "in", "out"  # The ends of a network's links.

ACTIVE, COLD_STANDBY = "active", "cold_standby"
REDUNDANCY_LABELS = {ACTIVE: "Active", COLD_STANDBY: "Cold standby"}

# A rate is stored per hour; it is shown in its unit by moving the decimal point this many places.
RATE_UNITS = {"per_hour": 0, "per_million_hours": 6, "FIT": 9}
