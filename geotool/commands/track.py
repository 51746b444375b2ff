"""How often and how long, while a relay satellite follows a satellite in low orbit."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import SATELLITE_GROUP
from geotool.commands.common.shared import (
    DRS,
    Cities,
    Dem,
    DrsTle,
    File,
    PerHub,
    Reading,
    Satellite,
    Settings,
    Stations,
    Tle,
    duration,
)
from geotool.commands.sweep import SWEEP_SHORTCUTS, sweep_or

if TYPE_CHECKING:
    from geotool.result import Result


_CIRCULAR_ORBIT = (
    Parameter(
        "Orbit",
        "The tracked orbit. Unset: iss.",
        "text",
        choices=("iss", "eos"),
        setting="track.orbit",
        name="orbit",
        main=True,
    ),
    Parameter(
        "Altitude (km)",
        "The altitude of any other circular orbit.",
        "number",
        "H",
        setting="track.altitude_km",
        name="altitude_km",
    ),
    Parameter(
        "Inclination (°)",
        "The inclination of any other circular orbit.",
        "number",
        "I",
        setting="track.inclination_deg",
        name="inclination_deg",
    ),
)


def _adapt(arguments: dict[str, Any], given: Mapping[str, Any]) -> Callable[[], "Result"]:
    if arguments["tle"] and any(given[each.name] is not None for each in _CIRCULAR_ORBIT):
        circular = ", ".join(option(each.name) for each in _CIRCULAR_ORBIT)
        raise InputError(f"{option('tle')} gives the orbit. Leave out {circular}.")
    if arguments["series"] and given["sweep"]:
        raise InputError(f"{option('series')} is for one run. Leave it out of a sweep.")
    return sweep_or(track, arguments, given)


@command(
    title="Follow a satellite in low orbit",
    question="How often and how long is the criterion exceeded, while a DRS follows a satellite?",
    group=SATELLITE_GROUP,
    examples=("--drs -41 --days 2", "--tle satellite.tle --stations register.csv"),
    layers=("drs",),
    shortcuts=(DRS, *duration("track"), *_CIRCULAR_ORBIT, *SWEEP_SHORTCUTS),
    adapt=_adapt,
)
def track(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    stations: Stations = None,
    per_hub: PerHub = False,
    tle: Tle = None,
    satellite: Satellite = None,
    series: Annotated[
        File | None,
        Parameter("File of every sample", "Write every sample in view to this CSV file.", "new file", "FILE.csv"),
    ] = None,
    overwrite: Annotated[
        bool, Parameter("Replace earlier outputs", "Replace that file if it exists.", "switch", recorded=False)
    ] = False,
    drs_tle: DrsTle = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Follow the level against time while each relay satellite tracks a satellite in low orbit.

    Returns
    -------
    Result
        The layers `drs` and `events`, and the tables `orbits` and `distribution`.

    Examples
    --------
    >>> result = geotool.track("data/cities.csv", {"drs.longitudes_deg": [-41], "track.days": 1})
    >>> len(result["orbits"])
    16
    """
    from geotool.commands.common.inputs import Inputs, tracked_orbit
    from geotool.commands.common.kinds import require_placed
    from geotool.studies.track import study as track_study
    from geotool.writers.series import series_file

    real = tracked_orbit(tle, satellite)
    given = Inputs(scenario, dem, drs_tle, real)
    require_placed("track", given.scenario, per_hub)
    orbit = real or track_study.circular_orbit(given.scenario.track)
    sources = given.sources(cities, stations, options, per_hub)
    with nullcontext() if series is None else series_file(Path(series), overwrite, orbit.epoch) as write:
        return given.explain(track_study.track(sources, orbit, write))
