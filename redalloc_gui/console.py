"""A windowed program on Windows has no streams. This takes what it prints to the user in another way."""

import ctypes
import io
import sys
from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from redalloc.disk.streams import prepare_streams
from redalloc_gui import crash
from redalloc_gui.widgets.labels import message_box, run_dialog

SECONDS_SHOWN = 20
_MOST_SHOWN = 2000
_PARENT_PROCESS = -1


class Unseen:
    """Stands in for whichever of the standard streams are missing, and keeps their text."""

    def __init__(self) -> None:
        self._text = io.StringIO()
        self._missing = [name for name in ("stdout", "stderr") if getattr(sys, name) is None]
        for name in self._missing:
            setattr(sys, name, self._text)

    def discard(self) -> None:
        """From now on, nothing is kept."""
        for name in self._missing:
            setattr(sys, name, None)
        prepare_streams()

    def deliver(self, application: Callable[[], QApplication]) -> None:
        """To the log, and to the terminal that started the program, or else to a box that closes by itself."""
        if not (text := self._text.getvalue().strip()):
            return
        logged = crash.open_log() is not None
        crash.log.warning("%s", text)
        if _write_to_terminal(text):
            return
        application()
        closing = f"This message closes after {SECONDS_SHOWN} seconds."
        closing += f" It is kept in {crash.log_path()}" * logged
        shown = text if len(text) <= _MOST_SHOWN else "…" + text[-_MOST_SHOWN:]  # An error comes last.
        box = message_box(None, QMessageBox.Icon.Information, shown, closing)
        QTimer.singleShot(SECONDS_SHOWN * 1000, box, box.accept)  # A script may have nobody to click.
        run_dialog(box)


def _write_to_terminal(text: str) -> bool:
    if sys.platform == "win32" and ctypes.windll.kernel32.AttachConsole(_PARENT_PROCESS):
        try:
            with open("CONOUT$", "w", encoding="utf-8", errors="replace") as terminal:
                print(f"\n{text}", file=terminal)
        except OSError:
            return False
        return True
    return False
