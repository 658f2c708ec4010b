"""The chapters on the zones and on the surface beneath them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...figures.axes import Scale
from ...mapping.kept_zones import BROUGHT, EDITED, MADE
from ...mapping.zone_statistics import FIGURES, Zones
from ...zonation.interpolation import FEWEST_SITES, FittedKriging
from ...zonation.settings import KRIGING
from ..document.blocks import Block, Figure, Paragraph, Table
from ..document.chart import BOTTOM_AXIS, DASHED, DOTTED, LEFT_AXIS, Chart, Key
from ..document.drawing import Box, Drawing, Pen
from .site_map import mapped_corners, site_map
from .study import Study, without_folders
from .summary import typical_error
from .surface_map import DOUBT, RISING, Panel, credited, page_for_a_map, surface_maps
from .wording import DASH, number

_MOST_CURVES = 10
_PATTERNS = ((), DASHED, DOTTED, (4.0, 1.4, 1.0, 1.4))
_LEAST_FOR_ZONES, _LEAST_FOR_SURFACE = 145.0, 105.0
_ABOUT_THE_SURFACE = ("no-pattern", "sites-in-line", "few-sites", "overshoot", "covariate-holes", "covariate-lost")


def zones_chapter(study: Study) -> Iterator[Block]:
    """The map and all its caveats share a page."""
    tr, zones = study.tr, study.found.zones
    heading = Paragraph(tr("Microzonation map") if zones else tr("Map of the sites"), "heading 1")
    if not len(mapped_corners(study)):
        yield from (heading, Paragraph(tr("There is no map, because no site has a position.")))
        return
    opening = [heading, Paragraph(" ".join(_about_zones(study) if zones else _no_zones(study)))]
    opening += [Paragraph(study.says(each), "Caveat") for each in study.found.caveats]
    what = tr("The zones, and the sites coloured by F0.") if zones else tr("The sites, coloured by F0.")
    caption = Paragraph(f"{study.next_figure()}. {what}", "caption")
    opening[0], height = page_for_a_map(study, [*opening, caption], _LEAST_FOR_ZONES)
    drawing, frame = site_map(study, height)
    yield from opening
    yield Figure(drawing, what)
    yield credited(study, caption, frame)
    if zones:
        yield from _zone_tables(study, zones)


def surface_chapter(study: Study) -> Iterator[Block]:
    tr, surface = study.tr, study.found.surface
    if surface is None:
        return
    log = surface.ground.points.logarithmic
    panels = [Panel("F0 (Hz)", surface.raster.values, log, RISING, surface.contours)]
    what = tr("F0 between the sites, with its contours in Hz. The dots are the sites.")
    if surface.uncertainty:
        label = tr("95 % bounds, as a factor of F0") if log else tr("95 % bounds, ± Hz")
        panels.append(Panel(label, surface.uncertainty.values, False, DOUBT))
        what += " " + tr("The second map gives its uncertainty, which grows away from them.")
    opening = [
        Paragraph(tr("F0 between the sites, and its uncertainty"), "heading 1"),
        Paragraph(" ".join(_about_surface(study))),
        *(Paragraph(study.says(each), "Caveat") for each in study.found.findings if each.code in _ABOUT_THE_SURFACE),
    ]
    caption = Paragraph(f"{study.next_figure()}. {what}", "caption")
    opening[0], height = page_for_a_map(study, [*opening, caption], _LEAST_FOR_SURFACE)
    drawing, frame = surface_maps(study, surface.raster.grid, panels, height)
    yield from opening
    yield Figure(drawing, what)
    yield credited(study, caption, frame)


def _no_zones(study: Study) -> Iterator[str]:
    tr, places = (
        study.tr,
        {(row.x, row.y) for row in study.rows if row.placed and row.current and row.reliable is not False},
    )
    if not study.settings.zones:
        yield tr("The map shows the sites alone: the ground between them was not zoned.")
    elif len(places) < FEWEST_SITES:
        yield tr(
            "The ground was not zoned, because that needs a reliable F0 at {count} places or more.", count=FEWEST_SITES
        )
    else:
        yield tr("The ground could not be zoned.")
        yield without_folders(tr(study.found.why_not))


def _about_zones(study: Study) -> Iterator[str]:
    tr, found = study.tr, study.found
    if found.origin == BROUGHT:
        yield tr(
            "The zones were drawn outside this program, and were taken from {source} on {date}.",
            source=found.source,
            date=found.made_on,
        )
    else:
        yield {
            "f0": tr("The ground is zoned by classes of its resonance frequency F0."),
            "period": tr("The ground is zoned by classes of its resonance period T0."),
            "curves": tr("The ground is zoned by the shape of its H/V curves."),
        }[found.settings.by]
        if found.covariate:
            yield tr("The borders follow both the sites and the covariate {name}.", name=found.covariate)
        if found.has_area:
            yield tr("The zones end at the edge of the study area.")
    if found.origin == MADE:
        yield tr("The zones were drawn on {date}.", date=found.made_on)
    elif found.origin == EDITED:
        yield tr("The zones were drawn on {date}, and then edited by hand.", date=found.made_on)
    if found.classed_right is not None:
        yield tr(
            "When each site is left out in turn, the others predict its class in {share:.0f} % of the cases.",
            share=100 * found.classed_right,
        )
    if found.made_on and study.survey and len(study.sites) < len(study.survey.sites()):
        yield tr("The zones rest on the whole survey, of which this report shows {count:site}.", count=len(study.sites))


def _about_surface(study: Study) -> Iterator[str]:
    tr, found = study.tr, study.found
    if not (found.surface and found.validation):
        return
    ground, method = found.surface.ground, found.settings.method
    yield tr(
        "F0 was interpolated by {method} from {count:site}, on cells of {cell:g} m and no further than {reach:.0f} m "
        "from a site. Ground with no peak is left blank.",
        method=tr(method.replace("inverse-distance", "inverse distance weighting")),
        count=len(ground.sites),
        cell=found.surface.raster.grid.cell,
        reach=ground.reach,
    )
    if found.covariate:
        yield tr("The trend follows the covariate {name}.", name=found.covariate)
    if isinstance(ground.model, FittedKriging):
        variogram = ground.model.kriging.variogram
        yield tr(
            "The variogram ({model}) has a range of {range:.0f} m, a sill of {sill} and a nugget of {nugget}.",
            model=tr(variogram.model.replace("matern32", "Matérn 3/2")),
            range=variogram.range,
            sill=number(variogram.sill, 2),
            nugget=number(variogram.nugget, 2) if variogram.nugget > variogram.sill / 1000 else "0",
        )
        if variogram.anisotropy > 1.005:
            yield tr(
                "That range holds along N{azimuth:.0f}°E, and is {ratio:.2g} times shorter across.",
                azimuth=variogram.azimuth,
                ratio=variogram.anisotropy,
            )
    yield tr(
        "In cross-validation, where each site is predicted from the others, the root-mean-square error is {error}.",
        error=typical_error(study),
    )
    if method == KRIGING:
        yield tr(
            "The 95 % bounds then hold the measured value at {share:.0f} % of the sites.",
            share=100 * found.validation.coverage,
        )
    else:
        yield tr("This method gives no map of its uncertainty.")


def _zone_tables(study: Study, zones: Zones) -> Iterator[Block]:
    tr, table = study.tr, zones.layer.columns
    yield Paragraph(tr("The zones in figures"), "heading 2")
    yield Paragraph(
        tr(
            "F0 and A0 are lognormal medians of a zone's sites, each weighted by the area nearest to it. 'Other class' "
            "counts the sites whose own class is not the zone's. A zone with no site rests on interpolation alone."
        ),
        "Table Caption",
    )
    counts = {"n_sites": tr("Sites"), "n_other": tr("Other class")}
    figures = {"area_ha": tr("Area (ha)"), "f0": "F0 (Hz)", "f0_ln_sd": "σ ln F0", "t0": "T0 (s)", "a0": "A0"}
    rows = [
        [table["zone"][row], tr(table["class"][row])]
        + [DASH if table[name][row] is None else str(table[name][row]) for name in counts]
        + [number(table[name][row], 2 if name == "f0_ln_sd" else 3) for name in figures]
        for row in range(len(zones.layer))
    ]
    yield Table([tr("Zone"), tr("Class"), *counts.values(), *figures.values()], rows, "ll" + "r" * 7)
    own = [name for name in table if name not in ("zone", "class", *FIGURES)] if study.settings.field_notes else []
    for row, zone in enumerate(table["zone"]):
        if said := [
            f"{name}: {value}"
            for name in own
            if isinstance(value := table[name][row], (str, int, float)) and value != ""
        ]:
            yield Paragraph(f"{zone}. {'; '.join(said)}", "Small")
    if remarks := [
        study.says(each)
        for each in study.found.findings
        if each not in study.found.caveats and each.code not in ("note", *_ABOUT_THE_SURFACE)
    ]:
        yield Paragraph(tr("Remarks on the map"), "heading 3")
        yield from (Paragraph(each, "Small") for each in dict.fromkeys(remarks))
    if zones.curves:
        counted = dict(zip(table["zone"], table["n_sites"]))
        largest = sorted(zones.curves, key=counted.__getitem__, reverse=True)[:_MOST_CURVES]
        what = tr("The mean H/V curve of each zone.")
        if len(largest) < len(zones.curves):
            what = tr("The mean H/V curves of the {count:zone} with the most sites.", count=len(largest))
        yield Figure(_zone_curves(study, zones, [name for name in zones.curves if name in largest]), what)
        yield Paragraph(f"{study.next_figure()}. {what}", "caption")


def _zone_curves(study: Study, zones: Zones, names: Sequence[str]) -> Drawing:
    """Zones of one class share its colour, and differ in their dashes."""
    drawing, curves = Drawing(study.paper.width, 66), [zones.curves[name] for name in names]
    low, high = min(curve.frequency[0] for curve in curves), max(curve.frequency[-1] for curve in curves)
    box = Box(LEFT_AXIS, 3, drawing.width - LEFT_AXIS - 2, drawing.height - 3 - BOTTOM_AXIS)
    top = 1.1 * max(np.nanmax(curve.hv) for curve in curves)
    chart, keys, drawn = (
        Chart(drawing, box, Scale(study.tr("Frequency (Hz)"), low, high, True), Scale("H/V", 0, top)),
        [],
        Counter[str](),
    )
    for name, curve in zip(names, curves):
        colour = zones.classes[name].colour
        keys.append(Key(name, Pen(colour, 1.3, dashes=_PATTERNS[drawn[colour] % len(_PATTERNS)])))
        chart.line(curve.frequency, curve.hv, keys[-1].pen)
        drawn[colour] += 1
    chart.finish(keys)
    return drawing
