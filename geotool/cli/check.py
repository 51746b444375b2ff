"""Real stations against the limits."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geotool
from geotool.cli.shared import Drs, DrsTle, Output, Reading, Settings, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    stations: Annotated[Path, Argument(metavar="STATIONS", help="A table or GIS layer of stations.")],
    drs: Drs = None,
    drs_tle: DrsTle = None,
    pattern: Annotated[
        Path | None, Option(metavar="FILE", help="Elevation pattern of the hubs: angle_deg, gain_db.")
    ] = None,
) -> None:
    """Does each real station keep the limits? The exit status is 1 if one fails."""
    scenario = settings.build(drs)
    output.deliver(
        "check", lambda: geotool.check(stations, scenario, pattern=pattern, **reading.arguments(drs_tle=drs_tle))
    )
