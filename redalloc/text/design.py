"""The answer as the window and the report give it: what was asked for first, and each row's design in words."""

from collections.abc import Sequence

from redalloc.analyses.answer import Answer
from redalloc.analyses.next_steps import NextStep
from redalloc.problem import fields
from redalloc.problem.definition import Problem, Subsystem, component_name, resource_index
from redalloc.problem.figures import amount_text, grouped, listed
from redalloc.problem.numbers import EXACT
from redalloc.solvers.result import Result
from redalloc.solvers.target_goal import out_of_reach
from redalloc.text.grids import DESIGN, PHASES, Column, Grid, design_grid, resource_label
from redalloc.text.outline import NOT_FITTED, Outline, block_design_text, copies_text
from redalloc.text.verdict import headline, parts_text, verdict

_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")


def answer_headline(answer: Answer) -> tuple[str, str]:
    """Such as "Cost 58,240 k$" and "the least that reaches 99.9%", when the goal is the least cost."""
    problem, result = answer[:2]
    goal, (figure, odds) = result.goal, headline(result)
    if goal is None or goal.used is None:
        return figure, f"as it stands, {odds}" if result.status == "evaluated" else odds
    target = f"{amount_text(EXACT.multiply(goal.target, 100))}%"
    if not answer.meets_goal:
        return f"{target} is out of reach", f"the design below has {figure[0].lower()}{figure[1:]}"
    unit = problem.resources[resource_index(problem, goal.minimize)].unit
    least = "the least" if goal.used == goal.used_bound else "the least found"
    return f"{goal.minimize} {amount_text(goal.used, unit)}", f"{least} that reaches {target}"


def answer_verdict(answer: Answer) -> str:
    """What goes under `answer_headline`."""
    result = answer.result
    if result.status == "evaluated":
        wish = "Set a budget or a target" if result.resources else "Add a resource and its budget"
        return f"There is no budget yet. {wish} to find the best design. {result.message}".rstrip()
    if result.goal and answer.meets_goal:
        return verdict(result, "{}, {}.".format(*headline(result)))
    return verdict(result).removeprefix(out_of_reach(result.goal.target) if result.goal and answer.has_design else "")


def design_words(subsystem: Subsystem, count: int) -> str:
    """Such as "2 of 4" or "3, cold standby"."""
    if not count:
        return NOT_FITTED
    required = subsystem.required if isinstance(subsystem.required, int) else 1
    words = f"{grouped(required)} of {grouped(count)}" if required > 1 else grouped(count)
    return words + ", cold standby" * (subsystem.redundancy == fields.COLD_STANDBY and count > required)


def answer_grid(answer: Answer, rivals: Sequence[Column] = (), phases: bool = True) -> Grid:
    """Its rows are those of the design's `Outline`."""
    problem, result, usage = answer.problem, answer.result, answer.usage
    outline, grid = Outline(problem, result), design_grid(problem, result, rivals)
    assert usage is not None

    def words(row: int) -> str:
        item, count = outline.structure.items[outline.nodes[row]], outline.at(row).count
        if isinstance(item, Subsystem):
            return design_words(item, count)
        return block_design_text(item, count) or copies_text(count)

    def use(at: int) -> Column:
        return Column(
            resource_label(problem.resources[at]),
            lambda row: amount_text(usage.of(at, outline.nodes[row])) if outline.at(row).count else "",
            "What it uses in the whole system." + " A block has the sum of its members'." * bool(problem.blocks),
            key=lambda row: usage.steps(at, outline.nodes[row]),
        )

    columns = [
        each._replace(cell=words, numeric=False, bold=lambda _: True) if each.title == DESIGN else each
        for each in grid.columns[:-2]
        if phases or each.title not in PHASES
    ]
    return Grid(grid.rows, [*columns, *map(use, range(len(problem.resources))), *grid.columns[-2:]])


def change_text(problem: Problem, result: Result, step: NextStep, most: int = 3) -> str:
    """Such as "A third Flow transmitter and one Pump fewer". What is added comes first."""
    outline, changes = Outline(problem, result), []
    after = [*step.components, *((count,) for count in step.copies)]
    before = [*(each.components for each in result.subsystems), *((each.count,) for each in result.blocks)]
    for node in outline.nodes if after else ():
        old, new, item = before[node], after[node], outline.structure.items[node]
        # What comes or goes with its block needs no words of its own.
        if old == new or not all(any(before[at]) and any(after[at]) for at in outline.structure.ancestors(node)):
            continue
        moved = [at for at in range(len(old)) if old[at] != new[at]]
        if isinstance(item, Subsystem) and len(moved) > 1:
            words = f"{parts_text(item, new)} for {item.name}"
        else:
            kind = f" ({component_name(item, moved[0])})" if isinstance(item, Subsystem) and len(old) > 1 else ""
            words = _count_change(item.name + kind, sum(old), sum(new))
        changes.append((sum(new) < sum(old), words))
    text = listed([words for _, words in sorted(changes, key=lambda each: each[0])], most)
    return text[:1].upper() + text[1:]


def _count_change(name: str, old: int, new: int) -> str:
    if not new:
        return f"no {name}"
    if old and new == old + 1 and old <= len(_ORDINALS):
        return f"{'an' if new == 8 else 'a'} {_ORDINALS[old - 1]} {name}"
    if new == old - 1:
        return f"one {name} fewer"
    return f"{grouped(new)} × {name} in place of {grouped(old) if old else 'none'}"
