"""Coordination with an 18 GHz earth station."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Cover, Output, Reading, SatelliteLon, Settings, Site, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    system: Annotated[str | None, Option(metavar="A|B", help="The system of SA.1807; A if unset.")] = None,
    site: Site = None,
    satellite_lon: SatelliteLon = None,
    ground_m: Annotated[float | None, Option(metavar="H", help="Ground at the site. Unset: from the terrain.")] = None,
    stations: Annotated[Path | None, Option(metavar="FILE", help="Real fixed links around the site.")] = None,
    cover: Cover = None,
) -> None:
    """Which fixed links must coordinate with this 18 GHz weather-satellite earth station?"""
    scenario = settings.build()
    given = reading.arguments(site=site, satellite_lon=satellite_lon, ground_m=ground_m, stations=stations, cover=cover)
    output.deliver("metsat", lambda: geotool.metsat(scenario, system=system, **given))
