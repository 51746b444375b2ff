"""Where to deploy, and with how much power."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Cities, Drs, DrsTle, Output, Reading, Settings, Stations, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    bbox: Annotated[
        tuple[float, float, float, float] | None,
        Option(metavar="W S E N", help="The area. West above east crosses the antimeridian."),
    ] = None,
    area: Annotated[Path | None, Option(metavar="FILE", help="The area, as polygons.")] = None,
    area_layer: Annotated[str | None, Option(metavar="NAME", help="Their layer, if the file has several.")] = None,
    country: Annotated[str | None, Option(metavar="NAME", help="The area, by name or ISO code.")] = None,
    resolution: Annotated[
        float | None, Option("--resolution", "--resolution-deg", metavar="DEGREES", help="Size of a cell.")
    ] = None,
    stations: Stations = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
) -> None:
    """Where can I deploy, and with how much power? With no area, the whole world."""
    scenario = settings.build(drs, {"zones.resolution_deg": resolution})
    given = reading.arguments(
        drs_tle=drs_tle, bbox=bbox, area=area, area_layer=area_layer, country=country, stations=stations
    )
    output.deliver("zones", lambda: geotool.zones(cities, scenario, **given))
