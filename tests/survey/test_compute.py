"""The jobs that select windows and compute H/V on a survey."""

import csv
import shutil

import numpy as np
import pytest

from hvsr_microzonation import (
    HvsrError,
    Settings,
    compute_curve,
    compute_hv,
    pick_f0,
    read_recordings,
    read_result,
    read_sites,
    reproduce_result,
    run_survey,
    select_windows,
)
from hvsr_microzonation.hvsr_plugin.survey.model import DELETED, MANUAL, REJECTED, Window
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import algorithm, hvsr, noise, query, write_saf


def statuses(survey):
    return [site.status for site in read_sites(survey)]


def edit_windows(survey, edit):
    with open_survey(survey, write=True) as opened:
        (recording,) = opened.recordings(1)
        opened.set_windows(recording, edit(opened.windows(recording.id)))


def windows_of_a(survey):
    with open_survey(survey) as opened:
        return opened.windows(opened.recordings(1)[0].id)


def test_the_stored_result_is_the_engines(survey, folder):
    stored, direct = read_result(survey, "A"), compute_curve(read_recordings(folder / "A.saf"))
    assert vars(stored.curve).keys() == vars(direct.curve).keys()
    for name, values in vars(direct.curve).items():
        assert getattr(stored.curve, name).tolist() == values.tolist()
    assert stored.windows.tolist() == direct.windows.tolist()
    for name in vars(direct).keys() - {"curve", "windows"}:
        assert getattr(stored, name) == getattr(direct, name)
    assert query(survey, "SELECT f0, t0, f0_sd, pol_az FROM sites WHERE name = 'A'") == [
        (direct.f0, 1 / direct.f0, direct.f0_windows.sd, direct.polarisation.azimuth)
    ]
    assert query(survey, "SELECT count(*), count(value), count(threshold) FROM criteria WHERE site = 1") == [(9, 9, 9)]


def test_no_peak_is_null_and_says_why(survey):
    ((*values, message),) = query(survey, "SELECT f0, a0, t0, reliable, message FROM sites WHERE name = 'ROCK'")
    assert values == [None] * 4
    assert "No peak above 2" in message


def test_computing_again_with_nothing_changed_does_no_work(survey):
    before = survey.read_bytes()
    report = compute_hv(survey)
    assert (report.done, report.unchanged) == ([], ["A", "B", "ROCK"])
    assert survey.read_bytes() == before


def test_changed_windows_make_only_their_site_stale(survey):
    edit_windows(survey, lambda windows: [windows[0]._replace(state=REJECTED), *windows[1:]])
    assert statuses(survey) == ["stale", "ok", "no peak"]
    before = read_result(survey, "A").n_windows
    assert compute_hv(survey).done == ["A"]
    assert read_result(survey, "A").n_windows == before - 1


def test_changed_settings_make_results_stale_and_the_same_do_not(survey):
    select_windows(survey)
    assert statuses(survey) == ["ok", "ok", "no peak"]
    select_windows(survey, settings={"bandwidth": 20})
    assert statuses(survey) == ["stale"] * 3
    assert read_result(survey, "A").settings.bandwidth == 40
    compute_hv(survey)
    assert read_result(survey, "A").settings.bandwidth == 20


def test_new_window_settings_select_new_windows(survey):
    compute_hv(survey, settings={"window_length": 50})
    assert read_result(survey, "A").window_length == 50


def test_a_sites_own_search_range_outlives_a_preset(survey):
    compute_hv(survey, sites=["A"], settings={"f0_min": 8, "bandwidth": 30})
    assert statuses(survey) == ["no peak", "ok", "no peak"]
    compute_hv(survey, settings=Settings.preset("geopsy"))
    assert read_result(survey, "A").settings == Settings.preset("geopsy").changed({"f0_min": 8})


def test_settings_that_cannot_work_change_nothing(survey):
    before = survey.read_bytes()
    with pytest.raises(HvsrError, match="f_min"):
        compute_hv(survey, settings={"f_min": 25})
    with pytest.raises(HvsrError, match="Did you mean bandwidth"):
        compute_hv(survey, settings={"bandwith": 25})
    with pytest.raises(HvsrError, match="has no site 'Z'"):
        compute_hv(survey, sites=["Z"], settings={"bandwidth": 25})
    assert survey.read_bytes() == before


def test_manual_edits_survive_selecting_again_unless_discarded(survey):
    automatic = windows_of_a(survey)
    edits = [automatic[0]._replace(state=REJECTED), automatic[3]._replace(state=DELETED), Window(300, 345, MANUAL)]
    edit_windows(survey, lambda windows: [*edits, *windows[1:3], *windows[4:]])
    edited = windows_of_a(survey)
    select_windows(survey)
    assert windows_of_a(survey) == edited

    select_windows(survey, settings={"window_length": 10})
    fresh = set(windows_of_a(survey)) - set(edits)
    assert set(edits) < set(windows_of_a(survey))
    assert not [new for new in fresh for edit in edits[:2] if new.start < edit.end and new.end > edit.start]

    select_windows(survey, settings={"window_length": 30}, keep_edits=False)
    assert windows_of_a(survey) == automatic


def test_a_manual_pick_survives_recomputing(survey):
    pick_f0(survey, ["A"], 2.5)
    assert hvsr("pick", survey, "B", "none").status == 0
    compute_hv(survey, settings={"window_length": 20})
    a, b, _ = read_sites(survey)
    assert (a.f0, a.fields["f0_manual"]) == (pytest.approx(2.5, rel=0.005), 1)
    assert (b.status, b.f0) == ("no peak", None)
    hvsr("pick", survey, "B", "auto")
    assert read_sites(survey)[1].f0 == pytest.approx(5, rel=0.05)


def test_the_toolbox_picks_f0_on_the_selected_sites(survey, project):
    algorithm("pickf0", SITES=f"{survey}|layername=sites|subset=name = 'B'", F0=4)
    assert [site.f0 for site in read_sites(survey)[:2]] == pytest.approx([2, 4], rel=0.05)


def test_a_result_is_reproduced_from_what_is_stored_with_it(survey):
    compute_hv(survey, settings={"merge": "geometric", "reject_outliers": True, "window_length": 12})
    pick_f0(survey, ["A"], 2.2)
    stored = read_result(survey, "A")
    select_windows(survey, settings=Settings.preset("geopsy"))
    again = reproduce_result(survey, "A")
    assert (again.f0, again.curve.hv.tolist()) == (stored.f0, stored.curve.hv.tolist())
    assert hvsr("verify", survey).status == 0

    query(survey, "UPDATE curves SET arrays = (SELECT arrays FROM curves WHERE site = 2) WHERE site = 1")
    assert hvsr("verify", survey).status == 1


def test_a_bad_file_fails_its_own_site_and_the_others_go_on(folder, tmp_path):
    write_saf(folder / "dead.saf", noise() * [[0], [1], [1]], STA_CODE="DEAD")
    run = hvsr("run", tmp_path / "s.gpkg", folder)
    sites = {site.name: site for site in read_sites(tmp_path / "s.gpkg")}
    assert run.status == 1
    assert [sites[name].status for name in ("A", "B", "DEAD")] == ["ok", "ok", "failed"]
    for text in (run.err, sites["DEAD"].message):
        assert "dead.saf" in text
        assert "vertical" in text


def test_a_sites_good_recordings_still_count_beside_a_bad_one(survey, folder):
    f0 = read_sites(survey)[0].f0
    write_saf(folder / "A2.saf", noise() * [[0], [1], [1]], STA_CODE="A")
    run_survey(survey, folder)
    site = read_sites(survey)[0]
    assert (site.status, site.f0) == ("failed", f0)
    assert "The values come from the other 1 recording." in site.message


def test_a_survey_moved_with_its_recordings_and_responses_still_works(folder, tmp_path):
    (folder.parent / "sensor.pz").write_text("ZEROS 0\nPOLES 0\nCONSTANT 2\n")
    files = dict.fromkeys(["response_z", "response_n", "response_e"], folder.parent / "sensor.pz")
    run_survey(tmp_path / "s.gpkg", folder, settings={"instrument_correction": True, **files})
    moved = tmp_path / "città nuova" / "rilievo #1 100%"
    moved.mkdir(parents=True)
    for name in ("s.gpkg", "recordings", "sensor.pz"):
        shutil.move(tmp_path / name, moved)
    assert len(compute_hv(moved / "s.gpkg", settings={"bandwidth": 30}).done) == 3


@pytest.mark.parametrize("front", ["command", "toolbox"])
def test_curves_windows_and_azimuths_are_exported(survey, tmp_path, front, project):
    query(survey, "UPDATE sites SET name = '../a' WHERE name = 'A'")
    out = tmp_path / "out"
    if front == "command":
        assert hvsr("curves", survey, out, "--single-windows", "--azimuth-step", 90).status == 0
    else:
        algorithm("exportcurves", SITES=survey, OUTPUT=out, SINGLE_WINDOWS=True, AZIMUTH_STEP=90)
    result = read_result(survey, "../a")
    curve, windows, azimuths = (
        np.genfromtxt(out / f"_a_{name}.csv", delimiter=",", names=True) for name in ("curve", "windows", "azimuths")
    )
    assert curve["hv"].tolist() == result.curve.hv.tolist()
    assert np.exp(np.log(windows["hv"]).reshape(result.n_windows, -1).mean(axis=0)) == pytest.approx(curve["hv"])
    assert azimuths["hv"] == pytest.approx(np.r_[curve["hv_ns"], curve["hv_ew"]])
    assert len(list(csv.DictReader((out / "criteria.csv").read_text(encoding="utf-8-sig").splitlines()))) == 18
