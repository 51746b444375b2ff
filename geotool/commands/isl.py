"""Links between satellites at 118 or 183 GHz."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import SATELLITE_GROUP
from geotool.commands.common.shared import Settings

if TYPE_CHECKING:
    from geotool.result import Result


def _adapt(arguments: dict[str, Any], given: Mapping[str, Any]) -> Callable[[], "Result"]:
    """A single setting asks about one link as its parameter does, even where it repeats the default."""
    from geotool.scenario.isl import LINK_SETTINGS

    for name in LINK_SETTINGS:
        if arguments[name] is None and f"isl.{name}" in given["changes"]:
            arguments[name] = getattr(arguments["scenario"].isl, name)
    return partial(isl, **arguments)


@command(
    title="Test links between satellites",
    question="Does a link between satellites disturb a passive sensor?",
    group=SATELLITE_GROUP,
    examples=("--altitude-km 1500 --gain-dbi 55", "--frequency-ghz 183 --link-angle-deg 30"),
    adapt=_adapt,
)
def isl(
    scenario: Settings = None,
    *,
    altitude_km: Annotated[
        float | None,
        Parameter(
            "Altitude (km)",
            "The orbit of the link; 35786 is geostationary.",
            "number",
            "H",
            setting="isl.altitude_km",
            main=True,
        ),
    ] = None,
    gain_dbi: Annotated[
        float | None,
        Parameter("Gain (dBi)", "The gain of both its antennas.", "number", "G", setting="isl.gain_dbi", main=True),
    ] = None,
    frequency_ghz: Annotated[
        float | None,
        Parameter("Frequency (GHz)", "The frequency.", "number", "F", setting="isl.frequency_ghz", main=True),
    ] = None,
    link_angle_deg: Annotated[
        float | None,
        Parameter(
            "Angle of the link (°)",
            "The angle that the link spans at the Earth's centre. Unset: the longest.",
            "number",
            "A",
            setting="isl.link_angle_deg",
        ),
    ] = None,
) -> "Result":
    """Test an inter-satellite link, and whole constellations, against a passive sensor (RS.1416).

    Returns
    -------
    Result
        The link's figures in the summary, and the tables `constellations` and `altitudes`.

    Examples
    --------
    >>> geotool.isl(altitude_km=1500).summary["clause"]
    'recommends 1'
    """
    from geotool.commands.common.inputs import with_changes
    from geotool.commands.common.kinds import refuse_chosen_kind
    from geotool.studies.isl import study as isl_study

    given = {
        "altitude_km": altitude_km,
        "gain_dbi": gain_dbi,
        "frequency_ghz": frequency_ghz,
        "link_angle_deg": link_angle_deg,
    }
    scenario = with_changes(scenario, {f"isl.{name}": value for name, value in given.items()})
    refuse_chosen_kind("isl", scenario, "it tests links between satellites", instead="run")
    return isl_study.isl(scenario, link_given=(altitude_km, gain_dbi, link_angle_deg) != (None, None, None))
