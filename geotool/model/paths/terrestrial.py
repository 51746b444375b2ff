"""What is the loss along the ground? P.452-18, over the user's terrain or a smooth Earth. Every study asks here."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, chunks, chunks_by_cost, expand
from geotool.base.threads import parallel
from geotool.geometry.earth import MEAN_RADIUS_KM, courses, travel, wrap_deg
from geotool.geometry.grid import LatLonGrid
from geotool.geometry.ground import Ends, Ground
from geotool.geometry.sampling import classes_along, even_distances, fill_gaps
from geotool.model.budget import Budget, Term
from geotool.radio.decibels import free_space_loss_db
from geotool.radio.p452.losses import (
    ClearAir,
    Conditions,
    Losses,
    effective_radius_km,
    land_gases_db_km,
    least_basic_db,
)
from geotool.radio.p452.profiles import AT_SEA, COAST, INLAND, Geometry, analyse, climate
from geotool.scenario import Scenario

LOWEST_ANTENNA_M = 0.1
LOWERED_M = 100.0
_BASIC_LOSS = "Basic transmission loss"
_MOST_FLAT_STEPS = 100
_SHORTEST_KM = 0.001
_SMOOTH_STEP_KM = 0.5
_BUNDLED_CELL_KM = 9.0
_FEWEST_POINTS = 17
_MOST_POINTS = 2001
_POINTS_AT_ONCE = 200_000
_PATHS_AT_ONCE = 20_000
_COAST_CELL_DEG = 0.005
_MOST_COAST_CELLS = 1500
_COASTAL_KM = 50.0  # P.452 Table 2


class GroundProfiles(NamedTuple):
    """Profiles lie end to end in flat arrays; `edges` gives where each starts."""

    edges: Array
    at_km: Array
    ground_m: Array
    cover_m: Array | None
    filled: Array  # for each profile, the points at which the terrain had no height
    # How far the true ground of each end stands over the profile: the transmitters, and then the receivers.
    raised_m: Array = np.zeros((2, 1))

    def geometry(self, tx_m: Values, rx_m: Values, radius_km: float) -> Geometry:
        """Analyse the profiles for antennas so high above the ground."""
        return analyse(self.edges, self.at_km, self.ground_m, self.cover_m, tx_m, rx_m, radius_km)


@cache
def _usual() -> Scenario:
    return Scenario()


def conditions(scenario: Scenario, frequency_ghz: Values, empirical: bool = True) -> Conditions:
    """Return P.452's conditions. A `stations.k_factor` that was set gives the radius kR, unless ΔN was set too."""
    settings = scenario.p452
    usual = _usual()
    radius_km = effective_radius_km(settings.delta_n)
    if settings.delta_n == usual.p452.delta_n and scenario.stations.k_factor != usual.stations.k_factor:
        radius_km = scenario.stations.k_factor * MEAN_RADIUS_KM
    air = settings.n0, settings.pressure_hpa, settings.temperature_c
    vertical = settings.polarization == "vertical"
    return Conditions(frequency_ghz, radius_km, *air, vertical, scenario.path.water_vapour_g_m3, empirical)


def path_budget(losses: Losses) -> Budget:
    """Return the one list of the terms of a path along the ground."""
    return Budget(Term(_BASIC_LOSS, -losses.basic_db, "P.452-18 equation (64)"))


def _plain(basic_db: Array) -> Losses:
    return Losses(basic_db, basic_db, basic_db, basic_db, basic_db, np.zeros(basic_db.shape, int))


def median_budget(air: Conditions, distance_km: Array, diffraction_db: Values = 0.0) -> Budget:
    """Return the terms of a link's own path. They are those of `path_budget`, with the basic loss in its parts."""
    parts = Budget(
        Term("Free space", -free_space_loss_db(distance_km, air.frequency_ghz), "P.525"),
        Term("Gases", -land_gases_db_km(air) * distance_km, "P.676-13 Annex 1"),
        Term("Diffraction", 0.0 - diffraction_db, "P.452-18 equation (40), the median"),
    )
    return parts + path_budget(_plain(parts.loss_db)).without(_BASIC_LOSS)


def path_loss_db(losses: Losses) -> Array:
    """Return the basic transmission loss L_b in dB, as the sum of the path's terms (P.452-18 equation 64)."""
    return path_budget(losses).loss_db


def least_loss_db(air: Conditions, distance_km: Array, percent: float) -> Array:
    """Return a loss in dB that no path of that length falls under, whatever its ground."""
    basic_db = least_basic_db(air, np.maximum(distance_km, _SHORTEST_KM), percent)
    return path_loss_db(_plain(basic_db))


class Coasts:
    """The radio-climatic zones within some distance of a place."""

    def __init__(
        self, ground: Ground, lat_deg: float, lon_deg: float, reach_km: float, most_cells: int = _MOST_COAST_CELLS
    ) -> None:
        lat, lon = travel(lat_deg, lon_deg, np.arange(0, 360, 5.0), 1.01 * reach_km + _COASTAL_KM)
        lon = lon_deg + wrap_deg(lon - lon_deg)
        bounds = np.array([lon.min(), lat.min(), lon.max(), lat.max()])
        if np.ptp(lon) > 180:  # a pole lies within reach
            bounds = np.array(
                [lon_deg - 180, lat.min() if lat_deg > 0 else -90, lon_deg + 180, 90 if lat_deg > 0 else lat.max()]
            )
        # Cells lie on one world grid, so that two studies of a path see the same coast.
        cell_deg = _COAST_CELL_DEG * np.ceil(max(bounds[2:] - bounds[:2]) / _COAST_CELL_DEG / most_cells)
        west, south, east, north = (np.round(bounds / cell_deg) * cell_deg).tolist()
        self.grid = LatLonGrid.over((west, max(south, -90), east, min(north, 90)), cell_deg)
        self._lon_deg = lon_deg
        sea, lowland = ground.sea_and_lowland(self.grid)
        self.zone = np.where(sea, AT_SEA, INLAND).astype(np.int8)
        if sea.any() and (lowland & ~sea).any():
            from scipy.ndimage import distance_transform_edt

            cell_km = np.radians(cell_deg) * MEAN_RADIUS_KM * np.array([1, max(np.cos(np.radians(lat_deg)), 0.01)])
            self.zone[~sea & lowland & (distance_transform_edt(~sea, cell_km) <= _COASTAL_KM)] = COAST

    def along(self, lat_deg: Array, lon_deg: Array, edges: Array) -> Array:
        """Return the zones at even steps along paths, each given by three knots."""
        width_deg, _, west, _, height_deg, north = self.grid.transform
        column = (self._lon_deg + wrap_deg(lon_deg - self._lon_deg) - west) / width_deg
        return classes_along(self.zone, column, (lat_deg - north) / height_deg, edges)


def _even_edges(length_km: Array, step_km: float, fewest: int = _FEWEST_POINTS) -> Array:
    return np.append(0, np.cumsum(np.clip(np.ceil(length_km / step_km).astype(np.intp) + 1, fewest, _MOST_POINTS)))


class GroundPaths:
    """These paths run from many transmitters, to one receiver or to one for each."""

    def __init__(
        self, ground: Ground, coasts: Coasts, transmitters: Ends, receiver: Ends, lowered: bool = False
    ) -> None:
        """With `lowered`, ground that is not known lies well under both ends, so that it cannot hide a receiver."""
        self.ground = ground
        self.lowered = lowered
        self.coasts = coasts
        fields = np.broadcast_arrays(*map(np.atleast_1d, (*transmitters, *receiver)))
        lat, lon, self._tx_ground_m, self._tx_height_m = fields[:4]
        rx_lat, rx_lon, self._rx_ground_m, self._rx_height_m = fields[4:]
        self.outward_deg, self.inward_deg, length_km = courses(rx_lat, rx_lon, lat, lon)
        self.length_km = np.maximum(length_km, _SHORTEST_KM)
        middle_lat, middle_lon = travel(rx_lat, rx_lon, self.outward_deg, length_km / 2)
        self._lat_deg = np.column_stack([lat, middle_lat, rx_lat])
        self._lon_deg = np.column_stack([lon, middle_lon, rx_lon])
        self._step_km = min(
            (raster.resolution_km for raster in (ground.dem, ground.cover) if raster), default=_SMOOTH_STEP_KM
        )
        self.filled = np.zeros(len(lat), int)

    def _edges(self, part: slice) -> Array:
        length_km = self.length_km[part]
        if self.lowered and not (self.ground.dem or self.ground.cover):  # a flat Earth needs few points
            length_km = np.minimum(length_km, _MOST_FLAT_STEPS * _SMOOTH_STEP_KM)
        return _even_edges(length_km, min(self._step_km, _SMOOTH_STEP_KM))

    def _lowest_cell_m(self, paths: Array) -> Array:
        """Return the lowest of the bundled cells under each of some paths."""
        steps = 2 * np.ceil(self.length_km[paths] / _BUNDLED_CELL_KM).astype(np.intp)
        path, step = expand(steps + 1)
        from_middle = 2 * step / steps[path] - 1

        def along(knots_deg: Array) -> Array:
            to_start_deg, _, to_end_deg = wrap_deg(knots_deg - knots_deg[:, [1]]).T
            half_deg = np.where(from_middle < 0, -to_start_deg[path], to_end_deg[path])
            return np.asarray(knots_deg[:, 1][path] + from_middle * half_deg)

        heights_m = self.ground.height_m(along(self._lat_deg[paths]), wrap_deg(along(self._lon_deg[paths])))
        return np.minimum.reduceat(heights_m, np.flatnonzero(step == 0))

    def _lower(self, part: slice, edges: Array, ground_m: Array) -> Array:
        """Fill the gaps with a flat Earth under both ends and the bundled cells between, but not under the sea.

        An end beside a gap is lowered too. Return by how much, since its antenna keeps its true height.
        """
        ends = np.stack([edges[:-1], edges[1:] - 1])
        true_m = ground_m[ends]
        gaps = np.isnan(ground_m)
        gaps[ends] = gaps[ends + np.array([[1], [-1]])]
        counts = np.add.reduceat(gaps, edges[:-1], dtype=np.intp)
        some = np.flatnonzero(counts)
        if len(some):
            lower_end_m = true_m[:, some].min(axis=0)
            lowest_m = np.minimum(lower_end_m, self._lowest_cell_m(np.arange(len(self.length_km))[part][some]))
            floor_m = np.minimum(np.maximum(lowest_m - LOWERED_M, 0), lower_end_m)
            ground_m[gaps] = np.repeat(floor_m, counts[some])
        return np.asarray(true_m - ground_m[ends])

    def profiles(self, part: slice) -> GroundProfiles:
        """Return the profiles of some paths. This is the one rule for the ground, for real links and supposed ones.

        Each end stands at its given height, or else on the terrain, or else on the bundled grid. What the terrain
        does not give between them is smooth, at the level of its lower side, so that it shields nothing.
        """
        dem = self.ground.dem
        cover = self.ground.cover
        lat_deg = self._lat_deg[part]
        lon_deg = self._lon_deg[part]
        edges = self._edges(part)
        ground_m = dem.profiles_m(lat_deg, lon_deg, edges) if dem else np.full(edges[-1], np.nan)
        first, last = edges[:-1], edges[1:] - 1
        # An end that its file puts under the terrain would be shielded by its own ground.
        ground_m[last] = np.fmax(ground_m[last], self._rx_ground_m[part])
        ground_m[first] = np.fmax(ground_m[first], self._tx_ground_m[part])
        for end, other_end, knot in ((last, first, -1), (first, last, 0)):
            unknown = np.flatnonzero(np.isnan(ground_m[end]))
            if len(unknown):
                coarse_m = self.ground.height_m(lat_deg[unknown, knot], lon_deg[unknown, knot])
                # Close by, a step between two coarse cells would be a cliff that lengthens the path.
                trust = np.minimum(self.length_km[part][unknown] / _BUNDLED_CELL_KM, 1)
                other_m = np.where(np.isnan(ground_m[other_end[unknown]]), coarse_m, ground_m[other_end[unknown]])
                ground_m[end[unknown]] = trust * coarse_m + (1 - trust) * other_m
        raised_m = self._lower(part, edges, ground_m) if self.lowered else np.zeros((2, len(first)))
        filled = fill_gaps(ground_m, edges) * bool(dem)
        cover_m = np.fmax(cover.profiles_m(lat_deg, lon_deg, edges), 0) if cover else None
        return GroundProfiles(edges, even_distances(self.length_km[part], edges), ground_m, cover_m, filled, raised_m)

    def zones(self, edges: Array) -> Array:
        return self.coasts.along(self._lat_deg, self._lon_deg, edges)

    def clear_air(self, air: Conditions) -> ClearAir:
        found = [Geometry(*np.empty((len(Geometry._fields), 0)))]
        for part in chunks_by_cost(np.diff(self._edges(slice(None))), _POINTS_AT_ONCE):
            profiles = self.profiles(part)
            tx_m = np.maximum(self._tx_height_m[part], LOWEST_ANTENNA_M)
            rx_m = np.maximum(self._rx_height_m[part], LOWEST_ANTENNA_M)
            found.append(profiles.geometry(tx_m + profiles.raised_m[0], rx_m + profiles.raised_m[1], air.radius_km))
            self.filled[part] = profiles.filled
        edges = _even_edges(self.length_km, 2 * _SMOOTH_STEP_KM, 5)
        zones = climate(edges, even_distances(self.length_km, edges), self.zones(edges))
        return ClearAir(Geometry(*np.concatenate(found, axis=1)), zones, self._lat_deg[:, 1], air)


def in_batches(function: Callable[[slice], Sequence[Array]], count: int, task: str = "") -> list[Array]:
    """Return arrays with a value for each of many paths, found a batch at a time on all cores."""
    batches = parallel(function, chunks(count, _PATHS_AT_ONCE) or [slice(0)], task)
    return [np.concatenate(values) for values in zip(*batches, strict=True)]
