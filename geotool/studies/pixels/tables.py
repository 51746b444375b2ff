"""SA.1259 Tables 3 to 5 and its elevation limit, derived for the scenario's sensor and link."""

from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.sounder import PLAN_GHZ
from geotool.radio import gases
from geotool.radio.antennas import f699_off_axis_deg
from geotool.radio.decibels import free_space_loss_db, how_many_fit, to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.scenario.sensor import Sensor
from geotool.studies.pixels.link_power import link_power_dbw
from geotool.studies.pixels.view import charts, tables_view


def table_3(sensor: Sensor, absorption_db: Array) -> pd.DataFrame:
    """Derive Table 3 from the zenith absorption of each slot."""
    rows = []
    for (number, slot), gas_db in zip(sounder.SLOTS.items(), absorption_db, strict=True):
        margin_db = sounder.link_margin_db(sensor, slot.clearest_ghz, gas_db)
        rows.append(
            {
                "slot": number,
                "from_ghz": slot.low_ghz,
                "to_ghz": slot.high_ghz,
                "frequency_ghz": slot.clearest_ghz,
                "free_space_db": float(free_space_loss_db(sensor.altitude_km, slot.clearest_ghz)),
                "absorption_db": gas_db,
                "threshold_dbw": sounder.threshold_dbw(sensor),
                "pixel_eirp_dbw": float(sounder.pixel_eirp_limit_dbw(sensor, slot.clearest_ghz, gas_db)),
                "link_eirp_dbw": sounder.link_zenith_eirp_dbw(sensor),
                "margin_db": float(margin_db),
                "max_links": int(how_many_fit(margin_db)),
            }
        )
    return pd.DataFrame(rows)


def _limits(sensor: Sensor, pixel_dbw: float) -> pd.DataFrame:
    """Table 4 shares a pixel's allowance among its links. Table 5 is equation (1)."""
    width_mhz = np.array([sensor.channel_mhz, 140, 14, 1])
    scaled_dbw = pixel_dbw + to_db(width_mhz / sensor.channel_mhz)
    return pd.DataFrame(
        {
            "bandwidth_mhz": width_mhz,
            "zenith_eirp_dbw": scaled_dbw - to_db(float(sensor.links_per_pixel)),
            "eirp_dbw": scaled_dbw - sensor.roof_reflection_db,
        }
    )


def equal_gain_dbi(sensor: Sensor, edge_deg: float, zenith_db: float, slant_db: float) -> float:
    """Return the gain in dBi at which the view from the scan's edge equals that from the zenith (equation 4).

    It is the gain toward the zenith, plus what the slant path loses more to free space and to gases.
    """
    return float(sensor.link_zenith_gain_dbi + sounder.farther_db(sensor, edge_deg) + slant_db - zenith_db)


def slant_limit(scenario: Scenario, edge_deg: float) -> dict[str, Any]:
    """Section 4.2.4: how high a link may point. None if its side lobes are too strong at any elevation."""
    sensor = scenario.sensor
    frequency_ghz = sounder.SLOTS[sensor.slot].clearest_ghz
    height_km = sensor.link_altitude_m / 1e3
    view_deg = np.array([90, edge_deg])
    free_db = free_space_loss_db(sounder.slant_range_km(sensor, view_deg), frequency_ghz)
    gas_db = gases.slant_loss_db(frequency_ghz, view_deg, height_km, scenario.path.water_vapour_g_m3)
    gain_dbi = equal_gain_dbi(sensor, edge_deg, *gas_db)
    off_axis_deg = float(f699_off_axis_deg(sensor.link_gain_dbi - gain_dbi, sensor.link_gain_dbi))
    highest_deg = edge_deg - off_axis_deg if off_axis_deg else 90.0
    reached = off_axis_deg < 180
    return {
        "edge_elevation_deg": edge_deg,
        "slant_free_space_db": float(free_db[1]),
        "slant_absorption_db": float(gas_db[1]),
        "equal_gain_dbi": gain_dbi,
        "off_axis_deg": off_axis_deg if reached else None,
        "max_elevation_deg": highest_deg if reached else None,
    }


def sounder_tables(scenario: Scenario) -> Result:
    sensor = scenario.sensor
    vapour = scenario.path.water_vapour_g_m3
    height_km = sensor.link_altitude_m / 1e3
    absorption_db = [gases.zenith_loss_db(slot.clearest_ghz, height_km, vapour) for slot in sounder.SLOTS.values()]
    slots = table_3(sensor, np.array(absorption_db))
    limits = _limits(sensor, slots["pixel_eirp_dbw"][sensor.slot - 1])
    slant = slant_limit(scenario, sounder.scan_edge_elevation_deg(sensor))
    needed_dbw = float(link_power_dbw(scenario, PLAN_GHZ[0], scenario.packing.longest_km))
    summary = {"table_3": plain_rows(slots), "limits": plain_rows(limits), **slant, "link_power_dbw": needed_dbw}
    notes = [
        "Recommends 2 rules out sharing below 55.78 GHz, although Annex 1 gives these conditions for 55.2-55.78 GHz."
    ]
    return Result(
        command="pixels",
        scenario=scenario,
        view=tables_view(scenario, slant, limits, needed_dbw),
        summary=summary,
        tables={"table_3": slots, "limits": limits},
        charts=charts(scenario),
        notes=notes,
    )
