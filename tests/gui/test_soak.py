import gc

from PySide6.QtCore import QObject

import redalloc
from redalloc.analyses.answer import answer
from redalloc.analyses.comparison import comparison
from redalloc.files.project import parse_project
from redalloc.files.saving import project_bytes
from tests.gui.soak import Soak
from tests.known import case


def test_six_hundred_random_steps_leave_a_true_result_and_nothing_piled_up(user):
    """Any exception or Qt warning on the way fails the test too."""
    window, soak, counts = user.window, Soak(user, seed=1), []
    for _ in range(4):
        soak.run(150)
        window.commit()
        assert parse_project(project_bytes(window.document.project), "").title == user.problem.title
        soak.back_to_solvable()
        project, compare = window.document.project, window.tabs.compare
        assert parse_project(project_bytes(project), "") == project
        user.choose("Solve")
        user.settle()
        shown = window.solver.current.result
        assert shown == answer(user.problem, window.solver.settings).result
        if shown.status == "infeasible":  # The window adds the nearest design, which `solve` does not.
            fresh = redalloc.solve(user.problem)
            assert fresh.status == "infeasible" and shown.message.startswith(fresh.message)
        elif shown.status != "evaluated":
            assert shown == redalloc.solve(user.problem)
        assert user.problem.blocks or not shown.subsystems or user.design() == list(shown.counts)
        if project.scenarios:
            window.tabs.show_pane(compare)
            user.settle()
            fresh = comparison(project, window.solver.settings).cases
            assert [(x.name, x.answer and x.answer.result) for x in compare.found.cases] == [
                (x.name, x.answer and x.answer.result) for x in fresh
            ]
        user.load(case())  # Objects are counted with the same content in every tab.
        for tab in range(4):
            window.show_tab(tab)
            user.settle()
        gc.collect()
        counts.append((len(window.findChildren(QObject)), len(gc.get_objects())))
    assert soak.answers > 60
    assert all(
        soak.edits[kind] >= 3
        for kind in ("_group", "link", "_drag", "_fill", "_rule", "_paste", "_scenario", "in a scenario")
    ), soak.edits
    assert counts[-1][0] <= counts[1][0] + 10
    assert counts[-1][1] <= counts[1][1] + 1500
