"""Hot-spot cities, look angles and sensor pixels."""

from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Cities, Drs, DrsTle, Output, Reading, Settings, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    country: Annotated[str | None, Option(metavar="NAME", help="Report this country. Every city still counts.")] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="Of the populations, if the table has several.")
    ] = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
) -> None:
    """Which cities are hot spots, toward which relay satellite (DRS), and how dense is each sensor pixel?"""
    scenario = settings.build(drs)
    given = reading.arguments(country=country, year=year, drs_tle=drs_tle)
    output.deliver("run", lambda: geotool.run(cities, scenario, **given))
