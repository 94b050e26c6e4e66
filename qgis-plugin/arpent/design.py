"""Takes apart the project that `arpent qgis` writes, so that it can join the user's own."""

from __future__ import annotations

from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


@dataclass(frozen=True)
class Group:
    name: str
    is_expanded: bool
    layers: list[str]
    """The XML of each, from the top of the drawing down."""


@dataclass(frozen=True)
class Relation:
    id: str
    name: str
    referencing_layer: str
    referencing_field: str
    referenced_layer: str
    referenced_field: str


@dataclass(frozen=True)
class Design:
    groups: list[Group]
    relations: list[Relation]
    view: list[float] | None
    """West, south, east and north."""


def read(project: bytes, suffix: str) -> Design:
    """Every id gets the suffix, since a project may hold several plans."""
    root = ElementTree.fromstring(project)
    _rename(root, suffix)
    layers = {layer.findtext("id"): ElementTree.tostring(layer, "unicode") for layer in root.iter("maplayer")}
    groups = [
        Group(group.attrib["name"], group.get("expanded") == "1", [layers[node.get("id")] for node in group])
        for group in root.iterfind("layer-tree-group/layer-tree-group")
    ]
    view = [float(side.text or "") for side in root.iterfind("mapcanvas/extent/*")]
    return Design(groups, [_relation(it) for it in root.iterfind("relations/relation")], view or None)


def _rename(root: Element, suffix: str) -> None:
    ids = {relation.attrib["id"] for relation in root.iterfind("relations/relation")}
    for layer_id in root.iterfind("projectlayers/maplayer/id"):
        ids.add(layer_id.text or "")
        layer_id.text = f"{layer_id.text}{suffix}"
    for element in root.iter():
        for name, value in element.items():
            if value in ids:
                element.set(name, value + suffix)


def _relation(element: Element) -> Relation:
    keys = element[0].attrib
    return Relation(
        id=element.attrib["id"],
        name=element.attrib["name"],
        referencing_layer=element.attrib["referencingLayer"],
        referencing_field=keys["referencingField"],
        referenced_layer=element.attrib["referencedLayer"],
        referenced_field=keys["referencedField"],
    )
