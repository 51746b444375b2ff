"""The basic transmission loss of one Earth-space path (P.619-1)."""

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.wording import when
from geotool.geometry.earth import EQUATOR_KM
from geotool.model import earth_space
from geotool.radio import scintillation
from geotool.radio.decibels import free_space_loss_db
from geotool.radio.gases import slant_loss_db
from geotool.radio.refraction import apparent_elevation_deg, beam_spreading_db
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.scenario.propagation import SpacePath
from geotool.studies.path.view import view

_TERMS = {
    "free_space_db": "Free space",
    "gas_db": "Gases, A_g",
    "beam_spreading_db": "Beam spreading, A_D",
    "scintillation_gain_db": "Scintillation gain, G_S (subtracted)",
    "basic_loss_db": "Basic transmission loss, L_b",
}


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
    ranges = (
        (settings.frequency_ghz, 11, 30, "GHz"),
        (elevation_deg, 5, 30, "° of elevation"),
        (separation_deg, 0, 10, "° of separation"),
    )
    outside = [
        f"{low} to {high} {unit}".replace(" °", "°") for value, low, high, unit in ranges if not low <= value <= high
    ]
    if outside:
        return None, [
            f"No differential rain attenuation is given: equation (2) holds only for {' and '.join(outside)}."
        ]
    return scintillation.differential_rain_db(settings.frequency_ghz, elevation_deg, separation_deg, fade_db), []


def path(
    scenario: Scenario,
    altitude_km: float,
    elevation_deg: float,
    range_km: float,
    mode: str,
    rain: tuple[float, float] | None,
) -> Result:
    """`elevation_deg` is geometric. `rain` is the separation of a second path, and the wanted signal's deepest fade."""
    settings = scenario.path
    apparent_deg = min(float(apparent_elevation_deg(elevation_deg, altitude_km)), 90)
    if apparent_deg < 0:
        raise InputError(
            f"At {elevation_deg:g}° the satellite is below the horizon, even with refraction. Give a higher elevation."
        )
    vapour_g_m3 = scintillation.water_vapour_g_m3(settings.water_vapour_g_m3, settings.percent)
    radius_km = EQUATOR_KM + altitude_km
    top_km = float(
        np.sqrt(radius_km**2 + range_km**2 + 2 * radius_km * range_km * np.sin(np.radians(elevation_deg))) - EQUATOR_KM
    )
    if top_km < 100:
        raise InputError(
            f"A range of {range_km:g} km ends {top_km:.0f} km up, within the atmosphere. P.619 is for space: give the"
            " range in km to a satellite."
        )
    terms = {
        "free_space_db": float(free_space_loss_db(range_km, settings.frequency_ghz)),
        "gas_db": float(slant_loss_db(settings.frequency_ghz, apparent_deg, altitude_km, vapour_g_m3)),
        "beam_spreading_db": float(beam_spreading_db(elevation_deg, altitude_km)),
        "scintillation_gain_db": float(earth_space.scintillation_gain_db(settings, apparent_deg)),
    }
    terms["basic_loss_db"] = (
        terms["free_space_db"] + terms["gas_db"] + terms["beam_spreading_db"] - terms["scintillation_gain_db"]
    )
    rain_db, warnings = _differential_rain_db(settings, apparent_deg, *rain) if rain else (None, [])
    rows = [(_TERMS[key], value) for key, value in terms.items()] + when(
        rain_db is not None, ("Differential rain attenuation, 1 %", rain_db or 0.0)
    )
    summary = terms | {
        "differential_rain_db": rain_db,
        "mode": mode,
        "frequency_ghz": settings.frequency_ghz,
        "percent": settings.percent,
        "altitude_m": altitude_km * 1e3,
        "elevation_deg": elevation_deg,
        "apparent_elevation_deg": apparent_deg,
        "range_km": range_km,
        "water_vapour_g_m3": vapour_g_m3,
    }
    return Result(
        command="path",
        scenario=scenario,
        view=view(settings, summary),
        summary=summary,
        tables={"terms": pd.DataFrame(rows, columns=["term", "value_db"])},
        notes=["Not modelled: clouds, rain, low-angle fading, ducting, rain scatter and the ionosphere."],
        warnings=_range_warnings(settings, apparent_deg) + warnings,
    )
