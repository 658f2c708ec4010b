"""Settings are frozen dataclasses that declare each option once. Every front derives its inputs from them."""

from __future__ import annotations

import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .choice_labels import choice_label
from .errors import SettingsError

if TYPE_CHECKING:
    from typing_extensions import dataclass_transform
else:

    def dataclass_transform(**_: bool) -> Any:
        return lambda cls: cls


_Self = TypeVar("_Self", bound="Options")
_DECLARED: dict[type, tuple[Option, ...]] = {}
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One setting. `kind` is bool, int, float, str or Path; a Path is held as text.

    `when` names another option, then the values of it under which this one has a say.
    """

    default: Any
    label: str
    help: str
    kind: type
    unit: str = ""
    above: float | None = None
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    advanced: bool = False
    when: tuple[Any, ...] = ()
    name: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def shown(self, value: Any) -> str:
        """A value as the user would type it, with its unit."""
        if value is None:
            return "none"
        if self.kind is bool:
            return "yes" if value else "no"
        return f"{value:g} {self.unit}".strip() if self.kind in (int, float) else str(value)

    def labelled(self, value: Any) -> str:
        """A value as a dialog or a report words it."""
        return choice_label(self.name, value) if value in self.choices else self.shown(value)

    def checked(self, value: Any) -> Any:
        """The value as this option's kind. An option whose default is None also takes None or "none"."""
        if self.default is None and str(value).strip().lower() in ("none", ""):
            return None
        if self.kind in (int, float):
            return self._number(value)
        word = str(value).strip().lower()
        if self.kind is bool:
            if word not in _YES_OR_NO:
                raise self._refusal(value, "yes or no")
            return _YES_OR_NO[word]
        if self.choices:
            if word not in self.choices:
                raise self._refusal(value, "one of " + ", ".join(self.choices))
            return word
        return str(Path(value).absolute()) if self.kind is Path else str(value)

    def _number(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        limits = {"above": self.above, "at least": self.low, "at most": self.high}
        if (
            not math.isfinite(number)
            or (self.kind is int and not number.is_integer())
            or (self.above is not None and number <= self.above)
            or (self.low is not None and number < self.low)
            or (self.high is not None and number > self.high)
        ):
            bounds = " and ".join(f"{word} {self.shown(at)}" for word, at in limits.items() if at is not None)
            raise self._refusal(value, f"a {'whole ' if self.kind is int else ''}number {bounds}".strip())
        return int(number) if self.kind is int else number

    def _refusal(self, value: Any, wanted: str) -> SettingsError:
        return SettingsError(f"{self.label} ({self.name}) cannot be {value!r}. Give {wanted}.")


def option(default: Any, label: str, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """Declare a field of an `Options` dataclass. `details` are the other fields of `Option`."""
    declared = Option(default, label, help, kind or type(default), **details)
    return dataclasses.field(default=default, metadata={"option": declared})


def options_of(settings: type) -> tuple[Option, ...]:
    if settings not in _DECLARED:
        fields = dataclasses.fields(settings)
        _DECLARED[settings] = tuple(dataclasses.replace(each.metadata["option"], name=each.name) for each in fields)
    return _DECLARED[settings]


def without_a_say(options: Iterable[Option], values: Mapping[str, Any]) -> set[str]:
    """The names of the options that the others' `values` make idle."""
    conditions = {each.name: each.when for each in options if each.when and each.when[0] in values}

    def is_idle(name: str) -> bool:
        if name not in conditions:
            return False
        other, *wanted = conditions[name]
        return values[other] not in wanted or is_idle(other)

    return set(filter(is_idle, conditions))


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _Declared:
    """Makes each subclass a dataclass, without the methods that `dataclass` would compile for it.

    `Options` has those once for all: compiling them for every class would double the plugin's start.
    """

    def __init_subclass__(cls) -> None:
        dataclass(init=False, repr=False, eq=False)(cls)


class Options(_Declared):
    """The base of every settings class. Values are given by name, are checked at once, and never change."""

    def __init__(self, **values: Any) -> None:
        known = {each.name: each for each in options_of(type(self))}
        for name in values.keys() - known.keys():
            close = difflib.get_close_matches(name, known, n=3) or known
            raise SettingsError(f"There is no setting called {name!r}. Did you mean {', '.join(close)}?")
        vars(self).update({name: each.checked(values.get(name, each.default)) for name, each in known.items()})
        self._check()

    def __setattr__(self, name: str, value: object) -> None:
        raise dataclasses.FrozenInstanceError(f"{name} cannot be set. Make a copy with changed().")

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(tuple(vars(self).values()))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    def _check(self) -> None:
        """Refuse combinations of values that make no sense."""

    def _require_rising(self, lower: str, upper: str) -> None:
        low, high = getattr(self, lower), getattr(self, upper)
        if low is not None and high is not None and low >= high:
            raise SettingsError(f"{lower} ({low:g}) must be below {upper} ({high:g}). Change one of them.")

    def to_dict(self) -> dict[str, Any]:
        """The values by name, ready for JSON."""
        return values_of(self, type(self))

    def in_force(self) -> dict[str, Any]:
        """As `to_dict`, with the value that stands in for an unset one, where the settings alone decide it."""
        return self.to_dict()

    def changed(self: _Self, values: Mapping[str, Any]) -> _Self:
        """A copy with some values replaced."""
        return type(self)(**{**self.to_dict(), **values}) if values else self


def values_of(settings: Options, group: type) -> dict[str, Any]:
    """The values that one of the base classes of `settings` declares."""
    return {each.name: getattr(settings, each.name) for each in options_of(group)}
