"""Run by the system's Python, which has QGIS: open a folder's GeoPackage and project, and report as JSON.

Usage: qgis_probe.py FOLDER COMMAND PICTURE [RASTER ...]
The rasters are ticked in turn. The print layout is saved beside the picture, as NAME-layout.png.
"""

import json
import os
import sys
from pathlib import Path

from osgeo import gdal, ogr
from osgeo_utils.samples import validate_gpkg
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QSize


def describe(layer):
    renderer = layer.renderer()
    about = {
        "name": layer.name(),
        "valid": layer.isValid(),
        "source": layer.source(),
        "renderer": renderer and renderer.type(),
    }
    if isinstance(layer, QgsRasterLayer):
        return about | {"legend": [item.label for item in renderer.shader().rasterShaderFunction().colorRampItemList()]}
    about |= {
        "features": layer.featureCount(),
        "legend": [item.label() for item in renderer.legendSymbolItems()] if renderer else [],
    }
    if about["renderer"] in ("graduatedSymbol", "categorizedSymbol"):
        about["column"] = renderer.classAttribute()
    if "name" in layer.fields().names():
        about["names"] = [feature["name"] for feature in layer.getFeatures()][:20]
    if layer.labelsEnabled():
        expression, context = QgsExpression(layer.labeling().settings().fieldName), QgsExpressionContext()
        about["labels"] = []
        for feature in layer.getFeatures():
            context.setFeature(feature)
            about["labels"].append(expression.evaluate(context) or None)
    return about


def render(project, extent, picture):
    settings = QgsMapSettings()
    settings.setLayers([layer for layer in project.layerTreeRoot().checkedLayers() if layer.isSpatial()])
    settings.setDestinationCrs(project.crs())
    settings.setBackgroundColor(project.backgroundColor())
    settings.setOutputSize(QSize(1300, 650))
    settings.setExtent(extent)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(picture)
    labels = job.takeLabelingResults().labelsWithinRect(settings.visibleExtent())
    return {"drawn_labels": [label.labelText for label in labels], "errors": [error.message for error in job.errors()]}


def export_layout(project, picture):
    (layout,) = project.layoutManager().printLayouts()
    exported = QgsLayoutExporter(layout).renderPageToImage(0, QSize(), 100).save(picture)
    bar, shown = layout.itemById("scale bar"), layout.itemById("map")
    return {
        "exported": exported,
        "texts": [layout.itemById(name).currentText() for name in ("title", "conclusion")],
        "legend": [node.layer().name() for node in layout.itemById("legend").model().rootGroup().findLayers()],
        "map_m_per_mm": shown.extent().width() / shown.rect().width(),
        "bar": bar and bar.linkedMap() is shown and bar.unitsPerSegment(),
    }


def main(folder, command, picture, *ticked):
    application, messages = QgsApplication([], True), []
    application.initQgis()
    application.messageLog().messageReceived.connect(lambda text, _, level: level in (1, 2) and messages.append(text))
    gdal.PushErrorHandler(lambda level, _, text: level > gdal.CE_Debug and messages.append(text))
    package = str(Path(folder, f"{command}.gpkg"))
    report = {
        "invalid": [
            str(fault)
            for path in Path(folder).glob("*.gpkg")
            for fault in validate_gpkg.check(str(path), abort_at_first_error=False, extra_checks=True)
        ]
    }
    dataset = ogr.Open(package)
    names = [layer.GetName() for layer in dataset if layer.GetGeomType() != ogr.wkbNone]
    report["layers"] = {name: describe(QgsVectorLayer(f"{package}|layername={name}", name)) for name in names}
    report["rasters"] = {
        path.stem: describe(QgsRasterLayer(str(path), path.stem)) for path in Path(folder).glob(f"{command}_*.tif")
    }

    project, canvas = QgsProject.instance(), QgsMapCanvas()
    canvas.setObjectName("theMapCanvas")
    canvas.resize(1300, 650)
    canvas.show()
    report["opened"] = project.read(str(Path(folder, f"{command}.qgz")))
    tree = project.layerTreeRoot()
    report |= {"project": [describe(node.layer()) for node in tree.findLayers()], "crs": project.crs().toWkt()}
    if rasters := tree.findGroup("rasters"):
        for name in ticked:
            next(node for node in rasters.children() if node.name() == name).setItemVisibilityChecked(True)
        report["ticked"] = {node.name(): node.isVisible() for node in rasters.children()}
    report |= render(project, canvas.extent(), picture)
    report["layout"] = export_layout(project, picture.removesuffix(".png") + "-layout.png")
    print(json.dumps(report | {"messages": messages + report["errors"]}), flush=True)
    os._exit(0)  # PyQGIS crashes when Python takes its objects apart


if __name__ == "__main__":
    main(*sys.argv[1:])
