"""50-60 GHz links under a passive sensor."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geotool
from geotool.cli.shared import Output, Reading, Settings, Site, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    stations: Annotated[
        Path | None,
        Argument(metavar="[STATIONS]", help="Links. Unset: print the tables of SA.1259.", show_default=False),
    ] = None,
    simulate: Annotated[bool, Option("--simulate", help="Pack random links into one pixel, drawn at --site.")] = False,
    site: Site = None,
) -> None:
    """Do these 50-60 GHz links disturb a passive sensor?"""
    scenario = settings.build()
    output.deliver(
        "pixels", lambda: geotool.pixels(stations, scenario, simulate=simulate, site=site, **reading.arguments())
    )
