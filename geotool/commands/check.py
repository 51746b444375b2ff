"""Real stations, or one site, against the limits."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import (
    DRS,
    SITE,
    STATIONS,
    Assume,
    AssumedCities,
    Dem,
    DrsTle,
    HubPattern,
    LinkPattern,
    Reading,
    Settings,
    Tables,
)

if TYPE_CHECKING:
    from geotool.result import Result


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
    cities: AssumedCities = None,
    assume: Assume = None,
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

    from geotool.commands.common.assumed import assumed_cities, counted_sources
    from geotool.commands.common.inputs import Inputs, as_site
    from geotool.commands.common.kinds import require_masks
    from geotool.model.deployments.joint import deploy
    from geotool.model.deployments.register import StationRegister
    from geotool.studies.check import study as check_study
    from geotool.studies.check.site import check_site

    given = Inputs(scenario, dem, drs_tle)
    if site is not None:
        reason = f"{option('site')} tests a place by the masks of an LMDS hub"
        require_masks("check", given.scenario, reason, instead="zones")
        given.use_patterns(pattern, link_pattern)
        sources = counted_sources(given, assume, cities, stations, options, shapely.Point(site[1], site[0]))
        return given.explain(check_site(sources, given.ground, as_site(site)))
    if stations is None:
        raise InputError(f"Give a file of stations to test, or one place with {option('site', ...)}.")
    data = given.read(None, stations, options)
    given.use_station_patterns(data, pattern, link_pattern)
    register = StationRegister(data, given.scenario, given.ground)
    assumed = assumed_cities(given, assume or "all", cities, data)
    return given.explain(check_study.check(register, deploy(given.scenario, given.ground, assumed)))
