"""Runs in the desktop of QGIS, for make_pictures.py: does the task of qgis.md, and saves the screen as plugin.png."""

import os
import sys
import traceback
from pathlib import Path

import processing
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QComboBox, QDockWidget, QSplitter, QTabWidget
from qgis.utils import iface

DIALOG_WIDTH = 550


def take():
    screen = QApplication.primaryScreen()
    iface.mainWindow().setGeometry(screen.geometry())
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    layers = {
        "NEW": iface.addVectorLayer(str(Path("data/application.csv").resolve()), "application", "ogr"),
        "STATIONS": iface.addVectorLayer(str(Path("data/register.csv").resolve()), "register", "ogr"),
    }
    dialog = processing.createAlgorithmDialog("geotool:assess")
    dialog.show()
    widgets = {name: wrapper.wrappedWidget() for name, wrapper in dialog.mainWidget().wrappers.items()}
    for name, layer in layers.items():
        choices = widgets[name].findChild(QComboBox)
        choices.setCurrentIndex(choices.findText(layer.name()))
    next(box for box in widgets["FORMATS"].findChildren(QCheckBox) if box.text() == "Report").click()

    running = QEventLoop()
    dialog.algorithmFinished.connect(running.quit)
    dialog.runButton().click()
    running.exec()

    # Put the dialog at the right, without its help, and the result beside it.
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    dialog.findChild(QSplitter, "splitter").setSizes([1, 0])
    QTest.qWait(1000)
    dialog.setGeometry(screen.size().width() - DIALOG_WIDTH - 15, 215, DIALOG_WIDTH, screen.size().height() - 260)
    for item in iface.messageBar().items():
        if item.objectName() != "geotool_answer":  # QGIS adds a message of its own when its window has no focus
            iface.messageBar().popWidget(item)
    canvas = iface.mapCanvas()
    canvas.zoomByFactor(1.35)
    centre_px = (canvas.width() + DIALOG_WIDTH + 80) // 2, canvas.height() // 2 - 20
    canvas.setCenter(canvas.getCoordinateTransform().toMapCoordinates(*centre_px))
    canvas.refresh()
    QTest.qWait(1000)
    canvas.waitWhileRendering()
    QTest.qWait(1000)
    screen.grabWindow(0).save("plugin.png")


def main():
    """End QGIS at once. It would show an error in a dialog, and wait."""
    try:
        take()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QTimer.singleShot(0, main)
