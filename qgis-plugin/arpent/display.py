"""Puts results in the project and on the map."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsLayerTreeGroup,
    QgsProject,
    QgsReadWriteContext,
    QgsRectangle,
    QgsRelation,
    QgsVectorLayer,
)
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from . import design, findings
from .jobs import Finding
from .plans import PARCELS, Origin
from .words import Failure, say

# A small parcel is shown with its neighbours.
MIN_SCALE = 750


class Display(QObject):
    _posted = pyqtSignal(object)

    def __init__(self, iface: QgisInterface) -> None:
        super().__init__()
        self._iface = iface
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def post(self, action: Callable[[], object]) -> None:
        """From any thread, has the main one do this. All other methods are for the main thread alone."""
        self._posted.emit(action)

    def _call(self, action: Callable[[], object]) -> None:
        try:
            action()
        except Failure as failure:
            self._iface.messageBar().pushCritical("Arpent", str(failure))

    def add_plan(self, path: Path, drawing: bytes, origin: Origin) -> None:
        """`drawing` is the project that the command wrote for it."""
        project = QgsProject.instance()
        plan = design.read(drawing, f"_{uuid.uuid4().hex}")
        members = [[_read_layer(xml, path) for xml in group.layers] for group in plan.groups]
        layers = [layer for of_group in members for layer in of_group]
        if not layers:
            raise Failure(say("{path} has no layer to show.", path=path))
        crs = next((layer.crs() for layer in layers if layer.crs().isValid()), QgsCoordinateReferenceSystem())
        if not project.count():
            _prepare_empty(project, crs)
        for layer in layers:
            origin.mark(layer)
        project.addMapLayers(layers, False)
        for relation in plan.relations:
            project.relationManager().addRelation(_relation(relation))

        top = QgsLayerTreeGroup(_title(path, say("Plan")))
        for group, of_group in zip(plan.groups, members):
            node = top.addGroup(group.name)
            node.setExpanded(group.is_expanded)
            for layer in of_group:
                node.addLayer(layer).setExpanded(False)
        project.layerTreeRoot().insertChildNode(0, top)
        for layer in layers:
            if layer.source().endswith(f"|layername={PARCELS}"):
                self._iface.setActiveLayer(layer)
        if plan.view is not None:
            view = QgsRectangle(*plan.view)
            # QGIS is about to zoom to the first layers of a project by itself.
            QTimer.singleShot(0, lambda: self.zoom(view, crs))

    def add_findings(self, found: Sequence[Finding], subject: str) -> QgsVectorLayer:
        project = QgsProject.instance()
        layer = findings.as_layer(found, say("Findings in {name}", name=subject), project.transformContext())
        findings.style(layer)
        project.addMapLayer(layer, False)
        project.layerTreeRoot().insertLayer(0, layer).setCustomProperty("showFeatureCount", True)
        self._bring_into_view([layer])
        return layer

    def add_changes(self, path: Path) -> None:
        """QGIS needs a layer for each type of geometry. Each takes the GeoPackage's style."""
        titles = {"Point": say("Changed points"), "LineString": say("Changed lines"), "Polygon": say("Changed areas")}
        layers = [
            QgsVectorLayer(f"{path}|layername=CHANGES|geometrytype={kind}", title, "ogr")
            for kind, title in titles.items()
        ]
        layers.append(QgsVectorLayer(f"{path}|layername=FINDINGS", say("Not compared"), "ogr"))
        layers = [layer for layer in layers if layer.isValid() and next(layer.getFeatures(), None) is not None]
        if not layers:
            return
        project = QgsProject.instance()
        project.addMapLayers(layers, False)
        group = project.layerTreeRoot().insertGroup(0, _title(path, say("Changes")))
        for layer in layers:
            group.addLayer(layer).setCustomProperty("showFeatureCount", True)
        self._bring_into_view(layers)

    def show_feature(self, layer: QgsVectorLayer, feature_id: int) -> None:
        layer.selectByIds([feature_id])
        self._iface.setActiveLayer(layer)
        geometry = layer.getFeature(feature_id).geometry()
        if geometry.isEmpty():
            text = say("This parcel has no outline on the plan. It is selected in the attribute table.")
            self._iface.messageBar().pushWarning("Arpent", text)
            return
        self.zoom(geometry.boundingBox().scaled(1.6), layer.crs())
        self._iface.mapCanvas().flashGeometries([geometry], layer.crs())

    def zoom(self, view: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> None:
        canvas = self._iface.mapCanvas()
        transform = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
        try:
            view = transform.transformBoundingBox(view)
        except QgsCsException:
            return
        if view.isEmpty():
            canvas.setCenter(view.center())
        else:
            canvas.setExtent(view)
        if view.isEmpty() or canvas.scale() < MIN_SCALE:
            canvas.zoomScale(MIN_SCALE)
        canvas.refresh()

    def _bring_into_view(self, layers: Sequence[QgsVectorLayer]) -> None:
        placed = [layer for layer in layers if any(feature.hasGeometry() for feature in layer.getFeatures())]
        if not placed:
            return
        view = QgsRectangle(placed[0].extent())
        for layer in placed[1:]:
            view.combineExtentWith(layer.extent())
        crs = placed[0].crs()
        QTimer.singleShot(0, lambda: self.zoom(view.scaled(1.3), crs))


def _title(path: Path, otherwise: str) -> str:
    # Processing names a temporary file after its parameter.
    return otherwise if path.stem == "OUTPUT" else path.stem


def _prepare_empty(project: QgsProject, crs: QgsCoordinateReferenceSystem) -> None:
    if crs.isValid():
        project.setCrs(crs)
    # QGIS's opaque yellow hides what stands on a parcel, and makes it look like a building.
    if project.selectionColor() == QColor("yellow"):
        project.setSelectionColor(QColor(230, 0, 120, 70))


def _read_layer(xml: str, path: Path) -> QgsVectorLayer:
    document = QDomDocument()
    document.setContent(xml)
    context = QgsReadWriteContext()
    context.setTransformContext(QgsProject.instance().transformContext())
    context.setProjectTranslator(QgsProject.instance())
    layer = QgsVectorLayer()
    if not layer.readLayerXml(document.documentElement(), context) or not layer.isValid():
        raise Failure(say("QGIS cannot open the layer {name} of {path}.", name=layer.name(), path=path))
    return layer


def _relation(wanted: design.Relation) -> QgsRelation:
    relation = QgsRelation()
    relation.setId(wanted.id)
    relation.setName(wanted.name)
    relation.setReferencingLayer(wanted.referencing_layer)
    relation.setReferencedLayer(wanted.referenced_layer)
    relation.addFieldPair(wanted.referencing_field, wanted.referenced_field)
    return relation
