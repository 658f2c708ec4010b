"""The main job runs, outside the checkout, from each way of installing."""

import shutil
import subprocess
import sys
import zipfile

import pytest
from build_zip import build_zip
from link_package import CHECKOUT

from support import query
from support.desktop import clean_environment, plugins_folder, qgis_process, run_in_desktop

pytestmark = pytest.mark.qgis

STATUSES = [("ok",), ("ok",), ("no peak",)]


def run(*command, **options):
    finished = subprocess.run([str(each) for each in command], capture_output=True, text=True, **options)
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working files as a repository of their own, so that uncommitted changes are tested too."""
    target = tmp_path_factory.mktemp("repository") / "hvsr"
    shutil.copytree(CHECKOUT, target, ignore=shutil.ignore_patterns(".*", "__pycache__", "dist", "demo"))
    run("git", "init", "-q", cwd=target)
    run("git", "add", ".", cwd=target)
    run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-qm", "Test", cwd=target)
    return target


def test_the_zip_installs_in_a_clean_profile(tmp_path, folder):
    archive = tmp_path / "plugin.zip"
    build_zip(archive)
    names = zipfile.ZipFile(archive).namelist()
    assert "hvsr_microzonation/LICENSE" in names
    assert not [name for name in names if "__pycache__" in name or "/tests/" in name]
    assert archive.stat().st_size < 25e6

    script = f"""
        import processing, pyplugin_installer

        pyplugin_installer.instance().installFromZipFile({str(archive)!r})
        processing.run("hvsr:runsurvey", {{"INPUT": {str(folder)!r}, "OUTPUT": "s.gpkg"}})
    """
    run_in_desktop(script, tmp_path, plugin=None)
    assert query(tmp_path / "s.gpkg", "SELECT status FROM sites") == STATUSES


def test_a_clone_in_the_plugins_folder_runs_under_qgis_process(tmp_path, folder, repository):
    run("git", "clone", "-q", repository, plugins_folder(tmp_path) / "my-hvsr")
    qgis_process(tmp_path, "plugins", "enable", "my-hvsr")
    done = qgis_process(tmp_path, "run", "hvsr:runsurvey", "--", f"INPUT={folder}", "OUTPUT=s.gpkg", "MERGE=geometric")
    assert done.returncode == 0, done.stderr
    assert query(tmp_path / "s.gpkg", "SELECT status FROM sites") == STATUSES
    assert '"merge": "geometric"' in query(tmp_path / "s.gpkg", "SELECT settings FROM curves")[0][0]

    refused = qgis_process(tmp_path, "run", "hvsr:computehv", "--", "SITES=s.gpkg", "F_MIN=30")
    assert refused.returncode != 0
    assert "f_min (30) must be below f_max (20)" in refused.stdout + refused.stderr
    assert "Traceback" not in refused.stdout + refused.stderr


@pytest.mark.packaging
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_the_command(tmp_path, folder, repository, source):
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, repository)
    wanted = next(tmp_path.glob("*.whl")) if source == "wheel" else f"git+{repository.as_uri()}"
    venv = tmp_path / "venv"
    run(sys.executable, "-m", "venv", "--system-site-packages", venv)
    run(venv / "bin/pip", "install", "-q", "--ignore-installed", "--no-deps", wanted)
    run(venv / "bin/hvsr", "run", "s.gpkg", folder, cwd=tmp_path, env=clean_environment(tmp_path))
    assert query(tmp_path / "s.gpkg", "SELECT status FROM sites") == STATUSES
