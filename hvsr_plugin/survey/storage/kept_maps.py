"""What a survey remembers of the maps that were made from it: how its zones and its thickness came about."""

from __future__ import annotations

import json
import stat
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...errors import SurveyError
from ...feedback import Feedback
from ...findings.finding import Finding
from ...outputs.writing import written_whole
from ..default_paths import can_write_in
from .geopackage import columns_of
from .store import Survey, open_survey

ZONATION, THICKNESS = RECORDS = ("zonation", "thickness")
_FILES = ("covariate", "copy", "dem")


def load_record(survey: Survey, key: str) -> dict[str, Any] | None:
    record = json.loads(survey.fact(key) or "null")
    return record and _with_files(record, lambda path: str(survey.absolute(path)))


def save_record(survey: Survey, key: str, record: Mapping[str, Any]) -> None:
    """Its files are kept relative to the survey, as recordings are."""
    survey.set_fact(key, json.dumps(_with_files(record, lambda path: survey.relative(Path(path).absolute()))))


def zones_table(path: Path) -> str | None:
    """The name of the layer in which a survey keeps its zones, if it does."""
    with suppress(SurveyError), open_survey(path) as survey:
        record = load_record(survey, ZONATION)
        return record["table"] if record and columns_of(survey.db, record["table"]) else None
    return None


def keep_on_success(path: Path, what: str, write: Callable[[Survey], None], feedback: Feedback) -> None:
    """Have `write` change a survey once the job's files are in place. If the survey is not free, the files stay."""

    def install(*_: Path) -> Callable[[], object]:
        try:
            with open_survey(path, write=True) as survey, survey.transaction():
                write(survey)
        except SurveyError as error:
            feedback.warning(Finding("not-kept", what=what, why=str(error)))
        return lambda: None

    if can_write_in(path.parent) and path.stat().st_mode & stat.S_IWUSR:
        with written_whole(path, install):
            return
    feedback.warning(Finding("not-kept", what=what, why=f"{path.name} or its folder is read-only."))


def _with_files(record: Mapping[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    return {name: change(value) if name in _FILES and value else value for name, value in record.items()}
