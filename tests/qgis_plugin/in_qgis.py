"""Runs in the desktop of QGIS: uses the installed plugin as a user would, and saves what happened as JSON."""

import json
import os
import shutil
import sys
import threading
import time
import traceback
from pathlib import Path

import processing
from geotool_qgis.parameters import Values
from processing.core.ProcessingConfig import ProcessingConfig
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsLayerTree,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase, QgsProcessingToolboxTreeView
from qgis.PyQt.QtCore import QEventLoop, QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAbstractButton, QCheckBox, QComboBox, QLabel, QLineEdit, QTextEdit
from qgis.utils import iface

FOLDER = Path(os.environ["HOME"])
GIVEN = json.loads((FOLDER / "given.json").read_text("utf-8"))
PROVIDER = QgsApplication.processingRegistry().providerById("geotool")
KEPT = []  # PyQGIS may crash when a dialog is collected
PROJECT = QgsProject.instance()
FEW = {"DRS": "59;-41"}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.infos = []
        self.warnings = []
        self.percents = []
        self.progressChanged.connect(self.percents.append)

    def pushInfo(self, text):
        self.infos.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)


def run(name, out, log=None, **parameters):
    given = {"OUTPUT": str(FOLDER / out), "LOAD": False, **parameters}
    return processing.run(f"geotool:{name}", given, feedback=log or Log())


def refusal(name, **parameters):
    try:
        run(name, "refused", **parameters)
    except QgsProcessingException as error:
        return str(error)
    return None


def unsaved_cities():
    """In Web Mercator, with every city still in the edit buffer."""
    layer = QgsVectorLayer("Point?crs=EPSG:3857&field=name:string&field=población:double", "Ciudades ñ", "memory")
    to_metres = QgsCoordinateTransform(QgsCoordinateReferenceSystem("EPSG:4326"), layer.crs(), PROJECT)
    layer.startEditing()
    for name, lat, lon, population in GIVEN["cities"]:
        feature = QgsFeature(layer.fields())
        feature.setAttributes([name, population])
        feature.setGeometry(QgsGeometry.fromPointXY(to_metres.transform(QgsPointXY(lon, lat))))
        layer.addFeature(feature)
    PROJECT.addMapLayer(layer)
    return layer


def tree(group):
    return [[node.name(), tree(node)] if QgsLayerTree.isGroup(node) else node.name() for node in group.children()]


def loaded(name, out, log, **parameters):
    """As the dialog does it."""
    context = QgsProcessingContext()
    context.setProject(PROJECT)
    given = {"OUTPUT": str(FOLDER / out), **parameters}
    outputs = processing.runAndLoadResults(f"geotool:{name}", given, feedback=log, context=context)
    QTest.qWait(50)
    return outputs


def twice(layer):
    log = Log()
    first = loaded("run", "twice", log, CITIES=layer, **FEW)
    layer.selectByExpression(f"name = '{GIVEN['cities'][1][0]}'")
    second = loaded("run", "twice", Log(), CITIES=QgsProcessingFeatureSourceDefinition(layer.id(), True), **FEW)
    saved = QgsProject()
    saved.read(first["GEOPACKAGE"].replace(".gpkg", ".qgz"))
    *groups, _ = PROJECT.layerTreeRoot().findGroups()  # the last is the basemap
    cities = [
        next(node.layer() for node in group.findLayers() if node.layer().source().endswith("layername=cities"))
        for group in groups
    ]
    return {
        "first": first,
        "second": second,
        "infos": log.infos,
        "percents": log.percents,
        "groups": [group.name() for group in groups],
        "ticked": [group.isVisible() for group in groups],
        "layers": [node.name() for node in groups[-1].findLayers() if "_basemap" not in node.layer().source()],
        "saved_layers": [
            node.name() for node in saved.layerTreeRoot().findLayers() if "_basemap" not in node.layer().source()
        ],
        "counts": [each.featureCount() for each in cities],
        "renderer": cities[0].renderer().type(),
    }


def chain():
    """A model: the layer `granted` of an application goes into `check`."""
    source = QgsProcessingModelChildParameterSource

    def step(name, **sources):
        child = QgsProcessingModelChildAlgorithm(f"geotool:{name}")
        child.setChildId(name)
        fixed = {"LOAD": False, "OUTPUT": str(FOLDER / "model"), **FEW}
        for key, value in {**{key: source.fromStaticValue(value) for key, value in fixed.items()}, **sources}.items():
            child.addParameterSources(key, [value])
        return child

    model = QgsProcessingModelAlgorithm("chain", "tests")
    files = {key: source.fromStaticValue(GIVEN[key.lower()]) for key in ("NEW", "STATIONS")}
    model.addChildAlgorithm(step("assess", **files))
    check = step("check", STATIONS=source.fromChildOutput("assess", "GRANTED_LAYER"))
    output = QgsProcessingModelOutput("conclusion")
    output.setChildId("check")
    output.setChildOutputName("CONCLUSION")
    check.setModelOutputs({"conclusion": output})
    model.addChildAlgorithm(check)
    log = Log()
    processing.run(model, {}, feedback=log)
    return {"warnings": log.warnings}


def cancelled():
    log = Log()
    asked = []

    def cancel_once_it_works():
        while len(log.percents) < 2 and not asked:
            time.sleep(0.05)
        asked.append(time.monotonic())
        log.cancel()

    threading.Thread(target=cancel_once_it_works, daemon=True).start()
    outputs = run("track", "cancelled", log, DAYS=300)
    return {"outputs": outputs, "files": [str(path) for path in (FOLDER / "cancelled").rglob("*")]}


def with_python(python, then_removed=False):
    """QGIS accepts only the name of a file that exists."""
    if then_removed:
        Path(python).touch()
    ProcessingConfig.setSettingValue("GEOTOOL_PYTHON", python)
    if then_removed:
        Path(python).unlink()
    message = refusal("verify")
    ProcessingConfig.setSettingValue("GEOTOOL_PYTHON", "")
    return message


def algorithms():
    return {
        each.name(): {
            "title": each.displayName(),
            "group": each.group(),
            "types": {parameter.name(): parameter.type() for parameter in each.parameterDefinitions()},
            "main": [
                parameter.name()
                for parameter in each.parameterDefinitions()
                if not parameter.flags() & parameter.Flag.FlagAdvanced
            ],
        }
        for each in PROVIDER.algorithms()
    }


def opened(name):
    dialog = processing.createAlgorithmDialog(f"geotool:{name}")
    KEPT.append(dialog)
    dialog.show()
    return dialog, {key: wrapper.wrappedWidget() for key, wrapper in dialog.mainWidget().wrappers.items()}


def click(box):
    QTest.mouseClick(box, Qt.LeftButton, pos=QPoint(6, box.height() // 2))


def choices_of(dialog, name, widget):
    """What the dialog gives for each choice, by the words that it shows."""
    wrapper = dialog.mainWidget().wrappers[name]
    given = {}
    if isinstance(widget, QComboBox):
        for rank in range(widget.count()):
            QTest.keyClick(widget, Qt.Key_Down if rank else Qt.Key_Home)
            given[widget.currentText()] = wrapper.parameterValue()
    for box in widget.findChildren(QCheckBox):
        click(box)
        given[box.text()] = wrapper.parameterValue()
        click(box)
    return given


def every_dialog():
    found = {}
    context = QgsProcessingContext()
    context.setProject(PROJECT)
    for algorithm in PROVIDER.algorithms():
        dialog, widgets = opened(algorithm.name())
        values = Values(algorithm, {}, context)
        for name, wrapper in dialog.mainWidget().wrappers.items():
            values.given[name] = wrapper.parameterValue()
        enums = [each.name() for each in algorithm.parameterDefinitions() if each.type() == "enum"]
        found[algorithm.name()] = {
            "widgets": [name for name, widget in widgets.items() if widget],
            "untouched": values.words(algorithm.command["parameters"])[0],
            "choices": {name: choices_of(dialog, name, widgets[name]) for name in enums},
        }
        dialog.hide()
    return found


def released_values_in_other_dialogs():
    """A batch and the editor of a model show the values of the release, and give them back."""
    old = {"PRESET": "imt", "FORMATS": ["report", "kml"]}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geotool:run")
    batch = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    panel = batch.mainWidget()
    for name, value in old.items():
        panel.wrappers[0][panel.parameter_to_column[name]].setParameterValue(value, QgsProcessingContext())

    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("old", "tests")
    child = QgsProcessingModelChildAlgorithm("geotool:run")
    child.setChildId("run")
    for name, value in old.items():
        child.addParameterSources(name, [source.fromStaticValue(value)])
    child.addParameterSources("DECIMAL", [source.fromExpression("','")])
    model.addChildAlgorithm(child)
    editor = ModelerParametersDialog(algorithm, model, "run")
    edited = editor.createAlgorithm().parameterSources()
    KEPT.extend([batch, editor, model, algorithm])
    return {
        "batch": {name: panel.valueForParameter(0, name) for name in old},
        "model": {name: edited[name][0].staticValue() for name in old},
        "unset": edited["DEM_UNIT"][0].staticValue() or None,
        "expression": edited["DECIMAL"][0].expression(),
    }


def press_run(dialog):
    loop = QEventLoop()
    dialog.algorithmFinished.connect(loop.quit)
    QTest.mouseClick(dialog.runButton(), Qt.LeftButton)
    loop.exec()
    QTest.qWait(50)
    dialog.hide()
    return dialog.results()


def answers():
    """The text and the buttons of each answer in the message bar."""
    items = [item for item in iface.messageBar().items() if item.objectName() == "geotool_answer"]
    return [[each.text() for each in item.findChildren((QLabel, QAbstractButton)) if each.text()] for item in items]


def manuals_task():
    layers = {"NEW": iface.addVectorLayer(GIVEN["new"], "application", "ogr")}
    layers["STATIONS"] = iface.addVectorLayer(GIVEN["stations"], "register", "ogr")
    dialog, widgets = opened("assess")
    for name, layer in layers.items():
        combo = widgets[name].findChild(QComboBox)
        combo.setCurrentIndex(combo.findText(layer.name()))
    click(next(box for box in widgets["FORMATS"].findChildren(QCheckBox) if box.text() == "Report"))
    QTest.keyClicks(widgets["TITLE"], "File 12")
    QTest.keyClicks(widgets["OVERLAY_FILE"].findChild(QLineEdit), GIVEN["stations"])
    outputs = press_run(dialog)
    canvas = iface.mapCanvas()
    victims = QgsVectorLayer(f"{outputs['GEOPACKAGE']}|layername=victims")
    to_canvas = QgsCoordinateTransform(victims.crs(), canvas.mapSettings().destinationCrs(), PROJECT)
    harmed = [to_canvas.transform(each.geometry().asPoint()) for each in victims.getFeatures("margin_db < 0")]
    return {
        "outputs": outputs,
        "overlaid": [layer.featureCount() for layer in canvas.layers() if layer.name().lower() == "register"],
        "has_title": "File 12" in Path(outputs["REPORT"]).read_text("utf-8"),
        "tree": [node.name() for node in PROJECT.layerTreeRoot().children()],
        "drawn": [layer.name() for layer in canvas.layers()],
        "harmed_in_view": [canvas.extent().contains(point) for point in harmed],
        "view_km": canvas.extent().height() / 1000,
        "answers": answers(),
        "log": dialog.findChild(QTextEdit, "txtLog").toPlainText(),
    }


def next_dialog():
    """Press the last button of the answer, and return the dialog that it opens."""
    (item,) = [item for item in iface.messageBar().items() if item.objectName() == "geotool_answer"]
    before = iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase)
    QTest.mouseClick(item.findChildren(QAbstractButton)[-1], Qt.LeftButton)
    (dialog,) = [
        each for each in iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase) if each not in before
    ]
    return dialog


def mast_to_licence():
    """After the map, only the far end is typed."""
    files = {"STATIONS": GIVEN["stations"], "DEM": GIVEN["dem"], "EARTH_STATIONS": GIVEN["dishes"]}
    mast = {"FROM_SITE": "9.15,44.98", "LINK": 25.571, "HEIGHT_M": 27, "EIRP_DBW": 25, "RESOLUTION": 0.02}
    loaded("zones", "mast", Log(), **files, **mast)
    view = iface.layerTreeView()
    rasters = [node for node in PROJECT.layerTreeRoot().findLayers() if node.layer().source().endswith("hillshade.tif")]
    found = {"unfolded": [view.isExpanded(view.node2index(node)) for node in rasters]}
    dialog = next_dialog()
    far_end = dialog.mainWidget().wrappers["TO_SITE"].wrappedWidget().findChild(QLineEdit)
    QTest.keyClicks(far_end, "9.18,44.96 [EPSG:4326]")
    press_run(dialog)
    return found | {"licence": press_run(next_dialog())}


def words_for(name, **given):
    algorithm = PROVIDER.algorithm(name)
    context = QgsProcessingContext()
    context.setProject(PROJECT)
    options, arguments = Values(algorithm, given, context).words(algorithm.command["parameters"])
    return options + arguments


def extents():
    """The project has the CRS of the manual's task, which has no code."""
    dialog, widgets = opened("zones")
    QTest.keyClicks(widgets["BBOX"].findChild(QLineEdit, "mCondensedLineEdit"), "177,-178,-19,-16 [EPSG:4326]")
    texts = {"typed": dialog.createProcessingParameters()["BBOX"], **GIVEN["extents"]}
    dialog.hide()
    found = {case: words_for("zones", BBOX=text)[1:5] for case, text in texts.items()}
    return found | {
        "picked": words_for("check", SITE="0,0 []")[1:3],
        "bare point": words_for("check", SITE="9,45")[1:3],
    }


def by_layer_id():
    (file,) = words_for("run", CITIES=f"{GIVEN['two_layers']}|layerid=1")
    layer = QgsVectorLayer(file)
    return {"layers": layer.dataProvider().subLayerCount(), "names": [each["name"] for each in layer.getFeatures()]}


def toolbox(search):
    """Our algorithms, as the toolbox lists them."""
    view = QgsProcessingToolboxTreeView(None, QgsApplication.processingRegistry())
    KEPT.append(view)
    view.setFilterString(search)
    model = view.model()

    def below(parent):
        for row in range(model.rowCount(parent)):
            index = model.index(row, 0, parent)
            if algorithm := view.algorithmForIndex(index):
                yield algorithm.id()
            yield from below(index)

    return [name.removeprefix("geotool:") for name in below(view.rootIndex()) if name.startswith("geotool:")]


def everything():
    ProcessingConfig.setSettingValue("GEOTOOL_PYTHON", GIVEN["python"])
    found = {"algorithms": algorithms(), "toolbox": toolbox(""), "search": toolbox("fixed link")}
    found |= {"dialogs": every_dialog(), "released": released_values_in_other_dialogs()}
    found |= {"task": manuals_task(), "extents": extents(), "layer_id": by_layer_id()}
    PROJECT.clear()
    found["steps"] = mast_to_licence()
    PROJECT.clear()
    found |= {"twice": twice(unsaved_cities()), "answers": answers(), "chain": chain(), "cancelled": cancelled()}
    found["no_site"] = refusal("check")
    found["swapped"] = [refusal("zones", LINK=26, FROM_SITE=site, DEM=GIVEN["dem"]) for site in ("45,9", "34,-118")]
    os.environ.update(PROJ_LIB="/usr/share/proj", PYTHONHOME="/usr", PYTHONPATH="/usr/lib/python3/dist-packages")
    box = "1000000,1010000,5620000,5630000 [EPSG:3857]"
    found["zones"] = run("zones", "zones", BBOX=box, DEM=GIVEN["dem"], RESOLUTION=0.02, FORMATS="csv,kml", **FEW)
    found["no_python"] = with_python(str(FOLDER / "gone"), then_removed=True)
    found["no_geotool"] = with_python(shutil.which("true"))
    return found


def main():
    """End QGIS at once. It would show an error in a dialog and wait, and it may crash while it shuts down."""
    try:
        (FOLDER / "found.json").write_text(json.dumps(everything()), "utf-8")
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(0, main)
