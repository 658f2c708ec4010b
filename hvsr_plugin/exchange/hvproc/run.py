"""The job that stands in for HVPROC: a window list and a parameter file in, its three kinds of table out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.hv import averaged_windows, site_spectra, summarise
from ...analysis.result import Result
from ...analysis.settings import Settings, WindowSettings
from ...analysis.spectra import WindowSpectra
from ...errors import RecordingError
from ...feedback import Feedback, counted, stop_if_cancelled
from ...files import PathLike
from ...gis.outputs import refuse_overlap
from ...options import options_of
from ...outputs.writing import written_whole
from ...version import VERSION
from ...waveforms.reading import read_source
from ...waveforms.recording import Recording
from ...waveforms.settings import ReadSettings
from .parfile import Outputs, parfile_lines, read_parfile
from .window_list import ListedWindow, code_of, find_file, header_of, list_line, not_found, read_window_list


def run_hvproc(winfile: PathLike, parfile: PathLike, outfile: PathLike, *, feedback: Feedback | None = None) -> Result:
    """Average H/V over a list's windows, and write `outfile` with the `_win_###` and `_sp` files that are asked for."""
    feedback, target = feedback or Feedback(), Path(outfile).absolute()
    parameters = read_parfile(Path(parfile))
    settings = Settings(**parameters.over_hvproc_defaults())
    listed = list(read_window_list(Path(winfile)).values())
    recordings = []
    for done, windows in enumerate(listed, 1):
        stop_if_cancelled(feedback)
        recordings.append(_read(windows[0], Path(winfile).absolute().parent))
        feedback.progress(done, len(listed), "Reading recordings")
    refuse_overlap([target], winfile, parfile, *(path for each in recordings for path in each.header.source.paths))

    spans = [np.array([(each.start, each.end) for each in windows]) for windows in listed]
    spectra, notes = site_spectra(recordings, settings, spans)
    result = summarise(spectra, settings)
    result = replace(result, notes=(*notes, *result.notes))
    for note in result.notes:
        feedback.warning(note)
    lines = [(each, code_of(own.header.source.format)) for windows, own in zip(listed, recordings) for each in windows]
    used = {row: lines[row] for row in np.flatnonzero(averaged_windows(spectra, result)).tolist()}
    with written_whole(target) as path:
        header = _header(result, sorted(used.values(), key=lambda each: each[0].number), parameters.outputs, target)
        _write(path, header, _average_ratios(result, parameters.outputs))
        if parameters.outputs.average_spectra_out:
            _write(path.with_name(f"{path.name}_sp"), [], _average_spectra(result))
        for row, (window, code) in used.items() if parameters.outputs.single_win_out else ():
            name = f"{path.name}_win_{window.number:03}"
            _write(path.with_name(name), [list_line(window, code)], _one_window(spectra, row, settings))
    feedback.info(f"Wrote {target}, from {counted(result.n_windows, 'window')}.")
    return result


def _read(window: ListedWindow, folder: Path) -> Recording:
    path = find_file(window.recording, folder)
    if path is None:
        raise RecordingError(not_found(window))
    try:
        return read_source(header_of(window.recording, path).source, ReadSettings(**window.recording.reading))
    except RecordingError as error:
        raise RecordingError(f"{window.where}: {error}") from error


def _header(result: Result, windows: Sequence[tuple[ListedWindow, str]], outputs: Outputs, target: Path) -> list[str]:
    f0, sd = result.f0, result.f0_windows.sd
    low, high = (None, None) if f0 is None or sd is None else (f0 - sd, f0 + sd)
    peak = (f0, low, high, result.a0, result.f0_windows.mean)
    labels = ("f0", "f0 - 1 sd", "f0 + 1 sd", "Amplitude at f0", "Mean of the windows' own peaks")
    lone = ["One window has no deviation, so the sd factors are written as 1."] if result.n_windows == 1 else []
    return [
        f"H/V by HVSR Microzonation {VERSION}, in the layout of HVPROC",
        "Windows used:",
        *(list_line(*each) for each in windows),
        "Parameters used:",
        *_parameter_lines(result.settings, outputs, target.parent),
        f"Number of windows: {result.n_windows}",
        f"Number of frequencies: {len(result.curve.frequency)}",
        *(f"{label}: {'none' if value is None else format(value, '.7g')}" for label, value in zip(labels, peak)),
        *(f"Note: {' '.join(note.split())}" for note in (*result.notes, *lone)),
    ]


def _parameter_lines(settings: Settings, outputs: Outputs, folder: Path) -> list[str]:
    """HVPROC's options, and those of our own settings that were changed. None of them chose the windows."""
    usual = {line for line in parfile_lines(Settings.preset("sesame"), folder) if " = " in line}
    idle = {each.name for each in options_of(WindowSettings)}
    idle |= {"f_min", "f_max", "n_frequencies"} if settings.spacing == "fft" else set()
    lines = [line for line in parfile_lines(settings, folder, outputs) if line and not line.startswith("#")]
    return [line for line in lines if line not in usual and line.split()[0] not in idle]


def _average_ratios(result: Result, outputs: Outputs) -> dict[str, np.ndarray]:
    curve = result.curve
    ratios = {"merged_HV": (curve.hv, curve.hv_sd)}
    if outputs.single_component:
        own = {"ns_HV": (curve.hv_ns, curve.hv_ns_sd), "ew_HV": (curve.hv_ew, curve.hv_ew_sd)}
        ratios.update(dict.fromkeys(own, ratios["merged_HV"]) if result.settings.merge == "complex" else own)
    return _means_then_factors(curve.frequency, ratios)


def _average_spectra(result: Result) -> dict[str, np.ndarray]:
    curve = result.curve
    spectra = {"spec_V": (curve.z, curve.z_sd), "spec_NS": (curve.n, curve.n_sd), "spec_EW": (curve.e, curve.e_sd)}
    return _means_then_factors(curve.frequency, spectra)


def _means_then_factors(
    frequency: np.ndarray, pairs: Mapping[str, tuple[np.ndarray, np.ndarray]]
) -> dict[str, np.ndarray]:
    factors = {f"{name}_sd": np.nan_to_num(sd, nan=1.0) for name, (_, sd) in pairs.items()}
    return {"frequency": frequency, **{name: mean for name, (mean, _) in pairs.items()}, **factors}


def _one_window(spectra: WindowSpectra, row: int, settings: Settings) -> dict[str, np.ndarray]:
    z, n, e, h = (each[row] for each in (spectra.z, spectra.n, spectra.e, spectra.h))
    north, east = (h, h) if settings.merge == "complex" else (n, e)
    ratios = {"merged_HV": h / z, "ns_HV": north / z, "ew_HV": east / z}
    return {"frequency": spectra.frequency, **ratios, "spec_V": z, "spec_NS": n, "spec_EW": e}


def _write(path: Path, header: Sequence[str], columns: Mapping[str, np.ndarray]) -> None:
    rows = np.column_stack(list(columns.values()))
    text = (" ".join(["%14.7e"] * len(columns)) + "\n") * len(rows) % tuple(rows.ravel().tolist())
    path.write_text("".join(f"# {line}\n" for line in (*header, "  ".join(columns))) + text, encoding="utf-8")
