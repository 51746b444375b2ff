"""The terms of a path between the ground and space, for many paths at once. `Air.budget` is their one list."""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values, bilinear
from geotool.base.errors import InputError
from geotool.base.wording import position_name
from geotool.geometry.earth import Look, Sites, geostationary_xyz
from geotool.model.budget import Budget, Term
from geotool.radio import gases, scintillation
from geotool.radio.decibels import free_space_loss_db
from geotool.radio.refraction import beam_spreading_db, one_apparent_deg
from geotool.scenario.propagation import SpacePath

FREE_SPACE = "Free space"
GASES = "Gases"
BEAM_SPREADING = "Beam spreading"
SCINTILLATION = "Scintillation"

# The table of gas losses.
_LOWEST_KM = -0.5
_HEIGHT_STEP_KM = 0.25
_HEIGHTS = 43
_ELEVATIONS = 121  # evenly spaced in their square root
_FREQUENCY_STEP_GHZ = 0.25
_UNKNOWN = np.array(np.nan)


@lru_cache(maxsize=16)
def _log_gas_table(frequency_ghz: float, water_vapour_g_m3: float) -> Array:
    apparent_deg = 90 * np.linspace(0, 1, _ELEVATIONS) ** 2
    heights_km = _LOWEST_KM + _HEIGHT_STEP_KM * np.arange(_HEIGHTS)
    return np.log([gases.slant_loss_db(frequency_ghz, apparent_deg, h, water_vapour_g_m3) for h in heights_km])


def traced_gas_loss_db(path: SpacePath, apparent_deg: Array, altitude_km: Array) -> Array:
    """Return P.676's absorption along the refracted ray in dB, from a table that is made once.

    A falling ray is taken as in `gases.ray_loss_db`.
    """
    vapour_g_m3 = scintillation.water_vapour_g_m3(path.water_vapour_g_m3, path.percent)
    table = _log_gas_table(path.frequency_ghz, vapour_g_m3)

    def rising_db(elevation_deg: Array, from_km: Array) -> Array:
        column = np.sqrt(elevation_deg / 90) * (_ELEVATIONS - 1)
        return np.asarray(np.exp(bilinear(table, (from_km - _LOWEST_KM) / _HEIGHT_STEP_KM, column)))

    loss_db = rising_db(np.abs(apparent_deg), altitude_km)
    falling = np.flatnonzero(apparent_deg < 0)
    if len(falling):
        lowest_km = gases.lowest_point_km(apparent_deg[falling], altitude_km[falling], vapour_g_m3)
        loss_db[falling] = 2 * rising_db(np.zeros(len(falling)), lowest_km) - loss_db[falling]
    return loss_db


def scintillation_applies(path: SpacePath) -> bool:
    return scintillation.FREQUENCY_RANGE_GHZ[0] <= path.frequency_ghz <= scintillation.FREQUENCY_RANGE_GHZ[1]


def scintillation_gain_db(path: SpacePath, apparent_deg: Values) -> Array:
    """Return the gain by scintillation G_S, in dB (a term of P.619-1 equation 1).

    It is the standard deviation times the factor for the percentage of time. Under 5° it is held at that value, and
    outside 4-55 GHz it is left out.
    """
    factor = scintillation.gain_factor(path.percent)
    if not factor or not scintillation_applies(path):
        return np.zeros(np.shape(apparent_deg))
    elevation_deg = np.maximum(apparent_deg, scintillation.LOWEST_ELEVATION_DEG)
    aperture_m2 = path.antenna_efficiency * path.antenna_diameter_m**2
    return factor * scintillation.intensity_db(path.frequency_ghz, elevation_deg, path.n_wet, aperture_m2)


class Rays(NamedTuple):
    """The arrays broadcast against each other. Air of a known absorption needs only the first two."""

    range_km: Values
    frequency_ghz: Values
    geometric_deg: Array = _UNKNOWN
    apparent_deg: Array = _UNKNOWN
    altitude_km: Array = _UNKNOWN  # of the end on the ground
    lat_deg: Array = _UNKNOWN


class Air(ABC):
    """One method for what the atmosphere does to a ray."""

    gas_clause: str

    def budget(self, rays: Rays) -> Budget:
        """Return the terms of the loss L_b = 20 log(4πd/λ) + A_g + A_D - G_S, in dB (P.619-1 equation 1).

        They are free space, gases, beam spreading and scintillation. Each is given as what it adds to a level.
        """
        return Budget(
            Term(FREE_SPACE, -free_space_loss_db(rays.range_km, rays.frequency_ghz), "F.1509 equation (2)"),
            Term(GASES, -self.gas_loss_db(rays), self.gas_clause),
            Term(BEAM_SPREADING, -self.spreading_loss_db(rays), "P.619 equation (1), A_D"),
            Term(SCINTILLATION, self.scintillation_gain_db(rays), "P.619 equation (1), G_S"),
        )

    @abstractmethod
    def gas_loss_db(self, rays: Rays) -> Values: ...

    def spreading_loss_db(self, rays: Rays) -> Values:
        return 0.0

    def scintillation_gain_db(self, rays: Rays) -> Values:
        return 0.0


class FittedAir(Air):
    """F.1509's own method."""

    gas_clause = "F.1509 equation (8)"

    def __init__(self, path: SpacePath) -> None:
        self.path = path

    def gas_loss_db(self, rays: Rays) -> Array:
        gas_db = gases.f1404_loss_db(rays.apparent_deg, rays.altitude_km, rays.lat_deg)
        # Equation (8) ends at 0°. A falling ray is traced, at about its own frequency.
        falling = np.flatnonzero(rays.apparent_deg < 0)
        steps = np.rint(np.broadcast_to(rays.frequency_ghz, gas_db.shape)[falling] / _FREQUENCY_STEP_GHZ)
        for step in np.unique(steps).tolist():
            rows = falling[steps == step]
            mean_air = self.path.model_copy(update={"frequency_ghz": step * _FREQUENCY_STEP_GHZ, "percent": 50.0})
            gas_db[rows] = traced_gas_loss_db(mean_air, rays.apparent_deg[rows], rays.altitude_km[rows])
        return gas_db


class TracedAir(Air):
    """The gases alone, line by line."""

    gas_clause = "P.676, along the refracted ray"

    def __init__(self, path: SpacePath) -> None:
        self.path = path

    def gas_loss_db(self, rays: Rays) -> Values:
        return traced_gas_loss_db(self.path, rays.apparent_deg, rays.altitude_km)


class P619Air(TracedAir):
    def spreading_loss_db(self, rays: Rays) -> Values:
        return beam_spreading_db(rays.geometric_deg, rays.altitude_km)

    def scintillation_gain_db(self, rays: Rays) -> Values:
        return scintillation_gain_db(self.path, rays.apparent_deg)


class OneRayAir(P619Air):
    """P.619 for a single ray, which is traced itself and not read from a table."""

    def __init__(self, path: SpacePath, sea_level_vapour_g_m3: float) -> None:
        super().__init__(path)
        self.vapour_g_m3 = sea_level_vapour_g_m3

    def gas_loss_db(self, rays: Rays) -> Values:
        return gases.ray_loss_db(
            float(rays.frequency_ghz), float(rays.apparent_deg), float(rays.altitude_km), self.vapour_g_m3
        )


class KnownAbsorption(Air):
    gas_clause = "P.676, as in SA.1259 Table 3"

    def __init__(self, absorption_db: Values) -> None:
        self.absorption_db = absorption_db

    def gas_loss_db(self, rays: Rays) -> Values:
        return self.absorption_db


class ClearestAir(Air):
    """This air serves upper bounds: at the same range, no ray loses less than in it."""

    gas_clause = "none, since gases only take away"

    def __init__(self, path: SpacePath) -> None:
        self._most_scintillation_db = max(float(scintillation_gain_db(path, 0.0)), 0)  # at the lowest elevation

    def gas_loss_db(self, rays: Rays) -> float:
        return 0.0

    def scintillation_gain_db(self, rays: Rays) -> float:
        return self._most_scintillation_db


def scenario_air(path: SpacePath) -> Air:
    return {"f1404": FittedAir, "p619": P619Air}[path.model](path)


def look_at(site: Sites, satellite_lon_deg: float, horizon_deg: float) -> tuple[Look, float]:
    """Return the look angles of a geostationary satellite and its apparent elevation. It must be in view."""
    look = site.look(geostationary_xyz(satellite_lon_deg))
    apparent_deg = one_apparent_deg(float(look.elevation_deg[0]), float(site.altitude_km[0]))
    if apparent_deg < horizon_deg:
        raise InputError(
            f"A satellite at {position_name(satellite_lon_deg)} is {horizon_deg - apparent_deg:.1f}° below the horizon"
            " there. Give the site as latitude, then longitude; west and south are negative."
        )
    return look, apparent_deg
