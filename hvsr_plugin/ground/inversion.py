"""From a site's curve and constraints to an ensemble of models, with what to know before trusting it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..analysis.result import Result
from ..feedback import Feedback
from ..findings.finding import Finding
from ..waveforms.allocator import reuse_freed_memory
from .constraints import Constraints
from .diffuse_field import diffuse_hv
from .dispersion_file import Dispersion, read_dispersion
from .ensemble import Ensemble, bounds_of
from .fitted_band import Band, band_of
from .inversion_settings import InversionSettings
from .misfits import (
    Misfit,
    compared,
    constraint_misfit,
    curve_misfit,
    dispersion_misfit,
    dispersion_residuals,
    law_residuals,
    level_of,
)
from .prior import DRAWS, models_of
from .sampler import Evidence, sample

# The RMS misfit of ln H/V; the deviations by which a constraint is missed; and the share of the prior's width.
_POOR_FIT, _MISSED, _MOSTLY_PRIOR = 0.3, 2.5, 0.6


def invert(
    result: Result,
    constraints: Constraints | None = None,
    settings: InversionSettings | None = None,
    feedback: Feedback | None = None,
) -> Ensemble:
    """The layered models that fit a site's curve and its constraints. It takes a few seconds.

    With no constraint the velocities are only assumed, since H/V is the same for a thicker and stiffer ground.
    """
    reuse_freed_memory()
    known, settings = constraints or Constraints(), settings or InversionSettings()
    dispersion = read_dispersion(known.dispersion) if known.dispersion else None
    band = band_of(result, settings)
    water_table = None if known.water_table is None else (known.water_table, known.water_table_error)
    build = partial(models_of, peak=band.peak, water_table=water_table)

    def evidence(misfit: Misfit) -> Evidence:
        return lambda draws: misfit(build(draws))

    steps = [evidence(constraint_misfit(known))] if known.fix_velocities else []
    steps += [evidence(dispersion_misfit(dispersion))] if dispersion else []
    rng = np.random.default_rng(settings.seed)
    draws = rng.standard_normal((settings.models, DRAWS))
    models = build(sample(draws, [*steps, evidence(curve_misfit(band))], rng, feedback or Feedback()))

    frequency, observed = band.frequency[band.ceilings :], band.hv[band.ceilings :]
    curves = diffuse_hv(models, frequency, rough=True)
    misfit = float(np.median(np.sqrt(np.square(level_of(curves) - level_of(observed)).mean(axis=1))))
    ensemble = Ensemble(models, models_of(draws), frequency, observed, curves, misfit, known.fix_velocities)
    findings = (*_about_the_fit(ensemble, band, result), *_about_the_constraints(ensemble, known, dispersion))
    return replace(ensemble, findings=findings)


def _about_the_fit(ensemble: Ensemble, band: Band, result: Result) -> Iterator[Finding]:
    vs30, prior = ensemble.vs30, bounds_of(ensemble.prior.vs30)
    if not ensemble.constrained:
        yield Finding("velocities-assumed")
    elif np.log(vs30.high / vs30.low) > _MOSTLY_PRIOR * np.log(prior.high / prior.low):
        yield Finding("mostly-prior", low=vs30.low, high=vs30.high, prior_low=prior.low, prior_high=prior.high)
    if ensemble.misfit > _POOR_FIT:
        low, high = ensemble.frequency[[0, -1]]
        yield Finding("poor-fit", factor=np.exp(ensemble.misfit), low=low, high=high)
    if band.peak is None:
        yield Finding("no-peak-to-fit")
    elif band.peak < (result.f0 or 0) / 1.3:
        yield Finding("lower-peak-fitted", frequency=band.peak, f0=result.f0)
    if band.high_below:
        yield Finding("maybe-deeper", frequency=band.high_below, start=ensemble.frequency[0])
    if result.review:
        yield Finding("curve-in-doubt")


def _about_the_constraints(ensemble: Ensemble, known: Constraints, dispersion: Dispersion | None) -> Iterator[Finding]:
    for name, (measured, error, modelled) in compared(ensemble.models, known).items():
        if abs(np.log(np.median(modelled) / measured)) > _MISSED * error:
            yield Finding("constraint-missed", name, measured=measured, modelled=np.median(modelled))
    if known.law_v0 and np.abs(np.median(law_residuals(ensemble.models, known), axis=1)).max() > _MISSED:
        yield Finding("law-missed")
    if dispersion:
        thinned = dispersion.thinned(24)
        residuals = np.median(dispersion_residuals(ensemble.models[::5], thinned), axis=0)
        if np.sqrt(np.mean((residuals / thinned.error) ** 2)) > _MISSED / 2:
            worst = np.abs(residuals / thinned.error).argmax()
            yield Finding(
                "dispersion-missed", share=abs(np.expm1(residuals[worst])), frequency=thinned.frequency[worst]
            )
