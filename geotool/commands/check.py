"""Real stations, or one site, against the limits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import (
    DRS,
    SITE,
    STATIONS,
    Assume,
    AssumedCities,
    Cover,
    Dem,
    DrsTle,
    HubPattern,
    LinkPattern,
    Reading,
    Settings,
    Table,
    Tables,
)

if TYPE_CHECKING:
    from geotool.result import Result

_USUAL_LINK_GHZ = 26.0


@command(
    title="Check stations against the limits",
    question="Does each real station keep the limits? What may be built at one site?",
    group=STATIONS_GROUP,
    also_main=("dem", "formats"),
    examples=("stations.csv --format report", "--site 39.47 -0.38"),
    layers=("stations", "keep_clear"),
    shortcuts=(DRS,),
)
def check(
    stations: Annotated[
        "Tables | None",
        replace(
            STATIONS,
            label="Stations",
            help="The hubs, subscriber stations and links to test. With a site, they take the cities' place.",
        ),
    ] = None,
    scenario: Settings = None,
    *,
    pattern: HubPattern = None,
    link_pattern: LinkPattern = None,
    drs_tle: DrsTle = None,
    site: Annotated[Sequence[float] | None, replace(SITE, help="One place, to find what may be built there.")] = None,
    link: Annotated[
        float | None,
        Parameter(
            "Frequency of a link at the site (GHz)",
            "With a site, the channel of the link whose directions are found. It is 26 GHz if none is given.",
            "number",
            "GHZ",
            (0.1, 350),
        ),
    ] = None,
    earth_stations: Annotated[
        "Table | None", Parameter("Earth stations", "Earth stations that a link at the site must protect.", "layer")
    ] = None,
    cities: AssumedCities = None,
    assume: Assume = None,
    cover: Cover = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Test each real station against its own limits and sum them all, or find what may be built at one site.

    Returns
    -------
    Result
        The layer `stations`, with a verdict and a cure for each, and the table `findings`, with a row for each
        rule.

    Examples
    --------
    >>> stations = geotool.check("data/stations.csv")["stations"]
    >>> stations.query("verdict == 'fail'")["id"].tolist()
    ['MAD-2', 'BCN-1', 'VLC-3', 'SEV-2']
    """
    import shapely

    from geotool.commands.common.assumed import assumed_cities, existing_at
    from geotool.commands.common.inputs import Inputs, as_site
    from geotool.commands.common.kinds import require_masks
    from geotool.model.deployments.joint import deploy
    from geotool.model.deployments.register import StationRegister
    from geotool.studies.check import study as check_study
    from geotool.studies.check.site import check_site
    from geotool.studies.common.surroundings import Surroundings

    given = Inputs(scenario, dem, drs_tle, cover=cover)
    if site is not None:
        reason = f"{option('site')} tests a place by the masks of an LMDS hub"
        require_masks("check", given.scenario, reason, instead="zones")
        given.use_patterns(pattern, link_pattern)
        existing = existing_at(given, assume, cities, stations, options, shapely.Point(site[1], site[0]))
        ledger = existing.ledger(with_cities=assume is not None)  # as in `assess`
        dishes = {} if earth_stations is None else given.earth_stations(earth_stations)
        around = Surroundings(ledger, dishes, float(link or _USUAL_LINK_GHZ))
        return given.explain(check_site(existing.sources(), given.ground, as_site(site), around))
    for name, value in {"link": link, "earth_stations": earth_stations, "cover": cover}.items():
        if value is not None:
            raise InputError(
                f"{option(name)} is for a link at one place. Give that with {option('site', ...)}, or test real"
                " stations against earth stations and each other with `assess`."
            )
    if stations is None:
        raise InputError(f"Give a file of stations to test, or one place with {option('site', ...)}.")
    data = given.read(None, stations, options)
    given.use_station_patterns(data, pattern, link_pattern)
    register = StationRegister(data, given.scenario, given.ground)
    assumed = assumed_cities(given, assume or "all", cities, data)
    return given.explain(check_study.check(register, deploy(given.scenario, given.ground, assumed)))
