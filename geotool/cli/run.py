"""Hot-spot cities, look angles and sensor pixels."""

import geotool
from geotool.cli.shared import Cities, Drs, DrsTle, Output, Reading, Settings, with_groups


@with_groups
def command(
    settings: Settings, reading: Reading, output: Output, cities: Cities = None, drs: Drs = None, drs_tle: DrsTle = None
) -> None:
    """Which cities are hot spots, toward which relay satellite (DRS), and how dense is each sensor pixel?"""
    scenario = settings.build(drs)
    output.deliver("run", lambda: geotool.run(cities, scenario, **reading.arguments(drs_tle=drs_tle)))
