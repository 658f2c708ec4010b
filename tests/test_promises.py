"""What a release offered keeps working: its public names, and the surveys that it stored."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from link_package import CHECKOUT

from hvsr_microzonation import compute_hv, export_survey, read_result, read_sites, reproduce_result
from hvsr_microzonation.hvsr_plugin.survey.storage.schema import FORMAT_VERSION
from support import query


@pytest.fixture
def interfaces(qgis_app):
    from public_interface import pinned_interface, public_interface

    return pinned_interface(), public_interface()


def lacking(wanted, present):
    gaps = {name: words - present[name] if name in present else "all of it" for name, words in wanted.items()}
    return {name: words for name, words in gaps.items() if words}


def test_no_public_name_is_lost(interfaces):
    pinned, present = interfaces
    assert lacking(pinned, present) == {}


def test_every_public_name_is_pinned_and_in_the_reference(interfaces):
    from write_reference import REFERENCE, reference

    pinned, present = interfaces
    assert lacking(present, pinned) == {}, "run 'make docs'"
    assert REFERENCE.read_text(encoding="utf-8") == reference(), "run 'make docs'"


def stored(version, tmp_path):
    """A copy of a fixture. The later ones use the recordings of the first."""
    for folder in (Path(__file__).parent / "survey").glob("format-*"):
        shutil.copytree(folder, tmp_path / folder.name)
    return tmp_path / f"format-{version}" / "survey.gpkg"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_survey_of_each_format_opens_whole(tmp_path, version):
    survey = stored(version, tmp_path)
    assert query(survey, "SELECT value FROM hvsr_survey WHERE key = 'format_version'") == [(str(version),)]
    sites = {site.name: site for site in read_sites(survey)}
    assert [(name, site.status, site.lon) for name, site in sites.items()] == [
        ("Città", "ok", 7.0),
        ("PICKED", "ok", 7.01),
        ("ROCK", "no peak", None),
    ]
    assert sites["Città"].fields["geology"] == "clay"
    first, picked = read_result(survey, "Città"), read_result(survey, "PICKED")
    assert (first.f0, picked.f0) == pytest.approx((2, 3), rel=0.05)
    assert (first.settings.window_length, first.settings.merge, picked.settings.bandwidth) == (20, "geometric", 20)
    assert (len(first.criteria), first.manual, picked.manual) == (9, False, True)
    assert reproduce_result(survey, "Città").curve.hv == pytest.approx(first.curve.hv)

    edits = "SELECT start_s, origin, state FROM windows WHERE origin = 'manual' OR state != 'used' ORDER BY 1"
    assert query(survey, edits) == [(0, "auto", "rejected"), (90, "manual", "used")]
    assert not compute_hv(survey, settings={"taper_percent": 6}).failures
    assert query(survey, edits) == [(0, "auto", "rejected"), (90, "manual", "used")]
    assert (read_result(survey, "Città").n_windows, read_result(survey, "PICKED").f0) == (first.n_windows, picked.f0)
    assert "clay" in export_survey(survey, tmp_path / "out.csv").read_text(encoding="utf-8")


def test_format_2_keeps_its_findings_and_checks(tmp_path):
    sites = read_sites(stored(2, tmp_path))
    assert [site.review for site in sites] == [True, False, False]
    assert sites[2].flags == ["few-windows", "no-peak", "no-position"]
    assert sites[0].findings[0].values == {"count": 6, "wanted": 10}


def test_format_1_is_read_without_a_change_and_migrates_with_the_same_values(tmp_path):
    survey = stored(1, tmp_path)
    query(survey, "ALTER TABLE sites ADD COLUMN Review TEXT DEFAULT 'mine'")
    query(survey, "UPDATE sites SET message = message || ' Near a pump.' WHERE name = 'Città'")
    names = ", ".join(name for _, name, *_ in query(survey, "PRAGMA table_info(sites)"))
    kept = ["SELECT * FROM hvsr_site_settings", "SELECT arrays, windows, settings, state_key FROM curves"]
    before = [query(survey, sql) for sql in (f"SELECT {names} FROM sites", *kept)]
    untouched, read = survey.read_bytes(), read_sites(survey)
    assert survey.read_bytes() == untouched
    assert [" ".join(site.findings) for site in read] == [site.message for site in read]
    assert [(site.review, site.flags) for site in read] == [
        (True, ["few-windows", "note"]),
        (False, ["few-windows"]),
        (True, ["few-windows", "no-peak", "no-position"]),
    ]

    compute_hv(survey, sites=[])
    assert query(survey, "SELECT value FROM hvsr_survey WHERE key = 'format_version'") == [(str(FORMAT_VERSION),)]
    renamed = names.replace("Review", "tbl_Review")
    assert [query(survey, sql) for sql in (f"SELECT {renamed} FROM sites", *kept)] == before
    assert read_sites(survey) == read


def test_the_readmes_program_runs(demo_survey, tmp_path):
    (program,) = re.findall(r"```python\n(.*?)```", (CHECKOUT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    shutil.copytree(demo_survey.parent, tmp_path / "demo")
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "SYN20 ok" in run.stdout


def test_the_docs_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
