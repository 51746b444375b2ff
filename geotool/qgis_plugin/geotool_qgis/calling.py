"""Run geotool in its own Python, and pass on its progress, its messages and its answer."""

from __future__ import annotations

import json
import os
import queue
import subprocess
import threading
from pathlib import Path
from typing import IO, Any

from processing.core.ProcessingConfig import ProcessingConfig
from qgis.core import QgsProcessingException, QgsProcessingFeedback

PYTHON_SETTING = "GEOTOOL_PYTHON"
PYTHON_LABEL = "The Python that has geotool"
_WHERE = f"Settings > Options > Processing > Providers > geotool > “{PYTHON_LABEL}”"
_REMEDY = f"Run “geotool qgis” in a terminal and restart QGIS, or name that Python under {_WHERE}."
# QGIS sets these for its own libraries, which are not geotool's.
_DROPPED = ("PYTHON", "PROJ_LIB", "PROJ_DATA", "GDAL_", "OGR_", "CPL_", "QT_")
_KEPT = "PYTHONUSERBASE"  # the user's own, which says where `pip install --user` puts things
# These keep out QGIS's packages and the working folder. -I would hide a `pip install --user` too.
_OPTIONS = ("-E", "-P")
_PLACE_ORDER = ("latitude, then longitude", "longitude, then latitude")  # as geotool advises it, and as QGIS takes it
_POLL_S = 0.1
_GRACE_S = 1.0  # between asking geotool to stop and killing it


def _python(catalogue: dict[str, Any]) -> str:
    python = ProcessingConfig.getSetting(PYTHON_SETTING) or catalogue["python"]
    if not python or not Path(python).is_file():
        missing = f"{python} does not exist" if python else "No Python is named"
        raise QgsProcessingException(f"geotool was not found: {missing}. {_REMEDY}")
    return str(python)


def _start(python: str, words: list[str]) -> subprocess.Popen[str]:
    environment = {
        name: value for name, value in os.environ.items() if name == _KEPT or not name.upper().startswith(_DROPPED)
    }
    environment["GEOTOOL_SPELLING"] = "labels"
    try:
        return subprocess.Popen(
            [python, *_OPTIONS, "-X", "utf8", "-m", "geotool", *words],
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"{python} cannot be started: {error.strerror}. {_REMEDY}") from None


def _require_same_version(python: str, version: str) -> None:
    said, _ = _start(python, ["--version"]).communicate()
    if not said.startswith("geotool "):
        raise QgsProcessingException(f"geotool is not installed in {python}. {_REMEDY}")
    if said.split()[1] != version:
        raise QgsProcessingException(
            f"This plugin is for geotool {version}, but {python} has {said.strip()}. {_REMEDY}"
        )


def _pass_lines(stream: IO[str], name: str, lines: queue.Queue[tuple[str, str | None]]) -> None:
    with stream:
        for line in stream:
            lines.put((name, line.rstrip("\n")))
    lines.put((name, None))


def _stop(process: subprocess.Popen[str]) -> None:
    process.terminate()
    try:
        process.wait(_GRACE_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


class _Progress:
    """Shows the lines of `--progress json`."""

    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self.feedback = feedback
        self._named: set[str] = set()

    def show(self, line: str) -> bool:
        """False if it is no such line."""
        try:
            state = json.loads(line)
            task, percent = state["task"], state["percent"]
        except (ValueError, KeyError, TypeError):
            return False
        if task not in self._named:  # each name is a line of the log too
            self._named.add(task)
            self.feedback.setProgressText(task)
        self.feedback.setProgress(percent)
        return True


def _failure(said: list[str]) -> QgsProcessingException:
    text = "\n".join(said).strip()
    if "No such option" in text or "No such command" in text:
        return QgsProcessingException(f"This plugin was written by another geotool than the one it calls. {_REMEDY}")
    return QgsProcessingException(text.partition("Error: ")[2] or text or "geotool stopped without a message.")


def call(catalogue: dict[str, Any], words: list[str], feedback: QgsProcessingFeedback) -> dict[str, Any] | None:
    """geotool's JSON, or None if the user cancels. A failed check is an answer too, so the exit status is not asked."""
    python = _python(catalogue)
    _require_same_version(python, catalogue["version"])
    process = _start(python, words)
    lines: queue.Queue[tuple[str, str | None]] = queue.Queue()
    for name, stream in (("out", process.stdout), ("err", process.stderr)):
        threading.Thread(target=_pass_lines, args=(stream, name, lines), daemon=True).start()

    progress = _Progress(feedback)
    said: dict[str, list[str]] = {"out": [], "err": []}
    open_streams = len(said)
    while open_streams:
        if feedback.isCanceled():
            _stop(process)
            feedback.pushInfo("Cancelled.")
            return None
        try:
            name, line = lines.get(timeout=_POLL_S)
        except queue.Empty:
            continue
        if line is None:
            open_streams -= 1
        elif name == "out" or not progress.show(line):
            said[name].append(line.replace(*_PLACE_ORDER))
    process.wait()
    try:
        return dict(json.loads("\n".join(said["out"])))
    except ValueError:
        raise _failure(said["err"]) from None
