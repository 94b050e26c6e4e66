"""Finds parcels from the locator bar."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass

from qgis.core import (
    QgsFeatureRequest,
    QgsFeedback,
    QgsFields,
    QgsLocatorContext,
    QgsLocatorFilter,
    QgsLocatorResult,
    QgsProject,
    QgsVectorLayerFeatureSource,
)

from . import plans, query
from .display import Display
from .icons import icon
from .words import say

MAX_RESULTS = 50


@dataclass(frozen=True)
class Searched:
    """A plan, in a form that another thread can read."""

    title: str
    layer_id: str
    fields: QgsFields
    parcels: QgsVectorLayerFeatureSource
    communes: QgsVectorLayerFeatureSource | None


class ParcelFilter(QgsLocatorFilter):
    def __init__(self, display: Display) -> None:
        super().__init__()
        self._display = display
        self._plans: list[Searched] = []

    def clone(self) -> ParcelFilter:
        return ParcelFilter(self._display)

    def name(self) -> str:
        return "arpent_parcels"

    def displayName(self) -> str:
        return say("Cadastral parcels")

    def prefix(self) -> str:
        return "cad"

    def priority(self) -> QgsLocatorFilter.Priority:
        return QgsLocatorFilter.Priority.Highest

    def prepare(self, text: str, context: QgsLocatorContext) -> list[str]:
        self._plans = list(_searched(QgsProject.instance())) if query.parse(text) else []
        return []

    def fetchResults(self, text: str, context: QgsLocatorContext, feedback: QgsFeedback) -> None:
        wanted = query.parse(text)
        if wanted is None:
            return
        results = [result for plan in self._plans for result in self._search(plan, wanted, feedback)]
        results.sort(key=lambda result: (-result.score, result.displayString))
        for result in results[:MAX_RESULTS]:
            self.resultFetched.emit(result)

    def triggerResult(self, result: QgsLocatorResult) -> None:
        layer_id, feature_id = json.loads(result.userData)
        layer = QgsProject.instance().mapLayer(layer_id)
        if layer is not None:
            self._display.show_feature(layer, feature_id)

    def _search(self, plan: Searched, wanted: query.Query, feedback: QgsFeedback) -> Iterator[QgsLocatorResult]:
        names = _commune_names(plan)
        request = _without_geometry().setFilterExpression(f"\"IDU\" LIKE '{wanted.idu_pattern()}'")
        request.setFeedback(feedback)
        for parcel in plan.parcels.getFeatures(request):
            if feedback.isCanceled():
                return
            idu = parcel["IDU"]
            code = _commune_code(parcel["COMMUNE"] if plan.fields.lookupField("COMMUNE") >= 0 else None, idu, names)
            name = names.get(code, "")
            fit = wanted.fit(code, name)
            if fit > 0:
                title = f"{name or code} {query.reference(idu)}"
                result = QgsLocatorResult(self, title, json.dumps([plan.layer_id, parcel.id()]))
                result.description = f"{code[:-3]}{idu} ({plan.title})"
                result.score = fit
                result.icon = icon()
                yield result


def _searched(project: QgsProject) -> Iterator[Searched]:
    tables = [table for table in plans.tables(project) if table.layer.fields().lookupField("IDU") >= 0]
    communes = {
        table.path: table.layer
        for table in tables
        if table.name == plans.COMMUNES and {"COMMUNE", "NOM"} <= set(table.layer.fields().names())
    }
    for table in tables:
        if table.name == plans.PARCELS:
            layer = table.layer
            names = QgsVectorLayerFeatureSource(communes[table.path]) if table.path in communes else None
            yield Searched(table.path.stem, layer.id(), layer.fields(), QgsVectorLayerFeatureSource(layer), names)


def _commune_names(plan: Searched) -> dict[str, str]:
    if plan.communes is None:
        return {}
    communes = plan.communes.getFeatures(_without_geometry())
    return {commune["COMMUNE"]: commune["NOM"] or "" for commune in communes if commune["COMMUNE"]}


def _commune_code(stated: str | None, idu: str, names: dict[str, str]) -> str:
    """A parcel that has just been drawn has only its IDU, which lacks the department."""
    number = idu[:3]
    if stated and stated.endswith(number):
        return stated
    known = [code for code in names if code.endswith(number)]
    return known[0] if len(known) == 1 else number


def _without_geometry() -> QgsFeatureRequest:
    return QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
