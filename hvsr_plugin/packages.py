"""Third-party packages, imported on first use so that the plugin loads without them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from .errors import HvsrError

_THIRD_PARTY = ("numpy", "scipy", "matplotlib", "geopandas", "pandas", "shapely", "pyproj", "rasterio")


@contextmanager
def explain_missing_packages() -> Iterator[None]:
    """Turn the absence of a package that we depend on into a message that says how to get it."""
    try:
        yield
    except ModuleNotFoundError as error:
        name = (error.name or "").partition(".")[0]
        if name not in _THIRD_PARTY:
            raise
        raise HvsrError(
            f"This step needs the Python package {name}, which is not installed. Install python3-{name} "
            f"with the OSGeo4W installer on Windows or with apt on Debian and Ubuntu; elsewhere run "
            f"'python -m pip install {name}' with the Python that runs this program."
        ) from error
