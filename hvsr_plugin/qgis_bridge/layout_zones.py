"""The zones of a print layout, and what must be said beside them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..feedback import Feedback, Noting
from ..findings.finding import Finding, as_finding
from ..survey.storage.kept_maps import zones_table
from ..survey.storage.store import open_survey
from ..survey.storage.styles import default_style
from ..symbology.zones import CAVEATS_PROPERTY, zone_style
from ..text.language import Translator
from .engine_thread import on_engine_thread
from .layers import apply_style, file_and_table, refuse_unsaved_zones, show_zones, surveys_in, wears

_LAST_STYLE = "hvsr/style"


def is_zones(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsVectorLayer) and {"zone", "class", "n_other"} <= set(layer.fields().names())


def with_kept_zones(project: QgsProject, layers: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """The zones that the first layer's survey keeps take the place of any others, or else lie just beneath it."""
    surveys = surveys_in(layers[:1])
    kept = show_zones(surveys[0][1], project) if surveys else None
    if kept is None:
        return list(layers)
    at = next((index for index, layer in enumerate(layers) if layer is kept or is_zones(layer)), 1)
    return [*layers[:at], kept, *(layer for layer in layers[at:] if layer is not kept and not is_zones(layer))]


def about_the_zones(
    project: QgsProject, layers: Sequence[QgsMapLayer], tr: Translator, feedback: Feedback
) -> tuple[list[Finding], list[str]]:
    """The caveats about the zones among some layers, and where they come from."""
    caveats: list[Finding] = []
    origins: list[str] = []
    for layer in layers:
        file, table = file_and_table(layer)
        if file and file.suffix.lower() == ".gpkg" and table != "sites" and table == zones_table(file):
            refuse_unsaved_zones(file, project)
            caveats += _of_kept_zones(file, layer, origins, tr, feedback)
        elif is_zones(layer):
            with suppress(ValueError, TypeError):
                caveats += map(as_finding, json.loads(layer.customProperty(CAVEATS_PROPERTY) or "[]"))
    return list(dict.fromkeys(caveats)), origins


def _of_kept_zones(
    survey: Path, layer: QgsVectorLayer, origins: list[str], tr: Translator, feedback: Feedback
) -> list[Finding]:
    from ..mapping.kept_zones import BROUGHT, EDITED
    from ..mapping.microzonation import microzonation

    found = on_engine_thread(lambda log: microzonation(survey, feedback=log), Noting(feedback))
    if found.zones is None or not found.made_on:  # Its layer is empty.
        return []
    layer.reload()
    with open_survey(survey) as opened:
        ours = (default_style(opened.db, file_and_table(layer)[1]), layer.customProperty(_LAST_STYLE))
    # The classes that the user has added get the colours that the export and the report give them.
    if any(style and wears(layer, style) for style in ours):
        layer.setCustomProperty(_LAST_STYLE, style := zone_style(found.zones.legend, to_edit=True))
        apply_style(layer, style)
    if found.origin == BROUGHT:
        origins.append(tr("Zones from {source}.", source=found.source))
    elif found.origin == EDITED:
        origins.append(tr("Zones interpolated between the sites, then edited by hand."))
    else:
        origins.append(tr("Zones interpolated between the sites."))
    return found.caveats
