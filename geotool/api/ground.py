"""Studies of what stands on the ground."""

from collections.abc import Sequence

from geotool.api.documented import documented
from geotool.api.inputs import File, Inputs, Settings, as_site
from geotool.base.errors import InputError, MissingFieldError
from geotool.base.options import ReadOptions
from geotool.model.deployment import Deployment
from geotool.model.sources import sources_from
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


@documented
def run(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    drs_tle: File | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Find the hot-spot cities: those whose hubs alone exceed the criterion of a relay satellite (DRS).

    Parameters
    ----------
    {cities}
    {scenario}
    {drs_tle}
    {dem}
    {options}

    Returns
    -------
    Result
        The layers `cities`, `look_angles`, `hubs`, `cells`, `service_areas`, `drs` and the sensor pixels.

    Examples
    --------
    >>> result = geotool.run("data/cities.csv")
    >>> result.summary["hot_spots"][0]["name"]
    'Los Angeles'
    """
    given = Inputs(scenario, dem, drs_tle)
    return given.explain(run_study.run(given.read(cities, None, options), given.scenario, given.ground))


@documented
def check(
    stations: Source,
    scenario: Settings = None,
    *,
    pattern: Source | None = None,
    drs_tle: File | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Test each real station against the limits of F.1509 and SA.1259.

    Parameters
    ----------
    stations : path, DataFrame or GeoDataFrame
        The hubs, subscriber stations and links to test.
    {scenario}
    pattern : path or DataFrame, optional
        The elevation pattern of the hubs, in place of equation (7).
    {drs_tle}
    {dem}
    {options}

    Returns
    -------
    Result
        The layer `stations`, with a verdict and a cure for each, and the table `findings`, with a row for each
        rule.

    Examples
    --------
    >>> stations = geotool.check("data/stations.csv")["stations"]
    >>> stations.query("verdict == 'fail'")["id"].tolist()
    ['VLC-3']
    """
    given = Inputs(scenario, dem, drs_tle)
    if pattern is not None:
        given.scenario = given.scenario.replace({"hubs.pattern": read_pattern(pattern)})
    return given.explain(check_study.check(given.register(stations, options)))


@documented
def zones(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    bbox: Sequence[float] | None = None,
    area: Source | None = None,
    area_layer: str | None = None,
    country: str | None = None,
    stations: Source | None = None,
    drs_tle: File | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Map where more can be built, given what is deployed. With no area, the whole world is mapped.

    Parameters
    ----------
    {cities}
    {scenario}
    {bbox}
    {area}
    {area_layer}
    {country}
    {stations}
    {drs_tle}
    {dem}
    {options}

    Returns
    -------
    Result
        The layer `zones`, and the rasters of the figures behind it.

    Examples
    --------
    >>> result = geotool.zones("data/cities.csv", bbox=(-119, 33, -117, 35))
    >>> result["zones"]["zone"][0]
    'closed'
    """
    given = Inputs(scenario, dem, drs_tle)
    shape = read_area(bbox, area, country, options or ReadOptions(), area_layer)
    only_area = area is not None and cities is None and stations is None
    try:
        data = given.read(cities, stations, None if only_area else options)
    except MissingFieldError as error:
        if "population" not in error.fields:
            raise
        raise InputError(f"{error}\nIf this file is the area to map, give it with --area.") from None
    sources = sources_from(data, given.scenario, given.ground, may_be_none=True)
    return given.explain(zones_study.zones(sources, given.ground, shape))


@documented
def plan(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    drs_tle: File | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Find the cuts in power, city by city, that protect every relay satellite.

    Parameters
    ----------
    {cities}
    {scenario}
    {drs_tle}
    {dem}
    {options}

    Returns
    -------
    Result
        The layer `cities` with each `backoff_db`, and the layer `drs` with the levels of a fresh scan.

    Examples
    --------
    >>> geotool.plan("data/cities.csv").summary["feasible"]
    True
    """
    from geotool.studies.plan import study as plan_study  # SciPy's solver is slow to import

    given = Inputs(scenario, dem, drs_tle)
    return given.explain(plan_study.plan(Deployment(given.read(cities, None, options), given.scenario, given.ground)))


@documented
def pixels(
    stations: Source | None = None,
    scenario: Settings = None,
    *,
    simulate: bool = False,
    site: Sequence[float] | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """Sum real 50-60 GHz links under the pixels of a passive sensor (SA.1259).

    Parameters
    ----------
    stations : path, DataFrame or GeoDataFrame, optional
        The links. Unset: derive the tables of SA.1259 for the scenario.
    {scenario}
    simulate : bool, default False
        Pack random links into one pixel instead.
    site : two floats, optional
        Latitude and longitude at which the simulated pixel is drawn.
    {dem}
    {options}

    Returns
    -------
    Result
        The layers `worst_pixels`, `sensor_pixels` and `stations`; or the tables; or the simulation.

    Examples
    --------
    >>> geotool.pixels()["table_3"]["max_links"][:4].tolist()
    [0, 0, 4, 71]
    """
    given = Inputs(scenario, dem)
    if simulate and stations is not None:
        raise InputError("--simulate places its own links. Leave out STATIONS.")
    if site is not None and not simulate:
        raise InputError("--site places the simulated pixel. Give --simulate too.")
    if simulate:
        return packing.simulate(given.scenario, as_site((0, 0) if site is None else site))
    if stations is None:
        return sounder_tables.sounder_tables(given.scenario)
    return given.explain(pixels_study.pixels(given.register(stations, options)))
