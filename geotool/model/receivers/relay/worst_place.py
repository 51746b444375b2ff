"""Where the relay satellites receive the most from single sources, and the paths to there."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Sources
from geotool.model.paths.uplink import Paths
from geotool.model.receivers.relay.swing import in_reach, worst_phase_deg


class Approach(NamedTuple):
    """From some sources to one satellite, at the place of its swing where each gives it the most."""

    satellite: Relay
    phase_deg: Array  # for each source in view
    paths: Paths


def approach(sources: Sources, satellite: Relay, index: Array) -> Approach:
    phase_deg = worst_phase_deg(sources, satellite, index)
    paths = Paths(sources, index, satellite.xyz_km(phase_deg))
    return Approach(satellite, phase_deg[paths.visible], paths)


def approaches(sources: Sources, index: Array) -> list[Approach]:
    """One for each satellite that any of these sources sees."""
    found = []
    for satellite in sources.scenario.drs.relays:
        near = np.intersect1d(index, in_reach(sources, satellite))
        if len(near):
            found.append(approach(sources, satellite, near))
    return [each for each in found if len(each.phase_deg)]


def worst_lon_deg(sources: Sources, index: Array) -> Array:
    """For each of these sources, the position to which it alone gives the most. NaN if it sees none."""
    level_dbw_mhz = np.full(len(sources.sites), -np.inf)
    lon_deg = np.full(len(sources.sites), np.nan)
    for satellite, _, paths in approaches(sources, index):
        higher = paths.level_dbw_mhz > level_dbw_mhz[paths.index]
        level_dbw_mhz[paths.index[higher]] = paths.level_dbw_mhz[higher]
        lon_deg[paths.index[higher]] = satellite.lon_deg
    return np.asarray(lon_deg[index])
