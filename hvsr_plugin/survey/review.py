"""Reviewing a stored result: picking F0 by hand, and making the result again from what is stored with it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..analysis.hv import site_spectra, summarise
from ..analysis.result import Result
from ..analysis.spectra import WindowSpectra
from ..errors import SurveyError
from ..feedback import Feedback
from ..files import PathLike
from ..waveforms.recording import Source
from ..waveforms.settings import ReadSettings
from .compute import process_sites
from .model import Report, Site, StoredRecording
from .recordings import open_recording
from .storage.results import load_result, stored_inputs
from .storage.site_settings import set_pick
from .storage.store import SiteChoice, Survey, open_survey


def pick_f0(survey: PathLike, sites: SiteChoice, f0: float | None, *, feedback: Feedback | None = None) -> Report:
    """Set F0 by hand, in Hz: 0 declares that there is no peak, and None returns to the automatic choice.

    The sites are computed again, and the pick survives every later computation.
    """
    with open_survey(survey, write=True) as opened:
        ids = [site.id for site in opened.sites(sites)]
        for site in ids:
            set_pick(opened, site, f0)
        report = process_sites(opened, ids, None, None, feedback or Feedback())
        for picked in (each for each in opened.sites(ids) if each.computed and each.fields["f0_manual"]):
            opened.mark_checked(picked.id)  # Even where the pick is what it was.
        return report


def mark_checked(survey: PathLike, sites: SiteChoice, checked: bool = True) -> None:
    """Say that a person has looked at some sites. That settles their `review` until their results change."""
    with open_survey(survey, write=True) as opened, opened.transaction():
        for site in opened.sites(sites):
            opened.mark_checked(site.id, checked)


def reproduce_result(survey: PathLike, site: str) -> Result:
    """Compute a site again from the settings, windows and pick stored with its result. Nothing is written."""
    with open_survey(survey) as opened:
        chosen = opened.site(site)
        spectra, stored = stored_spectra(opened, chosen)
        return summarise(spectra, stored.settings, pick=stored_inputs(opened, chosen.id)["pick"])


def stored_spectra(survey: Survey, site: Site) -> tuple[WindowSpectra, Result]:
    """A site's stored result, with the spectra of the windows that it was made from."""
    result, inputs = load_result(survey, site.id), stored_inputs(survey, site.id).get("recordings")
    if result is None:
        raise SurveyError(f"{site.name} has no result yet. Compute H/V first.")
    if not inputs:
        raise SurveyError(f"{site.name} was imported as a curve, so it has no windows. Load its recordings.")
    present = {each.id: each for each in survey.recordings(site.id)}
    recordings = [open_recording(_as_it_was(survey, each, present.get(each["id"]))) for each in inputs]
    return site_spectra(recordings, result.settings, [np.array(each["windows"]) for each in inputs])[0], result


def _as_it_was(survey: Survey, used: Mapping[str, Any], present: StoredRecording | None) -> StoredRecording:
    source = Source(tuple(map(survey.absolute, used["paths"])), used["format"], used["selector"])
    if present and present.digest == used["digest"]:
        source = present.source  # It may have been moved and found again.
    reading, steps = ReadSettings(**used["reading"]), tuple(used["steps"])
    return StoredRecording(used["id"], None, source, digest=used["digest"], reading=reading, steps=steps)
