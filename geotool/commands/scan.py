"""What a relay satellite receives wherever it points."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import SATELLITE_GROUP
from geotool.commands.common.shared import DRS, Cities, Dem, DrsTle, PerHub, Reading, Settings, Stations
from geotool.commands.sweep import SWEEP_SHORTCUTS, sweep_or

if TYPE_CHECKING:
    from geotool.result import Result


_STEP = Parameter("Step (°)", "The step in roll and pitch.", "number", "DEGREES", setting="scan.step_deg", name="step")


def _adapt(arguments: dict[str, Any], given: Mapping[str, Any]) -> Callable[[], "Result"]:
    return sweep_or(scan, arguments, given)


@command(
    title="Scan the sum at the relay satellites",
    question="What does a DRS receive from all sources, for each pointing of its beam?",
    group=SATELLITE_GROUP,
    examples=("--drs -41", "--stations register.csv --step 0.1"),
    layers=("drs",),
    shortcuts=(DRS, _STEP, *SWEEP_SHORTCUTS),
    adapt=_adapt,
)
def scan(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    stations: Stations = None,
    per_hub: PerHub = False,
    drs_tle: DrsTle = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Find the level at each relay satellite, wherever its antenna points.

    Returns
    -------
    Result
        The layer `drs` with each position's true peak, the table `grid`, and a raster and a chart for each
        position.

    Examples
    --------
    >>> result = geotool.scan("data/cities.csv", {"drs.longitudes_deg": [-41]})
    >>> result["drs"]["dominant_city"][0]
    'Los Angeles'
    """
    from geotool.commands.common.inputs import Inputs
    from geotool.commands.common.kinds import require_placed
    from geotool.studies.scan import study as scan_study

    given = Inputs(scenario, dem, drs_tle)
    require_placed("scan", given.scenario, per_hub)
    return given.explain(scan_study.scan(given.sources(cities, stations, options, per_hub), given.ground))
