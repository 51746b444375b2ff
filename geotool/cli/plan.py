"""The back-offs that protect every DRS."""

import geotool
from geotool.cli.shared import Cities, Drs, DrsTle, Output, PerHub, Reading, Settings, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
    per_hub: PerHub = False,
) -> None:
    """Which back-off, city by city, protects every DRS at the least cost?"""
    scenario = settings.build(drs)
    output.deliver(
        "plan", lambda: geotool.plan(cities, scenario, per_hub=per_hub, **reading.arguments(drs_tle=drs_tle))
    )
