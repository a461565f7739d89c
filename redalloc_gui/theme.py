"""The light and dark colours, and the icons drawn in them."""

from functools import cache
from typing import NamedTuple

from PySide6.QtCore import QByteArray, QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from redalloc.bundled import resource_path


class Colours(NamedTuple):
    window: str
    base: str
    text: str
    muted: str
    line: str
    accent: str
    accent_tint: str
    good: str
    warning: str
    warning_fill: str
    warning_tint: str
    error: str
    error_tint: str


LIGHT = Colours(
    window="#f3f4f6",
    base="#ffffff",
    text="#1b1f24",
    muted="#636c78",
    line="#d9dde3",
    accent="#1f63c6",
    accent_tint="#d6e5fb",
    good="#17753a",
    warning="#9a5b00",
    warning_fill="#e8890c",
    warning_tint="#fdf0d0",
    error="#bb2a22",
    error_tint="#fde4e1",
)
DARK = Colours(
    window="#25282e",
    base="#1a1c21",
    text="#e6e8ec",
    muted="#9aa3af",
    line="#3b4049",
    accent="#72acf8",
    accent_tint="#274266",
    good="#5fce85",
    warning="#f0b650",
    warning_fill="#f0b650",
    warning_tint="#483a1a",
    error="#ff8d84",
    error_tint="#522624",
)
THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


class Theme(QObject):
    """There is one, `theme`. Whatever keeps a colour listens to `changed`."""

    changed = Signal()
    colours = LIGHT

    def apply(self, name: str) -> None:
        hints = QGuiApplication.styleHints()
        wanted = {"light": Qt.ColorScheme.Light, "dark": Qt.ColorScheme.Dark}.get(name, Qt.ColorScheme.Unknown)
        hints.setColorScheme(wanted)  # For the title bar, where the system draws it.
        dark = name == "dark" or (name != "light" and hints.colorScheme() == Qt.ColorScheme.Dark)
        self.colours = DARK if dark else LIGHT
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("Fusion")
        QApplication.setPalette(_palette(self.colours))
        self.changed.emit()


theme = Theme()


def frame_style(kind: str) -> str:
    """A border for widgets of this Qt class that shows where the keyboard is."""
    colours = theme.colours
    return f"{kind} {{ border: 1px solid {colours.line}; }} {kind}:focus {{ border-color: {colours.accent}; }}"


def outline(button: QWidget) -> None:
    """Fusion edges a tick box or a radio button in a darker shade of the window, which a dark window hides."""
    if theme.colours is DARK:
        palette = button.palette()
        palette.setColor(QPalette.ColorRole.Window, QColor(DARK.muted).lighter(130))
        button.setPalette(palette)


def _palette(colours: Colours) -> QPalette:
    palette, role = QPalette(QColor(colours.window)), QPalette.ColorRole
    texts = (role.WindowText, role.Text, role.ButtonText)
    for colour, roles in (
        (colours.text, (*texts, role.ToolTipText)),
        (colours.base, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (colours.window, (role.Window,)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.accent, (role.Link, role.LinkVisited, role.Accent, role.Highlight)),
        (colours.accent_tint, (role.AlternateBase,)),
        (colours.line, (role.Mid,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(colours.muted)
    faded.setAlpha(190)
    for each in texts:
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette


@cache
def icon(name: str, colour: str = "") -> QIcon:
    drawing = resource_path(f"icons/{name}.svg").read_bytes().replace(b"currentColor", colour.encode())
    renderer, made = QSvgRenderer(QByteArray(drawing)), QIcon()
    for size in (16, 20, 32, 40, 64) if colour else (16, 32, 64, 128):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        made.addPixmap(pixmap)
    return made
