import subprocess
import sys

import numpy as np
import pytest

from hvsr_microzonation import compute_hv, read_sites, run_survey
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.exporting import export_hvproc
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.importing import import_hvproc
from hvsr_microzonation.hvsr_plugin.survey.model import IN_USE, MANUAL, Window
from hvsr_microzonation.hvsr_plugin.survey.recordings import open_recording
from hvsr_microzonation.hvsr_plugin.survey.steps import set_steps
from hvsr_microzonation.hvsr_plugin.survey.storage.ratio_results import read_spectral_ratios
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import Log, algorithm, hvsr, noise, query, write_saf
from support.signals import layer, on_soil, peak_of, white

SOILS = {"A": layer(2.0), "B": layer(5.0, 3)}


def sites_of(survey):
    return {site.name: site for site in read_sites(survey)}


def windowed_samples(survey, site="A"):
    with open_survey(survey) as opened:
        (stored,) = opened.recordings(opened.site(site).id)
        spans = [window[:2] for window in opened.windows(stored.id) if window.origin == MANUAL]
    recording = open_recording(stored)
    return [recording.block(*np.rint(np.multiply(span, recording.sample_rate)).astype(int)) for span in spans]


def test_stored_steps_change_the_result_and_never_the_file(survey, folder):
    before, original = sites_of(survey)["A"], (folder / "A.saf").read_bytes()
    run = hvsr("steps", survey, "--site", "A", "--set", "calibrate 1 m/s z=0.5")
    assert "calibrate 1 m/s z=0.5" in run.out
    assert [site.status for site in read_sites(survey)] == ["stale", "ok", "no peak"]
    assert compute_hv(survey).done == ["A"]
    assert sites_of(survey)["A"].a0 == pytest.approx(2 * before.a0)

    assert "z=0.5; detrend" in hvsr("steps", survey, "--site", "A", "--add", "detrend").out
    hvsr("steps", survey, "--clear")
    assert compute_hv(survey).done == ["A"]
    assert sites_of(survey)["A"].a0 == before.a0
    assert (folder / "A.saf").read_bytes() == original


def test_the_same_steps_again_leave_a_site_current(survey):
    set_steps(survey, "detrend")
    compute_hv(survey)
    assert set_steps(survey, "detrend degree=1").unchanged == ["A", "B", "ROCK"]
    assert sites_of(survey)["A"].status == "ok"


def test_windows_follow_their_samples_and_a_cut_one_is_dropped_aloud(survey):
    with open_survey(survey, write=True) as opened:
        drawn = [Window(start, start + 30.0, MANUAL, IN_USE) for start in (50.0, 100.0, 200.0)]
        opened.set_windows(opened.recordings(1)[0], drawn)
    first, _, last = windowed_samples(survey)
    log = Log()
    set_steps(survey, "trim 20.02; delete 90 95 close", sites="A", feedback=log)
    assert np.array_equal(windowed_samples(survey), [first, last])
    assert "dropped 1 window" in log

    set_steps(survey, "decimate 2", sites="A")
    assert query(survey, "SELECT start_s FROM windows WHERE recording = 1 ORDER BY 1") == [(50,), (200,)]
    compute_hv(survey)
    assert sites_of(survey)["A"].f0 == pytest.approx(2, rel=0.05)


def test_a_window_list_is_in_the_files_seconds_whatever_the_steps(survey, tmp_path):
    export_hvproc(survey, tmp_path / "before", sites="A")
    import_hvproc(survey, tmp_path / "before" / "A.win")
    original = windowed_samples(survey)
    set_steps(survey, "trim 20", sites="A")
    export_hvproc(survey, tmp_path / "after", sites="A")
    for folder in ("before", "after"):
        import_hvproc(survey, tmp_path / folder / "A.win")
        assert np.array_equal(windowed_samples(survey), original[1:])


def test_steps_that_a_recording_cannot_take_change_nothing(survey):
    run = hvsr("steps", survey, "--recording", "B.saf", "--set", "lowpass 30")
    assert (run.status, "less than 25 Hz" in run.err) == (1, True)
    assert query(survey, "SELECT count(steps) FROM recordings") == [(0,)]
    assert sites_of(survey)["B"].status == "ok"


def test_steps_from_a_later_release_fail_one_site_and_can_be_cleared(survey):
    query(survey, """UPDATE recordings SET steps = '[{"step": "whiten"}]' WHERE site = 1""")
    (failure,) = compute_hv(survey).failures
    assert "update the plugin" in failure
    set_steps(survey, "")
    assert not compute_hv(survey).failures


def test_the_main_job_does_not_load_scipy_signal(folder):
    code = "import sys, hvsr_microzonation as h; h.run_survey(*sys.argv[1:]); sys.exit('scipy.signal' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code, folder.parent / "new.gpkg", folder]).returncode == 0


@pytest.fixture
def array(tmp_path):
    """Two soils and rock at one time, and a site that was recorded a day later."""
    rock = 1000 * white(700, 50)
    samples = {**{name: on_soil(rock, 50, soil) for name, soil in SOILS.items()}, "LATE": rock[::-1], "ROCK": rock}
    for index, (name, each) in enumerate(samples.items()):
        keys = {"STA_X": 45 + index / 100, "STA_Y": 7, "START_TIME": f"2024 5 {1 + (name == 'LATE')} 12 0 0"}
        write_saf(tmp_path / "array" / f"{name}.saf", each, STA_CODE=name, **keys)
    run_survey(tmp_path / "array.gpkg", tmp_path / "array")
    return tmp_path / "array.gpkg"


def test_ratios_are_written_onto_the_sites_and_laid_over_hv(array, tmp_path):
    run = hvsr("site-ratios", array, "--reference", "ROCK", "--output", tmp_path / "out")
    sites = sites_of(array)
    assert run.status == 1
    assert "do not overlap in time" in run.err
    assert [site.fields["ssr_status"] for site in sites.values()] == ["ok", "ok", "failed", "reference"]
    assert all(len(name) <= 10 for name in sites["A"].fields)
    for name, table in read_spectral_ratios(array):
        fields = sites[name].fields
        assert (fields["ssr_f0"], fields["ssr_amp"]) == pytest.approx(peak_of(SOILS[name]), rel=0.05)
        assert np.nanmax(table.get("ratio", "H")) == fields["ssr_amp"]
        assert np.nanmax(table.get("hv")) == sites[name].a0
    assert {path.name for path in (tmp_path / "out").iterdir()} == {
        f"{n}-ssr.{e}" for n in "AB" for e in ("csv", "png")
    }


def test_a_change_at_the_reference_makes_every_ratio_stale_and_a_failure_keeps_the_values(array):
    hvsr("site-ratios", array, "--reference", "ROCK", "--site", "A")
    amplification = sites_of(array)["A"].fields["ssr_amp"]
    set_steps(array, "calibrate 1e-9 m/s", sites="ROCK")
    assert sites_of(array)["A"].fields["ssr_status"] == "stale"
    assert "Compute the ratio again" in hvsr("site-ratios", array).err
    assert "Calibrate" in hvsr("site-ratios", array, "--reference", "ROCK", "--site", "A").err
    assert sites_of(array)["A"].fields["ssr_amp"] == amplification


def test_a_recording_added_to_the_reference_makes_the_ratios_stale(array, tmp_path):
    hvsr("site-ratios", array, "--reference", "ROCK", "--site", "A")
    assert hvsr("load", array, write_saf(tmp_path / "more" / "rock.saf", noise(seed=9), STA_CODE="ROCK")).status == 0
    assert sites_of(array)["A"].fields["ssr_status"] == "stale"


def test_processing_stores_steps_and_maps_the_ratios(array, project):
    from qgis.core import QgsRenderContext

    from hvsr_microzonation.hvsr_plugin.qgis_bridge.layers import show_sites

    layer = show_sites(array, project)
    algorithm("setsteps", SITES=layer, STEPS="calibrate 2 counts", RECORDING="A.saf")
    algorithm("siteratios", SITES=layer, REFERENCE="ROCK")
    features = {feature["name"]: feature for feature in layer.getFeatures()}
    assert features["A"]["ssr_amp"] == pytest.approx(2 * peak_of(SOILS["A"])[1], rel=0.05)

    renderer, context = layer.renderer(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    labels = {rule.ruleKey(): rule.label() for rule in renderer.rootRule().children()}
    drawn = {}
    for name, feature in features.items():
        context.expressionContext().setFeature(feature)
        drawn[name] = sorted(
            labels[key][:9] for key in renderer.legendKeysForFeature(feature, context) if key in labels
        )
    renderer.stopRender(context)
    assert drawn["A"] == drawn["B"] == ["H/V's F0,", "Spectral "]
    assert (drawn["ROCK"], drawn["LATE"]) == (["Reference"], ["No ratio"])
