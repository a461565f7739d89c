"""Input that is allowed, but that makes a search give advice which nobody meant."""

from collections import defaultdict

from redalloc.errors import quoted
from redalloc.models.safety import channels_of
from redalloc.problem.definition import Component, Problem, Subsystem, component_name
from redalloc.problem.figures import listed
from redalloc.problem.spelling import folded

_MOST_NAMES = 20


def doubtful_uses(problem: Problem) -> list[str]:
    """Names the parts whose use is empty under a budget that others pay, and those that are free.

    A 0 that was typed is meant, unless it leaves a part free of every budget.
    """
    minimized = problem.goal.minimize if problem.goal else None
    limiting = [each.name for each in problem.resources if each.budget is not None or each.name == minimized]
    rows = [(each, at, part) for each in problem.subsystems for at, part in enumerate(each.components)]
    paid = [name for name in limiting if any(_pays(part, name) for _, _, part in rows)]
    unstated: dict[tuple[str, ...], list[str]] = {}
    for name in paid:
        if empty := tuple(_name(each, at) for each, at, part in rows if name not in part.use):
            unstated.setdefault(empty, []).append(name)
    remarks = [
        f"{listed(empty, _MOST_NAMES)} {'has' if len(empty) == 1 else 'have'} no {' or '.join(names)}, "
        "which other rows pay. An empty use counts as 0; type 0 if that is meant."
        for empty, names in unstated.items()
    ]
    free = [
        _name(each, at)
        for each, at, part in rows
        if paid
        and each.max != (each.required or 1)
        and all(name in part.use and not _pays(part, name) for name in paid)
    ]
    if free:
        remarks.append(
            f"{listed(free, _MOST_NAMES)} {'is' if len(free) == 1 else 'are'} free under every budget, "
            "so only a max limits the number of units."
        )
    return remarks


def doubtful_names(problem: Problem) -> list[str]:
    """Names are what joins a table's rows, so a slip in one makes a part into a subsystem or an alternative."""
    spellings = defaultdict(list)
    for item in problem.items:
        spellings[folded(item.name)].append(item.name)
    remarks = [
        f"{listed([quoted(name) for name in names])} count as separate. If they are one, spell the name the same."
        for names in spellings.values()
        if len(names) > 1
    ][:_MOST_NAMES]
    choosing = (each for each in problem.subsystems if len(each.components) > 1)
    named = (each for each in choosing if any(part.channel for part in each.components))
    lone = [
        _name(each, places[0])
        for each in named
        for places in channels_of(each)
        if len(places) == 1 and folded(each.components[places[0]].channel)
    ]
    if lone:
        whole = "is taken as a whole channel" if len(lone) == 1 else "are each taken as a whole channel"
        remarks.append(f"{listed(lone, _MOST_NAMES)} {whole}, since no other part has the same Channel.")
    return remarks


def _pays(part: Component, resource: str) -> bool:
    use = part.use.get(resource)
    return any(use) if isinstance(use, tuple) else bool(use)


def _name(subsystem: Subsystem, at: int) -> str:
    several = len(subsystem.components) > 1
    return quoted(f"{subsystem.name}: {component_name(subsystem, at)}" if several else subsystem.name)
