"""A site's result, as the survey keeps it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ...analysis.result import Criterion, Curve, Peak, Polarisation, Result, WindowStatistics
from ...errors import SurveyError
from ...files import PathLike
from ...findings.finding import as_finding
from ...version import VERSION
from ..model import NO_PEAK_FOUND, OK, Site
from .site_findings import set_checked
from .site_settings import encode_settings, stored_settings
from .store import Survey, open_survey

_CURVE_ARRAYS = [each.name for each in fields(Curve)]
_PLAIN_FIELDS = ("n_windows", "window_length", "f0", "a0", "manual", "reliable", "clear")


def read_sites(survey: PathLike) -> list[Site]:
    """Every site of a survey, with its position, status and F0."""
    with open_survey(survey) as opened:
        return opened.sites()


def read_result(survey: PathLike, site: str) -> Result:
    """A site's stored curve, peaks and verdicts, with the settings that made them."""
    with open_survey(survey) as opened:
        result = load_result(opened, opened.site(site).id)
    if result is None:
        raise SurveyError(f"Site {site} of {survey} has no result yet. Compute H/V first.")
    return result


def save_result(survey: Survey, site: int, result: Result, inputs: Mapping[str, Any], state_key: str = "") -> None:
    """`inputs` is what, with its settings, reproduces the result. `state_key` tells later if it is current."""
    summary = {name: getattr(result, name) for name in _PLAIN_FIELDS}
    summary.update(
        arrays=_CURVE_ARRAYS,
        f0_windows=vars(result.f0_windows),
        polarisation=result.polarisation and vars(result.polarisation),
        notes=[each.to_dict() for each in result.findings],
    )
    arrays = np.array([getattr(result.curve, name) for name in _CURVE_ARRAYS], dtype="<f8")
    values = (
        arrays.tobytes(),
        result.windows.astype("<f8").tobytes(),
        json.dumps(summary),
        encode_settings(survey, result.settings.to_dict()),
        json.dumps(inputs),
        VERSION,
        state_key,
        site,
    )
    with survey.transaction():
        newly_picked = result.manual and inputs["pick"] != stored_inputs(survey, site).get("pick")
        survey.db.execute("INSERT OR IGNORE INTO curves (site) VALUES (?)", (site,))
        survey.db.execute(
            "UPDATE curves SET arrays = ?, windows = ?, summary = ?, settings = ?, inputs = ?, version = ?, "
            "state_key = ? WHERE site = ?",
            values,
        )
        _save_peaks_and_criteria(survey, site, result)
        if newly_picked:
            set_checked(survey.db, site, True)
        survey.set_findings(site, result.findings, **site_fields(result))


def load_result(survey: Survey, site: int) -> Result | None:
    row = survey.db.execute("SELECT * FROM curves WHERE site = ?", (site,)).fetchone()
    if row is None:
        return None
    summary = json.loads(row["summary"])
    arrays = np.frombuffer(row["arrays"], "<f8").reshape(len(summary["arrays"]), -1)
    peaks = survey.db.execute(
        "SELECT frequency, amplitude, prominence, formed, machinery FROM peaks WHERE site = ? ORDER BY fid", (site,)
    )
    criteria = survey.db.execute(
        "SELECT code, test, value, threshold, passed FROM criteria WHERE site = ? ORDER BY fid", (site,)
    )
    return Result(
        curve=Curve(**dict(zip(summary["arrays"], arrays.copy()))),
        settings=stored_settings(survey, row["settings"]),
        windows=np.frombuffer(row["windows"], "<f8").reshape(-1, 3).copy(),
        peaks=tuple(Peak(hz, height, rise, bool(formed), bool(tone)) for hz, height, rise, formed, tone in peaks),
        criteria=tuple(Criterion(code, test, value, limit, bool(ok)) for code, test, value, limit, ok in criteria),
        f0_windows=WindowStatistics(**summary["f0_windows"]),
        polarisation=summary["polarisation"] and Polarisation(**summary["polarisation"]),
        notes=tuple(map(as_finding, summary["notes"])),
        **{name: summary[name] for name in _PLAIN_FIELDS},
    )


def stored_inputs(survey: Survey, site: int) -> dict[str, Any]:
    row = survey.db.execute("SELECT inputs FROM curves WHERE site = ?", (site,)).fetchone()
    return json.loads(row[0]) if row else {}


def stored_state_key(survey: Survey, site: int) -> str | None:
    """None if the site has no result."""
    row = survey.db.execute("SELECT state_key FROM curves WHERE site = ?", (site,)).fetchone()
    return row[0] if row else None


def site_fields(result: Result) -> dict[str, Any]:
    """A result as the columns of `sites`."""
    tone = max((peak for peak in result.peaks if peak.machinery), key=lambda peak: peak.amplitude, default=None)
    return {
        "n_windows": result.n_windows,
        "f0": result.f0,
        "a0": result.a0,
        "f0_sd": result.f0_windows.sd,
        "t0": result.f0 and 1 / result.f0,
        "reliable": result.reliable,
        "clear": result.clear,
        "status": NO_PEAK_FOUND if result.f0 is None else OK,
        "f0_windows": result.f0_windows.mean,
        "f0_median": result.f0_windows.median,
        "f0_ln_sd": result.f0_windows.ln_sd,
        "f0_manual": result.manual,
        "n_peaks": len(result.peaks),
        "machine_hz": tone and tone.frequency,
        "pol_az": result.polarisation and result.polarisation.azimuth,
        "pol_str": result.polarisation and result.polarisation.strength,
    }


def _save_peaks_and_criteria(survey: Survey, site: int, result: Result) -> None:
    survey.db.execute("DELETE FROM peaks WHERE site = ?", (site,))
    survey.db.executemany(
        "INSERT INTO peaks (site, frequency, amplitude, prominence, formed, machinery) VALUES (?, ?, ?, ?, ?, ?)",
        [(site, *vars(peak).values()) for peak in result.peaks],
    )
    survey.db.execute("DELETE FROM criteria WHERE site = ?", (site,))
    survey.db.executemany(
        "INSERT INTO criteria (site, code, test, value, threshold, passed) VALUES (?, ?, ?, ?, ?, ?)",
        [(site, *vars(criterion).values()) for criterion in result.criteria],
    )
