"""A survey with every kind of site, and readers that share no code with the exports."""

import shutil
import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from hvsr_microzonation import Finding, run_survey
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import noise, query, write_saf

HOSTILE = ["=1+1", "<b>", "$x^$", "../a"]
TITLE = "Basin [% 1+1 %] $x^$ <b> $CURRENT_DATE"
# Each site's name, F0, and place in hundredths of a degree from 13° E, 42° N.
SITES = [
    *zip(HOSTILE, (1.5, 2.0, 3.0, 4.5), (0, 1, 2, 3), (0, 0, 0, 0)),
    ("Città & 東", 2.5, 1, 1),
    ("ROCK", None, 3, 1),
    ("SHAKY", 3.5, 2, 1),
    ("STALE", 1.8, 0, 1),
    ("FAILED", 2.2, 0, 2),
    ("NOWHERE", 5.0, None, None),
]


@cache
def _made():
    scratch = TemporaryDirectory()
    folder = Path(scratch.name)
    for index, (_, f0, east, north) in enumerate(SITES):
        place = {} if east is None else {"STA_X": 42 + north / 100, "STA_Y": 13 + east / 100}
        keys = {"STA_CODE": f"S{index}", "START_TIME": "2024 6 1 10 0 0", **place}
        write_saf(folder / "recordings" / f"S{index}.saf", noise(f0, seed=index), **keys)
    run_survey(folder / "mixed.gpkg", folder / "recordings")
    with open_survey(folder / "mixed.gpkg", write=True) as survey:
        ids = {name: survey.site(f"S{index}").id for index, (name, *_) in enumerate(SITES)}
        for name, site in ids.items():
            survey.update_site(site, name=name)
        survey.update_site(ids["SHAKY"], reliable=False)
        survey.mark_stale(ids["STALE"], "The settings changed.")
        survey.set_findings(ids["FAILED"], [Finding("failed", why=f"{folder}/S8.saf cannot be read.")], status="failed")
        survey.add_site("NEW", 13.01, 42.02)
    return scratch


def mixed_survey(folder):
    """A copy, with its recordings, that a test may change."""
    shutil.copytree(_made().name, folder / "survey")
    return folder / "survey" / "mixed.gpkg"


def add_column(survey, name, kind, values):
    """A column of the user's, with values by site."""
    query(survey, f'ALTER TABLE sites ADD COLUMN "{name}" {kind}')
    for site, value in values.items():
        query(survey, f'UPDATE sites SET "{name}" = ? WHERE name = ?', value, site)


def features(path, layer=0):
    """Each feature's fields and `point`, as GDAL's own bindings read them."""
    from osgeo import ogr

    source = ogr.Open(str(path))
    rows = []
    for feature in source.GetLayer(layer):
        shape = feature.GetGeometryRef()
        point = shape.GetPoint_2D() if shape and shape.GetGeometryName() == "POINT" else None
        rows.append({**feature.items(), "point": point})
    return rows


def layer_names(path):
    from osgeo import ogr

    source = ogr.Open(str(path))
    return [source.GetLayer(index).GetName() for index in range(source.GetLayerCount())]


def pdf_pages(path):
    """Each page's text, as poppler reads it."""
    if not shutil.which("pdftotext"):
        pytest.skip("poppler-utils is not installed")
    text = subprocess.run(["pdftotext", "-layout", str(path), "-"], capture_output=True, check=True).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def rules_matched(layer, key="name"):
    """The labels of the legend's lines that draw each feature."""
    from qgis.core import QgsExpressionContextUtils, QgsRenderContext

    context, renderer = QgsRenderContext(), layer.renderer().clone()
    context.expressionContext().appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    renderer.startRender(context, layer.fields())
    matched = {}
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        matched[feature[key]] = [rule.label() for rule in renderer.rootRule().rulesForFeature(feature, context)]
    renderer.stopRender(context)
    return matched


def rendered(layers, crs, size=(900, 600), extent=None):
    from qgis.core import (
        QgsCoordinateReferenceSystem,
        QgsExpressionContext,
        QgsExpressionContextUtils,
        QgsMapRendererSequentialJob,
        QgsMapSettings,
    )
    from qgis.PyQt.QtCore import QSize

    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setOutputSize(QSize(*size))
    settings.setOutputDpi(96)
    extent = extent or settings.fullExtent().buffered(settings.fullExtent().width() / 8 or 100)
    settings.setExtent(extent)
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()
