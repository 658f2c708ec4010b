"""Build the zip for QGIS's "Install from ZIP": `build_zip.py [OUTPUT]`."""

from __future__ import annotations

import sys
import zipfile
from pathlib import Path

from link_package import CHECKOUT, CONTENTS, PACKAGE


def build_zip(output: Path) -> None:
    output.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in (*CONTENTS, "LICENSE", "README.md"):
            top = CHECKOUT / name
            for path in sorted(top.rglob("*")) if top.is_dir() else [top]:
                if path.is_file() and "__pycache__" not in path.parts:
                    archive.write(path, Path(PACKAGE) / path.relative_to(CHECKOUT))


if __name__ == "__main__":
    target = Path(sys.argv[1]) if len(sys.argv) > 1 else CHECKOUT / "dist" / f"{PACKAGE}.zip"
    build_zip(target)
    print(target)
