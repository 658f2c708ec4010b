"""Findings are data, and a site's `review` follows them until a person settles it."""

import json
import pickle

import pytest

from hvsr_microzonation import (
    Finding,
    HvsrError,
    compute_hv,
    load_stations,
    make_zones,
    mark_checked,
    pick_f0,
    place_site,
    read_result,
    read_sites,
    run_survey,
)
from hvsr_microzonation.hvsr_plugin.findings.catalogue import GROUPS, SENTENCES
from support import Log, hvsr, noise, query, write_saf


@pytest.fixture
def short(tmp_path):
    """A site with a good peak from too few windows, and no position."""
    run_survey(tmp_path / "s.gpkg", write_saf(tmp_path / "A.saf", noise(4.0, seconds=200), STA_CODE="A"))
    return tmp_path / "s.gpkg"


def review(survey):
    return query(survey, "SELECT review FROM sites")[0][0]


def test_a_curve_gives_its_findings_as_data_and_as_the_same_warnings(tmp_path):
    curve = hvsr("curve", write_saf(tmp_path / "A.saf", noise(4.0, seconds=200)), "--json").json
    assert curve["findings"] == [
        {
            "code": "few-windows",
            "subject": "",
            "values": {"count": curve["n_windows"], "wanted": 10},
            "review": True,
            "text": f"Only {curve['n_windows']} windows of the 10 wanted.",
        }
    ]
    assert (curve["review"], curve["warnings"]) == (True, [curve["findings"][0]["text"]])
    sound = hvsr("curve", write_saf(tmp_path / "B.saf", noise(4.0)), "--json").json
    assert (sound["review"], sound["findings"]) == (False, [])


def test_a_sites_message_flags_and_review_are_made_from_its_findings(short):
    (row,), (site,) = hvsr("sites", short, "--json").json, read_sites(short)
    assert (row["review"], row["flags"]) == (1, "few-windows,no-position")
    assert row["message"] == " ".join(each.text for each in site.findings)
    assert read_result(short, "A").findings[0].values["wanted"] == 10
    place_site(short, "A", 7, 45)
    assert (read_sites(short)[0].flags, read_sites(short)[0].message) == (["few-windows"], site.findings[0].text)


@pytest.mark.parametrize("settle", [lambda path: hvsr("check", path, "A"), lambda path: pick_f0(path, "A", 4.0)])
def test_a_check_or_a_pick_settles_a_site_until_its_result_changes(short, settle):
    settle(short)
    assert (review(short), read_sites(short)[0].flags[0]) == (0, "few-windows")
    query(short, "UPDATE curves SET state_key = ''")
    assert compute_hv(short).done == ["A"]
    assert review(short) == 0
    compute_hv(short, settings={"bandwidth": 20})
    assert review(short) == 1
    settle(short)
    assert review(short) == 0
    mark_checked(short, "A", False)
    assert review(short) == 1


def test_no_check_hides_a_failure(short, tmp_path):
    mark_checked(short, "A")
    (tmp_path / "A.saf").unlink()
    compute_hv(short)
    (site,) = read_sites(short)
    assert (site.review, site.findings[0].code, site.findings[0].subject) == (True, "failed", "A.saf")
    with pytest.raises(HvsrError, match="no current result"):
        mark_checked(short, "A")


def test_why_a_recording_has_no_window_stays_with_it_whatever_the_names(tmp_path):
    write_saf(tmp_path / "f" / "A.saf", noise(4.0), STA_CODE="A")
    write_saf(tmp_path / "f" / "A.saf2.saf", noise(4.0, seconds=10), STA_CODE="A")
    run_survey(tmp_path / "s.gpkg", tmp_path / "f")
    rows = query(tmp_path / "s.gpkg", "SELECT paths, notes FROM recordings")
    stored = {json.loads(paths)[0]: [each["code"] for each in json.loads(notes)] for paths, notes in rows}
    assert stored == {"f/A.saf": [], "f/A.saf2.saf": ["too-short"]}


def test_the_log_gets_findings_from_reading_computing_and_mapping(real_survey, tmp_path):
    log = Log()
    load_stations(tmp_path / "s.gpkg", write_saf(tmp_path / "A.saf", noise(), STA_X=120, STA_Y=45), feedback=log)
    make_zones(real_survey, feedback=log)
    found = {each.code: each for each in log.lines if isinstance(each, Finding)}
    assert found["longitude-first"].subject == "A.saf"
    assert found["few-sites"].worded(advice=False) == "With only 10 sites, the map and its bounds are rough."


def test_a_finding_crosses_to_another_process_and_is_translated_as_a_whole():
    finding = pickle.loads(pickle.dumps(Finding("too-short", "a{b}.saf", seconds=9.0, length=30)))
    assert finding.worded(lambda _: "{subject} dura {seconds:g} s.") == "a{b}.saf dura 9 s."


def test_no_code_has_two_meanings():
    assert sum(len(group.sentences) for group in GROUPS) == len(SENTENCES)
