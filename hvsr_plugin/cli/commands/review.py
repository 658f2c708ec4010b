"""Looking into a survey's results, and overruling them."""

from __future__ import annotations

from argparse import ArgumentTypeError, Namespace
from pathlib import Path

from ...deliverables.settings import CurveTableSettings
from ...errors import HvsrError
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, add_survey, given_options
from ..output import print_table

ORDER = 15
_SAME_WITHIN = 1e-6


def register(commands: Commands) -> None:
    parser = add_command(commands, "pick", _pick)
    add_survey(parser)
    parser.add_argument("site", metavar="SITE", help="The site's name.")
    parser.add_argument("f0", type=_picked, metavar="F0", help="A frequency in Hz, 'none' for no peak, or 'auto'.")

    parser = add_command(commands, "check", _check)
    add_survey(parser)
    parser.add_argument("sites", nargs="+", metavar="SITE", help="The sites' names.")
    parser.add_argument("--undo", action="store_true", help="Have them reviewed again.")

    parser = add_command(commands, "curves", _curves)
    add_survey(parser, sites=True)
    parser.add_argument("folder", type=Path, metavar="DIR", help="Where to write the tables.")
    add_options(parser, CurveTableSettings, "tables")

    add_survey(add_command(commands, "verify", _verify), sites=True)


def _picked(text: str) -> float | None:
    words = {"none": 0.0, "auto": None}
    try:
        return words[text.lower()] if text.lower() in words else float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a frequency in Hz, 'none' or 'auto'") from None


def _pick(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Set a site's F0 by hand. The pick survives recomputing."""
    from ...survey.review import pick_f0

    return pick_f0(arguments.survey, [arguments.site], arguments.f0, feedback=feedback).failures


def _check(arguments: Namespace, feedback: Feedback) -> None:
    """Mark sites as checked, which settles their review until their results change."""
    from ...survey.review import mark_checked

    mark_checked(arguments.survey, arguments.sites, not arguments.undo)


def _curves(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Write each site's curves, spectra, peaks and SESAME tests as CSV."""
    from ...deliverables.curve_tables import export_curves

    settings = CurveTableSettings(**given_options(arguments, CurveTableSettings))
    return export_curves(
        arguments.survey, arguments.folder, sites=arguments.sites, settings=settings, feedback=feedback
    ).failures


def _verify(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Make each result again from the settings stored with it, and compare.

    Sites that were imported as curves have no recordings, and are passed over.
    """
    from ...survey.review import reproduce_result
    from ...survey.storage.results import read_result
    from ...survey.storage.store import open_survey

    with open_survey(arguments.survey) as survey:
        names = [site.name for site in survey.sites(arguments.sites) if site.fields["n_recs"]]
    rows, failed = [], []
    for name in names:
        try:
            stored, again = read_result(arguments.survey, name), reproduce_result(arguments.survey, name)
        except HvsrError as error:
            feedback.error(str(error))
            failed.append(name)
            continue
        worst = float(abs(again.curve.hv / stored.curve.hv - 1).max())
        same = worst < _SAME_WITHIN and abs((again.f0 or 0) - (stored.f0 or 0)) < _SAME_WITHIN
        rows.append([name, stored.f0, again.f0, worst, same])
        failed += [] if same else [name]
    print_table(["site", "stored F0 (Hz)", "F0 again (Hz)", "largest change in H/V", "reproduced"], rows)
    return failed
