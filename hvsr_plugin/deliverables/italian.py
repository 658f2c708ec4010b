"""H/V results in the tables of the Italian microzonation standard, as CNR-IGAG's MzS Tools lays them out."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from pathlib import Path

from ..analysis.peaks import stands_alone
from ..analysis.result import Result
from ..errors import SettingsError, SurveyError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import counted_and_named
from ..gis.geopackage_tables import add_points, add_table, tables_written_into
from ..gis.outputs import checked_output
from ..gis.site_positions import Position, positions
from ..outputs.writing import all_or_none, announce
from ..survey.model import Site
from ..survey.stations.geodesy import map_crs
from ..survey.storage.connection import connected, transaction
from ..survey.storage.results import load_result
from ..survey.storage.store import SiteChoice, Survey, open_survey
from ..survey.storage.styles import save_style
from ..symbology.italian import italian_style
from .italian_folder import CRS, DEPTHS, Row, columns_in, write_folder
from .settings import ItalianSettings

MAP_LAYER = "valori_hvsr"
_PEAKS = "f0:R a0:R f1:R a1:R f2:R a2:R f3:R a3:R fr:R ar:R"
# The GeoPackage has the tables of an MzS Tools project, whose key is `pkuid`, and the exchange database's keys too.
_TABLES = {
    MAP_LAYER: f"id_spu id_indpu nome {_PEAKS}",
    "sito_puntuale": "ubicazione_prov ubicazione_com id_spu indirizzo coord_x:R coord_y:R mod_identcoord "
    "desc_modcoord quota_slm:R modo_quota data_sito note_sito pkey_spu:I",
    "indagini_puntuali": f"id_spu classe_ind tipo_ind id_indpu id_indpuex arch_ex note_ind {DEPTHS} data_ind "
    "doc_pag:I doc_ind pkey_indpu:I pkey_spu:I",
    "parametri_puntuali": f"id_indpu tipo_parpu id_parpu {DEPTHS} valore attend_mis tab_curve note_par data_par "
    "pkey_parpu:I pkey_indpu:I",
    "curve": "id_parpu cond_curve:R varx:R vary:R pkey_curve:I pkey_parpu:I",
    "hvsr": f"id_indpu qualita tipo {_PEAKS}",
}
_MOST_PEAKS = 4
# A pick is seldom on the very frequency of its peak.
_SAME_PEAK = math.log(1.1)


def export_italian(
    survey: PathLike,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    settings: ItalianSettings | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the sites that have a position and a current result in the standard's tables.

    A name that ends in .gpkg gets a GeoPackage. One with no ending is a folder, for MzS Tools to import.
    """
    write_italian(survey, [output], sites, settings or ItalianSettings(), feedback or Feedback())
    return Path(output).absolute()


@all_or_none()
def write_italian(
    survey: PathLike, outputs: Sequence[PathLike], sites: SiteChoice, settings: ItalianSettings, feedback: Feedback
) -> None:
    targets = [_checked(Path(output).absolute()) for output in outputs]
    records: list[Row] = []
    curves: list[Row] = []
    with open_survey(survey) as opened:
        chosen = _ready(opened, opened.sites(sites), feedback)
        points = positions([site for site, _ in chosen], map_crs(CRS), feedback)
        for key, ((site, result), point) in enumerate(zip(chosen, points), settings.first_id):
            stop_if_cancelled(feedback)
            starts = [each.start[:10] for each in opened.recordings(site.id) if each.start]
            record = _record(key, settings.municipality or "000000", site, result, min(starts, default=None))
            records.append({**record, **dict(zip(("coord_x", "coord_y"), map(round, point or ())))})
            samples = zip(result.curve.frequency.tolist(), result.curve.hv.tolist())
            parent = {"id_parpu": record["id_parpu"], "pkey_parpu": key}
            curves += [{**parent, "varx": x, "vary": y} for x, y in samples if math.isfinite(y)]
    curves = [{**row, "pkuid": key, "pkey_curve": key} for key, row in enumerate(curves, 1)]
    if settings.municipality is None:
        feedback.warning("No municipality was given, so every identifier starts with 000000. Give its ISTAT code.")
    if low := [site.name for site, _ in chosen if _below_the_sea(site)]:
        feedback.warning(
            f"MzS Tools refuses a negative elevation, so that of {counted_and_named(low, 'site')} is in note_sito."
        )
    for target in targets:
        is_folder = target.is_dir() or target.suffix.lower() != ".gpkg"
        (write_folder if is_folder else _write_geopackage)(target, records, curves, points)
        then = " Give that folder to the import of MzS Tools, with SQLite as the source." if is_folder else ""
        announce(feedback, f"Wrote {counted(len(records), 'site')} to {target}.{then}")


def _checked(target: Path) -> Path:
    """A dot within a folder's name, as in 'S. Severo', starts no ending."""
    if target.is_dir() or not re.fullmatch(r"\.[a-z]\w{1,6}", target.suffix, re.IGNORECASE):
        if target.is_file():
            raise SettingsError(f"{target} is a file. Give a folder, or a name that ends in .gpkg.")
        return target
    if target.suffix.lower() != ".gpkg":
        raise SettingsError(f"The format of {target.name} is not known. End its name in .gpkg, or name a folder.")
    return checked_output(target, [".gpkg"])


def _write_geopackage(target: Path, sites: Sequence[Row], curves: Sequence[Row], points: Sequence[Position]) -> None:
    with tables_written_into(target, _TABLES) as path, connected(path) as db, transaction(db):
        for table, fields in _TABLES.items():
            columns = columns_in(fields)
            names = ["pkuid", *(column.name for column in columns)]
            rows = [[row.get(name) for name in names] for row in (curves if table == "curve" else sites)]
            if table in (MAP_LAYER, "sito_puntuale"):
                add_points(db, table, columns, rows, points, map_crs(CRS), "pkuid")
            else:
                add_table(db, table, columns, rows, "pkuid")
        save_style(db, MAP_LAYER, "HVSR F0, standard MS", italian_style())


def _ready(survey: Survey, sites: Sequence[Site], feedback: Feedback) -> list[tuple[Site, Result]]:
    """The tables have no status, so an outdated value in them would pass for a good one."""
    current = [site for site in sites if site.lon is not None and site.computed]
    ready = [(site, result) for site in current if (result := load_result(survey, site.id))]
    if not ready:
        raise SurveyError(f"No site of {survey.path.name} has both a position and a current result. Compute H/V.")
    kept = {site.id for site, _ in ready}
    if left := [site.name for site in sites if site.id not in kept]:
        feedback.warning(f"Left out {counted(len(left), 'site')} with no position or result: {', '.join(left[:10])}.")
    return ready


def _record(key: int, municipality: str, site: Site, result: Result, date: str | None) -> Row:
    """All that the tables say of a site. Each identifier is its parent's, a code and the row's key."""
    place = f"{municipality}P{key}"
    peaks, elevation = _rising_peaks(site, result), site.fields["elevation"]
    verdicts = {"curva affidabile": result.reliable, "picco chiaro": result.clear}
    judged = ", ".join(f"{test} {'sì' if holds else 'no'}" for test, holds in verdicts.items() if holds is not None)
    return {
        **dict.fromkeys(("pkuid", "pkey_spu", "pkey_indpu", "pkey_parpu"), key),
        "ubicazione_prov": municipality[:3],
        "ubicazione_com": municipality[3:],
        "id_spu": place,
        "id_indpu": f"{place}HVSR{key}",
        "id_parpu": f"{place}HVSR{key}FR{key}",
        "classe_ind": "GF",
        "tipo_ind": "HVSR",
        "tipo_parpu": "FR",
        **dict.fromkeys(("nome", "id_indpuex"), site.name),
        "note_sito": f"{site.name} (quota {elevation:g} m)" if _below_the_sea(site) else site.name,
        **dict.fromkeys(("data_sito", "data_ind", "data_par"), date),
        "quota_slm": None if _below_the_sea(site) else elevation,
        "valore": None if site.f0 is None else f"{site.f0:.3g}",
        "note_par": "Nessun picco" if site.f0 is None else f"Criteri SESAME: {judged}" if judged else None,
        # MzS Tools imports no table of peaks.
        "note_ind": "; ".join(f"f{rank} = {f:.3g} Hz" for rank, (f, _) in enumerate(peaks)) or None,
        "fr": site.f0,
        "ar": site.a0,
        **{f"{name}{rank}": value for rank, peak in enumerate(peaks) for name, value in zip("fa", peak)},
    }


def _below_the_sea(site: Site) -> bool:
    return isinstance(site.fields["elevation"], (int, float)) and site.fields["elevation"] < 0


def _rising_peaks(site: Site, result: Result) -> list[tuple[float, float | None]]:
    """The chosen peak and the lowest of the other sound ones, as frequency and amplitude."""
    if not site.f0:
        return []
    sound = (each for each in result.peaks if each.well_formed and not each.machinery and stands_alone(each))
    others = sorted(
        (each.frequency, each.amplitude) for each in sound if abs(math.log(each.frequency / site.f0)) > _SAME_PEAK
    )
    return sorted([(site.f0, site.a0), *others[: _MOST_PEAKS - 1]])
