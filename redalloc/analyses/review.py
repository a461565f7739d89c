"""All that a design review needs of a project, for the report and the workbook."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from redalloc.analyses.answer import Answer, Settings
from redalloc.analyses.comparison import Comparison, comparison
from redalloc.analyses.second_thoughts import SecondThoughts, second_thoughts
from redalloc.problem.definition import Problem
from redalloc.problem.scenarios.definition import BASE


class Review(NamedTuple):
    """`answer` is that of the `chosen` scenario, which is the one that is recommended."""

    answer: Answer
    chosen: str
    comparison: Comparison
    thoughts: SecondThoughts


def review_of(
    answer: Answer,
    settings: Settings,
    cancel: Callable[[], bool] | None = None,
    base: Problem | None = None,
    scenario: str | None = None,
    known: Sequence[Answer] = (),
) -> Review:
    """The answer is to the named scenario of the base, or by default to the base. `known` spares solving again."""
    found = comparison(base or answer.problem, settings, cancel, known=[answer, *known])
    return Review(answer, scenario or BASE, found, second_thoughts(answer, settings.time_limit, cancel))
