"""The job that writes the numbers behind each site's result as CSV files."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, astuple
from pathlib import Path

import numpy as np

from ..analysis.azimuthal import azimuthal_curves, azimuths_every
from ..analysis.hv import averaged_windows
from ..errors import HvsrError
from ..exchange.site_files import file_stems
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..outputs.writing import all_or_none, announce
from ..survey.model import FAILED, STALE, Report, Site
from ..survey.review import stored_spectra
from ..survey.storage.results import load_result
from ..survey.storage.store import SiteChoice, Survey, open_survey
from ..text.spreadsheet import save_csv
from .settings import CurveTableSettings


@all_or_none()
def export_curves(
    survey: PathLike,
    folder: PathLike,
    *,
    sites: SiteChoice = None,
    settings: CurveTableSettings | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Write each site's curves and average spectra, and one table of all the SESAME tests and one of the peaks."""
    settings, feedback, report = settings or CurveTableSettings(), feedback or Feedback(), Report()
    criteria, peaks = [], []
    with open_survey(survey) as opened:
        chosen, stems = opened.sites(sites), file_stems(opened.sites())
        for done, site in enumerate(chosen, 1):
            stop_if_cancelled(feedback)
            result = load_result(opened, site.id)
            if result is None or site.status in (STALE, FAILED):
                feedback.warning(f"{site.name} is left out: its status is '{site.status}'. Compute H/V first.")
                continue
            stem = stems[site.id]
            _write_columns(Path(folder) / f"{stem}_curve.csv", asdict(result.curve))
            criteria += [(site.name, *astuple(each)) for each in result.criteria]
            peaks += [(site.name, *astuple(each), each.frequency == result.f0) for each in result.peaks]
            try:
                _write_details(opened, site, Path(folder), stem, settings)
                report.done.append(site.name)
            except HvsrError as error:
                report.failures.append(str(error))
                feedback.error(str(error))
            feedback.progress(done, len(chosen), "Writing curves")
    save_csv(Path(folder) / "criteria.csv", ["site", "code", "test", "value", "limit", "passed"], criteria)
    save_csv(
        Path(folder) / "peaks.csv",
        ["site", "frequency", "amplitude", "prominence", "well_formed", "machinery", "is_f0"],
        peaks,
    )
    announce(feedback, f"Wrote the curves of {counted(len(report.done), 'site')} to {folder}.")
    return report


def _write_details(survey: Survey, site: Site, folder: Path, stem: str, settings: CurveTableSettings) -> None:
    """The tables that are not stored, and so need the recordings."""
    if not settings.single_windows and settings.azimuth_step is None:
        return
    spectra, result = stored_spectra(survey, site)
    used, frequency = averaged_windows(spectra, result), spectra.frequency
    if settings.single_windows:
        z, n, e, h = (each[used] for each in (spectra.z, spectra.n, spectra.e, spectra.h))
        recording, start, end = result.windows.T[:, :, None]
        columns = {"recording": recording.astype(int) + 1, "start": start, "end": end, "frequency": frequency}
        ratios = {"hv": h / z, "hv_ns": n / z, "hv_ew": e / z}
        _write_columns(folder / f"{stem}_windows.csv", {**columns, **ratios, "z": z, "n": n, "e": e})
    if settings.azimuth_step is not None:
        curves = azimuthal_curves(spectra.transforms, used, azimuths_every(settings.azimuth_step))
        columns = {"azimuth": curves.azimuth[:, None], "frequency": frequency, "hv": curves.hv}
        _write_columns(folder / f"{stem}_azimuths.csv", columns)


def _write_columns(target: Path, columns: Mapping[str, np.ndarray]) -> None:
    save_csv(target, list(columns), zip(*(each.ravel().tolist() for each in np.broadcast_arrays(*columns.values()))))
