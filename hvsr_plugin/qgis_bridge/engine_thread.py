"""Running the engine on a plain Python thread.

pyproj 3.7 crashes the process when it is called from a second Qt worker thread, and is safe on Python's own.
"""

from __future__ import annotations

import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from ..feedback import Feedback
from ..packages import explain_missing_packages

_Outcome = TypeVar("_Outcome")
_POLL_SECONDS = 0.05


def on_engine_thread(job: Callable[[Feedback], _Outcome], feedback: Feedback) -> _Outcome:
    """Run `job` and wait for it. `feedback` is called on the waiting thread only."""
    relay = _Relay(feedback)
    with explain_missing_packages(), ThreadPoolExecutor(1, "hvsr-engine") as thread:
        future = thread.submit(job, relay)
        while not wait([future], _POLL_SECONDS).done:
            relay.deliver()
        relay.deliver()
        return future.result()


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
