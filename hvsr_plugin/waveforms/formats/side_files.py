"""Telling a recording in columns from the curves, grids, logs and lists of places that lie beside it."""

from __future__ import annotations

import re
from contextlib import closing
from pathlib import Path

import numpy as np

from ...errors import RecordingError
from ..ascii.rows import Rows, count_rows, read_rows, split_text
from ..trace import CURVE_FILES, OTHER_FILES, SIDE_FILES

_ENDINGS = re.compile(r"\.(hv|grid|spec|max|gpy|target|page|mkup|layer|dinver|report|win|par|pz|resp)", re.IGNORECASE)
_HEADINGS = re.compile(
    r"GEOPSY output|^\W*x\s+y\s+val\b|^[^\w\n]*(freq(uency|uenza|\.)?|period)\s*([(\[]\w+[)\]])?[\s;,\"]+[^\W\d]"
    r"|[;,\t\"](f0|h/?v|lon|longitude|easting)[;,\t\r\n\"]",
    re.IGNORECASE | re.MULTILINE,
)
# A recorder may also log these beside its channels, so they settle nothing by themselves.
_HEALTH = re.compile(r"(^|[;,\t\"])(batt\w*|temp(erature)?|humidity|satellites|nsat)\b[^:=\n]*$", re.I | re.M)
_CHANNELS = re.compile(r"\b(ch|chan|channel)[ _]?\d", re.IGNORECASE)
_FEWEST_ROWS_OF_A_RECORDING = 500
# The share of samples at which even oversampled noise turns round.
_FEWEST_TURNS = 0.03


def is_named_as_one(path: Path) -> bool:
    return bool(_ENDINGS.fullmatch(path.suffix))


def kind_by_header(path: Path, header: str) -> str:
    """Nothing unless the name or the header says that this is no recording."""
    if path.suffix.lower() == ".hv":
        return CURVE_FILES
    return SIDE_FILES if is_named_as_one(path) or _HEADINGS.search(header) else ""


def kind_of_table(path: Path, start: str) -> str:
    """Of columns that could not be read as a recording. Nothing if they may have been meant as one."""
    try:
        lines, rows = split_text(path)
        header = "\n".join(lines)
        if _HEADINGS.search(start) or (_HEALTH.search(header) and not _CHANNELS.search(header)):
            return SIDE_FILES
        if count_rows(rows) < _FEWEST_ROWS_OF_A_RECORDING:
            return OTHER_FILES
        return SIDE_FILES if is_smooth(rows) else ""
    except RecordingError:
        return ""


def is_smooth(rows: Rows) -> bool:
    """Whether the columns run as axes and curves do. A recording's go up and down, even if one is dead."""
    with closing(read_rows(rows, lambda _: None)) as blocks, np.errstate(all="ignore"):
        steps = np.diff(next(blocks, np.empty((0, rows.width))), axis=0)
        signs = [np.sign(each[np.abs(each) > 0]) for each in steps.T]
    n_noisy = sum(np.count_nonzero(each[1:] != each[:-1]) > _FEWEST_TURNS * len(steps) for each in signs)
    return any(map(len, signs)) and n_noisy < min(rows.width, 3) / 2


def refusal(path: Path) -> str:
    return f"{path.name} holds a curve, a log or a table of places, not a recording. Check the path."
