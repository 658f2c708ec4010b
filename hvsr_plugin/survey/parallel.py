"""Running many tasks on an executor, a few at a time, so that memory stays flat and cancelling is prompt."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from contextlib import nullcontext
from itertools import islice
from typing import TypeVar

from ..errors import HvsrError
from ..feedback import Feedback, stop_if_cancelled

_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")
_POLL_SECONDS = 0.1
_MOST_DEFAULT_WORKERS = 8


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_DEFAULT_WORKERS)


def in_parallel(
    work: Callable[[_Task], _Outcome], tasks: Iterable[_Task], executor: Executor | None, feedback: Feedback
) -> Generator[tuple[_Task, Future[_Outcome]], None, None]:
    """Each task with its finished future, as they finish. Without an executor, threads do the work."""
    waiting = iter(tasks)
    running: dict[Future[_Outcome], _Task] = {}
    with nullcontext(executor) if executor else ThreadPoolExecutor(default_workers(), "hvsr") as pool:
        ahead = 3 * getattr(pool, "_max_workers", 32)
        try:
            while True:
                stop_if_cancelled(feedback)
                running.update({pool.submit(work, task): task for task in islice(waiting, ahead - len(running))})
                if not running:
                    return
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    if future.cancelled() or isinstance(future.exception(), BrokenExecutor):
                        raise BrokenExecutor
                    yield running.pop(future), future
        except BrokenExecutor:
            raise HvsrError(
                "The workers stopped, perhaps for lack of memory. What was finished is kept; run again to "
                "complete it, with fewer jobs at once."
            ) from None
        finally:
            for future in running:
                future.cancel()
