"""Reading F0 from a curve, and judging it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..findings.finding import Finding
from .peaks import choose_f0, in_search_range, stands_alone
from .result import Criterion, Peak, Result, WindowStatistics
from .sesame import is_clear, is_reliable, sesame_criteria

# As a manual pick: the user declares that the site has no peak.
NO_PEAK = 0.0
_MACHINERY_WITHIN = 1.15


def f0_index(frequency: np.ndarray, peaks: Sequence[Peak], pick: float | None) -> int | None:
    """Where F0 is on the curve: at the user's pick if it lies on the curve, else at the chosen peak."""
    if pick == NO_PEAK:
        return None
    if pick is None or not _on_curve(frequency, pick):
        chosen = choose_f0(peaks)
        if chosen is None:
            return None
        pick = chosen.frequency
    return int(np.abs(np.log(frequency / pick)).argmin())


def candidate_frequencies(result: Result) -> np.ndarray:
    """The frequencies in the search range and away from machinery."""
    frequency = result.curve.frequency
    allowed = in_search_range(frequency, result.settings)
    for peak in result.peaks:
        if peak.machinery:
            allowed &= np.abs(np.log(frequency / peak.frequency)) > np.log(_MACHINERY_WITHIN)
    return allowed


def judged(result: Result, pick: float | None, statistics: WindowStatistics) -> Result:
    """A result that has its curve and all its peaks, with F0, the verdicts and their notes added."""
    curve, notes = result.curve, list(result.notes)
    manual = pick is not None and (pick == NO_PEAK or _on_curve(curve.frequency, pick))
    if pick is not None and not manual:
        notes.append(Finding("pick-unused", pick=pick))
    notes += [
        Finding("machinery", frequency=peak.frequency) for peak in result.peaks if peak.machinery and stands_alone(peak)
    ]
    index = f0_index(curve.frequency, result.peaks, pick)
    if index is None:
        notes.append(Finding("declared-no-peak") if manual else _why_no_peak(result))
        return replace(result, peaks=tuple(filter(stands_alone, result.peaks)), manual=manual, notes=tuple(notes))

    f0 = float(curve.frequency[index])
    rivals = candidate_frequencies(result) | (manual & (np.abs(np.log(curve.frequency / f0)) < 0.1))
    criteria = sesame_criteria(curve, index, result.window_length, result.n_windows, statistics.sd, rivals)
    peaks = tuple(peak for peak in result.peaks if stands_alone(peak) or peak.frequency == f0)
    well_formed = manual or any(peak.well_formed for peak in peaks if peak.frequency == f0)
    reliable, clear = is_reliable(criteria), is_clear(criteria) and well_formed
    notes += failed_verdicts(criteria, reliable, clear)
    lower = [peak.frequency for peak in peaks if peak.frequency < f0 and peak.well_formed and not peak.machinery]
    if lower and not manual:
        where = " or ".join(f"{frequency:.3g}" for frequency in lower)
        notes.append(Finding("lower-peak", frequencies=where))
    return replace(
        result,
        peaks=peaks,
        f0=f0,
        a0=float(curve.hv[index]),
        manual=manual,
        f0_windows=statistics,
        criteria=criteria,
        reliable=reliable,
        clear=clear,
        notes=tuple(notes),
    )


def failed_verdicts(criteria: Sequence[Criterion], reliable: bool | None, clear: bool | None) -> list[Finding]:
    found = []
    for code, holds, letter in (("not-reliable", reliable, "R"), ("not-clear", clear, "C")):
        failed = [each.code for each in criteria if not each.passed and each.code[0] == letter]
        if holds is not None and not holds:
            found.append(Finding(code, tests=failed, why=f"fails {', '.join(failed)}" if failed else "too few cycles"))
    return found


def _on_curve(frequency: np.ndarray, pick: float) -> bool:
    return bool(frequency[0] <= pick <= frequency[-1])


def _why_no_peak(result: Result) -> Finding:
    searched = in_search_range(result.curve.frequency, result.settings)
    if not searched.any():
        return Finding("not-searched")
    frequency, hv = result.curve.frequency[searched], result.curve.hv[searched]
    band = {"other": "other " if result.peaks else "", "low": frequency[0], "high": frequency[-1]}
    if hv.argmax() in (0, len(hv) - 1) and hv.max() > 2:
        return Finding("peak-beyond", height=hv.max(), frequency=frequency[hv.argmax()], **band)
    return Finding("no-peak", **band)
