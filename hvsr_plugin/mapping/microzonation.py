"""All that an export, a layout or a report shows of the map."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import CancelledError, HvsrError, SettingsError
from ..feedback import Feedback, Noting
from ..findings.finding import Finding, as_finding
from ..gis.crs import moved_shapes
from ..gis.layers import Layer, LayerSource, read_layer, survey_of
from ..gis.points import Points, read_points
from ..options import values_of
from ..survey.storage.store import SiteChoice, open_survey
from ..zonation.interpolation import Validation
from ..zonation.settings import ZoneSettings
from .fitted_field import fit_ground, polygons_of
from .kept_thickness import Thickness, kept_thickness
from .kept_zones import BROUGHT, EDITED, MADE, Kept, Record, kept_zones
from .surfaces import Gridded, Surface, on_grid, surface_of
from .zone_classes import stored_curves
from .zone_statistics import Zones, caveats_among, with_figures
from .zones import zones_of

DRAWN = "drawn"
_ORIGINS = {
    MADE: "The zones are those that the survey keeps, made on {made_on}.",
    EDITED: "The zones are those that the survey keeps, made on {made_on} and then edited by hand.",
    BROUGHT: "The zones were brought into the survey from {source}, on {made_on}.",
}


@dataclass(eq=False)
class Microzonation:
    """Where there are no `zones`, or no `surface`, `why_not` says why.

    `origin` is DRAWN for zones that were drawn just now, and else MADE, EDITED or BROUGHT from `source`.
    `covariate` is a file's name. `classed_right` is the share of the sites that the others predict in their class.
    """

    settings: ZoneSettings
    zones: Zones | None = None
    surface: Surface | None = None
    why_not: str = ""
    origin: str = DRAWN
    made_on: str = ""
    source: str = ""
    covariate: str = ""
    has_area: bool = False
    classed_right: float | None = None
    findings: list[Finding] = field(default_factory=list)
    thickness: Thickness | None = None

    @property
    def outdated(self) -> bool:
        return any(each.code == "zones-outdated" for each in self.findings)

    @property
    def caveats(self) -> list[Finding]:
        """The findings that must stand beside the map, from the gravest."""
        return caveats_among(self.findings)

    @property
    def validation(self) -> Validation | None:
        return self.surface.ground.validations[self.settings.method] if self.surface else None

    @property
    def summary(self) -> list[str]:
        """Where the zones come from, how the surface was made, and how well it cross-validates."""
        origin = [_ORIGINS[self.origin].format(**vars(self))] if self.origin in _ORIGINS else []
        covariate = [f"The surface follows the covariate {self.covariate}."] if self.covariate else []
        return origin + covariate + (self.surface.ground.summary() if self.surface else [])


@dataclass(frozen=True, eq=False)
class Basis:
    """The sites as they are now, and their surface as a record asks for it; or `why_not`."""

    record: Record
    points: Points
    gridded: Gridded | None
    why_not: str

    def zones(self, drawn: Layer, feedback: Feedback) -> Zones:
        points = self.points
        drawn = replace(drawn, geometries=moved_shapes(list(drawn.geometries), drawn.crs, points.crs), crs=points.crs)
        return with_figures(drawn, points, self.gridded, self.record.classing(points), stored_curves(points), feedback)


def microzonation(
    source: LayerSource,
    *,
    sites: SiteChoice = None,
    settings: ZoneSettings | None = None,
    area: LayerSource | None = None,
    wanted: bool = True,
    feedback: Feedback | None = None,
) -> Microzonation:
    """The zones that a survey keeps, as they are, with the surface of its sites as they are. Nothing is written.

    Where it keeps none, or `settings` or `area` ask for others, zones are drawn. Unless `wanted`, there is no map.
    """
    feedback, layer = feedback or Feedback(), read_layer(source, sites=sites)
    found = Microzonation(ZoneSettings(**values_of(settings or ZoneSettings(), ZoneSettings)))
    log, kept = Noting(feedback, quiet=False), None
    if survey := survey_of(layer):
        with open_survey(survey) as opened:
            kept = kept_zones(opened) if wanted else None
        found.thickness = kept_thickness(layer, feedback)
    outline = read_layer(area, layer.crs) if wanted and area is not None else None
    if not wanted:
        found.why_not = "They were not asked for."
    elif survey and kept and not _asks_for_others(kept.record, found.settings, outline):
        _show_kept(found, survey, kept, layer.crs, log)
    else:
        if survey and kept:
            feedback.warning(Finding("kept-zones-unused", survey.name))
        _draw(found, layer, outline, log)
    if wanted and found.why_not:
        feedback.warning(f"There is no surface{' or contour' if found.zones else ', contour or zone'}. {found.why_not}")
    found.findings = [as_finding(each) for each in log.warnings]
    found.zones = found.zones and found.zones.with_caveats(found.findings)
    return found


def basis_of(survey: Path, record: Record, crs: str | None, feedback: Feedback) -> Basis:
    """In `crs`, if that is metric."""
    points, settings = record.points(survey, crs, feedback), ZoneSettings(**record.settings)
    covariate = record.covariate
    if covariate and not Path(covariate).is_file():
        feedback.warning(Finding("covariate-lost", Path(covariate).name, folder=str(Path(covariate).parent)))
        covariate = None
    try:
        ground = fit_ground(points, settings, feedback, covariate)
        return Basis(record, points, on_grid(ground, settings.cell_size, record.study_area(), feedback), "")
    except CancelledError:
        raise
    except HvsrError as error:
        return Basis(record, points, None, str(error))


def _asks_for_others(record: Record, settings: ZoneSettings, area: Layer | None) -> bool:
    """A dialog cannot tell a default that was meant from one that was left, so a default asks for nothing."""
    usual, kept = ZoneSettings().to_dict(), ZoneSettings(**record.settings).to_dict()
    if any(value not in (usual[name], kept[name]) for name, value in settings.to_dict().items()):
        return True
    if area is None:
        return False
    earlier = record.study_area()
    outline = earlier.geometries[0] if earlier else None
    if earlier is None or outline is None:
        return True
    return bool(outline.symmetric_difference(polygons_of(area, earlier.crs)).area > 1e-6 * outline.area)


def _show_kept(found: Microzonation, survey: Path, kept: Kept, crs: str, feedback: Feedback) -> None:
    record = kept.record
    found.settings = ZoneSettings(**record.settings)
    with _explained(found):
        basis = basis_of(survey, record, crs, feedback)
        found.zones, found.why_not = basis.zones(kept.layer, feedback), basis.why_not
        found.origin, found.made_on, found.source = kept.origin, record.made_on, record.source
        if changed := record.changed_sites(basis.points):
            feedback.warning(Finding("zones-outdated", sites=changed, date=record.made_on))
        for doubt in record.classing(basis.points).doubts:
            if doubt.code != "one-zone" or found.origin == MADE:
                feedback.warning(doubt)
        if record.copy and record.edited_copy():
            feedback.warning(Finding("zones-copy-edited", Path(record.copy).name, survey=survey.name))
        if basis.gridded:
            ground, found.has_area = basis.gridded.ground, bool(record.area)
            found.covariate = ground.covariate.name if ground.covariate else ""
            if record.limits and found.origin != BROUGHT:
                found.classed_right = ground.share_classed_right(record.limits)
            found.surface = surface_of(basis.gridded)


def _draw(found: Microzonation, layer: Layer, area: Layer | None, feedback: Feedback) -> None:
    settings, found.has_area = found.settings, area is not None
    with _explained(found):
        points = read_points(layer, settings=settings, scale=settings.scale, feedback=feedback)
        gridded = on_grid(fit_ground(points, settings, feedback), settings.cell_size, area, feedback)
        surface = surface_of(gridded)
        (found.zones, classing), found.surface = zones_of(gridded, settings, feedback), surface
        found.classed_right = gridded.ground.share_classed_right(classing.limits) if classing.limits else None


@contextmanager
def _explained(found: Microzonation) -> Iterator[None]:
    """Sites that allow no map are no mistake of the user's."""
    try:
        yield
    except (CancelledError, SettingsError):
        raise
    except HvsrError as error:
        found.why_not = str(error)
