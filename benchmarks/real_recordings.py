"""The real noise recordings of the test data, each with its F0 and where that comes from."""

from __future__ import annotations

import csv
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

import hvsr_microzonation as hvsr

DATA = Path(__file__).resolve().parents[2] / "shared/data"


class Real(NamedTuple):
    """`f0` holds each answer that counts as right. A `doubtful` one deserves a flag as it is."""

    name: str
    recording: hvsr.Recording
    f0: tuple[float, ...]
    doubtful: bool = False


def real_recordings() -> list[Real]:
    """F0 is hvsrpy's for Chicago and the broadband sensors, Geopsy's for its two, and Grilla's for the Tromino.

    The last three have no published F0. Theirs is model-labelled, from the curve of the recording as it is.
    """
    with (DATA / "survey-expected.csv").open(encoding="utf-8") as stream:
        chicago = {row["site"]: float(row["f0"]) for row in csv.DictReader(stream)}
    listed = [(site, f"survey/{site}_*", (f0,), site in ("EGG04", "EGG04R", "EGG05")) for site, f0 in chicago.items()]
    listed += [(f"STN{n}", f"broadband/array/*STN{n}*", (0.9,), False) for n in (11, 12, *range(14, 21))]
    listed += [
        ("settling", "broadband/settling/*", (0.695, 1.08), True),
        ("A2_C50", "geopsy/*A2_C50.miniseed", (0.71,), False),
        ("A2_C150", "geopsy/*A2_C150.miniseed", (0.73,), False),
        ("Tromino", "formats/grilla/*.zip", (4.55,), False),
        ("Geobox", "formats/saf/mt_*", (12.5,), False),
        ("st002", "formats/miniseed/st002*", (1.1,), False),
        ("Site09", "formats/miniseed/*Site09*", (7.1,), False),
    ]
    return [Real(name, _read(sorted(DATA.glob(files))), f0, doubtful) for name, files, f0, doubtful in listed]


def _read(paths: list[Path]) -> hvsr.Recording:
    with tempfile.TemporaryDirectory() as folder:
        if paths[0].suffix == ".zip":
            with zipfile.ZipFile(paths[0]) as archive:
                paths = [Path(archive.extract(archive.namelist()[0], folder))]
        recording = hvsr.read_recordings(*paths)[0]
    return hvsr.Recording.from_arrays(*recording.block(0, recording.n_samples), recording.sample_rate)
