"""What a result must say about the table that its problem was read from."""

from redalloc.errors import quoted
from redalloc.problem.definition import Problem
from redalloc.problem.figures import listed

WHOLE_ASSEMBLIES = "Spares are whole assemblies"


def import_caveats(problem: Problem, searched: bool) -> tuple[str, ...]:
    """A limit on the search is said only of a design that was `searched` for, and only while it still holds."""
    if problem.source is None:
        return ()
    caveats = [each for each in problem.source.caveats if not each.startswith(WHOLE_ASSEMBLIES)]
    if searched and len(caveats) < len(problem.source.caveats):
        members = {name for block in problem.blocks for name in block.members}
        fixed = (each for each in problem.subsystems if each.max == (each.min or each.required or 1))
        if capped := [quoted(each.name) for each in fixed if each.name in members]:
            caveats.append(
                f"{WHOLE_ASSEMBLIES}: the import capped {listed(capped)} at the table's counts. "
                "A better design may give spares to single parts too (--spares both)."
            )
    return tuple(caveats)
