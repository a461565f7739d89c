"""A reading in words: its open questions with their flags, and the figure that each answer would give."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from redalloc.analyses.own_design import evaluate
from redalloc.errors import FileError, ProblemError, RedAllocError
from redalloc.models.measures import measure_for
from redalloc.problem.definition import Problem
from redalloc.problem.figures import HOURS_A_YEAR, chance_text
from redalloc.problem.source import ASSEMBLIES, BOTH, PARTS, Recipe
from redalloc.tables.meaning.headers import IGNORE
from redalloc.tables.meaning.layout import Answer, Question
from redalloc.tables.recipes import args_of, flags_text
from redalloc.tables.table import Reading, Table

_MOST_QUESTIONS = 30
_SPARES = {
    BOTH: "the widest search, which can find the best design",
    PARTS: "no assembly is copied",
    ASSEMBLIES: "every part stays at the table's count",
}
_MOST_ROUNDS = 4
_MOST_CELLS = 3_000_000  # To be read again for the sake of figures, over all the answers.


def problem_of(reading: Reading) -> Problem:
    """Raises FileError for the reading's error, or for its open questions with the flags for each answer."""
    if reading.problem is not None:
        return reading.problem
    place, questions = reading.layout.sheet.place, reading.questions
    lines = [f"{place}, {_with_flags(each)}" for each in questions[:_MOST_QUESTIONS]]
    if len(questions) > len(lines):
        lines.append(f"{len(lines)} of {len(questions):,} questions are shown.")
    raise FileError(reading.error or "\n".join(lines))


def _with_flags(question: Question) -> str:
    text = question.text[0].lower() + question.text[1:]
    flags = " or ".join(flags_text(args_of(each.steps)) for each in question.answers)
    return f"{text.removesuffix('.')} ({flags})." if flags else text


class Outcome(NamedTuple):
    """What the system comes to as it stands. `unreliability` is None if `text` says why there is no figure."""

    text: str
    unreliability: float | None = None


def outcome_of(problem: Problem) -> Outcome:
    """With no mission time, a year shows as well whether an answer is absurd."""
    measure, remark = measure_for(problem), ""
    try:
        try:
            figure = evaluate(problem).unreliability
        except ProblemError:
            if problem.mission_time is not None:
                raise
            figure, remark = evaluate(replace(problem, mission_time=Decimal(HOURS_A_YEAR))).unreliability, " in a year"
    except ProblemError:
        return Outcome("no figure until some cells are mended")
    return Outcome("no figure" if figure is None else f"{measure.failing} {chance_text(figure)}{remark}", figure)


def outcomes(
    table: Table, reading: Reading, changed: Callable[[Problem], Problem]
) -> Iterator[tuple[Question, Answer, Outcome]]:
    """For each answer in turn, as far as the table's size allows. `changed` adds what the table does not say."""
    layout, questions = reading.layout, reading.questions
    left = _MOST_CELLS // (len(layout.body) * len(layout.columns) + 1)
    known: dict[str, Outcome] = {}
    for question in questions[:_MOST_QUESTIONS]:
        for answer in question.answers:
            if answer.steps.spares:  # That changes the search, and not the system as it stands.
                yield question, answer, Outcome(_SPARES[answer.steps.spares])
                continue
            recipe = _likely_answers(layout.recipe, [each for each in questions if each is not question])
            recipe = recipe.then(answer.steps)
            if (key := repr(sorted(args_of(recipe)))) not in known:
                if (left := left - 1) < 0:
                    return
                known[key] = _follow(table, recipe, changed, len(questions) > 1)
            yield question, answer, known[key]


def _likely_answers(recipe: Recipe, questions: Sequence[Question]) -> Recipe:
    """Among many columns in doubt, most are of no account."""
    for question in (each for each in questions if each.answers):
        left_out = [each for each in question.answers if [*each.steps.columns.values()] == [IGNORE]]
        recipe = recipe.then((left_out if left_out and len(questions) > 1 else question.answers)[0].steps)
    return recipe


def _follow(table: Table, recipe: Recipe, changed: Callable[[Problem], Problem], assumes: bool) -> Outcome:
    try:
        for _ in range(_MOST_ROUNDS):
            reading = table.read(recipe)
            if reading.problem is not None:
                found = outcome_of(changed(reading.problem))
                remark = ", with likely answers to the other questions" * (assumes and found.unreliability is not None)
                return found._replace(text=found.text + remark)
            if recipe == (recipe := _likely_answers(recipe, reading.questions)):
                break
            assumes = True
    except RedAllocError:
        pass
    return Outcome("no figure: the table cannot yet be read that way")
