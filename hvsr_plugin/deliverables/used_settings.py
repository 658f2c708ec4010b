"""The settings that made a survey's stored results, which are not always those that it has now."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..analysis.settings import Settings
from ..options import Option, options_of, without_a_say
from ..signals.steps import decode_steps, format_steps
from ..survey.model import Site
from ..survey.storage.results import stored_inputs
from ..survey.storage.site_settings import stored_settings
from ..survey.storage.store import Survey


@dataclass(frozen=True)
class UsedSettings:
    """`common` made most results. `exceptions` has, by site, the values that differ from it.

    An `imported` site's curve was computed by another program, so none of these settings made it. `steps` has
    each site whose recordings were pre-processed, and how.
    """

    common: Settings | None = None
    exceptions: list[tuple[str, dict[str, Any]]] = field(default_factory=list)
    imported: list[str] = field(default_factory=list)
    versions: list[str] = field(default_factory=list)
    steps: list[tuple[str, str]] = field(default_factory=list)


def used_settings(survey: Survey, sites: Sequence[Site]) -> UsedSettings:
    rows = {row["site"]: row for row in survey.db.execute("SELECT site, settings, version FROM curves")}
    stored = [site for site in sites if site.id in rows]
    own = {site.id: inputs for site in stored if (inputs := stored_inputs(survey, site.id).get("recordings"))}
    imported = [site.name for site in stored if site.id not in own]
    if not own:
        return UsedSettings(imported=imported)
    texts = Counter(rows[site.id]["settings"] for site in stored if site.id in own)
    decoded = {text: stored_settings(survey, text) for text in texts}
    common = decoded[texts.most_common(1)[0][0]]
    changes = {
        text: {name: value for name, value in settings.to_dict().items() if value != getattr(common, name)}
        for text, settings in decoded.items()
    }
    exceptions = [(site.name, changes[rows[site.id]["settings"]]) for site in stored if site.id in own]
    versions = sorted({rows[site]["version"] for site in own})
    steps = [
        (site.name, format_steps(decode_steps(each["steps"])))
        for site in stored
        for each in own.get(site.id, ())
        if each["steps"]
    ]
    return UsedSettings(common, [each for each in exceptions if each[1]], imported, versions, [*dict.fromkeys(steps)])


def in_effect(settings: Settings) -> list[tuple[Option, str]]:
    """The options that had a say, given the others, each with its value."""
    options, values = options_of(Settings), settings.in_force()
    idle = without_a_say(options, values)
    if settings.select_on not in ("filtered", "common"):  # The filter then only serves to look at the traces.
        idle |= {"filter_type", "filter_low", "filter_high", "filter_order"}
    return [(each, shown_value(each, values[each.name])) for each in options if each.name not in idle]


def shown_value(option: Option, value: Any) -> str:
    """A value for someone else to read: a file goes by its name, not by its place on this computer."""
    if value is None or value == "":
        return "not set"
    return Path(value).name if option.kind is Path else option.shown(value)
