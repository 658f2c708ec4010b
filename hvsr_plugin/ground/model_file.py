"""A model as a table with a row a layer, and the checks on a model that a person made."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..errors import HvsrError
from ..files import PathLike
from ..text.spreadsheet import save_csv
from ..text.table import Table, read_table
from .model import Model, layered

COLUMNS = ("thickness", "vs", "vp", "density", "damping")
# What ground can have. A value outside is in another unit.
LIMITS = {"thickness": (0, 20_000), "vs": (10, 5000), "vp": (20, 9000), "density": (800, 3600), "damping": (0, 0.3)}
_WANTED = {
    "thickness": "the thickness in m",
    "vs": "Vs in m/s",
    "vp": "Vp in m/s",
    "density": "the density in kg/m³",
    "damping": "the damping as a fraction (0.02 for 2 %)",
}
_MOST_LAYERS = 500
_GRAMS = re.compile(r"(?<![a-z])(gr?[/_ ]?(cm|cc)|t[/_ ]?m|kg[/_ ]?(dm|l))", re.IGNORECASE)


def read_model(path: PathLike) -> Model:
    """Read a table with `thickness` (m) and `vs` (m/s), and optionally `vp`, `density` (kg/m³) and `damping`.

    Its last row is the half-space, whose thickness is 0 or empty. What is left out gets a usual value.
    """
    table = read_table(path)
    thickness = table.require("thickness", "thick", "thk", "h", "spessore", "espesor")
    vs = table.require("vs", "shear wave velocity", "s wave velocity", "beta")
    vp = table.find("vp", "p wave velocity", "alpha")
    density, damping = table.find("density", "rho", "densita", "densidad"), table.find("damping", "smorzamento")
    if not 0 < len(table) <= _MOST_LAYERS:
        raise HvsrError(f"{table.name} has {len(table)} layers. Give 1 to {_MOST_LAYERS}, one a row, from the top.")
    columns = [
        _numbers(table, thickness, "m"),
        _numbers(table, vs, "m/s"),
        _numbers(table, vp, "m/s"),
        _numbers(table, density) * (1000 if _GRAMS.search(density or "") else 1),
        _numbers(table, damping) / (100 if re.search("%|percent|pct", damping or "", re.IGNORECASE) else 1),
    ]
    return checked_model(np.transpose(columns), table.where)


def write_model(model: Model, path: PathLike) -> None:
    """Write one model as `read_model` reads it."""
    save_csv(Path(path), COLUMNS, [[float(f"{each:.6g}") for each in row] for row in rows_of(model)])


def rows_of(model: Model) -> np.ndarray:
    """A row a layer, in the order of `COLUMNS`."""
    return np.stack([getattr(model, name) for name in COLUMNS], axis=-1).astype(float)


def checked_model(rows: np.ndarray, where: Callable[[int], str] = lambda row: f"Layer {row + 1}") -> Model:
    """The model of these rows, in which NaN stands for a usual value. The first that cannot be is refused."""
    for row, values in enumerate(rows):
        if fault := _fault(dict(zip(COLUMNS, values)), row == len(rows) - 1):
            raise HvsrError(f"{where(row)}: {fault}")
    return layered(*rows.T)


def _fault(layer: dict[str, float], is_last: bool) -> str:
    if math.isnan(layer["vs"]):
        return "there is no Vs. Give it in m/s."
    if layer["thickness"] < 0:
        return f"the thickness is negative ({layer['thickness']:g}). Give it in m, above 0."
    for name, (low, high) in LIMITS.items():
        if layer[name] < low or layer[name] > high:
            return f"{layer[name]:g} cannot be {_WANTED[name]}, which is from {low:g} to {high:g}. Check the unit."
    if is_last and layer["thickness"] > 0:
        return "the last row is the half-space, which has no thickness. Put 0 there, or add a row below it."
    if not is_last and not layer["thickness"] > 0:
        return "only the last row, the half-space, may have no thickness. Give it one, or remove the row."
    # Below this, the ground would swell under pressure.
    if layer["vp"] <= layer["vs"] * math.sqrt(4 / 3):
        return (
            f"Vp ({layer['vp']:g}) is {'below' if layer['vp'] < layer['vs'] else 'too near'} Vs ({layer['vs']:g}). "
            "It must be over 1.16 times Vs: see whether the two are swapped."
        )
    return ""


def _numbers(table: Table, column: str | None, unit: str = "") -> np.ndarray:
    return np.array(table.numbers(column, unit), float) if column else np.full(len(table), np.nan)
