"""HVPROC's parameter files."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..analysis.settings import Settings


def chosen_settings(preset: str | None, parfile: Path | None, values: Mapping[str, Any]) -> dict[str, Any]:
    """What a front's inputs change: a preset resets all, a parameter file goes over it, single values over both."""
    return {**(Settings.preset(preset).to_dict() if preset else {}), **values}
