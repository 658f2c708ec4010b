import shutil

import pytest

from support.ground import make_modelled_survey


@pytest.fixture(scope="session")
def first_run(tmp_path_factory):
    return make_modelled_survey(tmp_path_factory.mktemp("modelled"))


@pytest.fixture
def modelled(first_run, tmp_path):
    """A copy that a test may change."""
    return shutil.copytree(first_run[0].parent, tmp_path / "survey") / "s.gpkg"
