"""What differs on users' machines. CI runs these on Windows' Python and on the oldest packages too."""

import importlib
import os
import pkgutil
import subprocess
import sys
from pathlib import Path

import geopandas
import pytest
from shapely.geometry import Polygon

from hvsr_microzonation import HvsrError, export_survey, hvsr_plugin, read_sites, write_report
from hvsr_microzonation.hvsr_plugin.older_packages import made_valid
from hvsr_microzonation.hvsr_plugin.packages import explain_missing_packages
from support import COMMAND, hvsr, query

# As Linux computes them, with Debian's packages.
F0S = {
    "BWDS1": 4.2446333,
    "BWDS2": 3.5766478,
    "BWDS3": 3.0685978,
    "BWDS4": 3.1244082,
    "EGG01": 2.8809964,
    "EGG02": 2.6327145,
    "EGG04R": 3.2980036,
    "EGG04": 3.3883855,
    "EGG05": 2.8809964,
    "GOL05": 2.9333947,
}


def test_the_real_survey_goes_to_the_export_and_the_report_with_the_same_f0s(real_survey, tmp_path):
    assert {site.name: site.f0 for site in read_sites(real_survey)} == pytest.approx(F0S, rel=1e-6)
    for _ in range(2):
        export = export_survey(real_survey, tmp_path / "town.gpkg", crs="EPSG:32616")
    assert len(geopandas.read_file(export, layer="zones")) == 1
    sites = geopandas.read_file(export, layer="sites")
    assert dict(zip(sites["name"], sites["f0"])) == pytest.approx(F0S, rel=1e-6)
    assert (tmp_path / "town_f0.tif").is_file()
    assert b"/Count 18" in write_report(real_survey, tmp_path / "town.pdf").read_bytes()


def test_every_module_that_needs_no_qgis_imports():
    """And all that the workbench takes from other packages."""
    found = pkgutil.walk_packages(hvsr_plugin.__path__, f"{hvsr_plugin.__name__}.")
    fronts = {"plugin", "workbench", "qgis_bridge"}
    engine = [each.name for each in found if not fronts & set(each.name.split("."))]
    assert len([importlib.import_module(name) for name in engine]) > 200
    lines = {
        line
        for path in Path(hvsr_plugin.__path__[0]).rglob("*.py")
        for line in path.read_text(encoding="utf-8").splitlines()
        if line.startswith(("from matplotlib", "from scipy", "from shapely", "from numpy"))
    }
    exec("\n".join(lines), {})


def test_a_piped_table_keeps_every_letter(survey):
    query(survey, "UPDATE sites SET name = 'Łódź 東京' WHERE name = 'A'")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    run = subprocess.run([*COMMAND, "sites", survey], capture_output=True, env={**os.environ, **plain})
    assert "Łódź 東京" in run.stdout.decode()


def test_the_command_expands_what_the_shells_of_windows_do_not(folder, monkeypatch):
    folder = folder.rename(folder.with_name("day [1]"))
    hvsr("info", folder)  # What looks at the platform when it is imported must see the true one.
    monkeypatch.setattr(sys, "platform", "win32")
    assert len(hvsr("info", folder / "?.saf", "--json").json) == 2
    assert "*.mseed" in hvsr("info", folder / "*.mseed").err


def test_a_study_area_that_crosses_itself_keeps_both_lobes():
    assert made_valid(Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])).area == pytest.approx(2)


@pytest.mark.parametrize(
    ("platform", "in_qgis", "said"),
    [("win32", True, "OSGeo4W"), ("darwin", True, "qgis.org"), ("linux", True, "apt install"), ("win32", False, "pip")],
)
def test_an_absent_package_gets_advice_that_fits_the_platform(monkeypatch, platform, in_qgis, said):
    monkeypatch.setitem(sys.modules, "geopandas", None)
    monkeypatch.setitem(sys.modules, "qgis", sys.modules.get("qgis"))
    if not in_qgis:
        monkeypatch.delitem(sys.modules, "qgis")
    monkeypatch.setattr(sys, "platform", platform)
    with (
        pytest.raises(HvsrError, match=f"geopandas, which is not installed.*{said}") as error,
        explain_missing_packages(),
    ):
        importlib.import_module("geopandas")
    assert ("pip" in str(error.value)) != in_qgis


def test_a_package_that_is_too_old_is_named_and_a_bug_keeps_its_trace(monkeypatch):
    with pytest.raises(AttributeError), explain_missing_packages():
        geopandas.no_such_name()
    monkeypatch.setattr(geopandas, "__version__", "0.6.1")
    with pytest.raises(HvsrError, match=r"geopandas.*is 0.6.1, and 0.8 is needed"), explain_missing_packages():
        geopandas.no_such_name()


def test_geopandas_with_no_reader_is_explained(survey, tmp_path):
    start = f"import sys; sys.modules.update(fiona=None, pyogrio=None); {COMMAND[-1]}"
    run = subprocess.run([sys.executable, "-c", start, "export", survey, tmp_path / "a.shp"], capture_output=True)
    assert (run.returncode, b"Traceback" in run.stderr, b"pyogrio" in run.stderr) == (1, False, True)
