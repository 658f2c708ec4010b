"""In the desktop, a setting goes by its label."""

import ast
import re
from pathlib import Path

import pytest
from qgis.core import QgsApplication, QgsProcessingException

from hvsr_microzonation.hvsr_plugin.desktop_words import in_desktop_words
from support import algorithm

pytestmark = pytest.mark.qgis


def sentences():
    for path in (Path(__file__).parents[1] / "hvsr_plugin").rglob("*.py"):
        if "cli" not in path.parts and path.name != "desktop_words.py":
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {id(each.value) for each in nodes if isinstance(each, ast.Expr)}
            texts = (each.value for each in nodes if isinstance(each, ast.Constant) and id(each) not in docstrings)
            yield from (each for each in texts if isinstance(each, str) and " " in each)


def test_no_sentence_of_the_engine_shows_a_flag(qgis_app):
    with_flags = [each for each in sentences() if re.search(r"(?<![\w-])--[a-z]", each)]
    assert len(with_flags) > 5
    assert [each for each in map(in_desktop_words, with_flags) if re.search(r"(?<![\w-])--[a-z]", each)] == []


def test_a_refusal_names_the_fields_of_the_dialog(project, survey):
    with pytest.raises(QgsProcessingException, match=r"'Lowest frequency' \(30\) must be below 'Highest frequency'"):
        algorithm("computehv", SITES=str(survey), F_MIN=30)


def test_a_choice_is_named_as_its_list_shows_it(qgis_app):
    assert in_desktop_words("Set align to 'starts'.", {"align": "Align by"}) == "Set 'Align by' to 'First samples'."


def test_a_file_name_is_left_as_it_is(qgis_app):
    text = "/data/f_min/sample_rate.saf is empty, and so is window_length.txt here."
    assert in_desktop_words(text) == text


def test_no_title_has_a_sorting_digit_and_the_main_job_shows_six_fields(qgis_app):
    provider = QgsApplication.processingRegistry().providerById("hvsr")
    titles = [title for each in provider.algorithms() for title in (each.group(), each.displayName())]
    assert [title for title in titles if title[0].isdigit()] == []
    parameters = provider.algorithm("runsurvey").parameterDefinitions()
    shown = [each.name() for each in parameters if not each.flags() & each.FlagAdvanced]
    assert shown == ["INPUT", "OUTPUT", "STATIONS", "CRS", "GROUP_BY", "PRESET"]
