"""The plot of life-cycle cost against purchase cost."""

from collections.abc import Sequence
from functools import partial

from redalloc.analyses.answer import Answer
from redalloc.analyses.life_cycle import todays_costs
from redalloc.evaluation.life_cycle import LifeCycle
from redalloc.problem.scenarios.definition import TODAY
from redalloc.text.design import RECOMMENDED
from redalloc.text.verdict import cost_unit
from redalloc_gui.drawing.plot import Mark, Plot, Series, amount_ticks, plot_of

_HIGHEST = 2.5  # Over the least total. The cheapest designs can cost so much more that they would flatten the rest.


def totals_plot(answer: Answer, totals: Sequence[LifeCycle]) -> Plot:
    """The answer must have a life-cycle cost."""
    best, today = answer.result.life_cycle, todays_costs(answer)
    assert best is not None
    top = max(_HIGHEST * best.total, today.total if today else 0)
    points = [(each.purchase, each.total) for each in totals if each.total <= top]
    series = [
        Series("", Mark.LINE, "accent", points),
        Series("Fails least for its price", Mark.SMALL_DOT, "accent", points),
        Series(TODAY, Mark.DIAMOND, "error", [(today.purchase, today.total)] if today else []),
        Series(RECOMMENDED, Mark.DOT, "text", [(best.purchase, best.total)]),
    ]
    unit = f" ({cost_unit(answer.problem)})" * bool(cost_unit(answer.problem))
    titles = f"Purchase cost{unit}", f"Life-cycle cost{unit}"
    return plot_of(series, (best.purchase, best.purchase), titles, partial(amount_ticks, room=34))
