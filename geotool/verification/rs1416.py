"""RS.1416 Annex 1."""

from collections.abc import Iterator

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import EQUATOR_KM
from geotool.radio.decibels import from_db
from geotool.scenario.isl import Isl
from geotool.studies.isl.links import GEO_KM, Link, Receiver, aperture_db_m2, pfd_limit_dbw_m2, threshold_dbw
from geotool.studies.isl.study import assess, geo_sensor_count
from geotool.verification.rows import PublicCommands, Reason, Row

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
_MADE = ", as the table was made"
_CHOICES = Reason(
    "authors",
    "Tables 7 and 8 keep the calibration beam 1.15° wide at every gain, take -160 dBW, and step the transmitter by 1°"
    " (a fitted step). The geostationary row has a 60 dBi link and -163 dBW.",
)
_LEFT_OVER = Reason("unresolved", "The choices that give most cells of Tables 7 and 8 do not give this one.")
_FIGURE_10 = Reason("unresolved", "The text sizes the main beams' patches by a method that it does not give.")
_SLIPS = Reason(
    "authors",
    "Table 10 takes the link's length as (2 Re + h) sin θ (inferred from the residuals), and its side lobes at 118 GHz"
    " have the path loss of 183 GHz. Its verdicts stand.",
)
_SYSTEM_B = Reason("unresolved", "The two slips that give the other 35 levels of Table 10 leave this one 11 dB off.")
_TABLE_6_SENSOR = Reason(
    "authors",
    "Table 6 is for a sensor at 1,000 km, not the nominal 850, and lists the altitudes of greatest interference.",
)


class _SteppedLink(Link):
    """The authors' search, which tries the transmitter at whole degrees only and so steps over the narrow peaks."""

    def angles_deg(self, sensor: Receiver, link_deg: Array, count: int = 0, around: int = 0) -> Array:
        steps_deg = np.arange(0.0, self.horizon_deg(sensor.altitude_km))
        return np.tile(steps_deg, (len(link_deg), 1))


class _Table10Link(Link):
    """The authors' slip in the link's length, in place of equation (1)."""

    def length_km(self, link_deg: Values) -> Array:
        return np.asarray((2 * EQUATOR_KM + self.altitude_km) * np.sin(np.radians(link_deg)))


def _authors_link(settings: Isl, altitude_km: float) -> Link:
    """Tables 7 and 8. The copy is not checked: no user may set a beam so narrow for its gain."""
    widening = float(from_db((45 - settings.calibration_gain_dbi) / 2))
    unwidened = {"sensor_beamwidth_deg": settings.sensor_beamwidth_deg / widening}
    if altitude_km == round(GEO_KM):
        return _SteppedLink(settings.model_copy(update=unwidened), altitude_km, 60)
    return _SteppedLink(settings.model_copy(update=unwidened | {"apportionment_db": 0}), altitude_km, 45)


def _longest_protected_deg(link: Link) -> float:
    return link.max_angle_deg(Receiver.of(link.settings, "calibration"))


def _least_calibration_deg(link: Link) -> float:
    return float(np.fmin(link.min_calibration_deg(link.longest_deg), 180))


def _tables_7_and_8() -> Iterator[Row]:
    for table, cells, figure in (("7", _TABLE_7, _longest_protected_deg), ("8", _TABLE_8, _least_calibration_deg)):
        for column, gain_dbi in enumerate(_GAINS_DBI):
            settings = Isl(calibration_angle_deg=90, calibration_gain_dbi=gain_dbi)
            for altitude_km, printed in cells.items():
                item = f"Table {table}, {altitude_km} km, {gain_dbi} dBi"
                published = printed[column]
                # Table 7 is held to its last printed digit; most of Table 8 is in steps of 5°.
                last_digit = 0.1 if published % 1 else 1
                tolerance = last_digit if table == "7" else 2.5
                made = figure(_authors_link(settings, altitude_km))
                stated = figure(Link(settings, altitude_km, 45))
                yield Row(item + _MADE, published, made, tolerance, _LEFT_OVER, "authors")
                yield Row(item, published, stated, tolerance, _CHOICES, repeats=item + _MADE)


def _figure_10() -> Iterator[Row]:
    for frequency_ghz, altitude_km, published in ((118, 300, 8), (183, 300, 5), (118, 500, 2), (118, 900, 0)):
        link = Link(Isl(frequency_ghz=frequency_ghz), altitude_km, 45)
        item = f"4.1.2: satellites at {altitude_km} km, {frequency_ghz} GHz"
        yield Row(item, published, link.max_satellites(link.longest_deg), 0, _FIGURE_10)


def _table_10() -> Iterator[Row]:
    for name, (link_deg, altitude_km, *printed) in _TABLE_10.items():
        unshared = 0
        at_183 = assess(_Table10Link(Isl(frequency_ghz=183), altitude_km, 45), link_deg)
        for column, frequency_ghz in enumerate((118, 183)):
            settings = Isl(frequency_ghz=frequency_ghz)
            stated = assess(Link(settings, altitude_km, 45), link_deg)
            made = at_183 if frequency_ghz == 183 else assess(_Table10Link(settings, altitude_km, 45), link_deg)
            # The second slip: each band's own power, over the path of 183 GHz.
            side_dbw = at_183["geo_side_lobe_dbw"] - at_183["power_dbw"] + made["power_dbw"]
            for lobe, published, made_dbw, stated_dbw in (
                ("side lobes", printed[column], side_dbw, stated["geo_side_lobe_dbw"]),
                ("main lobe", printed[column + 2], made["geo_main_beam_dbw"], stated["geo_main_beam_dbw"]),
            ):
                item = f"Table 10, system {name}, {frequency_ghz} GHz: {lobe}"
                yield Row(item + _MADE, published, made_dbw, 0.15, _SYSTEM_B if name == "B" else None, "authors")
                yield Row(item, published, stated_dbw, 0.15, _SLIPS, repeats=item + _MADE)
            unshared += sum(stated[f"geo_path_{path}_margin_db"] < 0 for path in (1, 2))
        yield Row(f"Table 10, system {name}: cases of 4 that cannot share", 4, unshared, 0)


def _geostationary_sensor() -> Iterator[Row]:
    count = geo_sensor_count(Isl(), 800)
    misprint = Reason("authors", "Misprint for 0.00031 %, with which the text's next two figures agree.")
    yield Row("4.2.3: footprint, % of the sphere", 0.0036, count["geo_footprint_percent"], 0.00005, misprint)
    yield Row("4.2.3: satellites for one always in view", 323_733, count["geo_satellites_always"], 50)
    yield Row("4.2.3: satellites must be fewer than", 33, count["geo_max_satellites"] + 1, 0)


def rows(commands: PublicCommands) -> Iterator[Row]:
    yield Row("Table 2: beamwidth at 66 dBi", 0.102, Receiver.of(Isl(), "geostationary").beamwidth_deg, 0.001)
    yield Row("Table 5: widest geostationary link", 162.6, Link(Isl(), GEO_KM, 45).angle_at_deg(0), 0.05)
    for angle_deg, published in _TABLE_6.items():
        made, stated = (
            Receiver.of(Isl(sensor_altitude_km=sensor_km, calibration_angle_deg=angle_deg), "calibration")
            for sensor_km in (1000, 850)
        )
        item = f"Table 6, {angle_deg}°, sensor at 1000 km"
        yield Row(item, published, made.grazed_altitude_km, 1, made_by="authors")
        second = f"Table 6, {angle_deg}°, sensor at 850 km"
        yield Row(second, published, stated.grazed_altitude_km, 1, _TABLE_6_SENSOR, repeats=item)
    for frequency_ghz, (aperture, pfd) in _TABLE_9.items():
        settings = Isl(frequency_ghz=frequency_ghz)
        yield Row(f"Table 9, {frequency_ghz} GHz: threshold", -163, threshold_dbw(settings), 0)
        isotropic_db_m2 = aperture_db_m2(settings) - settings.sensor_gain_dbi
        yield Row(f"Table 9, {frequency_ghz} GHz: aperture, at 0 dBi", aperture, isotropic_db_m2, 0.5)
        yield Row(f"Table 9, {frequency_ghz} GHz: pfd", pfd, pfd_limit_dbw_m2(settings), 0.5)
    yield from _tables_7_and_8()
    yield from _figure_10()
    yield from _table_10()
    yield from _geostationary_sensor()
