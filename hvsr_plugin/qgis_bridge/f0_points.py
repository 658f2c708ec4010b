"""Colouring any layer of points by its F0."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsExpression, QgsVectorLayer

from ..errors import HvsrError
from ..symbology.classes import Classes
from ..symbology.quantities import F0_NAMES, quantity_of
from ..symbology.results import value_style
from ..text.names import find_name

_MOST_LABELS = 60


def f0_field(points: QgsVectorLayer) -> str | None:
    return find_name(points.fields().names(), F0_NAMES)


def f0_points_style(points: QgsVectorLayer, field: str | None = None, breaks: Sequence[float] = ()) -> str:
    """With the class limits `breaks`, or with classes fitted to the points."""
    name = field or f0_field(points)
    if name not in points.fields().names():
        raise HvsrError(
            f"'{points.name()}' has no field {field or 'f0'}. Choose the one that holds F0 in Hz, out of: "
            f"{', '.join(points.fields().names()[:12])}."
        )
    values = [_number(each[name]) for each in points.getFeatures()]
    if not any(value > 0 for value in values):
        raise HvsrError(f"The field {name} of '{points.name()}' holds no frequency. Choose another field.")
    number = QgsExpression.quotedColumnRef(name)
    if not points.fields().field(name).isNumeric():
        number = f"try(to_real(replace({number}, ',', '.')))"
    classes = Classes(tuple(breaks)) if breaks else Classes.fitted_to(values)
    # Other programs write 0 or -9999 where they have no F0.
    shown = f"if({number} > 0, {number}, NULL)"
    few = len(values) <= _MOST_LABELS
    return value_style(shown, quantity_of("f0"), classes, {}, labelled=few, crowded=not few)


def _number(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return 0.0
