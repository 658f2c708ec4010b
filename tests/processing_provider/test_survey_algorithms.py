"""The main job's algorithms, on layers of a real QGIS project."""

import pytest

from hvsr_microzonation import load_stations, read_result, read_sites
from support import algorithm, query

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def layer(project, folder):
    """The loaded but not yet computed survey, open in the project."""
    from hvsr_microzonation.hvsr_plugin.qgis_bridge.layers import show_sites

    load_stations(folder.parent / "survey.gpkg", folder)
    return show_sites(folder.parent / "survey.gpkg", project)


def statuses(layer):
    return [site["status"] for site in layer.getFeatures()]


def legend(layer):
    return [rule.label() for rule in layer.renderer().rootRule().children()]


def selected(layer, *ids):
    from qgis.core import QgsProcessingFeatureSourceDefinition

    layer.selectByIds(list(ids))
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def refusal(name, **parameters):
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    feedback = QgsProcessingFeedback()
    with pytest.raises(QgsProcessingException) as raised:
        algorithm(name, feedback, **parameters)
    said = f"{raised.value} {feedback.textLog()}"
    assert "Traceback" not in said
    return said


def test_every_algorithm_has_help_and_an_icon(qgis_app):
    algorithms = qgis_app.processingRegistry().providerById("hvsr").algorithms()
    assert len(algorithms) >= 6
    for each in algorithms:
        assert len(each.shortHelpString()) > 40, each.id()
        assert not each.icon().pixmap(16).isNull(), each.id()


def test_the_open_layer_shows_new_results_in_classes_that_fit_them(layer):
    before = legend(layer)
    assert statuses(layer) == ["new"] * 3
    algorithm("computehv", SITES=layer)
    assert statuses(layer) == ["ok", "ok", "no peak"]
    assert legend(layer) != before


def test_symbols_that_the_user_changed_stay_until_symbolise_is_run(layer):
    layer.renderer().rootRule().children()[0].symbol().setSize(9)
    before = legend(layer)
    algorithm("computehv", SITES=layer)
    assert legend(layer) == before
    algorithm("symbolisef0", SITES=layer)
    assert legend(layer) != before


def test_selected_features_only_limits_the_work_and_the_settings(layer, folder):
    algorithm("computehv", SITES=selected(layer, 2), WINDOW_LENGTH=20)
    assert statuses(layer) == ["new", "ok", "new"]
    algorithm("computehv", SITES=layer)
    lengths = [read_result(folder.parent / "survey.gpkg", name).window_length for name in "AB"]
    assert lengths == [30, 20]


def test_selecting_windows_honours_the_selection(layer, folder):
    algorithm("selectwindows", SITES=selected(layer, 1), REJECT="no", WINDOW_LENGTH=100)
    assert query(folder.parent / "survey.gpkg", "SELECT n_windows FROM sites") == [(4,), (None,), (None,)]


def test_a_temporary_survey_says_that_it_will_go(folder):
    from qgis.core import QgsProcessingFeedback

    feedback = QgsProcessingFeedback()
    algorithm("loadstations", feedback, INPUT=folder, OUTPUT="TEMPORARY_OUTPUT")
    assert "goes when QGIS closes" in feedback.textLog()


def test_an_empty_selection_is_refused(layer):
    assert "No site is selected" in refusal("computehv", SITES=selected(layer))


def test_unsaved_edits_are_never_overwritten(layer):
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("name"), "Mine")
    assert "unsaved edits" in refusal("computehv", SITES=layer)
    assert layer.commitChanges()
    algorithm("computehv", SITES=layer)
    assert [(site["name"], site["status"]) for site in layer.getFeatures()][:1] == [("Mine", "ok")]


def test_another_layer_is_refused_by_name():
    from qgis.core import QgsVectorLayer

    said = refusal("computehv", SITES=QgsVectorLayer("Point?crs=EPSG:4326", "wells", "memory"))
    assert "'wells' is not the sites layer of a survey" in said


def test_progress_is_reported_and_cancelling_stops_the_run(layer):
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    cancelled = QgsProcessingFeedback()
    cancelled.cancel()
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        algorithm("computehv", cancelled, SITES=layer)
    assert statuses(layer) == ["new"] * 3

    feedback, steps = QgsProcessingFeedback(), []
    feedback.progressChanged.connect(steps.append)
    algorithm("computehv", feedback, SITES=layer)
    assert [round(step) for step in steps] == [33, 67, 100]


def test_the_steps_chain_in_a_model(folder, tmp_path):
    import processing
    from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm
    from qgis.core import QgsProcessingModelChildParameterSource as Source

    survey, export = tmp_path / "s.gpkg", tmp_path / "out.csv"
    fixed = lambda path: Source.fromStaticValue(str(path))  # noqa: E731
    steps = {
        "loadstations": {"INPUT": fixed(folder), "OUTPUT": fixed(survey)},
        "selectwindows": {"SITES": Source.fromChildOutput("loadstations", "SITES")},
        "computehv": {"SITES": Source.fromChildOutput("selectwindows", "OUTPUT")},
        "symbolisef0": {"SITES": Source.fromChildOutput("computehv", "OUTPUT")},
        "exportmicrozonation": {"SITES": Source.fromChildOutput("symbolisef0", "OUTPUT"), "OUTPUT": fixed(export)},
    }
    model = QgsProcessingModelAlgorithm("chain", "tests")
    for name, sources in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"hvsr:{name}")
        child.setChildId(name)
        for parameter, source in sources.items():
            child.addParameterSources(parameter, [source])
        model.addChildAlgorithm(child)
    processing.run(model, {})
    assert [site.status for site in read_sites(survey)] == ["ok", "ok", "no peak"]
    assert "no peak" in export.read_text()
