"""The synthetic stations that the benchmarks share: 30 minutes at 100 Hz, in counts of four or five digits."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

RATE, SECONDS = 100, 1800
SAME_AS_HVSRPY = ["--preset", "geopsy", "--window-length", "60", "--no-reject"]
HVSR = [
    sys.executable,
    "-c",
    "import sys; from hvsr_microzonation.hvsr_plugin.cli.main import main; sys.exit(main())",
]


def station_samples(seconds: int = SECONDS) -> np.ndarray:
    """Z, N and E with a resonance at 3 Hz."""
    spectra = np.fft.rfft(np.random.default_rng(0).standard_normal((3, RATE * seconds)))
    ratio = np.fft.rfftfreq(RATE * seconds, 1 / RATE) / 3
    spectra[1:] *= 1 + 0.8 * ratio / np.hypot(1 - ratio**2, 0.2 * ratio)
    return np.rint(np.fft.irfft(spectra) * 500 + [[16000], [9000], [-17000]]).astype(np.int32)


def write_stations(folder: Path, count: int, seconds: int = SECONDS) -> list[Path]:
    samples = station_samples(seconds)
    rows = _rows(samples[:, 1:])
    folder.mkdir(parents=True)
    for number in range(count):  # The first row tells the stations apart, so that none is a copy of another.
        first = _rows(samples[:, :1] + number)
        (folder / f"S{number:04}.saf").write_bytes(_header(number, samples.shape[1]) + first + rows)
    os.sync()
    return sorted(folder.iterdir())


def write_saf(path: Path, samples: np.ndarray, number: int) -> None:
    path.write_bytes(_header(number, samples.shape[1]) + _rows(samples))


def _header(number: int, n_samples: int) -> bytes:
    return (
        f"SESAME ASCII data format (saf) v. 1\nSTA_CODE = S{number:04}\nSAMP_FREQ = {RATE}\n"
        f"NDAT = {n_samples}\nCH0_ID = V\nCH1_ID = N\nCH2_ID = E\nNORTH_ROT = 0\n"
        f"STA_X = {45 + number // 50 / 500}\nSTA_Y = {7 + number % 50 / 500}\n####----------\n"
    ).encode()


def _rows(samples: np.ndarray) -> bytes:
    return ("%d %d %d\n" * samples.shape[1] % tuple(samples.T.ravel().tolist())).encode()


def timed_command(*command: object) -> tuple[float, float]:
    """The seconds that a command takes, and the peak memory in MB of its largest process."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024
