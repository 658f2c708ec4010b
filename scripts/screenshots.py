"""Make the pictures in docs/images, in the real QGIS desktop: `screenshots.py [FOLDER OF RECORDINGS]`."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from pathlib import Path

from link_package import CHECKOUT, link_package
from PIL import Image

_COLOURS = 256


def make_screenshots(recordings: Path, images: Path) -> None:
    os.environ["PYTHONPATH"] = os.pathsep.join([str(link_package()), os.environ.get("PYTHONPATH", "")])
    sys.path += [str(link_package()), str(CHECKOUT / "tests")]
    from support.desktop import run_in_desktop

    images.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="survey-") as scratch:
        home = Path(scratch)
        shutil.copytree(recordings, home / "chicago")
        script = f"import sys; sys.path.append({str(CHECKOUT / 'scripts')!r}); import screenshot_tour as tour\n"
        run_in_desktop(script + "tour.Tour(iface, wait_until).walk()", home)
        for path in sorted(home.glob("*.png")):
            with Image.open(path) as picture:
                small = picture.convert("RGB").quantize(
                    _COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE
                )
            small.save(images / path.name, optimize=True)
            print(images / path.name)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if sys.argv[1:] else CHECKOUT.parent / "shared" / "data" / "survey"
    make_screenshots(folder, CHECKOUT / "docs" / "images")
