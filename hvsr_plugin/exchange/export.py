"""The job that exports a survey's sites to a GIS format."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..errors import HvsrError, SettingsError, SurveyError
from ..feedback import Feedback, counted
from ..files import PathLike, written_whole
from ..survey import geopackage
from ..survey.connection import connected, transaction
from ..survey.model import FAILED, STALE, Site
from ..survey.schema import SITE_ALIASES, is_survey
from ..survey.store import SiteChoice, open_survey
from ..survey.styles import default_style, f0_classes, save_style
from ..symbology.sites import f0_style
from .kml import write_kml
from .spreadsheet import write_csv

FORMATS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".kml": "KML", ".csv": "CSV"}
_WGS84 = "EPSG:4326"


def export_survey(
    survey: PathLike,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    crs: str | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the sites to `output`, whose ending picks the format, in `crs` (WGS 84 unless given)."""
    feedback, target = feedback or Feedback(), Path(output).absolute()
    ending = target.suffix.lower()
    if ending not in FORMATS:
        raise SettingsError(f"The format of {target.name} is not known. End its name in {', '.join(FORMATS)}.")
    with open_survey(survey) as opened:
        chosen, types = opened.sites(sites), geopackage.columns_of(opened.db, "sites")
        style = default_style(opened.db, "sites") or f0_style(f0_classes(chosen), SITE_ALIASES)
    _refuse_to_replace_a_survey(target)
    if not chosen:
        raise SurveyError(f"There is no site to export from {Path(survey).name}. Load or select some.")
    if ending == ".kml" and crs and crs.upper() != _WGS84:
        feedback.warning("KML is always in WGS 84, so the chosen CRS is not used.")
    _warn_of_gaps(chosen, feedback)

    with written_whole(target) as path:
        if ending == ".kml":
            write_kml(path, chosen)
        elif ending == ".csv":
            names = ["lon", "lat"] if crs is None else ["lon", "lat", "x", "y"]
            points = _projected(chosen, crs) if crs else [()] * len(chosen)
            rows = [[*site.fields.values(), site.lon, site.lat, *point] for site, point in zip(chosen, points)]
            write_csv(path, [*chosen[0].fields, *names], rows)
        else:
            _write_layer(path, chosen, types, crs or _WGS84)
            _attach_style(path, style)
    feedback.info(f"Wrote {counted(len(chosen), 'site')} to {target}.")
    return target


def _refuse_to_replace_a_survey(target: Path) -> None:
    if target.suffix.lower() == ".gpkg" and target.is_file():
        with connected(target) as db:
            if is_survey(db):
                raise SurveyError(f"{target} is a survey, and an export never replaces one. Choose another name.")


def _warn_of_gaps(sites: Sequence[Site], feedback: Feedback) -> None:
    for names, what in (
        ([site.name for site in sites if site.lon is None], "without a position"),
        ([site.name for site in sites if site.status in (STALE, FAILED)], "whose status is stale or failed"),
    ):
        if names:
            feedback.warning(f"The export has {counted(len(names), 'site')} {what}: {', '.join(names[:10])}.")


def _projected(sites: Sequence[Site], crs: str) -> list[tuple[Any, ...]]:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(_WGS84, crs, always_xy=True)
        return [
            (None, None) if site.lon is None else transformer.transform(site.lon, site.lat, errcheck=True)
            for site in sites
        ]
    except pyproj.exceptions.ProjError as error:
        raise SettingsError(
            f"The sites cannot be put in the CRS {crs[:60]!r}. Give one that covers them, such as EPSG:32633."
        ) from error


def _write_layer(path: Path, sites: Sequence[Site], types: Mapping[str, str], crs: str) -> None:
    import geopandas
    import pandas
    from shapely.geometry import Point

    columns = {
        name: pandas.Series([site.fields[name] for site in sites], dtype=_dtype(types[name]))
        for name in sites[0].fields
        if types[name].upper() != "BLOB"
    }
    points = [None if x is None else Point(x, y) for x, y in _projected(sites, crs)]
    table = geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries(points), crs=crs)
    driver = FORMATS[path.suffix.lower()]
    options = {"GPKG": {"layer": "sites"}, "ESRI Shapefile": {"encoding": "utf-8"}}.get(driver, {})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            table.to_file(path, driver=driver, **options)
    except (RuntimeError, ValueError) as error:
        raise HvsrError(f"{path.name} could not be written: {error}. Check the disk's free space.") from error


def _dtype(declared: str) -> str:
    kind = declared.upper()
    return (
        "Int64"
        if "INT" in kind or kind == "BOOLEAN"
        else "float64"
        if kind[:4] in ("REAL", "DOUB", "FLOA")
        else "object"
    )


def _attach_style(path: Path, style: str) -> None:
    if path.suffix.lower() == ".gpkg":
        with connected(path) as db, transaction(db):
            save_style(db, "sites", "HVSR F0", style)
    else:
        path.with_suffix(".qml").write_text(style, encoding="utf-8")
