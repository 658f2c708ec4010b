"""What lies behind a site's stored result: its recordings, its windows and their spectra."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from ...analysis.averages import mean_curve
from ...analysis.hv import site_spectra
from ...analysis.result import Result
from ...analysis.spectra import WindowSpectra
from ...errors import HvsrError
from ...survey.model import IN_USE, REJECTED, Site, StoredRecording, Window
from ...survey.recordings import open_recording
from ...survey.storage.results import load_result, stored_inputs
from ...survey.storage.store import Survey
from ...waveforms.recording import Recording
from ...waveforms.settings import ReadSettings

_SAME_CURVE_WITHIN = 0.01


class Trace(NamedTuple):
    """`recording` is None if it cannot be read now."""

    stored: StoredRecording
    recording: Recording | None
    windows: list[Window]


@dataclass
class Evidence:
    """`spectra` is there only if it gives the stored curve again. `gaps` says what is missing, and why."""

    result: Result | None
    imported: bool = False
    traces: list[Trace] = field(default_factory=list)
    spectra: WindowSpectra | None = None
    gaps: list[str] = field(default_factory=list)


def as_stored(survey: Survey, site: Site) -> Evidence:
    """All but the samples. The recordings are as they were for the result, whatever has been changed since."""
    result, inputs = load_result(survey, site.id), stored_inputs(survey, site.id).get("recordings", [])
    evidence = Evidence(result, imported=result is not None and not inputs)
    if result is None:
        for stored in survey.recordings(site.id):
            evidence.traces.append(Trace(stored, None, survey.windows(stored.id)))
        return evidence

    known = {each.id: each for each in survey.recordings(site.id)}
    if any(each["id"] not in known for each in inputs):
        known = {each.id: each for each in survey.recordings()}
    for index, used in enumerate(inputs):
        if used["id"] not in known:
            evidence.gaps.append("A recording of this result has since been removed from the survey.")
            continue
        stored = replace(
            known[used["id"]], digest=used["digest"], reading=ReadSettings(**used["reading"]), steps=(*used["steps"],)
        )
        windows = _windows(used["windows"], result.windows[result.windows[:, 0] == index, 1:])
        evidence.traces.append(Trace(stored, None, windows))
    return evidence


def with_recordings(stored: Evidence) -> Evidence:
    """This needs no survey, so any thread may do it."""
    evidence = replace(stored, gaps=list(stored.gaps))
    evidence.traces = [trace._replace(recording=_read(trace.stored, evidence)) for trace in stored.traces]
    if evidence.result and evidence.traces and not evidence.gaps:
        evidence.spectra = _spectra(evidence, evidence.result)
    return evidence


def _read(stored: StoredRecording, evidence: Evidence) -> Recording | None:
    try:
        return open_recording(stored)
    except HvsrError as error:
        evidence.gaps.append(str(error))
        return None


def _windows(offered: list[Any], averaged: np.ndarray) -> list[Window]:
    """Those that were selected, and then left out of the average, count as rejected."""
    used = (np.abs(averaged - each).max(axis=1).min(initial=1) <= 0.1 for each in offered)
    return [Window(start, end, state=IN_USE if kept else REJECTED) for (start, end), kept in zip(offered, used)]


def _spectra(evidence: Evidence, result: Result) -> WindowSpectra | None:
    recordings = [trace.recording for trace in evidence.traces if trace.recording]
    spans = [np.array([each[:2] for each in trace.windows]) for trace in evidence.traces]
    try:
        spectra, _ = site_spectra(recordings, result.settings, spans)
    except HvsrError as error:
        evidence.gaps.append(str(error))
        return None
    used = windows_in_use(evidence) & spectra.valid
    if used.any() and spectra.frequency.shape == result.curve.frequency.shape:
        again = mean_curve(spectra, used).hv
        if np.allclose(again, result.curve.hv, rtol=_SAME_CURVE_WITHIN, equal_nan=True):
            return spectra
    evidence.gaps.append("The recordings no longer give the stored curve. Compute H/V again.")
    return None


def windows_in_use(evidence: Evidence) -> np.ndarray:
    """For each row of the spectra, whether it is in the stored average."""
    return np.array([each.state == IN_USE for trace in evidence.traces for each in trace.windows], dtype=bool)
