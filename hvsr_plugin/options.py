"""Settings are frozen dataclasses that declare each option once. Every front derives its inputs from them."""

from __future__ import annotations

import dataclasses
import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .errors import SettingsError

_Self = TypeVar("_Self", bound="Options")
_DECLARED: dict[type, tuple[Option, ...]] = {}
_YES_OR_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One setting. `kind` is bool, int, float, str or Path; a Path is held as text."""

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


@dataclass(frozen=True)
class Options:
    """The base of every settings class. Values are given by name, and are checked at once."""

    def __new__(cls: type[_Self], *positional: Any, **values: Any) -> _Self:
        if positional:
            raise TypeError(f"{cls.__name__} takes its values by name")
        known = [each.name for each in options_of(cls)]
        for name in values.keys() - set(known):
            close = difflib.get_close_matches(name, known, n=3) or known
            raise SettingsError(f"There is no setting called {name!r}. Did you mean {', '.join(close)}?")
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for each in options_of(type(self)):
            object.__setattr__(self, each.name, each.checked(getattr(self, each.name)))
        self._check()

    def _check(self) -> None:
        """Refuse combinations of values that make no sense."""

    def _require_rising(self, lower: str, upper: str) -> None:
        low, high = getattr(self, lower), getattr(self, upper)
        if low is not None and high is not None and low >= high:
            raise SettingsError(f"{lower} ({low:g}) must be below {upper} ({high:g}). Change one of them.")

    def to_dict(self) -> dict[str, Any]:
        """The values by name, ready for JSON."""
        return values_of(self, type(self))

    def changed(self: _Self, values: Mapping[str, Any]) -> _Self:
        """A copy with some values replaced."""
        return type(self)(**{**self.to_dict(), **values}) if values else self


def values_of(settings: Options, group: type) -> dict[str, Any]:
    """The values that one of the base classes of `settings` declares."""
    return {each.name: getattr(settings, each.name) for each in options_of(group)}
