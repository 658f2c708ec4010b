"""Reading a response with its phase."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..analysis.instrument import complex_response
from ..errors import HvsrError
from ..text.decoding import decode, read_bytes
from ..text.table import read_table


def read_response(path: Path, frequency: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """A SAC poles-and-zeros file, or a table of frequency, amplitude and phase, at some frequencies; and notes."""
    raw = read_bytes(path)
    if not raw.startswith(b"PK") and re.search(r"(?i)(^|[\r\n])\s*(zeros|poles)\s+\d", decode(raw)):
        with np.errstate(divide="ignore", invalid="ignore"):
            response = complex_response(path, frequency)
        # A pole at the origin has no value at 0 Hz.
        return np.where(np.isfinite(response), response, 0), []

    table = read_table(path)
    columns = [table.require("frequency", "freq", "f"), table.require("amplitude", "amp", "gain")]
    phase = table.find("phase")
    rows = np.array(
        [table.numbers(name, "Hz" if name == columns[0] else "") for name in [*columns, *([phase] if phase else [])]],
        dtype=float,
    ).T
    if holes := np.flatnonzero(np.isnan(rows).any(axis=1) | (rows[:, :2] < 0).any(axis=1)).tolist():
        raise HvsrError(f"{table.where(holes[0])} has an empty cell, or a negative frequency or amplitude. Mend it.")
    if len(rows) < 2 or "db" in columns[1].lower():
        raise HvsrError(f"{table.name} needs two rows or more of frequency (Hz) and amplitude, as a factor, not in dB.")
    known, amplitude, *angles = rows[np.argsort(rows[:, 0])].T
    radians = np.unwrap(angles[0] if "rad" in phase.lower() else np.radians(angles[0])) if phase else 0 * known
    notes = [] if phase else [f"{table.name} has no column called phase, so the phase is taken as 0."]
    if known[0] > frequency[1] or known[-1] < frequency[-1]:
        notes.append(f"{table.name} covers {known[0]:g} to {known[-1]:g} Hz. Beyond that, its end values are used.")
    return np.interp(frequency, known, amplitude) * np.exp(1j * np.interp(frequency, known, radians)), notes
