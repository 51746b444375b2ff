"""Where hubs or a link may go."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import (
    Area,
    Cities,
    Cover,
    Drs,
    DrsTle,
    Output,
    Reading,
    Resolution,
    Settings,
    Stations,
    with_groups,
)


@with_groups
def command(
    where: Area,
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    link: Annotated[float | None, Option(metavar="GHZ", help="Map a point-to-point link at this frequency.")] = None,
    earth_stations: Annotated[
        Path | None, Option(metavar="FILE", help="Earth stations that the link must protect.")
    ] = None,
    cover: Cover = None,
    resolution: Resolution = None,
    stations: Stations = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
) -> None:
    """Where can I deploy hubs, or with --link a point-to-point link? With no area, the whole world."""
    scenario = settings.build(drs, {"zones.resolution_deg": resolution})
    given = reading.arguments(**vars(where), stations=stations, drs_tle=drs_tle, cover=cover)
    output.deliver("zones", lambda: geotool.zones(cities, scenario, link=link, earth_stations=earth_stations, **given))
