"""P2 and P3 as LP or MPS files, to be checked in another solver."""

import json
import tempfile
from pathlib import Path
from typing import Any

from redalloc.checks.checker import check
from redalloc.disk.atomic import PathLike, cause_of, write_together
from redalloc.errors import FileError, ProblemError
from redalloc.evaluation.system import System
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem
from redalloc.solvers.conclusion import shortage
from redalloc.solvers.solve import OFFSETS
from redalloc.solvers.two_phase import counts_at, obstacle, phase_one, phase_two_model, two_phase

MODEL_SUFFIXES = (".lp", ".mps")


def write_models(problem: Problem, path: PathLike, offset: str = "best") -> tuple[Path, Path]:
    """Writes P3 to the path, and P2 beside it with ".p2" before the extension. Returns the paths of P2 and P3."""
    from redalloc.solvers.highs_phases import phase_one_lp, phase_two_milp

    system = System(check(problem))
    if why_not := obstacle(problem) or shortage(system, system.budgets):
        raise ProblemError(f"P2 and P3 cannot be written. {why_not}")
    chosen = two_phase(system, OFFSETS[offset], Control(10)).offset
    model = phase_two_model(system, counts_at(system, phase_one(system)), chosen)
    p3 = Path(path)
    p2 = p3.with_name(f"{p3.stem}.p2{p3.suffix}")
    is_lp = p3.suffix.lower() == ".lp"
    negated = not is_lp  # MPS has no way to say "maximise" that all solvers heed.
    milp, _, factor = phase_two_milp(model, [float(system.steps[row]) for row in model.limited], negated)
    # Users' names appear only in comments, escaped and cut short, where no solver reads them.
    resources = [f"resource_{row + 1} is {_comment(each.name)}" for row, each in enumerate(problem.resources)]
    subsystems = [f"subsystem_{index + 1} is {_comment(each.name)}" for index, each in enumerate(problem.subsystems)]
    p2_notes = [
        "P2 (Phase I): x_i is the real number of units in subsystem i.",
        f"The objective is {'-T' if negated else 'T'}.",
        *resources,
        *subsystems,
    ]
    p3_notes = [
        f"P3 (Phase II, offset {chosen}): y_i_k is 1 if subsystem i gets k more units than x_bar.",
        f"The objective is {-factor if negated else factor:g} times the gain in ln R. Set the solver's gaps to 0.",
        *resources,
        *(f"{line}, x_bar = {x_bar}" for line, x_bar in zip(subsystems, model.x_bar.tolist(), strict=True)),
    ]
    write_together({p3: _render(milp, p3_notes, is_lp), p2: _render(phase_one_lp(system, negated), p2_notes, is_lp)})
    return p2, p3


def _comment(name: str) -> str:
    return json.dumps(name[:14] if not name.isascii() else name[:80])


def _render(model: Any, notes: list[str], is_lp: bool) -> bytes:
    try:
        with tempfile.TemporaryDirectory() as folder:  # PuLP writes only to a named file.
            scratch = Path(folder, "model")
            if is_lp:
                model.writeLP(str(scratch))
            else:
                model.writeMPS(str(scratch))
            body = scratch.read_text()
    except OSError as error:
        raise FileError(f"Cannot write a temporary file: {cause_of(error)}. Nothing on disk was changed.") from error
    mark = "\\" if is_lp else "*"
    return ("".join(f"{mark} {note}\n" for note in notes) + body).encode()
