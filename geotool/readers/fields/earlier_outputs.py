"""This is what geotool writes into a row: the columns of its results, and the values that it supplies.

A new run finds the results anew, and carries none along. The first releases kept no record of the values, so those are
worked out again from the row.
"""

from collections.abc import Callable

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.geometry.earth import course
from geotool.geometry.horizon import sight_elevation_deg
from geotool.radio.decibels import to_db
from geotool.readers.terrain import BundledGround

Numbers = Callable[[str], Array]  # a column by its name; NaN where it has no number
_HEIGHT_M = 30.0
_HUB_GAIN_DBI = 15.0
_ALTITUDE_M = 500.0
_HUBS_PER_KM2_OF_RADIUS = 0.3 / 5**2  # equation (6), with the default settings
STATION_RESULTS = {
    "verdict",
    "overall_verdict",
    "rule",
    "margin_db",
    "cure",
    "missing",
    "max_eirp_dbw_mhz",
    "drs_lon_deg",
    "separation_deg",
    "terrain",
    "sum_excess_db",
    "sum_drs_lon_deg",
    "sum_from",
    "sum_role",
    "stations_excess_db",
    "share_percent",
    "swing_margin_db",
    "station_id",
    "counted",
    "hidden",
    "added_backoff_db",
    "barred",
    "slots",
    "pixel_margin_db",
    "sensor_excess_db",
    "alone_margin_db",
    "roof_margin_db",
    "level_dbw_10mhz",
    "short_term_margin_db",
    "distance_km",
    "overlap_mhz",
    "path_loss_db",
    "station_gain_dbi",
    "least_margin_db",
    "mechanism",
    "short_term_level_dbw_10mhz",
    "short_term_mechanism",
    "rain_scatter",
    "short_term_path_loss_db",
}
CITY_RESULTS = {
    "city_id",
    "radius_km",
    "worst_drs_lon_deg",
    "eirp_excess_db",
    "max_hubs",
    "gas_height_clamped",
    "drs_lat_deg",
    "day_over_percent",
    "equal_downtilt_deg",
    "equal_hub_count",
    "total_excess_db",
    "total_drs_lon_deg",
    "map_excess_db",
    "foreign_city",
    "sensor_excess_db",
    "excess_until_2027_db",
    "excess_after_2027_db",
    "max_unwanted_dbw_200mhz",
    "allowed_transmitters",
    "sensor_neighbours",
    "high_sum_excess_db",
    "high_excess_db",
    "high_drs_lon_deg",
    "rain_cut_db",
    "availability_percent",
}
_DECISION_RESULTS = {
    "decision",
    "victim",
    "victim_kind",
    "against",
    "cut_db",
    "new_frequency_ghz",
    "new_polarization",
    "station_label",
    "cured_margin_db",
    "link_verdict",
    "availability_percent",
    "grounds",
    "finding_id",
}
_LINK_RESULTS = {
    "station_label",
    "cause",
    "remedy",
    "length_km",
    "clearance_m",
    "tightest_km",
    "least_mast_m",
    "least_far_mast_m",
    "level_dbm",
    "degradation_db",
    "fade_margin_db",
    "spare_db",
    "rain_source",
    "availability",
    "availability_percent",
    "outage_minutes",
    "rate_mbit_s",
    "least_eirp_dbw",
    "wkt",  # this and the next two stand for the line in a CSV file or a workbook
    "label_x_deg",
    "label_y_deg",
}


def _hub_count(radius_km: Array, count: Array) -> Array:
    """Return the hubs of a city, N = 0.3 (R_p / 5 km)², rounded (F.1509, equation 6).

    Another factor is taken if it explains more of the table.
    """
    area = radius_km**2
    usual = np.floor(_HUBS_PER_KM2_OF_RADIUS * area + 0.5)
    known = ~np.isnan(count) & (area > 0)
    if not known.any():
        return np.asarray(usual)
    # Each city allows a range of factors. Find the factor that lies in the most of them.
    low, high = (np.sort((count[known] + side) / area[known]) for side in (-0.5, 0.5))
    agreeing = np.arange(1, len(low) + 1) - np.searchsorted(high, low, "right")
    factor = low[np.argmax(agreeing)]
    fitted = np.floor(factor * area + 0.5 + 1e-9)
    better = (fitted == count).sum() > max((usual == count).sum(), 1)
    return np.asarray(fitted if better else usual)


def of_cities(numbers: Numbers) -> dict[str, Array]:
    count = _hub_count(numbers("radius_km"), numbers("hub_count"))
    return {"hub_count": count, "altitude_m": np.full(len(count), _ALTITUDE_M)}


def of_stations(numbers: Numbers, lat: Array, lon: Array, is_hub: Array) -> dict[str, Array]:
    eirp_dbw = filled(numbers("eirp_dbw"), numbers("power_dbw") + numbers("gain_dbi"))
    density_dbw_mhz = eirp_dbw - to_db(np.maximum(numbers("bandwidth_mhz"), 1))
    # The results of `check` tell which density it had, even if that density's sources were edited since.
    checked_dbw_mhz = numbers("max_eirp_dbw_mhz") - numbers("margin_db")
    azimuth_deg, length_km = course(lat, lon, numbers("rx_lat"), numbers("rx_lon"))
    rise_m = np.nan_to_num(numbers("rx_ground_m") - numbers("ground_m"))
    rise_m += np.nan_to_num(numbers("rx_height_m") - numbers("height_m"))
    toward_deg = np.where(is_hub, 0.0, sight_elevation_deg(rise_m, length_km, 4 / 3))
    placed = (np.abs(lat) <= 90) & np.isfinite(lon)
    ground_m = np.full(len(lat), np.nan)
    ground_m[placed] = BundledGround(None, None).height_m(lat[placed], lon[placed])
    return {
        "eirp_dbw_mhz": filled(checked_dbw_mhz, filled(density_dbw_mhz, numbers("eirp_dbw_mhz"))),
        "azimuth_deg": azimuth_deg,
        "elevation_deg": filled(-numbers("downtilt_deg"), toward_deg),
        "ground_m": ground_m,
        "height_m": np.full(len(lat), _HEIGHT_M),
        "gain_dbi": np.where(is_hub, _HUB_GAIN_DBI, np.nan),
    }


def station_results(headers: set[str]) -> set[str]:
    """Return the columns that studies add to stations.

    Outside the layer `decisions`, one such as "decision" is the user's own.
    """
    if not {"kind", "eirp_dbw_mhz", "ground_m"} <= headers:
        return set()
    if "least_eirp_dbw" in headers:
        return STATION_RESULTS | _LINK_RESULTS
    is_decisions = "cured_margin_db" in headers
    return STATION_RESULTS | _DECISION_RESULTS if is_decisions else STATION_RESULTS
