"""Made-up earthquake records, and surveys over layered ground that is known."""

import numpy as np

from hvsr_microzonation import run_survey
from hvsr_microzonation.hvsr_plugin.ground.diffuse_field import diffuse_hv
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.mapping.ground_models import model_ground
from support import RATE, Log, noise, write_saf

DEPTHS = {"A": 15, "B": 25, "C": 40, "D": 55, "E": 80, "ROCK": None}


def write_record(path, *, units="G", scale=1.0, direction="090"):
    """Ten seconds of shaking that peaks at 0.1 g, as PEER writes it."""
    time, frequency = np.arange(500) / 50, np.fft.rfftfreq(500, 1 / 50)
    band = frequency / (1 + frequency**2 / 9)
    motion = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=500)) * band) * time**2 * np.exp(-time)
    header = f"MADE UP\nNone, 1/1/2000, {path.stem}, {direction}\nACCELERATION TIME SERIES IN UNITS OF {units}\n"
    values = "\n".join(f"{each:.7E}" for each in motion * 0.1 * scale / np.abs(motion).max())
    path.write_text(f"{header}NPTS= 500, DT= .0200 SEC\n{values}\n")
    return path


def true_model(depth):
    """Six layers whose Vs is 150 (1 + z)^0.2, over rock."""
    edges = depth * np.linspace(0, 1, 7) ** 2
    return layered([*np.diff(edges), 0], [*(150 * (1 + (edges[1:] + edges[:-1]) / 2) ** 0.2), 1100])


def write_site(folder, name, depth):
    """Noise with the H/V of `true_model`, or a flat one. The sites stand in a zigzag."""
    place = list(DEPTHS).index(name)
    samples, grid = noise(seconds=600, seed=place), np.geomspace(0.2, 25, 150)
    if depth:
        hv = np.interp(np.fft.rfftfreq(samples.shape[1], 1 / RATE), grid, diffuse_hv(true_model(depth), grid))
        samples[1:] = np.fft.irfft(np.fft.rfft(samples[1:]) * hv)
    write_saf(folder / f"{name}.saf", samples, STA_CODE=name, STA_X=45 + place % 2 / 200, STA_Y=7 + place / 200)


def make_modelled_survey(folder):
    """A, C and E have boreholes, and teach B and D. Returns the survey and the log."""
    for name, depth in DEPTHS.items():
        write_site(folder / "recordings", name, depth)
    run_survey(folder / "s.gpkg", folder / "recordings")
    (folder / "holes.csv").write_text("site,depth\n" + "".join(f"{name},{DEPTHS[name]}\n" for name in "ACE"))
    log = Log()
    model_ground(folder / "s.gpkg", folder / "holes.csv", settings={"models": 100}, feedback=log)
    return folder / "s.gpkg", log
