"""The exact search under a load that varies, where the failure figure is a weighted sum of products.

With a loss L at each level of load, the figure is U = Σ weight × (1 - exp(-L)). Each term is concave, so it lies above
its chord over the range that L can have in a design worth finding. The chords make a sum over the subsystems. Its
linear relaxation drops most options, and a dynamic programme over a grid of budgets bounds what the subsystems still
to be chosen must add. Branch and bound then chooses one subsystem at a time, with the true U of those chosen so far.
Where failures are frequent the chords are long, and that search would be slow. The range of one level's loss is then
cut in two, and each half is searched with chords of its own.

The objective is a cost plus a price times U. That covers the best design, where there is no cost, and the least
life-cycle cost. `chords` holds the ranges, `rest_tables` the dynamic programme, and `search` the branch and bound.
"""

from redalloc.solvers.varying_load.search import design_under_varying_load, least_expected_cost

__all__ = ["design_under_varying_load", "least_expected_cost"]
