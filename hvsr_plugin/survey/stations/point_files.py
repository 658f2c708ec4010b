"""GPX, KML and GIS layers, as tables of points."""

from __future__ import annotations

import io
import warnings
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import HvsrError
from ...text.decoding import LARGEST_FILE, decode, read_bytes
from ...text.markup import Element, parse_markup
from ...text.table import Table, table_of
from .geodesy import WGS84

MARKUP_ENDINGS = (".gpx", ".kml", ".kmz")
LAYER_ENDINGS = (".gpkg", ".shp", ".geojson", ".json", ".gml", ".fgb", ".tab", ".mif", ".sqlite", ".gdb", ".zip")
_GPX_FIELDS = {"name": "name", "ele": "elevation", "time": "time", "cmt": "comment", "desc": "description"}


class Points(NamedTuple):
    """A layer's attributes, and each row's x and y, or None. `crs` is None if the layer does not say."""

    table: Table
    xy: Sequence[tuple[float, float] | None]
    crs: str | None = WGS84


class Features(NamedTuple):
    """Each field's values and each feature's shape, with None for NULL. A plain table has no `shapes`."""

    columns: dict[str, list[Any]]
    shapes: list[Any] | None
    crs: str | None


def read_markup(path: Path) -> Points:
    """The waypoints of a GPX file, or the placemarks of a KML or KMZ file."""
    raw = read_bytes(path)
    try:
        document = parse_markup(decode(_kml_in(raw) if raw.startswith(b"PK") else raw))
        route = [each for each in document.all("rtept") if each.child_text("name")]
        found = [*map(_waypoint, [*document.all("wpt")] or route), *map(_placemark, document.all("Placemark"))]
    except (ValueError, LookupError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise HvsrError(f"{path.name} is damaged ({error}). Export it again.") from error
    rows = [(fields, xy) for fields, xy in found if xy]
    if not rows:
        raise HvsrError(f"{path.name} holds no waypoint or placemark. Export the points, not the track.")
    columns = list(dict.fromkeys(name for fields, _ in rows for name, text in fields.items() if text.strip()))
    table = table_of(path.name, columns, [[fields.get(name) for name in columns] for fields, _ in rows])
    return Points(table, [xy for _, xy in rows])


def read_features(path: Path, layer: str | None) -> Features:
    """A layer that GDAL reads: the file's first, unless one is named."""
    import geopandas

    if not path.exists():
        raise HvsrError(f"{path} does not exist. Check the path.")
    page = path.with_suffix(".cpg")  # QGIS turns off GDAL's own use of it.
    in_utf8 = path.suffix.lower() == ".shp" and page.is_file() and b"UTF" in read_bytes(page).upper()
    options = {**({"layer": layer} if layer else {}), **({"encoding": "utf-8"} if in_utf8 else {})}
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            frame = geopandas.read_file(path, **options)
    except (ValueError, RuntimeError, OSError, AttributeError) as error:
        raise HvsrError(
            f"{path.name} cannot be read as a layer: {error}. Give a GeoPackage, Shapefile, GeoJSON, CSV or XLSX file."
        ) from error
    columns = {
        str(name): [None if gap else each for each, gap in zip(values, values.isna())]
        for name, values in frame.drop(columns="geometry", errors="ignore").astype(object).items()
    }
    if not isinstance(frame, geopandas.GeoDataFrame) or "geometry" not in frame:
        return Features(columns, None, None)
    shapes = [None if shape is None or shape.is_empty else shape for shape in frame.geometry]
    return Features(columns, shapes, frame.crs.to_wkt() if frame.crs else None)


def read_points(path: Path, layer: str | None) -> Points | Table:
    """A layer with no geometry is a plain table."""
    columns, shapes, crs = read_features(path, layer)
    rows = list(zip(*columns.values())) or [()] * len(shapes or ())
    table, xy = table_of(path.name, columns, rows), [_point(shape, path) for shape in shapes or ()]
    return Points(table, xy, crs) if any(xy) else table


def _point(shape: Any, path: Path) -> tuple[float, float] | None:
    if shape is None:
        return None
    if shape.geom_type == "MultiPoint" and len(shape.geoms) == 1:
        shape = shape.geoms[0]
    if shape.geom_type != "Point":
        raise HvsrError(
            f"{path.name} holds a {shape.geom_type}, where single points are needed. If another of its layers has "
            f"them, name it: '{path.name}|layername=NAME'."
        )
    return shape.x, shape.y


def _kml_in(raw: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        parts = [each for each in archive.infolist() if each.filename.lower().endswith(".kml")]
        return archive.read(parts[0]) if parts and parts[0].file_size <= LARGEST_FILE else b""


def _waypoint(point: Element) -> tuple[Mapping[str, str], tuple[float, float] | None]:
    lon, lat = (float(point.attributes[axis].replace(",", ".")) for axis in ("lon", "lat"))
    return {name: point.child_text(tag) for tag, name in _GPX_FIELDS.items()}, (lon, lat)


def _placemark(mark: Element) -> tuple[Mapping[str, str], tuple[float, float] | None]:
    fields = {tag: mark.child_text(tag) for tag in ("name", "description")}
    fields.update({each.attributes["name"]: each.child_text("value") for each in mark.all("Data")})
    fields.update({each.attributes["name"]: each.text for each in mark.all("SimpleData")})
    for point in mark.all("Point"):
        lon, lat = map(float, point.child_text("coordinates").split(",")[:2])
        return fields, (lon, lat)
    return fields, None
