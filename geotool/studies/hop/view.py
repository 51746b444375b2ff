"""What `hop` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geotool.base.wording import figure, share
from geotool.radio.p452.losses import MECHANISMS, ClearAir
from geotool.result.chart import Chart, Panel, Series
from geotool.result.view import WITHIN, Listing, StatedLimits, Style, View, plain
from geotool.studies.common.conclusions import loss_headline
from geotool.studies.common.limits import ALONG_GROUND, NO_TERRAIN


@dataclass(frozen=True)
class Findings:
    basic_loss_db: float  # not exceeded for `percent` of the time
    line_of_sight_db: float  # this and the next three: each mechanism alone
    diffraction_db: float
    troposcatter_db: float
    ducting_db: float
    mechanism: str  # the one that sets the loss
    free_space_db: float
    distance_km: float
    trans_horizon: bool
    sea_percent: float  # of the path's length
    beta0_percent: float  # of the time in which ducts can be expected
    altitude_m: float  # of the transmitter's antenna, above the sea
    rx_altitude_m: float
    horizon_deg: float  # the elevation of the transmitter's horizon
    rx_horizon_deg: float
    frequency_ghz: float
    percent: float


def loss_column(mechanism: str) -> str:
    return f"{mechanism.replace(' ', '_')}_db"


def profile_chart(profile: pd.DataFrame, clear: ClearAir) -> Chart:
    """The ground is raised by the Earth's bulge, so that rays are straight."""
    path = clear.geometry
    at_km = profile["distance_km"].to_numpy()
    length_km = at_km[-1]
    tx_m = path.tx_m[0]
    rx_m = path.rx_m[0]
    ground_m = profile["height_m"].to_numpy() + 500 * at_km * (length_km - at_km) / clear.conditions.radius_km
    line_km = np.linspace(0, length_km, 200)
    line_m = np.linspace(tx_m, rx_m, 200)
    fresnel_m = np.sqrt(1e3 * clear.wavelength_m * line_km * (length_km - line_km) / length_km)
    series = [
        Series("ground", at_km, ground_m, "ground"),
        Series("direct ray", line_km, line_m),
        Series(
            "first Fresnel zone",
            np.append(line_km, line_km[::-1]),
            np.append(line_m + fresnel_m, (line_m - fresnel_m)[::-1]),
            "outline",
        ),
    ]
    if path.blocking_mrad[0] > 0:
        corners_km = np.array([0, path.tx_horizon_km[0], length_km - path.rx_horizon_km[0], length_km])
        corners_m = np.array([tx_m, *np.interp(corners_km[1:3], at_km, ground_m), rx_m])
        corners_km = np.insert(corners_km, 2, np.nan)
        corners_m = np.insert(corners_m, 2, np.nan)
        series.append(Series("rays to the horizons", corners_km, corners_m, "marked"))
    if profile["cover_m"].any():
        series.append(Series("trees and buildings", at_km, ground_m + profile["cover_m"].to_numpy()))
    if (at_sea := (profile["zone"] == "sea").to_numpy()).any():
        series.append(Series("sea", at_km, np.where(at_sea, ground_m, np.nan), "water"))
    low_m, high_m = ground_m.min(), max(float(np.nanmax(line.y)) for line in series)
    y_range = (low_m - 0.1 * (high_m - low_m), high_m + 0.1 * (high_m - low_m))
    panel = Panel(
        "Distance from the transmitter (km)",
        "Height, with the Earth's bulge (m)",
        tuple(series),
        x_range=(0, length_km),
        y_range=y_range,
        legend="below",
    )
    return Chart("The path's profile", (panel,))


def time_chart(table: pd.DataFrame) -> Chart:
    percent = table["time_percent"].to_numpy()
    basic_db = table["basic_loss_db"].to_numpy()
    lines = [Series(name, percent, table[loss_column(name)].to_numpy()) for name in MECHANISMS]
    low_db = min(table["line_of_sight_db"].min(), basic_db.min())
    series = (Series("basic transmission loss", percent, basic_db, "marked"), *lines)
    panel = Panel(
        "Time for which the loss is lower (%)",
        "Loss (dB)",
        series,
        log_x=True,
        y_range=(low_db - 5, basic_db.max() + 60),
        legend="below",
    )
    return Chart("The loss against the time percentage", (panel,))


def view(found: Findings) -> View:
    kind = "beyond the horizon" if found.trans_horizon else "within sight"
    figures = (
        ("Basic transmission loss", f"{found.basic_loss_db:.1f} dB, or less for {figure(found.percent)} % of the time"),
        ("Set by", found.mechanism),
        (
            "Path",
            f"{found.distance_km:,.2f} km at {found.frequency_ghz:g} GHz, {kind};"
            f" {share(found.sea_percent)} over the sea",
        ),
        ("Antennas", f"{found.altitude_m:,.0f} m and {found.rx_altitude_m:,.0f} m above the sea"),
    )
    return View(
        "Path along the ground (P.452-18)",
        figures,
        {"path": Style("Path", plain("path", WITHIN[2]), shape="LineString")},
        (Listing("Each mechanism alone", "mechanisms", ("mechanism", "loss_db", "rules")),),
        conclusion=loss_headline(found.basic_loss_db, found.frequency_ghz, found.percent),
        limits=StatedLimits((ALONG_GROUND,), without_terrain=(NO_TERRAIN,)),
    )
