"""Third-party packages, imported on first use so that the plugin loads without them."""

from __future__ import annotations

import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from .errors import HvsrError

# Below these, a failure is put down to the package. pyproject.toml has the oldest that are tested.
OLDEST = {
    "numpy": (1, 20),
    "scipy": (1, 5),
    "matplotlib": (3, 3),
    "pandas": (1, 0),
    "geopandas": (0, 8),
    "shapely": (1, 7),
    "pyproj": (2, 6),
    "rasterio": (1, 1),
}


@contextmanager
def explain_missing_packages() -> Iterator[None]:
    """Where a failure comes from a package that is absent or too old, say so, and how to get it."""
    try:
        yield
    except (ImportError, AttributeError, TypeError) as error:
        name, fault = _at_fault(error)
        if not name:
            raise
        raise HvsrError(f"This step needs the Python package {name}, which {fault}. {_way_to_get(name)}") from error


def _at_fault(error: Exception) -> tuple[str, str]:
    absent = (error.name or "").partition(".")[0] if isinstance(error, ImportError) else ""
    if absent in OLDEST and sys.modules.get(absent) is None:
        return absent, "is not installed"
    for name, oldest in OLDEST.items():
        version = getattr(sys.modules.get(name), "__version__", "")
        if version and tuple(map(int, re.findall(r"\d+", version)[:2])) < oldest:
            return name, f"is too old here: it is {version}, and {oldest[0]}.{oldest[1]} is needed"
    has_reader = any(sys.modules.get(name) for name in ("pyogrio", "fiona"))
    if isinstance(error, ImportError) and not has_reader and (absent == "fiona" or _came_from("geopandas", error)):
        return "pyogrio", "geopandas reads and writes layers with, and which is not installed"
    return "", ""


def _came_from(package: str, error: Exception) -> bool:
    frames = (frame for frame, _ in traceback.walk_tb(error.__traceback__))
    return any(frame.f_globals.get("__name__", "").partition(".")[0] == package for frame in frames)


def _way_to_get(name: str) -> str:
    """QGIS's own Python may have no pip."""
    if "qgis" not in sys.modules:
        return f"Run 'python -m pip install -U {name}' with the Python that runs this program."
    if sys.platform == "win32":
        return f"Install python3-{name} with OSGeo4W Setup, or use QGIS's standalone installer, which has it."
    if sys.platform == "darwin":
        return "Install the newest QGIS from qgis.org, which brings its own packages."
    name = name.replace("pyogrio", "fiona")  # Every distribution has that.
    return f"Install it with the system's package manager, as in 'sudo apt install python3-{name}', and restart QGIS."
