"""What a DRS receives wherever it points."""

from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import (
    Cities,
    Drs,
    DrsTle,
    Output,
    PerHub,
    Reading,
    Scheduler,
    Settings,
    Stations,
    Sweep,
    sweep_values,
    with_groups,
)


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    drs: Drs = None,
    drs_tle: DrsTle = None,
    step: Annotated[float | None, Option(metavar="DEGREES", help="Step in roll and pitch; 0.2 if unset.")] = None,
    stations: Stations = None,
    per_hub: PerHub = False,
    sweep: Sweep = None,
    scheduler: Scheduler = None,
) -> None:
    """What does a DRS receive wherever it points?"""
    scenario = settings.build(drs, {"scan.step_deg": step})
    given = reading.arguments(drs_tle=drs_tle, stations=stations, per_hub=per_hub)
    if sweep or scheduler:
        output.deliver(
            "scan", lambda: geotool.sweep("scan", sweep_values(sweep), cities, scenario, scheduler=scheduler, **given)
        )
    else:
        output.deliver("scan", lambda: geotool.scan(cities, scenario, **given))
