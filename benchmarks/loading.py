"""CPU time and memory to load ever larger field folders, as files and as one zip, and to load them again.

Each site has half an hour at 100 Hz, and all carry one recorder's code, so that the table must tell them apart by
their folders. Half are SAF and half miniSEED, so each might be a copy, and its first samples are compared.
It needs Linux, and about 5 GB of temporary space.
"""

from __future__ import annotations

import shutil
import struct
import sys
import tempfile
import time
import zipfile
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from hvsr_microzonation import load_stations

RATE, N_SAMPLES, IN_A_RECORD = 100, 180_000, 2000
SAMPLES = np.random.default_rng(0).integers(-999, 1000, (3, N_SAMPLES))
ROWS = [b"%d %d %d\n" % tuple(row) for row in SAMPLES.T.tolist()]


def saf(start: datetime, shift: int) -> bytes:
    keys = f"STA_CODE = UNIT7\nSTART_TIME = {start:%Y %m %d %H %M %S}\nSAMP_FREQ = {RATE}\nNDAT = {N_SAMPLES}\n"
    return f"SESAME ASCII data format (saf) v. 1\n{keys}####----\n".encode() + b"".join(ROWS[shift:] + ROWS[:shift])


def miniseed(start: datetime, shift: int) -> bytes:
    """Records of 4096 bytes, with 16-bit integers."""
    records = []
    for letter, row in zip("ZNE", np.roll(SAMPLES, -shift, 1).astype(">i2")):
        for first in range(0, N_SAMPLES, IN_A_RECORD):
            at = (start + timedelta(seconds=first / RATE)).timetuple()
            when = (at.tm_year, at.tm_yday, at.tm_hour, at.tm_min, at.tm_sec, 0, 0)
            name, rest = f"000001D UNIT7  HH{letter}XX".encode(), (IN_A_RECORD, RATE, 1, 0, 0, 0, 1, 0, 64, 48)
            head = struct.pack(">20sHH4BHHhh4BiHHHH4B8x", name, *when, *rest, 1000, 0, 1, 1, 12, 0)
            records.append((head + row[first : first + IN_A_RECORD].tobytes()).ljust(4096, b"\0"))
    return b"".join(records)


def write_field(root: Path, n_sites: int) -> None:
    rows = ["site,lon,lat,soil"]
    with zipfile.ZipFile(root / "field.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for index in range(n_sites):
            write = saf if index % 2 else miniseed
            path = root / "field" / f"N{index}" / f"rec.{write.__name__}"
            path.parent.mkdir(parents=True)
            path.write_bytes(write(datetime(2024, 1, 1) + timedelta(minutes=47 * index), 50 * index))
            archive.write(path, path.relative_to(root))
            rows.append(f"N{index},{7 + index % 100 / 500},{45 + index // 100 / 500},clay")
    (root / "stations.csv").write_text("\n".join(rows))


def load_twice(place: Path) -> tuple[int, float, float, float]:
    """The sites, the seconds of each load, and the process's peak in MB."""
    seconds = []
    for _ in range(2):
        start = time.process_time()
        report = load_stations(place.with_name(f"{place.name}.gpkg"), place, stations=place.with_name("stations.csv"))
        seconds.append(time.process_time() - start)
    # getrusage would give the peak of the process that started this one.
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1024
    return len(report.unchanged), seconds[0], seconds[1], peak


def main() -> None:
    print("as         sites  first load (s)  ms a site  again (s)  peak (MB)")
    for n_sites in map(int, sys.argv[1:] or (200, 600, 2000)):
        root = Path(tempfile.mkdtemp())
        try:
            write_field(root, n_sites)
            for name in ("field", "field.zip"):
                with ProcessPoolExecutor(1, get_context("spawn")) as process:
                    found, first, again, peak = process.submit(load_twice, root / name).result()
                print(
                    f"{name:9}  {found:5}  {first:14.2f}  {1000 * first / found:9.1f}  {again:9.2f}  {peak:9.0f}",
                    flush=True,
                )
        finally:
            shutil.rmtree(root)


if __name__ == "__main__":
    main()
