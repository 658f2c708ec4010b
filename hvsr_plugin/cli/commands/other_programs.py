"""The files of HVPROC, J-SESAME and Geopsy."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...exchange.geopsy.settings import ImportSettings
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, add_survey, given_options
from ..loading import add_station_arguments, station_arguments
from ..output import print_table

ORDER = 35


def register(commands: Commands) -> None:
    parser = add_command(commands, "hvproc", _hvproc)
    parser.add_argument("winfile", type=Path, metavar="WINFILE", help="The list of windows.")
    parser.add_argument("parfile", type=Path, metavar="PARFILE", help="The parameter file.")
    parser.add_argument("outfile", type=Path, metavar="OUTFILE", help="The file to write.")

    parser = add_command(commands, "import-hvproc", _import_hvproc)
    add_survey(parser)
    parser.add_argument(
        "winfiles", type=Path, nargs="*", metavar="WINFILE", help="Window lists, or folders of .win files."
    )
    parser.add_argument("--parfile", type=Path, metavar="FILE", help="For the listed sites or, with no list, for all.")

    parser = add_command(commands, "import-geopsy", _import_geopsy)
    add_survey(parser)
    parser.add_argument(
        "paths",
        type=Path,
        nargs="+",
        metavar="PATH",
        help="Geopsy's .hv files or Grilla's H/V exports, or folders of them.",
    )
    add_station_arguments(parser, also="the files' own positions")
    add_options(parser, ImportSettings, "curves")

    for name, command in (("export-hvproc", _export_hvproc), ("export-geopsy", _export_geopsy)):
        parser = add_command(commands, name, command)
        add_survey(parser, sites=True)
        parser.add_argument("folder", type=Path, metavar="DIR", help="Where to write the files.")


def _hvproc(arguments: Namespace, feedback: Feedback) -> None:
    """Do what HVPROC does, with its files and its defaults."""
    from ...exchange.hvproc.run import run_hvproc

    result = run_hvproc(arguments.winfile, arguments.parfile, arguments.outfile, feedback=feedback)
    row = [result.f0 or "no peak", result.f0_windows.sd, result.a0, result.n_windows]
    print_table(["F0 (Hz)", "sd (Hz)", "A0", "windows"], [row])


def _import_hvproc(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Bring J-SESAME's window lists and parameter files into a survey.

    Listed files that the survey lacks are loaded. The listed windows replace a recording's own, and are manual.
    """
    from ...exchange.hvproc.importing import import_hvproc

    return import_hvproc(arguments.survey, arguments.winfiles, parfile=arguments.parfile, feedback=feedback).failures


def _export_hvproc(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Write each site's window list and parameter file, for HVPROC."""
    from ...exchange.hvproc.exporting import export_hvproc

    return export_hvproc(arguments.survey, arguments.folder, sites=arguments.sites, feedback=feedback).failures


def _import_geopsy(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Make sites of Geopsy's or Grilla's curves, to map an old survey without its waveforms."""
    from ...exchange.geopsy.importing import import_geopsy

    given = {**station_arguments(arguments), **given_options(arguments, ImportSettings)}
    return import_geopsy(arguments.survey, arguments.paths, feedback=feedback, **given).failures


def _export_geopsy(arguments: Namespace, feedback: Feedback) -> None:
    """Write each site's curve as a Geopsy .hv file."""
    from ...exchange.geopsy.exporting import export_geopsy

    export_geopsy(arguments.survey, arguments.folder, sites=arguments.sites, feedback=feedback)
