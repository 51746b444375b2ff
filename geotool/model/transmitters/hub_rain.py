"""The power that a hub needs in its own rain (F.1509 Annex 1, sections 3.1.2 and 5)."""

import numpy as np

from geotool.base.arrays import Array
from geotool.radio.rain import rain_fade_db, rain_percent
from geotool.scenario import Scenario

# By F.1509, this e.i.r.p. density serves this cell for this share of the time, in rain zone K of P.837-1.
REFERENCE_DBW_MHZ = 8.0
REFERENCE_CELL_KM = 5.0
TARGET_PERCENT = 99.99
_ZONE_K_MM_H = 42.0
_HORIZONTAL_DEG = 0.0  # the polarization that fades most
_HIGHEST_PERCENT = 99.999  # where the method of P.530 ends


def _fade_db(scenario: Scenario, length_km: float, rain_mm_h: Array) -> Array:
    return rain_fade_db(scenario.path.frequency_ghz, length_km, rain_mm_h, _HORIZONTAL_DEG, 100 - TARGET_PERCENT)


def reference_margin_db(scenario: Scenario) -> float:
    """Return the fade A(42 mm/h, 5 km), in dB at 0.01 %, which a hub at full power is taken to overcome."""
    return float(_fade_db(scenario, REFERENCE_CELL_KM, np.array([_ZONE_K_MM_H]))[0])


def rain_cut_db(scenario: Scenario, rain_mm_h: Array) -> Array:
    """Return the cut A(42 mm/h, 5 km) - A(R, R_h), in dB, kept between 0 and the deepest allowed.

    A is the fade of P.530 at 0.01 %, R the rain rate in mm/h and R_h the cell's radius. Unknown rain gives no cut.
    """
    hubs = scenario.hubs
    spare_db = reference_margin_db(scenario) - _fade_db(scenario, hubs.cell_radius_km, np.nan_to_num(rain_mm_h))
    return np.where(np.isnan(rain_mm_h), 0.0, np.clip(spare_db, 0, hubs.max_rain_cut_db))


def availability_percent(scenario: Scenario, rain_mm_h: Array, cut_db: Array) -> Array:
    """Return the share of the year in which rain at the cell's edge fades less than the margin left."""
    margin_db = reference_margin_db(scenario) - cut_db
    known = ~np.isnan(rain_mm_h + margin_db)
    outage_percent = np.full(len(rain_mm_h), np.nan)
    outage_percent[known] = rain_percent(
        scenario.path.frequency_ghz, scenario.hubs.cell_radius_km, rain_mm_h[known], _HORIZONTAL_DEG, margin_db[known]
    )
    percent = np.round(100 - outage_percent, 9)  # so that a city that is cut just to the target keeps it
    return np.asarray(np.minimum(percent, _HIGHEST_PERCENT))
