"""Read the relay satellites of a file of element sets, as settings."""

from datetime import datetime
from pathlib import Path

import numpy as np

from geotool.base.errors import InputError
from geotool.base.messages import option, setting
from geotool.base.wording import position_name, when
from geotool.geometry.earth import GEOSTATIONARY_KM, wrap_deg
from geotool.geometry.orbits import TleOrbit
from geotool.geometry.relay import SIDEREAL_DAY_S, Relay
from geotool.readers.orbits import read_orbits
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_LONGITUDES_DEG, MOST_INCLINATION_DEG

_GEOSYNCHRONOUS_S = 600  # how far a period may be from the sidereal day: a drift of 2.5° a day
_ROUNDEST = 0.02  # the eccentricity up to which an orbit is taken for a circle
# That drift and that eccentricity take a satellite under 4° from its circle. One that goes westward strays far more.
_MOST_STRAY_DEG = 5.0
_SAME_POSITION_DEG = 1.0


def _fitted(orbit: TleOrbit, start: datetime) -> tuple[Relay, float]:
    """Return the circular orbit that follows SGP4 for a day from the epoch, and how many degrees SGP4 strays."""
    time_s = np.arange(96) * (SIDEREAL_DAY_S / 96)
    xyz_km = orbit.xyz_km(time_s)
    x, y, z = xyz_km / np.linalg.norm(xyz_km, axis=0)
    # The height over the equator is sin(i) sin(phase), so its daily harmonic holds both.
    harmonic = 2j * np.mean(z * np.exp(-2j * np.pi * time_s / SIDEREAL_DAY_S))
    lon_deg, inclination_deg = np.degrees([np.arctan2(y.sum(), x.sum()), np.arcsin(min(abs(harmonic), 1))]).tolist()
    fit = Relay(round(lon_deg, 3), round(inclination_deg, 3), float(np.angle(harmonic, deg=True)))
    stray_km = np.linalg.norm(fit.xyz_km(fit.phase_deg(time_s)) - GEOSTATIONARY_KM * np.stack([x, y, z]), axis=0).max()
    phase_deg = float(fit.phase_deg(np.array((start - orbit.epoch).total_seconds())))
    return fit._replace(first_phase_deg=round(phase_deg, 2)), float(np.degrees(stray_km / GEOSTATIONARY_KM))


def with_relays(scenario: Scenario, path: Path, start: datetime | None = None) -> tuple[Scenario, list[str]]:
    """Put the file's geosynchronous satellites in the scenario, with notes. If it names positions, keep only those."""
    orbits = read_orbits(path)
    synchronous = [orbit for orbit in orbits if abs(orbit.period_s - SIDEREAL_DAY_S) < _GEOSYNCHRONOUS_S]
    start = start or max(orbit.epoch for orbit in orbits)
    fits = {orbit: _fitted(orbit, start) for orbit in synchronous if orbit.eccentricity <= _ROUNDEST}
    fits = {
        orbit: (relay, stray_deg)
        for orbit, (relay, stray_deg) in fits.items()
        if relay.inclination_deg <= MOST_INCLINATION_DEG and stray_deg <= _MOST_STRAY_DEG
    }
    if not fits:
        raise InputError(
            f"{path} holds no geosynchronous satellite on a near-circular orbit inclined by {MOST_INCLINATION_DEG}° or"
            " less. Give the element sets of the relay satellites;"
            f" the tracked satellite goes with {option('tle')}."
        )
    unfit = [orbit.name for orbit in synchronous if orbit not in fits]
    notes = [note for orbit in fits for note in orbit.notes]
    notes += when(unfit, f"Too eccentric or too inclined to be taken for a DRS: {', '.join(unfit)}.")
    if scenario.drs.longitudes_deg != DRS_LONGITUDES_DEG:
        held_deg = np.array([satellite.lon_deg for satellite, _ in fits.values()])
        near = np.abs(wrap_deg(np.subtract.outer(held_deg, scenario.drs.longitudes_deg))) <= _SAME_POSITION_DEG
        for lon_deg in np.array(scenario.drs.longitudes_deg)[~near.any(axis=0)]:
            raise InputError(
                f"{path} has no satellite within {_SAME_POSITION_DEG:g}° of {position_name(lon_deg)}. "
                f"Leave out {setting('drs.longitudes_deg')},"
                f" or give one of: {', '.join(f'{lon:.1f}' for lon in sorted(held_deg))}."
            )
        fits = {orbit: fit for (orbit, fit), wanted in zip(fits.items(), near, strict=True) if wanted.any()}
    relays = sorted({satellite.lon_deg: satellite for satellite, _ in sorted(fits.values())}.values())
    listed = (
        f"{orbit.name} at {position_name(round(each.lon_deg, 1))}, inclined {each.inclination_deg:.1f}°"
        for orbit, (each, _) in fits.items()
    )
    notes.append(f"Relay satellites of {path}: {'; '.join(listed)}.")
    stray_deg = max(stray for _, stray in fits.values())
    notes.append(
        f"Each is taken on a circular orbit, which stays within {stray_deg:.2f}° of its element set for a day."
    )
    names = ("drs.longitudes_deg", "drs.inclination_deg", "drs.phase_deg")
    return scenario.replace(dict(zip(names, zip(*relays, strict=True), strict=True))), notes
