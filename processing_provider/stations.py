"""The parameters that give a station table: a file, or a layer of the project."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ..hvsr_plugin.errors import HvsrError, SettingsError
from ..hvsr_plugin.qgis_bridge.transforms import checked_transform, degrees
from .algorithm import Algorithm, Call, Values

if TYPE_CHECKING:
    from ..hvsr_plugin.survey.stations.station_table import Stations

_FILES = "Tables and points (*.csv *.txt *.tsv *.xlsx *.gpx *.kml *.kmz *.gpkg *.shp *.geojson);;All files (*.*)"
_WGS84 = "EPSG:4326"


def add_station_parameters(algorithm: Algorithm, also: str = "SAF's local coordinates") -> None:
    table = QgsProcessingParameterFile("STATIONS", "Station table", optional=True, fileFilter=_FILES)
    table.setHelp("Places the sites, by station code or file name. Its other columns come along.")
    layer = QgsProcessingParameterFeatureSource(
        "STATIONS_LAYER",
        "Layer of stations, in place of a table",
        [QgsProcessing.SourceType.TypeVectorPoint],
        optional=True,
    )
    layer.setHelp("Points in any CRS, with a field that holds the station code or the file name.")
    layer.setFlags(layer.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    crs = QgsProcessingParameterCrs("CRS", "CRS of the table's x and y", optional=True)
    crs.setHelp(f"Also that of {also}. A table of longitudes and latitudes needs none.")
    for parameter in (table, layer, crs):
        algorithm.addParameter(parameter)


def station_values(call: Call) -> Values:
    """The `stations` and `crs` of a job."""
    file, layer = call.text("STATIONS"), call.get(call.algorithm.parameterAsSource, "STATIONS_LAYER")
    if file and layer is not None:
        raise SettingsError("Both a station table and a layer of stations are given. Leave one of them empty.")
    return {
        "stations": file or None if layer is None else _content(layer, call),
        "crs": call.algorithm.given.crss.get("CRS"),
    }


def _content(layer: Any, call: Call) -> Stations:
    from ..hvsr_plugin.survey.stations.point_files import Points
    from ..hvsr_plugin.text.table import table_of

    name, features, crs = layer.sourceName(), list(layer.getFeatures()), layer.sourceCrs()
    columns = [each for each in layer.fields().names() if each.lower() != "fid"]
    table = table_of(name, columns, [[_plain(feature[column]) for column in columns] for feature in features])
    # QGIS transforms them, so that the project's choice of datum shift holds.
    transform = checked_transform(crs, degrees(), call.context.transformContext()) if crs.isValid() else None
    xy = [_point(feature, transform, name) for feature in features]
    return Points(table, xy, _WGS84 if crs.isValid() else None) if any(xy) else table


def _point(feature: QgsFeature, transform: QgsCoordinateTransform | None, layer: str) -> tuple[float, float] | None:
    shape = feature.geometry()
    if shape.isEmpty():
        return None
    if shape.constGet().nCoordinates() > 1:
        raise HvsrError(f"Feature {feature.id()} of {layer} is not a single point. Choose a layer of points.")
    point = shape.centroid().asPoint()
    try:
        point = point if transform is None else transform.transform(point)
    except QgsCsException:
        raise HvsrError(f"Feature {feature.id()} of {layer} lies outside the layer's CRS. Check that CRS.") from None
    return point.x(), point.y()


def _plain(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return value if isinstance(value, (str, int, float)) else None
