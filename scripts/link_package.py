"""Offer the checkout under the package's real name, whatever its folder is called."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
PACKAGE = "hvsr_microzonation"
CONTENTS = ("__init__.py", "metadata.txt", "icons", "docs", "hvsr_plugin", "processing_provider")


def link_package() -> Path:
    """Return a folder that, on Python's path, makes `import hvsr_microzonation` find this checkout."""
    package = CHECKOUT / ".build" / "path" / PACKAGE
    package.mkdir(parents=True, exist_ok=True)
    for name in CONTENTS:
        with suppress(FileExistsError):
            (package / name).symlink_to(Path("../../..") / name)
    return package.parent


if __name__ == "__main__":
    link_package()
