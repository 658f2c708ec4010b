"""Reading speed, and the peak memory of reading and computing long recordings.

Run it as `python benchmarks/long_recording.py [DAYS]`, on Linux or macOS, with ObsPy installed to write the
miniSEED. It writes about 0.4 GB, and 0.1 GB for each day of the run of day files, to a temporary folder.
"""

from __future__ import annotations

import multiprocessing
import os
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))

import numpy as np
from link_package import link_package

sys.path.insert(0, str(link_package()))

from hvsr_microzonation import ReadSettings, compute_curve, read_recordings
from hvsr_microzonation.hvsr_plugin.waveforms.reading import read_source, scan

HOUR, DAY = 3600, 86400


def noise(n_samples: int, seed: int) -> np.ndarray:
    """Counts of five digits, as a 24-bit digitiser gives."""
    return (np.random.default_rng(seed).standard_normal((3, n_samples), np.float32) * 300 + 16000).astype(np.int32)


def write_saf(path: Path, seconds: int, rate: int, form: bytes = b"%d") -> Path:
    with path.open("wb") as stream:
        stream.write(
            b"SESAME ASCII data format (saf) v. 1\nSAMP_FREQ = %d\nNDAT = %d\n####---\n" % (rate, seconds * rate)
        )
        for start in range(0, seconds, HOUR):
            samples = noise(min(HOUR, seconds - start) * rate, start)
            stream.write((b" ".join([form] * 3) + b"\n") * samples.shape[1] % tuple(samples.T.ravel().tolist()))
    return path


def write_miniseed(path: Path, seconds: int, rate: int, day: int = 0, encoding: str = "STEIM2") -> Path:
    import obspy

    path.parent.mkdir(exist_ok=True)
    stats = {"station": "LONG", "sampling_rate": rate, "starttime": obspy.UTCDateTime(2024, 1, 1) + day * DAY}
    traces = [obspy.Trace(row, {**stats, "channel": f"HH{x}"}) for row, x in zip(noise(seconds * rate, day), "ZNE")]
    obspy.Stream(traces).write(str(path), "MSEED", encoding=encoding, reclen=512)
    return path


def least_cpu_ms(work: Callable[[], object]) -> float:
    times = []
    for _ in range(30):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1000 * min(times)


def print_speed(title: str, path: Path) -> None:
    settings = ReadSettings()
    source = scan([path], settings).headers[0].source
    scanning, reading = (
        least_cpu_ms(lambda: scan([path], settings)),
        least_cpu_ms(lambda: read_source(source, settings)),
    )
    print(f"{title:32} headers {scanning:5.1f} ms   samples {reading:5.1f} ms", flush=True)


def print_memory(title: str, path: Path) -> None:
    start = time.process_time()
    recordings = read_recordings(path)
    read, after_reading = time.process_time(), peak_mb()
    n_windows = compute_curve(recordings).n_windows
    print(
        f"{title:32} read {read - start:5.1f} s, peak {after_reading:4.0f} MB   "
        f"computed {time.process_time() - read:5.1f} s, peak {peak_mb():4.0f} MB   {n_windows} windows",
        flush=True,
    )


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def apart(work: Callable[..., object], *arguments: object) -> None:
    """In a process of its own, whose peak memory is that of this work alone."""
    process = multiprocessing.get_context("spawn").Process(target=work, args=arguments)
    process.start()
    process.join()


def print_speeds(folder: Path) -> None:
    print("30 minutes at 100 Hz, CPU time, the best of 30")
    for title, form in {"SAF, integers": b"%d", "SAF, decimals": b"%.4f", "SAF, exponents": b"%.6e"}.items():
        print_speed(title, write_saf(folder / "short.saf", 1800, 100, form))
    for encoding in ("STEIM1", "STEIM2"):
        print_speed(f"miniSEED, {encoding}", write_miniseed(folder / "short.mseed", 1800, 100, 0, encoding))


def main(n_days: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        apart(print_speeds, folder)
        if not n_days:
            return
        print("200 Hz, CPU time and peak resident memory")
        apart(write_saf, folder / "day.saf", DAY, 200)
        apart(print_memory, "SAF, 24 hours", folder / "day.saf")
        for day in range(n_days):
            apart(write_miniseed, folder / "days" / f"{day}.mseed", DAY, 200, day)
        apart(print_memory, "miniSEED, 24 hours", folder / "days" / "0.mseed")
        apart(print_memory, f"miniSEED, {n_days} day files", folder / "days")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4)
