"""Test values for 5G (IMT). No ITU text was at hand: each is from another program, which stands beside it."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from geotool.data.bundled import places
from geotool.geometry.earth import travel
from geotool.geometry.ground import Ends
from geotool.model.budget import RECEIVING_GAIN
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.sensor.imager import threshold_dbw_200mhz
from geotool.model.receivers.station_levels import SHORT_TERM
from geotool.model.transmitters.imt import BaseStation
from geotool.model.transmitters.imt_radiation import mean_element_gain_dbi, power_dbw_mhz
from geotool.radio.decibels import to_db
from geotool.radio.imt import clutter
from geotool.readers.terrain import BundledGround
from geotool.scenario import Scenario
from geotool.verification.rows import PublicCommands, Row

# The azimuth and elevation of a direction, those of the beam, and the gain.
_PATTERN = (
    (0, -10, 0, -10, 23.06),
    (0, 0, 0, -10, 14.37),
    (45, -5, 45, -5, 17.34),
    (20, 10, -30, -20, -25.49),
    (120, 5, 30, -8, -19.81),
)
# GHz, the elevation or the kilometres, the percentage of places, and the loss.
_CLUTTER_TO_SPACE = ((30, 2, 5, 7.7), (20, 0, 50, 45.6), (11.1, 15.5, 80.5, 14.7))
_CLUTTER_ON_THE_GROUND = ((26.6, 15.8, 45, 32.5), (0.5, 0.25, 50, 17.4), (3.5, 1, 0.1, 16.8))
# By elevation: the mean gain, the gain at 99 %, and the mean clutter at 27.5 GHz.
_MEANS = {
    0: (3.73, 18.5, -17.26),
    2: (1.67, 16.5, -14.82),
    5: (-2.78, 11.8, -12.41),
    10: (-10.15, 4.1, -9.69),
    15: (-8.45, 5.9, -7.71),
    20: (-11.26, 3.1, -6.17),
    35: (-15.98, -1.7, -3.14),
    60: (-25.17, -11.4, -0.86),
}
_MEAN_GAIN_BY_AZIMUTH = {0: 11.78, 30: 7.88, 60: -3.55}
_ELEMENT_GAIN_BY_ELEVATION = {0: 2.41, 35: -3.33}
_COUNTS = (1, 10, 100, 1000, 10_000)
_HIGH_OVER_MEAN = {0: (19.8, 23.3, 19.9, 13.5, 6.8), 20: (23.5, 18.9, 12.2, 5.9, 2.2)}  # by elevation and count
# With their tolerances. The DRS's levels are in dBW/MHz, and the sensor's in dBW/200 MHz.
_CITY_FIGURES = {
    "base stations": 0,
    "worst position": 0,
    "DRS, mean": 0.1,
    "DRS, 99.9 %": 0.3,
    "DRS, no clutter": 0.1,
    "DRS, from LMDS": 0.1,
    "sensor, at -33 dBW": 0.3,
    "sensor, at -39 dBW": 0.3,
}
_CITIES = {
    "Los Angeles": (16_247, 167, -168.6, -164.2, -154.3, -140.1, -153.9, -159.9),
    "Paris": (2596, -49, -176.5, -167.3, -161.5, -148.0, -154.3, -160.3),
    "Tokyo": (8019, 80, -171.6, -169.1, -164.1, -152.7, -153.9, -159.9),
    "Madrid": (1564, -62, -178.8, -173.7, -171.2, -160.4, -155.0, -161.0),
}
# By system and the dish's gain toward the horizon: the kilometres in the open, and in clutter if that has a value.
_SEPARATIONS: dict[str, dict[float, tuple[float, ...]]] = {
    "eess-leo": {11.5: (6.0, 0.26), -10: (0.33,)},
    "eess-geo": {11.5: (25.4, 0.72), -10: (2.6,)},
    "srs": {11.5: (81, 4.1), -10: (23.3, 0.42)},
}
_INLAND = (45.0, 68.0)
_DISTANCES_KM = np.geomspace(0.1, 100, 700)


def _pattern(station: BaseStation) -> Iterator[Row]:
    panel = station.radiation.steered.panel
    for azimuth_deg, elevation_deg, beam_azimuth_deg, beam_elevation_deg, gain_dbi in _PATTERN:
        item = f"Gain at {azimuth_deg}°, {elevation_deg}°, with the beam at {beam_azimuth_deg}°, {beam_elevation_deg}°"
        gain = panel.gain(azimuth_deg, elevation_deg, beam_azimuth_deg, beam_elevation_deg)
        yield Row(item, gain_dbi, float(to_db(gain)), 0.01)


def _clutter() -> Iterator[Row]:
    for frequency_ghz, elevation_deg, percent, loss_db in _CLUTTER_TO_SPACE:
        item = f"Clutter to space: {frequency_ghz} GHz, {elevation_deg}°, {percent} %"
        yield Row(item, loss_db, float(clutter.space_loss_db(frequency_ghz, elevation_deg, ndtri(percent / 100))), 0.06)
    for frequency_ghz, distance_km, percent, loss_db in _CLUTTER_ON_THE_GROUND:
        item = f"Clutter on the ground: {frequency_ghz} GHz, {distance_km} km, {percent} %"
        yield Row(item, loss_db, float(clutter.ground_loss_db(frequency_ghz, distance_km, ndtri(percent / 100))), 0.06)


def _gain_at_99_percent_dbi(station: BaseStation, elevation_deg: float) -> float:
    gain, weight = station.radiation.steered.gains_all_round(elevation_deg, every=5)
    share, edges_dbi = np.histogram(to_db(gain), 5000, (-25, 25), weights=weight)
    above = np.cumsum(share[::-1])
    return float(edges_dbi[::-1][np.searchsorted(above, 0.01)])


def _means(station: BaseStation) -> Iterator[Row]:
    radiation = station.radiation
    for elevation_deg, (mean_dbi, high_dbi, clutter_db) in _MEANS.items():
        yield Row(f"Mean gain at {elevation_deg}°", mean_dbi, float(radiation.mean_gain_dbi(elevation_deg)), 0.05)
        yield Row(f"Gain at 99 % at {elevation_deg}°", high_dbi, _gain_at_99_percent_dbi(station, elevation_deg), 0.2)
        yield Row(f"Mean clutter at {elevation_deg}°", clutter_db, float(radiation.clutter_db(elevation_deg)), 0.05)
    for azimuth_deg, mean_dbi in _MEAN_GAIN_BY_AZIMUTH.items():
        item = f"Mean gain at the horizon, {azimuth_deg}° from the boresight"
        yield Row(item, mean_dbi, float(to_db(radiation.steered.mean_gain(azimuth_deg, 0.0))), 0.05)

    for elevation_deg, mean_dbi in _ELEMENT_GAIN_BY_ELEVATION.items():
        found_dbi = mean_element_gain_dbi(station.settings, station.downtilt_deg, elevation_deg)
        yield Row(f"Normalised element's mean gain at {elevation_deg}°", mean_dbi, found_dbi, 0.05)


def _high_levels(station: BaseStation) -> Iterator[Row]:
    for elevation_deg, expected_db in _HIGH_OVER_MEAN.items():
        found_db = station.radiation.high_over_mean_db(np.full(len(_COUNTS), elevation_deg), np.array(_COUNTS))
        for count, expected, found in zip(_COUNTS, expected_db, found_db, strict=True):
            yield Row(f"99.9 % over the mean at {elevation_deg}°, for N = {count:,}", expected, found, 0.4)


def _sum_of_57_dbw() -> float:
    """In 200 MHz at 20°, through 213.02 dB of free space and 3 dB of polarization loss, into 58 dBi."""
    changes = {"imt.downlink_share": 1, "imt.user_distance_sigma_m": 32.95, "path.frequency_ghz": 27}
    station = BaseStation(Scenario().replace(changes))
    return float(station.budget(20.0).total_db + to_db(57 * 200.0)) - 213.02 - 3 + 58


def _cities(commands: PublicCommands) -> Iterator[Row]:
    """Each is a point of the older bundled table, at its worst position for that figure."""
    older = places("natural-earth").drop_duplicates("name")  # the largest of each name
    chosen = older[older["name"].isin(list(_CITIES))]
    scenario = Scenario.preset("imt")
    usual = commands.run(chosen, scenario)
    cities = usual["cities"].set_index("name")
    pixels = usual["worst_pixels"].set_index("name")
    no_clutter = commands.run(chosen, scenario.replace({"imt.clutter": False}))["cities"].set_index("name")
    lmds = commands.run(chosen)["cities"].set_index("name")
    criterion_dbw_mhz = scenario.drs.criterion_dbw_mhz
    columns = (
        cities["hub_count"],
        cities["worst_drs_lon_deg"],
        cities["eirp_excess_db"] + criterion_dbw_mhz,
        cities["high_excess_db"] + criterion_dbw_mhz,
        no_clutter["eirp_excess_db"] + criterion_dbw_mhz,
        lmds["eirp_excess_db"] + criterion_dbw_mhz,
        pixels["excess_until_2027_db"] + threshold_dbw_200mhz(scenario),
        pixels["excess_after_2027_db"] + threshold_dbw_200mhz(scenario),
    )
    for name, values in _CITIES.items():
        for (figure, tolerance), expected, found in zip(_CITY_FIGURES.items(), values, columns, strict=True):
            yield Row(f"{name}: {figure}", expected, found[name], tolerance)


def _separations(station: BaseStation) -> Iterator[Row]:
    """At 26 GHz over smooth inland ground, for the short term, with the beam steered to the horizon."""
    gain_dbi = station.radiation.steered.steered_gain_dbi(np.zeros(1), np.zeros(1))
    eirp_dbw_mhz = power_dbw_mhz(station.settings) + gain_dbi
    masts = Ends(*travel(*_INLAND, 90.0, _DISTANCES_KM), 0.0, station.height_m)
    losses_db = {"in the open": 0.0, "in clutter": clutter.ground_loss_db(26.0, _DISTANCES_KM)}
    for system, by_gain in _SEPARATIONS.items():
        scenario = Scenario(metsat={"system": system, "frequency_ghz": 26, "height_m": 10})
        dish = EarthStation(scenario, BundledGround(), (*_INLAND, 0.0), None)
        paths = dish.arrivals(masts, _DISTANCES_KM[-1], lambda *_: 0.0)
        coupling = paths.coupling(dish.counted_mhz(station.settings.bandwidth_mhz, SHORT_TERM))
        # The expected values hold the dish's gain fixed, where a study takes it at each path's own angle.
        level_dbw = eirp_dbw_mhz + coupling.without(RECEIVING_GAIN).total_db[:, SHORT_TERM]
        for dish_dbi, expected_km in by_gain.items():
            excess_db = level_dbw + dish_dbi - dish.levels_dbw[SHORT_TERM]
            for expected, (words, loss_db) in zip(expected_km, losses_db.items(), strict=False):
                found_km = _DISTANCES_KM[excess_db > loss_db].max(initial=0)
                yield Row(
                    f"Separation from {system} at {dish_dbi} dBi, {words} (km)", expected, found_km, expected / 20
                )


def rows(commands: PublicCommands) -> Iterator[tuple[str, Row]]:
    """Each with the origin of its expected value."""
    station = BaseStation(Scenario())
    sum_dbw = _sum_of_57_dbw()
    groups = (
        ("SHARC", _pattern(station)),
        ("NTIA's P.2108", _clutter()),
        ("a separate quadrature", _means(station)),
        ("an exact convolution", _high_levels(station)),
        ("a separate quadrature", [Row("Sum of 57 stations", -169.65, sum_dbw, 0.05)]),
        ("SHARC", [Row("Sum of 57 stations, drawn at random", -169.74, sum_dbw, 0.3)]),
        ("a separate script, on our path", _cities(commands)),
        ("a separate script, on our P.452", _separations(station)),
    )
    for origin, group in groups:
        for row in group:
            yield origin, row
