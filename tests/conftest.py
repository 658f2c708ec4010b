import os
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import settings

sys.path.insert(0, str(Path(__file__).parents[1] / "scripts"))

from link_package import link_package

PACKAGE_PATH = str(link_package())
sys.path.insert(0, PACKAGE_PATH)
# conda-forge's QGIS is found through this variable too.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [PACKAGE_PATH, os.environ.get("PYTHONPATH")]))
os.environ["PROJ_NETWORK"] = "OFF"
os.environ["QT_QPA_PLATFORM"] = "offscreen"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def pytest_ignore_collect(collection_path):
    """Without QGIS, a module that is marked as needing it cannot even be imported."""
    if collection_path.suffix == ".py" and not find_spec("qgis"):
        return "\npytestmark = pytest.mark.qgis\n" in collection_path.read_text(encoding="utf-8") or None
    return None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "qgis_app" in item.fixturenames:
            item.add_marker("qgis")


@pytest.fixture(scope="session")
def data():
    """The real recordings and other programs' results, which are kept beside the checkout."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def qgis_app():
    from headless_qgis import start_qgis

    return start_qgis()[0]


@pytest.fixture
def project(qgis_app):
    """The QGIS project, emptied afterwards."""
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def folder(tmp_path):
    """Three short synthetic recordings: A at 2 Hz, B at 5 Hz, and ROCK with no peak."""
    from support import noise, write_saf

    for index, (name, f0) in enumerate({"A": 2.0, "B": 5.0, "ROCK": None}.items()):
        path = tmp_path / "recordings" / f"{name}.saf"
        write_saf(path, noise(f0, seed=index), STA_CODE=name, STA_X=45 + index / 100, STA_Y=7 + index**2 / 100)
    return tmp_path / "recordings"


@pytest.fixture
def survey(folder):
    """`folder`, processed."""
    from hvsr_microzonation import run_survey

    run_survey(folder.parent / "survey.gpkg", folder)
    return folder.parent / "survey.gpkg"


@pytest.fixture(scope="session")
def _processed_real_survey(data, tmp_path_factory):
    from hvsr_microzonation import run_survey

    path = tmp_path_factory.mktemp("real") / "real.gpkg"
    run_survey(path, data / "survey")
    return path


@pytest.fixture
def real_survey(_processed_real_survey, tmp_path):
    """The real ten-site survey, processed: a copy that a test may change."""
    return Path(shutil.copy(_processed_real_survey, tmp_path))


@pytest.fixture(scope="session")
def demo_survey(tmp_path_factory):
    """The synthetic demo, processed. It is shared, so copy it before changing it."""
    from hvsr_microzonation import make_demo

    return make_demo(tmp_path_factory.mktemp("demo"))
