"""The job that exports a survey to a GIS format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from shapely.geometry import Point

from ..errors import SurveyError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..gis.kml import write_kml
from ..gis.layers import LayerSource, read_layer
from ..gis.outputs import check_outputs
from ..gis.site_positions import positions
from ..outputs.writing import all_or_none, announce, written_whole
from ..survey.model import FAILED, STALE, Site
from ..survey.stations.geodesy import WGS84, map_crs
from ..survey.storage.geopackage import columns_of
from ..survey.storage.schema import SITE_ALIASES
from ..survey.storage.store import SiteChoice, open_survey
from ..survey.storage.styles import default_style, f0_classes
from ..symbology.sites import f0_style
from .settings import ExportSettings
from .site_formats import write_geojson, write_shapefile, write_table

ENDINGS = (".gpkg", ".shp", ".geojson", ".kml", ".csv")


@all_or_none()
def export_survey(
    survey: PathLike,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    crs: str | None = None,
    settings: ExportSettings | None = None,
    area: LayerSource | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the sites to `output`, whose ending picks the format, in `crs` (WGS 84 unless given).

    A GeoPackage also gets the zones, contours and settings, with rasters and a QGIS project beside it. `settings`
    and the polygons of `area` shape the zones.
    """
    feedback, target = feedback or Feedback(), Path(output).absolute()
    check_outputs([(target, ENDINGS)], area)
    ending = target.suffix.lower()
    with open_survey(survey) as opened:
        chosen, types = opened.sites(sites), columns_of(opened.db, "sites")
        classes = f0_classes(opened)
        style = default_style(opened.db, "sites") or f0_style(classes, SITE_ALIASES)
    if not chosen:
        raise SurveyError(f"There is no site to export from {Path(survey).name}. Load or select some.")
    _warn_of_gaps(chosen, feedback)
    layer, system = read_layer(survey, sites=[site.id for site in chosen]), map_crs(crs or WGS84)
    if ending == ".kml" and system != map_crs(WGS84):
        feedback.warning("KML is always in WGS 84, so the chosen CRS is not used.")
        system = map_crs(WGS84)
    points = positions(chosen, system, feedback)
    placed = replace(layer, geometries=[point and Point(point) for point in points], crs=system.srs)
    if ending == ".gpkg":
        # Importing the interpolation takes longer than writing any of the other formats.
        from .bundle import SiteLayer, write_bundle

        write_bundle(
            target, SiteLayer(chosen, types, points, style), placed, settings or ExportSettings(), area, feedback
        )
    else:
        if binary := [name for name in chosen[0].fields if name not in layer.columns]:
            feedback.warning(f"Only a GeoPackage holds binary fields, so this export lacks {', '.join(binary)}.")
        with written_whole(target) as path:
            if ending == ".kml":
                write_kml(path, chosen, {name: types[name] for name in layer.columns}, classes)
            elif ending == ".csv":
                write_table(path, layer, placed if crs else None)
            elif ending == ".geojson":
                write_geojson(path, replace(placed, style=style))
            else:
                write_shapefile(path, replace(placed, style=style), feedback)
    announce(feedback, f"Wrote {counted(len(chosen), 'site')} to {target}.")
    return target


def _warn_of_gaps(sites: Sequence[Site], feedback: Feedback) -> None:
    for names, what in (
        ([site.name for site in sites if site.lon is None], "without a position"),
        ([site.name for site in sites if site.status in (STALE, FAILED)], "whose status is stale or failed"),
    ):
        if names:
            feedback.warning(f"The export has {counted(len(names), 'site')} {what}: {', '.join(names[:10])}.")
