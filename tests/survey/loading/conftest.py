import pytest

from support.loading import Field


@pytest.fixture
def field(tmp_path):
    return Field(tmp_path)
