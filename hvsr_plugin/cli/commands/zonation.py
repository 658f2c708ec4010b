"""From points to site parameters, surfaces and zones."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import SettingsError
from ...feedback import Feedback
from ...outputs.writing import all_or_none
from ...zonation.settings import (
    InterpolationSettings,
    ParameterSettings,
    PointSettings,
    ProposalSettings,
    ResonanceSettings,
    SurfaceSettings,
    ZoneSettings,
)
from ..arguments import Command, Commands, add_command, add_options, add_survey, given_options
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...gis.layers import Layer
    from ...zonation.parameters import FittedLaw

ORDER = 22
_LAYER = "a .gpkg, .shp, .geojson or .csv file."
_OF_A_ZONE = ("zone", "class", "area_ha", "n_sites", "f0", "a0")
_FILES = {
    "--covariate": "A raster that the values follow, such as a DEM, for kriging.",
    "--area": "Polygons of the study area.",
    "--uncertainty": "Also write the factor from the value to its 95 %% bounds, as a GeoTIFF.",
    "--contours": "Also write contours.",
    "--curves": "Also write the zones' mean curves, as CSV.",
    "--plot": "Also draw a chart: .png, .svg or .pdf.",
    "--dem": "A raster of ground elevation in metres, for the bedrock's.",
    "--boreholes": "Fit the thickness law to these: a table or layer with F0 and thickness.",
}


def register(commands: Commands) -> None:
    parser = _add(commands, "parameters", _parameters, ParameterSettings, _LAYER, "--dem", "--boreholes", "--plot")
    parser.add_argument("--borehole-field", metavar="NAME", help="The boreholes' F0. Default: f0.")
    _add_borehole_choices(parser)

    parser = add_command(commands, "thickness-law", _thickness_law)
    parser.add_argument("boreholes", metavar="BOREHOLES", help="A table or layer with F0 and thickness.")
    parser.add_argument("--field", dest="borehole_field", metavar="NAME", help="Their F0. Default: f0.")
    parser.add_argument("--plot", type=Path, metavar="FILE", help=_FILES["--plot"])
    parser.add_argument("--json", action="store_true", help="Print the law as JSON.")
    _add_borehole_choices(parser)
    add_options(parser, PointSettings, "settings")

    extras = ("--covariate", "--area", "--uncertainty", "--contours")
    _add(commands, "surface", _surface, SurfaceSettings, "a GeoTIFF.", *extras)

    parser = _add(commands, "interpolate", _interpolate, InterpolationSettings, _LAYER, "--covariate")
    parser.add_argument("--at", required=True, metavar="TARGETS", help="A table with x and y, or a layer.")
    parser.add_argument("--covariate-field", metavar="NAME", help="A covariate that the points and targets both hold.")

    extras = ("--covariate", "--area", "--curves", "--plot")
    parser = _add(commands, "zones", _zones, ZoneSettings, f"{_LAYER} A survey needs none.", *extras)
    parser.add_argument("--again", action="store_true", help="With the kept zones' settings, covariate and area.")
    parser.add_argument("--no-keep", dest="keep", action="store_false", help="Leave the survey's zones as they are.")

    parser = add_command(commands, "keep-zones", _keep_zones)
    add_survey(parser)
    parser.add_argument("zones", nargs="?", metavar="ZONES", help="Your polygons. Default: the survey's own zones.")
    parser.add_argument("--name-field", metavar="NAME", help="The zones' names. Default: zone or name.")
    parser.add_argument("--class-field", metavar="NAME", help="Their classes. Default: class, or else their sites' F0.")
    parser.add_argument("--crs", metavar="CRS", help="Of polygons whose file does not say it.")

    parser = _add(commands, "resonance", _resonance, ResonanceSettings, _LAYER, "--covariate")
    parser.add_argument("--buildings", required=True, metavar="FILE", help="A layer with heights or storeys.")
    parser.add_argument("--height-field", metavar="NAME", help="In metres. Default: height.")
    parser.add_argument("--storeys-field", metavar="NAME", help="Default: storeys, floors or levels.")

    _add(commands, "next-sites", _next_sites, ProposalSettings, _LAYER, "--covariate", "--area")


def _add(commands: Commands, name: str, command: Command, settings: type, output: str, *files: str) -> ArgumentParser:
    parser = add_command(commands, name, command)
    parser.add_argument("points", metavar="POINTS", help="A survey, a CSV or XLSX table, or a point layer.")
    needed = name != "zones"
    parser.add_argument("--output", "-o", type=Path, required=needed, metavar="FILE", help=f"What to write: {output}")
    parser.add_argument("--field", metavar="NAME", help="The field of the values. Default: f0.")
    parser.add_argument("--crs", metavar="CRS", help="Of input that does not say, such as EPSG:31370 for x and y.")
    parser.add_argument("--site", action="append", dest="sites", metavar="NAME", help="Only this site; repeatable.")
    for flag in files:
        parser.add_argument(flag, metavar="FILE", help=_FILES[flag])
    add_options(parser, settings, "settings")
    parser.set_defaults(settings=settings, files=[flag[2:] for flag in files if flag not in ("--plot", "--boreholes")])
    return parser


def _add_borehole_choices(parser: ArgumentParser) -> None:
    parser.add_argument("--thickness-field", metavar="NAME", help="The boreholes' thickness in m. Default: thickness.")
    parser.add_argument("--only", metavar="FIELD=A,B", help="Only the boreholes with one of these values.")


def _shared(arguments: Namespace, feedback: Feedback, *more: str) -> dict[str, Any]:
    """The keywords of a job."""
    from ...gis.layers import read_layer

    settings = arguments.settings(**given_options(arguments, arguments.settings))
    given = {name: getattr(arguments, name) for name in ("output", "field", "crs", *arguments.files, *more)}
    points = read_layer(arguments.points, arguments.crs, sites=arguments.sites)
    return {"points": points, "settings": settings, "feedback": feedback, **given}


def _print_layer(layer: Layer, *names: str) -> None:
    print_table(names, zip(*(layer.columns[name] for name in names)))


def _fitted_law(arguments: Namespace, feedback: Feedback) -> FittedLaw:
    from ...mapping.boreholes import fit_thickness_law

    law = fit_thickness_law(
        arguments.boreholes,
        field=arguments.borehole_field,
        thickness_field=arguments.thickness_field,
        only=arguments.only,
        settings=PointSettings(**given_options(arguments, PointSettings)),
        feedback=feedback,
    )
    if arguments.plot:
        from ...deliverables.figure_files import save_figure
        from ...figures.thickness import law_figure

        save_figure(law_figure(law), arguments.plot)
    return law


def _thickness_law(arguments: Namespace, feedback: Feedback) -> None:
    """Fit the law h = a · F0^b to boreholes."""
    law = _fitted_law(arguments, feedback)
    if arguments.json:
        print_json(law.figures())
    else:
        print_table(list(law.figures()), [list(law.figures().values())])


@all_or_none()
def _parameters(arguments: Namespace, feedback: Feedback) -> None:
    """Add T0, Kg, period class, thickness and bedrock elevation to a copy of the sites."""
    from ...gis.outputs import refuse_overlap
    from ...mapping.site_parameters import site_parameters

    if not arguments.boreholes and (arguments.plot or arguments.only):
        raise SettingsError("--plot and --only are for a law fitted to boreholes. Give --boreholes too.")
    refuse_overlap([arguments.output], arguments.boreholes)
    given = _shared(arguments, feedback)
    site_parameters(**given, law=_fitted_law(arguments, feedback) if arguments.boreholes else None)


def _surface(arguments: Namespace, feedback: Feedback) -> None:
    """Interpolate F0, A0, Kg or thickness to a GeoTIFF, and print each method's cross-validation error."""
    from ...mapping.surfaces import make_surface

    found = make_surface(**_shared(arguments, feedback)).ground.validations
    rows = [(method, each.rms, each.bias, each.coverage) for method, each in found.items()]
    print_table(["method", "RMS error", "mean error", "share within 95 % bounds"], rows)


def _interpolate(arguments: Namespace, feedback: Feedback) -> None:
    """Interpolate at given points: a row each, in order, with value and its 95 per cent bounds low and high."""
    from ...mapping.point_estimates import interpolate_at

    interpolate_at(targets=arguments.at, **_shared(arguments, feedback, "covariate_field"))


def _zones(arguments: Namespace, feedback: Feedback) -> None:
    """Cut the surveyed area into zones by F0, period or the curves' shape.

    A survey keeps them as its layer 'zones', which you may edit in QGIS. Its export and report show them.
    """
    from ...deliverables.figure_files import save_zone_curves
    from ...gis.layers import survey_of
    from ...gis.points import modelled_field
    from ...mapping.zones import make_zones
    from ...survey.storage.ground_fields import BOUNDED

    given = _shared(arguments, feedback, "keep", "again")
    if not arguments.output and arguments.keep and not survey_of(given["points"]):
        raise SettingsError(f"{given['points'].name} is no survey, so it cannot keep the zones. Give --output.")
    if not arguments.output and arguments.keep and modelled_field(given["points"], arguments.field):
        raise SettingsError("A survey keeps only its zones of F0. Give --output for these.")
    with all_or_none():
        zones = make_zones(**given)
        if arguments.plot:
            save_zone_curves(zones, arguments.plot, feedback)
    _print_layer(zones.layer, *(name for name in zones.layer.columns if name in _OF_A_ZONE or name in BOUNDED))


def _keep_zones(arguments: Namespace, feedback: Feedback) -> None:
    """Make your own polygons the survey's zones, or accept its zones as they are and renew their figures."""
    from ...mapping.own_zones import keep_zones

    given = {name: getattr(arguments, name) for name in ("name_field", "class_field", "crs")}
    _print_layer(keep_zones(arguments.survey, arguments.zones, feedback=feedback, **given).layer, *_OF_A_ZONE)


def _resonance(arguments: Namespace, feedback: Feedback) -> None:
    """Flag the buildings whose period is near the ground's."""
    from ...mapping.buildings import check_resonance

    check_resonance(**_shared(arguments, feedback, "buildings", "height_field", "storeys_field"))


def _next_sites(arguments: Namespace, feedback: Feedback) -> None:
    """Propose the new sites that most reduce the kriging uncertainty."""
    from ...mapping.proposals import propose_sites

    _print_layer(propose_sites(**_shared(arguments, feedback)), "rank", "name", "value", "low", "high", "gain_pct")
