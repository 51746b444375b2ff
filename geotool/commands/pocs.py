"""What reaches a proximity receiver in low orbit."""

from typing import TYPE_CHECKING

from geotool.base.messages import advice, setting
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import SATELLITE_GROUP
from geotool.commands.common.shared import Cities, Dem, PerHub, Reading, Settings, Stations, duration

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Test the proximity links of a space station",
    question="What do the short links near a space station (proximity operations) receive?",
    group=SATELLITE_GROUP,
    examples=("--days 1", "--stations register.csv"),
    layers=("receivers",),
    shortcuts=duration("pocs"),
)
def pocs(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    stations: Stations = None,
    per_hub: PerHub = False,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Find the level at the proximity receivers of the space station and the shuttle.

    Returns
    -------
    Result
        The layer `receivers`, and the table `distribution`.

    Examples
    --------
    >>> geotool.pocs("data/cities.csv", {"pocs.days": 0.5})["receivers"]["over_limit"].tolist()
    [False, False, False, False]
    """
    from geotool.commands.common.inputs import Inputs, as_scenario
    from geotool.commands.common.kinds import require_placed
    from geotool.scenario import Scenario
    from geotool.studies.pocs import study as pocs_study

    asked = as_scenario(scenario)
    require_placed("pocs", asked, per_hub)
    given = Inputs(pocs_study.with_pocs_hubs(asked), dem)
    result = pocs_study.pocs(given.sources(cities, stations, options, per_hub))
    if asked.hubs.eirp_dbw_mhz not in (Scenario().hubs.eirp_dbw_mhz, asked.pocs.eirp_dbw_mhz):
        result.warnings.append(
            f"{setting('hubs.eirp_dbw_mhz')} has no effect here. " + advice(f"Set {setting('pocs.eirp_dbw_mhz')}.")
        )
    return given.explain(result)
