import sys
import traceback

import pytest


@pytest.fixture
def desk(project, monkeypatch):
    """An exception in a slot or in a paint fails the test."""
    from qgis.core import QgsSettings

    from support.workbench import Desk

    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append("".join(traceback.format_exception(*error))))
    QgsSettings().remove("hvsr")
    desk = Desk()
    yield desk
    desk.close()
    assert not errors, errors[0]
