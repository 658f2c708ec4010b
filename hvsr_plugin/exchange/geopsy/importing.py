"""The job that maps an old survey from Geopsy's or Grilla's curves, with no waveforms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from ...errors import HvsrError
from ...feedback import Feedback, counted, stop_if_cancelled
from ...files import PathLike
from ...findings.finding import Finding
from ...survey.imported import origin_of, save_imported
from ...survey.loading.grouping import Grouping
from ...survey.loading.occupations import Member, with_places
from ...survey.loading.settings import LoadSettings
from ...survey.model import Report
from ...survey.placing import review_positions
from ...survey.stations.geodesy import Crs
from ...survey.stations.loaded_values import Ledger
from ...survey.stations.matching import Candidate, Matching, match_rows
from ...survey.stations.station_table import Stations, read_stations
from ...survey.stations.strays import stray_warnings
from ...survey.storage.store import Survey, open_survey
from ...survey.storage.styles import fit_first_classes
from ...waveforms.left_out import once_a_kind
from ...waveforms.recording import Source
from ..grilla import is_grilla_curve, read_grilla_curve
from ..site_files import files_in
from .hv_file import HvFile, read_hv
from .settings import ImportSettings


def import_geopsy(
    survey: PathLike,
    paths: PathLike | Iterable[PathLike],
    *,
    stations: Stations | None = None,
    crs: str | None = None,
    window_length: float | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Make a site of each Geopsy .hv file and Grilla H/V export in some folders. The survey is made if need be.

    `stations` places them. Where it does not, a file's own position does: Geopsy's needs `crs`. `window_length`, in
    seconds, serves for the files that do not give theirs. Importing a file again replaces its site's curve.
    """
    feedback, report = feedback or Feedback(), Report()
    length = ImportSettings(window_length=window_length).window_length
    named_crs = Crs(str(crs)) if crs else None
    table = None if stations is None else read_stations(stations, named_crs, feedback)
    curves = _read_all(files_in(paths, ".hv", is_grilla_curve), length, report, feedback)
    candidates = [Candidate(path.name, [path], each.code, position=each.position) for path, each in curves.items()]
    matching = match_rows(table, candidates, LoadSettings().site_radius, feedback) if table else None

    with open_survey(survey, create=True) as opened, opened.transaction():
        sites = opened.sites(_store(opened, curves, matching, named_crs, feedback))
        report.done = [site.name for site in sites]
        if unplaced := [site.name for site in sites if site.lon is None]:
            feedback.warning(
                f"No position for {', '.join(unplaced)}. Import again with a station table (--stations) or, if the "
                "files hold positions, with their CRS (--crs)."
            )
        review_positions(opened, feedback)
        for warning in stray_warnings(opened.sites()):
            feedback.warning(warning)
        fit_first_classes(opened, feedback)
    if n_unknown := sum(each.origin.window_length is None for each in curves.values()):
        feedback.warning(
            f"No log gives the window length of {counted(n_unknown, 'curve')}, so reliability cannot be tested in "
            "full. Import again with window_length if you know it."
        )
    feedback.info(f"Imported {counted(len(curves), 'curve')}.")
    return report


def _read_all(files: list[Path], length: float | None, report: Report, feedback: Feedback) -> dict[Path, HvFile]:
    curves = {}
    for done, path in enumerate(files, 1):
        stop_if_cancelled(feedback)
        try:
            file = read_grilla_curve(path) if is_grilla_curve(path) else read_hv(path)
        except HvsrError as error:
            report.failures.append(Finding("failed", path.name, why=str(error)))
            continue
        if length and not file.origin.window_length:
            settings = file.settings.changed({"window_length": length})
            file = replace(file, settings=settings, origin=replace(file.origin, window_length=length))
        curves[path] = file
        for note in file.origin.notes:
            feedback.warning(f"{path.name}: {note}")
        feedback.progress(done, len(files), "Reading curves")
    if not curves:
        raise HvsrError("\n".join(report.failures) or "There is nothing to import. Give a folder of curves.")
    for failure in once_a_kind(report.failures):
        feedback.error(failure)
    return curves


def _store(
    survey: Survey, curves: Mapping[Path, HvFile], matching: Matching | None, crs: Crs | None, feedback: Feedback
) -> list[int]:
    ledger, earlier, rows, sites = Ledger(survey), _earlier_sites(survey, curves), {}, []
    grouping = Grouping(survey, ledger, LoadSettings())
    matches = matching.matches if matching else [None] * len(curves)
    members = [
        Member(Source((path,)), match.label if match else "", None, listed=bool(match))
        for path, match in zip(curves, matches)
    ]
    for (path, file), match, member in zip(curves.items(), matches, with_places(members, LoadSettings().site_radius)):
        site = earlier.get(path) or ledger.add_site(grouping.free_name(member), None, None)
        position = matching.stations.positions[match.row] if matching and match else None
        if position := position or file.position or (crs.position(*file.xy) if crs and file.xy else None):
            ledger.place(survey.site(site), position, feedback)
        save_imported(survey, site, file.curve, file.settings, replace(file.origin, file=survey.relative(path)))
        rows.update({site: match.row} if match else {})
        sites.append(site)
    if matching:
        ledger.copy_columns(matching, rows, feedback)
    ledger.save()
    return sites


def _earlier_sites(survey: Survey, paths: Iterable[Path]) -> dict[Path, int]:
    """The sites that these files made before: from the same place, or from one where that name is no longer."""
    origins = {site.id: origin_of(survey, site.id) for site in survey.sites() if not survey.recordings(site.id)}
    files = {survey.absolute(origin.file): site for site, origin in origins.items() if origin}
    moved = {file.name: site for file, site in files.items() if not file.exists()}
    found = {path: files.get(survey.absolute(survey.relative(path))) or moved.pop(path.name, None) for path in paths}
    return {path: site for path, site in found.items() if site}
