"""Times RePyability's exact search on the network problems that arrive as JSON. It runs in RePyability's own Python."""

import json
import signal
import sys
import time

from repyability import ComponentOption, NonRepairableRBD
from surpyval import FixedEventProbability


def diagram_of(paths: list[list[int]], size: int) -> NonRepairableRBD:
    """Each minimal path is a chain. A subsystem's later appearances are repeats of its first."""
    edges, nodes = [], {}
    for number, path in enumerate(paths):
        chain = [f"S{member}" if f"S{member}" not in nodes else f"S{member} on {number}" for member in path]
        for member, node in zip(path, chain, strict=True):
            nodes[node] = FixedEventProbability.from_params(0.5) if node == f"S{member}" else f"S{member}"
        edges += zip(["in", *chain], [*chain, "out"], strict=True)
    assert sum(not isinstance(model, str) for model in nodes.values()) == size
    return NonRepairableRBD(edges, nodes)


def timed(instance: dict, cap: float) -> tuple[float, float] | None:
    """Only the search is timed. Uses are in hundredths, so that a budget is met exactly."""
    diagram = diagram_of(instance["paths"], len(instance["reliabilities"]))
    options = {
        f"S{at + 1}": [
            ComponentOption(
                kind,
                float(reliability),
                {f"R{row}": round(100 * float(uses[at][kind])) for row, uses in enumerate(instance["uses"])},
            )
            for kind, reliability in enumerate(reliabilities)
        ]
        for at, reliabilities in enumerate(instance["reliabilities"])
    }
    budget = {f"R{row}": round(100 * float(amount)) for row, amount in enumerate(instance["budgets"])}
    start = time.perf_counter()
    signal.setitimer(signal.ITIMER_REAL, cap)
    try:
        best = diagram.allocate_redundancy(options, budget=budget)
    except (TimeoutError, ValueError):  # It refuses a search that it finds too large.
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return time.perf_counter() - start, 1 - best.reliability


def out_of_time(*_: object) -> None:
    raise TimeoutError


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, out_of_time)
    request = json.load(sys.stdin)
    json.dump([timed(instance, request["cap"]) for instance in request["instances"]], sys.stdout)
