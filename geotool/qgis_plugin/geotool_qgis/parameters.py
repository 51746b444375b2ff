"""A declared parameter as one of QGIS's own, and its value as words of geotool's command line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .extents import DEGREES, in_degrees, typed_across_180
from .layers import own_path, raster_file, table_file

Declared = dict[str, Any]
_FILE_TWIN = "_FILE"


def _number(name: str, label: str, declared: Declared) -> QgsProcessingParameterDefinition:
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if declared["kind"] == "whole" else kinds.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, declared["default"], True)
    low, high = declared["limits"] or (None, None)
    if low is not None:
        parameter.setMinimum(low)
    if high is not None:
        parameter.setMaximum(high)
    return parameter


def _with_widget(parameter: QgsProcessingParameterDefinition, name: str, **more: Any) -> None:
    """Name a class of widgets.py. Processing imports it only when it opens a dialog."""
    parameter.setMetadata({"widget_wrapper": {"class": f"{__package__}.widgets.{name}", **more}})


def _definition(declared: Declared) -> QgsProcessingParameterDefinition:
    name = declared["name"].upper()
    label = declared["label"]
    kind = declared["kind"]
    optional = not declared["required"]
    if declared["choices"]:
        return QgsProcessingParameterEnum(
            name, label, declared["choices"], declared["repeatable"], declared["default"], optional, True
        )
    if kind == "switch":
        return QgsProcessingParameterBoolean(name, label, False)
    if kind in ("number", "whole") and not declared["repeatable"]:
        return _number(name, label, declared)
    if kind == "layer":
        return QgsProcessingParameterFeatureSource(name, label, [QgsProcessing.SourceType.TypeVector], None, optional)
    if kind in ("file", "folder"):
        ways = QgsProcessingParameterFile.Behavior
        return QgsProcessingParameterFile(
            name, label, ways.Folder if kind == "folder" else ways.File, optional=optional
        )
    if kind == "new file":
        # As a destination, it would stand among the main parameters.
        return QgsProcessingParameterString(name, f"{label} (a full path)", optional=True)
    if kind == "pair":
        label = f"{label}: one {declared['shown_value']} on each line"
        return QgsProcessingParameterString(name, label, multiLine=True, optional=optional)
    plain = {
        "place": QgsProcessingParameterPoint,
        "box": QgsProcessingParameterExtent,
        "crs": QgsProcessingParameterCrs,
        "raster": QgsProcessingParameterRasterLayer,
    }
    if declared["repeatable"] and kind not in plain:
        label += " (separate by ;)"
    if kind == "place":
        label += " (longitude,latitude)"
    return plain.get(kind, QgsProcessingParameterString)(name, label, optional=optional)


def _advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def definitions(declared: Declared) -> list[QgsProcessingParameterDefinition]:
    """An optional layer has a twin, for a file that QGIS does not read as geotool does, such as a register."""
    parameter = _definition(declared)
    parameter.setHelp(declared["help"].replace("`", ""))
    if declared["choices"]:
        _with_widget(parameter, "Choices", labels=declared["choice_labels"])
    elif declared["kind"] == "box":
        _with_widget(parameter, "Extent")
    found = [parameter if declared["main"] else _advanced(parameter)]
    if declared["kind"] in ("layer", "raster") and not declared["required"]:
        twin = QgsProcessingParameterFile(
            parameter.name() + _FILE_TWIN, f"{declared['label']}, as a file", optional=True
        )
        twin.setHelp("In place of the layer: a file that geotool reads by itself, such as a workbook or an archive.")
        found.append(_advanced(twin))
    return found


class Values:
    """What one run was given."""

    def __init__(self, algorithm: QgsProcessingAlgorithm, given: dict[str, Any], context: QgsProcessingContext) -> None:
        self.algorithm = algorithm
        self.given = given
        self.context = context

    def _is_set(self, name: str) -> bool:
        value: Any = self.given.get(name)
        is_null = hasattr(value, "isNull") and value.isNull()
        return not (value is None or is_null or (isinstance(value, (str, list)) and not value))

    def _as(self, kind: str, name: str, *more: Any) -> Any:
        return getattr(self.algorithm, f"parameterAs{kind}")(self.given, name, self.context, *more)

    def _files(self, declared: Declared) -> list[str]:
        name = declared["name"].upper()
        files = [self._as("File", name + _FILE_TWIN)] if self._is_set(name + _FILE_TWIN) else []
        if self._is_set(name):
            to_file = table_file if declared["kind"] == "layer" else raster_file
            files.insert(0, own_path(self.given[name]) or to_file(self.algorithm, self.given, name, self.context))
        if len(files) > 1 and not declared["repeatable"]:
            raise QgsProcessingException(f"Give “{declared['label']}” as a layer or as a file, not both.")
        return files

    def _texts(self, declared: Declared) -> list[str]:
        name = declared["name"].upper()
        value = self.given[name]
        if isinstance(value, list):
            return [str(each) for each in value]
        text = self._as("String", name)
        if not declared["repeatable"]:
            return [text]
        apart = r"\n" if declared["kind"] == "pair" else r"[;,\n]" if declared["choices"] else r"[;\n]"
        return [each.strip() for each in re.split(apart, text) if each.strip()]

    def _full_path(self, declared: Declared) -> str:
        path = self._as("String", declared["name"].upper())
        if not Path(path).is_absolute():
            raise QgsProcessingException(f"“{declared['label']}” has no folder. Give a full path, not only {path}.")
        return str(path)

    def _crs(self, kind: str, name: str) -> QgsCoordinateReferenceSystem:
        """Return the CRS of a point or an extent. A bare one is in degrees, and “[]” stands for a CRS with no code."""
        value = self.given[name]
        project = self.context.project()
        if isinstance(value, str) and value.rstrip().endswith("[]") and project and project.crs().isValid():
            return project.crs()
        # Asked for a bare one's CRS, QGIS would give the project's.
        is_bare = self._as(kind, name) == self._as(kind, name, QgsCoordinateReferenceSystem(DEGREES))
        return QgsCoordinateReferenceSystem(DEGREES) if is_bare else self._as(f"{kind}Crs", name)

    def _place(self, name: str) -> tuple[float, float]:
        """Return the latitude and the longitude."""
        degrees = QgsCoordinateReferenceSystem(DEGREES)
        transform = QgsCoordinateTransform(self._crs("Point", name), degrees, self.context.transformContext())
        point = transform.transform(self._as("Point", name))
        if abs(point.y()) > 90:
            label = self.algorithm.parameterDefinition(name).description()
            raise QgsProcessingException(f"“{label}” is not on the Earth. Type the longitude first, or click the map.")
        return point.y(), point.x()

    def for_a_dialog(self, parameters: list[Declared]) -> dict[str, Any]:
        """Return what was given, with the CRS of each place. A dialog would take a bare one to be in the project's."""
        names = [each["name"].upper() for each in parameters if each["kind"] == "place"]
        places = {name: self._place(name) for name in names if self._is_set(name)}
        return {**self.given, **{name: f"{lon},{lat} [{DEGREES}]" for name, (lat, lon) in places.items()}}

    def _box(self, name: str) -> tuple[float, float, float, float]:
        crs = self._crs("Extent", name)
        box = self._as("Extent", name)
        if crs.isGeographic() and typed_across_180(self.given[name]):
            west, east = box.xMaximum(), box.xMinimum() + 360
            box.setXMinimum(west)
            box.setXMaximum(east)
        return in_degrees(box, crs, self.context.transformContext())

    def _each(self, declared: Declared) -> list[list[str]]:
        """The words that follow the flag, for each time that it is given."""
        name = declared["name"].upper()
        kind = declared["kind"]
        if kind in ("layer", "raster"):
            return [[file] for file in self._files(declared)]
        if not self._is_set(name):
            return []
        if kind == "switch":
            return [[]] if self._as("Boolean", name) else []
        if kind == "place":
            return [[repr(angle_deg) for angle_deg in self._place(name)]]
        if kind == "box":
            return [[repr(edge_deg) for edge_deg in self._box(name)]]
        if kind == "crs":
            crs = self._as("Crs", name)
            return (
                [[crs.authid() if crs.authid().startswith(("EPSG", "ESRI")) else crs.toWkt()]] if crs.isValid() else []
            )
        if kind == "new file":
            return [[self._full_path(declared)]]
        if kind in ("number", "whole") and not declared["repeatable"]:
            return [[repr(self._as("Int" if kind == "whole" else "Double", name))]]
        return [[text] for text in self._texts(declared)]

    def words(self, parameters: list[Declared]) -> tuple[list[str], list[str]]:
        """The options, and the arguments that go by their position."""
        options: list[str] = []
        arguments: list[str] = []
        for declared in parameters:
            for words in self._each(declared):
                if declared["positional"]:
                    arguments += words
                else:
                    options += [declared["flag"], *words]
        return options, arguments
