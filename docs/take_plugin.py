"""Runs in the desktop of QGIS, for make_pictures.py: does the task of qgis.md, and saves the screen as plugin.png."""

import os
import sys
import traceback
from pathlib import Path

import processing
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QCheckBox, QComboBox, QTabWidget
from qgis.utils import iface

DIALOG_WIDTH = 480


def take():
    screen = QApplication.primaryScreen()
    iface.mainWindow().setGeometry(screen.geometry())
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

    # Put the dialog at the right, and the result beside it.
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    dialog.setGeometry(screen.size().width() - DIALOG_WIDTH - 20, 200, DIALOG_WIDTH, screen.size().height() - 240)
    QTest.qWait(1000)
    canvas = iface.mapCanvas()
    canvas.setCenter(
        canvas.getCoordinateTransform().toMapCoordinates(
            (canvas.width() + DIALOG_WIDTH) // 2, canvas.height() // 2 - 30
        )
    )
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
