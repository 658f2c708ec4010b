"""What the workbench keeps in the QGIS profile: each chart's look, and the recent surveys."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsSettings

from ...figures.look import LINES, Frame, Line, Look
from ..translation import tr

_MOST_RECENT = 8


def remembered_look(chart: str) -> Look:
    """What cannot be read, such as a later release's look, gives way to the default."""
    try:
        stored = _read(f"charts/{chart}") or {"frame": {}, "lines": {}}
        lines = {name: Line(LINES[name].label, *values) for name, values in stored["lines"].items()}
        return Look(Frame(**stored["frame"]), lines, tr=tr)
    except (ValueError, TypeError, LookupError):
        return Look(tr=tr)


def remember_look(chart: str, look: Look) -> None:
    _write(f"charts/{chart}", {"frame": look.frame.to_dict(), "lines": {k: v[1:] for k, v in look.lines.items()}})


def recent_surveys() -> list[Path]:
    return [Path(each) for each in _read("recent") or []]


def remember_survey(path: Path) -> None:
    recent = dict.fromkeys([path, *recent_surveys()])
    _write("recent", [str(each) for each in recent][:_MOST_RECENT])


def usual_folder() -> Path:
    """Where file dialogs start."""
    return next((path.parent for path in recent_surveys()), Path.home())


def _read(key: str) -> Any:
    try:
        return json.loads(QgsSettings().value(f"hvsr/{key}", "null"))
    except (ValueError, TypeError):
        return None


def _write(key: str, value: Any) -> None:
    QgsSettings().setValue(f"hvsr/{key}", json.dumps(value))
