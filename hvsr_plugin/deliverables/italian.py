"""H/V results in the tables of the Italian microzonation standard, as CNR-IGAG's MzS Tools lays them out."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..analysis.result import Result
from ..errors import SurveyError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..gis.geopackage_tables import add_points, add_table, tables_written_into
from ..gis.outputs import checked_output
from ..gis.site_positions import positions
from ..survey.model import Site
from ..survey.stations.geodesy import map_crs
from ..survey.storage.connection import connected, transaction
from ..survey.storage.geopackage import Column
from ..survey.storage.results import load_result
from ..survey.storage.store import SiteChoice, Survey, open_survey
from ..survey.storage.styles import save_style
from ..symbology.italian import italian_style
from .settings import ItalianSettings

MAP_LAYER = "valori_hvsr"
_CRS = "EPSG:32633"
_DEPTHS = "prof_top:R prof_bot:R spessore:R quota_slm_top:R quota_slm_bot:R"
_PEAKS = "f0:R a0:R f1:R a1:R f2:R a2:R f3:R a3:R fr:R ar:R"
# Each table's fields after its key, `pkuid`. They are text unless marked as real or integer.
_TABLES = {
    MAP_LAYER: f"id_spu id_indpu nome {_PEAKS}",
    "sito_puntuale": "ubicazione_prov ubicazione_com id_spu indirizzo coord_x:R coord_y:R mod_identcoord "
    "desc_modcoord quota_slm:R modo_quota data_sito note_sito",
    "indagini_puntuali": f"id_spu classe_ind tipo_ind id_indpu id_indpuex arch_ex note_ind {_DEPTHS} data_ind "
    "doc_pag:I doc_ind",
    "parametri_puntuali": f"id_indpu tipo_parpu id_parpu {_DEPTHS} valore attend_mis tab_curve note_par data_par",
    "curve": "id_parpu cond_curve:R varx:R vary:R",
    "hvsr": f"id_indpu qualita tipo {_PEAKS}",
}
_TYPES = {"": "TEXT", "R": "REAL", "I": "INTEGER"}

_Row = dict[str, Any]


def export_italian(
    survey: PathLike,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    settings: ItalianSettings | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the sites that have a position and a current result to a GeoPackage, in the standard's tables."""
    feedback, settings, target = (
        feedback or Feedback(),
        settings or ItalianSettings(),
        checked_output(output, [".gpkg"]),
    )
    crs, records, curves = map_crs(_CRS), [], []
    with open_survey(survey) as opened:
        chosen = _ready(opened, opened.sites(sites), feedback)
        points = positions([site for site, _ in chosen], crs, feedback)
        for key, ((site, result), point) in enumerate(zip(chosen, points), settings.first_id):
            stop_if_cancelled(feedback)
            starts = [each.start[:10] for each in opened.recordings(site.id) if each.start]
            record = _record(key, settings.municipality or "000000", site, result, min(starts, default=None))
            records.append({**record, **dict(zip(("coord_x", "coord_y"), map(round, point or ())))})
            samples = zip(result.curve.frequency.tolist(), result.curve.hv.tolist())
            curves += [{"id_parpu": record["id_parpu"], "varx": x, "vary": y} for x, y in samples if math.isfinite(y)]
    if settings.municipality is None:
        feedback.warning("No municipality was given, so every identifier starts with 000000. Give its ISTAT code.")

    with tables_written_into(target, _TABLES) as path, connected(path) as db, transaction(db):
        for table, fields in _TABLES.items():
            columns = [Column(name, _TYPES[kind]) for name, _, kind in (each.partition(":") for each in fields.split())]
            names = ["pkuid", *(column.name for column in columns)]
            rows = [[row.get(name) for name in names] for row in (curves if table == "curve" else records)]
            if table in (MAP_LAYER, "sito_puntuale"):
                add_points(db, table, columns, rows, points, crs, "pkuid")
            else:
                add_table(db, table, columns, rows, "pkuid")
        save_style(db, MAP_LAYER, "HVSR F0, standard MS", italian_style())
    feedback.info(f"Wrote {counted(len(records), 'site')} to {target}.")
    return target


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


def _record(key: int, municipality: str, site: Site, result: Result, date: str | None) -> _Row:
    """All that the tables say of a site. Each identifier is its parent's, a code and the row's key."""
    place = f"{municipality}P{key}"
    others = [each for each in result.peaks if each.well_formed and not each.machinery and each.frequency != result.f0]
    others.sort(key=lambda peak: peak.frequency)
    verdicts = {"curva affidabile": result.reliable, "picco chiaro": result.clear}
    judged = ", ".join(f"{test} {'sì' if holds else 'no'}" for test, holds in verdicts.items() if holds is not None)
    return {
        "pkuid": key,
        "ubicazione_prov": municipality[:3],
        "ubicazione_com": municipality[3:],
        "id_spu": place,
        "id_indpu": f"{place}HVSR{key}",
        "id_parpu": f"{place}HVSR{key}FR{key}",
        "classe_ind": "GF",
        "tipo_ind": "HVSR",
        "tipo_parpu": "FR",
        **dict.fromkeys(("nome", "note_sito", "id_indpuex"), site.name),
        **dict.fromkeys(("data_sito", "data_ind", "data_par"), date),
        "quota_slm": site.fields["elevation"],
        "valore": None if site.f0 is None else f"{site.f0:.3g}",
        "note_par": "Nessun picco" if site.f0 is None else f"Criteri SESAME: {judged}" if judged else None,
        **dict.fromkeys(("f0", "fr"), site.f0),
        **dict.fromkeys(("a0", "ar"), site.a0),
        **{f"f{rank}": peak.frequency for rank, peak in enumerate(others if site.f0 else (), 1)},
        **{f"a{rank}": peak.amplitude for rank, peak in enumerate(others if site.f0 else (), 1)},
    }
