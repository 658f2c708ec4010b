"""What `make demo` leaves."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.deliverables import features, pdf_pages, rules_matched

pytestmark = pytest.mark.qgis


def test_the_demo_ends_with_zones_a_layout_and_a_report_all_called_synthetic(tmp_path, project):
    script = Path(__file__).parents[2] / "scripts" / "demo.py"
    run = subprocess.run([sys.executable, script, tmp_path / "made"], capture_output=True, text=True, timeout=900)
    assert run.returncode == 0, run.stderr
    folder = (tmp_path / "made").rename(tmp_path / "moved")
    assert all(path.name.startswith("synthetic-") for path in folder.iterdir())
    assert "No peak" in {zone["class"] for zone in features(folder / "synthetic-microzonation.gpkg", "zones")}
    assert (folder / "synthetic-map.png").stat().st_size > 100_000

    pages = pdf_pages(folder / "synthetic-report.pdf")
    assert all("Synthetic" in page for page in pages)
    assert any("from the law" in page for page in pages)
    assert sum(page.startswith("Site SYN") and "Azimuth (° from north)" in page for page in pages) == 40

    assert project.read(str(folder / "synthetic-survey.qgz"))
    (layout,) = project.layoutManager().layouts()
    sites, zones = layout.itemById("map").layers()
    assert "Synthetic" in layout.itemById("title").text()
    assert ("synthetic-survey.gpkg" in sites.source(), sites.crs().authid()) == (True, "EPSG:4326")
    assert all(
        len(set(labels) - {"To review"}) == 1
        for labels in (*rules_matched(sites).values(), *rules_matched(zones, "zone").values())
    )
