"""Every word of the report and the legends has its translations, and they take the same values."""

import ast
from pathlib import Path
from string import Formatter

import pytest

from hvsr_microzonation import Finding, hvsr_plugin
from hvsr_microzonation.hvsr_plugin.analysis.settings import Settings
from hvsr_microzonation.hvsr_plugin.findings.catalogue import SENTENCES
from hvsr_microzonation.hvsr_plugin.findings.finding import restored
from hvsr_microzonation.hvsr_plugin.options import options_of
from hvsr_microzonation.hvsr_plugin.text.language import FOLDER, LANGUAGES, Translator, entries

ENTRIES = [entry for file in sorted(FOLDER.glob("*.txt")) for entry in entries(file)]
KNOWN = dict(ENTRIES)


def placeholders(text):
    return {(name, spec, how) for _, name, spec, how in Formatter().parse(text) if name not in (None, "advice")}


def literals(node):
    if isinstance(node, ast.IfExp):
        return literals(node.body) + literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def words_in_the_code():
    """The `tr` of the workbench and its figures is Qt's."""
    for package in ("deliverables", "mapping", "qgis_bridge", "symbology"):
        for path in (Path(hvsr_plugin.__path__[0]) / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "tr":
                    yield from literals(node.args[0])


def test_no_translation_is_missing():
    assert sorted(set(words_in_the_code()) - set(KNOWN)) == []


def test_every_finding_and_every_setting_is_translated():
    settings = options_of(Settings)
    labels = {each.label for each in settings} | {each.labelled(one) for each in settings for one in each.choices}
    assert sorted({*SENTENCES.values(), *labels} - set(KNOWN)) == []


def test_the_words_among_a_findings_values_are_translated_and_the_users_are_not():
    tr, lost = Translator("it"), "north is no longer in field. Put it back, or load the folder that it is in now."
    assert Finding("failed", why=lost).worded(tr) == "north non si trova più in field."
    assert " 0.5 o 1.2 o 3 Hz" in Finding("lower-peak", frequencies="0.5 or 1.2 or 3").worded(tr)
    assert Finding("bad-start", "east", text="north").worded(tr).startswith("east: l'inizio, 'north', ")
    assert tr("sand or clay") == "sand or clay"


def test_each_entry_has_every_language_with_the_same_placeholders_and_advice():
    for english, words in ENTRIES:
        assert tuple(words) == LANGUAGES[1:], english
        assert words == KNOWN[english], f"{english} is translated in two ways"
        for text in words.values():
            assert (placeholders(text), text.count(" | ")) == (placeholders(english), english.count(" | ")), text


def test_what_is_counted_has_a_singular_and_a_plural():
    nouns = {spec for english in KNOWN for _, spec, _ in placeholders(english) if spec[1:] and spec[:2].isalpha()}
    assert "window" in nouns
    assert sorted({form for noun in nouns for form in (noun, f"{noun}s")} - set(KNOWN)) == []


@pytest.mark.parametrize(
    ("language", "said"),
    [
        ("en", "Only 1 window of the 10 wanted."),
        ("it", "Solo 1 finestra sulle 10 richieste."),
        ("es", "Solo 1 ventana de las 10 requeridas."),
    ],
)
def test_a_finding_is_worded_in_the_language(language, said):
    assert Finding("few-windows", count=1, wanted=10).worded(Translator(language)) == said


def test_a_finding_that_was_stored_as_words_alone_is_translated_too():
    for code, values in {"few-windows": {"count": 3, "wanted": 10}, "machinery": {"frequency": 12.345}}.items():
        whole = Finding(code, **values)
        assert restored(code, "", {}, whole.text).worded(Translator("es")) == whole.worded(Translator("es")) != whole
    assert restored("machinery", "", {}, "Other words.").worded(Translator("es")) == "Other words."


def test_what_has_no_translation_stays_english_and_a_value_stays_text():
    tr = Translator("es")
    assert tr("Unheard of {braces}") == "Unheard of {braces}"
    assert tr("Unheard of at {name}: {sites:site}", name="{site}", sites=["site", "B"]) == (
        "Unheard of at {site}: 2 sitios (site, B)"
    )
