"""The most that geotool takes on. Anything larger is refused before memory is spent."""

from geotool.base.errors import InputError

LIMITS = {
    "rows": 5_000_000,
    "unpacked bytes": 2_000_000_000,
    "cities": 250_000,
    "hubs": 1_000_000,
    "population raster cells": 2_000_000_000,
    "urban raster cells": 20_000_000,
    "rain raster cells": 30_000_000,
    "output raster cells": 30_000_000,
    "squares around a mast": 6_000_000,
    "raster cells of a scan": 350_000_000,
    "nodes of a scan": 15_000_000,
    "link channels": 10_000_000,
    "paths to receivers": 20_000_000,
    "time steps": 200_000_000,
    "allotted areas": 5_000,
    "sweep combinations": 1_000,
}


def require_within(what: str, count: float, source: str, remedy: str) -> None:
    if count > LIMITS[what]:
        raise InputError(f"{source}: {count:,.0f} {what}; the limit is {LIMITS[what]:,}. {remedy}")
