"""One site's layered models, with no survey."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...analysis.settings import Settings
from ...errors import HvsrError
from ...feedback import Feedback
from ...ground.constraints import Constraints, PlainConstraints
from ...ground.inversion_settings import InversionSettings
from ...ground.settings import ClassSettings
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_command, add_options, add_processing_options, given_options, processing_changes
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...analysis.result import Result
    from ...ground.ensemble import Ensemble

ORDER = 33
_PROFILE_POINTS = 41


def register(commands: Commands) -> None:
    parser = add_command(commands, "invert", _invert)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="The site's recordings, or one .hv file.")
    parser.add_argument("--json", action="store_true", help="Print the fit, the profile and all results, as JSON.")
    parser.add_argument(
        "--top-vs",
        nargs=2,
        dest="top",
        metavar=("DEPTH", "VS"),
        help="The ground's top: a depth in m, and the time-averaged Vs down to it in m/s.",
    )
    add_options(parser, PlainConstraints, "constraints")
    add_options(parser, InversionSettings, "inversion")
    add_options(parser, ClassSettings, "ground class")
    add_processing_options(parser)
    add_options(parser, ReadSettings, "reading")


def _invert(arguments: Namespace, feedback: Feedback) -> None:
    """Find the layered models that fit one site's H/V: its Vs30, depth to bedrock and ground class.

    H/V alone does not fix a velocity. With no constraint they are only assumed, and no class is given.
    """
    from ...ground.classes import class_probabilities
    from ...ground.inversion import invert

    top = dict(zip(("top_depth", "top_vs"), arguments.top or ()))
    constraints = Constraints(**given_options(arguments, Constraints), **top)
    settings = InversionSettings(**given_options(arguments, InversionSettings))
    code = ClassSettings(**given_options(arguments, ClassSettings)).code
    result = _curve(arguments)
    ensemble = invert(result, constraints, settings, feedback)
    findings = [*result.findings, *ensemble.findings]
    for each in findings:
        feedback.warning(each)
    classes = class_probabilities(ensemble.models, code) if ensemble.constrained else {}
    if arguments.json:
        about = {"findings": [each.to_dict() for each in findings], "review": any(e.review for e in ensemble.findings)}
        given = {"constraints": constraints.to_dict(), "settings": settings.to_dict(), "code": code}
        print_json({**_as_json(ensemble, classes), "f0": result.f0, "warnings": findings, **about, **given})
        return
    label = "" if ensemble.constrained else ", assumed"
    rows = [[f"Vs30 (m/s){label}", *ensemble.vs30], [f"Depth to bedrock (m){label}", *ensemble.depth]]
    print_table(["", "median", "5 %", "95 %"], [[name, *(float(f"{e:.3g}") for e in row)] for name, *row in rows])
    likely = ", ".join(f"{name} ({share:.0%})" for name, share in classes.items() if share >= 0.01)
    print(f"\nGround class ({code}): {likely or 'none without a constraint'}")
    low, high = ensemble.frequency[[0, -1]]
    print(f"Fitted from {low:.2g} to {high:.3g} Hz, with an RMS misfit of {ensemble.misfit:.2f} in ln H/V")


def _curve(arguments: Namespace) -> Result:
    from ...exchange.curve_file import is_curve_file, read_curve
    from ..site_curve import computed_curve

    curves = [each for each in arguments.files if is_curve_file(each)]
    if not curves:
        return computed_curve(arguments)
    if len(arguments.files) > 1:
        raise HvsrError(f"{curves[0].name} is a site's whole curve. Give it alone, and invert each site by itself.")
    settings = Settings(**(changes := processing_changes(arguments)))
    result = read_curve(curves[0], settings)
    # A file with no log does not say how its horizontals were merged.
    merge = {"merge": changes["merge"]} if "merge" in arguments else {}
    return replace(result, settings=result.settings.changed(merge))


def _as_json(ensemble: Ensemble, classes: dict[str, float]) -> dict[str, Any]:
    import numpy as np

    from ...ground.ensemble import Bounds, bounds_of

    def named(name: str, bounds: Bounds) -> dict[str, Any]:
        return dict(zip((name, f"{name}_low", f"{name}_high"), bounds))

    depths = np.linspace(0, 1, _PROFILE_POINTS) ** 2 * max(30, 1.2 * ensemble.depth.high)
    likeliest, probability = next(iter(classes.items()), (None, None))
    return {
        **named("vs30", ensemble.vs30),
        **named("depth", ensemble.depth),
        "assumed": not ensemble.constrained,
        "ground_class": likeliest,
        "class_probability": probability,
        "class_probabilities": classes,
        "misfit": ensemble.misfit,
        "prior": {**named("vs30", bounds_of(ensemble.prior.vs30)), **named("depth", bounds_of(ensemble.prior.depth))},
        "fit": {
            "frequency": ensemble.frequency,
            "observed": ensemble.observed,
            **named("hv", bounds_of(ensemble.curves)),
        },
        "profile": {
            "depth": depths,
            **named("vs", ensemble.profile(depths)),
            **named("prior", ensemble.prior_profile(depths)),
        },
    }
