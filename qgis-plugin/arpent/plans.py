"""The plans that a project holds."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer

from . import paths
from .words import Failure, say

PARCELS = "PARCELLE"
COMMUNES = "COMMUNE"
SOURCE_PROPERTY = "arpent/source"
OPTIONS_PROPERTY = "arpent/options"


@dataclass(frozen=True)
class Origin:
    """What a plan was imported from. Its layers keep this, so that it can be compared with that later."""

    source: str = ""
    options: str = ""

    def mark(self, layer: QgsVectorLayer) -> None:
        layer.setCustomProperty(SOURCE_PROPERTY, self.source)
        layer.setCustomProperty(OPTIONS_PROPERTY, self.options)


@dataclass(frozen=True)
class Plan:
    path: Path
    origin: Origin


@dataclass(frozen=True)
class Table:
    """A layer of the project, and where its rows are."""

    layer: QgsVectorLayer
    path: Path
    name: str


def tables(project: QgsProject) -> list[Table]:
    found = []
    for layer in project.mapLayers().values():
        if isinstance(layer, QgsVectorLayer) and layer.providerType() == "ogr" and layer.isValid():
            parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
            found.append(Table(layer, Path(parts["path"]), str(parts.get("layerName") or "").upper()))
    return found


def layers_in(project: QgsProject, path: Path) -> list[QgsVectorLayer]:
    return [table.layer for table in tables(project) if paths.is_same(table.path, path)]


def current(project: QgsProject, active_layer: object) -> Plan | None:
    """The plan of the active layer, or else the first of the legend."""
    plans = {}
    order = project.layerTreeRoot().findLayerIds()
    shown = [table for table in tables(project) if table.layer.id() in order and paths.is_geopackage(table.path)]
    for table in sorted(shown, key=lambda table: order.index(table.layer.id())):
        layer = table.layer
        if table.name == PARCELS or SOURCE_PROPERTY in layer.customPropertyKeys():
            origin = Origin(layer.customProperty(SOURCE_PROPERTY) or "", layer.customProperty(OPTIONS_PROPERTY) or "")
            plans[table.path] = Plan(table.path, origin)
    for table in shown:
        if table.layer is active_layer and table.path in plans:
            return plans[table.path]
    return next(iter(plans.values()), None)


def unsaved(project: QgsProject, path: Path) -> list[QgsVectorLayer]:
    return [layer for layer in layers_in(project, path) if layer.isModified()]


def refuse_unsaved(project: QgsProject, path: Path) -> None:
    """The command reads the file, so it would leave out those edits in silence."""
    names = ", ".join(layer.name() for layer in unsaved(project, path))
    if names:
        raise Failure(say("Save your edits first, in: {layers}", layers=names))


def refuse_open(project: QgsProject, path: Path) -> None:
    if layers_in(project, path):
        raise Failure(say("{name} is open in this project. Choose another name, or remove its layers.", name=path.name))
