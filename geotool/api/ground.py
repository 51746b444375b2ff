"""Studies of what stands on the ground."""

from collections.abc import Sequence

from geotool.api.inputs import File, Settings, as_ground, as_scenario, as_site, read_sources, with_reader_notes
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.model.deployment import Deployment
from geotool.model.sources import sources_from
from geotool.model.stations import StationRegister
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
    scenario, ground = as_scenario(scenario), as_ground(dem)
    data = read_sources(cities, None, scenario, options)
    return with_reader_notes(run_study.run(data, scenario, ground), data, ground)


def check(
    stations: Source,
    scenario: Settings = None,
    *,
    pattern: Source | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Each station against F.1509 and SA.1259. `pattern` is a table of the hubs' elevation pattern."""
    scenario, ground = as_scenario(scenario), as_ground(dem)
    if pattern is not None:
        scenario = scenario.replace({"hubs.pattern": read_pattern(pattern)})
    data = read_sources(None, stations, scenario, options)
    return with_reader_notes(check_study.check(StationRegister(data, scenario, ground)), data, ground)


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
    scenario, ground = as_scenario(scenario), as_ground(dem)
    shape = read_area(bbox, area, country, options or ReadOptions(), area_layer)
    only_area = area is not None and cities is None and stations is None
    try:
        data = read_sources(cities, stations, scenario, None if only_area else options)
    except InputError as error:
        hint = "\nIf this file is the area to map, give it with --area." if "holds population" in str(error) else ""
        raise InputError(f"{error}{hint}") from None
    return with_reader_notes(
        zones_study.zones(sources_from(data, scenario, ground, may_be_none=True), ground, shape), data, ground
    )


def plan(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """The back-offs that protect every DRS and keep the most power."""
    from geotool.studies.plan import study as plan_study

    scenario, ground = as_scenario(scenario), as_ground(dem)
    data = read_sources(cities, None, scenario, options)
    return with_reader_notes(plan_study.plan(Deployment(data, scenario, ground)), data, ground)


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
    scenario, ground = as_scenario(scenario), as_ground(dem)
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
    return with_reader_notes(pixels_study.pixels(StationRegister(data, scenario, ground)), data, ground)
