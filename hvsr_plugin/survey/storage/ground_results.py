"""The sites' ground models, and how they came about, as the survey keeps them."""

from __future__ import annotations

import io
import json
import math
from dataclasses import replace
from typing import Any

import numpy as np

from ...choice_labels import choice_label
from ...errors import SurveyError
from ...files import PathLike
from ...findings.finding import Finding, as_finding
from ...ground.amplification import Amplification
from ...ground.ensemble import Ensemble
from ...ground.model import Model
from ...ground.site_ground import SiteGround
from ...ground.survey_settings import GroundSettings
from ..model import FAILED, OK
from .geopackage import columns_of
from .ground_fields import BOUNDED, TABLE, curve_key, follow_curve
from .store import SiteChoice, Survey, open_survey

_KINDS = {each.__name__: each for each in (SiteGround, Ensemble, Amplification, Model)}


def read_ground(survey: PathLike, *, sites: SiteChoice = None) -> dict[str, SiteGround]:
    """By name, the ground of each site that has a model. One whose curve has changed since is marked `stale`."""
    with open_survey(survey) as opened:
        found = {site.name: load_ground(opened, site.id) for site in opened.sites(sites)}
    if not (modelled := {name: ground for name, ground in found.items() if ground.models}):
        raise SurveyError(f"These sites of {survey} have no model yet. Run 'Model the ground' (hvsr ground) first.")
    return modelled


def load_ground(survey: Survey, site: int) -> SiteGround:
    """An empty one if the site has none."""
    if (row := _row(survey, site)) is None:
        return SiteGround()
    with np.load(io.BytesIO(row["arrays"])) as arrays:
        return replace(
            _unpacked(json.loads(row["summary"]), arrays), stale=row["curve_key"] != curve_key(survey.db, site)
        )


def stored_key(survey: Survey, site: int) -> str | None:
    """Of the inputs from which the site's ensemble was made."""
    return row["inputs_key"] if (row := _row(survey, site)) else None


def save_ground(survey: Survey, site: int, ground: SiteGround, inputs_key: str | None) -> None:
    """As the ground of the site's present curve."""
    arrays: dict[str, Any] = {}
    summary, packed = json.dumps(_packed(replace(ground, stale=False), arrays)), io.BytesIO()
    np.savez_compressed(packed, **arrays)
    fields = json.dumps(_fields(ground, ground_settings(survey).code))
    with survey.transaction():
        survey.db.execute(
            "CREATE TABLE IF NOT EXISTS hvsr_ground (site INTEGER NOT NULL PRIMARY KEY, inputs_key TEXT, "
            "curve_key TEXT, fields TEXT, summary TEXT, arrays BLOB)"
        )
        row = (site, inputs_key, curve_key(survey.db, site) or "", fields, summary, packed.getvalue())
        survey.db.execute("INSERT OR REPLACE INTO hvsr_ground VALUES (?, ?, ?, ?, ?, ?)", row)
        if not (ground.models or ground.failure):
            survey.db.execute("DELETE FROM hvsr_ground WHERE site = ?", (site,))
        follow_curve(survey.db, site)


def outdate(survey: Survey, site: int) -> None:
    """Say that the site's ensemble no longer follows from the constraints or the settings."""
    if _row(survey, site):
        survey.db.execute("UPDATE hvsr_ground SET curve_key = '' WHERE site = ?", (site,))
        follow_curve(survey.db, site)


def ground_record(survey: Survey) -> dict[str, Any]:
    """The last run's `settings`, its `constraints` by site, and its `laws` by group."""
    return json.loads(survey.fact("ground") or "{}")


def note_in_record(survey: Survey, **parts: Any) -> None:
    survey.set_fact("ground", json.dumps({**ground_record(survey), **parts}))


def ground_settings(survey: Survey) -> GroundSettings:
    return GroundSettings(**ground_record(survey).get("settings", {}))


def _row(survey: Survey, site: int) -> Any:
    if not columns_of(survey.db, TABLE):
        return None
    return survey.db.execute("SELECT * FROM hvsr_ground WHERE site = ?", (site,)).fetchone()


def _fields(ground: SiteGround, code: str) -> dict[str, Any]:
    if ground.models is None:
        return {"g_status": FAILED, "g_msg": ground.failure}
    name, probability = ground.class_in(code)
    fields: dict[str, Any] = {
        column: float(f"{value:.4g}")
        for key, bounds in ground.figures().items()
        for column, value in zip((f"g_{key}", *BOUNDED[f"g_{key}"][1:]), bounds)
        if math.isfinite(value)
    }
    return {
        **fields,
        "g_source": ground.source,
        "g_class": name,
        "g_class_p": probability,
        "g_code": name and choice_label("code", code),
        "g_misfit": round(float(ground.ensemble.misfit), 3) if ground.ensemble and not ground.own else None,
        "g_review": int(ground.in_doubt),
        "g_status": OK,
        "g_msg": " ".join(ground.findings),
    }


def _packed(value: Any, arrays: dict[str, Any]) -> Any:
    """As JSON can hold it. Arrays go into `arrays`, and leave their names."""
    if isinstance(value, np.ndarray):
        name = f"a{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if isinstance(value, Finding):
        return {"finding": value.to_dict()}
    if (kind := type(value).__name__) in _KINDS:
        return {
            "kind": kind,
            "of": {name: _packed(getattr(value, name), arrays) for name in value.__dataclass_fields__},
        }
    if isinstance(value, tuple):
        return [_packed(each, arrays) for each in value]
    return value.item() if isinstance(value, np.generic) else value


def _unpacked(value: Any, arrays: Any) -> Any:
    if isinstance(value, list):
        return tuple(_unpacked(each, arrays) for each in value)
    if not isinstance(value, dict):
        return value
    if "kind" in value:
        return _KINDS[value["kind"]](**{name: _unpacked(each, arrays) for name, each in value["of"].items()})
    return arrays[value["array"]] if "array" in value else as_finding(value["finding"])
