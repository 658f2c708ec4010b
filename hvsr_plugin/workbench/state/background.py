"""Short work off the main thread, in the order in which it was asked for."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal, pyqtSlot


class Background(QObject):
    """Runs work on one plain thread, and hands each finished future to its `then` on the main one."""

    _finished = pyqtSignal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, "hvsr-workbench")
        self._waiting: deque[tuple[Future[Any], Callable[[Future[Any]], None]]] = deque()
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def submit(self, work: Callable[[], Any], then: Callable[[Future[Any]], None]) -> Future[Any]:
        future = self._thread.submit(work)
        self._waiting.append((future, then))
        future.add_done_callback(lambda _: self._finished.emit())
        return future

    def settle(self) -> None:
        """Wait for all the work, and deliver it."""
        while self._waiting:
            # `wait` would never return for a future that was cancelled behind the last one to run.
            wait([future for future, _ in self._waiting if not future.cancelled()])
            self._deliver()

    def stop(self) -> None:
        self._waiting.clear()
        self._thread.shutdown(cancel_futures=True)

    @pyqtSlot()
    def _deliver(self) -> None:
        while self._waiting and self._waiting[0][0].done():
            future, then = self._waiting.popleft()
            if not future.cancelled():
                then(future)
