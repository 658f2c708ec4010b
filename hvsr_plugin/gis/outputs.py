"""Refusing a name for an output before any work is done."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import HvsrError, SettingsError, SurveyError
from ..files import PathLike
from ..survey.storage.schema import holds_a_survey

if TYPE_CHECKING:
    from .layers import LayerSource


def checked_output(output: PathLike, endings: Collection[str]) -> Path:
    target = Path(output).absolute()
    if target.suffix.lower() not in endings:
        raise SettingsError(f"The format of {target.name} is not known. End its name in {', '.join(endings)}.")
    try:
        if holds_a_survey(target):
            raise SurveyError(f"{target} is a survey, and an output never replaces one. Choose another name.")
    except OSError as error:
        raise HvsrError(f"{target} cannot be replaced: {error.strerror}. Choose another name.") from error
    return target


def check_outputs(outputs: Iterable[tuple[PathLike | None, Collection[str]]], *inputs: LayerSource | None) -> None:
    """Before any work: each output that is wanted has one of its endings, and is no survey, input or other output."""
    refuse_overlap([checked_output(output, endings) for output, endings in outputs if output], *inputs)


def refuse_overlap(outputs: Iterable[PathLike], *inputs: LayerSource | None) -> None:
    files = [getattr(each, "file", each) for each in inputs]
    taken = {Path(str(file).partition("|")[0]).resolve(): "an input" for file in files if file}
    for target in (Path(output).resolve() for output in outputs):
        shared = [other for other in taken if other != target and _style_of(other) == _style_of(target)]
        if shared:
            raise SettingsError(f"{target.name} and {shared[0].name} would share one style file. Choose another name.")
        there = target.exists()  # Its name may differ in case, or it may be a link.
        same = (
            role
            for file, role in taken.items()
            if file == target or (there and file.exists() and file.samefile(target))
        )
        if role := next(same, None):
            raise SettingsError(
                f"{target} is {role} too, and would be lost. It is never written to: choose another name."
            )
        taken[target] = "another output"


def _style_of(file: Path) -> Path:
    """Where a file's style is kept."""
    return file.with_suffix(".qml") if file.suffix.lower() in (".tif", ".tiff", ".shp", ".geojson") else file
