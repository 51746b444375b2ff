"""Inter-satellite links at 118 or 183 GHz."""

from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Frequency, Output, Settings, pairs, with_groups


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
    from geotool.scenario.isl import LINK_SETTINGS

    options = {"altitude_km": altitude_km, "gain_dbi": gain_dbi, "link_angle_deg": link_angle_deg}
    scenario = settings.build()
    # --set asks about one link as its option does, even where it repeats the default.
    changed = pairs("--set", settings.changes, "KEY=VALUE")
    link = {name: getattr(scenario.isl, name) for name in LINK_SETTINGS if f"isl.{name}" in changed}
    link |= {name: value for name, value in options.items() if value is not None}
    output.deliver("isl", lambda: geotool.isl(scenario, frequency_ghz=frequency_ghz, **link))
