"""What the atmosphere takes from an Earth-space path beyond free space, for many paths at once."""

from functools import lru_cache

import numpy as np

from geotool.base.arrays import Array, Values, bilinear
from geotool.base.errors import InputError
from geotool.base.wording import position_name
from geotool.geometry.earth import Look, Sites, geostationary_xyz
from geotool.radio import gases, scintillation
from geotool.radio.refraction import apparent_elevation_deg, beam_spreading_db
from geotool.scenario.propagation import SpacePath

_LOWEST_KM, _HEIGHT_STEP_KM, _HEIGHTS = -0.5, 0.25, 43
_ELEVATIONS = 121  # evenly spaced in their square root


@lru_cache(maxsize=16)
def _log_gas_table(frequency_ghz: float, water_vapour_g_m3: float) -> Array:
    apparent_deg = 90 * np.linspace(0, 1, _ELEVATIONS) ** 2
    heights_km = _LOWEST_KM + _HEIGHT_STEP_KM * np.arange(_HEIGHTS)
    return np.log([gases.slant_loss_db(frequency_ghz, apparent_deg, h, water_vapour_g_m3) for h in heights_km])


def traced_gas_loss_db(path: SpacePath, apparent_deg: Array, altitude_km: Array) -> Array:
    """P.676 along the refracted ray, tabulated once."""
    table = _log_gas_table(path.frequency_ghz, scintillation.water_vapour_g_m3(path.water_vapour_g_m3, path.percent))
    column = np.sqrt(np.maximum(apparent_deg, 0) / 90) * (_ELEVATIONS - 1)
    return np.asarray(np.exp(bilinear(table, (altitude_km - _LOWEST_KM) / _HEIGHT_STEP_KM, column)))


def scintillation_applies(path: SpacePath) -> bool:
    return scintillation.FREQUENCY_RANGE_GHZ[0] <= path.frequency_ghz <= scintillation.FREQUENCY_RANGE_GHZ[1]


def scintillation_gain_db(path: SpacePath, apparent_deg: Values) -> Array:
    """G_S of P.619. Under 5° it is held at that value; outside 4-55 GHz it is left out."""
    factor = scintillation.gain_factor(path.percent)
    if not factor or not scintillation_applies(path):
        return np.zeros(np.shape(apparent_deg))
    elevation_deg = np.maximum(apparent_deg, scintillation.LOWEST_ELEVATION_DEG)
    aperture_m2 = path.antenna_efficiency * path.antenna_diameter_m**2
    return factor * scintillation.intensity_db(path.frequency_ghz, elevation_deg, path.n_wet, aperture_m2)


def losses_db(
    path: SpacePath, geometric_deg: Array, apparent_deg: Array, altitude_km: Array, lat_deg: Array
) -> tuple[Array, Values]:
    """The gas loss, and the beam spreading less the scintillation gain, by the scenario's model."""
    if path.model == "f1404":
        return gases.f1404_loss_db(apparent_deg, altitude_km, lat_deg), 0.0
    other_db = beam_spreading_db(geometric_deg, altitude_km) - scintillation_gain_db(path, apparent_deg)
    return traced_gas_loss_db(path, apparent_deg, altitude_km), other_db


def look_at(site: Sites, satellite_lon_deg: float) -> tuple[Look, float]:
    """The look angles of a geostationary satellite and its apparent elevation. It must be in view."""
    look = site.look(geostationary_xyz(satellite_lon_deg))
    apparent_deg = min(float(apparent_elevation_deg(look.elevation_deg, site.altitude_km)[0]), 90)
    if apparent_deg < 0:
        raise InputError(
            f"A satellite at {position_name(satellite_lon_deg)} is {-look.elevation_deg[0]:.1f}° below the horizon"
            " there. Give the site as latitude, then longitude; west and south are negative."
        )
    return look, apparent_deg
