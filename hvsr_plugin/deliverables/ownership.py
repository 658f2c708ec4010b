"""Telling what an export made from what the user made."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

MADE_HERE = "Made by HVSR Microzonation"
# QGIS drops comments when it saves, so a project or style that still has this one holds no work of the user's.
_SIGNATURE = f"<!-- {MADE_HERE} -->"


def may_replace(side_car: Path) -> bool:
    """Whether a QGIS project or style is absent, or is as an export left it."""
    with suppress(OSError):
        return not side_car.exists() or _SIGNATURE.encode() in side_car.read_bytes()
    return False


def signed(xml: str) -> str:
    return f"{xml}\n{_SIGNATURE}\n"
