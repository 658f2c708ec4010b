"""What a release offered keeps working: its public names, and the surveys that it stored."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from link_package import CHECKOUT

from hvsr_microzonation import compute_hv, export_survey, read_result, read_sites, reproduce_result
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


def test_a_survey_of_format_1_opens_whole(tmp_path):
    survey = shutil.copytree(Path(__file__).parent / "survey" / "format-1", tmp_path / "old") / "survey.gpkg"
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


def test_the_readmes_program_runs(demo_survey, tmp_path):
    (program,) = re.findall(r"```python\n(.*?)```", (CHECKOUT / "README.md").read_text(encoding="utf-8"), re.DOTALL)
    (tmp_path / "demo").symlink_to(demo_survey.parent)
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "SYN20 ok" in run.stdout


def test_the_docs_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
