"""The sites' Vs profiles and surface spectra, as CSV."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import SurveyError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.outputs import check_outputs
from ..ground.site_ground import SiteGround
from ..outputs.writing import all_or_none, announce
from ..survey.storage.ground_results import read_ground
from ..survey.storage.store import SiteChoice
from ..text.spreadsheet import save_csv

_PROFILE = ("site", "source", "top", "bottom", "vs", "vs_low", "vs_high", "prior_low", "prior_high")
_SPECTRA = ("period", "input", "surface", "surface_low", "surface_high")
_EDGES = np.concatenate([np.arange(0, 30), np.arange(30, 100, 2), np.arange(100, 500, 10), np.arange(500, 20_001, 50)])


@all_or_none()
def export_profiles(
    survey: PathLike,
    output: PathLike,
    *,
    spectra: PathLike | None = None,
    sites: SiteChoice = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write each site's Vs against depth, with its 90 % bounds and the prior's. `spectra` is for the surface's."""
    feedback = feedback or Feedback()
    check_outputs([(output, [".csv"]), (spectra, [".csv"])])
    found = read_ground(survey, sites=sites)
    if not (current := {name: ground for name, ground in found.items() if not ground.stale}):
        raise SurveyError("The models of these sites are stale. Run 'Model the ground' (hvsr ground) again.")
    if stale := [name for name in found if name not in current]:
        feedback.warning(Finding("no-model", sites=stale))
    if spectra and not any(ground.amplification for ground in current.values()):
        raise SurveyError("These sites have no spectra yet. Run 'Amplify at the sites' (hvsr amplify-sites) first.")
    for file, names, rows_of in ((output, _PROFILE, _profile), (spectra, (*_PROFILE[:2], *_SPECTRA), _spectra)):
        if file:
            rows = [
                (name, ground.source, *(float(f"{each:.5g}") for each in row))
                for name, ground in current.items()
                for row in rows_of(ground)
            ]
            save_csv(Path(file), names, rows)
            announce(feedback, f"Wrote {counted(len({row[0] for row in rows}), 'site')} to {file}.")
    return Path(output).absolute()


def _profile(ground: SiteGround) -> Iterator[Any]:
    """The last row has no bottom."""
    if own := ground.own:
        yield from zip(own.tops, [*own.tops[1:], np.nan], own.vs, *np.full((4, len(own.vs)), np.nan))
    elif ensemble := ground.ensemble:
        tops = _EDGES[: np.searchsorted(_EDGES, max(ensemble.depth.high, 30)) + 1].astype(float)
        middles = tops + np.diff(tops, append=tops[-1]) / 2
        yield from zip(tops, [*tops[1:], np.nan], *ensemble.profile(middles), *ensemble.prior_profile(middles)[1:])


def _spectra(ground: SiteGround) -> Iterator[Any]:
    if ground.amplification:
        columns = ground.amplification.spectra()
        yield from zip(*(columns.get(name, columns["period"] * np.nan) for name in _SPECTRA))
