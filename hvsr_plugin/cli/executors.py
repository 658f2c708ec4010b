"""Where a command's sites are worked on."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from ..errors import SettingsError
from ..survey.parallel import default_workers


def add_executor_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="Sites to work on at once. Default: one a core.")


@contextmanager
def executor_for(arguments: argparse.Namespace) -> Iterator[Executor]:
    if arguments.jobs is not None and arguments.jobs < 1:
        raise SettingsError(f"--jobs cannot be {arguments.jobs}. Give 1 or more.")
    with ThreadPoolExecutor(arguments.jobs or default_workers()) as executor:
        yield executor
