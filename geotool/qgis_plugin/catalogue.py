"""The commands' declarations as plain data, from which the plugin makes its algorithms without calling geotool."""

from dataclasses import asdict, replace
from typing import Any

from geotool import commands
from geotool.base.parameters import Parameter
from geotool.base.version import __version__
from geotool.commands.common.declaration import Command
from geotool.commands.common.groups import GROUPS
from geotool.commands.common.shared import OUTPUT
from geotool.scenario.scenario import all_settings, bounds

_PLUGIN_SETS = ("out", "as_json", "progress")
# A dialog shows the name too, since messages and scripts use that. A long choice pushes its buttons out of sight.
_CHOICE_WORDS = {
    "preset": {
        "study-a": "LMDS hubs of study A",
        "study-b": "Stronger LMDS hubs of study B",
        "table-1": "LMDS hubs of F.1509's Table 1",
        "imt": "5G base stations",
    },
    "formats": {
        "report": "Report",
        "xlsx": "Workbook",
        "png": "Map as a picture",
        "pdf": "Map to print",
        "csv": "CSV",
        "geojson": "GeoJSON",
        "kml": "KML",
    },
    "assume": {"all": "All cities", "abroad": "Cities abroad", "none": "No city"},
    "base_stations": {"hub": "LMDS hubs", "imt": "5G base stations"},
    "decimal": {".": "Point", ",": "Comma"},
    "orbit": {"iss": "International Space Station", "eos": "Earth-observing satellite"},
    "system": {
        "A": "Weather satellite at 18 GHz, system A",
        "B": "Weather satellite at 18 GHz, system B",
        "eess-leo": "Earth exploration, low orbit",
        "eess-geo": "Earth exploration, geostationary",
        "srs": "Space research",
    },
}
# What people type into the toolbox's search, by a parameter that shows a command to deal with it.
_FIXED_LINKS = ("fixed link", "fixed links", "fixed service", "microwave", "point-to-point", "backhaul")
_TAGS = {
    "stations": _FIXED_LINKS,
    "links": _FIXED_LINKS,
    "to_site": _FIXED_LINKS,
    "new": ("licence", "license", "coordination"),
    "cities": ("city", "hot spot", "hotspot", "lmds", "5g", "imt"),
}
_COMMON_TAGS = ("itu", "spectrum", "sharing", "interference", "radio")


def _choice_label(parameter: Parameter, choice: str) -> str:
    words = _CHOICE_WORDS.get(parameter.name, {}).get(choice, choice)
    return words if choice.lower() in words.lower().split() else f"{words} ({choice})"


def _parameter(parameter: Parameter) -> dict[str, Any]:
    """One that stands for a setting has that setting's range."""
    if parameter.setting and parameter.kind in ("number", "whole") and not parameter.repeatable:
        parameter = replace(parameter, limits=bounds(dict(all_settings())[parameter.setting]))
    labels = [_choice_label(parameter, choice) for choice in parameter.choices]
    return asdict(parameter) | {"flag": parameter.flag, "shown_value": parameter.shown_value, "choice_labels": labels}


def _command(command: Command) -> dict[str, Any]:
    own = [each for each in command.parameters if each.name not in OUTPUT.members]
    output = [each for each in OUTPUT.members.values() if each.name not in _PLUGIN_SETS]
    return {
        "name": command.name,
        "title": command.title,
        "question": command.question,
        "group": command.group,
        "group_number": GROUPS.index(command.group) + 1,
        "tags": sorted({*_COMMON_TAGS, *(tag for each in own for tag in _TAGS.get(each.name, ()))}),
        "layers": command.layers,
        "parameters": [_parameter(replace(each, main=command.is_main(each))) for each in (*own, *output)],
    }


def catalogue(python: str | None) -> dict[str, Any]:
    """`python` is the interpreter that has this geotool."""
    declared = [_command(commands.declared(name)) for name in commands.NAMES]
    return {"version": __version__, "python": python, "commands": declared}
