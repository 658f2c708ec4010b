"""A model that the user makes or brings for a site."""

from __future__ import annotations

from dataclasses import replace

from ..errors import SurveyError
from ..files import PathLike
from ..ground.model import Model
from ..ground.model_file import checked_model, read_model, rows_of
from ..ground.site_ground import SiteGround
from .model import Site
from .storage.ground_results import load_ground, save_ground, stored_key
from .storage.store import Survey, open_survey


def set_model(survey: PathLike, site: str | int, model: Model | PathLike | None, *, measured: bool = False) -> None:
    """Have a model of your own stand for a site, marked as such. None goes back to the inversion's.

    It gets a ground class, and teaches the other sites, only if its velocities were `measured`.
    """
    own = read_model(model) if not (model is None or isinstance(model, Model)) else model
    with open_survey(survey, write=True) as opened:
        keep_model(opened, opened.site(site), own, measured)


def keep_model(survey: Survey, site: Site, own: Model | None, measured: bool) -> None:
    if own and not site.computed:
        raise SurveyError(f"{site.name} has no current curve. Compute H/V first.")
    ground, key = load_ground(survey, site.id), stored_key(survey, site.id)
    if ground.stale:
        ground, key = SiteGround(), None
    own = own and checked_model(rows_of(own))
    save_ground(survey, site.id, replace(ground, own=own, measured=bool(own and measured), amplification=None), key)
