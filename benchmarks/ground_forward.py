"""Time the curves of six layers at 100 frequencies, beside disba's ellipticity where that is installed."""

from __future__ import annotations

import time
from collections.abc import Callable
from importlib.util import find_spec

import numpy as np

from hvsr_microzonation.hvsr_plugin.ground.diffuse_field import diffuse_hv
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.ground.rayleigh import rayleigh

FREQUENCY = np.geomspace(0.2, 20, 100)
MODEL = layered([3, 6, 12, 20, 35, 0], [140, 200, 280, 380, 520, 1100], [280, 400, 1500, 1650, 1800, 2400])
REPEATS = 30


def main() -> None:
    jobs: dict[str, Callable[[], object]] = {
        "diffuse-field H/V": lambda: diffuse_hv(MODEL, FREQUENCY),
        "the same, rough": lambda: diffuse_hv(MODEL, FREQUENCY, rough=True),
        "Rayleigh velocity and ellipticity": lambda: rayleigh(MODEL, FREQUENCY),
    }
    if find_spec("disba"):
        from disba import Ellipticity

        theirs = Ellipticity(*(each / 1000 for each in (MODEL.thickness, MODEL.vp, MODEL.vs, MODEL.density)))
        jobs["disba's ellipticity"] = lambda: theirs(1 / FREQUENCY[::-1])
    for name, job in jobs.items():
        job()
        times = []
        for _ in range(REPEATS):
            start = time.process_time()
            job()
            times.append(1000 * (time.process_time() - start))
        print(f"{name}: {np.median(times):.2f} ms of CPU at the median, {min(times):.2f} at best")


if __name__ == "__main__":
    main()
