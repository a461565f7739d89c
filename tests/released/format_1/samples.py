"""Projects that use every feature of format 1, and the commands that the release was asked about them."""

from decimal import Decimal
from pathlib import Path

from redalloc import Component, Goal, Problem, Resource, Subsystem
from tests.released.asking import Draft

WRITTEN = Path(__file__).parent / "written"


def _one(name, use, rules=None, **data):
    return Subsystem(name, [Component(use=use, **data)], **(rules or {}))


FINISHED = {
    "paper": Problem.from_arrays(
        [0.2, 0.3, 0.25, 0.15], {"Cost": [1.2, 2.3, 3.4, 4.5], "Count": [1, 1, 1, 1]}, {"Cost": 56, "Count": 30}
    ),
    "models": Problem(
        [
            _one("Sensor", {"Cost": Decimal("1.200"), "Mass": 0.4}, {"min": 2}, failure_probability=0.2, own_count=3),
            _one("Valve", {"Cost": 2.3}, {"required": 2, "max": 5}, reliability=0.93),
            _one("Board", {"Cost": 3.1, "Power": 7}, {"common_cause": 0.02}, failure_rate=4.1e-6, rate_unit="FIT"),
            _one("Fan", {"Cost": 0.7}, {"max": 4}, failure_rate=2.2e-5, rate_unit="per_million_hours"),
            _one("Drive", {"Cost": 4.3}, {"redundancy": "cold_standby", "switch_reliability": 0.99}, mtbf=40000),
            _one("Bearing", {"Cost": 1.9, "Mass": 3}, weibull_scale=30000, weibull_shape=1.8),
            Subsystem(
                "Pump",
                [
                    Component("Standard", failure_rate=3e-5, use={"Cost": 3.4, "Mass": 2}, own_count=0),
                    Component("Sealed", mtbf=90000, use={"Cost": 4.7, "Mass": 3}, own_count=2),
                ],
            ),
            Subsystem(
                "Cells",
                [Component("A", reliability=0.8, use={"Cost": 1}), Component(reliability=0.9, use={"Cost": 1.7})],
                max=4,
                mixing=True,
            ),
        ],
        [Resource("Cost", 52, "k$"), Resource("Mass", Decimal("18.50"), "kg"), Resource("Power", None, "W (peak)")],
        title="Every model",
        mission_time=8760,
    ),
    "repairable": Problem(
        [_one("Chiller", {"Cost": 9}, mtbf=4000, mttr=24), _one("Tower", {"Cost": 4}, mtbf=9000, mttr=72)],
        [Resource("Cost", 60)],
        goal=Goal("Cost", 0.9999),
    ),
    # Some of these names are words that later layouts of a table give a meaning to.
    "names": Problem(
        [
            _one(name, {"Cost": 1 + at / 7, "Needs": 1, "Links": 2, "Members": 1, "Max": 1}, reliability=0.9 - at / 50)
            for at, name in enumerate(["=1+1", "Budget", 'a, "b"', "007", "Größe 水泵", "Block", "Blocks", "Notes"])
        ],
        [Resource("Cost", 30), Resource("Needs", 20), Resource("Links"), Resource("Members"), Resource("Max", 25)],
        title="@Total",
    ),
}
UNFINISHED = {
    "empty": Problem(),
    "drafts": Problem(
        [
            _one("", {"Cost": Draft("ask")}, {"max": Draft("a few")}, failure_probability=Draft("about 5%")),
            _one("Twin", {"Cost": Draft()}, {"min": 4, "max": 2}, weibull_scale=100),
            Subsystem("Twin"),
        ],
        [Resource("Cost", Draft("1,200")), Resource("Mass")],
        mission_time=Draft("long"),
        goal=Goal("Cost"),
    ),
}
NO_TABLE = ()
COMMANDS = [
    *(f"solve {name}.redalloc" for name in FINISHED),
    *(f"curve {name}.redalloc --resource Cost --from 22 --to 28" for name in FINISHED),
    "curve paper.redalloc --resource Count --time-limit 60",
    "solve paper.redalloc --method two-phase --offset 0",
    "solve paper.redalloc --method two-phase --offset 1 --highs",
    "solve paper.redalloc --method exact --budget Cost=41 --budget Count=none --time-limit 60",
    "solve paper.redalloc --minimize Cost --target 0.97",
    "solve paper.redalloc --minimize Cost --target 0.9999999",
    "solve paper.redalloc --budget Cost=5",
    "solve models.redalloc --mission-time 1000",
    "solve paper.csv --encoding utf-8 --decimal point --column Count=ignore",
    "solve paper.xlsx --sheet Parts",
    "solve drafts.redalloc",
]
