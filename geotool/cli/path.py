"""The loss on one Earth-space path."""

from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Frequency, Output, SatelliteLon, Settings, Site, with_groups


@with_groups
def command(
    settings: Settings,
    output: Output,
    site: Site = None,
    satellite_lon: SatelliteLon = None,
    elevation_deg: Annotated[
        float | None, Option(metavar="E", help="Geometric elevation, in place of a satellite.")
    ] = None,
    range_km: Annotated[float | None, Option(metavar="D", help="With --elevation-deg.")] = None,
    altitude_m: Annotated[
        float | None, Option(metavar="H", help="Antenna above sea level. Unset: the ground at --site.")
    ] = None,
    frequency_ghz: Frequency = None,
    percent: Annotated[
        float | None, Option(metavar="P", help="Share of the time for which the loss is lower; 50 if unset.")
    ] = None,
    mode: Annotated[str, Option(metavar="NAME", help="B1 or C1 (down), B2 or C2 (up).")] = "C2",
    separation_deg: Annotated[
        float | None, Option(metavar="A", help="Equation (2): azimuth between two paths.")
    ] = None,
    fade_db: Annotated[
        float | None, Option(metavar="A", help="Equation (2): deepest fade that the wanted signal stands.")
    ] = None,
    water_vapour_g_m3: Annotated[
        float | None, Option(metavar="R", help="Mean water vapour at the antenna's own height.")
    ] = None,
    horizon_deg: Annotated[
        float | None, Option(metavar="E", help="The horizon toward the satellite. Unset: level ground.")
    ] = None,
) -> None:
    """What is the loss on this Earth-space path (P.619)?"""
    scenario = settings.build(options={"path.model": "p619"})
    output.deliver(
        "path",
        lambda: geotool.path(
            scenario,
            site=site,
            satellite_lon=satellite_lon,
            elevation_deg=elevation_deg,
            range_km=range_km,
            altitude_m=altitude_m,
            frequency_ghz=frequency_ghz,
            percent=percent,
            mode=mode,
            separation_deg=separation_deg,
            fade_db=fade_db,
            water_vapour_g_m3=water_vapour_g_m3,
            horizon_deg=horizon_deg,
        ),
    )
