"""What cities give the passive sensor at 23.8 GHz. Their base stations have no places, so each city is a disc."""

import numpy as np

from geotool.base.arrays import Array, chunks, filled
from geotool.geometry.densest import pairs_within
from geotool.geometry.earth import to_xyz, travel
from geotool.model.budget import NUMBER, Budget, Term
from geotool.model.deployments.cities import ServedCities
from geotool.model.receivers.sensor.imager import FREQUENCY_GHZ, Imager
from geotool.model.transmitters.imt import unwanted_budget
from geotool.radio.decibels import from_db, to_db

_SPREAD = "Mean gain over the city, less its peak"
_REACH_SIGMAS = 4  # beyond this the beam holds 0.03 % of its power
_LEAST_RADIUS_KM = 0.01
_CITIES_AT_ONCE = 2000
_DISCS_AT_ONCE = 64
# Points that each stand for an equal part of a disc of radius 1.
_POINTS = 1000
_POINT_RADIUS = np.sqrt((np.arange(_POINTS) + 0.5) / _POINTS)
_POINT_AZIMUTH_DEG = np.arange(_POINTS) * 180 * (3 - np.sqrt(5)) % 360


def _squared_km2(from_km: Array, to_km: Array) -> Array:
    """Return the squared distances between two sets of places, with a row for each of the first."""
    return np.asarray(sum((a[:, None] - b) ** 2 for a, b in zip(from_km, to_km, strict=True)))


class CitySweep:
    """One beam, put on each city that has a base station. Each is an even disc.

    Ground under several discs counts once, with the disc that gives the most from each km².
    """

    def __init__(self, served: ServedCities, city: Array, imager: Imager) -> None:
        self.imager = imager
        self._lat_deg = served.sites.lat_deg[city]
        self._lon_deg = served.sites.lon_deg[city]
        self._xyz_km = to_xyz(self._lat_deg, self._lon_deg)
        self._radius_km = np.maximum(served.radius_km[city], _LEAST_RADIUS_KM)
        mast_m = served.ground.height_m(self._lat_deg, self._lon_deg) + served.kind.height_m
        altitude_km = filled(served.cities["altitude_m"][city], mast_m) / 1e3
        on_axis = (
            unwanted_budget(served.scenario.imt, FREQUENCY_GHZ, imager.elevation_deg, served.downtilt_deg[city])
            + Budget(Term(NUMBER, to_db(served.count[city]), "The city's base stations"))
            + imager.coupling_from(altitude_km)
        )
        self._on_axis_dbw = on_axis.total_db
        alone = on_axis + Budget(Term(_SPREAD, imager.spread_db(self._radius_km), "A Gaussian beam on a disc"))
        self.alone_dbw = alone.total_db

        # Each city as a source, with the cities on which the beam still takes it in. It is itself among them.
        self.source, self.aim = self._pairs(self._radius_km + _REACH_SIGMAS * imager.sigma_km)
        distance_km = np.linalg.norm(self._xyz_km[:, self.source] - self._xyz_km[:, self.aim], axis=0)
        self.pair_dbw = self._on_axis_dbw[self.source] + imager.spread_db(self._radius_km[self.source], distance_km)
        self.total_dbw = self.totals_dbw(np.ones(len(city)))
        added_db = np.round(self.total_dbw - self.alone_dbw, 12)
        self.budget = alone + Budget(Term("Neighbouring cities", added_db, "In the beam; shared ground counts once"))

    def _pairs(self, reach_km: Array) -> tuple[Array, Array]:
        """Return each city's index, in rising order, beside that of each city within its reach."""
        pairs = [np.empty((2, 0), np.intp)]
        for part in chunks(len(reach_km), _CITIES_AT_ONCE):
            centre, reached = pairs_within(self._xyz_km[:, part], reach_km[part], self._xyz_km)
            pairs.append(np.array([centre + part.start, reached]))
        centre, reached = np.hstack(pairs)
        return centre, reached

    def _denser_discs(self, density_db: Array) -> dict[int, list[int]]:
        """List the discs that overlap each city's and are denser. Of two as dense, the earlier keeps the ground."""
        # The larger of two discs that overlap has the other's centre within twice its radius.
        one, other = self._pairs(2 * self._radius_km)
        distance_km = np.linalg.norm(self._xyz_km[:, one] - self._xyz_km[:, other], axis=0)
        overlap = (distance_km < self._radius_km[one] + self._radius_km[other]) & (one != other)
        ranked = np.argsort(-density_db, kind="stable")
        rank = np.argsort(ranked)
        pairs = np.sort([rank[one[overlap]], rank[other[overlap]]], axis=0)
        denser: dict[int, list[int]] = {}
        for over, under in ranked[np.unique(pairs, axis=1)].T.tolist():
            denser.setdefault(under, []).append(over)
        return denser

    def _own_share(self, city: int, denser: list[int], aims: Array) -> Array:
        """Return the share of a city's power, in the beam on each aim, that comes from ground of no denser disc."""
        distance_km = self._radius_km[city] * _POINT_RADIUS
        points_km = to_xyz(*travel(self._lat_deg[city], self._lon_deg[city], _POINT_AZIMUTH_DEG, distance_km))
        own = np.ones(_POINTS, bool)
        for part in chunks(len(denser), _DISCS_AT_ONCE):
            discs = denser[part]
            outside = _squared_km2(self._xyz_km[:, discs], points_km[:, own]) > self._radius_km[discs, None] ** 2
            own[own] = outside.all(axis=0)
            if not own.any():
                return np.zeros(len(aims))
        exponent = _squared_km2(self._xyz_km[:, aims], points_km) / (2 * self.imager.sigma_km**2)
        gain = np.exp(exponent.min(axis=1, keepdims=True) - exponent)
        return np.asarray(gain[:, own].sum(axis=1) / gain.sum(axis=1))

    def totals_dbw(self, kept: Array) -> Array:
        """Return the level with the beam on each city, if each keeps that share of its unwanted power."""
        power = kept[self.source] * from_db(self.pair_dbw)
        density_db = self._on_axis_dbw + to_db(kept / self._radius_km**2)
        for city, denser in self._denser_discs(density_db).items():
            pairs = slice(*np.searchsorted(self.source, [city, city + 1]))
            power[pairs] *= self._own_share(city, denser, self.aim[pairs])
        return np.asarray(np.maximum(to_db(np.bincount(self.aim, power, len(kept))), self.alone_dbw + to_db(kept)))

    def highest_shared(self, level: Array) -> Array:
        """Return for each city the highest of these levels among the footprints that reach its disc.

        If every city cuts by that one's excess, all footprints keep the threshold.
        """
        highest = level.copy()
        np.maximum.at(highest, self.source, level[self.aim])
        return highest
