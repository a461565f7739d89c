"""Projects that use every feature of format 2, and the commands that the release was asked about them."""

from decimal import Decimal
from pathlib import Path

from redalloc import Block, Component, Goal, Problem, Resource, Subsystem
from tests.released.asking import Draft

WRITTEN = Path(__file__).parent / "written"


def _one(name, cost, rules=None, **data):
    return Subsystem(name, [Component(use={"Cost": cost}, **data)], **(rules or {}))


FINISHED = {
    "trains": Problem(
        [
            _one("Pump", 9.1, {"notes": 'Duty, "A" side\nand B side'}, mtbf=61000, part_number="007", own_count=2),
            _one("Filter", 1.53, failure_rate=2.1e-5, notes="=1+1"),
            _one("Grid", None, {"max": 1}, mtbf=300000),
            _one("Generator", 7.7, {"min": 0}, mtbf=50000),
            _one("Battery", 2.27, {"min": 0, "max": 2}, weibull_scale=19000, weibull_shape=2.1, own_count=1),
        ],
        [Resource("Cost", 50, "k$")],
        blocks=[
            Block("Train", ["Pump", "Filter"], max=3, common_cause=0.03, own_count=2, notes="Größe 水泵"),
            Block("Backup", ["Generator", "Battery"], arrangement="parallel", min=0),
            Block("Supply", ["Grid", "Backup"], arrangement="parallel"),
        ],
        title="Trains behind a supply",
        mission_time=8760,
        notes="For the review.\nSecond line.",
    ),
    "copies": Problem(
        [
            _one("Radio", 2.9, {"max": 1}, mtbf=52000),
            _one("Amplifier", 1.37, {"max": 1}, failure_rate=9e-6, rate_unit="FIT"),
            _one("Cell", 0.71, {"max": 2}, mtbf=83000),
            _one("Diode", 0.113, {"max": 2}, mtbf=410000),
            _one("Gyro", 1.9, mtbf=33000),
            _one("Tracker", 2.61, mtbf=47000),
            _one("Compass", 0.83, {"max": 3}, mtbf=21000),
        ],
        [Resource("Cost", 31)],
        blocks=[
            Block("Link", ["Radio", "Amplifier"], redundancy="cold_standby", switch_reliability=0.98, max=4),
            Block("String", ["Cell", "Diode"], required=2, min=3, max="any"),
            Block("Vote", ["Gyro", "Tracker", "Compass"], arrangement="parallel", needs=2),
        ],
        mission_time=10000,
    ),
    "networks": Problem(
        [_one(name, 1 + at / 7, {"max": 3}, reliability=0.93 - at / 41) for at, name in enumerate("ABCDEFGHI")],
        [Resource("Cost", 24)],
        blocks=[
            Block("Bridge", [*"ABCDE"], arrangement="network", paths=[[*"AB"], [*"CD"], [*"AED"], [*"CEB"]]),
            Block(
                "Ring",
                [*"FGHI"],
                arrangement="network",
                links=[["in", "F"], ["in", "G"], ["F", "H"], ["G", "H"], ["G", "I"], ["H", "out"], ["I", "out"]],
            ),
        ],
    ),
    "uncertain": Problem(
        [
            _one("Valve", [2, 3.7, 5.1, 6.3], {"max": 4}, failure_rate=1.1e-5, error_factor=5),
            _one("Heater", 1.31, mtbf=24000, duty_cycle=Decimal("0.250")),
            Subsystem(
                "Drive",
                [
                    Component("Tested", failures=2, test_hours=250000, use={"Cost": 4.3, "Mass": 2}),
                    Component("New", failures=0, test_hours=30000, use={"Cost": 3.17, "Mass": [1, 1.5, 4]}),
                ],
                max=3,
            ),
        ],
        [Resource("Cost", 24), Resource("Mass", 7, "kg")],
        mission_time=5000,
        goal=Goal("Cost", 0.98),
    ),
    "repaired": Problem(
        [
            _one("Chiller", 6.1, mtbf=4000, mttr=24),
            _one("Tower", 2.3, mtbf=9000, mttr=72),
            _one("Bypass", 1.7, {"min": 0, "max": 1}, mtbf=700, mttr=100),
        ],
        [Resource("Cost", 27)],
        blocks=[
            Block("Line", ["Chiller", "Tower"], max=2),
            Block("Either", ["Line", "Bypass"], arrangement="parallel"),
        ],
    ),
}
UNFINISHED = {
    "drafts": Problem(
        [_one("Pump", Draft("ask"), failures=Draft("some"), duty_cycle=Draft("half"), part_number="P-1")],
        [Resource("Cost")],
        blocks=[Block("Train", ["Pump"], max=2)],
    ),
    "loose": Problem(
        [_one("Pump", 1, reliability=0.9)],
        [Resource("Cost")],
        blocks=[
            Block("Empty", max=Draft("a few")),
            Block("Net", ["Pump", "Lost"], arrangement="network", links=[["in", "Pump"]]),
        ],
    ),
}
NO_TABLE = ("loose",)  # A table cannot hold an unfinished structure.
COMMANDS = [
    *(f"{verb} {name}.redalloc" for verb in ("solve", "evaluate") for name in FINISHED),
    *(f"curve {name}.redalloc --resource Cost --from 20 --to 21.5" for name in FINISHED),
    "solve trains.redalloc --minimize Cost --target 0.98",
    "solve trains.redalloc --minimize Cost --target 0.99999",
    "solve trains.redalloc --budget Cost=5",
    "solve trains.redalloc --method two-phase",
    "solve copies.redalloc --method exact --mission-time 2000 --time-limit 60",
    "solve repaired.redalloc --minimize Cost --target 0.9999",
    "evaluate trains.redalloc --budget Cost=10 --mission-time 100",
    "solve loose.redalloc",
    "evaluate drafts.redalloc",
    *(
        f"solve ../parts.csv --budget Cost=40 --mission-time 8760 {flags}"
        for flags in (
            "--rows alternatives",
            "--rows parts",
            "--rows parts --quantity positions",
            "--rows alternatives --skip-row 3,5",
            "--rows parts --keep-row 6",
        )
    ),
    "evaluate ../parts.csv --mission-time 8760 --rows parts --quantity installed",
]
