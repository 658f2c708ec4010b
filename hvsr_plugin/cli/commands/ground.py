"""Layered models: what one predicts and how it amplifies, and the ground under a survey."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...feedback import Feedback
from ...ground.settings import AmplificationSettings
from ...ground.survey_settings import GroundSettings
from ..arguments import Commands, add_command, add_options, add_survey, given_options
from ..executors import add_executor_options, executor_for
from ..output import print_json, print_table

ORDER = 28

_MODEL = "A table with a row a layer: thickness (m; 0 for the half-space), vs (m/s), and if known vp, density, damping."


def register(commands: Commands) -> None:
    parser = add_command(commands, "ground", _ground)
    add_survey(parser, sites=True)
    given = parser.add_mutually_exclusive_group()
    given.add_argument(
        "--constraints",
        metavar="FILE",
        help="Points, or a table that names sites, with any of: depth, vs30, top_vs with top_depth, water_table, "
        "their errors (as depth_error), and dispersion (a file). They replace those that the survey keeps.",
    )
    given.add_argument("--forget-constraints", action="store_true", help="Drop those that the survey keeps.")
    parser.add_argument("--crs", help="Of the constraints' coordinates, if their file does not say.")
    add_options(parser, GroundSettings, "settings, which the survey keeps")
    add_executor_options(parser)
    _add_json(parser)

    parser = add_command(commands, "set-model", _set_model)
    add_survey(parser)
    parser.add_argument("site", metavar="SITE")
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("model", nargs="?", type=Path, metavar="MODEL.csv", help=_MODEL)
    given.add_argument("--clear", action="store_true", help="Go back to the inversion's models.")
    parser.add_argument("--measured", action="store_true", help="Its velocities were measured, so it gets a class.")

    parser = add_command(commands, "amplify-sites", _amplify_sites)
    add_survey(parser, sites=True)
    _add_records(parser)
    add_executor_options(parser)

    parser = add_command(commands, "profiles", _profiles)
    add_survey(parser, sites=True)
    parser.add_argument("output", type=Path, metavar="FILE.csv")
    parser.add_argument("--spectra", type=Path, metavar="FILE.csv", help="Write the surface spectra too.")

    parser = add_command(commands, "forward", _forward)
    parser.add_argument("model", type=Path, metavar="MODEL.csv", help=_MODEL)
    parser.add_argument("--frequencies", metavar="F,F", help="In Hz. Default: 100, over at least 0.2 to 20 Hz.")
    _add_json(parser)

    parser = add_command(commands, "amplify", _amplify)
    parser.add_argument("model", type=Path, metavar="MODEL.csv", help=_MODEL)
    _add_records(parser)


def _add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="Print the results as JSON.")


def _add_records(parser: ArgumentParser) -> None:
    parser.add_argument("records", nargs="+", type=Path, metavar="RECORD", help="Earthquake records, or a folder.")
    add_options(parser, AmplificationSettings, "settings")
    _add_json(parser)


def _ground(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Give a survey's sites their depth to bedrock, Vs30 and ground class.

    H/V alone does not fix velocities. Three or more constrained sites teach the others, through a velocity-depth law.
    With no constraint, velocities are labelled as assumed, and no class is given.
    """
    from ...mapping.ground_models import model_ground

    with executor_for(arguments) as executor:
        report = model_ground(
            arguments.survey,
            arguments.constraints,
            sites=arguments.sites,
            crs=arguments.crs,
            settings=given_options(arguments, GroundSettings),
            forget_constraints=arguments.forget_constraints,
            executor=executor,
            feedback=feedback,
        )
    _print_sites(arguments, ("g_depth", "g_vs30", "g_vseq"), {"g_class": "class", "g_class_p": "probability"})
    return report.failures


def _set_model(arguments: Namespace, feedback: Feedback) -> None:
    """Have a model of your own stand for a site, marked as such."""
    from ...survey.ground_by_hand import set_model

    set_model(arguments.survey, arguments.site, arguments.model, measured=arguments.measured)


def _amplify_sites(arguments: Namespace, feedback: Feedback) -> None:
    """Shake each site's models with your records, and write the three factors onto it."""
    from ...survey.ground_amplification import amplify_sites

    settings = AmplificationSettings(**given_options(arguments, AmplificationSettings))
    with executor_for(arguments) as executor:
        amplify_sites(
            arguments.survey,
            arguments.records,
            sites=arguments.sites,
            settings=settings,
            executor=executor,
            feedback=feedback,
        )
    _print_sites(arguments, ("g_fa0105", "g_fa0408", "g_fa0711"), {})


def _profiles(arguments: Namespace, feedback: Feedback) -> None:
    """Write the sites' Vs profiles as CSV."""
    from ...deliverables.profiles import export_profiles

    export_profiles(
        arguments.survey, arguments.output, spectra=arguments.spectra, sites=arguments.sites, feedback=feedback
    )


def _forward(arguments: Namespace, feedback: Feedback) -> None:
    """Compute a model's H/V, SH transfer function and Rayleigh wave.

    H/V is that of a diffuse field, as the quadratic merge measures it. The transfer is from outcrop to surface.
    """
    from ...ground.forward import model_curves, parse_frequencies
    from ...ground.model_file import read_model

    model = read_model(arguments.model)
    curves = model_curves(model, parse_frequencies(arguments.frequencies))
    if arguments.json:
        print_json({**curves, "vs30": model.vs30, "vs_eq": model.vs_eq})
    else:
        print_table(list(curves), zip(*curves.values()))
        feedback.info(f"Vs30 is {model.vs30:.0f} m/s, and Vs,eq {model.vs_eq:.0f} m/s.")


def _amplify(arguments: Namespace, feedback: Feedback) -> None:
    """Shake a model with your records: surface spectra, and the three factors.

    Each horizontal component is the motion of an outcrop of the half-space. Spectra are 5 % damped, and in g.
    """
    from ...ground.amplification import amplify
    from ...ground.model_file import read_model

    settings = AmplificationSettings(**given_options(arguments, AmplificationSettings))
    found = amplify(read_model(arguments.model), arguments.records, settings, feedback=feedback)
    if arguments.json:
        findings = [each.to_dict() for each in found.findings]
        print_json({**found.figures(), **found.spectra(), "records": found.records, "findings": findings})
    else:
        print_table(list(found.spectra()), zip(*found.spectra().values()))
        print()
        print_table(list(found.figures()), [list(found.figures().values())])


def _print_sites(arguments: Namespace, bounded: tuple[str, ...], others: dict[str, str]) -> None:
    from ...survey.storage.ground_fields import BOUNDED, GROUND_ALIASES
    from ...survey.storage.store import open_survey

    with open_survey(arguments.survey) as survey:
        sites = survey.sites(arguments.sites)
    if arguments.json:
        return print_json(
            [{"name": site.name, **{name: site.fields.get(name) for name in GROUND_ALIASES}} for site in sites]
        )
    columns = {"name": "site", "g_status": "status", "g_source": "velocities"}
    for name in bounded:
        title, low, high = BOUNDED[name]
        columns.update({name: title, low: "5 %", high: "95 %"})
    columns.update(others)
    return print_table(list(columns.values()), ([site.fields.get(name) for name in columns] for site in sites))
