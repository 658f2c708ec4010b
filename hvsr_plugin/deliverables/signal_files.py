"""A signal tool from files to files: the job behind its command and its algorithm."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Any

from ..errors import RecordingError
from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike, safe_file_name
from ..gis.outputs import check_outputs
from ..options import Options
from ..outputs.writing import all_or_none
from ..signals.table import Table
from ..signals.table_files import read_signal_tables, write_signal_table
from ..signals.tools import RECORDING, RESULTS, Tool
from ..waveforms.reading import read_recordings
from ..waveforms.saf_writer import write_saf
from ..waveforms.settings import ReadSettings

_ENDINGS = ((".csv",), (".png", ".svg", ".pdf"), (".saf",))


@dataclass(frozen=True)
class Outputs:
    """Where to write a result's numbers, its figure and its new recording. Each can be left out."""

    numbers: PathLike | None = None
    figure: PathLike | None = None
    recording: PathLike | None = None

    def check(self, inputs: Iterable[PathLike] = ()) -> None:
        """Refuse, before any work is done, a wrong ending or a file that is being read."""
        check_outputs(zip(astuple(self), _ENDINGS), *inputs)

    @all_or_none()
    def write(self, table: Table) -> None:
        self.check(table.recording.header.source.paths if table.recording else ())
        if self.recording and table.recording:
            write_saf(table.recording, self.recording)
        if self.numbers:
            write_signal_table(table, self.numbers)
        if self.figure:
            # Imported here, because matplotlib is slow to load.
            from ..figures.signals import signal_figure
            from .figure_files import save_figure

            save_figure(signal_figure(table), self.figure)


def run_on_files(
    tool: Tool,
    files: Sequence[PathLike],
    second_files: Sequence[PathLike],
    settings: Options,
    reading: ReadSettings,
    outputs: Outputs,
    feedback: Feedback,
) -> Table:
    inputs, seconds = (_read(tool, each, reading) for each in (files, second_files))
    held = [] if tool.takes == RESULTS else [path for each in inputs + seconds for path in each.header.source.paths]
    response = getattr(settings, "response", None)
    outputs.check([*files, *held, *([response] if response else [])])
    stop_if_cancelled(feedback)
    table = tool.run(inputs, seconds, settings)
    for note in table.notes:
        feedback.warning(note)
    stop_if_cancelled(feedback)
    outputs.write(table)
    return table


@all_or_none()
def write_site_tables(tables: Iterable[tuple[str, Table]], folder: PathLike) -> list[Path]:
    """Write each named site's spectral ratio as numbers and as a figure, and return the figures."""
    figures = []
    taken: set[str] = set()
    for name, table in tables:
        stem = safe_file_name(name)
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        figures.append(Path(folder) / f"{stem}-ssr.png")
        Outputs(figures[-1].with_suffix(".csv"), figures[-1]).write(table)
    return figures


def _read(tool: Tool, files: Sequence[PathLike], reading: ReadSettings) -> list[Any]:
    if tool.takes == RESULTS:
        found = [sorted(Path(each).glob("*.csv")) if Path(each).is_dir() else [Path(each)] for each in files]
        return read_signal_tables([path for paths in found for path in paths])
    recordings = read_recordings(*files, settings=reading) if files else []
    if tool.takes == RECORDING and len(recordings) > 1:
        raise RecordingError(
            f"These files hold {len(recordings)} recordings, such as {recordings[0].name} and {recordings[1].name}, "
            "and this tool works on one. Give the files of one, or name its station or its channels."
        )
    return recordings
