"""Low orbits in Earth-fixed coordinates, against the time since the start."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec
from sgp4.propagation import gstime

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.geometry.earth import EQUATOR_KM

_GM_KM3_S2 = 398_600.4418
_EARTH_RAD_S = 7.2921159e-5


class Orbit(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def period_s(self) -> float: ...

    def xyz_km(self, time_s: Array) -> Array: ...


def _turned(x: Array, y: Array, z: Array, angle_rad: Array) -> Array:
    cosine, sine = np.cos(angle_rad), np.sin(angle_rad)
    return np.stack([x * cosine - y * sine, x * sine + y * cosine, z])


@dataclass(frozen=True)
class CircularOrbit:
    """Its plane stands still among the stars."""

    altitude_km: float
    inclination_deg: float
    node_lon_deg: float = 0.0
    phase_deg: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.altitude_km:g} km, {self.inclination_deg:g}°"

    @property
    def period_s(self) -> float:
        return float(2 * np.pi * np.sqrt((EQUATOR_KM + self.altitude_km) ** 3 / _GM_KM3_S2))

    def _unit(self, time_s: Array, ahead_deg: float) -> Array:
        angle, tilt = (
            time_s * (2 * np.pi / self.period_s) + np.radians(self.phase_deg + ahead_deg),
            np.radians(self.inclination_deg),
        )
        sine = np.sin(angle)
        return _turned(
            np.cos(angle),
            sine * np.cos(tilt),
            sine * np.sin(tilt),
            np.radians(self.node_lon_deg) - _EARTH_RAD_S * time_s,
        )

    def xyz_km(self, time_s: Array) -> Array:
        return self._unit(time_s, 0) * (EQUATOR_KM + self.altitude_km)

    def heading(self, time_s: Array) -> Array:
        """The unit vector along the orbital velocity."""
        return self._unit(time_s, 90)


@dataclass(frozen=True)
class TleOrbit:
    """SGP4, from the epoch of the element set."""

    name: str
    line1: str
    line2: str

    def _record(self) -> Any:
        return Satrec.twoline2rv(self.line1, self.line2)

    @property
    def period_s(self) -> float:
        return float(120 * np.pi / self._record().no_kozai)

    def xyz_km(self, time_s: Array) -> Array:
        record = self._record()
        errors, teme_km, _ = record.sgp4_array(
            np.full(len(time_s), record.jdsatepoch), record.jdsatepochF + time_s / 86_400
        )
        for step in np.flatnonzero(errors)[:1]:
            raise InputError(
                f"{self.name}, on day {time_s[step] / 86_400:.1f}: {SGP4_ERRORS[errors[step]]}. Give fewer --days, or a"
                " newer set."
            )
        x, y, z = teme_km.T
        return _turned(x, y, z, -gstime(record.jdsatepoch + record.jdsatepochF) - _EARTH_RAD_S * time_s)
