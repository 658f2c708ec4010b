"""The values that a map is made from: which sites count, and where they are in metres."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback
from ..findings.finding import Finding, counted_and_named
from ..ground.site_ground import ASSUMED, HAND_MADE
from ..survey.model import FAILED, NEW, NO_PEAK_FOUND, OK, STALE
from ..survey.stations.geodesy import parsed
from ..survey.storage.schema import holds_a_survey
from ..survey.storage.store import open_survey
from ..survey.storage.styles import f0_classes
from ..symbology.classes import Classes
from ..symbology.quantities import A0_NAMES, F0_NAMES, Quantity, quantity_of
from ..zonation.settings import PointSettings
from .crs import metric_crs, moved
from .layers import Layer, LayerSource, read_layer

USED, NO_PEAK = "", NO_PEAK_FOUND
UNRELIABLE, NO_VALUE, NOT_POSITIVE, NO_POSITION = "unreliable", "no value", "not above 0", "no position"
_SAYS_NO = {"0", "0.0", "false", "f", "no", "n"}
_CODES = {STALE: "left-out-stale", UNRELIABLE: "left-out-unreliable", NOT_POSITIVE: "left-out-negative"}


@dataclass(frozen=True, eq=False)
class Values:
    """A field of every feature. `states` holds USED, NO_PEAK, or why it is left out; `values` is NaN unless used."""

    layer: Layer
    field: str
    quantity: Quantity
    logarithmic: bool
    values: np.ndarray
    states: np.ndarray

    @property
    def used(self) -> np.ndarray:
        return self.states == USED

    @property
    def no_peak(self) -> np.ndarray:
        return self.states == NO_PEAK

    @cached_property
    def classes(self) -> Classes:
        """Those in which a survey shows its sites, or else some that suit the values."""
        layer = self.layer
        if self.field == "f0" and layer.ids and layer.file and holds_a_survey(layer.file):
            with open_survey(layer.file) as survey:
                return f0_classes(survey)
        return Classes.fitted_to(self.values[self.used].tolist())

    @cached_property
    def a0(self) -> np.ndarray:
        return np.where(self.used, _amplitudes(self.layer), np.nan)


@dataclass(frozen=True, eq=False)
class Points(Values):
    """`crs` is metric."""

    crs: str
    xy: np.ndarray


def read_values(
    layer: Layer,
    field: str | None = None,
    *,
    settings: PointSettings | None = None,
    scale: str = "auto",
    is_f0: bool = False,
    feedback: Feedback,
) -> Values:
    """Read a field, F0 unless named, and say which sites are left out.

    T0 and Kg are worked out where the layer lacks them. With `is_f0`, the field holds F0 whatever it is called.
    """
    if not len(layer):
        raise HvsrError(f"{layer.name} has no points. Select some, or use the whole layer.")
    for warning in layer.warnings:
        feedback.warning(warning)
    field, values = _values(layer, field, is_f0, feedback)
    quantity = quantity_of(field)
    if is_f0 and quantity.key not in ("", "f0"):
        raise SettingsError(f"This step needs F0 in Hz, and the field {field} holds {quantity.title}. Name F0's field.")
    quantity = quantity_of("f0") if is_f0 else quantity
    logarithmic = quantity.logarithmic if scale == "auto" else scale == "log"
    f0_field = field if quantity.key == "f0" else layer.find(*F0_NAMES)
    states = _states(layer, f0_field, values, settings or PointSettings(), feedback)
    states[(states == USED) & (values <= 0) & (logarithmic or quantity.key == "f0")] = NOT_POSITIVE
    if quantity.is_modelled:
        states[_words(layer, layer.find("status")) == NEW] = "not computed"  # A pasted site brings another's values.
    for state in sorted(set(states) - {USED, NO_PEAK}):
        feedback.warning(Finding(_CODES.get(state, "left-out"), state=state, sites=named(layer, states == state)))
    if quantity.is_modelled:
        if (doubted := (states == USED) & np.isin(_words(layer, layer.find("g_review")), ["1", "1.0"])).any():
            feedback.warning(Finding("models-in-doubt", sites=named(layer, doubted)))
        assumed = (states == USED) & np.isin(_words(layer, layer.find("g_source")), [ASSUMED, HAND_MADE])
        if assumed.any():
            feedback.warning(Finding("assumed-at-sites", sites=named(layer, assumed)))
            quantity = quantity._replace(name=f"{quantity.name}, assumed")
    return Values(layer, field, quantity, logarithmic, np.where(states == USED, values, np.nan), states)


def read_points(
    source: LayerSource,
    field: str | None = None,
    *,
    crs: str | None = None,
    settings: PointSettings | None = None,
    scale: str = "auto",
    is_f0: bool = False,
    feedback: Feedback | None = None,
) -> Points:
    """As `read_values`, from any source, and with the positions in a metric CRS."""
    feedback, layer = feedback or Feedback(), read_layer(source, crs)
    read = read_values(layer, field, settings=settings, scale=scale, is_f0=is_f0, feedback=feedback)
    metric, xy = _in_metres(layer, feedback)
    lost = (read.used | read.no_peak) & np.isnan(xy).any(axis=1)
    if lost.any():
        feedback.warning(Finding("left-out", state=NO_POSITION, sites=named(layer, lost)))
    values, states = np.where(lost, np.nan, read.values), np.where(lost, NO_POSITION, read.states)
    return Points(layer, read.field, read.quantity, read.logarithmic, values, states, metric, xy)


def modelled_field(layer: Layer, field: str | None) -> str | None:
    """The ground model's field that a name means. Its prefix may be left out, unless the layer has such a field."""
    column = field and (layer.find(field) or layer.find(f"g_{field}"))
    return column if column and (column == "g_class" or quantity_of(column).is_modelled) else None


def named(layer: Layer, chosen: np.ndarray | Sequence[bool]) -> list[str]:
    return [label for label, wanted in zip(layer.labels(), chosen) if wanted]


def listed(layer: Layer, chosen: np.ndarray | Sequence[bool], noun: str = "site") -> str:
    return counted_and_named(named(layer, chosen), noun)


def _values(layer: Layer, field: str | None, is_f0: bool, feedback: Feedback) -> tuple[str, np.ndarray]:
    wanted = (field or "").lower()
    if wanted in ("t0", "kg") and not layer.find(wanted):
        f0 = layer.numbers(layer.require(None, F0_NAMES, "F0"), "Hz", feedback.warning)
        if wanted == "kg":
            layer.require(None, A0_NAMES, "A0")
        return wanted, (_amplitudes(layer) ** 2 if wanted == "kg" else 1) / np.where(f0 > 0, f0, np.nan)
    field = modelled_field(layer, field) or field
    column = layer.require(None if wanted == "f0" and not layer.find("f0") else field, F0_NAMES, "the values")
    return column, layer.numbers(column, quantity_of(column).unit or ("Hz" if is_f0 else ""), feedback.warning)


def _amplitudes(layer: Layer) -> np.ndarray:
    column = layer.find(*A0_NAMES)
    values = layer.numbers(column, warn=Feedback().warning) if column else np.full(len(layer), np.nan)
    return np.where(values > 0, values, np.nan)


def _words(layer: Layer, column: str | None) -> np.ndarray:
    values = layer.columns[column] if column else [None] * len(layer)
    return np.array(["" if value is None else str(value).strip().lower() for value in values], object)


def _states(
    layer: Layer, f0_field: str | None, values: np.ndarray, settings: PointSettings, feedback: Feedback
) -> np.ndarray:
    status = _words(layer, layer.find("status"))
    states = np.where(np.isnan(values), NO_VALUE, USED).astype(object)
    if not settings.use_unreliable:
        states[(states == USED) & np.isin(_words(layer, layer.find("reliable")), list(_SAYS_NO))] = UNRELIABLE
    if f0_field:
        # Other programs write 0 or -9999 where they have no F0.
        f0 = layer.numbers(f0_field, "Hz", Feedback().warning)
        empty = ~(f0 > 0) & ~np.isin(status, [OK, NEW, STALE, FAILED, NO_PEAK]) & ~layer.unreadable(f0_field, f0)
        if settings.empty_f0 == "unknown":
            states[empty] = NO_VALUE
        elif empty.any():
            states[empty] = NO_PEAK
            feedback.warning(Finding("empty-f0", sites=named(layer, empty)))
    states[(status == NEW) & np.isnan(values)] = "not computed"
    for word in (NO_PEAK, STALE, FAILED):
        states[status == word] = word
    if layer.ids and layer.file and holds_a_survey(layer.file):
        with open_survey(layer.file) as survey:
            states[np.isin(layer.ids, survey.copied_sites())] = "not computed"
    return states


def _in_metres(layer: Layer, feedback: Feedback) -> tuple[str, np.ndarray]:
    xy = layer.positions()
    placed = xy[np.isfinite(xy).all(axis=1)]
    if not len(placed):
        raise HvsrError(f"No site of {layer.name} has a position. Place them first.")
    system = parsed(layer.crs)
    if not system.is_geographic and (np.abs(placed) <= (180, 90)).all() and np.ptp(placed, axis=0).max() < 2:
        raise HvsrError(f"The coordinates of {layer.name} look like degrees, not {system.name}. Give EPSG:4326.")
    metric = metric_crs(placed, layer.crs)
    if metric != layer.crs:
        feedback.info(f"Distances are measured in {parsed(metric).name}.")
    return metric, moved(xy, layer.crs, metric)
