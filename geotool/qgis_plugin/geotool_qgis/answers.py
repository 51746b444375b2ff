"""A study's answer, in the message bar of the main window."""

from __future__ import annotations

import html
from functools import partial
from typing import Any

import qgis.utils
from qgis.core import Qgis
from qgis.gui import QgsMessageViewer
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSignal, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QLabel, QPushButton

_NAME = "geotool_answer"
_BUTTONS_PX = 380
_PAGES = {"REPORT": "Report", "MAP": "Web map"}


def _open(path: str, _checked: bool = False) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))


def _show_all(title: str, conclusion: str, _checked: bool = False) -> None:
    viewer = QgsMessageViewer(qgis.utils.iface.mainWindow())
    viewer.setTitle(title)
    viewer.setMessageAsHtml("".join(f"<p>{html.escape(line)}</p>" for line in conclusion.splitlines()))
    viewer.show()


class _Announcer(QObject):
    """A study runs in a thread, which may touch no widget. The signal carries its answer to the main one."""

    answered = pyqtSignal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.answered.connect(self._show)

    @pyqtSlot(str, object)  # type: ignore[untyped-decorator]
    def _show(self, title: str, outputs: dict[str, Any]) -> None:
        bar = qgis.utils.iface.messageBar()
        for earlier in bar.items():
            if earlier.objectName() == _NAME:
                bar.popWidget(earlier)
        answer, _, findings = outputs["CONCLUSION"].partition("\n")
        text = QLabel(answer)  # the bar's own text has the height of one line, and cuts off the rest
        text.setTextFormat(Qt.TextFormat.PlainText)
        text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        text.setWordWrap(True)
        text.setStyleSheet("color: black")  # the bar is light in a dark theme too
        # Left to itself, it would be as high as a narrow column of its words.
        width_px = qgis.utils.iface.mapCanvas().width() - _BUTTONS_PX
        text.setMaximumHeight(text.heightForWidth(max(width_px, _BUTTONS_PX)) + text.fontMetrics().height())
        item = bar.createMessage("")
        item.layout().addWidget(text, 1)
        item.setObjectName(_NAME)
        actions = {"More": partial(_show_all, title, outputs["CONCLUSION"])} if findings else {}
        actions |= {label: partial(_open, outputs[name]) for name, label in _PAGES.items() if outputs[name]}
        for label, action in actions.items():
            button = QPushButton(label, item)
            button.clicked.connect(action)
            item.layout().addWidget(button)
        levels = Qgis.MessageLevel
        bar.pushWidget(item, levels.Warning if outputs["EXCEEDED"] else levels.Info, 0)


_ANNOUNCER = _Announcer()


def announce(title: str, outputs: dict[str, Any]) -> None:
    """Show the first line of the conclusion, until the user closes it or the next study ends."""
    if qgis.utils.iface is not None:
        _ANNOUNCER.answered.emit(title, outputs)
