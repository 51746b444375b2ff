"""How often and how long, while a DRS follows a satellite."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import (
    Cities,
    Days,
    Drs,
    DrsTle,
    Output,
    PerHub,
    Reading,
    Scheduler,
    Settings,
    Stations,
    Step,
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
    days: Days = None,
    step: Step = None,
    orbit: Annotated[str | None, Option(metavar="NAME", help="iss (the default) or eos.")] = None,
    altitude_km: Annotated[float | None, Option(metavar="H", help="Of any other circular orbit.")] = None,
    inclination_deg: Annotated[float | None, Option(metavar="I", help="Of any other circular orbit.")] = None,
    tle: Annotated[
        Path | None, Option(metavar="FILE", help="Two-line element sets, in place of a circular orbit.")
    ] = None,
    satellite: Annotated[
        str | None, Option(metavar="NAME", help="Which of them: a name or a catalogue number.")
    ] = None,
    series: Annotated[Path | None, Option(metavar="FILE.csv", help="Write every sample in view.")] = None,
    stations: Stations = None,
    per_hub: PerHub = False,
    sweep: Sweep = None,
    scheduler: Scheduler = None,
) -> None:
    """How often and how long is the criterion exceeded, while a DRS follows a low-orbit satellite?"""
    circular = {
        "track.orbit": orbit and orbit.lower(),
        "track.altitude_km": altitude_km,
        "track.inclination_deg": inclination_deg,
    }
    if tle and any(value is not None for value in circular.values()):
        raise geotool.InputError("--tle gives the orbit. Leave out --orbit, --altitude-km and --inclination-deg.")
    if series and sweep:
        raise geotool.InputError("--series is for one run. Leave it out of a sweep.")
    scenario = settings.build(drs, {"track.days": days, "track.step_s": step, **circular})
    given = reading.arguments(drs_tle=drs_tle, stations=stations, per_hub=per_hub, tle=tle, satellite=satellite)
    if sweep or scheduler:
        output.deliver(
            "track", lambda: geotool.sweep("track", sweep_values(sweep), cities, scenario, scheduler=scheduler, **given)
        )
    else:
        output.deliver(
            "track", lambda: geotool.track(cities, scenario, series=series, overwrite=output.overwrite, **given)
        )
