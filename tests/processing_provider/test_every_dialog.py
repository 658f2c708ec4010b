"""Every algorithm, from its entry in the menu, with the defaults of its dialog."""

import shutil

import geopandas
import pytest
import shapely

from hvsr_microzonation import export_geopsy, export_hvproc, read_sites
from support import hvsr, noise, write_saf
from support.desktop import run_in_desktop

pytestmark = pytest.mark.qgis

SCRIPT = """
    def has_content(layer):
        return layer.featureCount() > 0 if isinstance(layer, QgsVectorLayer) else layer.width() > 0

    def fields_of(algorithm):
        needed = {{
            each.name(): by_name[each.name()] if each.name() in by_name else by_type[each.type()]
            for each in algorithm.parameterDefinitions()
            if not (each.isDestination() or each.flags() & each.FlagOptional or each.defaultValue() is not None)
            and each.name() not in special.get(algorithm.name(), ())
            and (each.name(), each.type()) not in (("SITES", "source"), ("INPUT", "source"), ("INPUT", "vector"))
        }}
        return {{**needed, **special.get(algorithm.name(), {{}})}}

    hands, (by_name, by_type, special) = Hands(), {inputs!r}
    for algorithm in QgsApplication.processingRegistry().providerById("hvsr").algorithms():
        iface.newProject(False)
        hands.opened.clear()
        hands.messages()
        iface.addVectorLayer("{survey}|layername=sites", "", "ogr")
        before = set(hands.project.mapLayers())
        results = hands.run(algorithm.name(), **fields_of(algorithm))
        QTest.qWait(50)
        layers = [layer for key, layer in hands.project.mapLayers().items() if key not in before]
        seen[algorithm.name()] = {{
            "outputs": {{
                each.name(): [each.type(), results[each.name()]]
                for each in algorithm.outputDefinitions()
                if results.get(each.name())
            }},
            "sources": [layer.source() for layer in hands.project.mapLayers().values()],
            "empty": [each.name() for each in layers if not has_content(each)],
            "pages": hands.close_viewers(),
            "designers": hands.close_designers(),
            "opened": list(hands.opened),
            "messages": " ".join(hands.messages()),
            "logged": list(hands.logged),
        }}
"""


def _inputs(survey, folder, tmp_path):
    """What the dialogs cannot guess: by parameter, by its type, and for single algorithms."""
    sites = [site for site in read_sites(survey) if site.f0]
    points = [shapely.geometry.Point(site.lon, site.lat) for site in sites[:8]]

    def layer(name, shapes, **columns):
        geopandas.GeoDataFrame(columns, geometry=shapes, crs=4326).to_file(tmp_path / f"{name}.geojson")
        return str(tmp_path / f"{name}.geojson")

    one, other = (str(write_saf(tmp_path / f"{name}.saf", noise(2.0, seed=7), STA_CODE=name)) for name in "XY")
    export_geopsy(survey, tmp_path / "hv", sites=[site.name for site in sites[:2]])
    export_hvproc(survey, tmp_path / "hvproc", sites=[sites[0].name])
    winfile, parfile = (str(next((tmp_path / "hvproc").rglob(each))) for each in ("*.win*", "*.par*"))
    curves = [str(tmp_path / f"{name}.csv") for name in "XY"]
    for recording, curve in zip((one, other), curves):
        assert hvsr("spectrum", recording, "--output", curve).status == 0
    depths = {"thickness": [80 / site.f0 for site in sites[:8]], "f0": [site.f0 for site in sites[:8]]}
    (model := tmp_path / "model.csv").write_text("thickness,vs\n25,200\n0,900\n")
    assert hvsr("set-model", survey, sites[0].name, model).status == 0
    by_name = {
        "MODEL": str(model),
        "RECORDS": [str(survey.with_name("synthetic-earthquake.AT2"))],
        "BUILDINGS": layer("buildings", [each.buffer(1e-4) for each in points], height=[12.0] * 8),
        "BOREHOLES": layer("boreholes", points, **depths),
        "LINE": layer("line", [shapely.geometry.LineString(points[:4])], label=["A"]),
        "TARGETS": layer("targets", points, label=list("abcdefgh")),
        "WINFILE": winfile,
        "PARFILE": parfile,
    }
    special = {
        "average": {"INPUT": curves},
        "overlay": {"INPUT": curves},
        "checkresonance": {"HEIGHT_FIELD": "height"},
        "converttosaf": {"INPUT": str(folder)},
        "convolve": {"OTHER": [other]},
        "deconvolve": {"OTHER": [other], "ALIGN": "starts"},
        "building": {"OTHER": [other], "ALIGN": "starts"},
        "spectralratio": {"ALIGN": "starts"},
        "importgeopsy": {"INPUT": str(tmp_path / "hv")},
        "rearrange": {"RECORDING": min((survey.parent).rglob(f"{sites[0].name}*.saf")).name, "TARGET": sites[0].name},
        "keepzones": {"POLYGONS": layer("geology", [each.buffer(1e-3) for each in points[:2]], unit=["Clay", "Till"])},
        "importhvproc": {"WINFILE": winfile},
        "responsespectrum": {"UNITS": "gal"},
        "spectralenergy": {"UNITS": "gal"},
        "modelground": {"SITES": f"{survey}|layername=sites|subset=name = '{sites[1].name}'", "MODELS": 100},
        "setmodel": {"SITE": sites[0].name, "MODEL": str(model)},
        "siteratios": {"REFERENCE": sites[0].name, "ALIGN": "starts"},
    }
    return by_name, {"multilayer": [one], "file": str(folder)}, special


def _appears(kind, value, seen):
    name = str(value).partition("|")[0].rpartition("/")[2]
    if kind in ("outputVector", "outputRaster"):
        return any(each.partition("|")[0] == value.partition("|")[0] for each in seen["sources"])
    if name.endswith((".png", ".svg")):
        return any(name in page for page in seen["pages"])
    if name.endswith(".pdf"):
        return name in seen["opened"] or seen["designers"] == 1
    if kind == "outputHtml":
        return any("<img" in page for page in seen["pages"])
    return kind not in ("outputFile", "outputFolder") or name in seen["messages"] + " ".join(seen["sources"])


def test_what_each_algorithm_makes_appears(demo_survey, folder, tmp_path):
    survey = shutil.copytree(demo_survey.parent, tmp_path / "demo") / demo_survey.name
    seen = run_in_desktop(SCRIPT.format(inputs=_inputs(survey, folder, tmp_path), survey=survey), tmp_path)
    assert len(seen) > 40
    assert {name: each["logged"] + each["empty"] for name, each in seen.items() if each["logged"] + each["empty"]} == {}
    assert [name for name, each in seen.items() if not each["outputs"]] == []
    unseen = [
        f"{name}: {output}"
        for name, each in seen.items()
        for output, (kind, value) in each["outputs"].items()
        if not _appears(kind, value, each)
    ]
    assert unseen == []
