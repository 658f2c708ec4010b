"""Processing parameters, derived from the settings."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
    QgsProperty,
)

from ..hvsr_plugin.analysis.settings import PRESETS, Settings
from ..hvsr_plugin.options import Option, options_of
from .algorithm import Algorithm, Call
from .project_inputs import is_set

SAVED_SETTINGS_HELP = (
    "A setting that you leave empty stays as the survey has it; a new survey has the value in brackets. What "
    "you set is saved: for the whole survey or, with 'Selected features only', for those sites alone."
)
_IN_FORCE = Settings().in_force()
_PRESET = Option(None, "Preset", "Resets all settings. The others then go over it.", str, choices=tuple(PRESETS))
_PARFILE = Option(None, "HVPROC parameter file", "Applied over the preset.", Path, advanced=True)


def add_options(algorithm: Algorithm, settings: type, *, unset: bool = False) -> None:
    """A parameter for each option of a settings class. With `unset`, each starts empty."""
    for each in options_of(settings):
        add_option(algorithm, each.name.upper(), each, unset=unset)


def given_options(call: Call, settings: type) -> dict[str, Any]:
    """The options of a settings class that have a value."""
    values = {each.name: option_value(call, each.name.upper(), each) for each in options_of(settings)}
    return {name: value for name, value in values.items() if value is not None}


def add_processing_options(algorithm: Algorithm, settings: type = Settings, *, tucked_away: bool = False) -> None:
    """With `tucked_away`, all but the preset are under Advanced."""
    add_option(algorithm, "PRESET", _PRESET)
    add_option(algorithm, "PARFILE", _PARFILE)
    for each in options_of(settings):
        add_option(algorithm, each.name.upper(), replace(each, advanced=True) if tucked_away else each, unset=True)


def processing_changes(call: Call, settings: type = Settings) -> dict[str, Any]:
    from ..hvsr_plugin.exchange.hvproc.parfile import chosen_settings

    preset, parfile = option_value(call, "PRESET", _PRESET), option_value(call, "PARFILE", _PARFILE)
    return chosen_settings(preset, parfile and Path(parfile), given_options(call, settings))


def add_option(algorithm: Algorithm, name: str, option: Option, *, unset: bool = False) -> None:
    stand_in = _IN_FORCE.get(option.name) if unset else None
    label = f"{option.label}, {option.unit}" if option.unit else option.label
    if unset and option.default is not None:
        label += f" ({option.labelled(option.default).removesuffix(option.unit).strip()})"
    elif stand_in is not None:
        label += f" ({stand_in:g})"
    algorithm.options[name] = replace(option, name=option.name or name.lower())
    parameter = _parameter(name, label, option, None if unset else option.default)
    parameter.setHelp(option.help)
    if option.advanced:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    algorithm.addParameter(parameter)


def option_value(call: Call, name: str, option: Option) -> Any:
    value = call.values.get(name)
    if isinstance(value, QgsProperty):
        value = call.text(name)
    return option.checked(value) if is_set(value) else None


def _parameter(name: str, label: str, option: Option, default: Any) -> QgsProcessingParameterDefinition:
    optional = default is None
    if option.kind is bool and not optional:
        return QgsProcessingParameterBoolean(name, label, default)
    if option.kind is bool or option.choices:
        # Choices go by name, so that a model keeps its meaning when one is added.
        choices = list(option.choices or ("yes", "no"))
        return QgsProcessingParameterEnum(name, label, choices, False, default, optional, usesStaticStrings=True)
    if option.kind is Path:
        return QgsProcessingParameterFile(name, label, optional=True)
    if option.kind is str:
        return QgsProcessingParameterString(name, label, default, optional=not default)
    kinds = QgsProcessingParameterNumber.Type
    number = QgsProcessingParameterNumber(
        name, label, kinds.Integer if option.kind is int else kinds.Double, default, optional
    )
    lowest = option.low if option.above is None else option.above
    if lowest is not None:
        number.setMinimum(lowest)
    if option.high is not None:
        number.setMaximum(option.high)
    return number
