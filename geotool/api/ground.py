"""Studies of what stands on the ground."""

from collections.abc import Sequence

from geotool.api.inputs import File, Settings, as_scenario, as_site, as_world, read_sources, told
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.model.deployment import Deployment
from geotool.model.sources import deployed
from geotool.model.stations import Register
from geotool.readers.areas import read_area
from geotool.readers.formats.files import Source
from geotool.readers.patterns import read_pattern
from geotool.result import Result
from geotool.studies.check import study as check_study
from geotool.studies.pixels import simulation as packing
from geotool.studies.pixels import study as pixels_study
from geotool.studies.pixels import tables as sounder_tables
from geotool.studies.run import study as run_study
from geotool.studies.zones import study as zones_study


def run(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Hot-spot cities, look angles and sensor pixels. `cities` is a path, a table, or None for the bundled one."""
    scenario, world = as_scenario(scenario), as_world(dem)
    data = read_sources(cities, None, scenario, options)
    return told(run_study.run(data, scenario, world), data, world)


def check(
    stations: Source,
    scenario: Settings = None,
    *,
    pattern: Source | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Each station against F.1509 and SA.1259. `pattern` is a table of the hubs' elevation pattern."""
    scenario, world = as_scenario(scenario), as_world(dem)
    if pattern is not None:
        scenario = scenario.replace({"hubs.pattern": read_pattern(pattern)})
    data = read_sources(None, stations, scenario, options)
    return told(check_study.check(Register(data, scenario, world)), data, world)


def zones(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    bbox: Sequence[float] | None = None,
    area: Source | None = None,
    area_layer: str | None = None,
    country: str | None = None,
    stations: Source | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Where more can be built: in a box (west, south, east, north), the polygons of `area`, a country, or the world."""
    scenario, world = as_scenario(scenario), as_world(dem)
    shape = read_area(bbox, area, country, options or ReadOptions(), area_layer)
    only_area = area is not None and cities is None and stations is None
    try:
        data = read_sources(cities, stations, scenario, None if only_area else options)
    except InputError as error:
        hint = "\nIf this file is the area to map, give it with --area." if "holds population" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    return told(zones_study.zones(deployed(data, scenario, world, may_be_none=True), world, shape), data, world)


def plan(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """The back-offs that protect every DRS and keep the most power."""
    from geotool.studies.plan import study as plan_study

    scenario, world = as_scenario(scenario), as_world(dem)
    data = read_sources(cities, None, scenario, options)
    return told(plan_study.plan(Deployment(data, scenario, world)), data, world)


def pixels(
    stations: Source | None = None,
    scenario: Settings = None,
    *,
    simulate: bool = False,
    site: Sequence[float] | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Real links under a passive sensor; with none, SA.1259's tables; or its packing simulation, drawn at `site`."""
    scenario, world = as_scenario(scenario), as_world(dem)
    if simulate and stations is not None:
        raise InputError("--simulate places its own links. Leave out STATIONS.")
    if site is not None and not simulate:
        raise InputError("--site places the simulated pixel. Give --simulate too.")
    if stations is None:
        return (
            packing.simulate(scenario, as_site((0, 0) if site is None else site))
            if simulate
            else sounder_tables.sounder_tables(scenario)
        )
    data = read_sources(None, stations, scenario, options)
    return told(pixels_study.pixels(Register(data, scenario, world)), data, world)
