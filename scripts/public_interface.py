"""Every name that users' programs can depend on. Run this to add new ones to the pinned list; it removes none."""

from __future__ import annotations

import argparse
import dataclasses
import inspect
from collections.abc import Iterator
from typing import Any

from headless_qgis import start_qgis
from link_package import CHECKOUT

import hvsr_microzonation
from hvsr_microzonation.hvsr_plugin.cli.main import build_parser
from hvsr_microzonation.hvsr_plugin.findings.catalogue import SENTENCES

PINNED = CHECKOUT / "tests" / "public_interface.txt"


def algorithms() -> list[Any]:
    found = start_qgis()[0].processingRegistry().providerById("hvsr").algorithms()
    return sorted(found, key=lambda algorithm: (algorithm.group(), algorithm.displayName()))


def commands(parser: argparse.ArgumentParser | None = None, prefix: str = "") -> dict[str, argparse.ArgumentParser]:
    found = {}
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                found.update(commands(command, f"{prefix}{name} ") or {prefix + name: command})
    return found


def public_interface() -> dict[str, set[str]]:
    """For each algorithm, command and API name, the words that a program may use with it."""
    interface = {algorithm.id(): set(_of_algorithm(algorithm)) for algorithm in algorithms()}
    interface.update({f"hvsr {name}": set(_of_command(parser)) for name, parser in commands().items()})
    interface.update({name: set(_of_api(getattr(hvsr_microzonation, name))) for name in hvsr_microzonation.__all__})
    return {**interface, "finding codes": set(SENTENCES)}


def pinned_interface() -> dict[str, set[str]]:
    pinned: dict[str, set[str]] = {}
    for name, _, words in (line.partition(" = ") for line in PINNED.read_text(encoding="utf-8").splitlines()):
        pinned.setdefault(name.strip(" ="), set()).update(words.split())
    return pinned


def _of_algorithm(algorithm: Any) -> Iterator[str]:
    for parameter in algorithm.parameterDefinitions():
        yield f"{parameter.name()}:{parameter.type()}"
        for index, choice in enumerate(parameter.options() if parameter.type() == "enum" else []):
            yield f"{parameter.name()}={choice if parameter.usesStaticStrings() else index}"
    yield from (f">{output.name()}" for output in algorithm.outputDefinitions())


def _of_command(parser: argparse.ArgumentParser) -> Iterator[str]:
    positional = [action for action in parser._actions if not action.option_strings]
    yield from (f"{index}:{action.metavar or action.dest}" for index, action in enumerate(positional))
    yield from (flag for action in parser._actions for flag in action.option_strings if flag not in ("-h", "--help"))


def _of_api(value: Any) -> Iterator[str]:
    if inspect.isclass(value):
        yield from (field.name for field in (dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()))
        yield from (name for name in vars(value) if not name.startswith("_"))
    else:
        for index, each in enumerate(inspect.signature(value).parameters.values()):
            yield each.name if each.kind is each.KEYWORD_ONLY else f"{index}:{each.name}"


if __name__ == "__main__":
    # What is new gets a line of its own, so no line ever changes and a lost one shows in any diff.
    known, listing = pinned_interface(), PINNED.read_text(encoding="utf-8").splitlines()
    for public_name, public_words in public_interface().items():
        if (added := public_words - known.get(public_name, set())) or public_name not in known:
            listing.append(f"{public_name} = {' '.join(sorted(added))}".strip())
    listing.sort(key=lambda line: line.partition(" =")[0])
    PINNED.write_text("\n".join(listing) + "\n", encoding="utf-8")
