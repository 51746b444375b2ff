"""The loss on one path along the ground."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import geotool
from geotool.cli.shared import Cover, Ground, Output, Settings, with_groups

_Place = tuple[float, float] | None


@with_groups
def command(
    settings: Settings,
    output: Output,
    ground: Ground,
    from_site: Annotated[_Place, Option("--from", metavar="LAT LON", help="The transmitter.")] = None,
    to_site: Annotated[_Place, Option("--to", metavar="LAT LON", help="The receiver.")] = None,
    height_m: Annotated[float | None, Option(metavar="H", help="Transmitter above the ground; 30 if unset.")] = None,
    rx_height_m: Annotated[float | None, Option(metavar="H", help="Receiver above the ground; 10 if unset.")] = None,
    frequency_ghz: Annotated[float | None, Option(metavar="F", help="From 0.1 to 50; 18.2 if unset.")] = None,
    percent: Annotated[float, Option(metavar="P", help="Share of the time for which the loss is lower.")] = 50.0,
    gain_dbi: Annotated[float, Option(metavar="G", help="Of the transmitter, toward its horizon.")] = 0.0,
    rx_gain_dbi: Annotated[float, Option(metavar="G", help="Of the receiver, toward its horizon.")] = 0.0,
    cover: Cover = None,
    profile: Annotated[Path | None, Option(metavar="FILE", help="Your own profile: distance_km, height_m.")] = None,
) -> None:
    """What is the loss on this path along the ground (P.452)?"""
    study = partial(
        geotool.hop,
        settings.build(),
        from_site=from_site,
        to_site=to_site,
        height_m=height_m,
        rx_height_m=rx_height_m,
        frequency_ghz=frequency_ghz,
        percent=percent,
        gain_dbi=gain_dbi,
        rx_gain_dbi=rx_gain_dbi,
        profile=profile,
        cover=cover,
        dem=ground.terrain(),
    )
    output.deliver("hop", study)
