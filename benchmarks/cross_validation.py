"""Cross-validate the three interpolators on a CSV with x, y and f0, fitting anew without each fold.

Usage: cross_validation.py POINTS.csv [FOLDS]. With no FOLDS, each site is left out in turn.
"""

from __future__ import annotations

import sys

import numpy as np

from hvsr_microzonation.hvsr_plugin.text.table import read_table
from hvsr_microzonation.hvsr_plugin.zonation.interpolation import interpolators
from hvsr_microzonation.hvsr_plugin.zonation.settings import METHODS, InterpolationSettings

SHUFFLES = 4


def main(path: str, folds: str = "") -> None:
    table, rng = read_table(path), np.random.default_rng(0)
    x, y, f0 = (np.array(table.numbers(name), float) for name in ("x", "y", "f0"))
    xy, values, count = np.column_stack([x - x.mean(), y - y.mean()]), np.log(f0), int(folds or len(x))
    found: dict[str, list[np.ndarray]] = {method: [] for method in METHODS}
    for _ in range(SHUFFLES if folds else 1):
        for out in rng.permutation(len(x)) % count == np.arange(count)[:, None]:
            for method, model in interpolators(xy[~out], values[~out], InterpolationSettings()).items():
                estimate = model.predict(xy[out])
                found[method].append(np.column_stack([np.abs(estimate.value - values[out]), estimate.margin]))
    for method, parts in found.items():
        errors, margins = np.vstack(parts).T
        rms, covered = np.sqrt(np.mean(errors**2)), np.mean(errors <= margins)
        print(f"{method}: RMS error of ln F0 {rms:.4f}, {covered:.1%} within the 95 % bounds")


if __name__ == "__main__":
    main(*sys.argv[1:])
