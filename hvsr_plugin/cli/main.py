"""Parses the command line, runs one command, and turns its errors into messages and an exit status."""

from __future__ import annotations

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence

from ..errors import HvsrError, SettingsError
from ..feedback import ProgressBar
from ..packages import explain_missing_packages
from ..version import VERSION
from . import commands

DONE, SOME_FAILED, WRONG_USAGE, INTERRUPTED = 0, 1, 2, 130


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hvsr",
        description="H/V spectral ratios of ambient noise, from recordings to a microzonation map.",
        epilog="Start with 'hvsr run survey.gpkg FOLDER', or try 'hvsr demo DIR'.",
    )
    parser.add_argument("--version", action="version", version=f"hvsr {VERSION}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    topics = [importlib.import_module(f".{name}", commands.__name__) for name in names]
    for topic in sorted(topics, key=lambda topic: topic.ORDER):
        topic.register(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # Sites run side by side, so a pool of threads inside each would only contend.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    arguments = build_parser().parse_args(argv, argparse.Namespace(owns_process=argv is None))
    feedback = ProgressBar()
    try:
        with explain_missing_packages():
            failures = arguments.command(arguments, feedback)
        sys.stdout.flush()
    except HvsrError as error:
        feedback.error(str(error))
        return WRONG_USAGE if isinstance(error, SettingsError) else SOME_FAILED
    except KeyboardInterrupt:
        feedback.info("Stopped. What was finished is kept; run again to complete it.")
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
    return SOME_FAILED if failures else DONE
