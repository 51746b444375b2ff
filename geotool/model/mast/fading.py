"""The availability of the link from a mast to each of many far ends, over a clear path."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import travel, wrap_deg
from geotool.geometry.ground import Ends, Ground
from geotool.model.deployments.register import LONGEST_KM
from geotool.model.links.availability import HORIZONTAL_DEG, Hops, outage_percent, roughness_m, threshold_dbm
from geotool.model.links.reception import MILLIWATTS_DB
from geotool.model.paths import terrestrial
from geotool.radio import multipath
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario

SHORTEST_KM = 0.01
_TRIED_KM = np.geomspace(SHORTEST_KM, LONGEST_KM, 1000)
_TRIED_DEG = np.arange(0, 360, 30.0)


def whole_eirp_dbw(scenario: Scenario) -> float:
    """Return the whole e.i.r.p. of the link of the `zones.link_` settings."""
    return float(scenario.zones.link_eirp_dbw_mhz + to_db(max(scenario.zones.link_bandwidth_mhz, 1)))


def availability_percent(
    scenario: Scenario,
    ground: Ground,
    mast: Ends,
    far: Ends,
    length_km: Array,
    frequencies_ghz: Array,
    degradation_db: Values = 0.0,
) -> Array:
    """Return the availability of the worse direction, as `Reception` finds it. Where the rain is unknown, it is NaN.

    The polarization is horizontal, which fades more. Where a far end's ground is NaN, the path is level.
    """
    link = scenario.zones
    middle_lon_deg = wrap_deg(mast.lon_deg + wrap_deg(far.lon_deg - mast.lon_deg) / 2)
    middle_deg = np.asarray((mast.lat_deg + far.lat_deg) / 2), middle_lon_deg
    rain_mm_h = ground.rain.at(*middle_deg).mm_h
    rough_m = roughness_m(*middle_deg)
    ground_m, far_ground_m = np.broadcast_arrays(mast.ground_m, far.ground_m)
    if np.isnan(far_ground_m).any():
        ground_m = far_ground_m = np.minimum(
            ground_m, ground.height_m(np.asarray(far.lat_deg), np.asarray(far.lon_deg))
        )
    altitudes_m = ground_m + mast.height_m, far_ground_m + far.height_m
    slant_km = np.hypot(length_km, (altitudes_m[1] - altitudes_m[0]) / 1e3)
    sent_dbm = whole_eirp_dbw(scenario) + MILLIWATTS_DB + link.link_gain_dbi - degradation_db

    def outage(frequency_ghz: float) -> Array:
        path = terrestrial.median_budget(terrestrial.conditions(scenario, frequency_ghz), slant_km)
        least_dbm = threshold_dbm(scenario.link.modulation, frequency_ghz, link.link_bandwidth_mhz)
        p0 = multipath.occurrence_percent(frequency_ghz, length_km, *altitudes_m, rough_m, scenario.link.gradient_n_km)
        hops = Hops(frequency_ghz, length_km, rain_mm_h, HORIZONTAL_DEG, p0)
        return outage_percent(hops, sent_dbm + path.total_db - least_dbm)

    return np.asarray(100 - np.max([outage(each) for each in frequencies_ghz.tolist()], axis=0))


def reach_km(scenario: Scenario, ground: Ground, mast: Ends, frequencies_ghz: Array) -> float:
    """Return the longest level path that reaches the target, to 1 % and in the best of twelve directions, or 0."""
    azimuth_deg, length_km = (each.ravel() for each in np.meshgrid(_TRIED_DEG, _TRIED_KM))
    far = Ends(*travel(mast.lat_deg, mast.lon_deg, azimuth_deg, length_km), mast.ground_m, mast.height_m)
    percent = availability_percent(scenario, ground, mast, far, length_km, frequencies_ghz)
    return float(length_km[percent >= scenario.link.availability_percent].max(initial=0))
