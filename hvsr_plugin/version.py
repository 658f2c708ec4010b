"""The version, which metadata.txt alone declares."""

from __future__ import annotations

from pathlib import Path

PLUGIN_FOLDER = Path(__file__).parents[1]

VERSION = next(
    line.partition("=")[2].strip()
    for line in (PLUGIN_FOLDER / "metadata.txt").read_text(encoding="utf-8").splitlines()
    if line.startswith("version=")
)
MANUAL = PLUGIN_FOLDER / "docs"
