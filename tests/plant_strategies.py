"""Small plants, drawn at random, whose every design can be enumerated."""

from decimal import Decimal as D

from hypothesis import strategies as st

from redalloc import Block, Component, Problem, Resource, Subsystem
from redalloc.models.redundancy import MODELS


def one_of(*values):
    return st.sampled_from(values)


def model_values(model, long_run):
    """A value for each of the model's own fields. A switch that can fail has no availability."""
    shares = {field.key: one_of(D("0.2"), D("0.95"), 0, 1) for field in model.fields}
    return st.fixed_dictionaries(shares | ({"switch_reliability": st.none()} if long_run else {}))


@st.composite
def subsystems(draw, name, long_run, sized, in_block=False):
    mixing = draw(st.integers(0, 3)) == 0
    model = MODELS["active"] if mixing else draw(st.sampled_from(list(MODELS.values())))
    repaired = long_run or (not mixing and not in_block and draw(st.booleans()))
    rules = draw(model_values(model, long_run)) | {"max": draw(st.integers(2, 3 if in_block else 4))}
    if sized:
        rules["demand"] = 100
    else:
        rules["required"] = draw(one_of(None, None, 2))
    if not mixing:
        rules["common_cause"] = draw(one_of(None, None, D("0.1")))
        rules["crews"] = draw(one_of(None, 1, 2)) if repaired else None
    parts = []
    for place in range(2 if mixing else draw(st.integers(1, 2))):
        data = {"mtbf": draw(one_of(400, 3000, 90_000)), "mttr": draw(one_of(8, 150)) if repaired else None}
        data["capacity"] = (
            draw(one_of(100, 60, 50) if place == 0 else one_of(D("33.4"), 40, 25, 120)) if sized else None
        )
        data["start_failure"] = draw(one_of(None, D("0.05"))) if model.waits else None
        data["repair_cost"] = draw(one_of(None, D("0.02"))) if long_run else None
        use = {"Cost": draw(one_of(1, 3, D("4.5"), 11)), "Power": draw(one_of(0, 2, 5))}
        parts.append(Component(f"Type {place}", use=use, yearly_cost=draw(one_of(None, None, D("0.3"))), **data))
    return Subsystem(name, parts, redundancy=model.key, mixing=mixing, **rules)


@st.composite
def plants(draw):
    measure = draw(one_of("reliability", "availability", "availability", "throughput", "throughput"))
    long_run, blocks = measure != "reliability", []
    rows = [draw(subsystems(name, long_run, draw(st.booleans()))) for name in "ABC"[: draw(st.integers(1, 3))]]
    if len(rows) > 1 and draw(st.integers(0, 3)) == 0:
        rows[-1] = draw(subsystems("In train", long_run, False, in_block=True))
        size = draw(one_of({}, {"capacity": 50, "demand": 100}, {"capacity": 70, "demand": 100}))
        blocks = [Block("Train", ["In train"], max=3, common_cause=draw(one_of(None, D("0.05"))), **size)]
    loads = (), (), [(1, 5), (D("0.7"), 4), (D("0.3"), 3)], [(D("0.5"), 1)], [(D("0.9"), 2), (0, 1)]
    resources = [
        Resource("Cost", draw(one_of(None, 14, 25, 45))),
        Resource("Power", draw(one_of(None, 12, 24)), running_only=draw(st.booleans())),
    ]
    load = draw(one_of(*loads)) if long_run else ()
    return Problem(rows, resources, measure=measure, mission_time=1000, load=load, blocks=blocks)
