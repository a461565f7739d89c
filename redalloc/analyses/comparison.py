"""The base and its scenarios side by side, each solved, with today's design as the baseline."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from redalloc.analyses.answer import Answer, Settings, answer, best_or_as_it_stands
from redalloc.analyses.outlook import outlook, range_for
from redalloc.analyses.today import Today, today_of, unlike
from redalloc.errors import Fault, ProblemError, quoted
from redalloc.knapsack.control import Control
from redalloc.problem.definition import Problem
from redalloc.problem.labels import with_label
from redalloc.problem.scenarios.applying import apply_scenario, stale_remarks
from redalloc.problem.scenarios.definition import BASE, Scenario, name_fault
from redalloc.solvers.curves import Curve
from redalloc.solvers.result import Result
from redalloc.solvers.solve import DEFAULT_TIME_LIMIT

_CANCELLED = "Solving was cancelled."


class Case(NamedTuple):
    """The base or one scenario. Until it is solved it has neither an `answer` nor a `fault`."""

    name: str
    problem: Problem
    scenario: Scenario | None = None
    stale: tuple[str, ...] = ()
    answer: Answer | None = None
    fault: str = ""

    @property
    def was_cancelled(self) -> bool:
        return self.answer.result.stop_reason == "cancelled" if self.answer else self.fault == _CANCELLED


class Comparison(NamedTuple):
    base: Problem
    today: Today | None
    cases: tuple[Case, ...]


def cases_of(base: Problem) -> Iterator[Case]:
    yield Case(BASE, replace(base, scenarios=()))
    for scenario in base.scenarios:
        yield Case(scenario.name, apply_scenario(base, scenario), scenario, stale_remarks(base, scenario))


def comparison(
    base: Problem,
    settings: Settings,
    cancel: Callable[[], bool] | None = None,
    progress: Callable[[Comparison], None] = lambda _: None,
    known: Sequence[Answer] = (),
) -> Comparison:
    """`known` holds answers under the same settings. A case whose problem is among them is not solved again."""
    answers = [replace(each.problem, scenarios=()) for each in known]
    cases = [
        case._replace(answer=known[answers.index(case.problem)]) if case.problem in answers else case
        for case in cases_of(base)
    ]
    today = today_of(base)
    for at, case in enumerate(cases):
        if case.answer is None:
            progress(Comparison(base, today, tuple(cases)))
            if cancel and cancel():
                cases[at] = case._replace(fault=_CANCELLED)
                continue
            try:
                cases[at] = case._replace(answer=answer(case.problem, settings, cancel))
            except ProblemError as error:
                cases[at] = case._replace(fault=str(with_label(error.faults[0])))
    return Comparison(base, today, tuple(cases))


class Overlay(NamedTuple):
    """The curve of each case against one resource, by the case's name, over one range."""

    resource: str
    curves: dict[str, Curve]


def overlay(
    found: Comparison, resource: str, time_limit: float | None, cancel: Callable[[], bool] | None = None
) -> Overlay:
    """A case is left out if it has no design or no such resource, or if its figure answers another question."""
    answers = {
        case.name: (case.answer, names.index(resource))
        for case in found.cases
        if case.answer
        and case.answer.has_design
        and resource in (names := [each.name for each in case.problem.resources])
        and not unlike(found.base, case.problem)
    }
    ranges, curves, control = {}, {}, Control(time_limit, cancel)
    for name, (each, row) in answers.items():
        with contextlib.suppress(ProblemError):  # With no budget yet, one alone may not limit every count.
            ranges[name] = range_for(each._replace(today=found.today), row)
    traced: list[tuple[Problem, Curve]] = []
    for done, name in enumerate(ranges):
        ends = min(start for start, _ in ranges.values()), max(stop for _, stop in ranges.values())
        limit = None if time_limit is None else max(control.share(1 / (len(ranges) - done)).remaining, 0)
        # Scenarios that differ only in this budget, or in their goal, have one and the same curve.
        question = replace(answers[name][0].problem.with_budget(resource, None), goal=None, lean=False, scenarios=())
        with contextlib.suppress(ProblemError):
            curves[name] = (
                next((each for asked, each in traced if asked == question), None)
                or outlook(*answers[name], ends, offset=None, time_limit=limit, cancel=cancel).curve
            )
            traced.append((question, curves[name]))
    return Overlay(resource, curves)


def compare(
    problem: Problem, *, time_limit: float | None = DEFAULT_TIME_LIMIT, cancel: Callable[[], bool] | None = None
) -> dict[str, Result]:
    """Solves the problem and each of its scenarios.

    Args:
        problem: The base, with its `scenarios`.
        time_limit: In seconds for each scenario, or None for none.
        cancel: Called often. Once it returns true, each search stops as at the time limit.

    Returns:
        What `solve` gives, by the scenario's name, with "Base" first. One that has no budget and no goal is scored as
        it stands. A change whose row has gone from the base is named in `remarks`.

    Raises:
        ProblemError: The base or a scenario is incomplete or contradictory. Each fault names its scenario.
    """
    results: dict[str, Result] = {}
    for case in cases_of(problem):
        place = f"Scenario {quoted(case.name)}" if case.scenario else ""
        if case.scenario and (cause := name_fault(case.name, list(results))):
            raise ProblemError([Fault(place, cause)])
        try:
            result = best_or_as_it_stands(case.problem, Settings(time_limit=time_limit), cancel)
        except ProblemError as error:
            faults = [each._replace(place=", ".join(filter(None, (place, each.place)))) for each in error.faults]
            raise ProblemError(faults) from None
        results[case.name] = replace(result, remarks=(*result.remarks, *case.stale))
    return results
