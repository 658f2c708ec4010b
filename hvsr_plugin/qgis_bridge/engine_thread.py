"""Running the engine on a plain Python thread, and its errands on the main one.

pyproj 3.7 crashes the process when it is called from a second Qt worker thread, and is safe on Python's own.
"""

from __future__ import annotations

import queue
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache, partial
from typing import Any, TypeVar

from qgis.PyQt.QtCore import QCoreApplication, QObject, QThread, pyqtSignal, pyqtSlot

from ..errors import HvsrError
from ..feedback import Feedback
from ..packages import explain_missing_packages

_Outcome = TypeVar("_Outcome")
_POLL_SECONDS, _PATIENCE_SECONDS = 0.05, 120
_ERRANDS: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()


def on_engine_thread(job: Callable[[Feedback], _Outcome], feedback: Feedback) -> _Outcome:
    """Run `job` and wait for it. `feedback` is called on the waiting thread only."""
    relay = _Relay(feedback)
    with explain_missing_packages(), ThreadPoolExecutor(1, "hvsr-engine") as thread:
        future = thread.submit(job, relay)
        while not wait([future], _POLL_SECONDS).done:
            relay.deliver()
            if QThread.currentThread() == QCoreApplication.instance().thread():  # Its events wait for this job.
                _run_errands()
        relay.deliver()
        return future.result()


def on_main_thread(work: Callable[[], _Outcome]) -> _Outcome:
    """Have the main thread do what only it may, such as to touch a layer, and wait for that."""
    if QThread.currentThread() == QCoreApplication.instance().thread():
        return work()
    future: Future[_Outcome] = Future()
    _ERRANDS.put((work, future))
    _messenger().asked.emit()
    # When the plugin is unloaded, the main thread waits for its jobs.
    if not wait([future], _PATIENCE_SECONDS).done and future.cancel():
        raise HvsrError("QGIS was too busy to help with this job. Run it again.")
    return future.result()


def _run_errands() -> None:
    while not _ERRANDS.empty():
        work, future = _ERRANDS.get()
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)


class _Messenger(QObject):
    asked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QCoreApplication.instance().thread())
        self.asked.connect(self._run)

    @pyqtSlot()
    def _run(self) -> None:
        _run_errands()


_messenger = cache(_Messenger)


class _Relay(Feedback):
    def __init__(self, target: Feedback) -> None:
        self._target = target
        self._calls: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._cancelled = target.cancelled()

    def deliver(self) -> None:
        while not self._calls.empty():
            self._calls.get()()
        self._cancelled = self._target.cancelled()

    def progress(self, done: int, total: int, stage: str) -> None:
        self._calls.put(partial(self._target.progress, done, total, stage))

    def info(self, text: str) -> None:
        self._calls.put(partial(self._target.info, text))

    def warning(self, text: str) -> None:
        self._calls.put(partial(self._target.warning, text))

    def error(self, text: str) -> None:
        self._calls.put(partial(self._target.error, text))

    def cancelled(self) -> bool:
        return self._cancelled
