"""Real stations, or one site, against the limits."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geotool
from geotool.cli.shared import Drs, DrsTle, Output, Reading, Settings, Site, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    stations: Annotated[
        Path | None, Argument(metavar="[STATIONS]", help="A table or GIS layer of stations.", show_default=False)
    ] = None,
    site: Site = None,
    cities: Annotated[
        Path | None, Option(metavar="FILE", help="The cities whose hubs are supposed. Unset: the bundled table.")
    ] = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
    pattern: Annotated[
        Path | None, Option(metavar="FILE", help="Pattern of the hubs: MSI, NSMA, or angle_deg and gain_db.")
    ] = None,
    link_pattern: Annotated[Path | None, Option(metavar="FILE", help="The same for links and subscribers.")] = None,
) -> None:
    """Does each real station keep the limits, or what may be built at --site? The exit status is 1 if one fails."""
    scenario = settings.build(drs)
    output.deliver(
        "check",
        lambda: geotool.check(
            stations,
            scenario,
            pattern=pattern,
            link_pattern=link_pattern,
            site=site,
            cities=cities,
            **reading.arguments(drs_tle=drs_tle),
        ),
    )
