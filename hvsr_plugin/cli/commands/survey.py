"""The main job and its steps."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...deliverables.report.settings import KeptText, ReportSettings
from ...errors import SettingsError
from ...feedback import Feedback
from ..arguments import (
    Commands,
    add_command,
    add_options,
    add_processing_options,
    add_survey,
    given_options,
    processing_changes,
)
from ..executors import add_executor_options, executor_for
from ..loading import add_loading_arguments, load_settings, station_arguments
from ..output import print_json, print_table

ORDER = 10


def register(commands: Commands) -> None:
    parser = add_command(commands, "run", _run)
    add_loading_arguments(parser)
    parser.add_argument("--export", type=Path, metavar="FILE", help="Go on to the zones and this export: a .gpkg.")
    parser.add_argument(
        "--report", type=Path, metavar="FILE", help="Go on to the zones and this report: .pdf or .docx."
    )
    parser.add_argument("--base-map", metavar="FILE", help="A raster or vector file to draw under the report's maps.")
    add_executor_options(parser)
    add_options(parser, KeptText, "with --report")
    add_processing_options(parser)

    add_loading_arguments(add_command(commands, "load", _load))

    for name, command in (("windows", _windows), ("compute", _compute)):
        parser = add_command(commands, name, command)
        add_survey(parser, sites=True)
        add_executor_options(parser)
        add_processing_options(parser)
        if name == "windows":
            parser.add_argument("--discard-edits", action="store_true", help="Drop manual edits of windows.")

    parser = add_command(commands, "sites", _sites)
    add_survey(parser)
    parser.add_argument("--json", action="store_true", help="Print every field, as JSON.")

    parser = add_command(commands, "place", _place)
    add_survey(parser)
    parser.add_argument("site", metavar="SITE", help="The site's name.")
    parser.add_argument("lon", type=float, metavar="LON", help="WGS 84 degrees, east positive.")
    parser.add_argument("lat", type=float, metavar="LAT", help="WGS 84 degrees, north positive.")

    parser = add_command(commands, "demo", _demo)
    parser.add_argument("folder", type=Path, metavar="DIR", help="Where to write it.")


def _run(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Load recordings into a survey, select their windows and compute H/V.

    With --export or --report, it makes the zones if the survey has none, or again if they are outdated and were not
    edited, and writes those.
    """
    from ...survey.run import run_survey

    goes_on, words = arguments.export or arguments.report, given_options(arguments, KeptText)
    if (words or arguments.base_map) and not arguments.report:
        raise SettingsError(f"--{next(iter(words), 'base-map')} is for the report. Give --report FILE too.")
    if goes_on:
        from ...deliverables.delivery import check_deliverables, deliver

        check_deliverables(arguments.survey, arguments.export, arguments.report)
    loading, settings = load_settings(arguments), processing_changes(arguments)
    with executor_for(arguments) as executor:
        report = run_survey(
            arguments.survey,
            arguments.paths,
            loading=loading,
            settings=settings,
            executor=executor,
            feedback=feedback,
            **station_arguments(arguments),
        )
    _print_sites(arguments.survey)
    if goes_on:
        files = {name: getattr(arguments, name) for name in ("export", "report", "base_map")}
        deliver(arguments.survey, settings=ReportSettings(**words), feedback=feedback, **files)
    return report.failures


def _load(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Add recordings to a survey, which is made if it does not exist."""
    from ...survey.loading.job import load_stations

    report = load_stations(
        arguments.survey,
        arguments.paths,
        settings=load_settings(arguments),
        feedback=feedback,
        **station_arguments(arguments),
    )
    _print_sites(arguments.survey)
    return report.failures


def _windows(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Select the windows of a survey's recordings.

    The settings that you give are saved in the survey, and hold until you change them.
    """
    from ...survey.compute import select_windows

    settings = processing_changes(arguments)
    with executor_for(arguments) as executor:
        return select_windows(
            arguments.survey,
            sites=arguments.sites,
            settings=settings,
            keep_edits=not arguments.discard_edits,
            executor=executor,
            feedback=feedback,
        ).failures


def _compute(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Compute H/V for a survey's sites, selecting windows where there are none.

    The settings that you give are saved in the survey, and hold until you change them.
    """
    from ...survey.compute import compute_hv

    settings = processing_changes(arguments)
    with executor_for(arguments) as executor:
        report = compute_hv(
            arguments.survey, sites=arguments.sites, settings=settings, executor=executor, feedback=feedback
        )
    _print_sites(arguments.survey)
    return report.failures


def _sites(arguments: Namespace, feedback: Feedback) -> None:
    """List a survey's sites with their results."""
    from ...survey.storage.results import read_sites

    if arguments.json:
        rows = [{**site.fields, "lon": site.lon, "lat": site.lat} for site in read_sites(arguments.survey)]
        print_json([{name: value for name, value in row.items() if not isinstance(value, bytes)} for row in rows])
    else:
        _print_sites(arguments.survey)


def _place(arguments: Namespace, feedback: Feedback) -> None:
    """Place or move a site."""
    from ...survey.placing import place_site

    place_site(arguments.survey, arguments.site, arguments.lon, arguments.lat)


def _demo(arguments: Namespace, feedback: Feedback) -> None:
    """Make and process a synthetic survey whose true F0 is known."""
    from ...survey.demo import make_demo

    survey = make_demo(arguments.folder, feedback=feedback)
    _print_sites(survey)
    feedback.info(f"Open {survey} in QGIS. The true values are in synthetic-truth.csv beside it.")
    feedback.info("'hvsr ground' and 'hvsr amplify-sites' can go on with the boreholes and the earthquake there.")


def _print_sites(survey: Path) -> None:
    from ...survey.storage.results import read_sites

    rows = []
    for site in read_sites(survey):
        verdicts = [None if site.fields[name] is None else bool(site.fields[name]) for name in ("reliable", "clear")]
        values = [site.fields["n_windows"], site.f0, site.fields["f0_sd"], site.a0]
        rows.append([site.name, site.status, *values, *verdicts, site.review])
    print_table(["site", "status", "windows", "F0 (Hz)", "sd (Hz)", "A0", "reliable", "clear", "review"], rows)
