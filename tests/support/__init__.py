"""Synthetic recordings, and ways to run the fronts, for all tests."""

import contextlib
import io
import json
import sqlite3
import sys
from typing import NamedTuple

import numpy as np

from hvsr_microzonation import Feedback, Recording, Settings
from hvsr_microzonation.hvsr_plugin.cli.main import main

RATE = 50.0
# The `hvsr` command, for a process of its own.
# Old geopandas does not tell the format from the name.
DRIVERS = {".gpkg": "GPKG", ".geojson": "GeoJSON", ".shp": "ESRI Shapefile"}
COMMAND = [
    sys.executable,
    "-c",
    "import sys; from hvsr_microzonation.hvsr_plugin.cli.main import main; sys.exit(main())",
]


def noise(f0=None, *, seconds=400, rate=RATE, seed=0, a0=5.0, damping=0.08):
    """White noise on Z, N and E. With an `f0`, H/V rises from 1 to `a0` there."""
    samples = np.random.default_rng(seed).standard_normal((3, round(seconds * rate)))
    if f0:
        ratio = np.fft.rfftfreq(samples.shape[1], 1 / rate) / f0
        resonance = 2 * damping * ratio / np.hypot(1 - ratio**2, 2 * damping * ratio)
        samples[1:] = np.fft.irfft(np.fft.rfft(samples[1:]) * np.hypot(1, np.sqrt(a0**2 - 1) * resonance))
    return samples * 1000


def sesame(**values):
    """J-SESAME's way, which a plain formula can be compared with to the last digit."""
    return Settings.preset("sesame").changed(values)


def recording(samples, rate=RATE):
    return Recording.from_arrays(*samples, rate)


def write_saf(path, samples, rate=RATE, **keys):
    keys = {"SAMP_FREQ": rate, "NDAT": samples.shape[1], **keys}
    header = ["SESAME ASCII data format (saf) v. 1", *(f"{key} = {value}" for key, value in keys.items())]
    rows = "%d %d %d\n" * samples.shape[1] % tuple(np.rint(samples.T).ravel().tolist())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*header, "####----------", rows]), encoding="utf-8")
    return path


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def hvsr(*arguments):
    """Run the `hvsr` command in this process."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            status = main([str(each) for each in arguments])
        except SystemExit as stop:
            status = stop.code
    return Run(status, out.getvalue(), err.getvalue())


def algorithm(name, feedback=None, **parameters):
    """Run `hvsr:name` through Processing. The test needs the `project` fixture."""
    import processing

    values = {key: str(value) if hasattr(value, "__fspath__") else value for key, value in parameters.items()}
    return processing.run(f"hvsr:{name}", values, feedback=feedback)


def query(path, sql, *values):
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        return db.execute(sql, values).fetchall()


class Log(Feedback):
    """Keeps every message."""

    def __init__(self):
        self.lines = []
        self.info = self.warning = self.error = self.lines.append

    def __contains__(self, text):
        return any(text in line for line in self.lines)
