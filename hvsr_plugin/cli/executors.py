"""Where a command's sites are worked on: this machine's cores, or a Dask cluster."""

from __future__ import annotations

import argparse
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from ..errors import HvsrError, SettingsError
from ..survey.parallel import default_workers

_CONNECT_SECONDS = 10


def add_executor_options(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=int, metavar="N", help="Sites to work on at once. Default: one a core, up to 8.")
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="Use this Dask scheduler. Its workers must see the same paths."
    )


@contextmanager
def executor_for(arguments: argparse.Namespace) -> Iterator[Executor]:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise SettingsError(f"--jobs cannot be {arguments.jobs}. Give 1 or more.")
    jobs = arguments.jobs or default_workers()
    if arguments.scheduler:
        with _cluster(arguments.scheduler) as executor:
            yield executor
    else:
        # Forked workers start with the engine loaded. Elsewhere each would import it anew, and threads win.
        forks = jobs > 1 and sys.platform == "linux" and arguments.owns_process
        with _forked(jobs) if forks else ThreadPoolExecutor(jobs) as executor:
            yield executor


def _forked(jobs: int) -> Executor:
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    class Pool(ProcessPoolExecutor):
        def submit(self, *work: Any, **named: Any) -> Any:
            """Ctrl+C waits for this: while the workers start, it would be lost, or leave them running for ever."""
            pressed: list[int] = []
            usual = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
            try:
                return super().submit(*work, **named)
            finally:
                signal.signal(signal.SIGINT, usual)
                if pressed:
                    signal.raise_signal(signal.SIGINT)

    return Pool(jobs, multiprocessing.get_context("fork"), initializer=_follow_parent)


def _follow_parent() -> None:
    """Leave Ctrl+C to the parent, and end with it if it is killed."""
    import multiprocessing

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise HvsrError("--scheduler needs Dask. Install this package with its 'cluster' extra.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise HvsrError(f"No Dask scheduler answers at {address}. Check the address, and that it runs.") from error
    with client:
        if not client.nthreads():
            raise HvsrError(f"The Dask scheduler at {address} has no workers. Start some, and run again.")
        yield client.get_executor(pure=False)
