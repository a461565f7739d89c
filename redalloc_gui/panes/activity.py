"""The status bar's word on what is running."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from redalloc_gui.running.worker import Worker
from redalloc_gui.widgets.labels import label, row_of

_QUIET_MS = 250  # Work that is over sooner would only flicker.


class Activity(QWidget):
    busy_changed = Signal(bool)

    def __init__(self) -> None:
        super().__init__()
        self.workers: dict[Worker, str] = {}
        self.label, self._bar = label(muted=True), QProgressBar(minimum=0, maximum=0)
        self._bar.setFixedSize(110, 12)
        self._bar.setAccessibleName("Working")
        self._bar.hide()
        self.setLayout(row_of(None, self.label, self._bar))
        self._delay = QTimer(self, singleShot=True, interval=_QUIET_MS)
        self._delay.timeout.connect(self._show)

    def watch(self, worker: Worker, doing: str) -> None:
        self.workers[worker] = doing
        worker.busy_changed.connect(self._follow)

    @property
    def busy(self) -> bool:
        return any(worker.busy for worker in self.workers)

    def _follow(self) -> None:
        if not self.busy or self._bar.isVisible():
            self._delay.stop()
            self._show()
        elif not self._delay.isActive():
            self._delay.start()

    def _show(self) -> None:
        self.label.setText(next((f"{doing}…" for worker, doing in self.workers.items() if worker.busy), ""))
        self._bar.setVisible(self.busy)
        self.busy_changed.emit(self.busy)
