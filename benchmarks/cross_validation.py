"""Cross-validate the three interpolators and plain kriging, fitting anew without each fold.

Usage: cross_validation.py [POINTS.csv [FOLDS [SHUFFLES]]]. The CSV has x, y and f0. With no FOLDS, each site is left
out in turn. With no CSV, random fields are used.
"""

from __future__ import annotations

import sys
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from pathlib import Path

import numpy as np

from hvsr_microzonation.hvsr_plugin.text.table import read_table
from hvsr_microzonation.hvsr_plugin.zonation.interpolation import interpolators
from hvsr_microzonation.hvsr_plugin.zonation.settings import InterpolationSettings

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.plain_kriging import plain_kriging, random_field

FIELDS, FOLDS_OF_A_FIELD = 15, 4


def compare(title: str, surveys: Iterable[tuple[np.ndarray, np.ndarray]], folds: int, rng: np.random.Generator) -> None:
    errors: dict[str, list[float]] = defaultdict(list)
    covered: list[bool] = []
    for xy, values in surveys:
        for out in rng.permutation(len(xy)) % folds == np.arange(folds)[:, None]:
            errors["plain kriging"] += list(plain_kriging(xy[~out], values[~out], xy[out]) - values[out])
            for method, model in interpolators(xy[~out], values[~out], InterpolationSettings()).items():
                estimate = model.predict(xy[out])
                errors[method] += list(estimate.value - values[out])
                covered += list(np.abs(estimate.value - values[out]) <= estimate.margin) if method == "kriging" else []
    said = ", ".join(f"{method} {np.sqrt(np.mean(np.square(each))):.4f}" for method, each in errors.items())
    print(f"{title}, RMS error of ln F0: {said}; {np.mean(covered):.1%} within kriging's 95 % bounds", flush=True)


def main(path: str = "", folds: str = "", shuffles: str = "4") -> None:
    rng = np.random.default_rng(1)
    if path:
        x, y, f0 = (np.array(read_table(path).numbers(name), float) for name in ("x", "y", "f0"))
        survey = np.column_stack([x - x.mean(), y - y.mean()]), np.log(f0)
        return compare(Path(path).name, [survey] * (int(shuffles) if folds else 1), int(folds or len(x)), rng)
    for smooth, stretch, count in product((False, True), (1, 3), (50, 150)):
        fields = [random_field(rng, count, stretch=stretch, smooth=smooth) for _ in range(FIELDS)]
        title = f"{'smooth' if smooth else 'rough'} ground, anisotropy {stretch}, {count} sites"
        compare(title, fields, FOLDS_OF_A_FIELD, rng)
    return None


if __name__ == "__main__":
    main(*sys.argv[1:])
