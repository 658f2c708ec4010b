"""Parses the command line, runs one command, and turns its errors into messages and an exit status."""

from __future__ import annotations

import argparse
import glob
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
# The help's sections, by the `ORDER` at which each begins.
_SECTIONS = {0: "a survey", 22: "microzonation", 30: "single files, and other programs'", 90: "signal toolbox"}
_MAIN_JOB = "survey"


def build_parser(wanted: str = "") -> argparse.ArgumentParser:
    """With every command, or only as far as the one `wanted`, which then starts sooner. The main job comes first."""
    parser = argparse.ArgumentParser(
        prog="hvsr",
        description="H/V spectral ratios of ambient noise, from recordings to a microzonation map.",
        usage="hvsr [-h] [--version] COMMAND ...",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"hvsr {VERSION}")
    subparsers = parser.add_subparsers(prog="hvsr", metavar="COMMAND", required=True, help=argparse.SUPPRESS)
    topics = []
    for name in sorted((found.name for found in pkgutil.iter_modules(commands.__path__)), key=_MAIN_JOB.__ne__):
        topic, known = importlib.import_module(f".{name}", commands.__name__), len(subparsers.choices)
        topic.register(subparsers)
        if wanted in subparsers.choices:
            return parser
        topics.append((topic.ORDER, list(subparsers.choices)[known:]))
    sections: dict[str, list[str]] = {title: [] for title in _SECTIONS.values()}
    for order, names in sorted(topics, key=lambda each: each[0]):
        title = _SECTIONS[max(start for start in _SECTIONS if start <= order)]
        for name in names:
            subparsers.choices[name] = subparsers.choices.pop(name)  # They are listed in this order elsewhere too.
            sections[title].append(_summary(name, subparsers.choices[name]))
    listing = ("\n".join([f"{title}:", *lines]) for title, lines in sections.items())
    parser.epilog = "\n\n".join([*listing, "Start with 'hvsr run survey.gpkg FOLDER', or try 'hvsr demo DIR'."])
    return parser


def _summary(name: str, command: argparse.ArgumentParser) -> str:
    first_sentence = (command.description or "").splitlines()[0].partition(". ")[0]
    return f"  {name:20}{first_sentence.rstrip('.')}"


def _expanded(word: str) -> list[str]:
    """The shells of Windows leave * and ? to the program. Brackets are part of a name there."""
    if sys.platform != "win32" or word.startswith("-") or not {"*", "?"} & set(word):
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        # Sites run side by side, so a pool of threads inside each would only contend.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows gives a pipe the system's code page, which lacks most of the world's letters.
            piped = not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if piped else None, errors="replace")
    words = [each for word in (sys.argv[1:] if argv is None else argv) for each in _expanded(word)]
    arguments = build_parser(words[0] if words else "").parse_args(words, argparse.Namespace(owns_process=argv is None))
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
