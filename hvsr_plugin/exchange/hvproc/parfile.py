"""HVPROC's parameter files."""

from __future__ import annotations

import difflib
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ...analysis.settings import NOT_AUTO, Settings
from ...errors import HvsrError, SettingsError
from ...options import Options, option, options_of
from ...text.decoding import read_lines
from ...text.numbers import parse_number

_PROCESSING, _OURS = "processing", "hvsr-microzonation"
_MARKER = re.compile(r"##+(section|end)(.*)")
_SHORTEST_WRAPPED = 40
_ASSIGNMENT = re.compile(r"([^:=]+)[:=](.*)")


class Outputs(Options):
    """What HVPROC writes."""

    single_component: bool = option(True, "Single components", "Add N/Z and E/Z to the outfile.")
    single_win_out: bool = option(False, "Single windows", "Write a file for each window.")
    average_spectra_out: bool = option(False, "Average spectra", "Write the _sp file.")


class _Form(NamedTuple):
    """One way to write an option's value. A word in braces is a number, and names the setting that takes it."""

    pattern: str
    values: Mapping[str, Any]

    @property
    def words(self) -> list[str]:
        return self.pattern.split(":")


def _forms(setting: str, choices: Mapping[str, Any]) -> list[_Form]:
    return [_Form(pattern, {setting: value}) for pattern, value in choices.items()]


def _switch(setting: str) -> list[_Form]:
    return _forms(setting, {"yes": True, "no": False})


# Of the forms that mean the same, the first is written.
_OPTIONS = {
    "freq_spacing": _forms(
        "spacing",
        {
            "fft": "fft",
            "fft_red:{f_min}:{f_max}": "fft_red",
            "linear:{f_min}:{f_max}:{n_frequencies}": "linear",
            "log:{f_min}:{f_max}:{n_frequencies}": "log",
        },
    ),
    "offset_rem": _forms(
        "offset",
        {
            "no": "none",
            "r_mean:all": "record",
            "r_mean": "record",
            "r_mean:win": "window",
            "high-pass:{offset_low}": "high-pass",
            "band-pass:{offset_low}:{offset_high}": "band-pass",
        },
    ),
    "taper": _forms("taper", {"boxcar": "boxcar", "cos:{taper_percent}": "cosine"}),
    "instrument_resp": _switch("instrument_correction"),
    "smooth": _forms(
        "smoothing",
        {
            "none": "none",
            "linear:{smoothing_width}:box": "linear-box",
            "linear:{smoothing_width}:tri": "linear-triangle",
            "log:{smoothing_percent}:box": "log-box",
            "log:{smoothing_percent}:tri": "log-triangle",
            "konno-ohmachi:{bandwidth}": "konno-ohmachi",
        },
    ),
    "merge_type": _forms("merge", {name: name for name in ("arithmetic", "geometric", "quadratic", "complex")}),
    "average_type": _forms("average", {"linear": "linear", "log": "log"}),
    **{each.name: _switch(each.name) for each in options_of(Outputs)},
}
_DECLARED = {each.name: each for each in (*options_of(Settings), *options_of(Outputs))}
_DEFAULT_LINES = (
    "freq_spacing:fft", "offset_rem:r_mean:all", "taper:cos:5", "instrument_resp:no", "smooth:konno-ohmachi:40",
    "merge_type:quadratic", "average_type:log",
)  # fmt: skip


@dataclass(frozen=True)
class ParameterFile:
    """`values` are the settings that the file sets, and no others."""

    values: Mapping[str, Any] = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)

    def over_hvproc_defaults(self) -> dict[str, Any]:
        """The values, with HVPROC's own wherever the file is silent."""
        defaults = {name: value for line in _DEFAULT_LINES for name, value in _option(line).items()}
        return {**NOT_AUTO, **defaults, "merge_order": "after-smoothing", **self.values}


def chosen_settings(preset: str | None, parfile: Path | None, values: Mapping[str, Any]) -> dict[str, Any]:
    """What a front's inputs change: a preset resets all, a parameter file goes over it, single values over both.

    With no preset, a parameter file also stands for HVPROC's way wherever it is silent and `auto` would choose.
    """
    changes = {**(read_parfile(parfile).values if parfile else {}), **values}
    if preset:
        return Settings.preset(preset).changed(changes).to_dict()
    return {**NOT_AUTO, **changes} if parfile else changes


def read_parfile(path: Path) -> ParameterFile:
    """The processing section, over ours. A file with no sections is all options."""
    try:
        lines = [line.strip().strip('"') for line in read_lines(path)]
    except HvsrError as error:
        raise SettingsError(str(error)) from error
    markers = [_MARKER.fullmatch(_squeezed(line).rstrip("#")) for line in lines]
    has_sections = any(marker and marker[1] == "section" for marker in markers)
    section, may_wrap = "" if has_sections else _PROCESSING, False
    found: dict[str, dict[str, Any]] = {_PROCESSING: {}, _OURS: {}}
    for number, (line, marker) in enumerate(zip(lines, markers), 1):
        if marker:
            section = marker[2] if marker[1] == "section" else ""
        elif line and not line.startswith("#") and section in found and not (may_wrap and _is_prose(line)):
            try:
                found[section].update(_option(line) if section == _PROCESSING else _own_setting(line, path.parent))
            except SettingsError as error:
                raise SettingsError(f"{path.name}, line {number}: {error}") from None
        may_wrap = len(line) >= _SHORTEST_WRAPPED and (line.startswith("#") or (may_wrap and _is_prose(line)))
    if has_sections and not any(marker and marker[2] in found for marker in markers):
        raise SettingsError(f"{path.name} has no line '### section processing'. Put one above its options.")
    values = {**found[_OURS], **found[_PROCESSING]}
    outputs = {each.name: values.pop(each.name) for each in options_of(Outputs) if each.name in values}
    return ParameterFile(values, Outputs(**outputs))


def parfile_lines(settings: Settings, folder: Path, outputs: Outputs | None = None) -> list[str]:
    """A parameter file to be kept in `folder`. What HVPROC has no word for goes in a section that it ignores."""
    values = {**settings.to_dict(), **(outputs or Outputs()).to_dict()}
    rest, lines = settings.to_dict(), []
    for key, forms in _OPTIONS.items():
        form = next((each for each in forms if each.values.items() <= values.items()), None)
        if form is None:
            (name,) = forms[0].values
            lines.append(f"# HVPROC has no {key} '{values[name]}', and will use its default.")
        else:
            lines.append(f"{key}:{form.pattern.format(**{name: _shown(value) for name, value in values.items()})}")
            rest = {name: value for name, value in rest.items() if name not in (*form.values, *_blanks(form))}
    for name, value in rest.items():
        if value and _DECLARED[name].kind is Path:
            with suppress(ValueError):  # Another drive, on Windows.
                rest[name] = Path(os.path.relpath(value, folder)).as_posix()
    ours = [f"{name} = {_shown(value)}" for name, value in rest.items()]
    return [
        f"### section {_PROCESSING}",
        *lines,
        f"### end {_PROCESSING}",
        "",
        f"### section {_OURS}",
        *ours,
        f"### end {_OURS}",
    ]


def _option(line: str) -> dict[str, Any]:
    key, *words = re.split("[:=]", _squeezed(re.split("[#!]", line)[0]).rstrip(":;,"))
    known = next((each for each in _OPTIONS if _same(each, key)), None)
    if known is None:
        raise SettingsError(f"{line[:40]!r} is not an option. Write option:value, with one of {', '.join(_OPTIONS)}.")
    for form in _OPTIONS[known]:
        pairs = list(zip(form.words, words))
        if len(words) == len(form.words) and all(own[0] == "{" or _same(own, word) for own, word in pairs):
            values = {own[1:-1]: _number(own[1:-1], word) for own, word in pairs if own[0] == "{"}
            if values:
                Settings(**form.values, **values)  # Refuses limits that are the wrong way round.
            return {**form.values, **values}
    choices = ", ".join(form.pattern.replace("{", "<").replace("}", ">") for form in _OPTIONS[known])
    raise SettingsError(f"{known} cannot be {':'.join(words)[:60]!r}. Give one of {choices}.")


def _own_setting(line: str, folder: Path) -> dict[str, Any]:
    found = _ASSIGNMENT.fullmatch(line)
    name, text = (found[1].strip().lower(), found[2].strip()) if found else (line[:40], "")
    if name not in _DECLARED:
        close = difflib.get_close_matches(name, _DECLARED) or _DECLARED
        raise SettingsError(f"{name!r} is not a setting. Did you mean {', '.join(close)}?")
    declared = _DECLARED[name]
    if declared.kind is Path and text.lower() not in ("", "none"):
        return {name: os.path.normpath(declared.checked(folder / text))}
    text = text.partition("#")[0].strip()
    return {name: _number(name, text) if declared.kind in (int, float) else declared.checked(text)}


def _number(setting: str, text: str) -> Any:
    try:
        number: float | str = parse_number(text)
    except ValueError:
        number = text
    return _DECLARED[setting].checked(number)


def _is_prose(line: str) -> bool:
    """Whether a line can be the rest of a comment that a word processor wrapped, and not a mistyped option."""
    first = re.match(r"[\w-]*", line.lower())
    return not _ASSIGNMENT.match(line) and not difflib.get_close_matches(
        first[0] if first else "", _OPTIONS, cutoff=0.85
    )


def _blanks(form: _Form) -> list[str]:
    return [word[1:-1] for word in form.words if word[0] == "{"]


def _squeezed(text: str) -> str:
    return "".join(text.lower().split())


def _same(own: str, typed: str) -> bool:
    return re.sub("[-_]", "", own) == re.sub("[-_–'\"]", "", typed)


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
