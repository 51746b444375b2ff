"""The loss on one Earth-space path."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError, suggestion
from geotool.base.messages import advice, option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import PATH_GROUP
from geotool.commands.common.shared import SATELLITE_LON, SITE, Settings

if TYPE_CHECKING:
    from geotool.result import Result
    from geotool.scenario import Scenario


def _horizon_deg(
    scenario: "Scenario", site: Sequence[float] | None, altitude_m: float, given_deg: float | None
) -> float:
    """That of level ground, as for a station in `check`. None is under the sea's."""
    import numpy as np

    from geotool.commands.common.inputs import as_ground, as_site, site_height_m
    from geotool.geometry.horizon import dip_deg

    k_factor = scenario.stations.k_factor
    sea_deg = float(dip_deg(np.array(altitude_m), k_factor))
    if given_deg is not None:
        return max(float(given_deg), sea_deg)
    ground_m = 0.0 if site is None else site_height_m(as_ground(None), as_site(site), None)[0]
    height_m = max(altitude_m - ground_m, scenario.stations.height_m)
    return max(float(dip_deg(np.array(height_m), k_factor)), sea_deg)


@command(
    title="Find the loss on a path to space",
    question="What is the loss on one path to space (P.619)?",
    group=PATH_GROUP,
    examples=(
        "--site 34 -118 --satellite-lon -49 --frequency-ghz 26",
        "--elevation-deg 20 --range-km 39500 --percent 1",
    ),
    fixed_settings={"path.model": "p619"},
    writes_unasked=False,
)
def path(
    scenario: Settings = None,
    *,
    site: Annotated[Sequence[float] | None, SITE] = None,
    satellite_lon: Annotated[float | None, SATELLITE_LON] = None,
    elevation_deg: Annotated[
        float | None,
        Parameter("Elevation (°)", "The geometric elevation of any other satellite.", "number", "E", (-90, 90)),
    ] = None,
    range_km: Annotated[
        float | None, Parameter("Range (km)", "The distance to that satellite.", "number", "D", (1, 1e10))
    ] = None,
    altitude_m: Annotated[
        float | None,
        Parameter(
            "Altitude (m)", "The antenna above sea level. Unset: the ground at the site.", "number", "H", (-500, 9000)
        ),
    ] = None,
    frequency_ghz: Annotated[
        float | None,
        Parameter("Frequency (GHz)", "The frequency.", "number", "F", setting="path.frequency_ghz", main=True),
    ] = None,
    percent: Annotated[
        float | None,
        Parameter(
            "Share of the time (%)",
            "The share of the time for which the loss is lower.",
            "number",
            "P",
            setting="path.percent",
            main=True,
        ),
    ] = None,
    mode: Annotated[
        str,
        Parameter(
            "Mode",
            "B1 or C1 is down, and B2 or C2 up. The loss is the same both ways.",
            "text",
            choices=("B1", "B2", "C1", "C2"),
        ),
    ] = "C2",
    separation_deg: Annotated[
        float | None,
        Parameter(
            "Separation (°)",
            "For equation (2): the azimuth between this path and the wanted one.",
            "number",
            "A",
            (0, 180),
        ),
    ] = None,
    fade_db: Annotated[
        float | None,
        Parameter(
            "Deepest fade (dB)",
            "For equation (2): the deepest fade that the wanted signal stands.",
            "number",
            "A",
            (0.5, 100),
        ),
    ] = None,
    water_vapour_g_m3: Annotated[
        float | None,
        Parameter(
            "Water vapour (g/m³)",
            "The mean water vapour at the antenna's own height. Unset: the scenario's, which is for sea level.",
            "number",
            "R",
            (0, 35),
        ),
    ] = None,
    horizon_deg: Annotated[
        float | None,
        Parameter(
            "Horizon (°)", "The horizon toward the satellite. Unset: that of level ground.", "number", "E", (-3, 90)
        ),
    ] = None,
) -> "Result":
    """Find the loss on one Earth-space path (P.619).

    Give `site` and `satellite_lon`, or else `elevation_deg` and `range_km`.

    Returns
    -------
    Result
        The table `terms`. The summary has `basic_loss_db` and each term.

    Examples
    --------
    >>> round(geotool.path(elevation_deg=30, range_km=38_000, frequency_ghz=28).summary["basic_loss_db"], 1)
    213.5
    """
    from geotool.commands.common.inputs import as_ground, as_site, site_height_m, with_changes
    from geotool.commands.common.kinds import as_loss_only
    from geotool.geometry.earth import Sites, geostationary_xyz
    from geotool.studies.path import study as path_study
    from geotool.studies.path.view import MODES

    scenario = with_changes(
        scenario, {"path.model": "p619", "path.frequency_ghz": frequency_ghz, "path.percent": percent}
    )
    if mode.upper() not in MODES:
        raise InputError(f"{option('mode', mode)} is not known. {suggestion('', MODES)}")
    rain = None
    if separation_deg is not None and fade_db is not None:
        rain = separation_deg, fade_db
    elif (separation_deg, fade_db) != (None, None):
        raise InputError(f"Equation (2) needs both {option('separation_deg')} and {option('fade_db')}.")
    if site is not None and satellite_lon is not None and (elevation_deg, range_km) == (None, None):
        altitude_m, notes = site_height_m(as_ground(None), as_site(site), altitude_m)
        look = Sites(*as_site(site), altitude_m / 1e3, scenario.path.earth).look(geostationary_xyz(satellite_lon))
        elevation_deg = float(look.elevation_deg[0])
        range_km = float(look.range_km[0])
    elif elevation_deg is not None and range_km is not None and satellite_lon is None:
        if site is None and altitude_m is None:
            altitude_m = 0.0
            notes = ["The station is at sea level. " + advice(f"{option('altitude_m')} raises it.")]
        else:
            altitude_m, notes = site_height_m(as_ground(None), as_site((0, 0) if site is None else site), altitude_m)
    else:
        raise InputError(
            f"Give {option('site', ...)} and {option('satellite_lon')}, or else {option('elevation_deg')} and"
            f" {option('range_km')}."
        )
    antenna = path_study.Antenna(
        altitude_m / 1e3, _horizon_deg(scenario, site, altitude_m, horizon_deg), water_vapour_g_m3
    )
    result = path_study.path(scenario, antenna, elevation_deg, range_km, mode.upper(), rain)
    result.notes += notes
    return as_loss_only(result)
