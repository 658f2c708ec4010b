"""Write docs/reference.md from the algorithms, commands, settings and API themselves."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence

from link_package import CHECKOUT
from public_interface import algorithms, commands

import hvsr_microzonation
from hvsr_microzonation.hvsr_plugin.analysis.settings import Settings
from hvsr_microzonation.hvsr_plugin.findings.catalogue import GROUPS
from hvsr_microzonation.hvsr_plugin.options import Option, options_of
from hvsr_microzonation.hvsr_plugin.survey.loading.settings import LoadSettings
from hvsr_microzonation.hvsr_plugin.survey.storage.schema import SITE_ALIASES

REFERENCE = CHECKOUT / "docs" / "reference.md"
_SHARED = {"processing": Settings, "loading": LoadSettings}


def reference() -> str:
    sections = (_settings(), _algorithms(), _commands(), _api(), _fields(), _findings())
    opening = "# Reference\n\nGenerated from the code by `make docs`."
    return "\n\n".join([opening, *(part for section in sections for part in section)]) + "\n"


def _table(names: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [names, ["---"] * len(names), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _allowed(option: Option) -> str:
    limits = {">": option.above, "≥": option.low, "≤": option.high}
    return ", ".join([*option.choices, *(f"{sign} {limit:g}" for sign, limit in limits.items() if limit is not None)])


def _settings() -> Iterator[str]:
    yield "## Settings"
    yield (
        "The setting `window_length` is `--window-length` on the command line, and `WINDOW_LENGTH` in Processing. "
        "Choices go by name. A yes-or-no setting is `--reject` or `--no-reject`, and `REJECT=yes` or `REJECT=no`."
    )
    for title, settings in _SHARED.items():
        yield f"### {title.capitalize()} settings"
        rows = [(f"`{o.name}`", o.shown(o.default), _allowed(o), f"{o.label}. {o.help}") for o in options_of(settings)]
        yield _table(["Name", "Default", "Allowed", "Meaning"], rows)


def _algorithms() -> Iterator[str]:
    yield "## Algorithms"
    for algorithm in algorithms():
        yield f"### {algorithm.displayName()}: `{algorithm.id()}`"
        yield from algorithm.help_paragraphs()
        parameters = {each.name(): each.description() for each in algorithm.parameterDefinitions()}
        shared = []
        for title, settings in _SHARED.items():
            names = {each.name.upper() for each in options_of(settings)}
            if names <= parameters.keys():
                parameters = {name: text for name, text in parameters.items() if name not in names}
                shared.append(f"the [{title} settings](#{title}-settings)")
        listed = "; ".join([*(f"`{name}` {text}" for name, text in parameters.items()), *shared])
        outputs = ", ".join(f"`{each.name()}`" for each in algorithm.outputDefinitions())
        yield f"Parameters: {listed}. Outputs: {outputs}."


def _commands() -> Iterator[str]:
    yield "## Commands"
    yield (
        "`hvsr COMMAND --help` gives each one's options. Results go to standard output; progress and warnings go to "
        "standard error. The exit status is 0 when done, 1 if some or all input could not be processed, and 2 for "
        "wrong usage."
    )
    rows = []
    for name, parser in commands().items():
        positional = [str(each.metavar or each.dest.upper()) for each in parser._actions if not each.option_strings]
        rows.append((f"`{' '.join(['hvsr', name, *positional])}`", (parser.description or "").partition("\n")[0]))
    yield _table(["Command", "What it does"], rows)


def _api() -> Iterator[str]:
    yield "## Python API"
    yield "These names of `hvsr_microzonation` are public; `help()` gives their arguments. Its submodules are not."
    summaries = {name: inspect.getdoc(getattr(hvsr_microzonation, name)) or "" for name in hvsr_microzonation.__all__}
    yield _table(["Name", "What it is"], [(f"`{name}`", text.partition("\n")[0]) for name, text in summaries.items()])


def _findings() -> Iterator[str]:
    yield "## Findings"
    yield "Each code that can stand in `flags` or `findings`, under what to do about it."
    for group in GROUPS:
        yield f"**{'Sets `review`. ' * group.review}{group.remedy}**"
        said = {code: re.sub(r"\{(\w+)[^}]*\}", r"*\1*", text) for code, text in group.sentences.items()}
        yield _table(["Code", "Says"], [(f"`{code}`", text.replace(" | ", " ")) for code, text in said.items()])


def _fields() -> Iterator[str]:
    yield "## Fields of `sites`"
    yield _table(["Field", "Holds"], [(f"`{name}`", alias) for name, alias in SITE_ALIASES.items()])


if __name__ == "__main__":
    REFERENCE.write_text(reference(), encoding="utf-8")
