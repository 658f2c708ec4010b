"""Taking features out of QGIS, for the engine."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsProcessingFeatureSource
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime
from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry.base import BaseGeometry

from ..gis.layers import Layer


def layer_of(source: QgsProcessingFeatureSource, crs: str, file: Path | None, *, sites: bool, key: str) -> Layer:
    """`file` is where the features are stored, and `sites` says that they are its table of that name.

    The field `key` is the file's own numbering, and is dropped.
    """
    # One crooked building must not stop a run, and the engine copes with it.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    features = list(source.getFeatures(QgsFeatureRequest(), unchecked))
    rows, fields = [feature.attributes() for feature in features], list(source.fields())
    columns = {
        field.name(): [_plain(row[at]) for row in rows] for at, field in enumerate(fields) if field.name() != key
    }
    kinds: dict[str, type] = {field.name(): str for field in fields if field.typeName().lower() in ("string", "text")}
    shapes = [_shape(feature.geometry()) for feature in features]
    ids = [feature.id() for feature in features] if sites else []
    return Layer(f"'{source.sourceName()}'", columns, shapes, crs, "", kinds, file, ids)


def _plain(value: Any) -> Any:
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if hasattr(value, "isNull") and value.isNull():
        return None
    return value.toString(Qt.DateFormat.ISODate) if isinstance(value, (QDate, QDateTime, QTime)) else str(value)


def _shape(geometry: QgsGeometry) -> BaseGeometry | None:
    if geometry.isNull() or geometry.isEmpty():
        return None
    flat = geometry.constGet().segmentize()
    flat.dropZValue()
    flat.dropMValue()
    try:
        return wkb.loads(bytes(flat.asWkb()))
    except ShapelyError:  # Such as a ring that is not closed.
        return None
