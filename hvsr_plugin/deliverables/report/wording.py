"""Numbers, verdicts, lists and the analyst's own text, as the report prints them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from ...ground.ensemble import Bounds
from ...text.language import Translator
from ..document.blocks import Cell, Paragraph
from ..document.drawing import BAD, GOOD

DASH = "–"
_MOST_NAMES = 30
# A line that an editor broke within a sentence.
_BROKEN_LINE = re.compile(r"(?m)^(?!#)(.*[^.:!?\s])[ \t]*\n[ \t]*(?=[a-zà-ÿ(])")


def number(value: float | None, digits: int = 3) -> str:
    """So many significant digits, and no exponent.

    >>> number(2.0), number(0.12345), number(12345.6), number(None)
    ('2.00', '0.123', '12346', '–')
    """
    if value is None or value != value:
        return DASH
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2] or 0)
    return f"{value:.{min(max(digits - 1 - exponent, 0), 6)}f}"


def bounded(bounds: Bounds | None, decimals: int = 0) -> str:
    """
    >>> bounded(Bounds(12.3, 8.26, 20)), bounded(Bounds(-12.3, math.nan, math.nan))
    ('12 (8.3–20)', '-12')
    """
    if bounds is None or math.isnan(bounds.median):
        return DASH
    median, low, high = (f"{each:.{decimals or int(abs(each) < 10)}f}" for each in bounds)
    return median if math.isnan(bounds.low) else f"{median} ({low}–{high})"


def verdict(holds: object, tr: Translator) -> Cell:
    return Cell(DASH) if holds is None else Cell(tr("yes"), GOOD) if holds else Cell(tr("no"), BAD)


def listed(names: Sequence[str], tr: Translator) -> str:
    shown, more = ", ".join(names[:_MOST_NAMES]), len(names) - _MOST_NAMES
    return tr("{names} and {count} more", names=shown, count=more) if more > 0 else shown


def paragraphs_of(text: str, style: str = "Normal") -> Iterator[Paragraph]:
    """A line is a paragraph, a heading if it starts with ##, or an item if with a dash. Nothing else is markup.

    >>> [each[:2] for each in paragraphs_of("## Rock\\nIt is\\nhard.\\n- <b>")]
    [('Rock', 'heading 2'), ('It is hard.', 'Normal'), ('<b>', 'List Bullet')]
    """
    text = "\n".join(text.splitlines())
    while (joined := _BROKEN_LINE.sub(r"\1 ", text)) != text:
        text = joined
    for line in filter(None, map(str.strip, text.splitlines())):
        if style == "Normal" and (found := re.match(r"(#{2,}|[-*•])\s+(.+)", line)):
            yield Paragraph(found[2], "heading 2" if found[1].startswith("#") else "List Bullet")
        else:
            yield Paragraph(line, style)
