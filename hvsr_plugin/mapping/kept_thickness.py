"""The thickness law that a survey keeps, so that its report can show the sediments' thickness."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import HvsrError
from ..feedback import Feedback
from ..gis.layers import Layer, survey_of
from ..survey.storage.kept_maps import THICKNESS, load_record
from ..survey.storage.store import open_survey
from ..zonation.parameters import ThicknessLaw, fit_law
from ..zonation.settings import ParameterSettings
from .site_parameters import site_parameters


class Thickness(NamedTuple):
    """`name` is a published law's, or 'vs', 'own' or 'boreholes'. `layer` is that of `site_parameters`."""

    law: ThicknessLaw
    name: str
    layer: Layer


def kept_thickness(sites: Layer, feedback: Feedback) -> Thickness | None:
    """By the law that was last applied to the survey, for the sites as they are now."""
    with open_survey(survey_of(sites) or "") as survey:
        record = load_record(survey, THICKNESS)
    if record is None:
        return None
    law = fit_law(*np.array(record["boreholes"])) if record["boreholes"] else ThicknessLaw(record["a"], record["b"])
    settings = ParameterSettings(**record["settings"])
    for dem in dict.fromkeys([record["dem"], None]):
        try:
            layer = site_parameters(sites, field=record["field"], settings=settings, law=law, dem=dem, keep=False)
            return Thickness(law, record["name"], layer)
        except HvsrError as error:
            feedback.warning(f"There is no {'bedrock elevation' if dem else 'thickness'}. {error}")
    return None
