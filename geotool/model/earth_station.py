"""A receiving earth station, and what reaches it from fixed links along the ground."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, chunks
from geotool.base.threads import parallel
from geotool.geometry.earth import MEAN_RADIUS_KM, course, separation_deg, travel
from geotool.geometry.ground import Ground
from geotool.geometry.horizon import ray_distances_km, rays, sight_elevation_deg
from geotool.model.metsat_budget import REFERENCE_MHZ, Budget
from geotool.model.stations import StationRegister
from geotool.radio.decibels import free_space_loss_db, overlap_mhz
from geotool.radio.diffraction import terrain_db
from geotool.radio.gases import attenuation_db_km
from geotool.scenario import Scenario

_AZIMUTHS = 720
_PROFILE = 600
_NEAREST_KM = 0.01


class EarthStation:
    def __init__(
        self,
        scenario: Scenario,
        budget: Budget,
        ground: Ground,
        site: tuple[float, float, float],
        beam_deg: tuple[float, float],
    ) -> None:
        """`site` is latitude, longitude and ground height; `beam_deg` is azimuth and apparent elevation."""
        self.scenario, self.settings, self.budget, self.ground = scenario, scenario.metsat, budget, ground
        (self.lat_deg, self.lon_deg, self.ground_m), self.beam_deg = site, beam_deg
        self.off_terrain = False

    def _ground_m(self, lat_deg: Array, lon_deg: Array) -> Array:
        """Smooth, at the station's level; or the user's terrain, and the bundled grid beyond it."""
        if self.ground.dem is None:
            return np.full(lat_deg.shape, self.ground_m)
        ground_m = self.ground.dem.height_m(lat_deg.ravel(), lon_deg.ravel())
        if (void := np.isnan(ground_m)).any():
            self.off_terrain = True
            ground_m[void] = self.ground.height_m(lat_deg.ravel()[void], lon_deg.ravel()[void])
        return ground_m.reshape(lat_deg.shape)

    def _paths(self, at_km: Array, ground_m: Array, far_m: Array) -> tuple[Array, Array, Array]:
        """The loss of each profile, and the elevations at which it leaves the station and the far end."""
        settings, k_factor = self.settings, self.scenario.stations.k_factor
        near_m, length_km = ground_m[:, 0] + settings.height_m, at_km[..., -1]
        loss_db = terrain_db(
            settings.frequency_ghz,
            at_km,
            ground_m,
            near_m,
            far_m,
            k_factor * MEAN_RADIUS_KM,
            settings.diffraction != "knife-edge",
        )
        gas_db_km = attenuation_db_km(
            settings.frequency_ghz, (near_m + far_m) / 2e3, self.scenario.path.water_vapour_g_m3
        )
        loss_db += free_space_loss_db(length_km, settings.frequency_ghz) + gas_db_km * length_km

        def leaving_deg(own_m: Array, other_m: Array, away_km: Array) -> Array:
            horizon_deg = sight_elevation_deg(ground_m[:, 1:-1] - own_m[:, None], away_km, k_factor).max(axis=1)
            return np.asarray(np.maximum(horizon_deg, sight_elevation_deg(other_m - own_m, length_km, k_factor)))

        return (
            loss_db,
            leaving_deg(near_m, far_m, at_km[..., 1:-1]),
            leaving_deg(far_m, near_m, at_km[..., -1:] - at_km[..., 1:-1]),
        )

    def _gain_dbi(self, azimuth_deg: Values, elevation_deg: Array) -> Array:
        return self.budget.off_axis_gain_dbi(
            separation_deg(azimuth_deg - self.beam_deg[0], elevation_deg, self.beam_deg[1])
        )

    def coupling_db(self) -> tuple[Array, Array, Array]:
        """Azimuths, distances, and for each pair the station's gain less the loss from a link there."""
        dem, settings = self.ground.dem, self.settings
        azimuth_deg = self.beam_deg[0] + np.arange(_AZIMUTHS) * 360 / _AZIMUTHS
        at_km = np.append(0, ray_distances_km(min(dem.resolution_km, 0.1) if dem else 0.005, settings.reach_km))
        traced = azimuth_deg if dem else azimuth_deg[:1]
        ground_m = self._ground_m(
            *rays(np.full(len(traced), self.lat_deg), np.full(len(traced), self.lon_deg), traced, at_km)
        )
        ground_m[:, 0] = np.maximum(ground_m[:, 0], self.ground_m)
        ends = np.unique(np.append(np.arange(2, len(at_km), 4 if dem else 1), len(at_km) - 1))

        def ring(end: int) -> Array:
            loss_db, arrival_deg, _ = self._paths(
                at_km[: end + 1], ground_m[:, : end + 1], ground_m[:, end] + settings.link_height_m
            )
            return np.asarray(self._gain_dbi(azimuth_deg, arrival_deg) - loss_db)

        return azimuth_deg, at_km[ends], np.column_stack(parallel(ring, ends.tolist(), "Tracing paths"))

    def links(self, register: StationRegister, rows: Array) -> pd.DataFrame:
        """Each link's level in its strongest 10 MHz within the station's band."""
        sites, settings = register.sites[rows], self.settings
        azimuth_deg, length_km = course(self.lat_deg, self.lon_deg, sites.lat_deg, sites.lon_deg)
        back_deg, length_km = (
            course(sites.lat_deg, sites.lon_deg, self.lat_deg, self.lon_deg)[0],
            np.maximum(length_km, _NEAREST_KM),
        )

        def some(part: slice) -> Array:
            at_km = length_km[part, None] * np.linspace(0, 1, _PROFILE if self.ground.dem else 65)
            ground_m, far_m = np.full(at_km.shape, self.ground_m), sites.altitude_km[part] * 1e3
            near = (length_km[part] <= settings.reach_km) & (self.ground.dem is not None)
            # A smooth Earth lies at the lower end's level, so that the higher end keeps its advantage.
            ground_m[~near, 1:] = np.minimum(self.ground_m, register.ground_m[rows[part]])[~near, None]
            ground_m[near] = self._ground_m(
                *travel(self.lat_deg, self.lon_deg, azimuth_deg[part][near, None], at_km[near])
            )
            ground_m[:, 0] = np.maximum(ground_m[:, 0], self.ground_m)
            return np.stack(
                self._paths(at_km, ground_m, np.maximum(far_m, ground_m[:, -1] + register.height_m[rows[part]]))
            )

        loss_db, arrival_deg, leaving_deg = np.concatenate(parallel(some, chunks(len(rows), 500) or [slice(0)]), axis=1)
        half_ghz = settings.bandwidth_mhz / 2e3
        shared_mhz = overlap_mhz(
            register.frequency_ghz[rows],
            register.bandwidth_mhz[rows],
            settings.frequency_ghz - half_ghz,
            settings.frequency_ghz + half_ghz,
        )
        eirp_dbw = register.in_band_dbw(rows, np.minimum(shared_mhz, REFERENCE_MHZ)) + register.relative_gain_db(
            rows, register.off_axis_deg(rows, back_deg, leaving_deg)
        )
        gain_dbi = self._gain_dbi(azimuth_deg, arrival_deg)
        columns = {
            "level_dbw_10mhz": eirp_dbw - loss_db + gain_dbi,
            "distance_km": length_km,
            "overlap_mhz": shared_mhz,
            "path_loss_db": loss_db,
            "station_gain_dbi": gain_dbi,
        }
        return pd.DataFrame(columns, rows)
