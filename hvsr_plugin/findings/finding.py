"""A finding, and the one place where its sentence is made."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from string import Formatter
from typing import Any

from .catalogue import FOR_REVIEW, SENTENCES

# The values that may be English words. The others are numbers, or names that are the user's.
_WORDED = {
    *("why", "what", "cause", "guess", "state", "words", "first", "others", "distance", "frequencies"),
    *("component", "meant", "strong", "unit"),
}


class Finding(str):
    """What was found: a stable `code`, its `subject`, its `values`, and whether a person must `review` it.

    It is also its own sentence, so it goes wherever text does, such as to `Feedback.warning`.

    >>> few = Finding("few-windows", count=1, wanted=10)
    >>> few.text, few.review
    ('Only 1 window of the 10 wanted.', True)
    """

    code: str
    subject: str
    values: dict[str, Any]

    def __new__(cls, code: str, subject: str = "", **values: Any) -> Finding:
        plain = {name: _plain(value) for name, value in values.items()}
        return restored(code, subject, plain, filled(SENTENCES[code], {**plain, "subject": subject}))

    def __reduce__(self) -> tuple[Any, ...]:
        return restored, (self.code, self.subject, self.values, self.text)

    @property
    def text(self) -> str:
        return str.__str__(self)

    @property
    def review(self) -> bool:
        return self.code in FOR_REVIEW

    def worded(self, translate: Callable[[str], str] = str, *, advice: bool = True) -> str:
        """The sentence is translated, and so are the values that are words."""
        try:
            sentence = translate(english := SENTENCES[self.code])
            known = self.values or _values_in(self.text, english)
            values = {
                name: translate(each) if name in _WORDED and isinstance(each, str) else each
                for name, each in known.items()
            }
            said = sentence if advice else sentence.partition(" | ")[0]
            return filled(said, {**values, "subject": self.subject}, str if sentence == english else translate)
        except (KeyError, ValueError):  # Another release stored it, with other values.
            return self.text

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {name: getattr(self, name) for name in ("code", "subject", "values", "review", "text")}


def restored(code: str, subject: str, values: dict[str, Any], text: str, **_: Any) -> Finding:
    """A finding in the words that it was stored with."""
    finding = str.__new__(Finding, text)
    finding.code, finding.subject, finding.values = code, subject, values
    return finding


def as_finding(said: str | dict[str, Any]) -> Finding:
    """From `to_dict`'s form, or from words that a caller put among a result's notes."""
    if isinstance(said, dict):
        return restored(**said)
    return said if isinstance(said, Finding) else Finding("note", words=said)


def counted_and_named(names: Sequence[str], noun: str) -> str:
    return _Formatter(str).format_field(list(names), noun)


def filled(sentence: str, values: Mapping[str, Any], translate: Callable[[str], str] = str) -> str:
    """`{count:window}` gives "3 windows", and a list there also gives its first names."""
    return _Formatter(translate).vformat(sentence.replace(" | ", " "), (), values)


class _AsWritten(str):
    """A value that is known only in the form that its sentence gave it."""


def _values_in(text: str, sentence: str) -> dict[str, Any]:
    """The first release stored the words alone, which could else not be translated."""
    parts = list(Formatter().parse(sentence.replace(" | ", " ")))
    blanks = [(name, _is_noun(spec or "")) for _, name, spec, _ in parts if name]
    shape = "".join(
        re.escape(words) + ("" if not name else rf"(\d+) {spec}s?" if _is_noun(spec or "") else "(.*?)")
        for words, name, spec, _ in parts
    )
    found = re.fullmatch(shape, text, re.DOTALL)
    written = zip(blanks, found.groups() if found else ())
    return {name: int(each) if is_count else _AsWritten(each) for (name, is_count), each in written}


def _is_noun(spec: str) -> bool:
    return len(spec) > 1 and spec[:2].isalpha()


class _Formatter(Formatter):
    def __init__(self, translate: Callable[[str], str]) -> None:
        self._translate = translate

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        return value if isinstance(value, _AsWritten) else super().convert_field(value, conversion)

    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, list) and spec:
            return f"{self.format_field(len(value), spec)} ({', '.join(value[:8])}{', …' if len(value) > 8 else ''})"
        if isinstance(value, _AsWritten):
            return value
        if _is_noun(spec):
            return f"{value} {self._translate(spec if value == 1 else spec + 's')}"
        return ", ".join(value) if isinstance(value, list) else format(value, spec)


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    if isinstance(value, (list, tuple, set, dict)):
        return [str(each) for each in value]
    return value.item() if hasattr(value, "item") else value
