"""Does this antenna see that satellite? Cities follow F.1509 Annex 1; real stations Annex 2, which follows F.1249."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, chunks, minimise_rows
from geotool.geometry.earth import Look, Sites, central_angle_deg, geostationary_xyz, separation_deg, wrap_deg
from geotool.geometry.ground import Ground
from geotool.geometry.horizon import Horizons
from geotool.geometry.relay import Relay
from geotool.radio.refraction import apparent_elevation_deg, lowest_visible_deg, nearest_apparent_deg
from geotool.scenario import Scenario

HIDDEN = -1000.0  # a search scores this plus the elevation, so that one that starts out of view climbs into it
_MOST_BENDING_DEG = 3.0
_ARC_DEG = 87.0
_CHUNK = 50_000
_SWEEP_DEG = 0.1  # between the places of an inclined satellite that close azimuths
_SITE_STRIDE_DEG = 512.0  # more than a turn, and exact in binary


class Sightings(NamedTuple):
    """One for each pair of a site and a point of the arc that it can see."""

    site: Array
    lon_deg: Array
    azimuth_deg: Array
    elevation_deg: Array  # apparent: within the range of refraction, the nearest to the beam's
    lat_deg: Array  # of the satellite

    def some(self, keep: Array) -> "Sightings":
        return Sightings(*(values[keep] for values in self))


class Sectors(NamedTuple):
    """Azimuths closed to a site's beam, clockwise from `start_deg`."""

    site: Array
    start_deg: Array
    width_deg: Array


def city_apparent_deg(look: Look, altitude_km: Array) -> Array:
    """Return the apparent elevation from a city in degrees, or NaN where the city does not see the satellite.

    A city sees down to an apparent 0°, as F.1509 equation (8) requires.
    """
    apparent_deg = apparent_elevation_deg(look.elevation_deg, altitude_km)
    return np.where(apparent_deg >= 0, np.minimum(apparent_deg, 90), np.nan)


def mast_sky(
    scenario: Scenario,
    ground: Ground,
    sites: Sites,
    height_m: Values,
    beam_deg: Values,
    given_deg: Values = np.nan,
    horizons: type[Horizons] = Horizons,
) -> "Sky":
    """Return the sky of real antennas, so high above the ground. Each sees down to its own horizon."""
    height_m, beam_deg, given_deg = (np.broadcast_to(values, len(sites)) for values in (height_m, beam_deg, given_deg))
    settings = scenario.stations
    return Sky(
        sites, beam_deg, horizons(sites, height_m, given_deg, ground.dem, settings.k_factor, settings.horizon_km)
    )


class Sky:
    def __init__(self, sites: Sites, beam_deg: Array, horizons: Horizons) -> None:
        self.sites = sites
        self.beam_deg = beam_deg
        self.horizons = horizons
        self.lowest_deg = lowest_visible_deg(horizons.lowest_deg)

    def toward(self, site: Array, lon_deg: Values) -> tuple[Array, Array]:
        """Return azimuths and elevations in degrees. The elevation is NaN where that point of the arc is hidden."""
        return self._toward(site, geostationary_xyz(lon_deg), 90)

    def apparent_deg(self, site: Array, look: Look, highest_deg: float = 90.0) -> Array:
        """Return the elevation nearest the beam's, within the range of refraction, or NaN where it is hidden."""
        up = np.flatnonzero((look.elevation_deg > self.lowest_deg) & (look.elevation_deg <= highest_deg))
        elevation_deg = np.full(len(site), np.nan)
        site = site[up]
        # A horizon well beneath the satellite changes nothing, so it need not be found.
        horizon_deg = self.horizons.at(site, look.azimuth_deg[up], look.elevation_deg[up] - 1)
        elevation_deg[up] = nearest_apparent_deg(
            look.elevation_deg[up], self.sites.altitude_km[site], horizon_deg, self.beam_deg[site]
        )
        return elevation_deg

    def _toward(self, site: Array, xyz_km: Array, highest_deg: float) -> tuple[Array, Array]:
        look = self.sites[site].look(xyz_km)
        return look.azimuth_deg, self.apparent_deg(site, look, highest_deg)

    def positions(self, site: Array | slice, longitudes_deg: tuple[float, ...], highest_deg: float = 90.0) -> Sightings:
        """Return the positions in view that stand no higher than `highest_deg`, geometrically."""
        some = self.sites[site]
        rows = np.arange(len(self.sites))[site]
        facing = [some.facing(lon_deg, self.lowest_deg, highest_deg) for lon_deg in longitudes_deg]
        site = rows[np.concatenate(facing)]
        which = np.repeat(np.arange(len(facing)), list(map(len, facing)))
        xyz_km = geostationary_xyz(np.array(longitudes_deg))
        found = []
        for part in chunks(len(site), _CHUNK) or [slice(0)]:
            azimuth_deg, elevation_deg = self._toward(site[part], xyz_km.take(which[part], axis=1), highest_deg)
            seen = ~np.isnan(elevation_deg)
            found.append((site[part][seen], which[part][seen], azimuth_deg[seen], elevation_deg[seen]))
        site, which, azimuth_deg, elevation_deg = map(np.concatenate, zip(*found, strict=True))
        return Sightings(site, np.array(longitudes_deg)[which], azimuth_deg, elevation_deg, np.zeros(len(site)))

    def swinging(self, site: Array, satellite: Relay, phase_deg: Array) -> Sightings:
        """Sight an inclined satellite, at a phase for each site. The elevation is NaN where it is hidden."""
        azimuth_deg, elevation_deg = self._toward(site, satellite.xyz_km(phase_deg), 90)
        lat_deg, _ = satellite.place_deg(phase_deg)
        return Sightings(site, np.full(len(site), satellite.lon_deg), azimuth_deg, elevation_deg, lat_deg)

    def worst_of_swing(self, site: Array, satellite: Relay, harm: Callable[[Sightings], Array]) -> Sightings:
        """Return the satellite's place at which `harm` is greatest, for each site that ever sees it."""
        site = site[self.sites[site].facing(satellite.lon_deg, self.lowest_deg - satellite.swing_deg)]

        def score(some: Array, phase_deg: Array) -> Array:
            scores = harm(self.swinging(some, satellite, phase_deg))
            hidden = np.flatnonzero(np.isnan(scores))
            scores[hidden] = HIDDEN + self.sites[some[hidden]].look(satellite.xyz_km(phase_deg[hidden])).elevation_deg
            return scores

        step_deg = 0.2 if self.horizons.traced[site].any() else 1.0
        phase_deg = satellite.worst_phase_deg(score, site, step_deg, halvings=10)
        seen = self.swinging(site, satellite, np.broadcast_to(phase_deg, len(site)))
        return seen.some(~np.isnan(seen.elevation_deg))

    def closed_by_swing(self, site: Array, satellite: Relay, needed_deg: Array) -> Sectors:
        """Return the azimuths in which a beam comes within `needed_deg` of the satellite, at some time of day."""
        nominal_deg = self.sites[site].look(geostationary_xyz(satellite.lon_deg)).elevation_deg
        near = np.abs(nominal_deg - self.beam_deg[site]) < needed_deg + satellite.swing_deg + _MOST_BENDING_DEG
        site = site[near]
        needed_deg = needed_deg[near]
        samples = satellite.samples(_SWEEP_DEG)
        found = []
        for part in chunks(len(site), _CHUNK // samples) or [slice(0)]:
            phase_deg = np.tile(satellite.phases_deg(_SWEEP_DEG), len(site[part]))
            seen = self.swinging(np.repeat(site[part], samples), satellite, phase_deg)
            # Widened by what may lie between two samples, or beyond the last one in view.
            found.append(merged_sectors(self.closed_by(seen, np.repeat(needed_deg[part], samples) + 1.2 * _SWEEP_DEG)))
        return merged_sectors(*found)

    def nearest_on_arc(self, site: Array, beam_azimuth_deg: Array, fine: bool) -> Sightings:
        """Return the visible point of the arc nearest each beam. `fine` looks for gaps in a ragged horizon.

        A beam whose azimuth is NaN turns toward the point.
        """
        # The east and west halves each have a nearest point. Over a level horizon, that on the beam's side is nearer.
        sides = 2 if fine else 1
        half = np.tile(site, sides)
        sign = np.repeat([1, -1], len(site)) if fine else np.where(beam_azimuth_deg % 360 > 180, -1, 1)
        beam_azimuth_deg = np.tile(beam_azimuth_deg, sides)

        def gap_deg(offset_deg: Array) -> Array:
            count = offset_deg.shape[1]
            lon_deg = self.sites.lon_deg[half, None] + sign[:, None] * offset_deg
            azimuth_deg, elevation_deg = (
                values.reshape(-1, count) for values in self.toward(np.repeat(half, count), lon_deg.ravel())
            )
            gaps_deg = separation_deg(
                np.nan_to_num(azimuth_deg - beam_azimuth_deg[:, None]), elevation_deg, self.beam_deg[half, None]
            )
            return np.asarray(np.nan_to_num(gaps_deg, nan=np.inf))

        offsets_deg = np.linspace(0, _ARC_DEG, 175 if fine else 7)
        offset_deg, least_deg = minimise_rows(
            gap_deg, np.tile(offsets_deg, (len(half), 1)), offsets_deg[1], 0, _ARC_DEG
        )
        best = np.arange(len(site)) + len(site) * least_deg.reshape(sides, len(site)).argmin(axis=0)
        lon_deg = self.sites.lon_deg[site] + sign[best] * offset_deg[best]
        seen = Sightings(site, np.round(wrap_deg(lon_deg), 2), *self.toward(site, lon_deg), np.zeros(len(site)))
        return seen.some(~np.isnan(seen.elevation_deg))

    def nearest_on_arc_by_horizon(self, site: Array, beam_azimuth_deg: Array) -> Sightings:
        """Return `nearest_on_arc`, with the fine search for just the sites whose horizon is traced. They come first."""
        traced = self.horizons.traced[site]
        ragged = self.nearest_on_arc(site[traced], beam_azimuth_deg[traced], fine=True)
        level = self.nearest_on_arc(site[~traced], beam_azimuth_deg[~traced], fine=False)
        return Sightings(*map(np.concatenate, zip(ragged, level, strict=True)))

    def closed_by(self, seen: Sightings, needed_deg: Values) -> Sectors:
        """Return the azimuths in which a beam comes within `needed_deg` of each sighting."""
        return sectors_around(seen, self.beam_deg[seen.site], needed_deg)

    def closed_by_arc(self, site: Array, needed_deg: Array) -> list[Sectors]:
        """Return the azimuths that the whole arc closes, a sector for each half, from its points near the beam."""
        low_deg = np.maximum(self.beam_deg[site] - needed_deg - _MOST_BENDING_DEG, self.lowest_deg)
        high_deg = np.minimum(self.beam_deg[site] + needed_deg, 90)
        wanted_deg = np.linspace(low_deg, high_deg, 97 if self.horizons.traced[site].any() else 13, axis=1)
        cosine = np.cos(np.radians(central_angle_deg(wanted_deg))) / np.cos(np.radians(self.sites.lat_deg[site, None]))
        offsets_deg = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
        step_deg = np.abs(np.diff(offsets_deg)).max(axis=1, initial=0)

        def edge_deg(offset_deg: Array, east: int, clockwise: int) -> Array:
            """How far short of due east or west the closed azimuths end, on one side."""
            each = np.repeat(site, offset_deg.shape[1])
            azimuth_deg, elevation_deg = self.toward(each, self.sites.lon_deg[each] + east * offset_deg.ravel())
            half_deg = _half_width_deg(elevation_deg, self.beam_deg[each], np.repeat(needed_deg, offset_deg.shape[1]))
            beyond_deg = clockwise * ((azimuth_deg + 90 * east) % 360 - 180) + half_deg
            return np.where(half_deg > 0, -beyond_deg, np.inf).reshape(offset_deg.shape)

        sectors = []
        for east in (1, -1):
            start_deg, short_deg = (
                minimise_rows(partial(edge_deg, east=east, clockwise=way), offsets_deg, step_deg, 0, _ARC_DEG)[1]
                for way in (-1, 1)
            )
            closed = np.isfinite(start_deg)
            width_deg = np.minimum(-(start_deg + short_deg)[closed], 360)
            sectors.append(Sectors(site[closed], start_deg[closed] + 180 - 90 * east, width_deg))
        return sectors


def _half_width_deg(elevation_deg: Array, beam_deg: Array, needed_deg: Values) -> Array:
    """Return the gap in azimuth Δ, in degrees, at which a beam at elevation b is ψ from a target at elevation t.

    By the spherical law of cosines, cos Δ = (cos ψ - sin t sin b) / (cos t cos b).
    """
    target = np.radians(elevation_deg)
    beam = np.radians(beam_deg)
    both_cosines = np.maximum(np.cos(target) * np.cos(beam), 1e-12)
    cosine = (np.cos(np.radians(needed_deg)) - np.sin(target) * np.sin(beam)) / both_cosines
    # Where no separation is needed, rounding would still close a sliver at the beam's own elevation.
    return np.where(np.asarray(needed_deg) > 0, np.degrees(np.arccos(np.clip(cosine, -1, 1))), 0.0)


def sectors_around(seen: Sightings, beam_deg: Array, needed_deg: Values) -> Sectors:
    """Return what `Sky.closed_by` does, with a beam's elevation for each sighting."""
    half_deg = _half_width_deg(seen.elevation_deg, beam_deg, needed_deg)
    closed = half_deg > 0
    return Sectors(seen.site[closed], (seen.azimuth_deg - half_deg)[closed], 2 * half_deg[closed])


def merged_sectors(*groups: Sectors) -> Sectors:
    """Return sectors that do not overlap, by site and then by azimuth. One that spans north is cut there."""
    site, start_deg, width_deg = map(np.concatenate, zip(*groups, strict=True))
    start_deg = start_deg % 360
    end_deg = start_deg + width_deg
    over = end_deg > 360
    site = np.append(site, site[over])
    # Each site gets its own stretch of one long axis, so that one sort and one running maximum serve all.
    start = np.append(start_deg, np.zeros(over.sum())) + site * _SITE_STRIDE_DEG
    end = np.append(np.minimum(end_deg, 360), end_deg[over] - 360) + site * _SITE_STRIDE_DEG
    order = np.argsort(start)
    site = site[order]
    start = start[order]
    end = np.maximum.accumulate(end[order])
    opens = start > np.append(-1, end)[:-1]
    return Sectors(site[opens], start[opens] - site[opens] * _SITE_STRIDE_DEG, end[np.roll(opens, -1)] - start[opens])
