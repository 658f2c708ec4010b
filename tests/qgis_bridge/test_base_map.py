"""The project's own layers as a picture."""

import time
from concurrent.futures import ThreadPoolExecutor

import pyproj
import pytest
from shapely.geometry import box

from hvsr_microzonation import Feedback, export_survey
from support.deliverables import mixed_survey
from support.zonation import CORNER, write_shapes


@pytest.fixture
def park(project, tmp_path):
    """A red square in the north-west quarter of 200 m."""
    from qgis.core import QgsFillSymbol, QgsVectorLayer

    layer = QgsVectorLayer(str(write_shapes(tmp_path / "p.gpkg", [box(0, 100, 100, 200)], "EPSG:4326", use=["park"])))
    layer.renderer().setSymbol(QgsFillSymbol.createSimple({"color": "red", "outline_style": "no"}))
    metadata = layer.metadata()
    metadata.setRights(["© The town"])
    layer.setMetadata(metadata)
    return project.addMapLayer(layer)


@pytest.mark.parametrize("crs", ["EPSG:32633", pyproj.CRS(25833).to_wkt()], ids=["code", "wkt"])
@pytest.mark.parametrize("waiting", ["for the engine", "for events"])
def test_a_layer_is_drawn_where_it_lies_whichever_thread_asks(project, park, qgis_app, crs, waiting):
    from hvsr_microzonation.hvsr_plugin.qgis_bridge.base_map import base_map_of
    from hvsr_microzonation.hvsr_plugin.qgis_bridge.engine_thread import on_engine_thread

    base, asked = base_map_of(project), (crs, (*CORNER, *(CORNER + 200)), (80, 40))
    if waiting == "for the engine":
        pixels = on_engine_thread(lambda _: base.render(*asked), Feedback())
    else:
        with ThreadPoolExecutor(1) as thread:
            future = thread.submit(base.render, *asked)
            while not future.done():
                qgis_app.processEvents()
                time.sleep(0.01)
        pixels = future.result()
    assert (pixels.shape, base.attribution) == ((40, 80, 4), "© The town")
    assert (pixels[1:19, 1:39] == (255, 0, 0, 255)).all()
    assert not pixels[21:, :, 3].any() and not pixels[:, 41:, 3].any()


def test_results_and_hidden_layers_are_no_base_map(project, tmp_path, request):
    from hvsr_microzonation.hvsr_plugin.qgis_bridge.base_map import base_map_of

    assert project.read(str(export_survey(mixed_survey(tmp_path), tmp_path / "a.gpkg").with_suffix(".qgs")))
    project.layerTreeRoot().setItemVisibilityCheckedRecursive(True)
    assert base_map_of(project) is None
    park = request.getfixturevalue("park")
    assert (base_map_of(project).attribution, base_map_of(project, park)) == ("© The town", None)
    project.layerTreeRoot().findLayer(park).setItemVisibilityChecked(False)
    assert base_map_of(project) is None
