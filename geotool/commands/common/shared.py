"""The parameters that several commands have."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from geotool.base.options import ReadOptions
from geotool.base.parameters import Parameter
from geotool.base.terrain import Terrain, TerrainSource
from geotool.commands.common.declaration import Bundle, members_of

if TYPE_CHECKING:
    from pandas import DataFrame

    from geotool.scenario import Scenario

File: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = "File | DataFrame"
Tables: TypeAlias = "Table | Sequence[Table]"
ScenarioSource: TypeAlias = "Scenario | Mapping[str, Any] | File | None"


def _by_name(*parameters: Parameter) -> dict[str, Parameter]:
    return {parameter.name: parameter for parameter in parameters}


SCENARIO = Bundle(
    "Settings",
    'The settings, or changes to the defaults such as ``{"hubs.downtilt_deg": 3}``.',
    "Scenario, dict or path",
    _by_name(
        Parameter(
            "Scenario file",
            "A scenario file, or a GeoPackage whose scenario to reuse.",
            "file",
            flags=("--scenario", "-s"),
            name="scenario",
        ),
        Parameter(
            "Preset",
            "A named set of settings: imt gives the cities 5G base stations, and the others the hubs of F.1509."
            " Unset: study-a.",
            "text",
            choices=("study-a", "study-b", "table-1", "imt"),
            name="preset",
        ),
        Parameter(
            "Single settings",
            "One setting, in TOML syntax or as a bare word; `geotool init` lists them.",
            "pair",
            repeatable=True,
            flags=("--set",),
            name="changes",
        ),
    ),
)
TERRAIN = Bundle(
    "Terrain",
    "Your terrain, in any CRS: rasters, archives or folders of tiles.",
    "path, list of paths or Terrain",
    members_of(Terrain),
    Terrain,
)
READING = Bundle(
    "Reading a file", "Help for reading a file that is ambiguous.", "ReadOptions", members_of(ReadOptions), ReadOptions
)
# In Python these belong to `Result.save`.
OUTPUT = Bundle(
    "Output",
    "What is written, and where.",
    "",
    _by_name(
        Parameter("Output folder", "The folder to write in. Unset: maps.", "folder", flags=("--out", "-o"), name="out"),
        Parameter(
            "Replace earlier outputs",
            "Replace this command's earlier outputs.",
            "switch",
            name="overwrite",
            default=False,
        ),
        Parameter(
            "Report and other formats",
            "Also write a report, a workbook (xlsx), a still map (png, pdf), or each layer in another format.",
            "text",
            choices=("report", "xlsx", "png", "pdf", "csv", "geojson", "kml"),
            repeatable=True,
            flags=("--format",),
            name="formats",
        ),
        Parameter(
            "Online tiles",
            "Online tiles under the map: osm, carto (reported to be watermarked) or a {z}/{x}/{y} address.",
            "text",
            name="tiles",
        ),
        Parameter(
            "JSON",
            "Print the summary as one JSON object, and nothing else.",
            "switch",
            flags=("--json",),
            name="as_json",
            default=False,
        ),
        Parameter(
            "Progress",
            "Report progress for a program, a line at a time on standard error.",
            "text",
            "FORM",
            choices=("json",),
            name="progress",
        ),
    ),
)

CITIES = Parameter(
    "Cities", "A table of cities, a GIS layer or a population raster. Unset: the bundled table.", "layer", main=True
)
STATIONS = Parameter("Real stations", "Real stations, in place of the cities.", "layer", repeatable=True, main=True)
ASSUME = Parameter(
    "Assume hubs for cities",
    "Which cities' assumed hubs count: all, none, or those abroad from the stations (without stations, from the area or"
    " site). Unset: all, but none where stations take the cities' place.",
    "text",
    choices=("all", "abroad", "none"),
)
SITE = Parameter("Site", "The place on the ground. South and west are negative.", "place", main=True)
SATELLITE_LON = Parameter(
    "Longitude of the satellite",
    "The geostationary satellite's longitude, east positive.",
    "number",
    "LON",
    (-180, 180),
    main=True,
)

Settings = Annotated[ScenarioSource, SCENARIO]
Dem = Annotated[TerrainSource | None, TERRAIN]
Reading = Annotated[ReadOptions | None, READING]
Cities = Annotated["Table | None", CITIES]
AssumedCities = Annotated[
    "Table | None", replace(CITIES, help="The cities whose hubs are assumed. Unset: the bundled table.", main=False)
]
Stations = Annotated["Tables | None", STATIONS]
Assume = Annotated[str | None, ASSUME]
PerHub = Annotated[
    bool, Parameter("Sum single hubs", "Sum single hubs (F.1509 equation 3), not whole cities (equation 4).", "switch")
]
Cautious = Annotated[
    bool,
    Parameter(
        "Hold on the safer assumptions too",
        "Hold with the cities' hubs on the terrain too, for whole cities and single hubs, and across the band.",
        "switch",
        main=True,
    ),
]
DrsTle = Annotated[
    File | None,
    Parameter(
        "Element sets of the relay satellites",
        "Take the positions and inclinations of the relay satellites from these element sets.",
        "file",
    ),
]
HubPattern = Annotated[
    "Table | None",
    Parameter(
        "Pattern of the hubs",
        "The hubs' antenna pattern: an MSI or NSMA file, or a table. With no hub, it serves the links.",
        "file",
    ),
]
LinkPattern = Annotated[
    "Table | None",
    Parameter("Pattern of the links", "The antenna pattern of the links and subscribers, in place of F.699.", "file"),
]
Cover = Annotated[
    File | None,
    Parameter("Trees and buildings", "A raster of the height of trees and buildings above the ground.", "raster"),
]
RainFile = Annotated[
    File | None,
    Parameter(
        "Rain rates",
        "A raster of the rain rate in mm/h that is exceeded for 0.01 % of a year, or R001.TXT of ITU-R P.837-7."
        " Unset: the rate of the nearest bundled city.",
        "file",
    ),
]
Tle = Annotated[
    File | None,
    Parameter(
        "Element sets of the tracked satellite",
        "Element sets of the tracked satellite, in place of a circular orbit.",
        "file",
    ),
]
Satellite = Annotated[
    str | None, Parameter("Tracked satellite", "Which of those sets: a name or a catalogue number.", "text")
]
Box = Annotated[
    Sequence[float] | None,
    Parameter(
        "Extent", "The area: west, south, east, north. West above east crosses the antimeridian.", "box", main=True
    ),
]
AREA = Parameter("Areas", "The area, as polygons.", "layer", main=True)
Area = Annotated["Table | None", AREA]
AreaLayer = Annotated[
    str | None, Parameter("Layer of the areas", "The layer of the polygons, if their file has several.", "text")
]
Countries = Annotated[
    str | Sequence[str] | None,
    Parameter("Country", "The area, by a country's name or ISO code.", "text", repeatable=True, main=True),
]

# The decorator `command` gives these to the functions, so that no study need know of them.
Title = Annotated[
    str | None, Parameter("Title", "The title of the maps and the report. Unset: the study's own.", "text", "TEXT")
]
Overlay = Annotated[
    "Tables | None",
    Parameter(
        "Your own layer on the maps",
        "Your own points, lines or areas, to draw on the maps. The legend names them after their file.",
        "layer",
        repeatable=True,
    ),
]
Preset = Annotated[str | None, SCENARIO.members["preset"]]

# Shortcuts to settings.
DRS = Parameter(
    "Only these DRS positions",
    "Only this position of a relay satellite: -41 is 41° W.",
    "number",
    "LON",
    repeatable=True,
    setting="drs.longitudes_deg",
    name="drs",
)
RESOLUTION = Parameter(
    "Size of a square (°)",
    "The size of a square of the map.",
    "number",
    "DEGREES",
    setting="zones.resolution_deg",
    flags=("--resolution", "--resolution-deg"),
    name="resolution",
    main=True,
)


def duration(section: str) -> tuple[Parameter, Parameter]:
    """Declare the length and the step of a simulation in time."""
    days = Parameter("Days", "The length of the simulation.", "number", "N", name="days", main=True)
    step = Parameter("Time step (s)", "The time step.", "number", "SECONDS", name="step")
    return replace(days, setting=f"{section}.days"), replace(step, setting=f"{section}.step_s")
