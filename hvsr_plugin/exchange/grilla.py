"""The H/V result that Grilla exports as text: a Tromino's header, then frequency, H/V, its deviation and spectra."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from ..analysis.result import WindowStatistics
from ..errors import HvsrError
from ..survey.imported import Origin
from ..text.decoding import decode
from ..waveforms.archives import read_start
from ..waveforms.ascii.header_values import keys_of, number, place_in, value_of
from ..waveforms.ascii.rows import read_rows, split_text
from ..waveforms.formats.grilla import RESULT_HEADING, trace_name
from .geopsy.hv_file import HvFile, curve_of, settings_of


def is_grilla_curve(path: Path) -> bool:
    with suppress(OSError, HvsrError):
        start = decode(read_start(path, 1 << 14)[0])
        return "site id" in start.lower() and any(map(RESULT_HEADING.match, start.splitlines()))
    return False


def read_grilla_curve(path: Path) -> HvFile:
    """Its deviation is absolute, and is turned into the factor of a lognormal curve with that mean and deviation."""
    lines, rows = split_text(path)
    keys, notes = keys_of(lines), list[str]()
    if rows.width < 2:
        raise HvsrError(f"{path.name} holds no H/V curve. Export it from Grilla again.")
    table = np.concatenate([np.empty((0, rows.width)), *read_rows(rows, notes.append)])
    table = table[(table[:, :2] > 1e-9).all(axis=1) & (table[:, :2] < 1e9).all(axis=1)]  # Its lowest rows are 0.
    heading = next(filter(RESULT_HEADING.match, lines), "")
    if rows.width > 2 and re.search(r"H/V\W+St", heading, re.IGNORECASE):
        factor = np.exp(np.sqrt(np.log1p((np.nan_to_num(table[:, 2]).clip(0, 1e9) / table[:, 1]) ** 2)))
        table = np.column_stack([table[:, :2], table[:, 1] / factor, table[:, 1] * factor])
    else:
        table = table[:, :2]
    curve, _ = curve_of(table.tolist(), path.name)
    length = max(number(value_of(keys, "WINDOW (SIZE|LENGTH)")) or 0, 0) or None
    place = place_in(keys, path, notes)
    origin = Origin(path.name, None, length, None, WindowStatistics(), tuple(notes))
    settings = settings_of({"window_length": length} if length else {}, curve)
    position = None if place.lon is None or place.lat is None else (place.lon, place.lat)
    return HvFile(curve, settings, origin, None, position, trace_name(lines))
