"""A synthetic survey over a sediment basin whose true F0 is known everywhere."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike
from ..ground.diffuse_field import diffuse_hv
from ..ground.model import layered
from ..outputs.writing import all_or_none, written_whole
from ..text.spreadsheet import save_csv
from .run import run_survey

DEMO_SEED = 1
_CENTRE = (13.60, 42.00)
_KM_A_DEGREE = (111.32 * math.cos(math.radians(_CENTRE[1])), 111.13)
# The basin lies west of the survey's centre, so that its eastern flank and the rock beyond are well sampled.
_BASIN_EAST_KM = -0.55
_HALF_AXES_KM = (1.9, 2.3)
_GRID = (8, 5)
_SPACING_KM = (0.52, 0.56)
_F0_AT_CENTRE, _F0_AT_EDGE = 0.8, 7.0
_RATE = 50
_SECONDS = 1200
_RECORDED_TWICE = (10, 20, 29)
_BOREHOLES = 6


def true_f0(lon: float, lat: float) -> float | None:
    """The basin's F0 in Hz. It rises from the centre to the edge; beyond that is rock, which has none."""
    east, north = ((value - centre) * km for value, centre, km in zip((lon, lat), _CENTRE, _KM_A_DEGREE))
    outwards = ((east - _BASIN_EAST_KM + 0.15 * north) / _HALF_AXES_KM[0]) ** 2 + (north / _HALF_AXES_KM[1]) ** 2
    return _F0_AT_CENTRE * (_F0_AT_EDGE / _F0_AT_CENTRE) ** outwards if outwards < 1 else None


def true_depth(f0: float) -> float:
    """Of the bedrock, in m. The sediments are stiffer where they are thicker: their Vs is 140 m/s · depth^0.2."""
    return float((140 / (4 * f0)) ** (1 / 0.8))


def make_demo(folder: PathLike, *, seed: int = DEMO_SEED, feedback: Feedback | None = None) -> Path:
    """Write the synthetic recordings and their truth into a folder, process them, and return the survey."""
    survey = Path(folder) / "synthetic-survey.gpkg"
    run_survey(survey, write_demo_recordings(folder, seed=seed, feedback=feedback), feedback=feedback)
    return survey


@all_or_none()
def write_demo_recordings(folder: PathLike, *, seed: int = DEMO_SEED, feedback: Feedback | None = None) -> Path:
    """Write `synthetic-recordings`, which is returned, and beside it the truth, some boreholes and an earthquake."""
    feedback, rng = feedback or Feedback(), np.random.default_rng(seed)
    recordings = Path(folder) / "synthetic-recordings"
    positions, truth = _positions(rng), []
    for number, (lon, lat) in enumerate(positions, 1):
        stop_if_cancelled(feedback)
        name, f0 = f"SYN{number:02}", true_f0(lon, lat)
        contrast = rng.uniform(3.5, 4.2)
        for day in range(1, 3 if number in _RECORDED_TWICE else 2):
            samples = _with_traffic(_noise(f0, contrast, rng), rng)
            _write_saf(recordings / f"{name}_202406{day:02}_1000.saf", name, day, lon, lat, samples)
        truth.append((name, lon, lat, "" if f0 is None else round(f0, 4), "rock" if f0 is None else "sediment"))
        feedback.progress(number, len(positions), "Making synthetic recordings")
    save_csv(Path(folder) / "synthetic-truth.csv", ("site", "lon", "lat", "f0", "ground"), truth)
    _write_boreholes(Path(folder) / "synthetic-boreholes.csv", positions)
    _write_earthquake(Path(folder) / "synthetic-earthquake.AT2", rng)
    return recordings


def _write_boreholes(target: Path, positions: list[list[float]]) -> None:
    """Each is some ten metres from a site. They are spread from the deepest ground to the shallowest."""
    sites = sorted((f0, lon, lat) for lon, lat in positions if (f0 := true_f0(lon, lat)))
    rows = [
        (f"BH{number}", round(lon + 1e-4, 6), lat, round(true_depth(f0), 1))
        for number, (f0, lon, lat) in enumerate(sites[:: max(len(sites) // _BOREHOLES, 1)][:_BOREHOLES], 1)
    ]
    save_csv(target, ("name", "lon", "lat", "depth"), rows)


def _write_earthquake(target: Path, rng: np.random.Generator) -> None:
    time, frequency = np.arange(20 * _RATE) / _RATE, np.fft.rfftfreq(20 * _RATE, 1 / _RATE)
    band = frequency**2 / (frequency**2 + 0.5) / np.hypot(1, frequency / 5)
    motion = np.fft.irfft(np.fft.rfft(rng.standard_normal(len(time))) * band) * time**2 * np.exp(-time / 2)
    header = (
        "# Made from random numbers by HVSR Microzonation\nSynthetic, 1/1/2024, No station, 090\n"
        f"ACCELERATION TIME SERIES IN UNITS OF G\nNPTS= {len(time)}, DT= {1 / _RATE} SEC\n"
    )
    with written_whole(target) as path:
        path.write_bytes((header + "".join(f"{each:.5E}\n" for each in 0.1 * motion / np.abs(motion).max())).encode())


def _positions(rng: np.random.Generator) -> list[list[float]]:
    columns, rows = np.meshgrid(*(np.arange(n) - (n - 1) / 2 for n in _GRID))
    cells = np.column_stack([columns.ravel(), -rows.ravel()])
    km = (cells + rng.uniform(-0.18, 0.18, cells.shape)) * _SPACING_KM
    return (km / _KM_A_DEGREE + _CENTRE).round(6).tolist()


def _true_hv(f0: float, contrast: float, frequency: np.ndarray) -> np.ndarray:
    """Of a diffuse field in sediments that stiffen downwards, over rock that is `contrast` times their mean Vs."""
    depth = true_depth(f0)
    edges = depth * np.linspace(0, 1, 6) ** 2
    vs = 1.1 * 140 * ((edges[1:] + edges[:-1]) / 2) ** 0.2
    vs = np.append(vs, contrast * 4 * f0 * depth)
    model = layered(np.append(np.diff(edges), 0), vs, np.maximum(2 * vs, 1500 * (edges > 5)))
    some = f0 * np.geomspace(0.1, 40, 400)
    hv = diffuse_hv(model, some, rough=True)
    # The layers put the peak within some percent of F0. It is moved there exactly, and sharpened.
    some *= f0 / some[hv.argmax()]
    return np.interp(frequency, some, hv * (0.9 + 0.3 * np.exp(-np.abs(np.log(some / f0)) / 0.08)))


def _noise(f0: float | None, contrast: float, rng: np.random.Generator) -> np.ndarray:
    """Z, N and E."""
    n_samples = _RATE * _SECONDS
    frequency = np.fft.rfftfreq(n_samples, 1 / _RATE)
    spectra = np.fft.rfft(rng.standard_normal((3, n_samples))) / np.hypot(1, frequency / 4)
    if f0 is not None:
        spectra[1:] *= _true_hv(f0, contrast, frequency)
    samples = np.fft.irfft(spectra, n_samples)
    return samples * 400 / samples[0].std()


def _with_traffic(samples: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    time = np.arange(samples.shape[1]) / _RATE
    for moment in rng.uniform(0, _SECONDS, rng.integers(3, 8)):
        near = np.abs(time - moment) < 6
        envelope = np.exp(-(((time[near] - moment) / rng.uniform(0.6, 1.4)) ** 2))
        rumble = np.sin(2 * np.pi * rng.uniform(8, 16) * time[near] + rng.uniform(0, 6, (3, 1)))
        samples[:, near] += rng.uniform(10, 25) * samples.std(axis=1, keepdims=True) * envelope * rumble
    return samples


def _write_saf(target: Path, name: str, day: int, lon: float, lat: float, samples: np.ndarray) -> None:
    header = (
        "SESAME ASCII data format (saf) v. 1\n# SYNTHETIC: made from random numbers. Nothing was measured here.\n"
        f"PROJECT_NAME = Synthetic demo\nSTA_CODE = {name}\nSTART_TIME = 2024 6 {day} 10 0 0.0\n"
        f"SAMP_FREQ = {_RATE}\nNDAT = {samples.shape[1]}\nCH0_ID = V\nCH1_ID = N\nCH2_ID = E\nUNITS = counts\n"
        f"STA_COORD_TYPE = 0\nSTA_X = {lat}\nSTA_Y = {lon}\n####--------------------------------\n"
    )
    rows = "%d %d %d\n" * samples.shape[1] % tuple(np.rint(samples.T).astype(int).ravel().tolist())
    with written_whole(target) as path:
        path.write_bytes((header + rows).encode())
