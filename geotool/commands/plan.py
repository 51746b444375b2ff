"""The back-offs that protect every relay satellite."""

from typing import TYPE_CHECKING

from geotool.commands.common.decorators import command
from geotool.commands.common.groups import CITIES_GROUP
from geotool.commands.common.shared import DRS, Cautious, Cities, Dem, DrsTle, PerHub, Reading, Settings, Stations

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Plan cuts in power",
    question="How far must each city or station turn down, so that all together keep the criterion?",
    group=CITIES_GROUP,
    examples=("--set plan.objective=fair", "cities.csv --cautious --format xlsx"),
    layers=("cities", "stations"),
    shortcuts=(DRS,),
)
def plan(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    stations: Stations = None,
    drs_tle: DrsTle = None,
    per_hub: PerHub = False,
    cautious: Cautious = False,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Find the cuts in power, city by city or station by station, that protect every relay satellite.

    Returns
    -------
    Result
        The layer `cities` or `stations` with each `backoff_db`, and the layer `drs` with the levels of a fresh scan.

    Examples
    --------
    >>> geotool.plan("data/cities.csv").summary["feasible"]
    True
    """
    from geotool.commands.common.inputs import Inputs
    from geotool.commands.common.kinds import require_masks
    from geotool.model.deployments.cities import ServedCities
    from geotool.model.deployments.register import StationRegister
    from geotool.model.deployments.stations import StationDeployment
    from geotool.studies.plan import stations as station_study
    from geotool.studies.plan import study as plan_study

    given = Inputs(scenario, dem, drs_tle)
    if stations is None:
        require_masks("plan", given.scenario, "it cuts the power of LMDS hubs", instead="run")
    data = given.read(cities, stations, options, per_hub)
    if stations is not None:
        sources = StationDeployment(StationRegister(data, given.scenario, given.ground))
        return given.explain(station_study.plan(sources, cautious))
    served = ServedCities(data, given.scenario, given.ground)
    return given.explain(plan_study.plan(served, per_hub, cautious))
