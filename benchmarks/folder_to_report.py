"""The time and memory from a folder of half-hour recordings to a zoned map, an export and the full report.

Usage: folder_to_report.py [SITES], 200 unless given. It runs one command on two cores, with default settings.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
from stations import HVSR, RATE, SECONDS

KINDS_OF_GROUND, COLUMNS = 12, 16


def write_basin(folder: Path, count: int) -> None:
    """Sites 200 m apart, whose F0 rises from 0.8 Hz in the middle to 8 Hz at the corners."""
    folder.mkdir()
    rng, frequency = np.random.default_rng(0), np.fft.rfftfreq(RATE * SECONDS, 1 / RATE)
    places = np.column_stack(np.divmod(np.arange(count), COLUMNS)) + rng.uniform(-0.3, 0.3, (count, 2))
    distances = np.hypot(*(places - places.mean(axis=0)).T)
    kinds = np.rint((KINDS_OF_GROUND - 1) * distances / distances.max())
    for kind, f0 in enumerate(np.geomspace(0.8, 8, KINDS_OF_GROUND)):
        spectra, ratio = np.fft.rfft(rng.standard_normal((3, RATE * SECONDS))), frequency / f0
        spectra[1:] *= 1 + 0.8 * ratio / np.hypot(1 - ratio**2, 0.2 * ratio)
        samples = np.rint(np.fft.irfft(spectra) * 500 + [[16000], [9000], [-17000]]).astype(int)
        rows = ("%d %d %d\n" * samples.shape[1] % tuple(samples.T.ravel().tolist())).encode().splitlines(keepends=True)
        for number in np.flatnonzero(kinds == kind):
            lat, lon = places[number] * (0.0018, 0.0025) + (45, 7)
            header = (
                f"SESAME ASCII data format (saf) v. 1\nSTA_CODE = S{number:04}\nSAMP_FREQ = {RATE}\n"
                f"NDAT = {len(rows)}\nSTA_X = {lat:.6f}\nSTA_Y = {lon:.6f}\n####----------\n"
            )
            turn = 97 * number  # No two sites have the same samples.
            (folder / f"S{number:04}.saf").write_bytes(header.encode() + b"".join(rows[turn:] + rows[:turn]))
    os.sync()


def megabytes(process: int) -> float:
    """Of a process and its workers together, with the memory that they share counted once."""
    with suppress(OSError, StopIteration):
        lines = Path(f"/proc/{process}/smaps_rollup").read_text().splitlines()
        own = next(int(line.split()[1]) for line in lines if line.startswith("Pss:")) / 1024
        workers = " ".join(each.read_text() for each in Path(f"/proc/{process}/task").glob("*/children")).split()
        return own + sum(megabytes(int(each)) for each in workers)
    return 0


def main(count: int = 200) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as scratch:
        write_basin(Path(scratch, "field"), count)
        command = [*HVSR, "run", "town.gpkg", "field", "--export", "export.gpkg", "--report", "report.pdf"]
        start, peak, said = time.perf_counter(), 0.0, Path(scratch, "log")
        with said.open("w") as log, subprocess.Popen(command, cwd=scratch, stdout=log, stderr=log) as process:
            while process.poll() is None:
                peak = max(peak, megabytes(process.pid))
                time.sleep(0.1)
        seconds, times = time.perf_counter() - start, os.times()
        if process.returncode:
            raise SystemExit(said.read_text())
        wrote = [line.partition(" to ")[0] for line in said.read_text().splitlines() if line.startswith("Wrote")]
    cpu = times.children_user + times.children_system
    print(f"{count} half-hour recordings to the report: {seconds:.1f} s, {cpu:.1f} s of CPU, peak memory {peak:.0f} MB")
    print("  " + "; ".join(wrote))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
