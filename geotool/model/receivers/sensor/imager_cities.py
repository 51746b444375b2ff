"""What cities give the passive sensor at 23.8 GHz. Their base stations have no places, so each city is a disc."""

from collections.abc import Iterator

import numpy as np

from geotool.base.arrays import Array, chunks, filled
from geotool.geometry.densest import pairs_within
from geotool.geometry.earth import to_xyz
from geotool.model.budget import NUMBER, Budget, Term
from geotool.model.deployments.cities import ServedCities
from geotool.model.receivers.sensor.imager import FREQUENCY_GHZ, Imager
from geotool.model.transmitters.imt import unwanted_budget
from geotool.radio.decibels import from_db, to_db

_SPREAD = "Mean gain over the city, less its peak"
_REACH_SIGMAS = 4  # beyond this the beam holds 0.03 % of its power
_LEAST_RADIUS_KM = 0.01
_CITIES_AT_ONCE = 2000


class CitySweep:
    """One beam over the cities that have a base station. Each is an even disc."""

    def __init__(self, served: ServedCities, city: Array, imager: Imager) -> None:
        self.imager = imager
        lat_deg = served.sites.lat_deg[city]
        lon_deg = served.sites.lon_deg[city]
        self._xyz_km = to_xyz(lat_deg, lon_deg)
        self._radius_km = np.maximum(served.radius_km[city], _LEAST_RADIUS_KM)
        mast_m = served.ground.height_m(lat_deg, lon_deg) + served.kind.height_m
        altitude_km = filled(served.cities["altitude_m"][city], mast_m) / 1e3
        on_axis = (
            unwanted_budget(served.scenario.imt, FREQUENCY_GHZ, imager.elevation_deg, served.downtilt_deg[city])
            + Budget(Term(NUMBER, to_db(served.count[city]), "The city's base stations"))
            + imager.coupling_from(altitude_km)
        )
        self.budget = on_axis + Budget(Term(_SPREAD, imager.spread_db(self._radius_km), "A Gaussian beam on a disc"))
        self.total_dbw = self._with_neighbours_dbw(on_axis.total_db)

    def _pairs(self) -> Iterator[tuple[Array, Array]]:
        """Each city, with those on which the beam still takes it in. It is itself among them."""
        reach_km = self._radius_km + _REACH_SIGMAS * self.imager.sigma_km
        for part in chunks(len(reach_km), _CITIES_AT_ONCE):
            source, aim = pairs_within(self._xyz_km[:, part], reach_km[part], self._xyz_km)
            yield source + part.start, aim

    def _with_neighbours_dbw(self, on_axis_dbw: Array) -> Array:
        power = np.zeros(len(on_axis_dbw))
        for source, aim in self._pairs():
            distance_km = np.linalg.norm(self._xyz_km[:, source] - self._xyz_km[:, aim], axis=0)
            level_dbw = on_axis_dbw[source] + self.imager.spread_db(self._radius_km[source], distance_km)
            power += np.bincount(aim, from_db(level_dbw), len(power))
        return to_db(power)

    def highest_shared_dbw(self) -> Array:
        """For each city, the highest sum to which it adds. If every city cuts by that one's excess, all sums hold."""
        highest_dbw = self.total_dbw.copy()
        for source, aim in self._pairs():
            np.maximum.at(highest_dbw, source, self.total_dbw[aim])
        return highest_dbw
