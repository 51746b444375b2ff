"""RS.1416 Annex 1."""

from collections.abc import Iterator

import numpy as np

from geotool.scenario.isl import Isl
from geotool.studies.isl.links import GEO_KM, Link, Receiver, aperture_db_m2, pfd_limit_dbw_m2, threshold_dbw
from geotool.studies.isl.study import geo_sensor_count
from geotool.verification.rows import Row

_GAINS_DBI = (45, 40, 35, 30)
_TABLE_6 = {65: 308, 70: 555, 75: 749, 80: 888, 85: 971}
_TABLE_7 = {
    300: (2, 5, 10, 20), 400: (2, 4.4, 8, 21), 500: (1, 3.3, 5, 13), 600: (1, 1.9, 3, 8), 700: (0.5, 1, 2, 3.8),
    800: (0.2, 0.2, 0.5, 0.9), 1500: (2, 4, 7, 12), 2000: (4, 7, 12, 18), 2500: (7, 11, 14, 25), 3000: (8, 13, 20, 30),
    5000: (13, 21, 31, 45), 10000: (17, 27, 40, 59), 15000: (21, 33, 49, 67), 35786: (134, 143, 149, 153),
}  # fmt: skip
# 180 stands for the table's ">180°": no angle protects the sensor.
_TABLE_8 = {
    300: (145, 115, 97, 86), 400: (170, 130, 105, 91), 500: (175, 135, 110, 93),
    600: (180, 145, 115, 96), 700: (180, 145, 120, 100), 800: (180, 145, 120, 100),
}  # fmt: skip
_TABLE_9 = {118: (-63, -148), 183: (-67, -144)}
# Link angle, altitude; then the side lobes and the main lobe, each at 118 and 183 GHz.
_TABLE_10 = {
    "A": (32.7, 780, -218.0, -212.4, -160.9, -159.1),
    "B": (90, 10350, -205.2, -188.6, -151.4, -149.7),
    "C": (60, 1414, -213.3, -207.7, -156.4, -154.7),
    "D": (45, 775, -215.6, -210.1, -158.6, -156.8),
    "E": (17.1, 700, -223.3, -217.8, -166.2, -164.5),
    "F": (45, 950, -215.5, -209.9, -158.5, -156.7),
    "G": (60, 800, -213.9, -208.3, -156.8, -155.0),
    "H": (72, 500, -213.3, -207.7, -156.2, -154.4),
    "I": (60, 1000, -213.7, -208.1, -156.7, -154.9),
}
_SEARCH = (
    "Tables 7 and 8 do not follow closely from the in-plane search of section 3.2, whose steps the text does not give."
)


def _limits() -> Iterator[Row]:
    for column, gain_dbi in enumerate(_GAINS_DBI):
        settings = Isl(calibration_angle_deg=90, calibration_gain_dbi=gain_dbi)
        for altitude_km, printed in _TABLE_7.items():
            computed = Link(settings, altitude_km, 45).max_angle_deg(Receiver.of(settings, "calibration"))
            yield Row(
                f"Table 7, {altitude_km} km, {gain_dbi} dBi",
                printed[column],
                computed,
                0.5 if printed[column] >= 1 else 0.1,
                _SEARCH,
            )
        for altitude_km, printed in _TABLE_8.items():
            link = Link(settings, altitude_km, 45)
            yield Row(
                f"Table 8, {altitude_km} km, {gain_dbi} dBi",
                printed[column],
                float(np.fmin(link.min_calibration_deg(link.longest_deg), 180)),
                2.5,
                _SEARCH,
            )
    for frequency_ghz, altitude_km, published in ((118, 300, 8), (183, 300, 5), (118, 500, 2), (118, 900, 0)):
        link = Link(Isl(frequency_ghz=frequency_ghz), altitude_km, 45)
        reason = (
            "The text sizes the main beams' patches by a method it does not give; here every place and heading counts."
        )
        yield Row(
            f"4.1.2: satellites at {altitude_km} km, {frequency_ghz} GHz",
            published,
            link.max_satellites(link.longest_deg),
            0,
            reason,
        )


def _geostationary_sensor() -> Iterator[Row]:
    reason = (
        "Table 10 does not follow from equation (2), and its side-lobe columns contradict each other. Its verdicts"
        " stand."
    )
    for name, (link_deg, altitude_km, *printed) in _TABLE_10.items():
        unshared = 0
        for column, frequency_ghz in enumerate((118, 183)):
            settings = Isl(frequency_ghz=frequency_ghz)
            main_dbw, side_dbw = Link(settings, altitude_km, 45).geo_sensor_paths_dbw(link_deg)
            yield Row(
                f"Table 10, system {name}, {frequency_ghz} GHz: side lobes", printed[column], side_dbw, 0.15, reason
            )
            yield Row(
                f"Table 10, system {name}, {frequency_ghz} GHz: main lobe", printed[column + 2], main_dbw, 0.15, reason
            )
            levels_dbw = (main_dbw + settings.geo_limb_gain_dbi, side_dbw + settings.geo_sensor_gain_dbi)
            unshared += sum(level > threshold_dbw(settings) for level in levels_dbw)
        yield Row(f"Table 10, system {name}: cases of 4 that cannot share", 4, unshared, 0)
    count = geo_sensor_count(Isl(), 800)
    yield Row(
        "4.2.3: footprint, % of the sphere",
        0.0036,
        count["geo_footprint_percent"],
        0.00005,
        "Misprint for 0.00031 %, with which the text's next two figures agree.",
    )
    yield Row("4.2.3: satellites for one always in view", 323_733, count["geo_satellites_always"], 50)
    yield Row("4.2.3: satellites must be fewer than", 33, count["geo_max_satellites"] + 1, 0)


def rows() -> Iterator[Row]:
    yield Row("Table 2: beamwidth at 66 dBi", 0.102, Receiver.of(Isl(), "geostationary").beamwidth_deg, 0.001)
    yield Row("Table 5: widest geostationary link", 162.6, Link(Isl(), GEO_KM, 45).angle_at_deg(0), 0.05)
    for angle_deg, published in _TABLE_6.items():
        for sensor_km in (1000, 850):
            sensor = Receiver.of(Isl(sensor_altitude_km=sensor_km, calibration_angle_deg=angle_deg), "calibration")
            reason = (
                "Table 6 is for a sensor at 1,000 km, not the nominal 850, and lists the altitudes of greatest"
                " interference."
            )
            yield Row(
                f"Table 6, {angle_deg}°, sensor at {sensor_km} km",
                published,
                sensor.grazed_altitude_km,
                1,
                reason * (sensor_km == 850),
            )
    for frequency_ghz, (aperture, pfd) in _TABLE_9.items():
        settings = Isl(frequency_ghz=frequency_ghz)
        yield Row(f"Table 9, {frequency_ghz} GHz: threshold", -163, threshold_dbw(settings), 0)
        yield Row(
            f"Table 9, {frequency_ghz} GHz: aperture, at 0 dBi",
            aperture,
            aperture_db_m2(settings) - settings.sensor_gain_dbi,
            0.5,
        )
        yield Row(f"Table 9, {frequency_ghz} GHz: pfd", pfd, pfd_limit_dbw_m2(settings), 0.5)
    yield from _limits()
    yield from _geostationary_sensor()
