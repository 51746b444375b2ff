"""The figures of RS.1416: levels against angle, and limits against altitude."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import figure
from geotool.result.chart import Chart, Panel, Series
from geotool.scenario.isl import Isl
from geotool.studies.isl.links import GEO_KM, MODES, Link, Receiver, threshold_dbw


def against_angle(link: Link, link_deg: float) -> Chart:
    settings = link.settings
    panels = []
    for title, modes in (("Scanning (Figure 3)", ("scanning", "nadir")), ("Calibration (Figure 4)", ("calibration",))):
        sensors = [Receiver.of(settings, mode) for mode in modes]
        angle_deg = np.unique(link.angles_deg(sensors[0], np.array([link_deg]), 1500))
        labels = {
            "scanning": "worst of the scan",
            "nadir": "beam at nadir",
            "calibration": f"beam {settings.calibration_angle_deg:g}° from nadir",
        }
        series = [
            Series(labels[mode], angle_deg, link.received_dbw(sensor, link_deg, angle_deg))
            for mode, sensor in zip(modes, sensors, strict=True)
        ]
        isotropic_dbw = link.isotropic_dbw(sensors[0].altitude_km, link_deg, angle_deg)
        series.append(Series("both antennas 0 dBi", angle_deg, isotropic_dbw, "outline"))
        limit = ("threshold", threshold_dbw(settings))
        panels.append(Panel("Geocentric angle from the sensor (°)", "Received (dBW)", tuple(series), title, limit))
    spans_deg = np.linspace(0.01, 1, 100) * link.longest_deg
    length = Series("", spans_deg, link.length_km(spans_deg))
    power = Series("", spans_deg, link.power_dbw(spans_deg))
    panels.append(Panel("Link angle (°)", "Length (km)", (length,), "Equation (1)"))
    panels.append(Panel("Link angle (°)", "Transmitter power (dBW)", (power,), "Equation (2)"))
    title = f"A link of {link_deg:.1f}° at {link.altitude_km:g} km and {settings.frequency_ghz:g} GHz"
    return Chart(title, tuple(panels))


def against_altitude(settings: Isl, table: pd.DataFrame) -> Chart:
    table = table.fillna({"min_calibration_angle_deg": 180})

    def panel(title: str, y_label: str, curves: dict[str, str], log_y: bool = False) -> Panel:
        series = tuple(
            Series(label, table["altitude_km"].to_numpy(), table[name].to_numpy(), "marked")
            for label, name in curves.items()
        )
        return Panel(
            "Altitude of the link (km)", y_label, series, title, log_x=True, log_y=log_y, x_range=(220, 42_000)
        )

    angles = {mode: f"{mode}_max_link_angle_deg" for mode in MODES} | {"longest possible": "longest_link_deg"}
    gains_dbi: Array = np.arange(40, 60.1, 1)
    on_arc = [Link(settings, GEO_KM, gain).max_angle_deg(Receiver.of(settings, "geostationary")) for gain in gains_dbi]
    return Chart(
        f"What protects a sensor at {settings.sensor_altitude_km:g} km",
        (
            panel("Longest protected link (Figures 11, 12)", "Link angle (°)", angles, log_y=True),
            panel(
                "Least calibration angle (Table 8); 180° where none protects",
                "From nadir (°)",
                {"": "min_calibration_angle_deg"},
            ),
            panel(
                f"Satellites within {figure(settings.percent)} % (Figure 10); blank: any number",
                "Satellites",
                {"": "max_satellites"},
            ),
            Panel(
                "Gain of the link (dBi)",
                "Link angle (°)",
                (Series("", gains_dbi, np.array(on_arc), "marked"),),
                "Both on the geostationary arc (Figure 18)",
            ),
        ),
    )
