"""The passive sensor at 23.6-24 GHz (RS.1861), and what the unwanted emissions of 5G base stations give it."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.geometry.densest import densest_circles, pairs_within
from geotool.geometry.earth import Sites, to_xyz
from geotool.model.budget import POLARIZATION, RECEIVING_GAIN, Budget, Term
from geotool.model.paths.earth_space import Rays, TracedAir
from geotool.model.receivers.relay.receiver import SpaceReceiver
from geotool.radio.decibels import to_db
from geotool.scenario import Scenario

FREQUENCY_GHZ = 23.8
# Resolution 750, for a base station brought into use until 1 September 2027, and after it.
UNTIL_2027_DBW_200MHZ = -33.0
AFTER_2027_DBW_200MHZ = -39.0
# What a level at the sensor rests on, for `Imt.unconfirmed`.
SENSOR_SETTINGS = (
    "load",
    "downlink_share",
    "sensor",
    "sensor_share",
    "sensor_height_km",
    "sensor_gain_dbi",
    "sensor_footprint_km",
    "sensor_incidence_deg",
)
_POLARIZATION_LOSS_DB = 3.0
_EARTH_KM = 6371.0


class Beam(NamedTuple):
    height_km: float
    gain_dbi: float
    footprint_km: float  # the diameter of a circle as large as the 3 dB footprint
    incidence_deg: float


def _beam(height_km: float, gain_dbi: float, long_km: float, short_km: float, incidence_deg: float) -> Beam:
    return Beam(height_km, gain_dbi, float(np.sqrt(long_km * short_km)), incidence_deg)


# A sensor that scans across its track has two: at the nadir, and at the edge of the scan.
_BEAMS = {
    "F1": (_beam(817, 40, 63, 38, 52.3),),
    "F2": (_beam(705, 46.7, 32, 18, 55),),
    "F3": (_beam(828, 52, 18, 12, 55.2),),
    "F4": (_beam(833, 34.4, 48, 48, 0), _beam(833, 34.4, 149, 79, 57.5)),
    "F5": (_beam(824, 30.4, 75, 75, 0), _beam(824, 30.4, 323, 142, 64)),
    "F6": (_beam(835, 40.8, 86, 36, 65),),
    "F7": (_beam(850, 45, 16, 16, 0),),
    "F8": (_beam(700, 48.5, 26, 15, 55),),
}


class Imager(SpaceReceiver):
    """One beam of the sensor, with a source on its axis. Levels are in dBW/200 MHz."""

    def __init__(self, scenario: Scenario, beam: Beam) -> None:
        mean_air = scenario.path.model_copy(update={"frequency_ghz": FREQUENCY_GHZ, "percent": 50.0})
        super().__init__(scenario, TracedAir(mean_air))
        self.beam = beam
        self.budget = Budget(
            Term(POLARIZATION, -_POLARIZATION_LOSS_DB, "The sensor takes one polarization"),
            Term(RECEIVING_GAIN, beam.gain_dbi, f"RS.1861, sensor {scenario.imt.sensor}, on the axis"),
        )
        self.elevation_deg = 90 - beam.incidence_deg
        self._sine = float(np.sin(np.radians(self.elevation_deg)))
        rise_km = _EARTH_KM * self._sine
        self.range_km = float(np.sqrt(rise_km**2 + beam.height_km * (2 * _EARTH_KM + beam.height_km)) - rise_km)
        self.sigma_km = beam.footprint_km / float(np.sqrt(8 * np.log(2)))  # of a Gaussian beam, on the ground

    def coupling_from(self, altitude_km: Array) -> Budget:
        elevation_deg = np.full(len(altitude_km), self.elevation_deg)
        return self.coupling(Rays(self.range_km, FREQUENCY_GHZ, elevation_deg, elevation_deg, altitude_km))

    def spread_db(self, radius_km: Array, distance_km: Values = 0.0) -> Array:
        """Its mean gain over a disc whose centre is that far from the beam's, less its peak gain.

        The whole beam collects what any antenna can, so the peak gain and the height cancel in a level.
        """
        from scipy.special import chndtr  # only cities need it, and it is slow to load

        fill = chndtr((radius_km / self.sigma_km) ** 2, 2, (distance_km / self.sigma_km) ** 2)
        solid_angle = np.pi * radius_km**2 * self._sine / self.range_km**2
        return np.asarray(to_db(4 * np.pi * fill / solid_angle) - self.beam.gain_dbi)


def imagers(scenario: Scenario) -> list[Imager]:
    """The beams of the scenario's sensor. A study takes the worst."""
    own = {name: getattr(scenario.imt, f"sensor_{name}") for name in Beam._fields}
    changes = {name: value for name, value in own.items() if value is not None}
    return [Imager(scenario, beam._replace(**changes)) for beam in _BEAMS[scenario.imt.sensor]]


def threshold_dbw_200mhz(scenario: Scenario) -> float:
    """The part of the sensor's criterion that 5G may take."""
    return scenario.imt.sensor_criterion_dbw_200mhz + float(to_db(scenario.imt.sensor_share))


def fullest_circle(sites: Sites, weight: Array, radius_km: float) -> tuple[float, float, Array]:
    """The latitude and longitude of the circle that holds the most weight, and the indices of the sites in it."""
    xyz_km = to_xyz(sites.lat_deg, sites.lon_deg)
    centres = Sites(sites.lat_deg, sites.lon_deg, 0.0)
    # One search area for each occupied cube: the best circle's centre is within a radius of some station.
    first = np.unique(np.floor(xyz_km / radius_km), axis=1, return_index=True)[1]
    reach_km = np.full(len(first), (1 + np.sqrt(3)) * radius_km)
    pairs = pairs_within(xyz_km[:, first], reach_km + radius_km, xyz_km)
    one_group = np.zeros(len(first), np.intp)
    lat, lon, _, _, held = densest_circles(xyz_km, weight, radius_km, centres[first], reach_km, one_group, pairs)
    return float(lat[0]), float(lon[0]), held
