"""Inter-satellite links at 118 or 183 GHz."""

from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Frequency, Output, Settings, with_groups


@with_groups
def command(
    settings: Settings,
    output: Output,
    altitude_km: Annotated[float | None, Option(metavar="H", help="Orbit of the link; 35786 is geostationary.")] = None,
    gain_dbi: Annotated[float | None, Option(metavar="G", help="Of both its antennas.")] = None,
    frequency_ghz: Frequency = None,
    link_angle_deg: Annotated[
        float | None, Option(metavar="A", help="Its geocentric angle. Unset: the longest.")
    ] = None,
) -> None:
    """Can these inter-satellite links share 118 or 183 GHz with a passive sensor?"""
    scenario = settings.build()
    output.deliver(
        "isl",
        lambda: geotool.isl(
            scenario,
            altitude_km=altitude_km,
            gain_dbi=gain_dbi,
            frequency_ghz=frequency_ghz,
            link_angle_deg=link_angle_deg,
        ),
    )
