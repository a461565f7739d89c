"""The catalogue of a project's fields and their fixed words, for the file reader, the importer and the editor."""

from dataclasses import replace

from redalloc.problem.field_kinds import ChoiceField, FactorField, Field, UseField
from redalloc.problem.quantities import HOURS, PER_HOUR

__all__ = ["HOURS", "PER_HOUR", "Field"]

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
    unit=PER_HOUR,
)
MTBF = Field(
    "mtbf",
    "MTBF",
    "Mean time between failures of one unit, in hours.",
    "mttf|mean time between failures|mean time between failure|mean time to failure",
    unit=HOURS,
    zero=False,
)
MTTR = Field(
    "mttr", "MTTR", "Mean time to repair one unit, in hours.", "mean time to repair|repair time|mdt", unit=HOURS
)
WEIBULL_SCALE = Field(
    "weibull_scale",
    "Weibull scale",
    "The characteristic life η, in hours.",
    "eta|η|weibull eta|weibull η|scale|characteristic life",
    unit=HOURS,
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
    version=2,
)
TEST_HOURS = Field(
    "test_hours",
    "Test hours",
    "The running hours, summed over all units, in which the failures were counted.",
    "unit hours|device hours|cumulative hours|exposure hours|operating hours|running hours|service hours|field hours|"
    "total hours|hours|test time|operating time",
    version=2,
    unit=HOURS,
    zero=False,
)
DUTY_CYCLE = Field(
    "duty_cycle",
    "Duty cycle",
    "The share of the mission for which a unit runs. It cannot fail while idle. Empty means 1.",
    "duty|duty factor",
    empty="1",
    version=2,
    zero=False,
    up_to_one=True,
)
ERROR_FACTOR = FactorField(
    "error_factor",
    "Error factor",
    "How uncertain a rate or an MTBF is: the true rate's 95th percentile over its median. Empty means known.",
    "ef|lognormal error factor",
    version=2,
    empty="known",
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
    "Units in today's design, shown beside the recommended one.",
    "own count|my design|your design|today|today s design|todays design",
    whole=True,
)
REQUIRED = Field(
    "required",
    "Required",
    "How many units must work (k-out-of-n). Empty means 1.",
    "k|k of n|k out of n|needed|units required|required units|min working|must work",
    empty="1",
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
    empty="no limit",
    zero=False,
    whole=True,
)
SWITCH_RELIABILITY = Field(
    "switch_reliability",
    "Switch reliability",
    "The chance that a switch-over to a waiting spare succeeds. Empty means 1.",
    "switch|switching reliability|switch probability",
    empty="1",
    prompt="Switch-over succeeds",
    up_to_one=True,
)
COMMON_CAUSE = Field(
    "common_cause",
    "Common cause",
    "The share β of the failure rate that fails all units at once. Empty means 0.",
    "ccf|beta factor|β factor|ccf beta|common cause share|common cause factor|common cause beta",
    empty="0",
    prompt="Common-cause share β",
    up_to_one=True,
)
NEEDS = Field(
    "needs",
    "Needs",
    "How many members of a parallel block must work. Empty means 1.",
    "members needed|members required",
    empty="1",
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
    unit=HOURS,
    zero=False,
)
TARGET = Field("target", "Target", "The reliability to reach, such as 0.999 or 99.9%.", zero=False, below_one=True)

# Standby and repair
DORMANCY = Field(
    "dormancy",
    "Dormancy",
    "A waiting spare's failure rate as a share of a running unit's, such as 0.1.",
    "dormancy factor|dormant factor|dormant rate share",
    up_to_one=True,
    version=3,
    prompt="Waiting spare's share of the rate",
)
CREWS = Field(
    "crews",
    "Repair crews",
    "How many of these units can be under repair at once. Empty means that no repair waits for another.",
    "crews|crew|repair crew|repair teams|repairmen|number of crews",
    empty="no limit",
    zero=False,
    whole=True,
    version=3,
)
START_FAILURE = Field(
    "start_failure",
    "Failure to start",
    "The chance that a spare does not start when called. It then counts as failed, and the next is called.",
    "start failure|fail to start|fails to start|fts|start failure probability|probability of failure to start",
    empty="0",
    prompt="Spare fails to start",
    below_one=True,
    version=3,
)

# Capacity
CAPACITY = Field(
    "capacity",
    "Capacity",
    "What one working unit delivers, in the unit of the demand.",
    zero=False,
    digits=30,
    version=3,
)
DEMAND = Field(
    "demand",
    "Demand",
    "What the working units must deliver together at peak, in the unit of their capacity. It takes the place of the "
    "number required.",
    "peak demand|required capacity",
    zero=False,
    digits=30,
    version=3,
)
COPY_CAPACITY = replace(CAPACITY, help=CAPACITY.help.replace("working unit", "working copy"))
COPY_DEMAND = replace(DEMAND, help=DEMAND.help.replace("units", "copies"))
LOAD_SHARE = Field(
    "share",
    "Share of the peak",
    "The load, as a share of every peak demand.",
    if_above_one=" Divide each load by the peak.",
    up_to_one=True,
    digits=30,
    version=3,
)
LOAD_WEIGHT = Field(
    "weight", "Weight", "How long the load stays at this level, such as in hours.", digits=30, version=3
)

# Life-cycle cost
REPAIR_COST = Field(
    "repair_cost",
    "Repair cost",
    "What each repair costs, in the unit of the resource that is minimized. Only a life-cycle cost counts it.",
    "cost per repair|cost of a repair",
    digits=30,
    version=3,
)
YEARLY_COST = Field(
    "yearly_cost",
    "Yearly cost",
    "What each unit costs a year, in the unit of the resource that is minimized. Only a life-cycle cost counts it.",
    "annual cost|cost per year",
    digits=30,
    version=3,
)
FAILURE_COST = Field(
    "failure_cost",
    "Cost of a failed mission",
    "What a failed mission costs, in the unit of the resource that is minimized.",
    "failure cost",
    digits=30,
    version=3,
)
DOWNTIME_COST = Field(
    "downtime_cost",
    "Cost of an hour down",
    "What an hour with nothing delivered costs, in the unit of the resource that is minimized.",
    "downtime cost",
    digits=30,
    version=3,
)
YEARS = Field("years", "Years", "The life over which costs are counted.", zero=False, digits=6, version=3, unit="years")
DISCOUNT_RATE = Field(
    "discount_rate",
    "Discount rate",
    "The yearly rate at which later costs are discounted, such as 0.07 or 7%. Empty means 0.",
    empty="0",
    below_one=True,
    digits=30,
    version=3,
)


# Safety functions
def _safety_rate(key: str, label: str, help: str, spellings: str) -> Field:
    return Field(key, label, help, spellings, digits=30, version=3, unit=PER_HOUR)


LAMBDA_DU = _safety_rate(
    "lambda_du", "λDU", "The rate of dangerous failures that only a test finds.", "lambda du|λ du|dangerous undetected"
)
LAMBDA_DD = _safety_rate(
    "lambda_dd",
    "λDD",
    "The rate of dangerous failures that the diagnostics find. Empty means 0.",
    "lambda dd|λ dd|dangerous detected",
)
LAMBDA_D = _safety_rate("lambda_d", "λD", "The rate of all dangerous failures.", "lambda d|λ d|dangerous failure rate")
LAMBDA_S = _safety_rate(
    "lambda_s",
    "λS",
    "The rate of safe failures, which can trip the plant. Empty means 0.",
    "lambda s|λ s|safe failure rate",
)
DIAGNOSTIC_COVERAGE = Field(
    "diagnostic_coverage",
    "Diagnostic coverage",
    "The share of the dangerous failures that the diagnostics find.",
    "dc",
    up_to_one=True,
    digits=30,
    version=3,
)
PROOF_TEST_COVERAGE = Field(
    "proof_test_coverage",
    "Proof test coverage",
    "The share of the undetected failures that a test finds. The rest wait for the overhaul. Empty means 1.",
    "ptc|test coverage",
    empty="1",
    up_to_one=True,
    version=3,
)
TEST_USE = Field(
    "test_use", "Use of a test", "How much of the resource one test of one unit takes.", digits=30, version=3
)
TEST_INTERVAL = ChoiceField(
    "test_interval",
    "Test interval",
    "The hours between proof tests, or several to choose from, such as 4380; 8760.",
    "proof test interval|ti|t1",
    zero=False,
    digits=12,
    version=3,
    unit=HOURS,
)
OWN_TEST_INTERVAL = Field(
    "own_test_interval",
    "Today's test interval",
    "The hours between proof tests in today's design.",
    zero=False,
    digits=12,
    version=3,
    unit=HOURS,
)
COMMON_CAUSE_DETECTED = Field(
    "common_cause_detected",
    "Common cause, detected",
    "The share βD of the detected dangerous failures that fail all channels at once. Empty means β.",
    "βd|β d|beta d|betad",
    empty="β",
    prompt="Detected share βD",
    up_to_one=True,
    version=3,
)
MAX_SPURIOUS_TRIPS = Field(
    "max_spurious_trips",
    "Most spurious trips a year",
    "How often the whole function may trip the plant for no reason. Empty means no limit.",
    "max spurious trips|spurious trip limit",
    empty="no limit",
    digits=30,
    version=3,
)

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
    LAMBDA_DU,
    LAMBDA_DD,
    LAMBDA_D,
    DIAGNOSTIC_COVERAGE,
    LAMBDA_S,
)
COMPONENT_FIELDS = (
    *FAILURE_FIELDS,
    *(DUTY_CYCLE, ERROR_FACTOR, START_FAILURE, CAPACITY, REPAIR_COST, YEARLY_COST, PROOF_TEST_COVERAGE, OWN_COUNT),
)
# Those that only some kinds of redundancy take. Subsystems and blocks both have them.
MODEL_FIELDS = (SWITCH_RELIABILITY, DORMANCY)
SUBSYSTEM_FIELDS = (
    *(REQUIRED, MIN, MAX, *MODEL_FIELDS, COMMON_CAUSE, CREWS, DEMAND),
    *(COMMON_CAUSE_DETECTED, TEST_INTERVAL, OWN_TEST_INTERVAL),
)
BLOCK_FIELDS = (
    *(NEEDS, REQUIRED_COPIES, MIN_COPIES, MAX_COPIES, *MODEL_FIELDS, COMMON_CAUSE),
    *(COPY_CAPACITY, COPY_DEMAND, OWN_COPIES),
)
LIFE_CYCLE_FIELDS = (FAILURE_COST, DOWNTIME_COST, YEARS, DISCOUNT_RATE)
GOAL_FIELDS = (TARGET, *LIFE_CYCLE_FIELDS)
PROJECT_FIELDS = (MISSION_TIME, MAX_SPURIOUS_TRIPS)

SERIES, PARALLEL, NETWORK = "series", "parallel", "network"
ARRANGEMENT_LABELS = {SERIES: "Series", PARALLEL: "Parallel", NETWORK: "Network"}
IN, OUT = "in", "out"  # The ends of a network's links.

ACTIVE = "active"  # The redundancy that goes without saying.

# A rate is stored per hour; it is shown in its unit by moving the decimal point this many places.
RATE_UNITS = {"per_hour": 0, "per_million_hours": 6, "FIT": 9}
