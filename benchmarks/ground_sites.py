"""Invert synthetic sites with noisy curves. Prints the error of Vs30, how often the bounds hold, time and memory.

ground_sites.py [SITES [FIRST_SEED [top|depth|none [THREADS]]]]
"""

from __future__ import annotations

import resource
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import fields

import numpy as np

from hvsr_microzonation.hvsr_plugin.analysis.result import Curve, Result, WindowStatistics
from hvsr_microzonation.hvsr_plugin.analysis.settings import Settings
from hvsr_microzonation.hvsr_plugin.exchange.curve_file import judged_curve
from hvsr_microzonation.hvsr_plugin.ground.constraints import Constraints
from hvsr_microzonation.hvsr_plugin.ground.diffuse_field import diffuse_hv
from hvsr_microzonation.hvsr_plugin.ground.inversion import invert
from hvsr_microzonation.hvsr_plugin.ground.model import Model, layered
from hvsr_microzonation.hvsr_plugin.ground.prior import DRAWS, models_of
from hvsr_microzonation.hvsr_plugin.survey.imported import Origin

FAMILIES = ("prior", "gradient", "blocks", "soft bed")
FREQUENCY = np.geomspace(0.2, 20, 160)
DEEP = 100.0


def true_model(family: str, rng: np.random.Generator) -> Model:
    """Only the first family is the inversion's own. The others have sharp water tables and their own densities."""
    if family == "prior":
        return models_of(rng.standard_normal((1, DRAWS)), np.exp(rng.uniform(np.log(0.4), np.log(10))))[0]
    depth, top = np.exp(rng.uniform(np.log([8, 110]), np.log([350, 380])))
    if family == "gradient":
        edges = np.geomspace(2, depth + 2, 15) - 2
        vs = top * ((2 + edges[1:] + edges[:-1]) / 7) ** rng.uniform(0.05, 0.4) * rng.lognormal(0, 0.1, 14)
    elif family == "blocks":
        count = rng.integers(1, 5)
        edges = depth * np.array([0, *np.sort(rng.uniform(0.15, 0.9, count - 1)) ** 2, 1])
        vs = top * np.cumprod([1, *rng.uniform(1.1, 1.8, count - 1)])
    else:
        crust = min(rng.uniform(2, 8), depth / 4)
        edges = np.array([0, crust, crust + min(rng.uniform(4, 20), depth / 2), depth])
        vs = top * np.array([1.2, rng.uniform(0.6, 1), rng.uniform(1.3, 2.2)])
    vs = np.append(vs, np.clip(vs.max() * rng.uniform(1.8, 4.5), 600, 3200))
    dry, wet = vs * rng.uniform(1.7, 2.5), edges >= np.exp(rng.uniform(0, np.log(60)))
    vp = np.where(wet, np.maximum(dry, 1500), dry)
    return layered(np.append(np.diff(edges), 0), vs, vp, 800 * vs**0.15 * rng.lognormal(0, 0.04, len(vs)))


def noisy_curve(model: Model, rng: np.random.Generator) -> Result:
    """Smoothed as by Konno and Ohmachi's b = 40, with an offset, swells and white noise. One in four has wind."""
    apart = np.log(FREQUENCY[:, None] / FREQUENCY)
    window, swell = np.sinc(40 * apart / np.log(10) / np.pi) ** 4, np.exp(-((apart / 0.25) ** 2))
    hv = window @ np.ones(len(apart)) / (window @ (1 / diffuse_hv(model, FREQUENCY)))
    swells = swell @ rng.standard_normal(len(hv)) / np.linalg.norm(swell, axis=1)
    hv *= np.exp(rng.uniform(0.4, 1) * (rng.normal(0, 0.15) + 0.2 * swells + rng.normal(0, 0.06, len(hv))))
    hv = np.hypot(hv, (rng.random() < 0.25) * rng.uniform(2, 8) * (0.2 / FREQUENCY) ** 1.5)
    columns = {each.name: np.full(len(hv), np.nan) for each in fields(Curve)}
    curve = Curve(**{**columns, "frequency": FREQUENCY, "hv": hv})
    return judged_curve(curve, Settings(), Origin("synthetic", None, None, None, WindowStatistics(), ()), None)


def site(seed: int, given: str) -> list[float]:
    rng = np.random.default_rng(seed)
    truth = true_model(FAMILIES[seed % len(FAMILIES)], rng)
    result, off = noisy_curve(truth, rng), rng.lognormal(0, 0.1)
    known = {"top": {"top_depth": 5, "top_vs": truth.average_vs(5) * off}, "depth": {"depth": truth.depth * off}}
    start = time.thread_time()
    ensemble = invert(result, Constraints(**known.get(given, {})))
    poor = any(each.code == "poor-fit" for each in ensemble.findings)
    return [float(truth.vs30), *ensemble.vs30, float(truth.depth), *ensemble.depth, time.thread_time() - start, poor]


def main(count: str = "200", first: str = "1000", given: str = "top", threads: str = "2") -> np.ndarray:
    seeds, start = int(first) + np.arange(int(count)), time.perf_counter()
    with ThreadPoolExecutor(int(threads)) as pool:
        rows = np.array(list(pool.map(site, seeds, [given] * len(seeds))))
    groups = {"all": seeds >= 0, f"over {DEEP:g} m": rows[:, 4] > DEEP}
    groups.update({name: seeds % len(FAMILIES) == index for index, name in enumerate(FAMILIES)})
    for name, chosen in groups.items():
        words = [f"{name:11} {chosen.sum():3} sites"]
        for what, (truth, median, low, high) in (("Vs30", rows[chosen, :4].T), ("depth", rows[chosen, 4:8].T)):
            errors, inside = np.log(median / truth), np.mean((low <= truth) & (truth <= high))
            words.append(
                f"{what}: RMS {np.sqrt(np.mean(errors**2)):.3f}, bias {errors.mean():+.3f}, {inside:.1%} inside"
            )
        print("; ".join(words))
    print(f"{rows[:, 9].sum():.0f} poor fits; CPU a site {rows[:, 8].mean():.1f} s, {rows[:, 8].max():.1f} at most")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{time.perf_counter() - start:.0f} s in all on {threads} threads; peak memory {megabytes:.0f} MB")
    return rows


if __name__ == "__main__":
    main(*sys.argv[1:])
