"""Low orbits in Earth-fixed coordinates, against the time since the start."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any, Protocol

import numpy as np
from sgp4 import omm
from sgp4.api import SGP4_ERRORS, Satrec
from sgp4.propagation import gstime

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import setting
from geotool.geometry.earth import EQUATOR_KM

_GM_KM3_S2 = 398_600.4418
_EARTH_RAD_S = 7.2921159e-5
_J2000 = datetime(2000, 1, 1, 12, tzinfo=UTC)
_J2000_JULIAN_DAY = 2_451_545.0


class Orbit(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def period_s(self) -> float: ...

    @property
    def epoch(self) -> datetime | None:
        """Return the time of the start, where the orbit is a real one."""

    def nodes_s(self, duration_s: float) -> Array:
        """Return the times of the ascending nodes after the start."""

    def xyz_km(self, time_s: Array) -> Array: ...


def _turned(x: Array, y: Array, z: Array, angle_rad: Array) -> Array:
    """Turn points eastward about the Earth's axis."""
    cosine = np.cos(angle_rad)
    sine = np.sin(angle_rad)
    return np.stack([x * cosine - y * sine, x * sine + y * cosine, z])


@dataclass(frozen=True)
class CircularOrbit:
    """A circular orbit whose plane is fixed among the stars: its node does not precess."""

    altitude_km: float
    inclination_deg: float
    node_lon_deg: float = 0.0
    phase_deg: float = 0.0

    @property
    def name(self) -> str:
        return f"{self.altitude_km:g} km, {self.inclination_deg:g}°"

    @property
    def period_s(self) -> float:
        """Return the period T = 2π √(r³/GM), in s (Kepler's third law)."""
        return float(2 * np.pi * np.sqrt((EQUATOR_KM + self.altitude_km) ** 3 / _GM_KM3_S2))

    @property
    def epoch(self) -> None:
        return None

    def nodes_s(self, duration_s: float) -> Array:
        first_s = (360 - self.phase_deg % 360) / 360 * self.period_s
        return np.arange(first_s, duration_s, self.period_s)

    def _unit(self, time_s: Array, ahead_deg: float) -> Array:
        """Return (cos u, sin u cos i, sin u sin i) at the angle u past the node, turned to the node's longitude."""
        angle = time_s * (2 * np.pi / self.period_s) + np.radians(self.phase_deg + ahead_deg)
        tilt = np.radians(self.inclination_deg)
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
        """Return the unit vector along the orbital velocity."""
        return self._unit(time_s, 90)


@dataclass(frozen=True)
class TleOrbit:
    """SGP4, from the epoch of the element set."""

    name: str
    elements: tuple[str, str] | tuple[tuple[str, str], ...]  # two lines, or the keys and values of an OMM
    notes: tuple[str, ...] = ()  # on how it was chosen

    def _record(self) -> Any:
        if isinstance(self.elements[0], str):
            return Satrec.twoline2rv(*self.elements)
        record = Satrec()
        omm.initialize(record, dict(self.elements))
        return record

    @property
    def period_s(self) -> float:
        return float(120 * np.pi / self._record().no_kozai)  # the mean motion is in radians a minute

    @property
    def eccentricity(self) -> float:
        return float(self._record().ecco)

    @property
    def epoch(self) -> datetime:
        record = self._record()
        return _J2000 + timedelta(days=record.jdsatepoch - _J2000_JULIAN_DAY + record.jdsatepochF)

    def nodes_s(self, duration_s: float) -> Array:
        time_s = np.linspace(0, duration_s, int(200 * duration_s / self.period_s) + 2)
        north_km = self.xyz_km(time_s)[2]
        if np.abs(north_km).max() < 1:  # an orbit along the equator has no node
            return np.arange(self.period_s, duration_s, self.period_s)
        before = np.flatnonzero((north_km[:-1] < 0) & (north_km[1:] >= 0))
        share = north_km[before] / (north_km[before] - north_km[before + 1])
        return np.asarray(time_s[before] + share * time_s[1])

    def xyz_km(self, time_s: Array) -> Array:
        """Return Earth-fixed places in km: SGP4's, turned back by the sidereal angle at each time."""
        record = self._record()
        errors, teme_km, _ = record.sgp4_array(
            np.full(len(time_s), record.jdsatepoch), record.jdsatepochF + time_s / 86_400
        )
        if errors.any():
            step = np.flatnonzero(errors)[0]
            raise InputError(
                f"{self.name}, on day {time_s[step] / 86_400:.1f}: {SGP4_ERRORS[errors[step]]}. Lower"
                f" {setting('track.days')}, or give a newer set."
            )
        x, y, z = teme_km.T
        return _turned(x, y, z, -gstime(record.jdsatepoch + record.jdsatepochF) - _EARTH_RAD_S * time_s)


def utc_text(epoch: datetime, time_s: Array) -> Array:
    """Return times such as 2026-05-30T14:09:42Z. Half a second is added, since NumPy cuts off the fraction."""
    moments = np.datetime64(epoch.replace(tzinfo=None), "ms") + np.rint(time_s * 1e3 + 500).astype("timedelta64[ms]")
    return np.asarray(np.datetime_as_string(moments, "s", "UTC").astype(object))
