"""The ground under a survey whose truth is known: what is written on the sites, and when it stops holding."""

import csv
from zipfile import ZipFile

import numpy as np
import pytest

from hvsr_microzonation import (
    Feedback,
    HvsrError,
    ZoneSettings,
    compute_hv,
    export_survey,
    make_surface,
    make_zones,
    mark_checked,
    merge_sites,
    pick_f0,
    read_sites,
)
from hvsr_microzonation.hvsr_plugin.errors import CancelledError
from hvsr_microzonation.hvsr_plugin.mapping.ground_models import model_ground
from hvsr_microzonation.hvsr_plugin.survey.copying import copy_survey
from hvsr_microzonation.hvsr_plugin.survey.storage.ground_results import read_ground
from support import Log, algorithm, hvsr, query
from support.deliverables import pdf_pages
from support.ground import DEPTHS, true_model, write_record


def fields(survey, name):
    return {site.name: site.fields[name] for site in read_sites(survey)}


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def own_model(folder):
    (folder / "m.csv").write_text("thickness,vs\n10,150\n0,900\n")
    return folder / "m.csv"


def test_boreholes_teach_the_other_sites_their_depth_vs30_and_class(first_run):
    survey, log = first_run
    sites = {site.name: site.fields for site in read_sites(survey)}
    assert [each["g_source"] for each in sites.values()] == [*["constrained", "law"] * 2, "constrained", "assumed"]
    for name in "ABCDE":
        for field, truth in (("g_depth", DEPTHS[name]), ("g_vs30", true_model(DEPTHS[name]).vs30)):
            assert sites[name][f"{field}_lo"] < truth < sites[name][f"{field}_hi"] < 2 * truth, (name, field)
    assert [sites[name]["g_class"] for name in ("A", "D", "ROCK")] == ["E", "C", None]
    assert [sites[name]["g_review"] for name in "ABCDE"] == [0] * 5
    assert (sites["ROCK"]["g_depth"], sites["D"]["g_code"]) == (None, "Eurocode 8")
    assert "from 3 sites. Left out in turn" in log
    assert "assumed, and no ground class is given, at 1 site (ROCK)" in log


def test_another_code_inverts_nothing_again_and_a_copy_keeps_all(modelled, tmp_path):
    copy_survey(modelled, tmp_path / "copy.gpkg")
    run = hvsr("ground", tmp_path / "copy.gpkg", "--code", "sni1726", "--json")
    assert "0 sites inverted, 6 up to date" in run.err
    assert (run.json[3]["g_class"], run.json[3]["g_code"]) == ("SD", "SNI 1726")


def test_with_no_constraint_velocities_are_assumed_and_the_old_values_go(modelled):
    model_ground(modelled, sites=["B"], forget_constraints=True, feedback=(log := Log()))
    assert "now stale: 4 sites (A, C, D, E)" in log
    assert (fields(modelled, "g_source")["B"], fields(modelled, "g_class")["B"]) == ("assumed", None)
    assert (fields(modelled, "g_status")["A"], fields(modelled, "g_vs30")["A"]) == ("stale", None)


def test_a_model_goes_stale_with_its_curve_and_comes_back_with_it(modelled):
    before = fields(modelled, "g_vs30")
    compute_hv(modelled, sites=["B"], settings={"bandwidth": 20})
    pick_f0(modelled, "D", 3.0)
    assert fields(modelled, "g_vs30") == {**before, "B": None, "D": None}
    assert (fields(modelled, "g_status")["B"], read_ground(modelled)["B"].stale) == ("stale", True)
    pick_f0(modelled, "D", None)
    assert fields(modelled, "g_vs30") == {**before, "B": None}


def test_a_curves_doubt_is_its_models_until_it_is_settled(modelled):
    compute_hv(modelled, sites=["B"], settings={"min_windows": 500})
    model_ground(modelled)
    assert (fields(modelled, "g_review")["B"], "Settle those first" in fields(modelled, "g_msg")["B"]) == (1, True)
    mark_checked(modelled, "B")
    assert model_ground(modelled).done == []
    assert fields(modelled, "g_review")["B"] == 0


def test_cancelling_stops_within_a_site_and_leaves_no_old_value(modelled):
    class Impatient(Feedback):
        asked = 0

        def cancelled(self):
            self.asked += 1
            return self.asked > 3

    with pytest.raises(CancelledError):
        model_ground(modelled, settings={"seed": 1}, feedback=Impatient())
    assert list(fields(modelled, "g_status").values()) == ["stale"] * 5 + ["ok"], "ROCK rests on no other site"


def test_a_group_has_a_law_of_its_own_or_the_surveys(modelled):
    query(modelled, "ALTER TABLE sites ADD COLUMN geology TEXT")
    query(modelled, "UPDATE sites SET geology = CASE WHEN name = 'D' THEN 'sand' ELSE 'clay' END")
    log = Log()
    model_ground(modelled, settings={"law_by": "geology"}, feedback=log)
    assert "clay: Vs = " in log
    assert "take the whole survey's law: sand" in log
    make_zones(modelled, settings=ZoneSettings(breaks="50"))
    model_ground(modelled, settings={"law_by": "zones"}, feedback=log)
    assert "Z1: Vs = " in log
    with pytest.raises(HvsrError, match="no field called rock"):
        model_ground(modelled, settings={"law_by": "rock"})


def test_a_hand_made_model_is_marked_outlasts_a_run_and_has_a_class_only_if_measured(modelled, tmp_path):
    def of_b():
        return [fields(modelled, name)["B"] for name in ("g_source", "g_vs30", "g_vs30_lo", "g_class")]

    before = of_b()
    assert hvsr("set-model", modelled, "B", own_model(tmp_path)).status == 0
    model_ground(modelled)
    assert of_b() == ["hand-made", 337.5, None, None]
    hvsr("set-model", modelled, "B", own_model(tmp_path), "--measured")
    assert of_b() == ["measured", 337.5, None, "E"]
    hvsr("set-model", modelled, "B", "--clear")
    assert of_b() == before


def test_the_factors_profiles_and_spectra_reach_the_sites_and_their_files(modelled, tmp_path):
    model, record = own_model(tmp_path), write_record(tmp_path / "a.AT2")
    hvsr("set-model", modelled, "B", model)
    a, b = hvsr("amplify-sites", modelled, record, "--site", "A", "--site", "B", "--jobs", 1, "--json").json
    assert 1 < a["g_fa0105lo"] < a["g_fa0105"] < a["g_fa0105hi"]
    assert b["g_fa0408"] == pytest.approx(hvsr("amplify", model, record, "--json").json["fa0408"], rel=1e-3)
    assert hvsr("profiles", modelled, tmp_path / "p.csv", "--spectra", tmp_path / "s.csv").status == 0
    profiles = rows(tmp_path / "p.csv")
    assert [(row["top"], row["vs"]) for row in profiles if row["site"] == "B"] == [("0.0", "150.0"), ("10.0", "900.0")]
    at_ten = next(row for row in profiles if (row["site"], row["top"]) == ("E", "10.0"))
    assert float(at_ten["vs_low"]) < 150 * 11.5**0.2 < float(at_ten["vs_high"]) < float(at_ten["prior_high"])
    assert {row["site"] for row in rows(tmp_path / "s.csv")} == {"A", "B"}
    assert rows(export_survey(modelled, tmp_path / "e.csv"))[0]["g_fa0105"] == str(a["g_fa0105"])
    for ending in ("shp", "kml", "geojson"):
        assert hvsr("export", modelled, tmp_path / f"e.{ending}").status == 0
        assert b"g_fa0105lo" in (tmp_path / f"e.{ending.replace('shp', 'dbf')}").read_bytes()
    hvsr("set-model", modelled, "B", "--clear")
    assert fields(modelled, "g_fa0408")["B"] is None


def test_the_algorithms_do_the_same(modelled, tmp_path, project):
    model, records = own_model(tmp_path), [str(write_record(tmp_path / "a.AT2"))]
    algorithm("modelground", SITES=modelled, CONSTRAINTS=modelled.with_name("holes.csv"), CODE="nehrp")
    algorithm("setmodel", SITES=modelled, SITE="B", MODEL=model, MEASURED=True)
    algorithm("amplifysites", SITES=modelled, RECORDS=records, LINEAR=True, REALISATIONS=2)
    alone = algorithm("amplifymodel", MODEL=model, RECORDS=records, LINEAR=True, OUTPUT=tmp_path / "a.csv")
    assert fields(modelled, "g_class")["B"] == "D"
    assert fields(modelled, "g_fa0105")["B"] == pytest.approx(alone["FA0105"], rel=1e-3)
    assert algorithm("modelcurves", MODEL=model, OUTPUT=tmp_path / "c.csv")["VS30"] == pytest.approx(337.5)
    algorithm("exportprofiles", SITES=modelled, OUTPUT=tmp_path / "p.csv")
    assert {row["site"] for row in rows(tmp_path / "p.csv")} == set(DEPTHS)


@pytest.mark.parametrize(("language", "words"), [("en", "from the law"), ("it", "dalla legge"), ("es", "según la ley")])
def test_the_report_has_the_models_their_law_and_their_limits(modelled, tmp_path, language, words):
    hvsr("amplify-sites", modelled, write_record(tmp_path / "a.AT2"), "--site", "A", "--linear", "--jobs", 1)
    pick_f0(modelled, "D", 3.0)
    run = hvsr("report", modelled, tmp_path / "r.docx", "--language", language, "--no-site-pages", "--no-zones")
    assert run.status == 0, run.err
    with ZipFile(tmp_path / "r.docx") as document:
        text = document.read("word/document.xml").decode()
    assert text.count(f">{words}<") == 1, "B follows the law, and D is stale"
    assert "FA 0.1–0.5 s" in text
    assert "(1 + z)^0." in text
    assert ("not been checked against a measured profile" in text) == (language == "en")


def test_the_report_maps_the_classes_and_gives_each_model_a_place_on_its_sheet(modelled, tmp_path):
    hvsr("set-model", modelled, "B", own_model(tmp_path), "--measured")
    assert hvsr("report", modelled, tmp_path / "r.pdf", "--no-zones").status == 0
    pages, sites = pdf_pages(tmp_path / "r.pdf"), {site.name: site.fields for site in read_sites(modelled)}
    assert "the likeliest class of Eurocode 8 is" in pages[1]
    (the_map,) = (page for page in pages if "The numbers are Vs30" in page)
    assert all(text in the_map for text in ("Eurocode 8 E", "No class", "338"))
    (of_d,) = (page for page in pages if page.startswith("D, continued"))
    assert all(
        text in of_d
        for text in ("Shear-wave velocity", "Assumed beforehand", f"C ({100 * sites['D']['g_class_p']:.0f} %)")
    )
    text = " ".join(pages)
    assert "g_vs30" not in text and "Field notes" not in text
    assert "B The model was entered by hand" in text


def test_a_site_takes_no_model_from_one_that_is_merged_into_it(modelled):
    compute_hv(modelled, sites=["B"], settings={"bandwidth": 20})
    merge_sites(modelled, "A", "B")
    assert (fields(modelled, "g_vs30")["B"], fields(modelled, "g_class")["B"]) == (None, None)


def test_the_fields_interpolate_and_zone_and_the_survey_keeps_its_zones_of_f0(modelled, tmp_path):
    f0_zones = make_zones(modelled).layer.columns["class"]
    raster, vs30 = make_surface(modelled, field="vs30").raster, [fields(modelled, "g_vs30")[each] for each in "ABCDE"]
    assert raster.title == "Vs30 (m/s)"
    assert min(vs30) * 0.9 < np.nanmedian(raster.values) < max(vs30)
    by_depth = make_zones(modelled, field="g_depth", settings=ZoneSettings(breaks="35")).layer.columns
    assert by_depth["class"] == ["Depth to bedrock < 35 m", "Depth to bedrock ≥ 35 m", "No peak"]
    assert by_depth["g_depth"][0] < 35 < by_depth["g_depth"][1]
    run = hvsr("zones", modelled, "--field", "g_class", "-o", tmp_path / "z.gpkg")
    assert ("Eurocode 8 C" in run.out, "Eurocode 8 E" in run.out) == (True, True), run.err
    assert [row[0] for row in query(modelled, "SELECT class FROM zones")] == f0_zones


def test_a_map_of_assumed_velocities_says_so_and_has_no_classes(modelled, tmp_path):
    hvsr("set-model", modelled, "B", own_model(tmp_path))
    query(modelled, "UPDATE sites SET g_review = (name = 'D')")
    log = Log()
    assert make_surface(modelled, field="g_vs30", feedback=log).raster.title == "Vs30, assumed (m/s)"
    assert "is given, at 1 site (B)" in log
    assert "in doubt, at 1 site (D)" in log
    with pytest.raises(HvsrError, match="no ground class"):
        make_zones(modelled, field="g_class")


def test_the_section_shows_the_models(modelled, tmp_path):
    assert hvsr("section", modelled, tmp_path / "s.svg", "--through", *DEPTHS).status == 0
    assert "its depth to bedrock with 90 % bounds" in (tmp_path / "s.svg").read_text(encoding="utf-8")


def test_the_sites_are_symbolised_by_class_or_value(modelled, project):
    from qgis.core import QgsVectorLayer

    from support.deliverables import rules_matched

    project.addMapLayer(layer := QgsVectorLayer(f"{modelled}|layername=sites", "sites"))
    algorithm("symbolisef0", SITES=layer, STYLE="class")
    assert [rules_matched(layer)[name][0] for name in ("D", "ROCK")] == ["Eurocode 8 C", "No class"]
    algorithm("symbolisef0", SITES=layer, STYLE="depth", BREAKS="35")
    assert rules_matched(layer)["A"] == ["Depth to bedrock < 35 m"]
