"""Asks real QGIS about a project or a dataset, and prints JSON. It runs in a process of its own.

qgis_probe.py PROJECT.qgs PICTURE.png [WEST SOUTH EAST NORTH]
qgis_probe.py PLAN.gpkg PICTURE.png [WEST SOUTH EAST NORTH]
qgis_probe.py DATASET
"""

import json
import os
import sys

os.environ["QT_QPA_PLATFORM"] = "offscreen"
from qgis import core
from qgis.PyQt.QtCore import QSize


def describe(layer):
    return {
        "valid": layer.isValid(),
        "count": layer.featureCount(),
        "driver": layer.dataProvider().storageType(),
        "crs": layer.crs().authid(),
        "renderer": layer.renderer().type() if layer.renderer() else None,
        "aliases": {field.name(): field.alias() for field in layer.fields()},
        "widgets": {field.name(): field.editorWidgetSetup().type() for field in layer.fields()},
    }


def render(project, picture, window):
    extent = core.QgsRectangle(*map(float, window)) if window else project.viewSettings().defaultViewExtent()
    settings = core.QgsMapSettings()
    settings.setLayers(project.layerTreeRoot().layerOrder())
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1300, round(1300 * extent.height() / extent.width())))
    settings.setExtent(extent)
    context = core.QgsExpressionContext()
    context.appendScope(core.QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(picture)
    grid = ((x, y) for x in range(0, image.width(), 2) for y in range(0, image.height(), 2))
    labels = job.takeLabelingResults().labelsWithinRect(extent)
    return {
        "colours": sorted({image.pixelColor(x, y).name() for x, y in grid}),
        "labels": {
            label.labelText: [label.rotation, label.labelRect.xMinimum(), label.labelRect.yMinimum()]
            for label in labels
        },
    }


def dropped(path, picture, *window):
    """As QGIS shows a GeoPackage with no project: by its default styles, points above lines above areas."""
    project = core.QgsProject.instance()
    names = [it.name() for it in core.QgsProviderRegistry.instance().querySublayers(path)]
    layers = {name: core.QgsVectorLayer(f"{path}|layername={name}", name) for name in names}
    project.addMapLayers(sorted(layers.values(), key=lambda layer: layer.geometryType()))
    sheets = layers["SUBDSECT"]
    project.setCrs(sheets.crs())
    project.viewSettings().setDefaultViewExtent(core.QgsReferencedRectangle(sheets.extent(), sheets.crs()))
    return {"layers": {name: describe(layer) for name, layer in layers.items()}, **render(project, picture, window)}


def main(path, *rest):
    if path.endswith(".gpkg") and rest:
        return dropped(path, *rest)
    if not path.endswith(".qgs"):
        options = core.QgsProviderSublayerDetails.LayerOptions(core.QgsCoordinateTransformContext())
        found = core.QgsProviderRegistry.instance().querySublayers(path)
        layers = [(it.name(), it.toLayer(options)) for it in found if it.providerKey() == "ogr"]
        return {name: describe(layer) for name, layer in layers}
    project = core.QgsProject.instance()
    assert project.read(path), project.error()
    relations = project.relationManager().relations()
    buildings = relations.get("BATIMENT_PARCELLE_PARCELLE")
    parcels = buildings.referencedLayer().getFeatures() if buildings else []
    return {
        "layers": {layer.name(): describe(layer) for layer in project.mapLayers().values()},
        "groups": [group.name() for group in project.layerTreeRoot().findGroups()],
        "relations": {name: relation.isValid() for name, relation in relations.items()},
        "built": sum(len(list(buildings.getRelatedFeatures(parcel))) for parcel in parcels),
        **render(project, rest[0], rest[1:]),
    }


if __name__ == "__main__":
    application = core.QgsApplication([], True)
    application.initQgis()
    print(json.dumps(main(*sys.argv[1:])), flush=True)
    os._exit(0)
