"""A QGIS project for exported layers, written as text so that it needs no QGIS."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..symbology.qml import element, escaped

_STYLE = re.compile(r"<qgis\b([^>]*)>(.*)</qgis>", re.DOTALL)
_MARGIN = 0.08


class ProjectLayer(NamedTuple):
    """`file` lies beside the project. A raster has no `table`. `crs` is a pyproj CRS, and `style` is QML."""

    title: str
    file: str
    table: str | None
    crs: Any
    style: str
    shown: bool = True


def write_project(path: Path, layers: Sequence[ProjectLayer], crs: Any, bounds: Sequence[float] | None) -> None:
    """The first layer is drawn on top. `bounds` are west, south, east and north in `crs`."""
    ids = [f"hvsr_layer_{index:04}" for index in range(len(layers))]
    tree = (
        element(
            "layer-tree-layer",
            {"id": key, "name": layer.title, "checked": f"Qt::{'Checked' if layer.shown else 'Unchecked'}"}
            | {"expanded": int(layer.shown)},
        )
        for key, layer in zip(ids, layers)
    )
    root = element(
        "qgis",
        {"version": "3.22.0", "projectname": path.stem},
        element("title", None, escaped(path.stem)),
        element("projectCrs", None, _crs(crs)),
        element("layer-tree-group", None, *tree),
        _view(crs, bounds) if bounds else "",
        element("projectlayers", None, *map(_layer, ids, layers)),
        element(
            "properties",
            None,
            element("Paths", None, element("Absolute", {"type": "bool"}, "false")),
            element("SpatialRefSys", None, element("ProjectionsEnabled", {"type": "int"}, "1")),
            element("Measure", None, element("Ellipsoid", {"type": "QString"}, "EPSG:7030")),
        ),
    )
    path.write_text(f"<!DOCTYPE qgis>\n{root}", encoding="utf-8")


def _layer(key: str, layer: ProjectLayer) -> str:
    """In a project, a layer's element holds what the root of its style does."""
    found = _STYLE.search(layer.style)
    attributes, style = found.groups() if found else ("", "")
    source = f"./{layer.file}" + (f"|layername={layer.table}" if layer.table else "")
    return element(
        "maplayer",
        {"type": "vector" if layer.table else "raster", "labelsEnabled": int('labelsEnabled="1"' in attributes)},
        element("id", None, key),
        element("datasource", None, escaped(source)),
        element("layername", None, escaped(layer.title)),
        element("srs", None, _crs(layer.crs)) if layer.crs else "",
        element("provider", {"encoding": "UTF-8"}, "ogr" if layer.table else "gdal"),
        style,
    )


def _view(crs: Any, bounds: Sequence[float]) -> str:
    west, south, east, north = bounds
    margin = _MARGIN * max(east - west, north - south) or (0.002 if crs.is_geographic else 200)
    sides = {"xmin": west - margin, "ymin": south - margin, "xmax": east + margin, "ymax": north + margin}
    extent = element("extent", None, *(element(name, None, repr(float(at))) for name, at in sides.items()))
    return element("mapcanvas", {"name": "theMapCanvas"}, extent, element("destinationsrs", None, _crs(crs))) + element(
        "ProjectViewSettings", None, element("DefaultViewExtent", sides, _crs(crs))
    )


def _crs(crs: Any) -> str:
    code = ":".join(crs.to_authority(min_confidence=100) or ())
    return element("spatialrefsys", None, element("wkt", None, escaped(crs.to_wkt())), element("authid", None, code))
