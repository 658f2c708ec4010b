"""The check of Qt names fails on what Qt6 refuses."""

from importlib.machinery import EXTENSION_SUFFIXES

import pytest
from check_qt6 import QT6, problems_in

pytestmark = pytest.mark.qgis

SOURCE = """
from qgis.core import QgsTask
from qgis.PyQt.QtCore import QEvent, QRegExp, Qt
from qgis.PyQt.QtWidgets import QAction, QDialog

def show(dialog: QDialog):
    kinds, key = QEvent.Type, Qt
    good = Qt.AlignmentFlag.AlignLeft, kinds.Leave, QgsTask.Flag.CanCancel, dialog.exec(), QAction
    Qt.AlignLeft
    key.Key_R
    kinds.Nothing
    dialog.exec_()
    QgsTask.CanCancel
"""


@pytest.mark.skipif(
    not list(QT6.glob(f"PyQt6/sip{EXTENSION_SUFFIXES[0]}")), reason="scripts/check_qt6.py has not installed PyQt6 yet"
)
def test_each_kind_of_fault_is_found_on_its_line(tmp_path):
    (tmp_path / "old.py").write_text(SOURCE)
    problems = problems_in([tmp_path / "old.py"])
    assert sorted(int(each.split(":")[1]) for each in problems) == [3, 9, 10, 11, 12, 13]
