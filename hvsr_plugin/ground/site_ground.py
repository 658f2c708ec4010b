"""All that is known of the ground under one site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..findings.finding import Finding
from .amplification import Amplification
from .classes import ground_class
from .ensemble import Bounds, Ensemble, bounds_of
from .model import Model

# Where the velocities come from.
CONSTRAINED, BY_LAW, ASSUMED, HAND_MADE, MEASURED = "constrained", "law", "assumed", "hand-made", "measured"
# A few hundred models cannot show more.
_SUREST = 0.99
_SAID_OTHERWISE = ("by-law", "velocities-assumed", "hand-made-model", "measured-model", "no-peak-to-fit")


@dataclass(frozen=True, eq=False)
class SiteGround:
    """The user's `own` model, if there is one, stands for the site in place of the `ensemble`.

    `taught` says whether the ensemble's constraint was a law. `failure` says why there is no ensemble.
    """

    ensemble: Ensemble | None = None
    taught: bool = False
    notes: tuple[Finding, ...] = ()
    own: Model | None = None
    measured: bool = False
    amplification: Amplification | None = None
    failure: str = ""
    stale: bool = False

    @property
    def models(self) -> Model | None:
        """Always a batch."""
        return self.own[None] if self.own else self.ensemble.models if self.ensemble else None

    @property
    def source(self) -> str:
        if self.own:
            return MEASURED if self.measured else HAND_MADE
        return BY_LAW if self.taught else CONSTRAINED if self.ensemble and self.ensemble.constrained else ASSUMED

    @property
    def findings(self) -> list[Finding]:
        if self.own:
            said = [Finding("measured-model" if self.measured else "hand-made-model")]
        else:
            said = [*(self.ensemble.findings if self.ensemble else ()), *self.notes]
        return [*said, *(self.amplification.findings if self.amplification else ())]

    @property
    def doubts(self) -> list[Finding]:
        """The findings that say more than `source` and `notes` do."""
        return [each for each in self.findings if each.code not in _SAID_OTHERWISE]

    @property
    def in_doubt(self) -> bool:
        """Whether a person must look at it."""
        return any(each.review for each in self.findings)

    def figures(self) -> dict[str, Bounds]:
        """`depth`, `vs30` and `vseq`, and the factors once there are some. One model has no bounds."""
        if (models := self.models) is None:
            return {}
        found = {"depth": bounds_of(models.depth), "vs30": bounds_of(models.vs30), "vseq": bounds_of(models.vs_eq)}
        if not self.own and any(each.code == "no-base" for each in self.notes):
            del found["depth"]
        found.update(self.amplification.factors if self.amplification else {})
        return {name: Bounds(each.median, np.nan, np.nan) if self.own else each for name, each in found.items()}

    def median_vs(self, depths: np.ndarray) -> np.ndarray:
        if self.own:
            return self.own.vs[np.searchsorted(self.own.tops, depths, side="right") - 1]
        return self.ensemble.profile(depths).median if self.ensemble else depths * np.nan

    def class_in(self, code: str) -> tuple[str | None, float | None]:
        """None unless something measured fixes the velocities. One model has no probability."""
        if (models := self.models) is None or self.source in (ASSUMED, HAND_MADE):
            return None, None
        name, probability = ground_class(models, code)
        return name, None if self.own else min(round(probability, 2), _SUREST)
