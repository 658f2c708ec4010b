"""Our speed beside hvsrpy's, warmed up, on the same cores and with the same settings: `beside_hvsrpy.py [STATIONS]`."""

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
from stations import HVSR, RATE, SAME_AS_HVSRPY, station_samples, timed_command, write_stations

import hvsr_microzonation as ours

SETTINGS = ours.Settings.preset("geopsy").changed({"window_length": 60, "reject": False})
# hvsrpy does not look for machinery.
LIKE_THEIRS = SETTINGS.changed({"flag_machinery": False})
SMOOTHING = {"operator": "konno_and_ohmachi", "bandwidth": 40, "center_frequencies_in_hz": np.geomspace(0.2, 20, 512)}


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
        my_spans += [seconds_of(mine) for _ in range(11)][1:]
    return statistics.median(their_spans), statistics.median(my_spans)


def report(work: str, theirs: float, mine: float) -> None:
    print(f"{work:58}{theirs * 1e3:12,.1f}{mine * 1e3:12,.1f}{theirs / mine:8.1f}", flush=True)


def compare_one_station(folder: Path) -> None:
    z, n, e = samples = station_samples()
    theirs = hvsrpy.SeismicRecording3C(*(hvsrpy.TimeSeries(each, 1 / RATE) for each in (n, e, z)))
    mine = ours.Recording.from_arrays(z, n, e, RATE)

    def fresh() -> Any:
        """A new recording each time, so that nothing measured of it is remembered."""
        return ours.Recording(mine.header, mine.data)

    def their_peak() -> Any:
        return their_curve([theirs]).mean_curve_peak()

    def my_result(settings: Any) -> Any:
        return ours.compute_curve(fresh(), settings)

    gap = np.median(abs(ours.compute_curve(mine, SETTINGS).curve.hv / their_curve([theirs]).mean_curve() - 1))
    if gap > 0.02:
        raise RuntimeError(f"The two tools' curves differ by {gap:.1%}, so they are not doing the same work.")
    for work, settings in (("", LIKE_THEIRS), (", ours flagging machinery", SETTINGS)):
        report(f"H/V of a recording in memory{work}", *in_turns(their_peak, partial(my_result, settings), 51))
    report(
        "36 azimuths",
        *in_turns(lambda: their_curve([theirs], azimuths=True), lambda: ours.compute_azimuths(fresh(), SETTINGS), 3),
    )
    path = folder / "station.mseed"
    traces = [obspy.Trace(row, {"sampling_rate": RATE, "channel": f"HH{name}"}) for name, row in zip("ZNE", samples)]
    obspy.Stream(traces).write(str(path), "MSEED", encoding="STEIM2")
    report(
        "miniSEED station, read and computed",
        *in_turns(lambda: their_f0(path), lambda: ours.compute_curve(ours.read_recordings(path), SETTINGS), 21),
    )


def compare_surveys(folder: Path, count: int) -> None:
    """hvsrpy is spared its imports, its compiling and any writing. Our whole command is timed."""
    paths = write_stations(folder / "stations", count)
    their_f0(paths[0])
    start = time.perf_counter()
    with multiprocessing.get_context("fork").Pool(2) as pool:
        pool.map(their_f0, paths, chunksize=1)
    theirs = time.perf_counter() - start
    for work, options in (("", SAME_AS_HVSRPY), (", ours rejecting transients", ["--window-length", "60"])):
        surveys = (folder / f"survey{len(work)}-{run}.gpkg" for run in range(3))
        spans = [timed_command(*HVSR, "run", each, paths[0].parent, "--jobs", 2, *options)[0] for each in surveys]
        report(f"{count} SAF stations on 2 cores{work}", theirs, statistics.median(spans))


if __name__ == "__main__":
    print(f"{'':58}{'hvsrpy, ms':>12}{'ours, ms':>12}{'times':>8}")
    with tempfile.TemporaryDirectory() as scratch:
        compare_surveys(Path(scratch), int(sys.argv[1]) if len(sys.argv) > 1 else 200)
        compare_one_station(Path(scratch))
