"""The `redalloc-gui` command: opens the window, or with --report writes a report and exits."""

import argparse
import contextlib
import gc
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QMessageLogContext, QObject, QTimer, QtMsgType, qInstallMessageHandler, qWarning
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from redalloc import RedAllocError, __version__, load
from redalloc.analyses.answer import Settings, answer
from redalloc.disk.streams import ArgumentParser, prepare_streams, write_line
from redalloc_gui import console, crash, storage
from redalloc_gui.menus import stored_choice
from redalloc_gui.system_libraries import advice_for_this_python
from redalloc_gui.theme import THEMES, theme
from redalloc_gui.window import MainWindow

_NO_DISPLAY = (
    "there is no display to open a window on. The command line needs none: try `redalloc solve FILE` "
    "(from a checkout, `python3 run.py solve FILE`), or add FILE --report OUT.pdf."
)


def main(arguments: Sequence[str] | None = None) -> int:
    unseen = console.Unseen()
    prepare_streams()
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        options = _options(arguments)
    except SystemExit:
        unseen.deliver(_application)
        raise
    if options.report is not None:
        # Elsewhere there is always a desktop, and only its own plug-in finds the fonts.
        application = _application(*(("-platform", "offscreen") if sys.platform == "linux" else ()))
        status = _report(options.file, options.report)
        unseen.deliver(lambda: application)
        _shut_down(application)
        return status
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        _say(_NO_DISPLAY)
        return 2
    unseen.discard()  # The window has its own ways to tell.
    crash.start_log()
    application = _application(*(_launch_names() if sys.platform == "darwin" else ()))
    window = open_window(options.file)
    sys.excepthook = crash.ErrorReporter(window, window.projects.autosave.save_now)
    if sys.platform == "darwin":
        application.installEventFilter(_FileOpener(window))
    return application.exec()


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = ArgumentParser(prog="redalloc-gui", description="Opens the RedAlloc window.")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a project or a table")
    parser.add_argument("--report", type=Path, metavar="OUT", help="solve FILE, write a .pdf or .html report and exit")
    parser.add_argument("--version", action="version", version=f"RedAlloc {__version__}")
    options = parser.parse_args(arguments)
    if options.report is not None and options.file is None:
        parser.error("--report needs a FILE to report on.")
    return options


def _say(message: str) -> None:
    write_line(f"redalloc-gui: {message}", to_errors=True)


def _launch_names() -> list[str]:
    """macOS sends each launch argument, even the script's name, as a file to open. Qt drops those that it was given.

    Options are left out, since Qt would take some for its own.
    """
    names = [each for each in (*sys.orig_argv, *sys.argv) if not each.startswith("-")]
    with contextlib.suppress(OSError):
        names += [os.path.abspath(each) for each in names]
    return names


def _application(*arguments: str) -> QApplication:
    with _explaining_a_failed_start(on_screen="offscreen" not in arguments):
        application = QApplication(["redalloc", *arguments])
    application.setApplicationName("RedAlloc")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("redalloc")
    return application


@contextlib.contextmanager
def _explaining_a_failed_start(on_screen: bool) -> Iterator[None]:
    """On Linux, Qt aborts if a library or the display is missing, and blames the same library whichever it is."""
    if sys.platform != "linux":
        yield
        return
    held: list[str] = []

    def hold(kind: QtMsgType, _: QMessageLogContext, message: str) -> None:
        if kind != QtMsgType.QtFatalMsg:
            held.append(message)
            return
        said = "".join(f"\n    {each}" for each in held)
        _say(advice_for_this_python(on_screen) or f"{_NO_DISPLAY} Qt said:{said}")
        os._exit(2)  # Qt aborts as soon as this returns.

    before = qInstallMessageHandler(hold)
    try:
        yield
    finally:
        qInstallMessageHandler(before)
    for message in held:
        qWarning(message)


def _shut_down(application: QApplication) -> None:
    """Fonts and figures go first, then the application. Python's own exit would take them in any order."""
    gc.collect()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    application.shutdown()


def open_window(path: Path | None) -> MainWindow:
    # The window must get its turn often while a search runs on another thread.
    sys.setswitchinterval(0.0005)
    theme.apply(stored_choice("theme", THEMES, "system"))
    window = MainWindow()
    window.show()
    if path is None and storage.last_project() is None:
        window.projects.start(None)
    else:  # A file may be slow to read, or need a dialog.
        QTimer.singleShot(0, window, partial(window.projects.start, path))
    return window


class _FileOpener(QObject):
    """macOS hands over a double-clicked file as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            # At launch this must wait its turn, or the last project would be opened over it.
            QTimer.singleShot(0, self, partial(self._window.projects.open, Path(event.file())))
        return isinstance(event, QFileOpenEvent)


def _report(source: Path, out: Path) -> int:
    """It needs no widget, style or palette: a report has its own colours."""
    from redalloc_gui.report.content import View, gather
    from redalloc_gui.report.writing import check_report_name, write_report

    try:
        check_report_name(out)
        found = answer(load(source, note=_say), Settings())
        write_report(gather(found, Settings(), View()), source.stem, out)
    except RedAllocError as error:
        _say(str(error))
        return 2
    except Exception as error:
        _say(f"unexpected {type(error).__name__}: {error}")
        return 1
    if not found.meets_goal:
        _say(found.result.message)
    return 0 if found.meets_goal else 3
