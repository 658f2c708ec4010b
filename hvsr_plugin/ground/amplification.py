"""How much a model, or an ensemble, amplifies earthquake records: surface spectra, and the Italian factors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..feedback import Feedback
from ..findings.finding import Finding
from ..signals.response_spectra import pseudo_acceleration
from ..signals.settings import ResponseSettings
from .ensemble import Bounds, bounds_of
from .model import ROCK_VS, Model
from .motions import Motion, Records, read_motions
from .settings import AmplificationSettings
from .site_response import Response, respond

# Each factor's periods, in s.
FACTORS = {"fa0105": (0.1, 0.5), "fa0408": (0.4, 0.8), "fa0711": (0.7, 1.1)}
PERIODS = (
    np.concatenate([[0, 1, 2, 3, 4, 5, 6], np.arange(8, 111, 2), np.arange(120, 201, 10), np.arange(225, 401, 25)])
    / 100
)
# Beyond these strains each method strays from what downhole arrays record (Kaklamanos et al. 2013).
_MOST_LINEAR_STRAIN, _MOST_STRAIN = 0.001, 0.004
_ENOUGH_RECORDS = 7


@dataclass(frozen=True, eq=False)
class Amplification:
    """Spectra are the 5 % damped accelerations in g, averaged over the records. At period 0 is the peak acceleration.

    `surface` has a row a model, and `strains` is the greatest in each, as a fraction.
    """

    period: np.ndarray
    input: np.ndarray
    surface: np.ndarray
    strains: np.ndarray
    records: tuple[str, ...]
    linear: bool
    findings: tuple[Finding, ...]

    @property
    def factors(self) -> dict[str, Bounds]:
        """The surface's spectrum over the input's, each integrated over the factor's periods."""
        found = {}
        for name, (low, high) in FACTORS.items():
            within = np.flatnonzero((self.period > low - 1e-6) & (self.period < high + 1e-6))
            weights = np.convolve(np.diff(self.period[within]), [0.5, 0.5])
            found[name] = bounds_of(self.surface[:, within] @ weights / (self.input[within] @ weights))
        return found

    def figures(self) -> dict[str, float]:
        """The medians over the models."""
        peaks = {
            "pga_input": self.input[0],
            "pga": np.median(self.surface[:, 0]),
            "max_strain": np.median(self.strains),
        }
        factors = {name: each.median for name, each in self.factors.items()}
        return {name: float(value) for name, value in {**factors, **peaks}.items()}

    def spectra(self) -> dict[str, Any]:
        """As columns. One model has no bounds."""
        median, low, high = bounds_of(self.surface)
        bounds = {"surface_low": low, "surface_high": high} if len(self.surface) > 1 else {}
        return {"period": self.period, "input": self.input, "surface": median, **bounds}


def amplify(
    models: Model,
    records: Records,
    settings: AmplificationSettings | None = None,
    *,
    feedback: Feedback | None = None,
) -> Amplification:
    """Take each horizontal record from an outcrop of the half-space to the surface of one model, or of an ensemble."""
    settings, feedback = settings or AmplificationSettings(), feedback or Feedback()
    found = shake(models, read_motions(records, settings, feedback), settings, feedback)
    for finding in found.findings:
        feedback.warning(finding)
    return found


def shake(
    models: Model, motions: Sequence[Motion], settings: AmplificationSettings, feedback: Feedback
) -> Amplification:
    chosen = _some_of(models, settings.realisations)
    inputs, surfaces, responses = [], [], []
    for number, motion in enumerate(motions):
        own = []
        for index in range(count := len(chosen.vs)):
            own.append(respond(chosen[index], motion, settings, feedback))
            feedback.progress(number * count + index + 1, len(motions) * count, "Shaking the ground")
        inputs.append(_spectra(motion.acceleration[None], motion.rate)[0])
        surfaces.append(_spectra(np.array([each.surface for each in own]), motion.rate))
        responses.append([each._replace(surface=np.zeros(0)) for each in own])
    worst = [max(column, key=lambda each: each.strain) for column in zip(*responses)]
    findings = [*_doubts(chosen, worst, settings)]
    if not all(each.settled for row in responses for each in row):
        findings.append(Finding("strains-unsettled"))
    if len(motions) < _ENOUGH_RECORDS:
        findings.append(Finding("few-records", count=len(motions), enough=_ENOUGH_RECORDS))
    strains, names = np.array([each.strain for each in worst]), tuple(each.name for each in motions)
    return Amplification(
        PERIODS, np.mean(inputs, axis=0), np.mean(surfaces, axis=0), strains, names, settings.linear, tuple(findings)
    )


def _some_of(models: Model, most: int) -> Model:
    """Spread evenly from the softest to the stiffest, so that a few stand for all."""
    if models.vs.ndim == 1:
        return models[None]
    count = min(most, len(models.vs))
    return models[np.argsort(models.vs30)[((np.arange(count) + 0.5) * len(models.vs) / count).astype(int)]]


def _spectra(motions: np.ndarray, rate: float) -> np.ndarray:
    settings = ResponseSettings()
    responses = (pseudo_acceleration(motions, rate, period, settings) if period else motions for period in PERIODS)
    return np.transpose([np.abs(each).max(axis=1) for each in responses])


def _doubts(models: Model, worst: Sequence[Response], settings: AmplificationSettings) -> Iterator[Finding]:
    limit, most = _MOST_LINEAR_STRAIN if settings.linear else _MOST_STRAIN, max(worst, key=lambda each: each.strain)
    if most.strain > limit:
        code = "strain-beyond-linear" if settings.linear else "strain-beyond-range"
        share = float(np.mean([each.strain > limit for each in worst]))
        yield Finding(code, strain=most.strain, depth=most.depth, limit=limit, share=share)
    if (base := float(np.median(models.vs[:, -1]))) < ROCK_VS:
        yield Finding("soft-base", vs=base)
