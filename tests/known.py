"""The cases with known answers."""

import json
from dataclasses import replace
from pathlib import Path

import redalloc
from redalloc.bundled import resource_path

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
FORMAT_2 = json.loads((CASES / "format-2.json").read_text())
PAPER = resource_path("examples/1-paper.redalloc")


def case(name="misra-sharma"):
    if name == "misra-sharma":
        return redalloc.load(PAPER)
    if name == "fyffe":
        return redalloc.load(resource_path("examples/2-fyffe.redalloc"))
    if name == "fyffe-mixing":
        problem = case("fyffe").with_budget("Weight", 191)
        return replace(problem, subsystems=[replace(each, mixing=True, max=8) for each in problem.subsystems])
    return redalloc.load(CASES / f"{name}.redalloc")


def changed(problem, row=0, part=None, **changes):
    """The problem with one subsystem changed; `part` holds changes to its first component."""
    subsystems = list(problem.subsystems)
    first, *others = subsystems[row].components
    subsystems[row] = replace(subsystems[row], **{"components": (replace(first, **(part or {})), *others)} | changes)
    return replace(problem, subsystems=subsystems)
