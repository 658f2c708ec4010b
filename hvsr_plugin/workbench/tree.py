"""The tree of a survey's sites, their recordings, and its unassigned files."""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from qgis.PyQt.QtCore import QItemSelection, QItemSelectionModel, QMimeData, QSignalBlocker, Qt, pyqtSignal
from qgis.PyQt.QtGui import QDragEnterEvent, QDragMoveEvent, QDropEvent, QKeyEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTreeWidget, QTreeWidgetItem

from ..survey.model import OK, Site
from ..survey.rearranging import is_unassigned
from ..survey.undoable_edits import Renaming
from .state.session import Session
from .translation import tr
from .verdicts import message, status_icon, verdict

_RECORDINGS = "application/x-hvsr-recordings"
_SELECTABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsDropEnabled


class Node(NamedTuple):
    """A site, or a recording of it. An unassigned file has both. The two groups have neither."""

    site: int | None = None
    recording: int | None = None
    unassigned: bool = False


class _Item(QTreeWidgetItem):
    def __init__(self, node: Node, text: str, flags: Any) -> None:
        super().__init__([text])
        self.node = node
        self.setFlags(flags)


def dropped_paths(mime: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile()]


class SurveyTree(QTreeWidget):
    """Drops are only reported, with the node that they fell on: the tree always shows what the survey holds."""

    files_dropped = pyqtSignal(object, object)
    recordings_dropped = pyqtSignal(object, object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._items: dict[int, _Item] = {}
        self._shows: Callable[[Site], bool] = lambda _: True
        self.setObjectName("hvsrTree")
        self.setHeaderLabels([tr("Site"), tr("F0 (Hz)")])
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().resizeSection(1, self.fontMetrics().horizontalAdvance(tr("F0 (Hz)")) + 10)
        self.setIndentation(10)
        self.setRootIsDecorated(False)
        self.setUniformRowHeights(True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setDragDropMode(QAbstractItemView.DragDropMode.DragDrop)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.itemChanged.connect(self._rename)
        session.opened.connect(self._empty)
        session.listed.connect(self._rebuild)
        session.site_changed.connect(self._relabel)

    def item_of(self, site: int) -> _Item:
        return self._items[site]

    def selected_nodes(self) -> list[Node]:
        return [item.node for item in self.selectedItems() if not item.isHidden()]

    def selected_sites(self) -> list[int]:
        return list(dict.fromkeys(node.site for node in self.selected_nodes() if node.site is not None))

    def listed_sites(self) -> list[int]:
        """In the tree's order, without those that the filter hides."""
        return [site for site, item in self._items.items() if not item.isHidden()]

    def select_sites(self, sites: Iterable[int]) -> None:
        items = [self._items[site] for site in sites if site in self._items]
        for item in items:
            item.setHidden(False)
        self._select(items, items[0] if items else None)

    def filter_by(self, shows: Callable[[Site], bool]) -> None:
        """A site that stops matching while it is being worked on stays until the list is next made."""
        self._shows = shows
        for site, item in self._items.items():
            item.setHidden(not shows(self._session.sites[site]))
        self.itemSelectionChanged.emit()

    def rename_current(self) -> None:
        item = self.currentItem()
        if item is not None and item.node.site is not None:
            self.editItem(self._items[item.node.site], 0)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_F2:
            self.rename_current()
        elif event.text().isalpha():
            event.ignore()  # Letters are the workbench's keys, and do not search.
        else:
            super().keyPressEvent(event)

    def mimeTypes(self) -> list[str]:
        return [_RECORDINGS, "text/uri-list"]

    def mimeData(self, items: Sequence[_Item]) -> QMimeData:
        mime, recordings = QMimeData(), [item.node.recording for item in items if item.node.recording is not None]
        mime.setData(_RECORDINGS, json.dumps([str(self._session.path), recordings]).encode())
        return mime

    def supportedDropActions(self) -> Any:
        # After a move Qt would remove the row, and a file manager the file.
        return Qt.DropAction.CopyAction

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        super().dragEnterEvent(event)
        self._accept(event)

    def dragMoveEvent(self, event: QDragMoveEvent) -> None:
        super().dragMoveEvent(event)
        self._accept(event)

    def dropEvent(self, event: QDropEvent) -> None:
        point = event.position().toPoint() if hasattr(event, "position") else event.pos()
        item, mime = self.itemAt(point), event.mimeData()
        self.setState(QAbstractItemView.State.NoState)
        self._accept(event)
        if mime.hasFormat(_RECORDINGS):
            survey, recordings = json.loads(bytes(mime.data(_RECORDINGS)))
            if item is not None and survey == str(self._session.path):
                self.recordings_dropped.emit(recordings, item.node)
        elif paths := dropped_paths(mime):
            self.files_dropped.emit(paths, Node() if item is None else item.node)

    @staticmethod
    def _accept(event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.setAccepted(event.mimeData().hasFormat(_RECORDINGS) or bool(dropped_paths(event.mimeData())))

    def _empty(self) -> None:
        with QSignalBlocker(self):
            self._items = {}
            self.clear()

    def _rebuild(self) -> None:
        session, current, scrolled = self._session, self.currentItem(), self.verticalScrollBar().value()
        selected, at = set(self.selected_nodes()), None if current is None else current.node
        expanded = [site for site, item in self._items.items() if item.isExpanded()]
        self._empty()
        with QSignalBlocker(self):
            if session.path is not None:
                self._fill()
            for site, item in self._items.items():
                if not self._shows(session.sites[site]):
                    item.setHidden(True)
            for site in self._items.keys() & expanded:
                self._items[site].setExpanded(True)
            items = list(self._all_items()) if selected else []
            self._select(
                [each for each in items if each.node in selected], next((e for e in items if e.node == at), None)
            )
            self.verticalScrollBar().setValue(scrolled)
        self.itemSelectionChanged.emit()

    def _fill(self) -> None:
        session = self._session
        groups: dict[bool, list[_Item]] = {False: [], True: []}
        for site in sorted(session.sites.values(), key=_natural_order):
            own = session.recordings[site.id]
            flags, alone = _SELECTABLE | Qt.ItemFlag.ItemIsEditable, is_unassigned(own)
            if alone:
                item = _Item(Node(site.id, own[0].id, True), "", flags | Qt.ItemFlag.ItemIsDragEnabled)
            else:
                item = _Item(Node(site.id), "", flags)
                for each in own:
                    child = _Item(Node(site.id, each.id), each.source.name, _SELECTABLE | Qt.ItemFlag.ItemIsDragEnabled)
                    child.setToolTip(0, f"<p>{escape(str(each.source.paths[0]))}</p>")
                    item.addChild(child)
            _label(item, site)
            groups[alone].append(item)
        self._items = {item.node.site or 0: item for items in groups.values() for item in items}
        for alone, title in ((False, tr("Sites ({})")), (True, tr("Unassigned files ({})"))):
            flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsDropEnabled
            group = _Item(Node(unassigned=alone), title.format(len(groups[alone])), flags)
            group.addChildren(groups[alone])
            self.addTopLevelItem(group)
            group.setFirstColumnSpanned(True)
            group.setExpanded(True)
        group.setToolTip(0, tr("Drop files here to process each on its own."))

    def _all_items(self) -> Iterator[_Item]:
        for item in self._items.values():
            yield item
            yield from (item.child(index) for index in range(item.childCount()))

    def _select(self, items: Sequence[_Item], current: _Item | None) -> None:
        selection, flag = QItemSelection(), QItemSelectionModel.SelectionFlag
        for item in items:
            selection.select(self.indexFromItem(item), self.indexFromItem(item, 1))
        if current is not None:
            self.setCurrentItem(current, 0, flag.NoUpdate)
        self.selectionModel().select(selection, flag.ClearAndSelect)

    def _relabel(self, site: int) -> None:
        if site in self._items:
            with QSignalBlocker(self):
                _label(self._items[site], self._session.sites[site])

    def _rename(self, item: _Item) -> None:
        site, name = self._session.sites[item.node.site or 0], item.text(0).strip()
        if name != site.name:
            self._session.edit(Renaming(site.id, site.name, name))
        self._relabel(site.id)


def _label(item: _Item, site: Site) -> None:
    item.setText(0, site.name)
    item.setIcon(0, status_icon(site))
    item.setText(1, f"{site.f0:#.3g}" if site.status == OK and site.f0 else "")
    item.setToolTip(0, f"<p><b>{escape(site.name)}</b>: {escape(verdict(site))}</p>{escape(message(site))}")


def _natural_order(site: Site) -> list[Any]:
    """S2 comes before S10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", site.name.casefold()))]
