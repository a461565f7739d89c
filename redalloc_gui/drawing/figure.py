"""A figure is anything with a size that can paint itself. Its units are pixels at 96 to the inch."""

import bisect
import html
import re
from pathlib import Path

from PySide6.QtCore import QBuffer, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontInfo, QFontMetricsF, QImage, QImageWriter, QPainter, QPen
from PySide6.QtSvg import QSvgGenerator

from redalloc import FileError
from redalloc.disk.atomic import write_atomically
from redalloc.errors import safe_text
from redalloc_gui.theme import Colours

CENTRE = Qt.AlignmentFlag.AlignCenter
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_PNG_ROWS = 32_000
_NUMBER = re.compile(r"[-−+\d.,e% ]{1,24}")


class Figure:
    """`breaks` are the heights at which a page may end within it. `selected` is a node to pick out.

    `head` is the height of the top part that is printed again after a break.
    """

    description = ""
    head: float = 0

    def __init__(self, width: float, height: float, colours: Colours) -> None:
        self.width, self.height, self.colours = width, height, colours
        self.breaks: list[float] = []
        self.selected: int | None = None

    def paint(self, painter: QPainter, area: QRectF) -> None:
        """What lies outside the area may be skipped."""
        raise NotImplementedError

    def subsystem_at(self, point: QPointF) -> int | None:
        return None

    def tip_at(self, point: QPointF) -> str:
        return ""

    def place_of(self, subsystem: int) -> QRectF | None:
        return None

    def render(self, painter: QPainter, area: QRectF | None = None) -> None:
        area = area or QRectF(0, 0, self.width, self.height)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, QColor(self.colours.base))
        self.paint(painter, area)
        painter.restore()


def figure_font(pixels: int = 12, bold: bool = False) -> QFont:
    font = QFont()
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font


def pen(colour: str, width: float = 1.0, dashed: bool = False) -> QPen:
    return QPen(QColor(colour), width, Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine)


def _one_line(text: str) -> str:
    return " ".join(safe_text(text).split())


def wrapped(text: str, metrics: QFontMetricsF, width: float) -> list[str]:
    """All of the text, in lines. A word is broken only if it is longer than a line."""
    lines = []
    for paragraph in text.splitlines():
        line = ""
        for word in _one_line(paragraph).split():
            if line and metrics.horizontalAdvance(f"{line} {word}") <= width:
                line += f" {word}"
                continue
            lines += [line] * bool(line)
            while len(word) > 1 and metrics.horizontalAdvance(word[:400]) > width:
                ends = range(1, min(len(word), 400))
                fits = max(bisect.bisect(ends, width, key=lambda end: metrics.horizontalAdvance(word[:end])), 1)
                lines.append(word[:fits])
                word = word[fits:]
            line = word
        lines.append(line)
    return lines


def draw_text(
    painter: QPainter, box: QRectF, text: str, colour: str, font: QFont, align: Qt.AlignmentFlag = CENTRE
) -> None:
    """One line, shortened in the middle if need be, since names tend to differ at their ends. A number is never cut."""
    line = _one_line(text[:300])
    painter.setFont(font)
    painter.setPen(QColor(colour))
    if not _NUMBER.fullmatch(line):
        line = QFontMetricsF(font).elidedText(line, Qt.TextElideMode.ElideMiddle, box.width())
    painter.drawText(box, align | Qt.TextFlag.TextDontClip, line)


def svg_bytes(figure: Figure) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator()
    generator.setOutputDevice(buffer)
    generator.setResolution(96)
    generator.setSize(QSize(round(figure.width), round(figure.height)))
    generator.setViewBox(QRectF(0, 0, figure.width, figure.height))
    generator.setTitle(_one_line(figure.description))
    with QPainter(generator) as painter:
        figure.render(painter)
    # Qt names one font, often by an alias that only it knows, and a viewer without it would fall back on a serif.
    fonts = html.escape(f"'{QFontInfo(figure_font()).family()}', sans-serif")
    drawing = bytes(buffer.data().data())
    return re.sub(rb'font-family="[^"]*"', lambda _: f'font-family="{fonts}"'.encode(), drawing)


def png_bytes(figure: Figure) -> bytes:
    if figure.height > _MOST_PNG_ROWS:
        raise FileError(f"The picture would be taller than the limit of {_MOST_PNG_ROWS:,} pixels. Save it as SVG.")
    scale = 2 if 2 * figure.height <= _MOST_PNG_ROWS else 1
    image = QImage(round(figure.width * scale), round(figure.height * scale), QImage.Format.Format_RGB32)
    image.fill(QColor(figure.colours.base))
    with QPainter(image) as painter:
        painter.scale(scale, scale)
        figure.render(painter)
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def save_figure(figure: Figure, path: Path) -> None:
    write_atomically(path, svg_bytes(figure) if path.suffix.lower() == ".svg" else png_bytes(figure))
