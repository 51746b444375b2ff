"""What `metsat.system` makes of an earth station: its band, its dish and its criteria."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, number_or_none
from geotool.base.wording import when
from geotool.model.receivers.downlink import REFERENCE_MHZ, Dish, Downlink
from geotool.radio.decibels import to_db
from geotool.scenario.metsat import Metsat

SCIENCE_BAND_GHZ = (25.5, 27.0)  # of Earth exploration and space research
_UNCREWED_PERCENT = 0.1  # SA.609
_OWN = "your own criterion"


class Criterion(NamedTuple):
    level_dbw_10mhz: float  # NaN if there is no such criterion
    percent: float
    clause: str
    reference_mhz: float = REFERENCE_MHZ  # the width in which it holds. Its level is scaled from that to 10 MHz

    @property
    def exists(self) -> bool:
        return not np.isnan(self.level_dbw_10mhz)

    @property
    def stated_dbw(self) -> float:
        """In its own reference width, as its text gives it."""
        return self.level_dbw_10mhz - float(to_db(REFERENCE_MHZ / self.reference_mhz))

    def counted_mhz(self, shared_mhz: Array | float) -> Array:
        """Of a flat emission that shares so much of the band: its part in the reference width, scaled to 10 MHz."""
        return np.asarray(np.minimum(shared_mhz, self.reference_mhz) * REFERENCE_MHZ / self.reference_mhz)


@dataclass(frozen=True)
class EarthStationKind:
    title: str
    frequency_ghz: float  # at which the dish and the paths are taken
    band_ghz: tuple[float, float]
    dish: Dish
    long_term: Criterion
    short_term: Criterion
    geostationary: bool = True  # its dish stays on one satellite
    has_budget: bool = False  # that of SA.1807, from which its criteria are derived
    limits: tuple[str, ...] = ()  # what a result that uses it must state

    @property
    def terms(self) -> dict[str, Criterion]:
        return {"long term": self.long_term, "short term": self.short_term}

    @property
    def figures(self) -> dict[str, float | None]:
        """Under the names that they have in SA.1807's budget."""
        return {
            "gain_dbi": self.dish.gain_dbi,
            "long_term_terrestrial_dbw": number_or_none(self.long_term.level_dbw_10mhz),
            "long_term_percent": self.long_term.percent,
            "short_term_dbw": number_or_none(self.short_term.level_dbw_10mhz),
            "short_term_percent": self.short_term.percent,
        }


class _ScienceSystem(NamedTuple):
    title: str
    source: str
    long_term_dbw_10mhz: float
    short_term_dbw: float  # in the reference width
    short_term_percent: float
    diameter_m: float  # our choice. Beyond 1° from the axis, S.580's gain does not depend on it
    reference_mhz: float = REFERENCE_MHZ
    geostationary: bool = False


_SCIENCE_SYSTEMS = {
    "eess-leo": _ScienceSystem("Earth station for Earth exploration, low orbit", "SA.1027", -143.0, -116.0, 0.005, 11),
    "eess-geo": _ScienceSystem(
        "Earth station for Earth exploration, geostationary", "SA.1161", -147.7, -133.0, 0.1, 9, geostationary=True
    ),
    "srs": _ScienceSystem("Earth station for space research", "SA.609", np.nan, -156.0, 0.001, 18, reference_mhz=1.0),
}


def _channel_ghz(settings: Metsat) -> tuple[float, float]:
    half_ghz = settings.bandwidth_mhz / 2e3
    return settings.frequency_ghz - half_ghz, settings.frequency_ghz + half_ghz


def _own_or(level_dbw_10mhz: float | None, criterion: Criterion) -> Criterion:
    return criterion if level_dbw_10mhz is None else Criterion(level_dbw_10mhz, criterion.percent, _OWN)


def _weather_station(settings: Metsat) -> EarthStationKind:
    downlink = Downlink(settings, settings.range_km)
    figures = {name: np.nan if value is None else value for name, value in downlink.figures.items()}
    long_term = Criterion(
        figures["long_term_terrestrial_dbw"], figures["long_term_percent"], "SA.1807 Annex 1, Table 3"
    )
    short_term = Criterion(figures["short_term_dbw"], figures["short_term_percent"], "SA.1807 Annex 1, Table 4")
    return EarthStationKind(
        "Weather-satellite earth station (SA.1807)",
        settings.frequency_ghz,
        _channel_ghz(settings),
        downlink.dish,
        _own_or(settings.long_term_dbw_10mhz, long_term),
        _own_or(settings.short_term_dbw_10mhz, short_term),
        has_budget=True,
    )


def _short_term_percent(settings: Metsat, system: _ScienceSystem) -> float:
    if settings.is_changed("short_term_percent"):
        return settings.short_term_percent
    return _UNCREWED_PERCENT if settings.system == "srs" and not settings.crewed else system.short_term_percent


def _science_station(settings: Metsat, system: _ScienceSystem) -> EarthStationKind:
    """It listens in the whole band, unless it is given a carrier."""
    band_ghz = _channel_ghz(settings) if settings.is_changed("frequency_ghz") else SCIENCE_BAND_GHZ
    frequency_ghz = round(sum(band_ghz) / 2, 9)
    clause = f"{system.source} (not confirmed)"
    short_dbw_10mhz = system.short_term_dbw + float(to_db(REFERENCE_MHZ / system.reference_mhz))
    long_term = Criterion(system.long_term_dbw_10mhz, settings.long_term_percent, clause)
    long_term = _own_or(settings.long_term_dbw_10mhz, long_term)
    short_term = Criterion(short_dbw_10mhz, _short_term_percent(settings, system), clause, system.reference_mhz)
    short_term = _own_or(settings.short_term_dbw_10mhz, short_term)

    is_used = any(each.exists and each.clause == clause for each in (long_term, short_term))
    unconfirmed = (
        f"The criteria of system {settings.system} are those of {system.source} for 25.5-27 GHz, whose text was not at"
        " hand. They are not confirmed."
    )
    scaled = (
        f"The criterion of {system.source} is {system.short_term_dbw:g} dBW in any 1 MHz. Where it and the short-term"
        " levels are given per 10 MHz, they are those of the worst MHz plus 10 dB."
    )
    return EarthStationKind(
        f"{system.title} ({system.source})",
        frequency_ghz,
        band_ghz,
        Dish.of(settings, system.diameter_m, frequency_ghz),
        long_term,
        short_term,
        system.geostationary,
        limits=(*when(is_used, unconfirmed), *when(short_term.reference_mhz != REFERENCE_MHZ, scaled)),
    )


def station_kind(settings: Metsat) -> EarthStationKind:
    system = _SCIENCE_SYSTEMS.get(settings.system)
    return _weather_station(settings) if system is None else _science_station(settings, system)
