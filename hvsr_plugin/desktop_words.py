"""The engine's messages as the desktop words them: a setting goes by its label there, not by its name or flag."""

from __future__ import annotations

import re
from collections.abc import Iterator

from .choice_labels import choice_label
from .options import Options, options_of

# What a job takes beside its settings.
_OTHER_LABELS = {
    "crs": "CRS",
    "stations": "Station table",
    "other": "Second recording",
    "response": "Response file",
    "preset": "Preset",
    "again": "Make the survey's zones again, as before",
}
_INSTRUCTION = re.compile(r"\b(?P<set>[Ss]et) (?P<name>[a-z]+)\b(?: to '(?P<value>[\w-]+)')?")
_FLAG = r"--(?P<off>no-)?(?P<flag>[a-z][a-z0-9-]*)"
_MENTION = re.compile(
    rf"(?P<before>'[^']+' |\b\w+ )?\({_FLAG}(?: (?P<value>[\w-]+))?\)"  # sample_rate (--sample-rate)
    r"|(?<=\s)--(?P<bare>[a-z][a-z0-9-]*)"  # --channels 1,2,3
    r"|(?<![^\s(])(?P<name>[a-z][a-z0-9]*(?:_[a-z0-9]+)+)(?=[,.:)]*(?:\s|$))"  # f_min, but not within a path
)


def in_desktop_words(text: str, own: dict[str, str] | None = None) -> str:
    """`own` has the labels, by name, of the dialog that the user is in. They come before other settings'.

    >>> in_desktop_words("Raise max_lag, or set sample_rate (--sample-rate).", {"max_lag": "Lag", "sample_rate": "Hz"})
    "Raise 'Lag', or set 'Hz'."
    """
    labels = {**_OTHER_LABELS, **dict(_declared(Options)), **(own or {})}

    def worded(found: re.Match[str]) -> str:
        name = (found["flag"] or found["bare"] or found["name"]).replace("-", "_")
        if name not in labels:
            return found[0]
        label, before = f"'{labels[name]}'", found["before"] or ""
        if not found["flag"]:
            return label
        if before.strip() in (name, label):
            return label
        if found["value"] and before.strip() == f"'{found['value']}'":
            return before.strip()
        value = ": no" if found["off"] else f": {found['value']}" if found["value"] else ""
        return f"{before}({label}{value})"

    def instruction(found: re.Match[str]) -> str:
        name, value = found["name"], found["value"]
        if name not in labels:
            return found[0]
        return f"{found['set']} '{labels[name]}'" + (f" to '{choice_label(name, value)}'" if value else "")

    # A refusal gives both: "Window length (window_length) cannot be 0."
    for name, label in labels.items():
        text = text.replace(f"{label} ({name})", label)
    return _MENTION.sub(worded, _INSTRUCTION.sub(instruction, text))


def _declared(settings: type) -> Iterator[tuple[str, str]]:
    """Of two settings of one name, that of the H/V computation comes last."""
    for each in sorted(settings.__subclasses__(), key=lambda each: ".analysis." in each.__module__):
        yield from _declared(each)
        yield from ((option.name, option.label) for option in options_of(each))
