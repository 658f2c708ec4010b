"""The open survey's layer on the map: its selection, and the tools that pick and place a site."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsPointXY,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool, QgsVertexMarker
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QPoint, Qt, QTimer, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QColor

from ..errors import HvsrError
from ..qgis_bridge.layers import layers_of, show_sites, show_zones
from ..qgis_bridge.map_view import frame_sites
from ..qgis_bridge.transforms import checked_transform, degrees
from ..survey.undoable_edits import Placing
from .state.current import Current
from .translation import tr

_REACH_PIXELS = 12
_RING_PIXELS = 34


class _ClickTool(QgsMapTool):
    clicked = pyqtSignal(object)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(event)


class MapLink(QObject):
    selected = pyqtSignal(list)
    placed = pyqtSignal()

    def __init__(self, current: Current, canvas: QgsMapCanvas) -> None:
        super().__init__(current)
        self._current, self._session, self.canvas = current, current.session, canvas
        self.layer: QgsVectorLayer | None = None
        self._chosen: set[int] = set()
        # Reloading a layer drops its selection, which is put back before this looks at it.
        self._selection_settled = self._timer(self._follow_selection)
        # QGIS gives the map the CRS and the extent of its first layer, a moment after that is added.
        self._layer_settled = self._timer(self._zoom_to_sites)
        self._was_empty = True
        self._earlier_tool: QgsMapTool | None = None
        self.pick_tool, self.place_tool = _ClickTool(canvas), _ClickTool(canvas)
        self.pick_tool.setCursor(Qt.CursorShape.PointingHandCursor)
        self.pick_tool.clicked.connect(self._pick)
        self.place_tool.clicked.connect(self._place)
        # Of several selected sites, the one that shows has a ring.
        self._ring = QgsVertexMarker(canvas)
        self._ring.setIconType(QgsVertexMarker.IconType.ICON_CIRCLE)
        self._ring.setIconSize(_RING_PIXELS)
        self._ring.setPenWidth(2)
        self._ring.setColor(QColor("#d55e00"))
        self._ring.hide()
        self._ringed = True
        current.changed.connect(self._move_ring)
        canvas.destinationCrsChanged.connect(self._move_ring)
        canvas.layersChanged.connect(self._move_ring)
        self._session.opened.connect(self._show_layer)
        self._session.listed.connect(self._zoom_to_first_sites)
        self._session.listed.connect(self._keep_selection)
        self._session.site_changed.connect(self._keep_selection)
        self._session.project.layersAdded.connect(self._find_layer)
        self._session.project.layersWillBeRemoved.connect(self._let_go)
        self._session.project.layersRemoved.connect(self._find_layer)

    def release(self) -> None:
        self._link(None)
        self._session.project.layersAdded.disconnect(self._find_layer)
        self._session.project.layersWillBeRemoved.disconnect(self._let_go)
        self._session.project.layersRemoved.disconnect(self._find_layer)
        self.canvas.destinationCrsChanged.disconnect(self._move_ring)
        self.canvas.layersChanged.disconnect(self._move_ring)
        self.canvas.scene().removeItem(self._ring)
        for tool in (self.pick_tool, self.place_tool):
            self.canvas.unsetMapTool(tool)
            tool.deleteLater()

    def use(self, tool: QgsMapTool) -> None:
        """Take up one of the two tools, or put it down."""
        held = self.canvas.mapTool()
        if held is tool:
            return self._put_down(tool)
        if self.layer is None:
            self._show_layer()
        if held is not self.place_tool:
            self._earlier_tool = held
        self.canvas.setMapTool(tool)
        if tool is self.place_tool and self._current.site:
            self._session.inform(tr("Click the map where {} is.").format(self._current.site.name))
        return None

    def select(self, sites: Sequence[int]) -> None:
        """Select sites on the map, and bring a single one into view."""
        if set(sites) == self._chosen:
            return
        self._chosen = set(sites)
        self._keep_selection()
        point = self.map_point(sites[0]) if len(sites) == 1 and self.layer is not None else None
        if point is not None and not self.canvas.extent().contains(point):
            self.canvas.setCenter(point)
            self.canvas.refresh()

    def show_ring(self, shown: bool) -> None:
        self._ringed = shown
        self._move_ring()

    def map_point(self, site: int) -> QgsPointXY | None:
        stored = self._session.sites[site]
        try:
            return None if stored.lon is None else self._to_map().transform(stored.lon, stored.lat)
        except (QgsCsException, HvsrError):
            return None

    def site_at(self, pixel: QPoint) -> int | None:
        """The nearest site that shows within a few pixels."""
        if self.layer is None or not self._layer_shows():
            return None
        centre = self.canvas.getCoordinateTransform().toMapCoordinates(pixel.x(), pixel.y())
        around = QgsRectangle(centre, centre).buffered(_REACH_PIXELS * self.canvas.mapUnitsPerPixel())
        box = self.canvas.mapSettings().mapToLayerCoordinates(self.layer, around)
        near = self.layer.getFeatures(QgsFeatureRequest().setFilterRect(box).setNoAttributes())
        points = {each.id(): self.map_point(each.id()) for each in near if each.id() in self._session.sites}
        distances = {site: centre.distance(point) for site, point in points.items() if point is not None}
        return min(distances, key=distances.__getitem__, default=None)

    @pyqtSlot()
    def _move_ring(self) -> None:
        site = self._current.site
        point = self.map_point(site.id) if site and self._ringed and self._layer_shows() else None
        self._ring.setVisible(point is not None)
        if point is not None:
            self._ring.setCenter(point)

    def _layer_shows(self) -> bool:
        return self.layer is not None and self.layer in self.canvas.layers()

    def _to_map(self) -> QgsCoordinateTransform:
        crs = self.canvas.mapSettings().destinationCrs()
        return checked_transform(
            degrees(), crs if crs.isValid() else degrees(), self._session.project.transformContext()
        )

    def _put_down(self, tool: QgsMapTool) -> None:
        """Go back to the tool that the user had, so that the map is never left without one."""
        earlier = self._earlier_tool
        usable = earlier is not None and earlier is not tool and not sip.isdeleted(earlier)
        self.canvas.unsetMapTool(tool)
        if usable or tool is self.place_tool:
            self.canvas.setMapTool(earlier if usable else self.pick_tool)

    def _pick(self, event: QgsMapMouseEvent) -> None:
        site = self.site_at(event.pos())
        if self.layer is not None and site is not None:
            adding = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
            self.layer.selectByIds(list({site} ^ set(self.layer.selectedFeatureIds() if adding else ())))

    def _place(self, event: QgsMapMouseEvent) -> None:
        site, crs = self._current.site, self.canvas.mapSettings().destinationCrs()
        self._put_down(self.place_tool)
        if site is None:
            return
        with self._session.guarded():
            if not crs.isValid():
                raise HvsrError(tr("The map has no CRS, so a click is no position. Set the project's CRS."))
            to_degrees = checked_transform(crs, degrees(), self._session.project.transformContext())
            try:
                point = to_degrees.transform(event.mapPoint())
            except QgsCsException:
                raise HvsrError(tr("That point is off the Earth in the map's CRS. Click another.")) from None
            before = None if site.lon is None else (site.lon, site.lat)
            self._session.edit(Placing(site.id, before, (point.x(), point.y())))
            self.placed.emit()

    def _show_layer(self) -> None:
        self._link(None)
        self._chosen = set()
        path, project = self._session.path, self._session.project
        self._was_empty = not self._has_points()
        if path is None:
            for tool in (self.pick_tool, self.place_tool):
                self.canvas.unsetMapTool(tool)
            return
        with self._session.guarded():
            new = not layers_of(path, project.mapLayers().values(), "sites")
            self._link(show_sites(path, project))
            if new:
                show_zones(path, project)
                self._layer_settled.start()

    def _has_points(self) -> bool:
        return any(site.lon is not None for site in self._session.sites.values())

    def _zoom_to_first_sites(self) -> None:
        if self._was_empty and self._has_points():
            self._was_empty = False
            self._layer_settled.start()

    def _zoom_to_sites(self) -> None:
        if self.layer is not None:
            frame_sites(self.layer, self._session.project, self.canvas)

    @pyqtSlot()
    def _find_layer(self) -> None:
        if self.layer is None and self._session.path is not None:
            layers = layers_of(self._session.path, self._session.project.mapLayers().values(), "sites")
            self._link(layers[0] if layers else None)

    def _let_go(self, removed: Sequence[str]) -> None:
        if self.layer is not None and self.layer.id() in removed:
            self._link(None)

    def _link(self, layer: QgsVectorLayer | None) -> None:
        if self.layer is not None:
            self.layer.selectionChanged.disconnect(self._selection_changed)
            self.layer.afterCommitChanges.disconnect(self._session.reload)
        self.layer = layer
        if layer is not None:
            layer.selectionChanged.connect(self._selection_changed)
            layer.afterCommitChanges.connect(self._session.reload)

    def _keep_selection(self) -> None:
        self._chosen &= self._session.sites.keys()
        if self.layer is not None and set(self.layer.selectedFeatureIds()) != self._chosen:
            self.layer.selectByIds(list(self._chosen))

    @pyqtSlot()
    def _selection_changed(self) -> None:
        self._selection_settled.start()

    def _follow_selection(self) -> None:
        if self.layer is not None and (selected := set(self.layer.selectedFeatureIds())) != self._chosen:
            self._chosen = selected
            self.selected.emit(sorted(selected))

    def _timer(self, act: Callable[[], None]) -> QTimer:
        timer = QTimer(self)
        timer.setSingleShot(True)
        timer.timeout.connect(act)
        return timer
