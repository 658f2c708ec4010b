"""Writing a layer with its style, so that QGIS shows it with or without this plugin."""

from __future__ import annotations

import numbers
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shapely.geometry import MultiLineString, MultiPoint, MultiPolygon

from ..errors import HvsrError
from ..feedback import Feedback
from ..files import PathLike
from ..older_packages import needs_a_schema_when_empty
from ..outputs.writing import written_whole
from ..survey.stations.geodesy import WGS84, parsed
from ..survey.storage import geopackage
from ..survey.storage.connection import connected, transaction
from ..survey.storage.styles import save_style
from ..text import names
from ..text.spreadsheet import write_csv
from .crs import moved_shapes
from .geopackage_tables import add_table, tables_written_into
from .layers import Layer, free_name

VECTOR_FORMATS = {".gpkg": "GPKG", ".shp": "ESRI Shapefile", ".geojson": "GeoJSON", ".csv": "CSV"}
_DTYPES = {bool: "Int64", int: "Int64", float: "float64", str: "object"}
_MULTIPLES = {"Point": MultiPoint, "LineString": MultiLineString, "Polygon": MultiPolygon}
_RESERVED = ("fid", "geom", "geometry")


def write_layer(layer: Layer, output: PathLike, *tables: Layer, feedback: Feedback | None = None) -> Path:
    """Write a layer in the format of its ending. A GeoPackage also gets `tables`, as in `add_fields`."""
    target = Path(output).absolute()
    in_geopackage, names = target.suffix.lower() == ".gpkg", [each.name for each in (layer, *tables)]
    with tables_written_into(target, names, feedback) if in_geopackage else written_whole(target) as path:
        add_layer(layer, path)
        for table in tables if in_geopackage else ():
            add_fields(table, path)
    return target


def add_layer(layer: Layer, path: Path, *, geojson_crs: str = WGS84) -> None:
    """Write in place: a GeoPackage keeps its other layers and holds the style, and other formats get a .qml."""
    ending = path.suffix.lower()
    if ending == ".csv":
        _write_table(layer, path)
        return
    options = {".gpkg": {"layer": layer.name}, ".shp": {"encoding": "utf-8"}}.get(ending, {})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = _frame(layer, geojson_crs if ending == ".geojson" else layer.crs)
            frame.to_file(path, driver=VECTOR_FORMATS[ending], index=False, **options, **_schema_if_needed(layer))
    except (RuntimeError, ValueError) as error:
        raise HvsrError(f"{path.name} could not be written: {error}. Check the disk, or write a .gpkg.") from error
    if layer.style and ending == ".gpkg":
        with connected(path) as db, transaction(db):
            save_style(db, layer.name, f"HVSR {layer.name}", layer.style, make_default=True)
    elif layer.style:
        path.with_suffix(".qml").write_text(layer.style, encoding="utf-8")


def add_fields(table: Layer, path: Path) -> None:
    """Add a layer's fields alone to a GeoPackage."""
    with connected(path) as db, transaction(db):
        add_table(db, table.name, declared_columns(table), ([None, *row] for row in zip(*table.columns.values())))


def declared_columns(layer: Layer) -> list[geopackage.Column]:
    declared = {bool: "BOOLEAN", int: "INTEGER", float: "REAL", str: "TEXT"}
    return [geopackage.Column(name, declared[_kind(layer, name)]) for name in layer.columns]


def _write_table(layer: Layer, path: Path) -> None:
    columns: dict[str, Sequence[Any]] = dict(layer.columns)
    axes = ("lon", "lat") if layer.crs and parsed(layer.crs).is_geographic else ("x", "y")
    usual = names.LONGITUDE if axes[0] == "lon" else names.X
    if any(shape is not None for shape in layer.geometries) and not layer.find(*usual):
        columns.update(zip(axes, layer.positions().T.tolist()))
    write_csv(path, list(columns), zip(*columns.values()))


def _frame(layer: Layer, crs: str) -> Any:
    import geopandas
    import pandas

    columns: dict[str, Any] = {}
    for name, values in layer.columns.items():
        kind = _kind(layer, name)
        plain = int if kind is bool else kind
        series = pandas.Series([None if each is None else plain(each) for each in values], dtype=_DTYPES[kind])
        columns[free_name(name, {*_RESERVED, *map(str.lower, columns)})] = series
    shapes = pandas.Series(index=range(len(layer)), dtype=object)
    for row, shape in enumerate(_of_one_type(moved_shapes(list(layer.geometries), layer.crs, crs))):
        shapes.array[row] = shape
    return geopandas.GeoDataFrame(columns, geometry=geopandas.GeoSeries(shapes), crs=parsed(crs))


def _schema_if_needed(layer: Layer) -> dict[str, Any]:
    import geopandas

    if len(layer) or not needs_a_schema_when_empty(geopandas):
        return {}
    kinds = {name: _kind(layer, name).__name__.replace("bool", "int") for name in layer.columns}
    return {"schema": {"geometry": "Unknown", "properties": kinds}}


def _of_one_type(shapes: list[Any]) -> list[Any]:
    """A layer that mixes single and multiple parts has no declared type, and QGIS would split it."""
    present = {shape.geom_type for shape in shapes if shape is not None}
    promote = {kind: multiple for kind, multiple in _MULTIPLES.items() if f"Multi{kind}" in present}
    return [
        promote[shape.geom_type]([shape]) if shape is not None and shape.geom_type in promote else shape
        for shape in shapes
    ]


def _kind(layer: Layer, column: str) -> type:
    """The narrowest kind that holds all the values. SQLite lets a field hold more than it declares."""
    known = [value for value in layer.columns[column] if value is not None]
    declared = layer.kinds.get(column)
    if declared is str or not all(isinstance(value, numbers.Real) for value in known):
        return str
    whole = all(isinstance(value, numbers.Integral) for value in known)
    return (declared or (int if known else float)) if whole else float
