"""Sites whose curve another program made, so that F0 can be read again but nothing can be computed."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from ..analysis.peaks import find_peaks
from ..analysis.result import Criterion, Curve, Result, WindowStatistics
from ..analysis.settings import Settings
from ..analysis.verdict import credible, f0_index, failed_verdicts, judged, relief_of_curve
from ..findings.finding import Finding, as_finding
from .model import Site
from .storage.results import load_result, save_result, stored_inputs, stored_state_key
from .storage.site_settings import pick_of, settings_of
from .storage.store import Survey

# How near two frequencies are, as a factor, if they are one peak.
_SAME_PEAK_WITHIN = 1.1
_CLEAR_NEEDS = 5
_VERDICTS = ("not-reliable", "not-clear", "broad-peak", "few-cycles")


@dataclass(frozen=True)
class Origin:
    """What the other program said of its curve; None where it did not. `spread` is that of its own `f0`."""

    file: str
    n_windows: int | None
    window_length: float | None
    f0: float | None
    spread: WindowStatistics
    notes: tuple[str, ...]


def origin_of(survey: Survey, site: int) -> Origin | None:
    """None unless the site's result was imported."""
    stored: Mapping[str, Any] | None = stored_inputs(survey, site).get("imported")
    if stored is None:
        return None
    return replace(
        Origin(**stored), spread=WindowStatistics(**stored["spread"]), notes=tuple(map(as_finding, stored["notes"]))
    )


def save_imported(survey: Survey, site: int, curve: Curve, settings: Settings, origin: Origin) -> Result:
    """Store a curve that was made with `settings`, with F0 read under the site's search range, rule and pick."""
    own, pick = settings_of(survey, site), pick_of(survey, site)
    result = judged_curve(
        curve, settings.changed({"f0_min": own.f0_min, "f0_max": own.f0_max, "peak_rule": own.peak_rule}), origin, pick
    )
    imported = {**asdict(origin), "notes": [as_finding(each).to_dict() for each in origin.notes]}
    inputs: dict[str, Any] = {"recordings": [], "pick": pick, "imported": imported}
    with survey.transaction():
        save_result(survey, site, result, inputs, _state_key(survey, site))
        survey.update_site(site, n_windows=origin.n_windows)
    return result


def rejudge(survey: Survey, site: Site) -> bool:
    """Read F0 again from an imported curve, unless it is current. Returns whether it did."""
    origin, earlier = origin_of(survey, site.id), load_result(survey, site.id)
    current = stored_state_key(survey, site.id) == _state_key(survey, site.id)
    if origin is None or earlier is None or (current and survey.site(site.id).computed):
        return False
    save_imported(survey, site.id, earlier.curve, earlier.settings, origin)
    return True


def _state_key(survey: Survey, site: int) -> str:
    settings = settings_of(survey, site)
    return json.dumps(
        [settings.f0_min, settings.f0_max, pick_of(survey, site), *["auto"] * (settings.peak_rule == "auto")]
    )


def judged_curve(curve: Curve, settings: Settings, origin: Origin, pick: float | None) -> Result:
    """A test that needs what the file does not give is left out, and so is a verdict that hangs on it."""
    length = origin.window_length or math.inf
    relief = relief_of_curve(curve, origin.n_windows or 1)
    peaks = tuple(credible(find_peaks(curve.frequency, curve.hv, length, settings), relief, settings))
    index = f0_index(curve.frequency, peaks, pick)
    f0 = None if index is None else float(curve.frequency[index])
    same_peak = bool(f0 and origin.f0 and abs(math.log(f0 / origin.f0)) < math.log(_SAME_PEAK_WITHIN))
    spread = origin.spread if same_peak else WindowStatistics()
    result = judged(
        Result(curve, settings, origin.n_windows or 1, length, np.empty((0, 3)), peaks), pick, spread, relief
    )

    notes = [Finding("imported", origin.file.rpartition("/")[2]), *origin.notes]
    if origin.f0 and not same_peak and not result.manual:
        notes.append(Finding("imported-f0-differs", f0=origin.f0))
    result = replace(result, n_windows=origin.n_windows or 0, window_length=origin.window_length or 0.0)
    unknown = _unknown_tests(curve, origin, spread) if f0 else []
    if not unknown:
        return replace(result, notes=(*notes, *result.notes))

    criteria = tuple(each for each in result.criteria if each.code not in unknown)
    well_formed = result.manual or any(peak.well_formed for peak in peaks if peak.frequency == f0)
    verdicts = {
        "reliable": _verdict(criteria, unknown, "R", 3),
        "clear": well_formed and _verdict(criteria, unknown, "C", _CLEAR_NEEDS),
    }
    notes += [each for each in result.findings if each.code not in _VERDICTS]
    notes += failed_verdicts(criteria, **verdicts)
    notes.append(Finding("untested", tests=unknown))
    return replace(
        result, criteria=criteria, reliable=verdicts["reliable"], clear=verdicts["clear"], notes=tuple(notes)
    )


def _unknown_tests(curve: Curve, origin: Origin, spread: WindowStatistics) -> list[str]:
    scatter = bool(np.isfinite(curve.hv_sd).all())
    known = {
        "R1": origin.window_length,
        "R2": origin.window_length and origin.n_windows,
        "R3": scatter,
        "C4": scatter,
        "C5": spread.sd is not None,
        "C6": scatter,
    }
    return [code for code, is_known in known.items() if not is_known]


def _verdict(criteria: tuple[Criterion, ...], unknown: list[str], letter: str, needed: int) -> bool | None:
    passed = sum(each.passed for each in criteria if each.code[0] == letter)
    if passed >= needed:
        return True
    return None if passed + sum(code[0] == letter for code in unknown) >= needed else False
