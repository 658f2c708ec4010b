"""The report's maps: the survey's own zones, the surface, the thickness, and what lies under them."""

import json
import re
import shutil

import numpy as np
import pytest
from shapely.geometry import box, mapping

from hvsr_microzonation import HvsrError, ReportSettings, pick_f0, read_sites, write_report
from hvsr_microzonation.hvsr_plugin.deliverables.document.drawing import Box
from hvsr_microzonation.hvsr_plugin.deliverables.report.base_map import FileBaseMap
from hvsr_microzonation.hvsr_plugin.deliverables.report.map_frame import Frame
from hvsr_microzonation.hvsr_plugin.deliverables.report.surface_map import _sampled
from hvsr_microzonation.hvsr_plugin.gis import raster_pictures
from hvsr_microzonation.hvsr_plugin.gis.crs import moved
from hvsr_microzonation.hvsr_plugin.zonation.grid import Grid
from support import hvsr
from support.deliverables import mixed_survey, pdf_pages
from support.zonation import write_table

UTM = "EPSG:32633"
((EAST, NORTH),) = moved(np.array([[13.015, 42.005]]), "EPSG:4326", UTM).tolist()
BOUNDS = (EAST - 1000, NORTH - 500, EAST + 1000, NORTH + 500)


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def report(survey, *words):
    run = hvsr("report", survey, survey.with_suffix(".pdf"), "--no-site-pages", *words)
    assert run.status == 0, run.err
    return pdf_pages(survey.with_suffix(".pdf")), run.err


def map_page(pages):
    return next(page for page in pages if "Figure 1." in page)


def quarter(file, **properties):
    """The ground north-east of the middle of the bounds."""
    feature = {"type": "Feature", "properties": properties, "geometry": mapping(box(13.015, 42.005, 13.1, 42.1))}
    file.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return file


def raster(file, bands, palette=None):
    rasterio = pytest.importorskip("rasterio")
    bands = np.array(bands)[:, None, None] * np.ones((1, 50, 50), np.array(bands).dtype)
    place = {"crs": "EPSG:4326", "transform": rasterio.transform.from_bounds(13.015, 42.005, 13.1, 42.1, 50, 50)}
    with rasterio.open(file, "w", "GTiff", 50, 50, len(bands), dtype=bands.dtype, **place) as dataset:
        dataset.write(bands)
        if palette:
            dataset.write_colormap(1, palette)
    return file


def test_the_kept_zones_are_shown_and_said_to_be_outdated_beside_the_map(mixed):
    assert hvsr("zones", mixed, "--breaks", "2.2").status == 0
    pages, _ = report(mixed)
    assert all(text in map_page(pages) for text in ("F0 < 2.2 Hz", "F0 ≥ 2.2 Hz", "The zones were drawn on"))
    assert "zones are outdated" not in " ".join(pages)
    pick_f0(mixed, ["<b>"], 4.0)
    pages, _ = report(mixed)
    assert all(re.search(r"zones are outdated.* 1 site \(<b>\)", page) for page in (pages[1], map_page(pages)))


def test_the_analysts_own_zones_keep_their_names(mixed, tmp_path):
    own = quarter(tmp_path / "own.geojson", zone="$x^$ fan", **{"class": "Gravel <b>"}, lithology="coarse")
    assert hvsr("keep-zones", mixed, own).status == 0
    pages, _ = report(mixed)
    assert all(text in map_page(pages) for text in ("$x^$ fan", "Gravel <b>", "taken from own.geojson"))
    text = " ".join(pages)
    assert "lithology: coarse" in text and "The zones are the analyst's own" in text
    assert re.search(r"SHAKY (\S+ ){8}\$x\^\$ fan", text) and not re.search(r"STALE \d+ (\S+ ){7}\$x", text)


def test_the_thickness_and_its_law_are_reported_where_they_exist(mixed, tmp_path):
    assert "Thickness" not in " ".join(report(mixed, "--no-zones")[0])
    f0 = np.array([1.0, 1.5, 2, 3, 4])
    write_table(tmp_path / "holes.csv", f0=f0, thickness=80 / f0 * [1.05, 0.95, 1, 0.95, 1.05])
    assert hvsr("parameters", mixed, "--boreholes", tmp_path / "holes.csv", "-o", tmp_path / "h.gpkg").status == 0
    slope, intercept = np.polyfit(np.log(f0), np.log(80 / f0 * [1.05, 0.95, 1, 0.95, 1.05]), 1)
    site = next(each for each in read_sites(mixed) if each.name == "../a")
    row = rf"\.\./a \d+ \d+ {site.f0:.2f} (\S+ ){{5}}{np.exp(intercept) * site.f0**slope:.0f} \(\d+–\d+\) \*"
    text = " ".join(report(mixed)[0])
    assert "fitted to 5 boreholes with F0 from 1.00 to 4.00 Hz" in text and "follows from the map of F0" in text
    assert re.search(row, text)
    assert re.search(row, " ".join(report(tmp_path / "h.gpkg", "--no-zones")[0]))
    of_the_layer = " ".join(report(tmp_path / "h.gpkg")[0])
    assert re.search(row, of_the_layer) and "follows from the map of F0" in of_the_layer
    assert re.search(row, " ".join(report(mixed, "--language", "it")[0])), "the widest headings leave the row whole"


def test_a_cell_of_the_surface_lies_where_the_frame_puts_its_middle():
    frame = Frame.around(np.array([[0, 0], [400, 300]]), Box(4, 0, 170, 150), UTM, 50)
    pixels = _sampled(frame, Grid(0, 300, 100, 3, 4), np.arange(12.0).reshape(3, 4))
    across, down = ((frame.at([(350, 250)])[0] - frame.box[:2]) / frame.box[2:] * frame.pixels).astype(int)
    assert (pixels[down, across], np.isnan(pixels[0, 0])) == (3, True)


@pytest.mark.parametrize("library", [pytest.param("gdal", marks=pytest.mark.qgis), "rasterio"])
@pytest.mark.parametrize(
    ("bands", "palette", "colour"),
    [
        (np.uint8([200, 30, 90]), None, [200, 30, 90]),
        (np.uint8([200, 30, 90, 255]), None, [200, 30, 90]),
        (np.uint8([1]), {0: (0, 0, 0, 255), 1: (10, 200, 30, 255)}, [10, 200, 30]),
        (np.uint8([77]), None, [77] * 3),
        (np.float32([1234.5]), None, [160] * 3),
    ],
)
def test_a_raster_base_map_is_warped_into_place_in_its_colours(tmp_path, monkeypatch, library, bands, palette, colour):
    if library == "rasterio":
        monkeypatch.setattr(raster_pictures, "gdal_if_any", lambda: None)
    pixels = FileBaseMap(raster(tmp_path / "a.tif", bands, palette)).render(UTM, BOUNDS, (200, 100))
    assert pixels[45, 105].tolist() == [*colour, 255]
    assert pixels[[45, 55], [95, 105], 3].tolist() == [0, 0]


def test_a_vector_base_map_is_drawn_in_place(tmp_path):
    pixels = FileBaseMap(quarter(tmp_path / "a.geojson")).render(UTM, BOUNDS, (200, 100))
    assert pixels[[45, 45, 55], [105, 95, 105], 0].tolist() == [0xEB, 255, 255]


def test_the_base_map_is_kept_with_its_attribution_and_missed_when_it_goes(mixed, tmp_path):
    report(mixed, "--no-zones", "--base-map", quarter(mixed.parent / "town.geojson"), "--attribution", "© Town")
    moved_survey = shutil.move(mixed.parent, tmp_path / "moved") / mixed.name
    assert "Base map: © Town" in map_page(report(moved_survey, "--no-zones")[0])
    (tmp_path / "moved" / "town.geojson").unlink()
    pages, said = report(moved_survey, "--no-zones")
    assert ("© Town" in map_page(pages), "The maps have no base map" in said) == (False, True)
    assert "base map" not in report(moved_survey, "--no-zones", "--base-map=-")[1]


def test_a_files_attribution_is_not_given_to_another_base_map(mixed):
    class Grey:
        attribution = ""

        def render(self, crs, bounds, size):
            return np.full((size[1], size[0], 4), 200, np.uint8)

    report(mixed, "--no-zones", "--base-map", quarter(mixed.parent / "town.geojson"), "--attribution", "© Town")
    settings = ReportSettings(zones=False, site_pages=False)
    assert "© Town" not in map_page(
        pdf_pages(write_report(mixed, mixed.with_suffix(".pdf"), settings=settings, base_map=Grey()))
    )


def test_a_base_map_of_somewhere_else_gets_a_warning_and_one_of_nowhere_is_refused(mixed, tmp_path):
    (tmp_path / "far.geojson").write_text(json.dumps(mapping(box(0, 0, 1, 1))))
    assert "has nothing where the sites are" in report(mixed, "--no-zones", "--base-map", tmp_path / "far.geojson")[1]
    (tmp_path / "junk.tif").write_text("junk")
    with pytest.raises(HvsrError, match=r"junk\.tif"):
        FileBaseMap(tmp_path / "junk.tif").render(UTM, BOUNDS, (20, 10))
