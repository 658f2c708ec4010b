import pytest

from loading_support import Field


@pytest.fixture
def field(tmp_path):
    return Field(tmp_path)
