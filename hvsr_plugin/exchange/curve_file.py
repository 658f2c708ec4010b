"""One curve that another program made, with no survey."""

from __future__ import annotations

from pathlib import Path

from ..analysis.result import Result
from ..analysis.settings import PeakSettings
from ..files import PathLike
from ..survey.imported import judged_curve
from .geopsy.hv_file import read_hv
from .grilla import is_grilla_curve, read_grilla_curve


def is_curve_file(path: Path) -> bool:
    return path.suffix.lower() == ".hv" or is_grilla_curve(path)


def read_curve(path: PathLike, settings: PeakSettings | None = None) -> Result:
    """A Geopsy .hv file or a Grilla result, with F0 read from it as from a computed curve."""
    file, peaks = Path(path), settings or PeakSettings()
    found = read_grilla_curve(file) if is_grilla_curve(file) else read_hv(file)
    sought = {name: getattr(peaks, name) for name in ("f0_min", "f0_max", "peak_rule")}
    return judged_curve(found.curve, found.settings.changed(sought), found.origin, None)
