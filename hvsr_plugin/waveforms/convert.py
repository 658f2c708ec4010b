"""The job that converts recordings to SAF."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import numpy as np

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike, safe_file_name
from ..outputs.ownership import may_replace
from ..outputs.writing import all_or_none, announce
from .left_out import once_a_kind, skipped_findings
from .reading import read_source, scan
from .recording import Header
from .saf_writer import write_saf
from .settings import ReadSettings


@dataclass
class Conversion:
    written: list[Path] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


@all_or_none()
def convert_to_saf(
    paths: Iterable[PathLike],
    output: PathLike,
    *,
    settings: ReadSettings | None = None,
    feedback: Feedback | None = None,
) -> Conversion:
    """Write each recording in some files or folders as SAF, into the folder `output`.

    For a single recording, `output` may be the name of a .saf file. Only earlier conversions are ever replaced.
    """
    settings, feedback, places = settings or ReadSettings(), feedback or Feedback(), list(paths)
    output = Path(output).absolute()
    found = scan(places, settings, feedback)
    # The output may lie below the input, and hold what an earlier run wrote.
    headers = [header for header in found.headers if not _is_earlier_output(header, output)] or found.headers
    if not headers:
        raise found.nothing_found(places)
    for note in (*found.notes, *skipped_findings(found.skipped)):
        feedback.info(note)
    inputs = {path.resolve() for header in headers for path in header.source.paths}
    conversion = Conversion(failures=found.problems)
    for done, (header, target) in enumerate(zip(headers, _targets(headers, output)), 1):
        stop_if_cancelled(feedback)
        try:
            if target.resolve() in inputs or not may_replace(target):
                raise HvsrError(f"{target} is there already, and is not replaced. Choose another place to write.")
            _convert(header, target, settings, feedback)
            conversion.written.append(target)
        except HvsrError as error:
            conversion.failures.append(str(error))
        feedback.progress(done, len(headers), "Converting")
    for failure in once_a_kind(conversion.failures):
        feedback.error(failure)
    announce(feedback, f"Wrote {counted(len(conversion.written), 'SAF file')} to {output}.")
    return conversion


def _is_earlier_output(header: Header, output: Path) -> bool:
    path = header.source.paths[0]
    return output.resolve() in (path.resolve(), path.parent.resolve()) and may_replace(path)


def _convert(header: Header, target: Path, settings: ReadSettings, feedback: Feedback) -> None:
    recording = read_source(header.source, settings)
    for warning in recording.header.warnings:
        feedback.warning(warning)
    write_saf(recording, target)
    if any(np.isnan(recording.block(start, stop)).any() for start, stop in recording.pieces()):
        feedback.warning(f"{target.name} has 'nan' in its gaps, which other programs may not read.")


def _targets(headers: Sequence[Header], output: Path) -> list[Path]:
    if output.suffix.lower() == ".saf" and not output.is_dir():
        if len(headers) > 1:
            raise SettingsError(
                f"There are {len(headers)} recordings, so {output.name} cannot hold them. Name a folder."
            )
        return [output]
    stems = [_stem(header) for header in headers]
    repeated = Counter(stem.casefold() for stem in stems)
    taken: set[str] = set()
    targets = []
    for header, stem in zip(headers, stems):
        first = header.source.paths[0]
        if repeated[stem.casefold()] > 1 and stem == first.stem:
            stem = f"{stem}_{first.suffix[1:]}"
        names = (safe_file_name(stem) + (f"_{number}" if number > 1 else "") for number in count(1))
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        targets.append(output / f"{name}.saf")
    return targets


def _stem(header: Header) -> str:
    """The file's own name if the recording is all of one file, and else the name that the format suggests."""
    source = header.source
    if len(source.paths) == 1 and not source.selector:
        return source.paths[0].stem
    station = header.station or source.paths[0].stem
    return f"{station}_{header.start:%Y%m%d_%H%M}" if header.start else station
