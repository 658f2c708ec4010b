"""What every tool gives: curves along one axis, and single values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..findings.finding import as_finding
from ..waveforms.recording import Recording

MERGED = "H"


class Series(NamedTuple):
    """A `quantity`'s values. `part` is its component, or H for the merged horizontals, or a pair of components.

    `member` tells several of one kind apart, such as the windows of a recording. Among curves that were
    laid over each other, `result` names the one that it came from.
    """

    quantity: str
    values: Any
    unit: str = ""
    part: str = ""
    member: str = ""
    result: str = ""

    @property
    def heading(self) -> str:
        """
        >>> Series("psa", [], "g", "N").heading
        'psa N (g)'
        """
        words = (self.quantity, self.part, self.member and f"[{self.member}]", self.unit and f"({self.unit})")
        return " ".join(word for word in words if word)


@dataclass(frozen=True, eq=False)
class Table:
    """`curves` are arrays along `axis`, and `facts` are single numbers. What is not known is NaN.

    `layout` names the kind of figure that suits it. A tool that changes a signal also gives the new `recording`,
    and what it was `before`. `notes` holds what to know before trusting the numbers.
    """

    title: str
    axis: Series
    curves: tuple[Series, ...]
    facts: tuple[Series, ...] = ()
    notes: tuple[str, ...] = ()
    layout: str = "curves"
    recording: Recording | None = None
    before: Table | None = None

    def get(self, quantity: str, part: str | None = None, member: str | None = None) -> Any:
        """The values of the one curve, fact or axis that fits, as in `table.get("psa", "N")`."""
        everything = (self.axis, *self.curves, *self.facts)
        found = [
            each
            for each in everything
            if each.quantity == quantity and part in (None, each.part) and member in (None, each.member)
        ]
        if len(found) != 1:
            raise KeyError(f"{len(found)} of these fit, and not one: {', '.join(each.heading for each in everything)}")
        return found[0].values

    def to_dict(self) -> dict[str, Any]:
        """Each quantity's values. Where it has several components or members, they are under their names."""
        grouped: dict[str, dict[str, Any]] = {}
        units = {}
        for each in (self.axis, *self.curves, *self.facts):
            grouped.setdefault(each.quantity, {})[f"{each.part} {each.member}".strip()] = each.values
            units[each.quantity] = each.unit
        values = {name: parts if len(parts) > 1 else next(iter(parts.values())) for name, parts in grouped.items()}
        findings = [as_finding(each).to_dict() for each in self.notes]
        return {**values, "units": units, "warnings": list(self.notes), "findings": findings}


def by_part(quantity: str, rows: Iterable[Any], unit: str, parts: Iterable[str], member: str = "") -> list[Series]:
    """A series for each row, or a fact for each number."""
    return [Series(quantity, row if np.ndim(row) else float(row), unit, part, member) for row, part in zip(rows, parts)]
