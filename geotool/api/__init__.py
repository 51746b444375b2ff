"""One function for each command. They join the readers to the studies."""

from geotool.api.comparison import compare
from geotool.api.ground import check, pixels, run
from geotool.api.inputs import load, read_cities, read_stations
from geotool.api.links import isl, metsat, path, verify
from geotool.api.planning import allot, plan, zones
from geotool.api.simulations import pocs, scan, sweep, track
from geotool.api.terrestrial import hop

__all__ = [
    "allot",
    "check",
    "compare",
    "hop",
    "isl",
    "load",
    "metsat",
    "path",
    "pixels",
    "plan",
    "pocs",
    "read_cities",
    "read_stations",
    "run",
    "scan",
    "sweep",
    "track",
    "verify",
    "zones",
]
