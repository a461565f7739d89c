"""Small random problems, leaning on the awkward corners."""

from dataclasses import replace
from decimal import Decimal, localcontext

from hypothesis import strategies as st

from redalloc import Component, Problem, Resource, Subsystem

D = Decimal


def _scaled(digits, exponents):
    return st.builds(lambda value, exponent: D(value).scaleb(exponent), digits, exponents)


PROBABILITIES = st.sampled_from(
    [
        _scaled(st.integers(1, 60), st.just(-2)),
        st.sampled_from([D("0.1"), D("0.01"), D("0.5"), D("0.25"), D(0)]),
        _scaled(st.integers(1, 99), st.integers(-14, -2)),
        _scaled(st.integers(1, 99), st.integers(-14, -12)),
        _scaled(st.integers(1, 99), st.integers(-9, -2)).map(lambda r: 1 - r),
    ]
)
USES = st.sampled_from(
    [
        st.integers(0, 9).map(D),
        st.integers(1, 2).map(D),
        _scaled(st.integers(0, 999), st.just(-2)),
        _scaled(st.integers(1, 99), st.integers(-6, 7)),
        st.floats(0.01, 10).map(lambda value: D(repr(value))),
    ]
)


@st.composite
def problems(draw, models=False, max_size=5):
    """Plain ones, or with `models` every kind of subsystem. Budgets are met exactly, missed by a digit, or loose."""
    names = [f"R{row}" for row in range(draw(st.integers(1, 3 if models else 5)))]
    probability = draw(PROBABILITIES) | draw(PROBABILITIES)
    uses = {name: draw(USES) for name in names}

    def component(standby):
        form = draw(st.integers(0, 3 if standby else 4)) if models else draw(st.integers(0, 1))
        q, hours = draw(probability), D(draw(st.integers(50, 9000)))
        data = [
            {"failure_probability": q},
            {"reliability": 1 - q},
            {"failure_rate": q / 100},
            {"mtbf": hours},
            {"weibull_scale": hours, "weibull_shape": D(draw(st.integers(5, 30))) / 10},
        ][form]
        return Component(use={name: draw(uses[name]) for name in names}, **data)

    subsystems = []
    for index in range(draw(st.integers(1, 3 if models else max_size))):
        if subsystems and draw(st.integers(0, 4)) == 0:
            subsystems.append(replace(subsystems[-1], name=f"S{index}"))
            continue
        kind = draw(st.sampled_from(["active", "mixing", "mixing", "standby", "common"])) if models else "active"
        required = draw(st.integers(1, 3)) if models else 1
        low = required + draw(st.sampled_from([0, 0, 0, 1]))
        subsystems.append(
            Subsystem(
                f"S{index}",
                [component(kind == "standby") for _ in range(draw(st.integers(1, 3)) if models else 1)],
                required=required,
                min=low,
                max=low + draw(st.integers(0, 2 if models else 4)),
                mixing=kind == "mixing",
                redundancy="cold_standby" if kind == "standby" else "active",
                switch_reliability=draw(st.sampled_from([None, D("0.9"), D(0)])) if kind == "standby" else None,
                common_cause=draw(st.sampled_from([D("0.1"), D("1e-6"), D(1)])) if kind == "common" else None,
            )
        )
    held = [(draw(st.sampled_from(each.components)), draw(st.integers(each.min, each.max))) for each in subsystems]
    resources = []
    with localcontext(prec=100):
        for name in names:
            used = sum(part.use[name] * count for part, count in held)
            digit = D(1).scaleb(used.as_tuple().exponent)
            resources.append(Resource(name, max(draw(st.sampled_from([used, used, used - digit, used * D("1.1")])), 0)))
    return Problem(subsystems, resources, mission_time=100)


def after(calls):
    """A cancel flag that rises after it has been asked this many times."""
    left = iter(range(calls))
    return lambda: next(left, None) is None
