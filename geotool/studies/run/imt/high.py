"""The high level at a relay satellite: the scenario's percentile, over layouts and moments together."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.geometry import relay
from geotool.model.deployments.assumed import AssumedSources
from geotool.model.deployments.cities import ServedCities
from geotool.model.paths.uplink import Uplink
from geotool.model.transmitters.imt_radiation import FEWEST_FOR_CUMULANTS, Radiation, pearson3, radiation
from geotool.radio.antennas import s672_gain_dbi
from geotool.radio.decibels import from_db, to_db

AIMS = 20  # cities for each position, on which the beam is put for the high level of the sum


def _by_tilt(served: ServedCities, city: Array) -> Iterator[tuple[Array, Radiation]]:
    scenario = served.scenario
    tilts_deg = served.downtilt_deg[city]
    for tilt_deg in np.unique(tilts_deg).tolist():
        yield tilts_deg == tilt_deg, radiation(scenario.imt, scenario.path.frequency_ghz, tilt_deg)


def high_excess_db(served: ServedCities, angles: pd.DataFrame) -> Array:
    """Of each city alone, for each row of look angles."""
    city = angles["city_id"].to_numpy() - 1
    apparent_deg = angles["apparent_elevation_deg"].to_numpy()
    over_mean_db = np.empty(len(city))
    for rows, radiated in _by_tilt(served, city):
        over_mean_db[rows] = radiated.high_over_mean_db(apparent_deg[rows], served.count[city[rows]])
    return np.asarray(angles["eirp_excess_db"].to_numpy() + over_mean_db)


def _sum_excess_db(served: ServedCities, link: Uplink, city: Array, aimed_at: Array) -> Array:
    """`city` has the city of each of the link's paths. The cumulants of independent stations add up."""
    drs = served.scenario.drs
    count = served.count[city]
    of_one = np.empty((3, len(city)))
    for rows, radiated in _by_tilt(served, city):
        of_one[:, rows] = radiated.cumulants(link.apparent_deg[rows])
    beams = relay.direction(served.sites.xyz_km[:, aimed_at], link.drs_lon_deg, link.drs_lat_deg)
    off_axis_deg = np.degrees(np.arccos(np.clip(beams.T @ link.directions, -1, 1)))
    gain_db = s672_gain_dbi(off_axis_deg, drs.gain_dbi) - drs.gain_dbi
    station_share = from_db(link.level_dbw_mhz + gain_db - drs.criterion_dbw_mhz) / count
    cumulants = np.array([station_share**order @ (count * of_one[order - 1]) for order in (1, 2, 3)])
    return to_db(np.maximum(pearson3(cumulants, served.scenario.imt.percentile), cumulants[0]))


def high_sum_excess_db(served: ServedCities, sources: AssumedSources, angles: pd.DataFrame) -> "pd.Series[float]":
    """Return the highest excess of the sum of all cities with the beam on each, by its id.

    It is worked out in full for the likeliest rows of look angles. The others get an estimate from below.
    """
    rows = angles.dropna(subset="high_excess_db")
    others_db = rows["total_interference_dbw_mhz"] - served.scenario.drs.criterion_dbw_mhz
    # The city at its high level and the others at their mean: the sum's high level is about this, or more.
    least_db = to_db(from_db(rows["high_excess_db"]) + from_db(others_db) - from_db(rows["eirp_excess_db"]))
    aims = rows.iloc[np.argsort(-least_db)].groupby("drs_lon_deg").head(AIMS)
    city = np.flatnonzero(served.count)
    radiating = sources.some(city, served.count[city])
    highest_db = pd.Series(least_db, rows.index)
    for (lon_deg, lat_deg), same_place in aims.groupby(["drs_lon_deg", "drs_lat_deg"]):
        link = Uplink(radiating, lon_deg, lat_deg)
        if served.count[city[link.index]].sum() >= FEWEST_FOR_CUMULANTS:
            excess_db = _sum_excess_db(served, link, city[link.index], same_place["city_id"].to_numpy() - 1)
            highest_db[same_place.index] = np.maximum(highest_db[same_place.index], excess_db)
    return highest_db.groupby(rows["city_id"]).max()
