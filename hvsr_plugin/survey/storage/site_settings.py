"""The settings that a survey keeps: its own, what single sites change of them, and manual picks."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Union

from ...analysis.settings import AS_J_SESAME, Settings
from ...errors import SettingsError
from ...options import options_of
from .store import Survey

# All the settings, or only those to change. None changes nothing.
SettingsChange = Union[Settings, Mapping[str, Any], None]

_FILE_SETTINGS = [each.name for each in options_of(Settings) if each.kind is Path]


def survey_settings(survey: Survey) -> Settings:
    return stored_settings(survey, survey.fact("settings"))


def stored_settings(survey: Survey, text: str | None) -> Settings:
    """What a survey does not state is as J-SESAME has it, so that one from before `auto` keeps its curves."""
    return Settings(**{**AS_J_SESAME, **decode_settings(survey, text)})


def settings_of(survey: Survey, site: int, common: Settings | None = None) -> Settings:
    """A site's settings. `common` saves reading the survey's again."""
    return _overlaid(common or survey_settings(survey), own_settings(survey, site))


def own_settings(survey: Survey, site: int) -> dict[str, Any]:
    """What a site changes of the survey's settings."""
    row = survey.db.execute("SELECT settings FROM hvsr_site_settings WHERE site = ?", (site,)).fetchone()
    return decode_settings(survey, row[0] if row else None)


def change_settings(survey: Survey, change: SettingsChange, sites: Sequence[int] | None = None) -> None:
    """Change the settings of the whole survey, or of some sites only, and mark the results that this outdates.

    A value given for the whole survey replaces the sites' own, except that an unset one leaves them.
    """
    values = change.to_dict() if isinstance(change, Settings) else dict(change or {})
    if not values:
        return
    common = survey_settings(survey)
    given = common.with_consequences(values)
    new_common = common if sites is not None else common.changed(values)
    with survey.transaction():
        if sites is None:
            survey.set_fact("settings", encode_settings(survey, new_common.to_dict()))
        for site in sites if sites is not None else [each.id for each in survey.sites()]:
            own = own_settings(survey, site)
            before = _overlaid(common, own)
            if sites is None:
                kept = {name: value for name, value in own.items() if given.get(name) is None}
            else:
                changed = before.changed(values).to_dict()
                kept = {name: value for name, value in changed.items() if value != getattr(common, name)}
            if kept != own:
                _set(survey, site, encode_settings(survey, kept), pick_of(survey, site))
            if _overlaid(new_common, kept) != before:
                survey.mark_stale(site, "The settings changed.")


def pick_of(survey: Survey, site: int) -> float | None:
    """The F0 that the user picked, in Hz: 0 for no peak, and None where the choice is automatic."""
    row = survey.db.execute("SELECT pick FROM hvsr_site_settings WHERE site = ?", (site,)).fetchone()
    return row[0] if row else None


def set_pick(survey: Survey, site: int, pick: float | None) -> None:
    if pick is not None and not 0 <= pick < float("inf"):
        raise SettingsError(f"F0 cannot be {pick}. Give a frequency in Hz.")
    if pick != pick_of(survey, site):
        with survey.transaction():
            _set(survey, site, encode_settings(survey, own_settings(survey, site)), pick)
            survey.mark_stale(site, "The pick changed.")


def encode_settings(survey: Survey, values: Mapping[str, Any]) -> str:
    return json.dumps(_with_paths(values, lambda path: survey.relative(Path(path))))


def decode_settings(survey: Survey, text: str | None) -> dict[str, Any]:
    return _with_paths(json.loads(text or "{}"), lambda path: str(survey.absolute(path)))


def _overlaid(common: Settings, own: Mapping[str, Any]) -> Settings:
    return Settings(**{**common.to_dict(), **own}) if own else common


def _with_paths(values: Mapping[str, Any], convert: Callable[[str], str]) -> dict[str, Any]:
    return {**values, **{name: convert(values[name]) for name in _FILE_SETTINGS if values.get(name)}}


def _set(survey: Survey, site: int, settings: str, pick: float | None) -> None:
    survey.db.execute("INSERT OR REPLACE INTO hvsr_site_settings VALUES (?, ?, ?)", (site, settings, pick))
