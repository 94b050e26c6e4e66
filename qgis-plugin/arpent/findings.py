"""The findings of a check, as a layer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsFeature,
    QgsGeometry,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsRendererCategory,
    QgsVectorLayer,
)

from .jobs import Finding
from .words import say

# Those of the layer FINDINGS.
FIELDS = (
    "CODE:string",
    "SEVERITY:string",
    "MESSAGE:string",
    "FILE:string",
    "LINE:integer",
    "FEUILLE:string",
    "UID:string",
)
SEVERITIES = ("error", "warning", "info")


def counts(findings: Sequence[Finding]) -> Counter[str]:
    return Counter(finding.severity for finding in findings)


def summary(findings: Sequence[Finding]) -> str:
    found = counts(findings)
    return say(
        "Errors: {errors}. Warnings: {warnings}. Notes: {notes}.",
        errors=found["error"],
        warnings=found["warning"],
        notes=found["info"],
    )


def as_layer(findings: Sequence[Finding], name: str, context: QgsCoordinateTransformContext) -> QgsVectorLayer:
    """In memory, the worst first, and in the system that most of them are in."""
    layer = QgsVectorLayer("Point?" + "&".join(f"field={field}(0)" for field in FIELDS), name, "memory")
    systems = Counter(finding.crs for finding in findings if finding.crs)
    crs = QgsCoordinateReferenceSystem(systems.most_common(1)[0][0] if systems else "")
    layer.setCrs(crs)
    transforms = {name: QgsCoordinateTransform(QgsCoordinateReferenceSystem(name), crs, context) for name in systems}
    features = []
    for finding in sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity)):
        feature = QgsFeature(layer.fields())
        feature.setAttributes(
            [finding.code, finding.severity, finding.message, finding.file, finding.line, finding.feuille, finding.uid]
        )
        feature.setGeometry(_place(finding, transforms))
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    return layer


def _place(finding: Finding, transforms: dict[str, QgsCoordinateTransform]) -> QgsGeometry:
    """No geometry rather than a wrong one, for a point that cannot be brought into the system of the others."""
    if finding.x is None or finding.y is None:
        return QgsGeometry()
    point = QgsPointXY(finding.x, finding.y)
    if not transforms:
        return QgsGeometry.fromPointXY(point)
    if finding.crs is None:
        return QgsGeometry()
    try:
        return QgsGeometry.fromPointXY(transforms[finding.crs].transform(point))
    except QgsCsException:
        return QgsGeometry()


def style(layer: QgsVectorLayer) -> None:
    def category(severity: str, title: str, colour: str, size: str) -> QgsRendererCategory:
        symbol = QgsMarkerSymbol.createSimple({"color": colour, "size": size, "outline_color": "#ffffff"})
        return QgsRendererCategory(severity, symbol, title)

    categories = [
        category("error", say("Error"), "#d7191c", "4"),
        category("warning", say("Warning"), "#f07d00", "3.4"),
        category("info", say("Note"), "#2c7bb6", "2.2"),
    ]
    layer.setRenderer(QgsCategorizedSymbolRenderer("SEVERITY", categories))
    layer.setDisplayExpression("CODE || ' ' || MESSAGE")
