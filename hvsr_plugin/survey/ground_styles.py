"""Showing a survey's sites by what their ground models give."""

from __future__ import annotations

from collections.abc import Sequence

from ..choice_labels import choice_label
from ..errors import SurveyError
from ..files import PathLike
from ..ground.classes import CLASSES
from ..symbology.classes import Classes
from ..symbology.ground import CLASS_FIELD, ground_class_style, ground_value_style
from ..symbology.quantities import quantity_of
from .storage.ground_fields import GROUND_ALIASES
from .storage.ground_results import ground_settings
from .storage.schema import SITE_ALIASES
from .storage.store import SiteChoice, open_survey
from .storage.styles import save_style


def symbolise_ground(survey: PathLike, style: str, *, sites: SiteChoice = None, breaks: Sequence[float] = ()) -> None:
    """`style` is a field without its prefix. It becomes the default, with `breaks` or classes fitted to the sites."""
    field, aliases = f"g_{style}", {**SITE_ALIASES, **GROUND_ALIASES}
    with open_survey(survey, write=True) as opened, opened.transaction():
        values = [site.fields.get(field) for site in opened.sites(sites)]
        if not any(values):
            how = "'Amplify at the sites'" if style.startswith("fa") else "'Model the ground', with constraints"
            raise SurveyError(f"No site has a value of {field}. Run {how}, first.")
        if field == CLASS_FIELD:
            code = ground_settings(opened).code
            qml = ground_class_style(CLASSES[code], choice_label("code", code), aliases)
        else:
            classes = Classes(tuple(breaks)) if breaks else Classes.fitted_to(values)
            qml = ground_value_style(field, quantity_of(field), classes, aliases)
        save_style(opened.db, "sites", f"HVSR {GROUND_ALIASES[field]}", qml, make_default=True)
