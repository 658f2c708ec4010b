"""Boreholes and velocity measurements, from a point layer or a table, given to the sites that they belong to."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from shapely.geometry import Point

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback
from ..findings.finding import Finding
from ..gis.crs import moved
from ..gis.layers import Layer, LayerSource, read_layer
from ..ground.constraints import Constraints
from ..ground.dispersion_file import read_dispersion
from ..survey.model import Site
from ..survey.stations.geodesy import WGS84
from ..survey.stations.positions import points_in
from ..text import names
from ..text.numbers import is_missing
from ..text.table import table_of
from ..text.units import stated_factor

# By constraint: its unit, and the names that its column may have. Its error's column adds an ending to one of them.
_COLUMNS = {
    "depth": ("m", "bedrockdepth depthtobedrock thickness spessore espesor depth profondita profundidad"),
    "top_vs": ("m/s", "topvs vstop"),
    "top_depth": ("m", "topdepth topthickness"),
    "vs30": ("m/s", "vs30"),
    "water_table": ("m", "watertable watertabledepth waterdepth groundwater falda nivelfreatico"),
}
_ERROR_ENDINGS = ("error", "err", "sd", "std", "sigma", "uncertainty", "errorpct", "errorpercent")
# What is measured together, and so is taken from one row.
_KINDS = (
    ("depth", "depth_error"),
    ("top_vs", "top_depth", "top_vs_error"),
    ("vs30", "vs30_error"),
    ("water_table", "water_table_error"),
    ("dispersion",),
)


def constraints_at_sites(
    source: LayerSource, sites: Sequence[Site], reach: float, crs: str | None, feedback: Feedback
) -> dict[int, Constraints]:
    """By site. A row goes to the site that it names, or else to the nearest within `reach` metres."""
    layer = _with_positions(source, crs)
    for warning in layer.warnings:
        feedback.warning(warning)
    rows, labels = _rows(layer, feedback), layer.labels()
    found = {row: _site_of(layer, row, place, sites, reach) for row, place in enumerate(_places(layer)) if rows[row]}
    if not found:
        raise HvsrError(f"{layer.name} has no constraint in any row. Fill in a depth, a Vs30 or the top layers' Vs.")
    matched = sorted((each[0], row, each[1]) for row, each in found.items() if each)
    if not matched:
        raise HvsrError(
            f"No row of {layer.name} names a site, or lies within {reach:g} m of one. Give a column 'site', check the "
            "coordinates and their CRS, or raise the reach (--reach)."
        )
    if lost := [labels[row] for row, each in found.items() if not each]:
        feedback.warning(Finding("constraints-unmatched", layer.name, rows=lost, reach=reach))
    values: dict[int, dict[str, Any]] = {}
    repeated = []
    for _, row, site in matched:
        own = values.setdefault(site, {})
        for kind in (each for each in _KINDS if each[0] in rows[row]):
            if kind[0] in own:
                repeated.append(labels[row])
            else:
                own.update({name: rows[row][name] for name in kind if name in rows[row]})
    if repeated:
        feedback.warning(Finding("constraints-repeated", layer.name, rows=dict.fromkeys(repeated)))
    return {site: Constraints(**own) for site, own in values.items()}


def _with_positions(source: LayerSource, crs: str | None) -> Layer:
    """QGIS opens a CSV as a table with no geometry. One that names its sites needs no coordinates."""
    layer = read_layer(source, crs, placed=False)
    try:
        if all(each is None for each in layer.geometries):
            table = layer.table or table_of(layer.name, layer.columns, zip(*layer.columns.values()))
            warnings = list(layer.warnings)
            pairs, own = points_in(table, crs, warnings.append)
            return read_layer(
                replace(layer, geometries=[pair and Point(pair) for pair in pairs], crs=own, warnings=warnings)
            )
        return read_layer(layer)
    except HvsrError:
        if layer.find(*names.STATION):
            return layer
        raise


def _places(layer: Layer) -> np.ndarray:
    return moved(layer.positions(), layer.crs, WGS84) if layer.crs else np.full((len(layer), 2), np.nan)


def _site_of(
    layer: Layer, row: int, place: np.ndarray, sites: Sequence[Site], reach: float
) -> tuple[float, int] | None:
    """With its distance. A name alone does not do where the positions deny it: boreholes are numbered like sites."""
    positions = np.array([(site.lon, site.lat) for site in sites], float).T
    ends = np.vstack([np.broadcast_to(place[:, None], positions.shape), positions])
    metres = np.array(pyproj.Geod(ellps="WGS84").inv(*ends.tolist())[2])
    column = layer.find(*names.STATION)
    name = _plain(layer.columns[column][row]) if column else None
    for site, distance in zip(sites, metres):
        if _plain(site.name) == name and not distance > reach:
            return 0.0, site.id
    nearest = int(np.argmin(np.nan_to_num(metres, nan=np.inf)))
    return (float(metres[nearest]), sites[nearest].id) if metres[nearest] <= reach else None


def _plain(name: Any) -> str:
    return str(name).strip().casefold()


def _rows(layer: Layer, feedback: Feedback) -> list[dict[str, Any]]:
    """Each row's constraints by name. The first row that cannot be is refused."""
    columns: dict[str, Any] = {}
    read = []
    for name, (unit, usual) in _COLUMNS.items():
        if column := layer.find(*usual.split()):
            columns[name] = layer.numbers(column, unit)
            error = layer.find(*(each + ending for each in usual.split() for ending in _ERROR_ENDINGS))
            if error and name != "top_depth":
                columns[f"{name}_error"] = _errors(layer, error, unit, columns[name], name == "water_table")
            read += [column, *([error] if error and f"{name}_error" in columns else [])]
    if column := layer.find("dispersion", "dispersionfile", "dispersioncurve"):
        folder = layer.file.parent if layer.file else Path()
        files = (str(each or "").strip().replace("\\", "/") for each in layer.columns[column])
        columns["dispersion"] = [math.nan if is_missing(each) else folder / each for each in files]
        read.append(column)
    if not columns:
        raise HvsrError(
            f"{layer.name} has no column called depth, vs30, top_vs, water_table or dispersion. Its columns are "
            f"{', '.join(list(layer.columns)[:30])}. Rename one of them."
        )
    feedback.info(f"The constraints are read from {', '.join(read)} of {layer.name}.")
    rows = [{name: each[row] for name, each in columns.items() if each[row] == each[row]} for row in range(len(layer))]
    for row, (values, label) in enumerate(zip(rows, layer.labels())):
        if not any(kind[0] in values for kind in _KINDS):
            values.clear()
        try:
            if file := Constraints(**{name: _bare(each) for name, each in values.items()}).dispersion:
                read_dispersion(file)
        except HvsrError as error:
            raise HvsrError(f"{layer.table.where(row) if layer.table else f'{layer.name}, {label}'}: {error}") from None
    return rows


def _errors(layer: Layer, column: str, unit: str, values: np.ndarray, in_metres: bool) -> np.ndarray:
    """As fractions of the `values`, or `in_metres`. The column's name may say that they are in per cent or a unit."""
    if re.search("%|pct|percent", column, re.IGNORECASE):
        return layer.numbers(column) / 100 * (values if in_metres else 1)
    if in_metres or stated_factor(column, unit):
        return layer.numbers(column, unit) / (1 if in_metres else np.where(values > 0, values, np.nan))
    if ((errors := layer.numbers(column)) >= 1).any():
        raise SettingsError(
            f"{layer.name}: {column} reaches {np.nanmax(errors):g}, which is no fraction. Write 0.1 for 10 %, or end "
            f"the column's name in (%) or ({unit})."
        )
    return errors


def _bare(value: Any) -> Any:
    return float(value) if isinstance(value, float) else value
