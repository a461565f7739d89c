"""Small random systems of blocks.

Each is built from one seed, so that a failure can be replayed from a number.
"""

import itertools
import math
import random
from dataclasses import replace
from decimal import Decimal, localcontext

from hypothesis import strategies as st

from redalloc import Block, Component, Problem, Resource, Subsystem
from tests import block_oracle

D = Decimal
SEEDS = st.integers(0, 2**32)

_PROBABILITIES = [
    lambda draw: D(draw.randint(1, 60)) / 100,
    lambda draw: D(draw.randint(1, 60)) / 100,
    lambda draw: D(draw.randint(1, 300)) / 1000,
    lambda draw: D(draw.choice(["0.1", "0.1", "0.01", "0.5", "0.25", "0"])),
    lambda draw: D(draw.randint(1, 99)).scaleb(draw.randint(-8, -2)),
    lambda draw: D(draw.randint(1, 99)).scaleb(draw.randint(-30, -2)),
    lambda draw: D(draw.randint(1, 99)).scaleb(draw.randint(-30, -28)),
    lambda draw: 1 - D(draw.randint(1, 99)).scaleb(draw.randint(-9, -2)),
]
_USES = [
    lambda draw: D(draw.randint(0, 9)),
    lambda draw: D(draw.randint(1, 9)),
    lambda draw: D(draw.randint(1, 2)),
    lambda draw: D(draw.randint(0, 999)) / 100,
    lambda draw: D(draw.randint(1, 99)).scaleb(draw.randint(-6, 7)),
    lambda draw: D(repr(draw.uniform(0.01, 10))),
]


class _Builder:
    def __init__(self, draw):
        self.draw, self.subsystems, self.blocks = draw, [], []
        self.probabilities = draw.choices(_PROBABILITIES, k=draw.randint(1, 2))
        self.uses = {f"R{row}": draw.choice(_USES) for row in range(draw.randint(1, 3))}
        self.nesting = draw.choice([0, 0.25, 0.3])
        self.elaborate = draw.choice([0, 0.3, 0.7])
        # With counts that have no max, everything takes some of the first resource.
        self.open_ended = draw.random() < 0.25
        if self.open_ended:
            self.uses["R0"] = lambda draw: D(draw.randint(3, 9))

    def component(self, constant_rate):
        draw = self.draw
        q, hours = draw.choice(self.probabilities)(draw), D(draw.randint(50, 9000))
        forms = [{"failure_probability": q}] * 6 + [{"reliability": 1 - q}, {"failure_rate": q / 100}]
        if draw.random() < self.elaborate / 2:
            weibull = {"weibull_scale": hours, "weibull_shape": D(draw.randint(5, 30)) / 10}
            forms = [{"mtbf": hours}] + [weibull] * (not constant_rate)
        return Component(use={name: use(draw) for name, use in self.uses.items()}, **draw.choice(forms))

    def rules(self, kind, spares, may_be_optional, rigid):
        draw = self.draw
        required = draw.randint(1, 3) if draw.random() < self.elaborate / 2 else 1
        low = required + (not rigid and draw.random() < 0.12)
        rules = {"required": required, "min": low, "max": low + (0 if rigid else spares)}
        if may_be_optional and draw.random() < 0.4:
            rules["min"] = 0
        if kind == "standby":
            rules |= {"redundancy": "cold_standby", "switch_reliability": draw.choice([None, D("0.9"), D(0)])}
        if kind == "common":
            rules["common_cause"] = draw.choice([D("0.1"), D("0.02"), D("1e-6"), D(1)])
        return rules

    def subsystem(self, may_be_optional, rigid):
        draw, name = self.draw, f"S{len(self.subsystems)}"
        if self.subsystems and not rigid and draw.random() < 0.12 and self.subsystems[-1].min:
            self.subsystems.append(replace(self.subsystems[-1], name=name))
            return name
        elaborate = draw.random() < self.elaborate
        kind = draw.choice(["active", "mixing", "mixing", "standby", "common"]) if elaborate else "active"
        rules = self.rules(kind, draw.choice([0, 1, 1, 2, 2, 3]), may_be_optional, rigid)
        if self.open_ended and not rigid and not elaborate and draw.random() < 0.15:
            rules["max"] = None
        parts = [self.component(rigid or kind == "standby") for _ in range(draw.randint(1, 3) if elaborate else 1)]
        self.subsystems.append(Subsystem(name, parts, mixing=kind == "mixing", **rules))
        return name

    def block(self, size, depth, may_be_optional, rigid):
        """Holds this many subsystems. A rigid one is a series with no spares, as cold standby needs."""
        draw = self.draw
        kind = draw.choice(["active"] * 6 + ["common"] * 2 + ["standby"])
        inside_rigid = rigid or kind == "standby"
        arrangement = "series" if inside_rigid else draw.choice(["series", "series", "parallel", "network", "network"])
        spares = draw.choice([0, 0, 0, 1, 2, 3, 5] if arrangement != "series" else [0, 1, 2, 2, 3, 5])
        rules = self.rules(kind, spares, may_be_optional, rigid)
        if self.open_ended and not rigid and draw.random() < 0.5:
            rules["max"] = "any"
        elif not spares and draw.random() < 0.5:
            rules["max"] = None
        members = self.members(size, depth + 1, arrangement != "series", inside_rigid)
        if arrangement == "parallel" and draw.random() < 0.6:
            rules["needs"] = draw.randint(min(2, len(members)), max(len(members) - 1, min(2, len(members))))
        if arrangement == "network":
            rules |= draw.choice([self.paths, self.links])(members)
        self.blocks.append(Block(f"B{len(self.blocks)}", members, arrangement=arrangement, **rules))
        return self.blocks[-1].name

    def members(self, size, depth, may_be_optional, rigid):
        draw, names = self.draw, []
        while size:
            if depth < 4 and draw.random() < (self.nesting if depth else 0.7 if names else 1):
                taken = (
                    max(draw.randint(1, size), draw.randint(1, size)) if not depth else draw.randint(1, min(size, 3))
                )
                taken = taken if self.nesting or names else size - draw.randint(0, 1)  # One wide block.
                names.append(self.block(taken, depth, may_be_optional, rigid))
            else:
                taken = 1
                names.append(self.subsystem(may_be_optional, rigid))
            size -= taken
        draw.shuffle(names)
        return names

    def paths(self, members):
        draw, longest = self.draw, min(len(members), 3)
        lengths = [max(draw.randint(1, longest), draw.randint(1, longest)) for _ in range(draw.randint(1, 5))]
        return {"paths": [draw.sample(members, length) for length in lengths]}

    def links(self, members):
        draw = self.draw
        links = {link for path in self.paths(members)["paths"] for link in itertools.pairwise(["in", *path, "out"])}
        links |= {(draw.choice(members), draw.choice(members)) for _ in range(draw.randint(0, 2))}
        return {"links": draw.sample(sorted(links), len(links))}


def random_design(problem, draw, leave_out=0.25):
    """It keeps the limits on counts, but may not work."""
    items, design = block_oracle.named(problem), {}

    def fill(name, present):
        item, low = items[name], block_oracle.fewest(items[name])
        present = present and not (item.min == 0 and draw.random() < leave_out)
        count = draw.randint(low, min(block_oracle.most(item), low + 3)) if present else 0
        if isinstance(item, Block):
            design[name] = count
            for member in item.members:
                fill(member, present)
        else:
            kinds = range(len(item.components))
            held = draw.choices(kinds, k=count) if item.mixing else [draw.choice(kinds)] * count
            design[name] = tuple(map(held.count, kinds))

    for name in block_oracle.top(problem):
        fill(name, True)
    return design


def is_open_ended(problem):
    return any(block_oracle.most(item) == math.inf for item in problem.items)


def _rough_count(problem):
    """Of the designs. An open-ended count is taken to spend all of the first budget."""
    items = block_oracle.named(problem)

    def of(name):
        item = items[name]
        high = min(block_oracle.most(item), int(problem.resources[0].budget // 4) if is_open_ended(problem) else 99)
        counts = range(block_oracle.fewest(item), max(high, block_oracle.fewest(item)) + 1)
        if high > 40:
            return math.inf
        if isinstance(item, Block):
            return len(counts) * math.prod(map(of, item.members)) + (item.min == 0)
        kinds = len(item.components)
        return sum(math.comb(count + kinds - 1, count) if item.mixing else kinds for count in counts) + (item.min == 0)

    return math.prod(map(of, block_oracle.top(problem)))


def block_problem(seed, most_designs=2500, sizes=(2, 3, 4, 4, 5, 5, 6, 6, 7)):
    """Its budgets are met exactly by some design, missed by a digit, tight or loose."""
    draw = random.Random(seed)
    with localcontext(prec=100):
        while True:
            builder = _Builder(draw)
            builder.members(draw.choice(sizes), 0, False, False)
            subsystems, blocks = (draw.sample(each, len(each)) for each in (builder.subsystems, builder.blocks))
            problem = Problem(subsystems, map(Resource, builder.uses), blocks=blocks, mission_time=100)
            if _rough_count(problem := _budgeted(problem, draw)) <= most_designs:
                return problem


def _budgeted(problem, draw):
    for resource, used in zip(
        problem.resources, block_oracle.use_of(problem, random_design(problem, draw)), strict=True
    ):
        digit = D(1).scaleb(D(used).as_tuple().exponent)
        budget = draw.choice([used, used, used, used - digit, used * D("0.8"), used * D("1.2"), used * 3])
        problem = problem.with_budget(resource.name, max(budget, 0))
    return problem


def _listed(use, draw, never_free):
    """Totals with flat steps, price breaks and surcharges."""
    steps = [use * D(draw.choice(["0", "0", "0.25", "0.5", "1", "1", "2", "5"])) for _ in range(draw.randint(1, 5))]
    return list(itertools.accumulate([use, *steps, use] if never_free else steps))


def _estimate(draw, repairable):
    hours = D(draw.randint(1, 99)).scaleb(draw.choice([1, 2, 2, 3, 7]))
    spread = {"mtbf": hours, "error_factor": draw.choice([1, 1.01, 2, 3, 10, 100])}
    if repairable:
        return spread | {"mttr": draw.randint(1, 200)}
    field = {"failures": draw.choice([0, 0, 1, 3, 40]), "test_hours": hours * 5}
    return draw.choice([spread, field]) | {"duty_cycle": draw.choice([None, None, 0.3])}


def _flat_problem(draw):
    builder = _Builder(draw)
    builder.elaborate = draw.choice([0.3, 1])
    builder.members(draw.randint(1, 4), 4, False, False)
    raised = [draw.choice([0, 0, 1, 2]) for _ in builder.subsystems]
    subsystems = [
        replace(each, min=each.min + more, max=each.max and each.max + more + draw.randint(0, 2))
        for each, more in zip(builder.subsystems, raised, strict=True)
    ]
    return Problem(subsystems, map(Resource, builder.uses), mission_time=100)


def _copied(problem):
    """The names of all that lies inside a block that may have copies."""
    names = set()
    for _ in problem.blocks:
        for block in problem.blocks:
            if block.name in names or block_oracle.most(block) > 1 or block.redundancy == "cold_standby":
                names.update(block.members)
    return names


def detailed_problem(seed):
    """With listed uses, uncertain rates or both, and with blocks or without."""
    draw = random.Random(seed)
    lists, doubts = draw.choice([(0.7, 0), (0.7, 0), (0, 0.7), (0.5, 0.5)])

    def component(part, may_doubt):
        use = {
            name: _listed(use, draw, open_ended and name == "R0") if draw.random() < lists else use
            for name, use in part.use.items()
        }
        if may_doubt and draw.random() < doubts:
            return Component(use=use, **_estimate(draw, repairable))
        if repairable:
            return Component(use=use, mtbf=draw.randint(50, 9000), mttr=draw.randint(1, 99))
        return replace(part, use=use)

    with localcontext(prec=100):
        while True:
            problem = _flat_problem(draw) if draw.random() < 0.5 else block_problem(draw.random(), 800, (2, 3, 4, 5))
            copied, open_ended = _copied(problem), is_open_ended(problem)
            repairable = draw.random() < 0.25 and all(
                each.redundancy == "active" and not each.common_cause for each in problem.items
            )
            if not lists and len(copied) >= len(problem.subsystems):
                continue
            subsystems = [
                replace(each, components=[component(part, each.name not in copied) for part in each.components])
                for each in problem.subsystems
            ]
            if _rough_count(problem := _budgeted(replace(problem, subsystems=subsystems), draw)) <= 1500:
                return problem


def deep_problem(seed):
    """Two rows with many units: a blend, and any kind with no max."""
    draw = random.Random(seed)
    names = ["R0", "R1"][: draw.randint(1, 2)]

    def component():
        use = {name: D(draw.randint(2, 6)) for name in names}
        use = {name: _listed(each, draw, name == "R0") if draw.random() < 0.6 else each for name, each in use.items()}
        return Component(
            use=use, **(_estimate(draw, False) if draw.random() < 0.5 else {"mtbf": draw.randint(60, 900)})
        )

    required = draw.choice([1, 1, 2, 3])
    low = required + draw.choice([0, 0, 1, 3])
    blend = Subsystem(
        "S0",
        [component() for _ in range(draw.randint(2, 3))],
        mixing=True,
        required=required,
        min=low,
        max=low + draw.randint(2, 5),
    )
    rules = draw.choice(
        [{}, {"required": 2}, {"common_cause": 0.05}, {"redundancy": "cold_standby", "switch_reliability": 0.99}]
    )
    resources = [Resource(name, draw.randint(20, 70)) for name in names]
    return Problem([blend, Subsystem("S1", [component()], **rules)], resources, mission_time=100)


def larger_problem(seed):
    """With too many designs to enumerate."""
    return block_problem(seed, 10**9, range(7, 13))


BLOCK_PROBLEMS = SEEDS.map(block_problem)
DETAILED_PROBLEMS = SEEDS.map(lambda seed: detailed_problem(seed) if seed % 5 != 4 else deep_problem(seed))
LARGER_PROBLEMS = SEEDS.map(larger_problem)
DRAWS = SEEDS.map(random.Random)
