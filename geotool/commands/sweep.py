"""`scan` or `track` for every combination of some settings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import SATELLITE_GROUP
from geotool.commands.common.shared import Cities, Dem, DrsTle, PerHub, Reading, Satellite, Settings, Stations, Tle

if TYPE_CHECKING:
    from geotool.result import Result


_VALUES = Parameter(
    "Settings to sweep",
    "Compare every combination of these values of the settings.",
    "pair",
    "KEY=V1,V2",
    repeatable=True,
    flags=("--sweep",),
)
_SCHEDULER = Parameter(
    "Dask scheduler", "Run a sweep on this Dask cluster. Unset: on this computer.", "text", "ADDRESS", recorded=False
)
SWEEP_SHORTCUTS = (replace(_VALUES, name="sweep"), replace(_SCHEDULER, name="scheduler"))


def sweep_or(
    plain: Callable[..., "Result"], arguments: dict[str, Any], given: Mapping[str, Any]
) -> Callable[[], "Result"]:
    """The call that a front end means: a sweep of that function if one is asked for, and else the function itself."""
    from geotool.scenario.scenario import parse_value

    if not given["sweep"] and not given["scheduler"]:
        return partial(plain, **arguments)
    if arguments["overlay"]:
        raise InputError(f"A sweep has no map. Leave out {option('overlay')}.")
    values = {}
    for key, text in given["sweep"].items():
        whole = parse_value(f"[{text}]")
        values[key] = whole if isinstance(whole, list) else [parse_value(word) for word in text.split(",")]
    shared = {name: value for name, value in arguments.items() if name not in ("series", "overwrite", "overlay")}
    return partial(sweep, plain.__name__, values, scheduler=given["scheduler"], **shared)


@command(title="Sweep settings", question="How does the answer change with these settings?", group=SATELLITE_GROUP)
def sweep(
    command: Annotated[str, Parameter("Command", "Either scan or track.", "text", recorded=False)],
    values: Annotated[Mapping[str, Sequence[Any]], _VALUES],
    cities: Cities = None,
    scenario: Settings = None,
    *,
    stations: Stations = None,
    per_hub: PerHub = False,
    tle: Tle = None,
    satellite: Satellite = None,
    scheduler: Annotated[str | None, _SCHEDULER] = None,
    drs_tle: DrsTle = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Run `scan` or `track` for every combination of some settings.

    Returns
    -------
    Result
        The table `sweep`, with each combination and position, and the table `worst`.

    Examples
    --------
    >>> tilts = {"hubs.downtilt_deg": [0, 3, 6]}
    >>> len(geotool.sweep("scan", tilts, "data/cities.csv", {"drs.longitudes_deg": [-41]})["worst"])
    3
    """
    from geotool.base.executors import executor
    from geotool.commands.common.inputs import Inputs, as_ground, read_sources, tracked_orbit
    from geotool.commands.common.kinds import require_placed
    from geotool.model.dataset import Dataset
    from geotool.model.transmitters.known import assumed_class
    from geotool.studies.sweep import study as sweep_study

    if command not in ("scan", "track") or not values:
        raise InputError(f"A sweep takes scan or track, and one setting or more: {option('values', 'KEY=V1,V2')}.")
    orbit = tracked_orbit(tle, satellite)
    given = Inputs(scenario, dem, drs_tle, orbit)
    scenario = given.scenario
    ground = given.ground
    scenarios = sweep_study.combinations(command, scenario, values)
    datasets: dict[object, Dataset] = {}
    for each in scenarios:
        require_placed("sweep", each, per_hub)
        if each.cities not in datasets:
            datasets[each.cities] = read_sources(cities, stations, each, options, per_hub)
    with executor(scheduler) as pool:
        result = sweep_study.sweep(
            command,
            scenario,
            list(values),
            [(each, {"cities" if stations is None else "stations": datasets[each.cities]}) for each in scenarios],
            ground,
            per_hub,
            orbit,
            pool,
        )
    given.data, *given.also_read = datasets.values()
    if stations is None:
        given.summed_kinds = [assumed_class(each) for each in scenarios]
    given.ground = as_ground(None)  # a worker reads its own copy of the terrain, so this one cannot tell of its use
    return given.explain(result)
