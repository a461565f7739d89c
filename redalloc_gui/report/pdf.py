"""The report on A4 pages. Qt lays out the text with gaps for the figures, which are then painted in as vectors."""

import itertools
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QImage,
    QPageSize,
    QPainter,
    QPdfWriter,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from redalloc.text.grids import Grid
from redalloc_gui.drawing.figure import LEFT, RIGHT, Figure, draw_text, figure_font
from redalloc_gui.report.content import PROGRAM, WIDTH, Block, Text
from redalloc_gui.report.markup import STYLE, body_of
from redalloc_gui.theme import LIGHT

MOST_ROWS = 1000
_LEFT, _TOP, _HEIGHT = 67, 60, 990
_TABLE_START = 100  # A heading must have room below it for a header and a few rows.
_Slice = tuple[Figure, float, float]


def pdf_bytes(blocks: Sequence[Block], title: str) -> bytes:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96)
    writer.setTitle(title)
    writer.setCreator(PROGRAM)
    document, slices = _lay_out(list(_shortened(blocks)), writer)
    layout, pages = document.documentLayout(), document.pageCount()
    gaps = [_line_top(document, block) for block in _blocks(document) if _is_gap(block)]
    with QPainter(writer) as painter:
        for page in range(pages):
            if page:
                writer.newPage()
            area = QRectF(0, page * _HEIGHT, WIDTH, _HEIGHT)
            painter.save()
            painter.translate(_LEFT, _TOP - area.top())
            painter.setClipRect(area.adjusted(-2, 0, 2, 0))
            context = QAbstractTextDocumentLayout.PaintContext()
            context.clip = area
            layout.draw(painter, context)
            for top, piece in zip(gaps, slices, strict=True):
                if area.top() <= top + 1 < area.bottom():
                    _paint_slice(painter, top, piece)
            painter.restore()
            foot, font = QRectF(_LEFT, _TOP + _HEIGHT + 14, WIDTH, 16), figure_font(9)
            draw_text(painter, foot.adjusted(0, 0, -220, 0), title, LIGHT.muted, font, LEFT)
            draw_text(painter, foot, f"{PROGRAM} · page {page + 1} of {pages}", LIGHT.muted, font, RIGHT)
    return bytes(buffer.data().data())


def _shortened(blocks: Sequence[Block]) -> Iterator[Block]:
    """Qt takes minutes over tables of hundreds of pages, and holds up the window meanwhile."""
    for block in blocks:
        if isinstance(block, Grid) and block.rows > MOST_ROWS:
            yield Text("body", f"These are the first {MOST_ROWS:,} of {block.rows:,} rows. The HTML report has all.")
            block = block._replace(rows=MOST_ROWS)
        yield block


def _lay_out(blocks: Sequence[Block], writer: QPdfWriter) -> tuple[QTextDocument, list[_Slice]]:
    slices: list[_Slice] = []

    def gaps(figure: Figure) -> str:
        edges = list(itertools.pairwise([0, *figure.breaks, figure.height]))
        slices.extend((figure, top, bottom) for top, bottom in edges)
        gap = '<p style="margin: 0; font-size: 1px"><img src="gap" width="1" height="{}"></p>'
        return "".join(gap.format(round(bottom - top)) for top, bottom in edges)

    document, blank = QTextDocument(), QImage(1, 1, QImage.Format.Format_RGB32)
    blank.fill(Qt.GlobalColor.white)
    document.documentLayout().setPaintDevice(writer)
    document.setLayoutEnabled(False)
    document.setUndoRedoEnabled(False)
    document.setUseDesignMetrics(True)
    document.setDocumentMargin(0)
    document.setIndentWidth(16)
    document.setDefaultFont(figure_font())
    document.setDefaultStyleSheet(STYLE)
    document.setPageSize(QSizeF(WIDTH, _HEIGHT))
    document.setHtml(f"<body>{body_of(blocks, gaps)}</body>")
    document.addResource(QTextDocument.ResourceType.ImageResource, QUrl("gap"), blank)
    document.setLayoutEnabled(True)
    _keep_headings_with_their_text(document)
    return document, slices


def _blocks(document: QTextDocument) -> Iterator[QTextBlock]:
    """Those outside the tables."""
    at = document.rootFrame().begin()
    while not at.atEnd():
        if (block := at.currentBlock()).isValid():
            yield block
        at += 1


def _is_gap(block: QTextBlock) -> bool:
    return block.text() == "\ufffc" and block.begin().fragment().charFormat().isImageFormat()


def _line_top(document: QTextDocument, block: QTextBlock) -> float:
    """A block that has moved to the next page keeps its old position, and only its lines move."""
    document.pageCount()  # Finishes the layout, which is lazy.
    lines = block.layout()
    assert lines.lineCount()
    return lines.position().y() + lines.lineAt(0).y()


def _keep_headings_with_their_text(document: QTextDocument) -> None:
    for heading in [block for block in _blocks(document) if block.blockFormat().headingLevel() == 2]:
        top, following = _line_top(document, heading), (heading.next(), heading.next().next())
        bottom = max([top + _TABLE_START, *(_line_top(document, each) + 1 for each in following if _is_gap(each))])
        if top // _HEIGHT != bottom // _HEIGHT:
            style = heading.blockFormat()
            style.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
            QTextCursor(heading).setBlockFormat(style)


def _paint_slice(painter: QPainter, at: float, piece: _Slice) -> None:
    figure, top, bottom = piece
    area = QRectF(0, top, figure.width, bottom - top)
    painter.save()
    painter.translate(0, at - top)
    painter.setClipRect(area.adjusted(0, 0, 0, 0.5))
    figure.render(painter, area)
    painter.restore()
