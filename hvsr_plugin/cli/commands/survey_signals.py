"""The signal toolbox on a survey: stored steps, and the sites' standard spectral ratios."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...errors import SettingsError
from ...feedback import Feedback
from ...signals.settings import RatioSettings
from ...signals.steps import STEPS_HELP
from ..arguments import Commands, add_command, add_options, add_survey, given_options
from ..output import print_json, print_table

ORDER = 91


def register(commands: Commands) -> None:
    parser = add_command(commands, "steps", _steps)
    add_survey(parser, sites=True)
    change = parser.add_mutually_exclusive_group()
    change.add_argument("--set", metavar="STEPS", help=f"Replace the steps. {STEPS_HELP}")
    change.add_argument("--add", metavar="STEPS", help="Add steps after those that there are.")
    change.add_argument("--clear", action="store_true", help="Remove all steps.")
    parser.add_argument("--recording", metavar="FILE", help="Change only the recording with this file name.")

    parser = add_command(commands, "site-ratios", _site_ratios)
    add_survey(parser, sites=True)
    parser.add_argument("--reference", metavar="SITE", help="The reference site. Without it, nothing is computed.")
    parser.add_argument("--output", type=Path, metavar="DIR", help="Write each site's numbers and figure here.")
    parser.add_argument("--keep-style", action="store_true", help="Leave the survey's default style as it is.")
    parser.add_argument("--json", action="store_true", help="Print each site's numbers, as JSON.")
    add_options(parser, RatioSettings, "settings")


def _steps(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Store pre-processing steps with a survey's recordings, or list them.

    They are applied whenever a recording is read, and its file is untouched. Changing them makes the site stale.
    """
    from ...survey.steps import read_steps, set_steps

    failures = []
    if arguments.clear or arguments.set is not None or arguments.add is not None:
        failures = set_steps(
            arguments.survey,
            arguments.set or arguments.add or "",
            sites=arguments.sites,
            recording=arguments.recording,
            append=arguments.add is not None,
            feedback=feedback,
        ).failures
    print_table(["site", "recording", "steps"], read_steps(arguments.survey, sites=arguments.sites))
    return failures


def _site_ratios(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Compute the standard spectral ratio of a survey's sites to a reference site, or show it.

    The peak frequency and the amplification are written onto the sites, and each figure lies over the site's H/V.
    """
    from ...deliverables.signal_files import write_site_tables
    from ...survey.spectral_ratios import compute_spectral_ratios
    from ...survey.storage.ratio_results import read_spectral_ratios
    from ...survey.storage.results import read_sites

    given, failures = given_options(arguments, RatioSettings), []
    if arguments.reference is not None:
        report = compute_spectral_ratios(
            arguments.survey,
            arguments.reference,
            sites=arguments.sites,
            settings=RatioSettings(**given),
            show=not arguments.keep_style,
            feedback=feedback,
        )
        failures = report.failures
        if not report.done:
            return failures
    elif given:
        raise SettingsError("Settings are for computing the ratios. Name the reference site too (--reference).")

    tables = read_spectral_ratios(arguments.survey, sites=arguments.sites)
    for name, table in tables if arguments.reference is None else []:
        if table.notes:
            feedback.warning(f"{name}: {' '.join(table.notes)}")
    if arguments.output:
        write_site_tables(tables, arguments.output)
    if arguments.json:
        print_json({name: table.to_dict() for name, table in tables})
    else:
        columns = ("name", "ssr_status", "ssr_ref", "ssr_n", "ssr_f0", "ssr_amp", "f0", "a0")
        rows = [[site.fields.get(name) for name in columns] for site in read_sites(arguments.survey)]
        names = ["site", "status", "reference", "events", "peak (Hz)", "amplification", "H/V F0 (Hz)", "A0"]
        print_table(names, [row for row in rows if row[1]])
    return failures
