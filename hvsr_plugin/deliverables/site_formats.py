"""Sites as a Shapefile, GeoJSON or CSV, within what each format can hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from ..errors import SettingsError
from ..feedback import Feedback
from ..gis.layers import Layer
from ..gis.vectors import add_layer
from ..survey.stations.geodesy import parsed
from ..text.spreadsheet import write_csv

# Other programs' indexes of a Shapefile. Beside a new one, they would hide its features.

_NAME_BYTES, _TEXT_BYTES = 10, 254


def write_table(path: Path, in_degrees: Layer, projected: Layer | None) -> None:
    """CSV with `lon` and `lat` and, given the same sites `projected`, their `x` and `y`."""
    added = dict(zip(("lon", "lat"), in_degrees.positions().T.tolist()))
    added.update(zip(("x", "y"), projected.positions().T.tolist() if projected else ()))
    names = [*_distinct(in_degrees.columns, added), *added]
    write_csv(path, names, zip(*in_degrees.columns.values(), *added.values()))


def write_geojson(path: Path, sites: Layer) -> None:
    code = parsed(sites.crs).to_epsg(min_confidence=90)
    if code is None:
        raise SettingsError("GeoJSON can only name a CRS by its EPSG code. Give one, or export to a GeoPackage.")
    add_layer(sites, path, geojson_crs=f"EPSG:{code}")


def write_shapefile(path: Path, sites: Layer, feedback: Feedback) -> None:
    """GDAL would cut names and text without a word, and in the middle of a letter."""
    short = _distinct(sites.columns, [], lambda name, ending: _cut(name, _NAME_BYTES - len(ending)) + ending)
    names = dict(zip(sites.columns, short))
    if renamed := [f"{old} is {new}" for old, new in names.items() if old != new]:
        feedback.warning(f"A Shapefile's field names have {_NAME_BYTES} letters, so {', '.join(renamed)}.")
    columns = {
        names[old]: [_cut(value, _TEXT_BYTES) if isinstance(value, str) else value for value in values]
        for old, values in sites.columns.items()
    }
    if shortened := [old for old, values in sites.columns.items() if columns[names[old]] != values]:
        feedback.warning(f"A Shapefile holds {_TEXT_BYTES} letters of text, so {', '.join(shortened)} is cut short.")
    add_layer(replace(sites, columns=columns, kinds={new: sites.kinds[old] for old, new in names.items()}), path)


def _distinct(
    names: Iterable[str], reserved: Iterable[str], joined: Callable[[str, str], str] = str.__add__
) -> list[str]:
    """The names, numbered where they would clash.

    >>> _distinct(["Lon", "f0"], ["lon"])
    ['Lon_1', 'f0']
    """
    taken, distinct = set(reserved), []
    for name in names:
        new, count = joined(name, ""), 0
        while new.lower() in taken:
            count += 1
            new = joined(name, f"_{count}")
        taken.add(new.lower())
        distinct.append(new)
    return distinct


def _cut(text: str, most_bytes: int) -> str:
    return text.encode()[:most_bytes].decode(errors="ignore")
