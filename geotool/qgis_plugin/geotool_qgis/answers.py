"""A study's answer, in the message bar of the main window."""

from __future__ import annotations

import html
from functools import partial
from typing import Any

import processing
import qgis.utils
from qgis.core import Qgis
from qgis.gui import QgsMessageViewer
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel, QPushButton

from .steps import Step

_NAME = "geotool_answer"
_BUTTON_PX = 100
_ICONS_PX = 80
_NARROWEST_PX = 200
_DIALOGS: list[Any] = []  # PyQGIS may crash when a dialog is collected
_PAGES = {"REPORT": "Report", "MAP": "Web map"}


def _open(path: str, _checked: bool = False) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))


def _show_all(title: str, conclusion: str, _checked: bool = False) -> None:
    viewer = QgsMessageViewer(qgis.utils.iface.mainWindow())
    viewer.setTitle(title)
    viewer.setMessageAsHtml("".join(f"<p>{html.escape(line)}</p>" for line in conclusion.splitlines()))
    viewer.show()


def _take(step: Step, _checked: bool = False) -> None:
    _DIALOGS.append(processing.createAlgorithmDialog(step.algorithm, step.given))
    _DIALOGS[-1].show()


class _Announcer(QObject):
    """A study runs in a thread, which may touch no widget. The signal carries its answer to the main one."""

    answered = pyqtSignal(str, object, object)

    def __init__(self) -> None:
        super().__init__()
        self.answered.connect(self._show)

    @pyqtSlot(str, object, object)  # type: ignore[untyped-decorator]
    def _show(self, title: str, outputs: dict[str, Any], step: Step | None) -> None:
        bar = qgis.utils.iface.messageBar()
        for earlier in bar.items():
            if earlier.objectName() == _NAME:
                bar.popWidget(earlier)
        answer, _, findings = outputs["CONCLUSION"].partition("\n")
        actions = {"More": partial(_show_all, title, outputs["CONCLUSION"])} if findings else {}
        actions |= {label: partial(_open, outputs[name]) for name, label in _PAGES.items() if outputs[name]}
        actions |= {step.label: partial(_take, step)} if step else {}
        text = QLabel(answer)  # the bar's own text has the height of one line, and cuts off the rest
        text.setTextFormat(Qt.TextFormat.PlainText)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        text.setWordWrap(True)
        text.setStyleSheet("color: black")  # the bar is light in a dark theme too
        # Left to itself, it would be as high as a narrow column of its words.
        width_px = qgis.utils.iface.mapCanvas().width() - _ICONS_PX - _BUTTON_PX * len(actions)
        text.setMaximumHeight(text.heightForWidth(max(width_px, _NARROWEST_PX)) + text.fontMetrics().height())
        item = bar.createMessage("")
        item.layout().addWidget(text, 1)
        item.setObjectName(_NAME)
        for label, action in actions.items():
            button = QPushButton(label, item)
            button.clicked.connect(action)
            item.layout().addWidget(button)
        levels = Qgis.MessageLevel
        bar.pushWidget(item, levels.Warning if outputs["EXCEEDED"] else levels.Info, 0)


_ANNOUNCER = _Announcer()


def announce(title: str, outputs: dict[str, Any], step: Step | None) -> None:
    """Show the first line of the conclusion, until the user closes it or the next study ends."""
    if qgis.utils.iface is not None:
        _ANNOUNCER.answered.emit(title, outputs, step)
