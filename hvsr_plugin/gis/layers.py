"""A vector layer in memory, and reading one from a survey, a table or a GIS file."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Union

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback
from ..files import PathLike
from ..survey.stations.geodesy import WGS84
from ..survey.stations.point_files import read_features
from ..survey.stations.positions import points_in
from ..survey.storage import geopackage
from ..survey.storage.connection import connected
from ..survey.storage.schema import holds_a_survey
from ..survey.storage.store import SiteChoice, open_survey
from ..text import names
from ..text.numbers import is_missing
from ..text.table import Table, Warn, read_table, table_of

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".xyz", ".xlsx", ".xlsm", ".xls", "")
_SAYS_NO_PEAK = {"no peak", "nopeak", "no-peak", "no_peak", "np", "flat"}


@dataclass(frozen=True, eq=False)
class Layer:
    """Features: `columns` holds each field's values, with None for NULL, and `style` is QML.

    `kinds` gives bool, int, float or str for fields whose values may not show it. A layer that was read knows its
    `file`, its features' `ids` there, the `table` of text that it came from, and the `warnings` about that.
    """

    name: str
    columns: Mapping[str, Sequence[Any]]
    geometries: Sequence[BaseGeometry | None]
    crs: str
    style: str = field(default="", repr=False)
    kinds: Mapping[str, type] = field(default_factory=dict)
    file: Path | None = None
    ids: Sequence[int] = ()
    table: Table | None = None
    warnings: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.geometries)

    def find(self, *usual: str) -> str | None:
        return names.find_name(list(self.columns), usual)

    def require(self, given: str | None, usual: Sequence[str], what: str) -> str:
        """The field that the user named, or else the one with a usual name."""
        column = given if given in self.columns else self.find(*([given] if given else usual))
        if column is None:
            raise HvsrError(
                f"{self.name} has no field called {given or usual[0]}. Name the one that holds {what}: its fields "
                f"are {', '.join(list(self.columns)[:30]) or 'none'}."
            )
        return column

    def numbers(self, column: str, unit: str = "", warn: Warn | None = None) -> np.ndarray:
        """NaN where there is none. `unit` and `warn` are as for a table's."""
        table = self.table or table_of(self.name, [column], zip(self.columns[column]))
        rows = [["" if cell.lower() in _SAYS_NO_PEAK else cell for cell in row] for row in table.rows]
        return np.array(replace(table, rows=rows).numbers(column, unit, warn), float)

    def unreadable(self, column: str, numbers: np.ndarray) -> np.ndarray:
        """Where a field has something in it, but gave none of these `numbers`."""
        cells = ["" if value is None or value != value else str(value).lower() for value in self.columns[column]]
        return np.isnan(numbers) & [not (is_missing(cell) or cell.strip() in _SAYS_NO_PEAK) for cell in cells]

    def labels(self) -> list[str]:
        """What messages call each feature."""
        column = self.find(*names.STATION)
        given = self.columns[column] if column else [None] * len(self)
        return [f"no. {row}" if name is None else str(name) for row, name in enumerate(given, 1)]

    def positions(self) -> np.ndarray:
        """A point of each feature, or NaN."""
        inner = (each if each is None or each.geom_type == "Point" else _inner_point(each) for each in self.geometries)
        return np.array([(math.nan,) * 2 if each is None else (each.x, each.y) for each in inner]).reshape(-1, 2)

    def subset(self, rows: Sequence[int]) -> Layer:
        def picked(values: Sequence[Any]) -> list[Any]:
            return [values[row] for row in rows] if values else []

        table = self.table and replace(self.table, rows=picked(self.table.rows), lines=picked(self.table.lines))
        columns = {name: picked(values) for name, values in self.columns.items()}
        return replace(self, columns=columns, geometries=picked(self.geometries), ids=picked(self.ids), table=table)

    def without(self, dropped: Collection[str]) -> Layer:
        return replace(self, columns={name: values for name, values in self.columns.items() if name not in dropped})

    def extended(
        self,
        name: str,
        columns: Mapping[str, Sequence[Any]],
        kinds: Mapping[str, type],
        style: str,
        feedback: Feedback,
        ours: Collection[str] = (),
    ) -> Layer:
        """A copy with more fields, which are floats unless `kinds` says otherwise.

        A field that has one of their names is kept under another, unless it is among `ours`.
        """
        taken, kept, kept_kinds = {each.lower() for each in (*self.columns, *columns)}, {}, {}
        for column, values in self.without(ours).columns.items():
            new = free_name(column, taken) if column.lower() in columns else column
            if new != column:
                feedback.info(f"The field {column} of {self.name} is kept as {new}.")
            kept[new] = values
            kept_kinds.update({new: self.kinds[column]} if column in self.kinds else {})
        all_kinds = {**kept_kinds, **dict.fromkeys(columns, float), **kinds}
        return Layer(name, {**kept, **columns}, self.geometries, self.crs, style, all_kinds)


LayerSource = Union[Layer, PathLike]


def survey_of(layer: Layer) -> Path | None:
    """The survey whose sites these are, if any."""
    return layer.file if layer.ids and holds_a_survey(layer.file) else None


def nullable(values: np.ndarray, kind: type = float) -> list[Any]:
    """An array as a field: plain Python numbers, and None for NaN."""
    return [kind(value) if math.isfinite(value) else None for value in values.tolist()]


def free_name(name: str, taken: Collection[str]) -> str:
    """`taken` is in lower case."""
    return next(each for n in count() if (each := f"{name}_{n}" if n else name).lower() not in taken)


def read_layer(source: LayerSource, crs: str | None = None, *, sites: SiteChoice = None, placed: bool = True) -> Layer:
    """A survey's sites, a table with coordinates, or a GIS file, where `FILE|layername=NAME` picks a layer.

    `crs` is for input that does not say its own. `sites` chooses among a survey's. Unless `placed`,
    neither coordinates nor a CRS are needed.
    """
    layer = source if isinstance(source, Layer) else _read(str(source), crs, sites, placed)
    if placed and not layer.crs and not crs:
        raise SettingsError(
            f"{layer.name} does not say which CRS its coordinates are in. Give it, such as --crs EPSG:32633; in QGIS, "
            "set the layer's CRS."
        )
    return layer if layer.crs else replace(layer, crs=crs or "")


def _read(source: str, crs: str | None, sites: SiteChoice, placed: bool) -> Layer:
    path, _, table = source.partition("|layername=")
    file = Path(path).absolute()
    if not file.is_file():
        raise HvsrError(f"There is no file {file}. Check the path.")
    try:
        if table in ("", "sites") and holds_a_survey(file):
            return _read_survey(file, sites)
    except OSError as error:
        raise HvsrError(f"{file} cannot be read: {error.strerror}.") from error
    if sites is not None:
        raise SettingsError(f"{file.name} is not a survey, so its sites cannot be chosen by name.")
    if file.suffix.lower() not in _TABLES:
        return _read_gis_file(file, table)
    warnings: list[str] = []
    text = read_table(file, warnings.append)
    pairs, own_crs = points_in(text, crs, warnings.append) if placed else ([None] * len(text), "")
    columns, points = {name: text.values(name) for name in text.columns}, [pair and Point(pair) for pair in pairs]
    return Layer(file.name, columns, points, own_crs, file=file, table=text, warnings=warnings)


def _read_survey(file: Path, choice: SiteChoice) -> Layer:
    with open_survey(file) as survey:
        sites, types = survey.sites(choice), geopackage.columns_of(survey.db, "sites")
    kinds = {name: _kind(declared) for name, declared in types.items() if declared.upper() != "BLOB"}
    columns = {name: [site.fields[name] for site in sites] for name in kinds if name not in ("fid", "geom")}
    points = [None if site.lon is None else Point(site.lon, site.lat) for site in sites]
    return Layer(file.name, columns, points, WGS84, kinds=kinds, file=file, ids=[site.id for site in sites])


def _kind(declared: str) -> type:
    word = declared.upper()
    return (
        bool if word == "BOOLEAN" else int if "INT" in word else float if word[:4] in ("REAL", "DOUB", "FLOA") else str
    )


def _read_gis_file(file: Path, table: str) -> Layer:
    columns, shapes, crs = read_features(file, table or (_only_layer(file) if file.suffix.lower() == ".gpkg" else None))
    if shapes is None:
        raise HvsrError(f"{file.name} cannot be read as a layer: it has no geometry. Give a layer that has.")
    return Layer(file.name, columns, shapes, crs or "", file=file)


def _only_layer(file: Path) -> str:
    with connected(file) as db:
        known = geopackage.columns_of(db, "gpkg_geometry_columns")
        tables = [row[0] for row in db.execute("SELECT table_name FROM gpkg_geometry_columns")] if known else []
    if "sites" not in tables and len(tables) != 1:
        raise HvsrError(
            f"{file.name} has the layers {', '.join(tables) or 'none'}. Name one: '{file.name}|layername=NAME'."
        )
    return "sites" if "sites" in tables else tables[0]


def _inner_point(shape: BaseGeometry) -> Point:
    return shape.representative_point() if shape.is_valid else shape.envelope.centroid
