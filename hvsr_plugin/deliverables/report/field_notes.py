"""What was noted and photographed at a site: its own fields, the pictures that they name, and those that are kept."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import HvsrError
from ...survey.model import Site
from ...survey.storage.our_fields import OUR_FIELDS
from ..document.pictures import PICTURE_ENDINGS, Picture, read_picture


def own_fields(site: Site) -> dict[str, str]:
    """Those that have a value which can be printed."""
    own = {
        name: value
        for name, value in site.fields.items()
        if name not in OUR_FIELDS and isinstance(value, (str, int, float))
    }
    texts = {name: f"{value:.10g}" if isinstance(value, float) else str(value).strip() for name, value in own.items()}
    return {name: text for name, text in texts.items() if text}


def files_named(text: str) -> list[str]:
    """A field's pictures, if it holds nothing else. Semicolons part them.

    >>> files_named("DCIM/a.JPG; b.png"), files_named("See a.jpg.")
    (['DCIM/a.JPG', 'b.png'], [])
    """
    names = [each.strip().replace("\\", "/") for each in re.split(r"[;|\n]", text) if each.strip()]
    return names if all(name.lower().endswith(PICTURE_ENDINGS) and "://" not in name for name in names) else []


def named_photographs(site: Site, folders: Sequence[Path], gaps: list[str]) -> Iterator[tuple[Picture, str]]:
    """They are sought from each of some folders. `gaps` gains those that cannot be shown."""
    for name in (name for text in own_fields(site).values() for name in files_named(text)):
        try:
            file = next((folder / name for folder in folders if (folder / name).is_file()), None)
            if file is None:
                raise HvsrError(f"Its photograph {name} is neither beside the survey nor beside its recordings.")
            yield read_picture(file, photograph=True), file.name
        except (HvsrError, OSError) as error:
            gaps.append(str(error))
