"""Writing SESAME ASCII format."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ..errors import RecordingError
from ..files import PathLike
from ..outputs.writing import written_whole
from .recording import COMPONENTS, EPOCH, Header, Recording

# The format's own keys that still hold for the samples as they are written.
_CARRIED = re.compile(
    r"TIME_ACCURRACY|SENSOR_(TYPE|ID|NAME)|RESPFILE|ACQ_SYSTEM|DIGITIZER_ID|(CONV|TRANS)_FACTOR"
    r"|SENS_(EIGFREQ|DAMPING)|PROJECT_NAME|STA_COMMENT|EVT_[A-Z_]+"
)
_MARK = "# Written by HVSR Microzonation."
_ROWS_AT_A_TIME = 1 << 15


def write_saf(recording: Recording, path: PathLike) -> None:
    """Write a three-component recording as SAF, turned to north.

    Whole numbers are written exactly, others to ten digits, and a gap as `nan`.
    """
    target, header = Path(path), recording.header
    if header.components != COMPONENTS:
        raise RecordingError(
            f"{recording.name} has only {', '.join(each.label for each in header.channels)}, and SAF needs a "
            "vertical and two horizontals. Give the files of the three components together."
        )
    if target.exists() and any(each.exists() and target.samefile(each) for each in header.source.paths):
        raise RecordingError(f"{target} is the recording itself, which is never written to. Give another name.")
    with written_whole(target) as scratch, scratch.open("wb") as stream:
        stream.write(_header_text(header, target.stem).encode())
        for start in range(0, recording.n_samples, _ROWS_AT_A_TIME):
            stream.write(_rows(recording.block(start, min(start + _ROWS_AT_A_TIME, recording.n_samples))))


def _header_text(header: Header, stem: str) -> str:
    start = header.start or EPOCH  # The key is mandatory.
    keys = {
        "STA_CODE": header.station or stem,
        "START_TIME": f"{start.year} {start:%m %d %H %M %S.%f}",
        "SAMP_FREQ": f"{header.sample_rate:.15g}",
        "NDAT": str(header.n_samples),
        "CH0_ID": "V",
        "CH1_ID": "N",
        "CH2_ID": "E",
        "UNITS": header.units or "unknown",
        "NORTH_ROT": "0",
        **_position(header),
        **{key: value for key, value in header.keys.items() if value and _CARRIED.fullmatch(key)},
    }
    lines = [
        "SESAME ASCII data format (saf) v. 1   (this line must not be modified)",
        _MARK,
        *([] if header.start else ["# The time of the first sample is not known."]),
        *(f"{key} = {value}" for key, value in keys.items()),
        # The original reader refuses keys that it does not know.
        *(f"# Original {key}: {value}" for key, value in header.keys.items() if value and key not in keys),
        "####--------------------------------",
    ]
    return "".join(" ".join(line.splitlines()) + "\n" for line in lines)


def _position(header: Header) -> dict[str, str]:
    if header.lat is not None and header.lon is not None:
        kind, x, y = "0", header.lat, header.lon
    elif header.local_xy:
        kind, x, y = "1", header.local_xy[0] / 1000, header.local_xy[1] / 1000
    else:
        return {}
    height = {} if header.elevation is None else {"STA_Z": f"{header.elevation / 1000:.9g}"}
    return {"STA_COORD_TYPE": kind, "STA_X": f"{x:.12g}", "STA_Y": f"{y:.12g}", **height}


def _rows(block: np.ndarray) -> bytes:
    values = block.T.ravel()
    if (np.abs(values) < 1e15).all() and (values == np.rint(values)).all():
        return b"%d %d %d\n" * block.shape[1] % tuple(values.astype(np.int64).tolist())
    return b"%.9e %.9e %.9e\n" * block.shape[1] % tuple(values.tolist())
