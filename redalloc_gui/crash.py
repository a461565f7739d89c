"""What happens after an error that nobody expected: the work is kept, the error is logged, and the user is told."""

import contextlib
import faulthandler
import logging
import sys
import time
import traceback
from collections.abc import Callable
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, Qt, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QMessageBox, QWidget

from redalloc import __version__
from redalloc.errors import safe_text
from redalloc_gui import storage
from redalloc_gui.widgets.labels import message_box

log = logging.getLogger("redalloc")
_QUIET_SECONDS = 300


def log_path() -> Path:
    return storage.folder() / "redalloc.log"


def open_log() -> RotatingFileHandler | None:
    """A folder that cannot be written must not stop the program."""
    try:
        storage.folder().mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(log_path(), maxBytes=1_000_000, backupCount=1, encoding="utf-8", errors="replace")
    except OSError:
        return None
    handler.setFormatter(logging.Formatter(f"%(asctime)s {__version__} %(levelname)s %(message)s"))
    logging.getLogger().addHandler(handler)
    return handler


def start_log() -> None:
    if (handler := open_log()) and handler.stream is not None:
        faulthandler.enable(handler.stream)
    logging.captureWarnings(True)
    qInstallMessageHandler(_log_qt)


def _log_qt(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
    if kind not in (QtMsgType.QtDebugMsg, QtMsgType.QtInfoMsg):
        log.warning("Qt: %s", message)
        print(message, file=sys.stderr)


class ErrorReporter:
    """Stands in for sys.excepthook. `keep_work` says whether it has put the unsaved work in a safe place."""

    def __init__(self, window: QWidget, keep_work: Callable[[], bool]) -> None:
        self._window, self._keep_work = window, keep_work
        self.box: QMessageBox | None = None
        self._last, self._quiet_until = "", 0.0

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        # An error while painting comes again as soon as its dialog has closed, which would leave no time to save.
        if details == self._last and time.monotonic() < self._quiet_until:
            return
        self._last, self._quiet_until = details, time.monotonic() + _QUIET_SECONDS
        log.error("Unexpected error\n%s", details)
        if self.box is not None:
            return
        kept = False
        with contextlib.suppress(Exception):
            kept = self._keep_work()
        safety = "Your project is still open" + (", and a copy of unsaved work has been kept." if kept else ".")
        cause = safe_text(str(error)[:300])
        text = f"{kind.__name__}: {cause}\n\n{safety} Save it before you go on. The log is {log_path()}"
        self.box = message_box(self._window, QMessageBox.Icon.Critical, "RedAlloc met an unexpected error.", text)
        self.box.setDetailedText(details)
        self.box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.box.finished.connect(self._closed)
        self.box.open()

    def _closed(self) -> None:
        self.box = None
