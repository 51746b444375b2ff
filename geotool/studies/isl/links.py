"""One inter-satellite link and one sensor, in the plane of RS.1416 Figure 1.

Altitudes are in km. The transmitter stands at a geocentric angle from the sensor, and its link
spans a geocentric angle toward the sensor's side.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.earth import EQUATOR_KM, GEOSTATIONARY_KM
from geotool.radio.antennas import S672_PLATEAU_END, s672_gain_dbi
from geotool.radio.decibels import free_space_loss_db, from_db, noise_dbw, spreading_db_m2, to_db, wavelength_m
from geotool.scenario.isl import Isl

GEO_KM = GEOSTATIONARY_KM - EQUATOR_KM
PFD_SHELL_KM = 1000.0  # recommends 2 and 3
MODES = ("scanning", "calibration")
_SHORTEST_DEG = 0.001


def is_geostationary(altitude_km: float) -> bool:
    return abs(altitude_km - GEO_KM) < 200


def threshold_dbw(settings: Isl) -> float:
    return settings.threshold_dbw - settings.apportionment_db


def aperture_db_m2(settings: Isl) -> float:
    """Return the sensor's effective aperture, G + 10 log(λ²/4π), in dB(m²)."""
    return float(settings.sensor_gain_dbi + to_db(wavelength_m(settings.frequency_ghz) ** 2 / (4 * np.pi)))


def pfd_limit_dbw_m2(settings: Isl) -> float:
    """Return the threshold less the aperture and the allowance for many systems, in dBW/m² (Table 9).

    It holds in the reference bandwidth.
    """
    return threshold_dbw(settings) - aperture_db_m2(settings) - settings.multiple_systems_db


def _scaled_beamwidth_deg(at_45_dbi_deg: float, gain_dbi: float) -> float:
    """Table 2's rule, which gives 0.102° at 66 dBi from 1.15° at 45."""
    return at_45_dbi_deg * float(from_db((45 - gain_dbi) / 2))


def _crossings_deg(from_km: float, nadir_deg: Values, onto_km: float) -> Array:
    """The geocentric angles at which a ray meets another sphere, along a last axis; or where it comes closest."""
    angle_deg = np.degrees(np.arcsin(np.clip(from_km / onto_km * np.sin(np.radians(nadir_deg)), -1, 1)))
    return np.stack([angle_deg - nadir_deg, 180 - angle_deg - nadir_deg], axis=-1)


@dataclass(frozen=True)
class Receiver:
    """A sensor whose beam lies anywhere between two angles from nadir."""

    altitude_km: float
    gain_dbi: float
    beamwidth_deg: float
    back_lobe_dbi: float
    nadir_deg: tuple[float, float]

    @classmethod
    def of(cls, settings: Isl, mode: str) -> Self:
        """`nadir`, `scanning`, `calibration` or `geostationary`."""
        altitude_km, gain_dbi, nadir_deg = {
            "nadir": (settings.sensor_altitude_km, settings.sensor_gain_dbi, (0.0, 0.0)),
            "scanning": (settings.sensor_altitude_km, settings.sensor_gain_dbi, (0.0, settings.scan_limit_deg)),
            "calibration": (
                settings.sensor_altitude_km,
                settings.calibration_gain_dbi,
                (settings.calibration_angle_deg,) * 2,
            ),
            "geostationary": (GEO_KM, settings.geo_sensor_gain_dbi, (0.0, settings.geo_scan_limit_deg)),
        }[mode]
        beamwidth_deg = _scaled_beamwidth_deg(settings.sensor_beamwidth_deg, gain_dbi)
        return cls(altitude_km, gain_dbi, beamwidth_deg, settings.sensor_back_lobe_dbi, nadir_deg)

    @property
    def grazed_altitude_km(self) -> float:
        """Table 6: the beam runs along this orbit's sphere, and so sees the most of it."""
        return float((EQUATOR_KM + self.altitude_km) * np.sin(np.radians(min(self.nadir_deg[1], 90))) - EQUATOR_KM)

    def off_axis_gain_dbi(self, off_axis_deg: Array) -> Array:
        return s672_gain_dbi(off_axis_deg, self.gain_dbi, self.back_lobe_dbi, self.beamwidth_deg)


@dataclass(frozen=True)
class Link:
    settings: Isl
    altitude_km: float
    gain_dbi: float

    @property
    def radius_km(self) -> float:
        return EQUATOR_KM + self.altitude_km

    @property
    def beamwidth_deg(self) -> float:
        return _scaled_beamwidth_deg(self.settings.beamwidth_deg, self.gain_dbi)

    def angle_at_deg(self, centre_km: float) -> float:
        """The link whose centre is at that altitude (Figure 2)."""
        return float(2 * np.degrees(np.arccos((EQUATOR_KM + centre_km) / self.radius_km)))

    @property
    def longest_deg(self) -> float:
        return self.angle_at_deg(self.settings.clearance_km)

    def blocked(self, link_deg: float) -> bool:
        """To the 0.1° of Tables 4 and 5, whose 162.6° just grazes the Earth."""
        return link_deg > self.angle_at_deg(0) + 0.05

    def length_km(self, link_deg: Values) -> Array:
        """Return the link's length 2 r sin(θ/2) in km, for a geocentric angle θ. It equals equation (1)."""
        return np.asarray(2 * self.radius_km * np.sin(np.radians(link_deg) / 2))

    def power_dbw(self, link_deg: Values) -> Array:
        """Return the power 10 log(kTB) + C/N + 20 log(4πd/λ) - 2G, in dBW (equation 2).

        The print has lost the minus sign before 2G.
        """
        settings = self.settings
        kelvin = settings.noise_temperature_k or (2000 if settings.frequency_ghz < 150 else 3000)
        needed_dbw = noise_dbw(kelvin, settings.bandwidth_mhz) + settings.carrier_to_noise_db
        return np.asarray(
            needed_dbw + free_space_loss_db(self.length_km(link_deg), settings.frequency_ghz) - 2 * self.gain_dbi
        )

    def off_axis_gain_dbi(self, off_axis_deg: Values) -> Array:
        return s672_gain_dbi(off_axis_deg, self.gain_dbi, self.settings.back_lobe_dbi, self.beamwidth_deg)

    def horizon_deg(self, altitude_km: float) -> float:
        """The geocentric angle at which the Earth comes between."""
        return float(
            np.degrees(np.arccos(EQUATOR_KM / self.radius_km) + np.arccos(EQUATOR_KM / (EQUATOR_KM + altitude_km)))
        )

    def triangle(self, altitude_km: float, angle_deg: Array) -> tuple[Array, Array, Array]:
        """The distance, and the angles from nadir at the sensor and at the transmitter."""
        across_km = self.radius_km * np.sin(np.radians(angle_deg))
        down_km = EQUATOR_KM + altitude_km - self.radius_km * np.cos(np.radians(angle_deg))
        at_sensor_deg = np.degrees(np.arctan2(across_km, down_km))
        return np.maximum(np.hypot(across_km, down_km), 1e-3), at_sensor_deg, 180 - angle_deg - at_sensor_deg

    def received_dbw(self, sensor: Receiver, link_deg: Values, angle_deg: Array) -> Array:
        """Return the level at the sensor, P_t + G_link + G_sensor - 20 log(4πd/λ), in dBW (equation 3)."""
        distance_km, at_sensor_deg, at_link_deg = self.triangle(sensor.altitude_km, angle_deg)
        link_dbi = self.off_axis_gain_dbi(at_link_deg - (90 - link_deg / 2))
        sensor_dbi = sensor.off_axis_gain_dbi(at_sensor_deg - np.clip(at_sensor_deg, *sensor.nadir_deg))
        loss_db = free_space_loss_db(distance_km, self.settings.frequency_ghz)
        return np.asarray(self.power_dbw(link_deg) + (link_dbi + sensor_dbi) - loss_db)

    def isotropic_dbw(self, altitude_km: float, link_deg: float, angle_deg: Array) -> Array:
        """Return the level at the sensor in dBW, were both antennas of 0 dBi."""
        distance_km, _, _ = self.triangle(altitude_km, angle_deg)
        return np.asarray(self.power_dbw(link_deg) - free_space_loss_db(distance_km, self.settings.frequency_ghz))

    def angles_deg(self, sensor: Receiver, link_deg: Array, count: int = 300, around: int = 25) -> Array:
        """Geocentric angles to try for each link: evenly spread, and crowded where either beam falls."""
        fan = np.linspace(-1, 1, around) ** 3 * 2 * S672_PLATEAU_END
        radius_km = EQUATOR_KM + sensor.altitude_km
        horizon_deg = self.horizon_deg(sensor.altitude_km)
        seen_deg = _crossings_deg(
            radius_km, np.add.outer(sensor.nadir_deg, fan * sensor.beamwidth_deg), self.radius_km
        ).ravel()
        lit_deg = _crossings_deg(self.radius_km, np.add.outer(90 - link_deg / 2, fan * self.beamwidth_deg), radius_km)
        common_deg = np.concatenate([seen_deg, np.linspace(0, 1, count) ** 2 * horizon_deg])
        tried_deg = np.column_stack([np.tile(common_deg, (len(link_deg), 1)), lit_deg.reshape(len(link_deg), -1)])
        return np.clip(tried_deg, 0, horizon_deg)

    def worst_dbw(self, sensor: Receiver, link_deg: Array) -> Array:
        """Over all places of the transmitter. On the geostationary arc, a sensor keeps its spacing from both ends."""
        angle_deg = self.angles_deg(sensor, link_deg)
        link_deg = link_deg[:, None]
        if is_geostationary(sensor.altitude_km) and is_geostationary(self.altitude_km):
            spacing_deg = self.settings.geo_spacing_deg
            gap_deg = angle_deg - link_deg
            angle_deg = np.where(np.abs(gap_deg) < spacing_deg, link_deg + np.copysign(spacing_deg, gap_deg), angle_deg)
            impossible = (angle_deg < spacing_deg) | (angle_deg > self.horizon_deg(GEO_KM))
            angle_deg = np.where(impossible, np.where(link_deg > 90, spacing_deg, link_deg + spacing_deg), angle_deg)
        return np.asarray(self.received_dbw(sensor, link_deg, angle_deg).max(axis=1))

    def max_angle_deg(self, sensor: Receiver) -> float:
        """Section 4.1.3: the longest link that keeps the sensor protected, as all shorter ones do."""
        tried_deg = np.geomspace(_SHORTEST_DEG, self.longest_deg, 30)
        for _ in range(4):
            over = np.flatnonzero(self.worst_dbw(sensor, tried_deg) > threshold_dbw(self.settings))
            if not len(over) or not over[0]:
                return 0.0 if len(over) else float(tried_deg[-1])
            tried_deg = np.linspace(tried_deg[over[0] - 1], tried_deg[over[0]], 9)
        return float(tried_deg[0])

    def min_calibration_deg(self, link_deg: float) -> float:
        """Section 4.1.4: the least angle from nadir beyond which calibration is protected; NaN if none is.

        Above the sensor the link's main beam and side lobes surround it, and there is seldom one.
        """
        sensor = Receiver.of(self.settings, "calibration")
        angle_deg = self.angles_deg(sensor, np.array([link_deg]), 2000)[0]
        at_sensor_deg = self.triangle(sensor.altitude_km, angle_deg)[1]
        isotropic = Receiver(sensor.altitude_km, 0, 1e9, 0, (0, 180))
        allowed_dbi = threshold_dbw(self.settings) - self.received_dbw(isotropic, link_deg, angle_deg)
        off_deg = np.linspace(0, 180, 3601)
        needed_deg = np.append(off_deg, np.inf)[np.searchsorted(-sensor.off_axis_gain_dbi(off_deg), -allowed_dbi)]
        least_deg = np.where(needed_deg > 0, at_sensor_deg + needed_deg, 0).max()
        return float(least_deg) if least_deg <= 180 else np.nan

    def time_percent(self, sensor: Receiver, link_deg: float) -> float:
        """Section 3.3: the share of its sphere, and of all headings, from which one satellite passes the threshold."""
        edges_deg = np.unique(self.angles_deg(sensor, np.array([link_deg]), 250, 61))
        around = np.pi * np.linspace(0, 1, 81) ** 4 if sensor.nadir_deg[0] else np.array([0, np.pi])
        distance_km, at_sensor_deg, at_link_deg = (
            values[:, None] for values in self.triangle(sensor.altitude_km, (edges_deg[1:] + edges_deg[:-1]) / 2)
        )
        seen = np.radians(at_sensor_deg)
        beam = np.radians(sensor.nadir_deg[0])
        cosine = np.cos(seen) * np.cos(beam) + np.sin(seen) * np.sin(beam) * np.cos((around[1:] + around[:-1]) / 2)
        sensor_dbi = sensor.off_axis_gain_dbi(np.degrees(np.arccos(np.clip(cosine, -1, 1))))
        loss_db = free_space_loss_db(distance_km, self.settings.frequency_ghz) - sensor_dbi
        excess_db = self.power_dbw(link_deg) - loss_db - threshold_dbw(self.settings)  # from a link of 0 dBi

        # The cone of the link's antenna within which its gain is too high, and the headings that put the sensor in it.
        off_deg = 180 * np.linspace(0, 1, 2001) ** 2
        cone = np.radians(np.append(off_deg, 180)[np.searchsorted(-self.off_axis_gain_dbi(off_deg), excess_db)])
        target = np.radians(at_link_deg)
        aim = np.radians(90 - link_deg / 2)
        cosine = (np.cos(cone) - np.cos(target) * np.cos(aim)) / np.maximum(np.sin(target) * np.sin(aim), 1e-12)
        headings_share = np.where(cone > 0, np.arccos(np.clip(cosine, -1, 1)) / np.pi, 0)
        sphere_percent = 100 * -np.diff(np.cos(np.radians(edges_deg))) / 2  # of each ring around the sensor
        return float(sphere_percent @ headings_share @ np.diff(around) / np.pi)

    def max_satellites(self, link_deg: float) -> float:
        """Section 4.1.2, for the worse of the two modes. NaN where any number may fly."""
        percent = max(
            self.time_percent(Receiver.of(self.settings, mode), link_deg) for mode in ("nadir", "calibration")
        )
        return float(np.floor(self.settings.percent / percent)) if percent > 1e-12 else np.nan

    def pfd_dbw_m2(self, link_deg: float, altitude_km: float, angle_deg: Array, side: float = 1) -> Array:
        """Return the pfd P_t + G - 10 log(4πd²), in dBW/m². `side` is -1 for a place behind the transmitter."""
        distance_km, _, at_link_deg = self.triangle(altitude_km, angle_deg)
        link_dbi = self.off_axis_gain_dbi(at_link_deg * side - (90 - link_deg / 2))
        return np.asarray(self.power_dbw(link_deg) + link_dbi - spreading_db_m2(distance_km))

    def shell_pfd_dbw_m2(self, link_deg: float) -> float:
        """The highest from 0 to 1,000 km up, which is on the shell's top."""
        return float(self.pfd_dbw_m2(link_deg, PFD_SHELL_KM, np.linspace(0, 90, 9001)).max())

    def geo_sensor_paths_dbw(self, link_deg: float) -> tuple[float, float]:
        """Section 4.2.2, before the sensor's gain: path 1, the main beam from the limb; path 2, a back lobe."""
        loss_db = free_space_loss_db(self.triangle(GEO_KM, np.array([90.0, 0.0]))[0], self.settings.frequency_ghz)
        main_dbw, side_dbw = self.power_dbw(link_deg) + np.array([self.gain_dbi, self.settings.back_lobe_dbi]) - loss_db
        return float(main_dbw), float(side_dbw)
