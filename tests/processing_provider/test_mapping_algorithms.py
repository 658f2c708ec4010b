"""The microzonation algorithms, on layers of a real QGIS project."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from shapely.geometry import box

from support import algorithm, query
from support.zonation import CORNER, CRS, cells_at, lattice, slope, write_dem, write_shapes

pytestmark = pytest.mark.qgis

pytestmark = pytest.mark.usefixtures("project")
XY = lattice()


@pytest.fixture
def layer(project):
    """A scratch layer, whose field for F0 has a name of its own and is NULL at the last point."""
    from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

    made = QgsVectorLayer(f"MultiPointZ?crs={CRS}&field=pic:double&field=depth:double&field=day:date", "mine", "memory")
    for (x, y), f0 in zip((XY + CORNER).tolist(), [*slope(XY)[:-1].tolist(), None]):
        feature = QgsFeature(made.fields())
        feature.setGeometry(QgsGeometry.fromWkt(f"MultiPointZ(({x} {y} 5))"))
        feature.setAttributes([f0, f0 and 100 / f0, None])
        assert made.dataProvider().addFeature(feature)
    return project.addMapLayer(made)


def selected(layer, expression):
    from qgis.core import QgsProcessingFeatureSourceDefinition

    layer.selectByExpression(expression)
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def loaded(project, name, **parameters):
    """Run as the toolbox does, and return the layers that it adds, by name."""
    import processing

    before = set(project.mapLayers())
    processing.runAndLoadResults(f"hvsr:{name}", parameters)
    return {each.name(): each for key, each in project.mapLayers().items() if key not in before}


def legend_counts(layer):
    """How many features each line of the legend draws."""
    rules = layer.renderer().rootRule().children()
    return {rule.label(): len(list(layer.getFeatures(rule.filterExpression()))) for rule in rules}


def test_a_surface_arrives_styled_with_its_uncertainty_and_contours(project, layer):
    outputs = dict.fromkeys(("OUTPUT", "UNCERTAINTY", "CONTOURS"), "TEMPORARY_OUTPUT")
    shown = loaded(project, "interpolatesurface", INPUT=layer, FIELD="pic", CELL_SIZE=10, **outputs)
    assert set(shown) == {"Surface", "Uncertainty", "Contours"}
    assert {shown[name].renderer().type() for name in ("Surface", "Uncertainty")} == {"singlebandpseudocolor"}
    assert shown["Contours"].labelsEnabled()
    assert cells_at(shown["Surface"].source(), [(305, 305)]) == pytest.approx(slope([(305, 305)]), rel=0.005)


def test_a_colleague_without_the_plugin_sees_the_styles(layer, tmp_path):
    from qgis.core import QgsRasterLayer, QgsVectorLayer

    results = algorithm("interpolatesurface", INPUT=layer, FIELD="depth", CELL_SIZE=10, OUTPUT=tmp_path / "h.tif")
    raster = QgsRasterLayer(results["OUTPUT"])
    assert all(label.endswith(" m") for label, _ in raster.renderer().legendSymbologyItems())
    assert results["RMS"] < 0.01
    for name in ("z.gpkg", "z.shp"):
        results = algorithm("makezones", INPUT=layer, FIELD="pic", BREAKS="1.9", CELL_SIZE=10, OUTPUT=tmp_path / name)
        assert legend_counts(QgsVectorLayer(results["OUTPUT"])) == {"F0 < 1.9 Hz": 1, "F0 ≥ 1.9 Hz": 1, "No peak": 1}


def test_only_the_selected_sites_of_a_survey_make_its_zones_and_curves(project, demo_survey, tmp_path):
    from hvsr_microzonation.hvsr_plugin.qgis_bridge.layers import show_sites

    sites = selected(show_sites(Path(shutil.copy(demo_survey, tmp_path)), project), "f0 < 2.4")
    algorithm("makezones", INPUT=sites, BREAKS="9", CELL_SIZE=25, OUTPUT=tmp_path / "z.gpkg", PLOT=tmp_path / "z.pdf")
    assert query(tmp_path / "z.gpkg", "SELECT sum(n_sites) FROM zones") == query(
        demo_survey, "SELECT count(*) FROM sites WHERE f0 < 2.4"
    )
    assert query(tmp_path / "z.gpkg", "SELECT max(hv), frequency FROM zone_curves WHERE zone = 'Z1'")[0][1] < 2.4
    assert (tmp_path / "z.pdf").read_bytes().startswith(b"%PDF")


def test_site_parameters_from_selected_boreholes(project, layer, tmp_path):
    boreholes = selected(layer, "pic < 3")
    fields = {"BOREHOLES": boreholes, "BOREHOLE_FIELD": "pic"}
    law = algorithm("fitthicknesslaw", **fields, PLOT=tmp_path / "law.png")
    assert (law["A"], law["B"], law["COUNT"]) == pytest.approx((100, -1, 35))
    dem = str(write_dem(tmp_path / "dem.tif", lambda xy: xy[:, 0] * 0 + 70))
    (shown,) = loaded(
        project, "siteparameters", INPUT=layer, FIELD="pic", DEM=dem, OUTPUT="TEMPORARY_OUTPUT", **fields
    ).values()
    counts = legend_counts(shown)
    assert (counts.pop("Outside the law's range"), counts["No peak, or left out"], sum(counts.values())) == (13, 1, 49)
    assert next(shown.getFeatures())["bedrock"] == pytest.approx(-30)


def test_buildings_new_sites_and_estimates_arrive_styled(project, layer, tmp_path):
    buildings = str(write_shapes(tmp_path / "b.gpkg", [box(295, 195, 305, 205)] * 2, floors=[5, 1]))
    common = {"INPUT": layer, "FIELD": "pic", "OUTPUT": "TEMPORARY_OUTPUT"}
    counts = legend_counts(loaded(project, "checkresonance", BUILDINGS=buildings, **common)["Resonance"])
    assert (counts["Resonance likely"], counts["Resonance unlikely"]) == (1, 1)
    proposed = loaded(project, "proposesites", COUNT=3, **common)["Proposed sites"]
    assert legend_counts(proposed) == {"Proposed site, by rank": 3}
    estimates = loaded(project, "interpolateatpoints", TARGETS=proposed, **common)["Estimates"]
    assert sum(legend_counts(estimates).values()) == 3
    assert all(each["value"] == pytest.approx(each["value_1"], rel=0.01) for each in estimates.getFeatures())


def test_thickness_chains_into_a_surface_in_a_model(real_survey, tmp_path):
    import processing
    from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm, QgsRasterLayer
    from qgis.core import QgsProcessingModelChildParameterSource as Source

    fixed = Source.fromStaticValue
    first = {"INPUT": fixed(f"{real_survey}|layername=sites"), "VS": fixed(400)}
    second = {"INPUT": Source.fromChildOutput("siteparameters", "OUTPUT"), "FIELD": fixed("thickness")}
    model = QgsProcessingModelAlgorithm("chain", "tests")
    for name, sources in {"siteparameters": first, "interpolatesurface": second}.items():
        child = QgsProcessingModelChildAlgorithm(f"hvsr:{name}")
        child.setChildId(name)
        sources["OUTPUT"] = fixed(str(tmp_path / ("p.gpkg" if sources is first else "h.tif")))
        for parameter, source in sources.items():
            child.addParameterSources(parameter, [source])
        model.addChildAlgorithm(child)
    processing.run(model, {})
    raster = QgsRasterLayer(str(tmp_path / "h.tif"))
    assert raster.dataProvider().bandStatistics(1).mean == pytest.approx(100 / 3.2, rel=0.1)


def test_a_refusal_is_plain_and_the_survey_is_never_replaced(layer, demo_survey, tmp_path):
    from qgis.core import QgsProcessingException

    survey = shutil.copy(demo_survey, tmp_path)
    with pytest.raises(QgsProcessingException, match="is a survey"):
        algorithm("makezones", INPUT=survey, OUTPUT=survey)
    assert query(survey, "SELECT count(*) FROM sites") == [(40,)]
    with pytest.raises(QgsProcessingException, match="'mine' has no points"):
        algorithm("makezones", INPUT=selected(layer, "FALSE"), OUTPUT="TEMPORARY_OUTPUT")


BACKGROUND_RUNS = """
import os, sys
sys.path.insert(0, sys.argv[1])
from headless_qgis import start_qgis
application = start_qgis()[0]
from qgis.core import QgsProcessingAlgRunnerTask, QgsProcessingContext, QgsProcessingFeedback
from qgis.PyQt.QtCore import QEventLoop
outcomes = []
for number in range(12):
    name, ending = [("interpolatesurface", "tif"), ("makezones", "gpkg"), ("siteparameters", "geojson")][number % 3]
    values = {"INPUT": sys.argv[2], "CELL_SIZE": 100, "OUTPUT": f"{sys.argv[3]}/{number}.{ending}"}
    context, feedback, loop = QgsProcessingContext(), QgsProcessingFeedback(), QEventLoop()
    found = application.processingRegistry().algorithmById("hvsr:" + name)
    task = QgsProcessingAlgRunnerTask(found, values, context, feedback)
    task.executed.connect(lambda ok, results: (outcomes.append(ok and os.path.isfile(results["OUTPUT"])), loop.quit()))
    application.taskManager().addTask(task)
    loop.exec()
print(sum(outcomes), flush=True)
os._exit(0)
"""


def test_many_runs_in_the_background_as_the_dialog_makes_them(real_survey, tmp_path):
    """In a process of its own, since pyproj on Qt's threads ends in a crash."""
    arguments = [Path(__file__).parents[2] / "scripts", real_survey, tmp_path]
    run = subprocess.run(
        [sys.executable, "-c", BACKGROUND_RUNS, *arguments], capture_output=True, text=True, timeout=200
    )
    assert (run.returncode, run.stdout.strip()) == (0, "12"), run.stderr


def test_layers_that_are_open_show_a_second_run(project, real_survey, tmp_path):
    from qgis.core import QgsRasterLayer, QgsVectorLayer

    def run(cell, breaks):
        algorithm("interpolatesurface", INPUT=real_survey, OUTPUT=tmp_path / "a.tif", CELL_SIZE=cell)
        algorithm("makezones", INPUT=real_survey, OUTPUT=tmp_path / "z.gpkg", BREAKS=breaks)

    run(100, "3")
    raster = project.addMapLayer(QgsRasterLayer(str(tmp_path / "a.tif"), "surface"))
    zones = project.addMapLayer(QgsVectorLayer(f"{tmp_path / 'z.gpkg'}|layername=zones", "zones"))
    run(50, "3.4")
    assert raster.rasterUnitsPerPixelX() == 50
    assert [each.label() for each in zones.renderer().legendSymbolItems()] == ["F0 < 3.4 Hz", "F0 ≥ 3.4 Hz"]
