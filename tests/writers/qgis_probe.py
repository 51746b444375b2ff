"""Run by the system's Python, which has QGIS: open a folder's GeoPackage and project, and report as JSON.

Usage: qgis_probe.py FOLDER COMMAND PICTURE [RASTER ...]
The rasters are ticked in turn. The print layout is saved beside the picture, as NAME-layout.png, and the form
of the first feature that has related rows as NAME-form.png.
"""

import json
import os
import sys
from pathlib import Path

from osgeo import gdal, ogr
from osgeo_utils.samples import validate_gpkg
from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsLayoutExporter,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.gui import QgsAttributeDialog, QgsGui, QgsMapCanvas
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import QListView

ITEMS = ("title", "conclusion", "further", "map", "credits", "legend")
OPEN_FORMS = []  # kept, as PyQGIS crashes when one is collected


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
    about["aliases"] = {field.name(): field.alias() for field in layer.fields()}
    if layer.labelsEnabled():
        about["has_fonts"] = all(
            rule.settings().format().fontFound() for rule in layer.labeling().rootRule().children()
        )
        about["leaders"] = [rule.settings().callout().enabled() for rule in layer.labeling().rootRule().children()]
        about["labels"] = {
            rule.description(): [
                feature[rule.settings().fieldName] for feature in layer.getFeatures(rule.filterExpression() or "true")
            ]
            for rule in layer.labeling().rootRule().children()
        }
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


def printed_labels(exporter, shown, picture):
    """Each name on the page, with the millimetres between it and its point."""
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 100
    exporter.exportToImage(picture, settings)
    gaps_mm, project = {}, QgsProject.instance()
    for label in exporter.labelingResults()[shown.uuid()].allLabels():
        layer = project.mapLayer(label.layerID)
        if label.isUnplaced or layer.geometryType() != QgsWkbTypes.PointGeometry:
            continue
        point = layer.getFeature(label.featureId).geometry()
        point.transform(QgsCoordinateTransform(layer.crs(), shown.crs(), project))
        gaps_mm[label.labelText] = label.labelGeometry.distance(point) * shown.rect().width() / shown.extent().width()
    return gaps_mm


def open_form(project, picture):
    """The lines that the form of a feature lists."""
    relations = project.relationManager().relations()
    if not relations:
        return None
    layer = relations[min(relations)].referencedLayer()
    QgsGui.editorWidgetRegistry().initEditors()
    dialog = QgsAttributeDialog(layer, next(layer.getFeatures()), False)
    dialog.resize(1100, 600)
    dialog.show()
    for _ in range(5):
        QgsApplication.processEvents()
    dialog.grab().save(picture)
    OPEN_FORMS.append(dialog)
    rows = dialog.findChild(QListView, "mFeatureListView").model()
    return [rows.index(row, 0).data() for row in range(rows.rowCount())]


def export_layout(project, picture):
    (layout,) = project.layoutManager().printLayouts()
    page = layout.pageCollection().page(0).rect()
    bar, shown = layout.itemById("scale bar"), layout.itemById("map")
    labels = printed_labels(QgsLayoutExporter(layout), shown, picture)
    return {
        "exported": Path(picture).is_file(),
        "texts": [layout.itemById(name).currentText() for name in ("title", "conclusion", "credits")],
        "further": layout.itemById("further") and layout.itemById("further").currentText(),
        "page_mm": [page.width(), page.height()],
        "boxes_mm": {
            name: layout.itemById(name).sceneBoundingRect().getCoords() for name in ITEMS if layout.itemById(name)
        },
        "labels": labels,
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
    names = [layer.GetName() for layer in dataset if layer.GetName() not in ("layer_styles", "geotool_metadata")]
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
    report["basemap"] = [node.name() for node in tree.findGroup("Basemap").children()]
    report["banner"] = project.readEntry("TitleLabel", "/Label")[0]
    report["abstract"] = project.metadata().abstract()
    if rasters := tree.findGroup("Rasters"):
        for name in ticked:
            next(node for node in rasters.children() if node.name() == name).setItemVisibilityChecked(True)
        report["ticked"] = {node.name(): node.isVisible() for node in rasters.children()}
    report |= render(project, canvas.extent(), picture)
    report["layout"] = export_layout(project, picture.removesuffix(".png") + "-layout.png")
    report["form"] = open_form(project, picture.removesuffix(".png") + "-form.png")
    messages = [text for text in messages if "PNG driver does not support update" not in text]  # to georeference it
    print(json.dumps(report | {"messages": messages + report["errors"]}), flush=True)
    os._exit(0)  # PyQGIS crashes when Python takes its objects apart


if __name__ == "__main__":
    main(*sys.argv[1:])
