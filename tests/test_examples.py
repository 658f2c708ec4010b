"""The examples in docstrings run."""

import doctest
import importlib
import pkgutil
from pathlib import Path

import pytest

import hvsr_microzonation

WITH_EXAMPLES = [
    pytest.param(found.name, marks=[pytest.mark.qgis] * ("qgis_bridge" in found.name))
    for found in pkgutil.walk_packages(hvsr_microzonation.__path__, "hvsr_microzonation.")
    if not found.ispkg and ">>> " in Path(found.module_finder.find_spec(found.name).origin).read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_docstring_examples(name):
    failed, attempted = doctest.testmod(importlib.import_module(name))
    assert (failed, attempted > 0) == (0, True)
