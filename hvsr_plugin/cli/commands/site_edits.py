"""Dropping, moving and merging recordings and sites."""

from __future__ import annotations

from argparse import Namespace

from ...feedback import Feedback
from ..arguments import Commands, add_command, add_survey
from ..output import print_table

ORDER = 16
_RECORDING = "A recording's file, with as many of its folders as tell it from others."


def register(commands: Commands) -> None:
    add_survey(add_command(commands, "recordings", _recordings))

    parser = add_command(commands, "drop", _drop)
    add_survey(parser)
    parser.add_argument("names", nargs="+", metavar="NAME", help=f"A site's name. Or: {_RECORDING}")

    parser = add_command(commands, "move", _move)
    add_survey(parser)
    parser.add_argument("recordings", nargs="+", metavar="RECORDING", help=_RECORDING)
    parser.add_argument("site", metavar="SITE", help="The site to give them to. It is made if there is none.")

    parser = add_command(commands, "merge", _merge)
    add_survey(parser)
    parser.add_argument("site", metavar="SITE", help="The site that stays, or a new name for them all.")
    parser.add_argument("others", nargs="+", metavar="OTHER", help="The sites that go into it.")


def _recordings(arguments: Namespace, feedback: Feedback) -> None:
    """List a survey's recordings, with their sites."""
    from ...survey.rearranging import is_lost
    from ...survey.storage.store import open_survey

    with open_survey(arguments.survey) as survey:
        names, recordings = survey.site_names(), sorted(survey.recordings(), key=lambda each: each.site or 0)
    rows = [
        [names.get(each.site or 0), each.source.name, each.start, each.duration, is_lost(each)] for each in recordings
    ]
    print_table(["site", "recording", "start", "seconds", "missing"], rows)


def _drop(arguments: Namespace, feedback: Feedback) -> None:
    """Take recordings or sites out of a survey. No file is deleted.

    Loading their folder again leaves them out. To bring one back, load its files on their own.
    """
    from ...survey.site_edits import drop, editing

    with editing(arguments.survey, feedback) as survey:
        drop(survey, arguments.names)
    _recordings(arguments, feedback)


def _move(arguments: Namespace, feedback: Feedback) -> None:
    """Give recordings, with their windows, to another site or to a new one."""
    from ...survey.site_edits import editing, move

    with editing(arguments.survey, feedback) as survey:
        move(survey, arguments.recordings, arguments.site)
    _recordings(arguments, feedback)


def _merge(arguments: Namespace, feedback: Feedback) -> None:
    """Make one site of several. With a new name and one site, that renames it."""
    from ...survey.site_edits import editing, merge

    with editing(arguments.survey, feedback) as survey:
        merge(survey, arguments.others, arguments.site)
    _recordings(arguments, feedback)
