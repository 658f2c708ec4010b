"""The words of reports and legends in other languages, from the text files in `translations/`.

An entry there is a line of English, then a line for each language, which starts with its code and a colon. A line
that starts with blanks continues the one before. English that starts with `~` is a pattern: it matches a phrase
that the engine has already filled in, such as the value of a finding. There {number} matches only a number, and a
translation leaves {advice} out.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from ..findings.finding import filled

LANGUAGES = ("en", "it", "es")
FOLDER = Path(__file__).with_name("translations")

_PATTERN = "~ "


class Translator:
    """Call it with English. What has no translation stays as it is. Values are filled in as for a finding.

    >>> Translator("it")("Only {count:window} of the {wanted} wanted.", count=3, wanted=10)
    'Solo 3 finestre sulle 10 richieste.'
    """

    def __init__(self, language: str = "en") -> None:
        self.language = language

    def __call__(self, english: str, /, **values: Any) -> str:
        words = self._translated(english)
        return filled(words, values, self) if values else words

    def _translated(self, english: str) -> str:
        known, patterns = _catalogue(self.language)
        if (bare := english.strip()) in known:
            return english.replace(bare, known[bare])
        for pattern, words in patterns:
            if found := pattern.fullmatch(bare):
                return english.replace(
                    bare,
                    words.format(
                        **{name: at if name == "name" else self(at) for name, at in found.groupdict().items()}
                    ),
                )
        return english


def entries(file: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Each English text of a file, with its translations by language."""
    text = re.sub(r"(?m)^#.*$", "", file.read_text(encoding="utf-8"))
    for entry in filter(str.strip, re.split(r"\n\s*\n", text)):
        english, *others = re.sub(r"\s*\n +", " ", entry.strip()).splitlines()
        yield english.strip(), {code: words.strip() for code, _, words in (line.partition(":") for line in others)}


@cache
def _catalogue(language: str) -> tuple[dict[str, str], list[tuple[re.Pattern[str], str]]]:
    files = sorted(FOLDER.glob("*.txt")) if language != "en" else []
    known = {english: words[language] for file in files for english, words in entries(file) if language in words}
    patterns = [
        (re.compile(re.sub(r"\\{(\w+)\\}", _group, re.escape(english.removeprefix(_PATTERN)))), words)
        for english, words in known.items()
        if english.startswith(_PATTERN)
    ]
    return known, patterns


def _group(placeholder: re.Match[str]) -> str:
    return f"(?P<{placeholder[1]}>{'[0-9.]+' if placeholder[1] == 'number' else '.+?'})"
