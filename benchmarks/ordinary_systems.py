"""Seeded systems of the kinds that an engineer would type, with 10 to 60 subsystems.

Each subsystem has 1 to 3 types, and a max of 3 to 6 or none. There are 2 or 3 resources, whose uses have three digits
and spread over decades, and each budget is 1.5 to 3 times what the minimum design uses. Every third system asks for a
target instead, and has no budget. A quarter are repaired plants, whose measure is availability. A third of the
subsystems need several units, share a cause, stand by cold or warm, or choose among sizes to meet a demand.
"""

import itertools
import math
import random
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from redalloc import Block, Component, Goal, Problem, Resource, Subsystem

YEAR = 8760
RANGES = {"Cost": (50, 5000), "Mass": (0.2, 40), "Power": (1, 150)}


def _rounded(value: float) -> Decimal:
    return Decimal(f"{value:.3g}")


def _sized(component: Component, share: int) -> Component:
    """A smaller unit takes less, though not in proportion."""
    use = {name: _rounded(float(each) * (share / 100) ** 0.7) for name, each in component.use.items()}
    return replace(component, capacity=share, use=use)


class _Builder:
    def __init__(self, draw: random.Random) -> None:
        self.draw = draw
        self.resources = list(RANGES)[: draw.randint(2, 3)]
        self.worst = draw.choice([0.1, 0.25, 0.25])
        self.is_repaired = draw.random() < 0.25
        self.subsystems: list[Subsystem] = []
        self.blocks: list[Block] = []

    def _between(self, low: float, high: float) -> float:
        return low * (high / low) ** self.draw.random()

    def _components(self, types: int, constant_rate: bool, worst: float) -> list[Component]:
        draw, sizes = self.draw, {name: self._between(*RANGES[name]) for name in self.resources}
        components = []
        for _ in range(types):
            q = self._between(worst / (10 if self.worst > 0.1 else 30), worst)
            hazard, shape = -math.log1p(-q), draw.choice([0.6, 1.5, 3])
            forms: list[dict[str, Any]] = [{"failure_probability": _rounded(q)}, {"mtbf": _rounded(YEAR / hazard)}]
            if not constant_rate:
                forms.append({"weibull_scale": _rounded(YEAR / hazard ** (1 / shape)), "weibull_shape": shape})
            if self.is_repaired:  # Down for about a tenth of q of the time.
                hours = draw.choice([8, 24, 72, 168])
                forms = [{"mtbf": _rounded(10 * hours / q), "mttr": hours}]
            use = {name: _rounded(size * draw.uniform(0.75, 1.3)) for name, size in sizes.items()}
            components.append(Component(use=use, **draw.choice(forms)))
        return components

    def _rules(self) -> dict[str, Any]:
        """Two thirds of the subsystems are plain active parallel."""
        draw = self.draw
        special: list[dict[str, Any]] = [
            {"required": draw.choice([2, 2, 3])},
            {"min": 2},
            {"redundancy": "warm_standby", "dormancy": draw.choice([0.05, 0.3])},
            {"redundancy": "either", "dormancy": 0.1},
            {"demand": 100},
        ]
        if self.is_repaired:
            special += [{"crews": 1}, {"redundancy": "cold_standby", "crews": draw.choice([None, 1])}]
        else:
            switch = draw.choice([0.9, 0.99, 1])
            special += [
                {"common_cause": draw.choice([0.01, 0.05, 0.2])},
                {"redundancy": "cold_standby", "switch_reliability": switch},
            ]
        return draw.choice(special) if draw.random() < 1 / 3 else {}

    def subsystem(self, optional: float = 0.0, mixing: bool = False) -> str:
        draw, name = self.draw, f"S{len(self.subsystems) + 1}"
        rules = {} if mixing else self._rules()
        most = draw.choice([3, 4, 6] if mixing else [3, 3, 4, 4, 6, 6, None, None])
        rules["max"] = most and most + rules.get("required", 1) - 1
        if draw.random() < optional:
            rules["min"] = 0
        components = self._components(draw.randint(1 + mixing, 3), "redundancy" in rules, self.worst)
        if "demand" in rules:
            components = [_sized(each, share) for each, share in zip(components, (100, 50, 34), strict=False)]
        if rules.get("redundancy") == "either":
            components = [replace(each, start_failure=draw.choice([0.01, 0.1])) for each in components]
        self.subsystems.append(Subsystem(name, components, mixing=mixing, **rules))
        return name

    def several(self, count: int, optional: float = 0.0, mixing: bool = False) -> list[str]:
        return [self.subsystem(optional, mixing) for _ in range(count)]

    def bank(self) -> None:
        required, name = self.draw.choice([4, 8, 12, 24]), f"S{len(self.subsystems) + 1}"
        components = self._components(self.draw.randint(1, 3), False, self.worst / 5)
        mixing = len(components) > 1 and self.draw.random() < 0.5
        self.subsystems.append(Subsystem(name, components, mixing=mixing, required=required, max=required + 6))

    def block(self, members: list[str], **rules: Any) -> str:
        self.blocks.append(Block(f"B{len(self.blocks) + 1}", members, **rules))
        return self.blocks[-1].name

    def copies(self) -> dict[str, Any]:
        draw = self.draw
        rules = draw.choice([{}] * 5 + [{"required": 2}, {} if self.is_repaired else {"common_cause": 0.1}])
        return rules | {"max": draw.choice([3, 4, "any"] if "required" in rules else [2, 3, 4, "any"])}

    def tree(self, depth: int, optional: float = 0.0) -> str:
        draw = self.draw
        parallel, size = draw.random() < 0.5, draw.choice([2, 2, 3, 3, 4])
        members = [
            self.tree(depth - 1, 0.25 * parallel)
            if depth and len(self.subsystems) < 48 and draw.random() < 0.5
            else self.subsystem(0.25 * parallel)
            for _ in range(size)
        ]
        rules = self.copies() if draw.random() < 0.45 else {}
        if draw.random() < optional:
            rules["min"] = 0
        if parallel:
            rules |= {"arrangement": "parallel", "needs": draw.randint(1, size - 1)}
        return self.block(members, **rules)

    def network(self, members: list[str]) -> None:
        """By random paths, or by links between layers of two or three."""
        draw = self.draw
        if draw.random() < 0.5:
            paths = [
                draw.sample(members, draw.randint(2, min(6, len(members) - 1))) for _ in range(len(members) * 3 // 4)
            ]
            for name in members:
                if not any(name in path for path in paths):
                    draw.choice(paths).append(name)
            self.block(members, arrangement="network", paths=paths)
            return
        layers, rest = [["in"]], members
        while rest:
            width = draw.choice([2, 2, 3])
            layers.append(rest[:width])
            rest = rest[width:]
        links = set()
        for before, after in itertools.pairwise([*layers, ["out"]]):
            links |= {(name, draw.choice(after)) for name in before} | {(draw.choice(before), name) for name in after}
            links |= {pair for pair in itertools.product(before, after) if draw.random() < 0.3}
            links |= {pair for pair in itertools.permutations(before, 2) if draw.random() < 0.15}
        self.block(members, arrangement="network", links=sorted(links))

    def others(self, most: int) -> None:
        """Half of the systems have some subsystems in series with their blocks. All have 10 subsystems at least."""
        wanted = self.draw.choice([0, self.draw.randint(most // 3, most)])
        self.several(max(min(wanted, 60 - len(self.subsystems)), 10 - len(self.subsystems)))


def ladder_links(names: list[str]) -> list[tuple[str, str]]:
    """Two rails that cross over at every rung. The number of names is 2 more than a multiple of 3."""
    links = [("in", names[0]), ("in", names[1]), (names[-2], "out"), (names[-1], "out")]
    for at in range(0, len(names) - 2, 3):
        top, bottom, rung, next_top, next_bottom = names[at : at + 5]
        links += [(top, next_top), (bottom, next_bottom), (top, rung), (bottom, rung)]
        links += [(rung, next_top), (rung, next_bottom)]
    return links


def _flat(system: _Builder) -> None:
    system.several(system.draw.randint(10, 60))


def _mixing(system: _Builder) -> None:
    system.several(system.draw.randint(10, 40), mixing=True)


def _banks(system: _Builder) -> None:
    for _ in range(system.draw.randint(1, 4)):
        system.bank()
    system.others(25)


def _trains(system: _Builder) -> None:
    for _ in range(system.draw.randint(2, 8)):
        system.block(system.several(system.draw.randint(2, 6)), **system.copies())
    system.others(15)


def _votes(system: _Builder) -> None:
    draw = system.draw
    for _ in range(draw.randint(1, 3)):
        optional = draw.choice([0, 0, 0.7])
        trains = [
            system.block(system.several(draw.randint(2, 4)), min=0 if draw.random() < optional else None)
            for _ in range(draw.randint(3, 4))
        ]
        system.block(trains, arrangement="parallel", needs=draw.randint(2, len(trains) - 1))
    system.others(12)


def _channels(system: _Builder) -> None:
    for _ in range(system.draw.randint(1, 3)):
        names = system.several(system.draw.randint(2, 5))
        first, channels = system.subsystems[-len(names) :], [system.block(names)]
        for letter in "bc":
            system.subsystems += [replace(each, name=each.name + letter) for each in first]
            channels.append(system.block([name + letter for name in names]))
        system.block(channels, arrangement="parallel", needs=2)
    system.others(12)


def _trees(system: _Builder) -> None:
    wanted = system.draw.randint(10, 40)
    while len(system.subsystems) < wanted:
        system.tree(system.draw.randint(2, 3))
    system.others(10)


def _small_networks(system: _Builder) -> None:
    for _ in range(system.draw.randint(2, 3)):
        system.network(system.several(system.draw.randint(5, 8), system.draw.choice([0, 0.7])))
    system.others(10)


def _network(system: _Builder) -> None:
    system.network(system.several(system.draw.randint(8, 15), system.draw.choice([0, 0.8])))
    system.others(25)


def _ladder(system: _Builder) -> None:
    names = system.several(system.draw.choice([8, 11, 14]))
    system.block(names, arrangement="network", links=ladder_links(names))
    system.others(25)


def _mixing_network(system: _Builder) -> None:
    system.network(system.several(system.draw.randint(10, 13), system.draw.choice([0, 0.5]), mixing=True))


FAMILIES: dict[str, Callable[[_Builder], None]] = {
    "flat": _flat,
    "mixing": _mixing,
    "banks": _banks,
    "trains": _trains,
    "votes": _votes,
    "channels": _channels,
    "trees": _trees,
    "bridges": _small_networks,
    "network": _network,
    "ladder": _ladder,
    "netmix": _mixing_network,
}


def ordinary_system(family: str, seed: int) -> Problem:
    draw = random.Random(f"{family} {seed}")
    system = _Builder(draw)
    FAMILIES[family](system)
    mission = None if system.is_repaired else YEAR
    problem = Problem(system.subsystems, map(Resource, system.resources), blocks=system.blocks, mission_time=mission)
    if seed % 3 == 2:
        failure = Decimal(draw.choice(["0.1", "0.05", "0.01", "0.001"])) / (10 if system.is_repaired else 1)
        return replace(problem, goal=Goal("Cost", 1 - failure))
    times = {each.name: 1 for each in problem.items}
    for block in reversed(system.blocks):
        times |= dict.fromkeys(block.members, times[block.name] * (block.required or 1))
    for name in system.resources:
        least = sum(
            min(part.use[name] for part in each.components if part.capacity in (None, 100))
            * times[each.name]
            * max(each.min or 1, each.required or 1)
            for each in system.subsystems
        )
        problem = problem.with_budget(name, _rounded(float(least) * draw.uniform(1.5, 3)))
    return problem
