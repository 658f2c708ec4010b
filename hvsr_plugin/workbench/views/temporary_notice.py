"""The line that says that the open survey will be deleted when QGIS closes."""

from __future__ import annotations

from collections.abc import Callable

from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QPushButton

from ...qgis_bridge.layers import is_temporary
from ..labels import plain_label
from ..state.session import Session
from ..translation import tr


class TemporaryNotice(QFrame):
    def __init__(self, session: Session, save_as: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("hvsrTemporary")
        self.setStyleSheet("#hvsrTemporary { background: #ffe2a8 } QLabel { color: black; background: transparent }")
        self.button = QPushButton(tr("Save As…"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 2, 2, 2)
        layout.addWidget(plain_label(tr("This survey is temporary. It is deleted when QGIS closes.")), 1)
        layout.addWidget(self.button)
        self.hide()
        self.button.clicked.connect(lambda: save_as())
        session.opened.connect(lambda: self.setVisible(session.path is not None and is_temporary(session.path)))
