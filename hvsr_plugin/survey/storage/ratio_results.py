"""A site's standard spectral ratio, as the survey keeps it."""

from __future__ import annotations

import hashlib
import json
import math
from dataclasses import replace

import numpy as np

from ...errors import SurveyError
from ...files import PathLike
from ...signals.settings import RatioSettings
from ...signals.table import MERGED, Series, Table
from ...version import VERSION
from ..model import STALE, Site
from . import geopackage
from .geopackage import Column
from .results import load_result
from .store import SiteChoice, Survey, open_survey

RATIO_COLUMNS = (
    Column("ssr_f0", "REAL", "Spectral ratio's peak (Hz)"),
    Column("ssr_amp", "REAL", "Spectral ratio's amplification"),
    Column("ssr_sd", "REAL", "Deviation of the amplification (factor)"),
    Column("ssr_n", "MEDIUMINT", "Spectral ratio's events or windows"),
    Column("ssr_ref", "TEXT", "Reference site"),
    Column("ssr_status", "TEXT", "Spectral ratio's status"),
    Column("ssr_msg", "TEXT", "Spectral ratio's message"),
)
REFERENCE = "reference"

_TABLE = "spectral_ratios"
_TABLE_COLUMNS = [
    *(Column(name, "INTEGER") for name in ("site", "reference")),
    Column("arrays", "BLOB"),
    *(Column(name, "TEXT") for name in ("summary", "settings", "inputs_key", "version")),
]
_FACTS = {"ssr_f0": "peak_frequency", "ssr_amp": "amplification", "ssr_sd": "amplification_sd", "ssr_n": "events"}


def read_spectral_ratios(survey: PathLike, *, sites: SiteChoice = None) -> list[tuple[str, Table]]:
    """The stored ratio of each site that has one, with its name. `hv` is the site's own H/V, if it has that."""
    with open_survey(survey) as opened:
        found = [(site.name, table) for site in opened.sites(sites) if (table := load_ratio(opened, site))]
    if not found:
        raise SurveyError(f"These sites of {survey} have no spectral ratio yet. Compute it, with a reference site.")
    return found


def make_room(survey: Survey) -> None:
    """Add the columns and the table, which a survey has only once a ratio was asked for."""
    geopackage.add_missing_columns(survey.db, "sites", RATIO_COLUMNS)
    if not geopackage.columns_of(survey.db, _TABLE):
        geopackage.create_table(survey.db, _TABLE, _TABLE_COLUMNS, "Each site's standard spectral ratio")


def save_ratio(survey: Survey, site: Site, reference: Site, table: Table, settings: RatioSettings) -> None:
    series = (table.axis, *table.curves)
    facts = [each._replace(values=each.values if math.isfinite(each.values) else None) for each in table.facts]
    summary = {"series": [each._replace(values=None) for each in series], "facts": facts, "notes": table.notes}
    forget_ratio(survey, site.id)
    row = {
        "site": site.id,
        "reference": reference.id,
        "arrays": np.array([each.values for each in series], dtype="<f8").tobytes(),
        "summary": json.dumps(summary),
        "settings": json.dumps(settings.to_dict()),
        "inputs_key": _inputs_key(survey, site.id, reference.id),
        "version": VERSION,
    }
    geopackage.insert(survey.db, _TABLE, row)
    known = {each.quantity: each.values for each in facts}
    survey.update_site(
        site.id,
        **{column: known[name] for column, name in _FACTS.items()},
        ssr_ref=reference.name,
        ssr_status="ok" if known["peak_frequency"] else "no peak",
        ssr_msg=" ".join(table.notes),
    )


def forget_ratio(survey: Survey, site: int) -> None:
    survey.db.execute("DELETE FROM spectral_ratios WHERE site = ?", (site,))
    survey.update_site(site, **{column.name: None for column in RATIO_COLUMNS})


def load_ratio(survey: Survey, site: Site) -> Table | None:
    if not geopackage.columns_of(survey.db, _TABLE):
        return None
    row = survey.db.execute("SELECT * FROM spectral_ratios WHERE site = ?", (site.id,)).fetchone()
    if row is None:
        return None
    summary = json.loads(row["summary"])
    arrays = np.frombuffer(row["arrays"], "<f8").reshape(len(summary["series"]), -1).copy()
    axis, *curves = (Series(*each)._replace(values=values) for each, values in zip(summary["series"], arrays))
    facts = [Series(name, math.nan if value is None else value, *rest) for name, value, *rest in summary["facts"]]
    notes = summary["notes"]
    if row["inputs_key"] != _inputs_key(survey, site.id, row["reference"]):
        notes = [*notes, "The recordings or their steps have changed since. Compute the ratio again."]
    title = f"{site.name} over {site.fields.get('ssr_ref') or 'the reference site'}"
    table = Table(title, axis, tuple(curves), tuple(facts), tuple(notes))
    if (result := load_result(survey, site.id)) is None:
        return table
    hv = Series("hv", np.interp(axis.values, result.curve.frequency, result.curve.hv, np.nan, np.nan), "", MERGED)
    return replace(table, curves=(*(each for each in curves if each.quantity != "hv"), hv))


def mark_ratios_stale(survey: Survey, site: int, why: str) -> None:
    """Say so on the site's own ratio, and on each that has it as its reference."""
    if geopackage.columns_of(survey.db, _TABLE):
        make_room(survey)
        rows = survey.db.execute("SELECT site FROM spectral_ratios WHERE ? IN (site, reference)", (site,))
        for (each,) in rows.fetchall():
            survey.update_site(each, ssr_status=STALE, ssr_msg=f"{why} Compute the spectral ratio again.")


def _inputs_key(survey: Survey, *sites: int) -> str:
    inputs = [[(each.digest, each.steps) for each in survey.recordings(site)] for site in sites]
    return hashlib.blake2b(json.dumps(inputs, sort_keys=True).encode(), digest_size=12).hexdigest()
