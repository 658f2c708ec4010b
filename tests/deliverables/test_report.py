"""The report's chapters and sheets, read back from its PDF by poppler."""

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

from hvsr_microzonation import (
    Feedback,
    Finding,
    HvsrError,
    ReportSettings,
    compute_hv,
    mark_checked,
    pick_f0,
    place_site,
    read_result,
    read_sites,
    run_survey,
)
from hvsr_microzonation.hvsr_plugin.deliverables.report.evidence import as_stored, with_recordings
from hvsr_microzonation.hvsr_plugin.deliverables.report.job import write_report
from hvsr_microzonation.hvsr_plugin.deliverables.report.study import without_folders
from hvsr_microzonation.hvsr_plugin.figures.curves import clear_corner, hv_scale
from hvsr_microzonation.hvsr_plugin.survey.model import Window
from hvsr_microzonation.hvsr_plugin.survey.storage.site_settings import change_settings
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from hvsr_microzonation.hvsr_plugin.text.language import FOLDER, Translator, entries
from support import algorithm, hvsr, noise, query, write_saf
from support.deliverables import HOSTILE, TITLE, add_column, mixed_survey, pdf_pages


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    survey = mixed_survey(tmp_path_factory.mktemp("report"))
    run = hvsr("report", survey, survey.with_suffix(".pdf"), "--title", TITLE, "--subtitle", "For <i>you</i>")
    assert run.status == 0, run.err
    return survey, pdf_pages(survey.with_suffix(".pdf"))


def page_of(pages, name):
    (page,) = [page for page in pages if page.startswith(f"Site {name} ")]
    return page


def page_with(pages, text):
    (page,) = [page for page in pages if text in page]
    return page


def report_on(survey, *names):
    run = hvsr("report", survey, survey.with_suffix(".pdf"), *(f"--site={name}" for name in names))
    assert run.status == 0, run.err
    return pdf_pages(survey.with_suffix(".pdf")), run.err


def test_the_first_pages_have_the_map_the_counts_and_the_method(whole):
    _, pages = whole
    assert pages[0].startswith(f"{TITLE} For <i>you</i>")
    for text in ("covers 11 sites", "found at 7 sites", "reliable at 6 sites", "no peak at 1 site", "failed at 1 site"):
        assert text in pages[1]
    assert "At 1 site the result is outdated" in pages[1]
    assert "the maps leave out 1 site" in pages[1]
    for text in ("zone 33N", "With only 5 sites, the map and its bounds are rough.", "To review", *HOSTILE):
        assert text in page_with(pages, "Figure 1.")
    front = " ".join(pages[1:-11])
    for text in ("Z1", "Window length 30 s", "Overlap 0", "Konno-Ohmachi b 40", "by kriging from 5 sites"):
        assert text in front
    assert "Aim for" not in front


def test_the_table_gives_each_sites_f0_and_its_page(whole):
    survey, pages = whole
    front = " ".join(pages[1:-11])
    for site in read_sites(survey):
        name = site.name.replace("東", "[6771]")
        f0 = f"{site.f0:.2f}" if site.f0 and site.status != "failed" else "–"
        status = {"new": "not computed", "stale": "outdated"}.get(site.status, site.status)
        status = "to review" if site.review and status in ("ok", "no peak") else status
        number = re.search(rf"{re.escape(name)} \S+ \S+ {f0} (?:\S+ ){{6}}{status} (\d+)", front)[1]
        assert pages[int(number) - 1] == page_of(pages, name)
        assert f"{TITLE} Page {number} of {len(pages)}" in page_of(pages, name)


def test_a_sites_page_has_every_panel_and_the_stored_verdicts(whole):
    survey, pages = whole
    result, page = read_result(survey, "$x^$"), page_of(pages, "$x^$")
    for text in ("S2.saf, 2024-06-01 10:00 UTC", "Time (s)", "N/Z", "Amplitude", "Azimuth (° from north)"):
        assert text in page
    assert f"{result.f0:.2f} Hz {result.a0:.2f} {1 / result.f0:.3f} s" in page
    for each in result.criteria:
        value, limit, word = re.search(rf"{each.code} {re.escape(each.description)} (\S+) (\S+) (\w+)", page).groups()
        assert (float(value), float(limit)) == pytest.approx((each.value, each.limit), rel=0.006)
        assert word == ("pass" if each.passed else "fail")


def test_each_odd_site_says_what_is_odd(whole):
    survey, pages = whole
    said = {"ROCK": "no peak to test", "STALE": "Outdated:", "FAILED": "Failed:", "NOWHERE": "No position"}
    for name, text in {**said, "NEW": "There is no recording"}.items():
        assert text in page_of(pages, name)
    assert "S8.saf cannot be read" in page_of(pages, "FAILED")
    assert not any("/tmp" in page or str(survey.parent) in page for page in pages)


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        (r"C:\Users\Ann Lee\work\A.saf is cut short.", "A.saf is cut short."),
        ("A.saf is no longer in /home/ann/work. Put it back.", "A.saf is no longer in work. Put it back."),
        ("H/V is low from F0/4 to 2 / 3.", "H/V is low from F0/4 to 2 / 3."),
    ],
)
def test_a_message_loses_its_folders(message, shown):
    assert without_folders(message) == shown


def test_a_stale_site_shows_the_result_windows_and_settings_that_were_stored(mixed):
    stored = read_result(mixed, "<b>")
    with open_survey(mixed, write=True) as survey:
        site = survey.site("<b>")
        change_settings(survey, {"window_length": 77, "bandwidth": 5})
        survey.set_windows(survey.recordings(site.id)[0], [Window(0, 77)])
        evidence = with_recordings(as_stored(survey, site))
    assert [list(each[:2]) for each in evidence.traces[0].windows] == stored.windows[:, 1:].tolist()
    assert (evidence.gaps, len(evidence.spectra.z)) == ([], stored.n_windows)
    pages, _ = report_on(mixed, "<b>")
    assert "Window length 30 s" in page_with(pages, "Setting Value")
    assert re.search("Window length: 30 s;.* Konno-Ohmachi b: 40;", page_of(pages, "<b>"))


def test_outlying_windows_show_as_rejected_and_a_sites_own_settings_are_listed(mixed):
    compute_hv(mixed, sites=["<b>"], settings={"reject_outliers": True, "outlier_sigmas": 1})
    with open_survey(mixed) as survey:
        evidence = with_recordings(as_stored(survey, survey.site("<b>")))
    states = [each.state for each in evidence.traces[0].windows]
    assert (states.count("used"), "rejected" in states, evidence.gaps) == (evidence.result.n_windows, True, [])
    pages, _ = report_on(mixed, "=1+1", "<b>", "../a")
    assert "<b> Reject outlying windows: yes; Outlier limit: 1" in page_with(pages, "settings were different")


def test_pre_processing_is_named_and_stays_as_it_was_for_the_result(mixed):
    assert hvsr("steps", mixed, "--site", "<b>", "--set", "trim 100").status == 0
    compute_hv(mixed, sites=["<b>"])
    assert hvsr("steps", mixed, "--site", "<b>", "--set", "trim 200").status == 0
    pages, said = report_on(mixed, "<b>")
    assert "<b> The recordings were pre-processed: trim 100." in " ".join(pages)
    assert "not complete" not in said


@pytest.mark.parametrize("fate", ["moved", "changed", "removed"])
def test_without_its_recording_a_page_keeps_its_curves(mixed, fate):
    if fate == "moved":
        shutil.rmtree(mixed.parent / "recordings")
    elif fate == "changed":
        shutil.copy(mixed.parent / "recordings" / "S0.saf", mixed.parent / "recordings" / "S1.saf")
    else:
        query(mixed, "DELETE FROM recordings")
    pages, said = report_on(mixed, "<b>")
    f0 = read_result(mixed, "<b>").f0
    assert "The page of <b> is not complete" in said
    assert all(text in pages[-1] for text in ("it needs the recordings", f"F0 = {f0:.3g} Hz", "C6", "Amplitude"))


def test_an_imported_curve_is_not_credited_with_our_settings(data, tmp_path):
    survey = tmp_path / "s.gpkg"
    assert hvsr("import-geopsy", survey, next((data / "geopsy").rglob("*c050.hv"))).status == 0
    pages, _ = report_on(survey)
    assert "computed by another program" in pages[2]
    assert "was imported" in pages[-1]
    assert not any("onno" in page for page in pages)


def test_hundreds_of_points_in_a_table_get_a_map_and_every_row(data, tmp_path):
    points = data / "points" / "brussels-survey.csv"
    run = hvsr("report", points, tmp_path / "a.pdf", "--crs", "EPSG:31370", "--no-zones")
    assert run.status == 0, run.err
    pages = pdf_pages(tmp_path / "a.pdf")
    text = " ".join(pages)
    for line in points.read_text().splitlines()[1:]:
        name, x, y = line.split(",")[:3]
        assert f"{name} {float(x):.0f} {float(y):.0f}" in text
    assert "covers 303 sites" in pages[1]
    assert "SESAME" not in text


def test_the_toolbox_reports_on_selected_sites_and_on_any_field_of_any_layer(mixed, tmp_path, project):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

    layer = project.addMapLayer(QgsVectorLayer(f"{mixed}|layername=sites", "sites", "ogr"))
    layer.selectByExpression("name = '../a'")
    algorithm("writereport", INPUT=QgsProcessingFeatureSourceDefinition(layer.id(), True), OUTPUT=tmp_path / "a.pdf")
    assert [page.split()[1] for page in pdf_pages(tmp_path / "a.pdf") if page.startswith("Site ")] == ["../a"]

    (tmp_path / "p.csv").write_text("name,x,y,picco\nA,335000,4652000,1.25\nB,335500,4652000,\n")
    points = QgsVectorLayer(f"{(tmp_path / 'p.csv').as_uri()}?xField=x&yField=y&crs=EPSG:32633", "p", "delimitedtext")
    algorithm("writereport", INPUT=points, FIELD="picco", OUTPUT=tmp_path / "b.pdf")
    pages = pdf_pages(tmp_path / "b.pdf")
    assert "at 1 site, at 1.25 Hz" in pages[1]
    assert "B 335500 4652000 – no peak" in " ".join(pages)


def test_the_contents_give_each_chapters_page(whole):
    _, pages = whole
    listed = re.findall(r"(.+?) (\d+) ", pages[1].removeprefix("Contents ").partition("Summary This")[0])
    assert [title for title, _ in listed[:3]] == ["Summary", "Measurements and method", "How to read the results"]
    assert len(listed) == 10
    for title, number in listed:
        assert pages[int(number) - 1].count(title) > (number == "2")


def test_the_sites_to_review_are_listed_with_their_reasons(whole):
    survey, pages = whole
    chapter = (
        " ".join(pages[2:])
        .partition("Results that need review")[2]
        .replace(TITLE, "")
        .partition("Record of manual work")[0]
    )
    wanted = [site.name for site in read_sites(survey) if site.review]
    assert {"STALE", "FAILED"} <= set(wanted)
    assert [site.name for site in read_sites(survey) if f" {site.name} " in chapter] == wanted
    assert "FAILED – S8.saf cannot be read." in chapter
    assert "STALE 1.8" in chapter and "The settings changed." in chapter


def test_what_was_done_by_hand_is_recorded(mixed):
    assert "records no manual change" in " ".join(report_on(mixed, "<b>")[0])
    with open_survey(mixed, write=True) as survey:
        (recording,) = survey.recordings(survey.site("../a").id)
        first, second, *others = survey.windows(recording.id)
        survey.set_windows(recording, [first._replace(state="rejected"), second._replace(origin="manual"), *others])
    compute_hv(mixed, sites=["../a"], settings={"bandwidth": 30})
    automatic = read_result(mixed, "<b>").f0
    pick_f0(mixed, ["<b>"], 2.4)
    compute_hv(mixed, sites=["=1+1"], settings={"min_windows": 500})
    mark_checked(mixed, "=1+1")
    place_site(mixed, "$x^$", 13.02, 42.001)
    place_site(mixed, "NOWHERE", 13.02, 42.03)
    query(mixed, "UPDATE sites SET f0 = 3.3 WHERE name = 'SHAKY'")
    assert hvsr("report", mixed, mixed.with_suffix(".pdf"), "--no-site-pages", "--no-zones").status == 0
    record = " ".join(pdf_pages(mixed.with_suffix(".pdf")))
    picked = read_result(mixed, "<b>").f0
    for text in (
        "intervened at 6 sites",
        f"<b> F0 was picked by hand, at {picked:.2f} Hz. The curve's main peak is at {automatic:.2f} Hz.",
        "../a Set by hand or from a list: 1 window. Rejected or deleted by hand: 1 window.",
        "Konno-Ohmachi b: 30.",
        "=1+1 The result was reviewed, and accepted.",
        "$x^$ The site was moved by 111 m",
        "NOWHERE The site was placed by hand.",
        "SHAKY The field F0 was edited to 3.30 Hz",
    ):
        assert text in record


def test_the_method_gives_each_window_length_that_was_used(mixed):
    compute_hv(mixed, sites=["<b>"], settings={"window_length": 20, "reject": False})
    pages, _ = report_on(mixed, "<b>", "=1+1", "../a")
    assert "differs between the sites: 30 s at 2 sites, 20 s at 1 site." in pages[2]
    assert "At 1 site: every window was used" in pages[2]


def test_windows_that_were_lengthened_are_reported_at_their_length(tmp_path):
    for name, f0 in (("DEEP", 0.3), ("THIN", 4.0)):
        write_saf(tmp_path / "field" / f"{name}.saf", noise(f0, seconds=1500), STA_CODE=name)
    run_survey(tmp_path / "s.gpkg", tmp_path / "field")
    length = round(read_result(tmp_path / "s.gpkg", "DEEP").window_length)
    pages, said = report_on(tmp_path / "s.gpkg")
    assert (length > 30, "not complete" in said) == (True, False)
    assert f"{length} s at 1 site, 30 s at 1 site" in pages[2]
    assert f"DEEP Window length: {length} s Appendix" in page_with(pages, "settings were different")
    assert f"Window length: {length} s;" in page_of(pages, "DEEP")


def test_a_climb_of_tilt_does_not_set_the_scale_of_a_curve_with_a_peak(mixed):
    result = read_result(mixed, "<b>")
    tilted = replace(result, curve=replace(result.curve, hv=result.curve.hv + 30 * (result.curve.frequency < 0.3)))
    known = replace(tilted, notes=(Finding("climbs-low", frequency=0.35),))
    assert hv_scale(known) == hv_scale(result)
    assert min(hv_scale(each).high for each in (tilted, replace(known, f0=None), replace(known, f0=0.25))) > 30


@pytest.mark.parametrize(("language", "site", "words"), [("it", "Sito", "Parametri"), ("es", "Sitio", "Anexo")])
def test_a_translated_report_leaves_no_sentence_in_english(mixed, monkeypatch, language, site, words):
    asked, translated = set(), Translator._translated
    monkeypatch.setattr(Translator, "_translated", lambda tr, text: asked.add(text) or translated(tr, text))
    write_report(mixed, mixed.with_suffix(".pdf"), settings=ReportSettings(language=language))
    pages, known = (
        pdf_pages(mixed.with_suffix(".pdf")),
        {text for file in FOLDER.glob("*.txt") for text, _ in entries(file)},
    )
    tr = Translator(language)
    left = {text for text in asked - known if translated(tr, text) == text and re.search("[a-z]{4}", text)}
    assert left <= {"Matérn 3/2"} | {text for text in left if "S8.saf" in text}
    assert re.search("modello linguistico|modelo de lenguaje", pages[0])
    assert sum(page.startswith(f"{site} ") for page in pages) == 11
    assert words.lower() in pages[1].lower()
    uncited = re.sub("Guidelines for .*? D23.12", "", " ".join(pages))
    assert not re.findall(r"\b(?:the|and|with|is|of|sites?)\b", uncited)


def test_a_spectral_ratio_is_a_sentence_and_no_field_note(mixed):
    for name, kind, value in (
        ("f0", "REAL", 3.1),
        ("amp", "REAL", 4.2),
        ("ref", "TEXT", "R1"),
        ("status", "TEXT", "ok"),
    ):
        add_column(mixed, f"ssr_{name}", kind, {"../a": value})
    text = " ".join(pdf_pages(write_report(mixed, mixed.with_suffix(".pdf"), sites=["../a"])))
    assert "reference site R1 peaks at 3.10 Hz, where it is 4.2." in text and "ssr_" not in text


def test_a_cancelled_report_leaves_the_earlier_one(mixed, tmp_path):
    class Cancelling(Feedback):
        pages = 0

        def progress(self, done, total, stage):
            self.pages += stage == "Writing the report"

        def cancelled(self):
            return self.pages > 0

    earlier = write_report(mixed, tmp_path / "a.pdf", sites=["NEW"]).read_bytes()
    with pytest.raises(HvsrError, match="Cancelled"):
        write_report(mixed, tmp_path / "a.pdf", sites=["ROCK"], feedback=Cancelling())
    assert (tmp_path / "a.pdf").read_bytes() == earlier
    assert {path.name for path in tmp_path.iterdir()} == {"survey", "a.pdf"}


@pytest.mark.parametrize(("f0", "corner"), [(4.2, "upper left"), (0.9, "upper right")])
def test_a_legend_keeps_off_the_peak_however_high_the_curves_ends(f0, corner):
    frequency = np.geomspace(0.2, 20, 100)
    ends = 9 * ((frequency < 0.4) if f0 > 2 else (frequency > 10))
    assert clear_corner(frequency, 1 + ends + 5 * np.exp(-50 * np.log(frequency / f0) ** 2), f0) == corner
