"""One of geotool's commands, as an algorithm of Processing."""

from __future__ import annotations

import html
import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputFile,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFolderDestination,
    QgsProcessingUtils,
)

from .answers import announce
from .calling import call
from .layers import own_path
from .loading import load_on_completion
from .parameters import Values, definitions
from .steps import next_step

# Pages are declared as files, since the batch dialog fails on an output of HTML.
_FILES = {"GEOPACKAGE": ("GeoPackage", ".gpkg"), "MAP": ("Web map", ".html"), "REPORT": ("Report", "_report.html")}


class Study(QgsProcessingAlgorithm):
    def __init__(self, command: dict[str, Any], catalogue: dict[str, Any]) -> None:
        super().__init__()
        self.command = command
        self.catalogue = catalogue

    def createInstance(self) -> Study:
        return Study(self.command, self.catalogue)

    def name(self) -> str:
        return str(self.command["name"])

    def displayName(self) -> str:
        return str(self.command["title"])

    def group(self) -> str:
        """The toolbox sorts its groups by name, so each has a number."""
        return f"{self.command['group_number']}. {self.command['group']}"

    def groupId(self) -> str:
        return re.sub(r"\W+", "_", self.command["group"].lower()).strip("_")

    def tags(self) -> list[str]:
        return list(self.command["tags"])

    def shortDescription(self) -> str:
        return str(self.command["question"])

    def shortHelpString(self) -> str:
        main = [each for each in self.command["parameters"] if each["main"]]
        lines = [f"<b>{html.escape(each['label'])}</b>: {html.escape(each['help'].replace('`', ''))}" for each in main]
        return "\n".join([html.escape(self.command["question"]), *lines])

    def initAlgorithm(self, configuration: Any = None) -> None:
        for declared in sorted(self.command["parameters"], key=lambda each: not each["main"]):
            for parameter in definitions(declared):
                self.addParameter(parameter)
        self.addParameter(QgsProcessingParameterBoolean("LOAD", "Add the result to the project", True))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"))
        for name, (label, _) in _FILES.items():
            self.addOutput(QgsProcessingOutputFile(name, label))
        for layer in self.command["layers"]:
            self.addOutput(QgsProcessingOutputVectorLayer(f"{layer.upper()}_LAYER", f"Layer “{layer}”"))
        self.addOutput(QgsProcessingOutputString("CONCLUSION", "Conclusion"))
        self.addOutput(QgsProcessingOutputBoolean("EXCEEDED", "Whether a limit is exceeded"))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """A file need not be one that QGIS can open."""
        optional = [each for each in self.command["parameters"] if not each["required"]]
        layers = {each["name"].upper() for each in optional if each["kind"] in ("layer", "raster")}
        others = {name: value for name, value in parameters.items() if not (name in layers and own_path(value))}
        return super().checkParameterValues(others, context)

    def _free_folder(self, folder: Path, overwrite: bool) -> Path:
        """An earlier result may be open in the project, so a second run goes into a folder of its own."""
        free = folder
        number = 1
        while not overwrite and (free / f"{self.name()}.gpkg").exists():
            number += 1
            free = folder / f"{self.name()}_{number}"
        return free

    def _outputs(self, folder: Path, answer: dict[str, Any]) -> dict[str, Any]:
        written = {Path(file).name: file for file in answer["files"]}
        outputs = {name: written.get(self.name() + ending) for name, (_, ending) in _FILES.items()}
        for layer in self.command["layers"]:
            present = layer in answer["layers"]
            outputs[f"{layer.upper()}_LAYER"] = f"{outputs['GEOPACKAGE']}|layername={layer}" if present else None
        return {**outputs, "OUTPUT": str(folder), "CONCLUSION": answer["conclusion"], "EXCEEDED": answer["exceeded"]}

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        values = Values(self, parameters, context)
        options, arguments = values.words(self.command["parameters"])
        chosen = Path(self.parameterAsString(parameters, "OUTPUT", context)).absolute()
        folder = self._free_folder(chosen, self.parameterAsBoolean(parameters, "OVERWRITE", context))
        words = [self.name(), *options, "--out", str(folder), "--json", "--progress", "json", "--", *arguments]
        answer = call(self.catalogue, words, feedback)
        if answer is None:
            return {}

        for note in answer["notes"]:
            feedback.pushInfo(note)
        for warning in answer["warnings"]:
            feedback.pushWarning(warning)
        if Path(QgsProcessingUtils.tempFolder()) in folder.parents:
            feedback.pushInfo("This result is deleted when QGIS closes. To keep one, choose an “Output folder”.")
        feedback.pushInfo(f"\n{answer['conclusion']}\n")
        outputs = self._outputs(folder, answer)
        step = next_step(self.name(), values.for_a_dialog(self.command["parameters"]), answer, outputs)
        announce(self.displayName(), outputs, step)
        qgz = folder / f"{self.name()}.qgz"
        if (
            self.parameterAsBoolean(parameters, "LOAD", context)
            and context.project()
            and answer["layers"]
            and qgz.exists()
        ):
            layer = f"{outputs['GEOPACKAGE']}|layername={answer['layers'][0]}"
            load_on_completion(context, layer, qgz, self.displayName(), answer["conclusion"])
        return outputs
