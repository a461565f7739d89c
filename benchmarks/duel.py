"""One problem, solved by the exact search and by HiGHS in turn, and whether the two agree."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from benchmarks.baseline import CAP, Model, Run, best_run
from benchmarks.measure import fastest, loss_from
from redalloc import Problem, solve

# HiGHS accepts a binary within 1e-6 of whole, so its objective is not as exact as a proof.
AGREEMENT = 1e-7


class Duel(NamedTuple):
    name: str
    ours: Run
    bound: float
    highs: Run

    @property
    def ratio(self) -> float:
        """A lower bound if HiGHS ran into the cap, and 1 if both did."""
        return self.highs.seconds / self.ours.seconds

    @property
    def excess(self) -> float:
        """The share by which HiGHS's design loses more than ours."""
        return self.highs.loss / self.ours.loss - 1


def duel(name: str, problem: Problem, model: Callable[[float], Model]) -> Duel:
    """`model` builds HiGHS's model from the optimum's loss. Both sides have the same cap."""
    exact = partial(solve, problem, method="exact", time_limit=CAP)
    before = fastest(exact, tries=4)
    known_loss = loss_from(before[1].unreliability)
    highs = best_run(model(known_loss), known_loss)
    # Our tries lie on both sides of HiGHS's, so that a slow spell of the machine falls on both solvers.
    seconds, result = min(before, fastest(exact, tries=4), key=lambda run: run[0])
    proven = result.status == "optimal"
    ours = Run(seconds if proven else CAP, loss_from(result.unreliability), proven)
    return Duel(name, ours, loss_from(result.unreliability_bound), highs)


def disagreements(duels: Sequence[Duel]) -> Iterator[str]:
    for each in duels:
        if each.highs.loss < each.bound * (1 - AGREEMENT):
            yield f"{each.name}: HiGHS found a loss of {each.highs.loss!r}, below our bound of {each.bound!r}."
        elif each.highs.proven and each.excess > AGREEMENT:
            yield f"{each.name}: HiGHS calls a loss of {each.highs.loss!r} optimal, and we found {each.ours.loss!r}."


def print_proofs(duels: Sequence[Duel]) -> None:
    ours, theirs = sum(each.ours.proven for each in duels), sum(each.highs.proven for each in duels)
    print(f"Proven within {CAP:g} s, of {len(duels)}: {ours} by RedAlloc, {theirs} by HiGHS.")
    if both := [abs(each.excess) for each in duels if each.ours.proven and each.highs.proven]:
        print(f"Where both proved, the losses differ by at most a relative {max(both):.1e}.")
    if capped := [each.excess for each in duels if each.ours.proven and not each.highs.proven]:
        worse = sum(excess > AGREEMENT for excess in capped)
        print(f"Where only RedAlloc proved, HiGHS's design was worse in {worse} of {len(capped)}", end="")
        print(f", by at most a relative {max(capped):.1e}." if worse else ".")
    for each in duels:
        if not each.ours.proven:
            who = "Only HiGHS proved" if each.highs.proven else "Neither proved"
            gap = each.ours.loss / each.bound - 1
            print(f"{who} {each.name}: our gap is {gap:.1e}, and HiGHS's loss is {each.excess:+.1e} from ours.")
