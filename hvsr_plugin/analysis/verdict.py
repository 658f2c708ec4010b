"""Reading F0 from a curve, and judging it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..findings.finding import Finding
from .doubts import doubts_about
from .peaks import choose_f0, in_search_range, stands_alone
from .relief import Relief, relief_of, standard_error
from .result import Criterion, Curve, Peak, Result, WindowStatistics
from .sesame import is_clear, is_reliable, sesame_criteria
from .settings import PeakSettings

# As a manual pick: the user declares that the site has no peak.
NO_PEAK = 0.0
_MACHINERY_WITHIN = 1.15
_TROUGH_WITHIN = 1.15
_TOWERS = 1.5
# In standard errors of the curve.
_DECIDED_BY = 0.45


def relief_of_curve(curve: Curve, n_windows: int) -> Relief:
    """For a curve whose samples are not at hand."""
    return relief_of(curve.frequency, curve.hv, standard_error(curve.hv_sd, n_windows), curve.z)


def credible(peaks: Sequence[Peak], relief: Relief, settings: PeakSettings) -> list[Peak]:
    """The maxima that count under the settings' rule. A machine's stay, since they are reported."""
    if settings.peak_rule != "auto":
        return list(peaks)
    hills = [each for each in relief.hills if each.is_peak()]
    kept = [peak for peak in peaks if peak.machinery or any(each.holds(peak.frequency) for each in hills)]
    # A peak near the highest frequency has no room to fall on that side, which is no reason to prefer a far lesser one.
    if hills and (last := hills[-1]).high > 0.97 * relief.frequency[-1]:
        towers = all(last.height > _TOWERS * each.height for each in hills[:-1])
        if towers and relief.level[relief.place_of(last.low)] < np.log(last.height / 2):
            return [replace(peak, well_formed=True) if last.holds(peak.frequency) else peak for peak in kept]
    return kept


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


def judged(result: Result, pick: float | None, statistics: WindowStatistics, relief: Relief | None = None) -> Result:
    """A result that has its curve and all its peaks, with F0, the verdicts and the doubts added."""
    earlier, result = len(result.notes), _with_verdicts(result, pick, statistics)
    relief = relief or relief_of_curve(result.curve, result.n_windows)
    doubts = doubts_about(result, relief)
    if result.f0:
        notes = [*result.findings[:earlier], *doubts, *result.findings[earlier:]]
    else:
        notes = [*result.findings, *([] if result.manual else [_why_no_peak(result, bool(doubts))]), *doubts]
    only_unclear = result.settings.peak_rule == "auto" and [each.code for each in notes if each.review] == ["not-clear"]
    # With that sign of a resonance, and nothing else against it, a broad peak needs no one's time.
    if only_unclear and relief.trough_near(result.f0 or 0.0, _TROUGH_WITHIN) and _top_is_decided(result, relief):
        notes = [Finding("broad-peak", **each.values) if each.review else each for each in notes]
    return replace(result, notes=tuple(notes))


def _top_is_decided(result: Result, relief: Relief) -> bool:
    """Whether chance could hardly have put F0 elsewhere on its hill: what is a tenth away is lower by its error."""
    curve, f0 = result.curve, result.f0 or 0.0
    away = np.abs(np.log(curve.frequency / f0))
    others = curve.hv[(away > np.log(1.1)) & (away < np.log(1.5))]
    return bool(others.max(initial=0) < (result.a0 or 0.0) * np.exp(-_DECIDED_BY * relief.error[relief.place_of(f0)]))


def _with_verdicts(result: Result, pick: float | None, statistics: WindowStatistics) -> Result:
    curve, notes = result.curve, list(result.notes)
    manual = pick is not None and (pick == NO_PEAK or _on_curve(curve.frequency, pick))
    if pick is not None and not manual:
        notes.append(Finding("pick-unused", pick=pick))
    notes += [
        Finding("machinery", frequency=peak.frequency) for peak in result.peaks if peak.machinery and stands_alone(peak)
    ]
    index = f0_index(curve.frequency, result.peaks, pick)
    if index is None:
        notes += [Finding("declared-no-peak")] if manual else []
        return replace(result, peaks=tuple(filter(stands_alone, result.peaks)), manual=manual, notes=tuple(notes))

    f0 = float(curve.frequency[index])
    rivals = candidate_frequencies(result) | (manual & (np.abs(np.log(curve.frequency / f0)) < 0.1))
    criteria = sesame_criteria(curve, index, result.window_length, result.n_windows, statistics.sd, rivals)
    peaks = tuple(peak for peak in result.peaks if stands_alone(peak) or peak.frequency == f0)
    well_formed = manual or any(peak.well_formed for peak in peaks if peak.frequency == f0)
    reliable, clear = is_reliable(criteria), is_clear(criteria) and well_formed
    notes += failed_verdicts(criteria, reliable, clear)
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
            found.append(Finding(code, tests=failed) if failed else Finding("few-cycles"))
    return found


def _on_curve(frequency: np.ndarray, pick: float) -> bool:
    return bool(frequency[0] <= pick <= frequency[-1])


def _why_no_peak(result: Result, doubted: bool) -> Finding:
    searched = in_search_range(result.curve.frequency, result.settings)
    if not searched.any():
        return Finding("not-searched")
    frequency, hv = result.curve.frequency[searched], result.curve.hv[searched]
    band = {"low": frequency[0], "high": frequency[-1]}
    cut_at = [end % len(hv) for end in (0, -1) if not searched[end]]  # The curve's own ends are among the doubts.
    if not doubted and hv.argmax() in cut_at and hv.max() > 2:
        return Finding("peak-beyond", height=hv.max(), frequency=frequency[hv.argmax()], **band)
    return Finding("no-other-peak" if result.peaks else "no-peak", **band)
