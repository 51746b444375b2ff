"""The basic transmission loss of one Earth-space path (P.619-1)."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.wording import when
from geotool.geometry.earth import EQUATOR_KM
from geotool.model.paths import earth_space
from geotool.model.paths.earth_space import BEAM_SPREADING, FREE_SPACE, GASES, SCINTILLATION, Rays
from geotool.radio import scintillation
from geotool.radio.gases import lowest_point_km
from geotool.radio.refraction import one_apparent_deg
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.scenario.propagation import SpacePath
from geotool.studies.common.conclusions import summary_of
from geotool.studies.path.view import Findings, view

_TERMS = {
    "free_space_db": "Free space",
    "gas_db": "Gases, A_g",
    "beam_spreading_db": "Beam spreading, A_D",
    "scintillation_gain_db": "Scintillation gain, G_S (subtracted)",
    "basic_loss_db": "Basic transmission loss, L_b",
}
_WETTEST_COLUMN_G_M3 = 80.0  # at sea level: saturated tropical air, from any height


def _range_warnings(settings: SpacePath, apparent_deg: float) -> list[str]:
    warnings = []
    if not earth_space.scintillation_applies(settings):
        warnings.append("Scintillation is left out: P.618 holds from 4 to 55 GHz.")
    elif apparent_deg < scintillation.LOWEST_ELEVATION_DEG:
        warnings.append(
            "Under 5° of elevation P.618 does not hold: scintillation is held at its value for 5°, and low-angle fading"
            " is not modelled."
        )
    if min(settings.percent, 100 - settings.percent) < 0.01:
        warnings.append("Scintillation is extrapolated: P.618 holds from 0.01 to 99.99 % of the time.")
    return warnings


def _differential_rain_db(
    settings: SpacePath, elevation_deg: float, separation_deg: float, fade_db: float
) -> tuple[float | None, list[str]]:
    holds = {
        "11 to 30 GHz": 11 <= settings.frequency_ghz <= 30,
        "5 to 30° of elevation": 5 <= elevation_deg <= 30,
        "0 to 10° of separation": 0 <= separation_deg <= 10,
    }
    outside = " and ".join(words for words, is_within in holds.items() if not is_within)
    if outside:
        return None, [f"No differential rain attenuation is given: equation (2) holds only for {outside}."]
    return scintillation.differential_rain_db(settings.frequency_ghz, elevation_deg, separation_deg, fade_db), []


class Antenna(NamedTuple):
    altitude_km: float
    horizon_deg: float
    water_vapour_g_m3: float | None  # the mean at its own height. Unset: the scenario's, at sea level


def _sea_level_vapour_g_m3(settings: SpacePath, antenna: Antenna) -> float:
    """Return the density at sea level, for the percentage of the time. In P.835 it falls by e in every 2 km."""
    if antenna.water_vapour_g_m3 is None:
        return scintillation.water_vapour_g_m3(settings.water_vapour_g_m3, settings.percent)
    scale = float(np.exp(antenna.altitude_km / 2))
    if antenna.water_vapour_g_m3 * scale > _WETTEST_COLUMN_G_M3:
        raise InputError(
            f"Air at {antenna.altitude_km * 1e3:,.0f} m cannot hold {antenna.water_vapour_g_m3:g} g/m³ on average. Give"
            f" {option('water_vapour_g_m3', f'{np.floor(10 * _WETTEST_COLUMN_G_M3 / scale) / 10:g}')} or less."
        )
    return scintillation.water_vapour_g_m3(antenna.water_vapour_g_m3, settings.percent) * scale


def _notes(antenna: Antenna, found: Findings) -> list[str]:
    falling = (
        f"The ray starts below the horizontal, and falls to {found.lowest_point_m:,.0f} m before it rises. Higher"
        " ground on the way would block it."
    )
    thinned = (
        f"The water vapour is given for sea level, and thins to {found.site_water_vapour_g_m3:.1f} g/m³ at the"
        " antenna. " + advice(f"Give the site's own figure with {option('water_vapour_g_m3')}.")
    )
    conditional = (
        "Equation (2) is conditional: its 1 % is of the time in which the wanted signal fades by between 0.5 dB and"
        f" {option('fade_db')}, not of the year."
    )
    return [
        *when(found.apparent_elevation_deg < 0, falling),
        *when(antenna.water_vapour_g_m3 is None and antenna.altitude_km > 0.2, thinned),
        *when(found.differential_rain_db is not None, conditional),
        "This follows P.619-1, an edition that later ones have superseded.",
        "Not modelled: clouds, rain, low-angle fading, ducting, rain scatter and the ionosphere.",
    ]


def path(
    scenario: Scenario,
    antenna: Antenna,
    elevation_deg: float,
    range_km: float,
    mode: str,
    rain: tuple[float, float] | None,
) -> Result:
    """`elevation_deg` is geometric. `rain` is the separation of a second path, and the wanted signal's deepest fade."""
    settings = scenario.path
    altitude_km = antenna.altitude_km
    apparent_deg = one_apparent_deg(elevation_deg, altitude_km)
    if apparent_deg < antenna.horizon_deg:
        raise InputError(
            f"The satellite is {antenna.horizon_deg - apparent_deg:.1f}° below the horizon, even with refraction. Give"
            " a site as latitude, then longitude; west and south are negative. If the ground falls away toward the"
            f" satellite, give {option('horizon_deg')}."
        )
    vapour_g_m3 = _sea_level_vapour_g_m3(settings, antenna)
    radius_km = EQUATOR_KM + altitude_km
    top_km = float(
        np.sqrt(radius_km**2 + range_km**2 + 2 * radius_km * range_km * np.sin(np.radians(elevation_deg))) - EQUATOR_KM
    )
    if top_km < 100:
        raise InputError(
            f"A range of {range_km:g} km ends {top_km:.0f} km up, within the atmosphere. P.619 is for space: give the"
            " range in km to a satellite."
        )
    ray = Rays(range_km, settings.frequency_ghz, *map(np.array, (elevation_deg, apparent_deg, altitude_km)))
    budget = earth_space.OneRayAir(settings, vapour_g_m3).budget(ray)
    terms = {
        "free_space_db": float(budget.only(FREE_SPACE).loss_db),
        "gas_db": float(budget.only(GASES).loss_db),
        "beam_spreading_db": float(budget.only(BEAM_SPREADING).loss_db),
        "scintillation_gain_db": float(budget.only(SCINTILLATION).total_db),
        "basic_loss_db": float(budget.loss_db),
    }
    rain_db, warnings = _differential_rain_db(settings, apparent_deg, *rain) if rain else (None, [])
    rows = [(_TERMS[key], value) for key, value in terms.items()]
    if rain_db is not None:
        rows.append(("Differential rain attenuation, 1 %", rain_db))
    found = Findings(
        differential_rain_db=rain_db,
        mode=mode,
        frequency_ghz=settings.frequency_ghz,
        percent=settings.percent,
        altitude_m=altitude_km * 1e3,
        elevation_deg=elevation_deg,
        apparent_elevation_deg=apparent_deg,
        range_km=range_km,
        water_vapour_g_m3=vapour_g_m3,
        site_water_vapour_g_m3=float(vapour_g_m3 * np.exp(-altitude_km / 2)),
        horizon_deg=antenna.horizon_deg,
        lowest_point_m=1e3 * float(lowest_point_km(min(apparent_deg, 0), altitude_km, vapour_g_m3)),
        **terms,
    )
    return Result(
        command="path",
        scenario=scenario,
        view=view(found),
        summary=summary_of(found),
        tables={"terms": pd.DataFrame(rows, columns=["term", "value_db"])},
        notes=_notes(antenna, found),
        warnings=_range_warnings(settings, apparent_deg) + warnings,
    )
