"""SA.1259 Tables 3 to 5 and its elevation limit, derived for the scenario's sensor and link."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.model import sounder
from geotool.radio import gases
from geotool.radio.antennas import f699_off_axis_deg
from geotool.radio.decibels import free_space_loss_db, how_many_fit, to_db
from geotool.result import Result
from geotool.result.chart import Chart, Panel, Series
from geotool.result.result import plain_rows
from geotool.result.view import Listing, View
from geotool.scenario import Scenario
from geotool.scenario.sensor import Sensor

PLAN_GHZ = (55.2685, 57.2)  # the lowest channel and the top of the plan of 4.2.1


def table_3(sensor: Sensor, absorption_db: Array) -> pd.DataFrame:
    """From the zenith absorption of each slot."""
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
            "zenith_eirp_dbw": scaled_dbw - to_db(sensor.links_per_pixel),
            "eirp_dbw": scaled_dbw - sensor.roof_reflection_db,
        }
    )


def equal_gain_dbi(sensor: Sensor, edge_deg: float, zenith_db: float, slant_db: float) -> float:
    """Equation (4): the gain at which the view from the scan's edge equals that from the zenith."""
    return float(sensor.link_zenith_gain_dbi + sounder.farther_db(sensor, edge_deg) + slant_db - zenith_db)


def slant_limit(scenario: Scenario, edge_deg: float) -> dict[str, float]:
    """Section 4.2.4: how high a link may point."""
    sensor = scenario.sensor
    frequency_ghz, height_km = sounder.SLOTS[sensor.slot].clearest_ghz, sensor.link_altitude_m / 1e3
    view_deg = np.array([90, edge_deg])
    free_db = free_space_loss_db(sounder.slant_range_km(sensor, view_deg), frequency_ghz)
    gas_db = gases.slant_loss_db(frequency_ghz, view_deg, height_km, scenario.path.water_vapour_g_m3)
    gain_dbi = equal_gain_dbi(sensor, edge_deg, *gas_db)
    off_axis_deg = float(f699_off_axis_deg(sensor.link_gain_dbi - gain_dbi, sensor.link_gain_dbi))
    return {
        "edge_elevation_deg": edge_deg,
        "slant_free_space_db": float(free_db[1]),
        "slant_absorption_db": float(gas_db[1]),
        "equal_gain_dbi": gain_dbi,
        "off_axis_deg": off_axis_deg,
        "max_elevation_deg": edge_deg - off_axis_deg if off_axis_deg else 90.0,
    }


def link_power_dbw(scenario: Scenario, frequency_ghz: float, length_km: Values) -> Array:
    """Section 4.2.1: the reference power just spans the longest link at the top of the band, at sea level."""

    def loss_db(at_ghz: float, over_km: Values) -> Array:
        return np.asarray(
            free_space_loss_db(over_km, at_ghz)
            + over_km * gases.attenuation_db_km(at_ghz, 0.0, scenario.path.water_vapour_g_m3)
        )

    return np.asarray(
        scenario.sensor.link_power_dbw
        + loss_db(frequency_ghz, length_km)
        - loss_db(PLAN_GHZ[1], scenario.packing.longest_km)
    )


def charts(scenario: Scenario) -> dict[str, Chart]:
    frequencies_ghz, heights_km = np.round(np.arange(50, 60.01, 0.04), 2), np.array([0, 1, 2, 4])
    zenith_db = np.array(
        [gases.zenith_loss_db(f, heights_km, scenario.path.water_vapour_g_m3) for f in frequencies_ghz.tolist()]
    )
    curves = tuple(Series(f"from {height} km", frequencies_ghz, zenith_db[:, k]) for k, height in enumerate(heights_km))
    length_km = np.linspace(0.05, 1.25, 60) * scenario.packing.longest_km
    powers = tuple(Series(f"{f:.2f} GHz", length_km, link_power_dbw(scenario, f, length_km)) for f in PLAN_GHZ)
    limit = ("reference power", scenario.sensor.link_power_dbw)
    return {
        "absorption": Chart(
            "Zenith absorption (P.676)", (Panel("Frequency (GHz)", "Absorption (dB)", curves, log_y=True),)
        ),
        "link_power": Chart(
            "Power that a link needs (SA.1259, 4.2.1)",
            (Panel("Length (km)", "Transmitter power (dBW)", powers, limit=limit),),
        ),
    }


def sounder_tables(scenario: Scenario) -> Result:
    sensor, vapour = scenario.sensor, scenario.path.water_vapour_g_m3
    absorption_db = np.array(
        [
            gases.zenith_loss_db(slot.clearest_ghz, sensor.link_altitude_m / 1e3, vapour)
            for slot in sounder.SLOTS.values()
        ]
    )
    slots = table_3(sensor, absorption_db)
    limits, slant = (
        _limits(sensor, slots["pixel_eirp_dbw"][sensor.slot - 1]),
        slant_limit(scenario, sounder.scan_edge_elevation_deg(sensor)),
    )
    needed_dbw = float(link_power_dbw(scenario, PLAN_GHZ[0], scenario.packing.longest_km))
    view = View(
        "What a sensor pixel can take (SA.1259)",
        (
            ("Sensor", f"{sensor.altitude_km:g} km, {sensor.gain_dbi:g} dBi; links at {sensor.link_altitude_m:g} m"),
            (
                "Scan's edge",
                (
                    f"seen at {slant['edge_elevation_deg']:.1f}°; it equals the zenith view at"
                    f" {slant['equal_gain_dbi']:.1f} dBi (equation 4)"
                ),
            ),
            ("Elevation limit", f"{slant['max_elevation_deg']:.1f}°, with the F.699 pattern (the text sets 25°)"),
            ("Link power", f"{needed_dbw:.1f} dBW spans {scenario.packing.longest_km:g} km at {PLAN_GHZ[0]:.2f} GHz"),
        ),
        listings=(
            Listing(
                "Table 3: co-channel links in a pixel",
                "table_3",
                ("slot", "frequency_ghz", "absorption_db", "pixel_eirp_dbw", "margin_db", "max_links"),
            ),
            Listing(
                f"Table 4 (toward the zenith) and Table 5 (in the beam), slot {sensor.slot}",
                "limits",
                tuple(limits.columns),
            ),
        ),
    )
    summary = {"table_3": plain_rows(slots), "limits": plain_rows(limits), **slant, "link_power_dbw": needed_dbw}
    notes = [
        "Recommends 2 rules out sharing below 55.78 GHz, although Annex 1 gives these conditions for 55.2-55.78 GHz."
    ]
    return Result(
        command="pixels",
        scenario=scenario,
        view=view,
        summary=summary,
        tables={"table_3": slots, "limits": limits},
        charts=charts(scenario),
        notes=notes,
    )
