"""Our speed beside hvsrpy's, on real samples and the same cores: `beside_hvsrpy.py [STATIONS]`."""

from __future__ import annotations

import multiprocessing
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

for _pool in ("OPENBLAS", "OMP", "NUMBA"):
    os.environ[f"{_pool}_NUM_THREADS"] = "1"

import hvsrpy
import numpy as np
import obspy
from real_recordings import real_recordings
from stations import HVSR, RATE, SECONDS, timed_command, write_saf

import hvsr_microzonation as ours

LIKE_THEIRS = ours.Settings.preset("geopsy").changed({"window_length": 60, "reject": False, "flag_machinery": False})
SMOOTHING = {"operator": "konno_and_ohmachi", "bandwidth": 40, "center_frequencies_in_hz": np.geomspace(0.2, 20, 512)}


def half_hours() -> list[np.ndarray]:
    """The last 30 minutes of each real recording that has as many at 100 Hz, in counts."""
    recordings = (each.recording for each in real_recordings())
    long = [each for each in recordings if each.sample_rate == RATE and each.header.duration >= SECONDS]
    return [np.rint(each.data[:, -RATE * SECONDS :]).astype(np.int32) for each in long]


def write_miniseed(path: Path, samples: np.ndarray, number: int) -> None:
    header = {"sampling_rate": RATE, "station": f"S{number:04}", "starttime": obspy.UTCDateTime(2024, 5, 1)}
    traces = [obspy.Trace(row.copy(), {**header, "channel": f"HH{name}"}) for name, row in zip("ZNE", samples)]
    obspy.Stream(traces).write(str(path), "MSEED", encoding="STEIM2")


def their_curve(records: Any, *, azimuths: bool = False) -> Any:
    windows = hvsrpy.preprocess(records, hvsrpy.HvsrPreProcessingSettings(detrend="constant"))
    if azimuths:
        return hvsrpy.process(windows, hvsrpy.HvsrAzimuthalProcessingSettings(smoothing=SMOOTHING))
    merge = {"method_to_combine_horizontals": "squared_average"}
    return hvsrpy.process(windows, hvsrpy.HvsrTraditionalProcessingSettings(smoothing=SMOOTHING, **merge))


def their_f0(path: Path) -> float:
    return float(their_curve(hvsrpy.read([[str(path)]])).mean_curve_peak()[0])


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turns(theirs: Callable[[], object], mine: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The median seconds of each. They take turns, so that a machine whose speed drifts slows both alike."""
    their_spans, my_spans = [], []
    for _ in range(rounds):
        their_spans += [seconds_of(theirs) for _ in range(2)][1:]
        my_spans += [seconds_of(mine) for _ in range(6)][1:]
    return statistics.median(their_spans), statistics.median(my_spans)


def report(work: str, theirs: float, mine: float) -> None:
    print(f"{work:58}{theirs * 1e3:12,.1f}{mine * 1e3:12,.1f}{theirs / mine:8.1f}", flush=True)


def compare_in_memory(stations: list[np.ndarray]) -> None:
    times: dict[str, list[tuple[float, float]]] = {}
    for number, (z, n, e) in enumerate(stations):
        theirs = [hvsrpy.SeismicRecording3C(*(hvsrpy.TimeSeries(each, 1 / RATE) for each in (n, e, z)))]
        mine = ours.Recording.from_arrays(z, n, e, RATE)

        def my_work(work: Callable[..., object], settings: Any, mine: Any = mine) -> object:
            """On a new recording each time, so that nothing measured of it is remembered."""
            return work(ours.Recording(mine.header, mine.data), settings)

        gap = np.median(abs(ours.compute_curve(mine, LIKE_THEIRS).curve.hv / their_curve(theirs).mean_curve() - 1))
        if gap > 0.02:
            raise RuntimeError(f"The two tools' curves differ by {gap:.1%}, so they are not doing the same work.")
        for work, settings in (("In memory, by default", None), ("In memory, with hvsrpy's settings", LIKE_THEIRS)):
            both = partial(their_curve, theirs), partial(my_work, ours.compute_curve, settings)
            times.setdefault(work, []).append(in_turns(*both, 3))
        if not number:
            both = partial(their_curve, theirs, azimuths=True), partial(my_work, ours.compute_azimuths, LIKE_THEIRS)
            times["36 azimuths"] = [in_turns(*both, 2)]
    for work, spans in times.items():
        report(work, *np.mean(spans, axis=0))


def compare_surveys(folder: Path, stations: list[np.ndarray], count: int) -> None:
    """hvsrpy is spared its imports, its compiling and any writing. Our whole command is timed, with no options."""
    for name, write in (("miniSEED", write_miniseed), ("SAF", write_saf)):
        (folder / name).mkdir()
        paths = [folder / name / f"S{number:04}.{name.lower()}" for number in range(count)]
        for number, path in enumerate(paths):  # Each has its own offset, so that none is a copy of another.
            write(path, stations[number % len(stations)] + number, number)
        os.sync()
        their_f0(paths[0])
        surveys = (folder / f"{name}{run}.gpkg" for run in range(6))
        spans = [timed_command(*HVSR, "run", next(surveys), folder / name, "--jobs", 2)[0] for _ in range(3)]
        with multiprocessing.get_context("fork").Pool(2) as pool:
            theirs = seconds_of(partial(pool.map, their_f0, paths, chunksize=1))
        spans += [timed_command(*HVSR, "run", each, folder / name, "--jobs", 2)[0] for each in surveys]
        report(f"{count} {name} files to a survey, on 2 cores", theirs, statistics.median(spans))


if __name__ == "__main__":
    print(f"{'':58}{'hvsrpy, ms':>12}{'ours, ms':>12}{'times':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        compare_surveys(Path(scratch), half_hours(), int(sys.argv[1]) if len(sys.argv) > 1 else 200)
    compare_in_memory(half_hours())
