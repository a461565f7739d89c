"""A table of results in which no name or number is cut."""

import itertools

from redalloc_gui.widgets.table_view import TableView


class WholeColumnsView(TableView):
    """Its columns come in the order of their need. Those that do not fit lie wholly beyond the edge, a scroll away."""

    def squeezed(self, widths: list[int]) -> list[int]:
        room = self.viewport().width()
        fitting = sum(edge <= room for edge in itertools.accumulate(widths))
        if fitting < min(3, len(widths)):  # A very long name must give way after all.
            first = max(room - sum(widths[1:3]), room // 3)
            widths = [min(widths[0], first), *widths[1:]]
            fitting = max(sum(edge <= room for edge in itertools.accumulate(widths)), 1)
        each, rest = divmod(max(room - sum(widths[:fitting]), 0), fitting)
        return [width + each * (at < fitting) + rest * (at == 0) for at, width in enumerate(widths)]
