"""The report on A4 pages.

It is laid out a paragraph or a row at a time. Qt's own text engine would do a whole document in one call, and hold
Python's lock for seconds, so that the window froze although the work was on a thread.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QLineF, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPageSize, QPainter, QPdfWriter

from redalloc.errors import safe_text
from redalloc.text.grids import Column, Grid
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font, pen, wrapped
from redalloc_gui.report.content import PROGRAM, WIDTH, Block, Text
from redalloc_gui.theme import LIGHT

MOST_ROWS = 1000
_LEFT, _TOP, _HEIGHT = 67, 60, 990
_PAD, _BAR, _INDENT, _LEAST_TEXT = 5, 36, 3, 70
_WHOLE = Qt.TextFlag.TextDontClip


class _Style(NamedTuple):
    pixels: int
    bold: bool = False
    colour: str = LIGHT.text
    above: float = 0
    below: float = 6


_STYLES = {
    "title": _Style(21, True, below=4),
    "figure": _Style(19, True, above=12),
    "heading": _Style(15, True, LIGHT.accent, above=14),
    "label": _Style(13, True, LIGHT.accent, above=6, below=4),
    "body": _Style(12),
    "point": _Style(12, below=3),
    "note": _Style(10, colour=LIGHT.muted),
}


class _Strip(NamedTuple):
    """What no page may end within. If it is `tied`, none may end after it. `head` goes above it on a new page."""

    height: float
    paint: Callable[[QPainter], None] = lambda _: None
    tied: bool = False
    head: "_Strip | None" = None


_GAP = _Strip(10)


def pdf_bytes(blocks: Sequence[Block], title: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)
    writer.setTitle(safe_text(title, one_line=True))
    writer.setCreator(PROGRAM)
    pages = _pages(list(_strips(blocks)))
    with QPainter(writer) as painter:
        for number, page in enumerate(pages, 1):
            if number > 1:
                writer.newPage()
            for top, strip in page:
                painter.save()
                painter.translate(_LEFT, _TOP + top)
                strip.paint(painter)
                painter.restore()
            foot, font = QRectF(_LEFT, _TOP + _HEIGHT + 14, WIDTH, 16), figure_font(9)
            draw_text(painter, foot.adjusted(0, 0, -220, 0), title, LIGHT.muted, font, LEFT)
            draw_text(painter, foot, f"{PROGRAM} · page {number} of {len(pages)}", LIGHT.muted, font, RIGHT)
    del painter, writer  # Each points at the next, so the buffer must be the last to go.
    return bytes(buffer.data().data())


def _pages(strips: Sequence[_Strip]) -> list[list[tuple[float, _Strip]]]:
    needs = [strip.height for strip in strips]
    for at in reversed(range(len(strips) - 1)):
        needs[at] += needs[at + 1] * strips[at].tied
    pages: list[list[tuple[float, _Strip]]] = [[]]
    top, follows_tie = 0.0, False
    for strip, need in zip(strips, needs, strict=True):
        if strip is _GAP and top + strip.height > _HEIGHT:
            continue
        if top and top + (strip.height if follows_tie else need) > _HEIGHT:
            pages.append([(0, strip.head)] if strip.head else [])
            top = strip.head.height if strip.head else 0
        pages[-1].append((top, strip))
        top, follows_tie = top + strip.height, strip.tied
    return pages


def _strips(blocks: Sequence[Block]) -> Iterator[_Strip]:
    for block, following in itertools.zip_longest(blocks, blocks[1:]):
        if isinstance(block, Text):
            introduces = block.style in ("note", "body") and isinstance(following, Grid | Figure)
            yield from _paragraph(block, tied=block.style in ("heading", "label") or introduces)
            continue
        if isinstance(block, Figure):
            head = _slice(block, 0, block.head) if block.head else None
            for top, bottom in itertools.pairwise([0, *block.breaks, block.height]):
                yield _slice(block, top, bottom)._replace(head=head if top else None)
        else:
            if block.rows > MOST_ROWS:
                cut = f"These are the first {MOST_ROWS:,} of {block.rows:,} rows. The HTML report has all."
                yield from _paragraph(Text("body", cut), tied=True)
            yield from _table(block._replace(rows=min(block.rows, MOST_ROWS)))
        yield _GAP


def _font(pixels: int, bold: bool = False) -> QFont:
    font = figure_font(pixels, bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # So that it measures as it prints.
    font.setFeature(QFont.Tag("liga"), 0)  # So that a search for "filter" finds it.
    return font


def _paragraph(text: Text, tied: bool) -> Iterator[_Strip]:
    style, indent = _STYLES[text.style], 14 * (text.style == "point")
    font, height = _font(style.pixels, style.bold), style.pixels * 1.35
    lines = wrapped(text.text, QFontMetricsF(font), WIDTH - indent)

    def paint(at: int, top: float, painter: QPainter) -> None:
        painter.setFont(font)
        painter.setPen(QColor(style.colour))
        if indent and not at:
            painter.drawText(QRectF(2, top, indent, height), LEFT | _WHOLE, "•")
        painter.drawText(QRectF(indent, top, WIDTH - indent, height), LEFT | _WHOLE, lines[at])

    for at in range(len(lines)):
        above, last = style.above * (not at), at == len(lines) - 1
        stranded = not last and at in (0, len(lines) - 2)
        yield _Strip(above + height + style.below * last, partial(paint, at, above), tied or stranded)


def _slice(figure: Figure, top: float, bottom: float) -> _Strip:
    scale = min(WIDTH / figure.width, (_HEIGHT - 90) / max(bottom - top, 1))
    return _Strip((bottom - top) * scale, partial(_paint_slice, figure, top, bottom, scale))


def _paint_slice(figure: Figure, top: float, bottom: float, scale: float, painter: QPainter) -> None:
    area = QRectF(0, top, figure.width, bottom - top)
    painter.scale(scale, scale)
    painter.translate(0, -top)
    painter.setClipRect(area.adjusted(0, 0, 0, 0.5))
    figure.render(painter, area)


def _gutter(grid: Grid, at: int) -> int:
    """Text that follows a number would otherwise run into it."""
    return 10 * (at > 0 and grid.columns[at - 1].numeric and not grid.columns[at].numeric)


def _widths(grid: Grid, cells: list[list[str]], plain: QFontMetricsF, bold: QFontMetricsF) -> list[float]:
    """Text and titles wrap if they must, and numbers never do. The sum exceeds the page only where that is no help."""
    least, wanted = [], []
    for at, (column, texts) in enumerate(zip(grid.columns, cells, strict=True)):
        pad = 2 * _PAD + 1 + _gutter(grid, at)
        metrics = bold if column.bold else plain
        widest = max((metrics.horizontalAdvance(text[:200]) for text in set(texts)), default=0) + _BAR * bool(
            column.bar
        )
        word = max((bold.horizontalAdvance(each[:20]) for each in column.title.split()), default=0)
        unbroken = column.numeric and not any(" " in text for text in texts)
        least.append(max(widest if unbroken else min(widest, _LEAST_TEXT), word) + pad)
        wanted.append(max(max(widest, word) + pad, least[-1]))
    if sum(wanted) <= WIDTH:
        titles = [
            bold.horizontalAdvance(x.title) + 2 * _PAD + 1 + _gutter(grid, at) for at, x in enumerate(grid.columns)
        ]
        roomy = list(map(max, wanted, titles))
        wanted = roomy if sum(roomy) <= WIDTH else wanted
        return [width + (WIDTH - sum(wanted)) / len(wanted) for width in wanted]
    # The widest columns give way first.
    for cap in range(WIDTH, 0, -4):
        widths = [max(low, min(high, cap)) for low, high in zip(least, wanted, strict=True)]
        if sum(widths) <= WIDTH:
            break
    return widths


def _table(grid: Grid) -> Iterator[_Strip]:
    fonts, line = [_font(11), _font(11, bold=True)], 14
    metrics = [QFontMetricsF(font) for font in fonts]
    cells = [[column.cell(row) for row in range(grid.rows)] for column in grid.columns]
    widths = _widths(grid, cells, *metrics)
    edges = [0, *itertools.accumulate(widths)]
    scale = min(1, WIDTH / edges[-1])

    def strip(row: int | None, head: _Strip | None) -> _Strip:
        laid: list[tuple[Column, QRectF, bool, list[str]]] = []
        for at, column in enumerate(grid.columns):
            text = column.title if row is None else cells[at][row]
            bold = row is None or bool(column.bold and column.bold(row))
            indent = min(_INDENT * (len(text) - len(text.lstrip(" "))), widths[at] / 2) + _gutter(grid, at)
            box = QRectF(edges[at] + _PAD + indent, 2, widths[at] - 2 * _PAD - indent, line)
            laid.append((column, box, bold, wrapped(text, metrics[bold], box.width()) or [""]))
        height = line * max(len(lines) for *_, lines in laid) + 5
        fit = min(scale, (_HEIGHT - 120) / height)

        def paint(painter: QPainter) -> None:
            painter.scale(fit, fit)
            if row is None:
                painter.fillRect(QRectF(0, 0, edges[-1], height), QColor(LIGHT.window))
            painter.setPen(QColor(LIGHT.text))
            for column, box, bold, lines in laid:
                if row is not None and column.differs and column.differs(row):
                    tinted = QRectF(box.left() - _PAD + 1, 0, box.width() + 2 * _PAD - 2, height - 1)
                    painter.fillRect(tinted, QColor(LIGHT.warning_tint))
                if row is not None and column.bar and (share := column.bar(row)):
                    room = box.width() - metrics[0].horizontalAdvance("100.0%") - 4
                    painter.fillRect(QRectF(box.left(), 6, room * min(share, 1), 7), QColor(LIGHT.accent))
                painter.setFont(fonts[bold])
                for at, text in enumerate(lines):
                    painter.drawText(box.translated(0, at * line), (RIGHT if column.numeric else LEFT) | _WHOLE, text)
            painter.setPen(pen(LIGHT.line, 0.7))
            painter.drawLine(QLineF(0, height - 0.5, edges[-1], height - 0.5))

        # A short table stays whole, and a long one leaves no lone row on a page.
        tied = row is None or (row < grid.rows - 1 and (grid.rows <= 12 or row in (0, 1, grid.rows - 2)))
        leads_members = row is not None and row < grid.rows - 1 and laid[0][2]
        return _Strip(height * fit, paint, tied or leads_members, head)

    yield (head := strip(None, None))
    yield from (strip(row, head) for row in range(grid.rows))
