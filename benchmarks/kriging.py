"""Krige 5,000 synthetic sites to a grid of 1000 x 1000 cells, from a CSV to two GeoTIFFs. Prints time and memory."""

from __future__ import annotations

import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from shapely.geometry import box

from hvsr_microzonation.hvsr_plugin.gis.layers import Layer
from hvsr_microzonation.hvsr_plugin.mapping.surfaces import make_surface
from hvsr_microzonation.hvsr_plugin.zonation.settings import SurfaceSettings

SITES, CELLS, CELL_METRES = 5000, 1000, 10
CRS, WEST, SOUTH = "EPSG:32633", 400_000, 4_650_000
SIDE = CELLS * CELL_METRES


def ln_f0(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return 0.7 + 0.6 * np.sin(x / 900) * np.cos(y / 1300) + 0.2 * np.sin((x + y) / 310)


def main() -> None:
    rng = np.random.default_rng(0)
    x, y = rng.uniform(0, SIDE, (2, SITES)) + np.array([[WEST], [SOUTH]])
    f0 = np.exp(ln_f0(x, y) + rng.normal(0, 0.03, SITES))
    area = Layer("area", {}, [box(WEST, SOUTH, WEST + SIDE, SOUTH + SIDE)], CRS)
    with tempfile.TemporaryDirectory() as scratch:
        points, output, uncertainty = (Path(scratch) / name for name in ("sites.csv", "f0.tif", "uncertainty.tif"))
        np.savetxt(points, np.column_stack([x, y, f0]), "%.4f", ",", header="x,y,f0", comments="")
        wall, cpu = time.perf_counter(), time.process_time()
        settings = SurfaceSettings(cell_size=CELL_METRES)
        raster = make_surface(points, output, crs=CRS, settings=settings, area=area, uncertainty=uncertainty).raster
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    errors = np.log(raster.values) - ln_f0(*np.meshgrid(raster.grid.x, raster.grid.y))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{SITES} sites to {np.isfinite(errors).sum()} cells: {cpu:.1f} s of CPU, {wall:.1f} s in all")
    print(f"peak memory {megabytes:.0f} MB; RMS error of ln F0 against the truth {np.nanstd(errors):.4f}")


if __name__ == "__main__":
    main()
