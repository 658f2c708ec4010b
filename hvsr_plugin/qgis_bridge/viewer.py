"""A window for the manual and for figures, which needs no browser and no network."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices, QImage, QTextCursor
from qgis.PyQt.QtWidgets import QComboBox, QDialog, QTextBrowser, QVBoxLayout, QWidget

from ..version import MANUAL

_SIZE = (900, 640)
_PICTURE_WIDTH = 840


class Viewer(QDialog):
    """Shows a Markdown or HTML file. Links to other files open in the user's own programs."""

    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setObjectName("hvsrViewer")
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*_SIZE)
        self.pages, self.text = QComboBox(), _Page()
        self.pages.hide()
        layout = QVBoxLayout(self)
        layout.addWidget(self.pages)
        layout.addWidget(self.text)
        self.text.anchorClicked.connect(self._follow)
        self.pages.activated.connect(lambda: self.turn_to(Path(self.pages.currentData())))

    def turn_to(self, page: Path, heading: str = "") -> None:
        """`heading` is how a heading starts, or its anchor."""
        self.text.setSource(QUrl.fromLocalFile(str(page)))
        self.pages.setCurrentIndex(self.pages.findData(str(page)))
        self.show()
        document = self.text.document()
        for block in _blocks(document):
            if heading and block.blockFormat().headingLevel() and _anchor(block.text()).startswith(_anchor(heading)):
                top = document.documentLayout().blockBoundingRect(block).top()
                self.text.setTextCursor(QTextCursor(block))
                self.text.verticalScrollBar().setValue(round(top))
                break

    def _follow(self, link: QUrl) -> None:
        target = self.text.source().resolved(link)
        if target.isLocalFile() and target.path().endswith(".md"):
            self.turn_to(Path(target.toLocalFile()), target.fragment())
        else:
            QDesktopServices.openUrl(target)


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__()
        self.setOpenLinks(False)

    def loadResource(self, kind: int, name: QUrl) -> Any:
        path = self.source().resolved(name).toLocalFile()
        picture = QImage(path) if path.lower().endswith((".png", ".svg")) else QImage()
        if picture.width() > _PICTURE_WIDTH:
            return picture.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)
        return super().loadResource(kind, name)


def open_manual(parent: QWidget | None, page: str = "tutorial.md", heading: str = "") -> None:
    viewer = Viewer(parent, "HVSR Microzonation: manual")
    for path in sorted(MANUAL.glob("*.md"), key=lambda path: (path.name != "tutorial.md", path.name)):
        title = path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
        viewer.pages.addItem(title, str(path))
    viewer.pages.show()
    viewer.turn_to(MANUAL / page, heading)


def _blocks(document: Any) -> Iterator[Any]:
    block = document.begin()
    while block.isValid():
        yield block
        block = block.next()


def _anchor(text: str) -> str:
    return "".join(letter for letter in text.lower() if letter.isalnum())
