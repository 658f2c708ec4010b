"""Pictures in the two forms that both PDF and DOCX take as they are. Pillow comes with matplotlib."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageOps

from ...errors import HvsrError

PICTURE_ENDINGS = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".bmp", ".gif", ".webp")
# This prints across half a page at over 300 dpi.
_MOST_PIXELS = 1400
_FAST_OCTREE, _PAPER_FROM = 2, 250


class Picture(NamedTuple):
    """A JPEG or a PNG."""

    data: bytes

    @property
    def kind(self) -> str:
        return "png" if self.data.startswith(b"\x89PNG") else "jpeg"

    def opened(self) -> Image.Image:
        return Image.open(io.BytesIO(self.data))

    def fitted(self, width: float, height: float) -> tuple[float, float]:
        """Its largest size within a box."""
        across, down = self.opened().size
        scale = min(width / across, height / down)
        return across * scale, down * scale


def picture_of(pixels: np.ndarray | Image.Image, *, photograph: bool = False) -> Picture:
    image, stream = Image.fromarray(pixels) if isinstance(pixels, np.ndarray) else pixels, io.BytesIO()
    how = {"format": "JPEG", "quality": 88} if photograph else {"format": "PNG", "compress_level": 3}
    image.convert("RGB").save(stream, **how)
    return Picture(stream.getvalue())


def in_few_colours(pixels: np.ndarray) -> Picture:
    """For charts in a DOCX, which would else be three times as large. A PDF does not take this kind of PNG."""
    image, stream = Image.fromarray(pixels).convert("RGB").quantize(256, _FAST_OCTREE), io.BytesIO()
    image.putpalette([255 if level > _PAPER_FROM else level for level in image.getpalette() or ()])
    image.save(stream, "PNG", compress_level=3)
    return Picture(stream.getvalue())


def read_picture(file: Path, *, photograph: bool = False) -> Picture:
    """Upright, on white, no larger than print needs, and without the camera's notes of where it was."""
    try:
        with warnings.catch_warnings(), Image.open(file) as image:
            warnings.simplefilter("ignore")
            image.draft("RGB", (_MOST_PIXELS, _MOST_PIXELS))
            upright = ImageOps.exif_transpose(image) or image
            if upright.mode.startswith("I"):  # Pillow would clip 16 bits to white.
                upright = Image.fromarray((np.asarray(upright) >> 8).astype(np.uint8))
            upright = upright.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None)
        way_out = f"{cause}. Check the path." if cause else "it is damaged, or of another kind. Give a JPEG or a PNG."
        raise HvsrError(f"{file} cannot be read as a picture: {way_out}") from error
    upright.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
    paper = Image.new("RGB", upright.size, "white")
    paper.paste(upright, mask=upright)
    return picture_of(paper, photograph=photograph)
