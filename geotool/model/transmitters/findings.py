"""What the rules of all kinds of station share. Each rule is tested into one finding for each station."""

from collections.abc import Callable
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, best_of_each, or_none
from geotool.model.transmitters.station_values import StationValues
from geotool.model.visibility import Sightings

_NUMBERS = (
    "margin_db", "max_eirp_dbw_mhz", "limit_dbw_mhz", "eirp_toward_dbw_mhz", "drs_lon_deg", "toward_azimuth_deg",
    "toward_elevation_deg", "separation_deg", "turn_deg", "tilt_deg", "drs_lat_deg",
)  # fmt: skip
_ROUNDING_DB = 1e-9
CURE_STEP = 0.1  # in degrees or decibels; a cure is rounded up to it
TURN_SPARE = 0.005  # of a turn, for the search of the arc


def _texts(values: Any, count: int) -> Any:
    """Return a column of text, from one text for all rows or one for each. Each distinct text is converted once."""
    which, distinct = pd.factorize(np.atleast_1d(np.asarray(values, object)))
    return pd.array(distinct, "str").take(np.broadcast_to(which, count), allow_fill=True)


def verdicts(fails: Array, unknown: Array) -> Any:
    """Return "fail" where a station fails, or else "unknown" where it is unknown, or else "pass"."""
    return pd.array(["fail", "unknown", "pass"], "str").take(np.select([fails, unknown], [0, 1], 2))


def finding(rule: str, station: Array, binding: bool = True, **columns: Any) -> pd.DataFrame:
    blank = dict.fromkeys(_NUMBERS, np.nan) | {"missing": None, "remark": None}
    columns = {"station": station, "rule": rule, "binding": binding, **blank, **columns}
    columns |= {name: _texts(columns[name], len(station)) for name in ("rule", "missing", "remark")}
    if "verdict" not in columns:
        unknown = ~columns["missing"].isna()
        columns["verdict"] = verdicts(~unknown & (columns["margin_db"] < 0), unknown)
    return pd.DataFrame(columns)


def margin_db(allowed_dbw_mhz: Values, eirp_dbw_mhz: Array) -> Array:
    """Return the limit less the level, in dB. A difference that is only rounding counts as none."""
    spare_db = allowed_dbw_mhz - eirp_dbw_mhz
    return np.where(np.abs(spare_db) < _ROUNDING_DB, 0.0, spare_db)


def with_cure(found: list[pd.DataFrame], column: str, cure: Array) -> list[pd.DataFrame]:
    return [
        frame.assign(**{column: np.where(frame["verdict"] == "fail", cure[frame["station"]], np.nan)})
        for frame in found
    ]


class RuleChecker:
    def __init__(self, register: StationValues) -> None:
        self.register = register
        self.scenario = register.scenario
        self.sky = register.sky
        self.atpc_db = np.nan_to_num(register.data["atpc_db"])
        self.has_antenna = ~np.isnan(register.elevation_deg + register.gain_dbi)
        self.aimed = self.has_antenna & ~register.missing["azimuth_deg"]

    def is_bound(self, rows: Array, lon_deg: float) -> Array:
        """Whether a position binds each station. It exempts those installed by its date (F.1509 Note 1)."""
        day = self.scenario.drs.protected_from.get(lon_deg, date.min)
        return np.asarray(~(self.register.data["installed"][rows] <= day.toordinal()))

    def _without_exempt(self, seen: Sightings) -> Sightings:
        for lon_deg in self.scenario.drs.protected_from:
            seen = seen.some((seen.lon_deg != lon_deg) | self.is_bound(seen.site, lon_deg))
        return seen

    def protected(self, rows: Array) -> Sightings:
        """The positions that these stations see, and that bind them."""
        return self._without_exempt(self.sky.positions(rows, self.scenario.drs.longitudes_deg))

    def swing(self, rule: str, rows: Array, limit_dbw_mhz: Callable[[Sightings], Values]) -> list[pd.DataFrame]:
        """The finding for inclined satellites. The Recommendation binds for the nominal positions only."""
        if not self.scenario.drs.inclined:
            return []
        register = self.register

        def harm(seen: Sightings) -> Array:
            off_axis_deg = register.off_axis_deg(seen.site, seen.azimuth_deg, seen.elevation_deg)
            # Where a pattern is flat, the nearer place counts as the worse, and leads the search to the main lobe.
            return (
                register.relative_gain_db(seen.site, off_axis_deg) - limit_dbw_mhz(seen) - 1e-6 * np.abs(off_axis_deg)
            )

        aimed = rows[self.aimed[rows]]
        worst = [self.sky.worst_of_swing(aimed, satellite, harm) for satellite in self.scenario.drs.relays]
        seen = self._without_exempt(Sightings(*map(np.concatenate, zip(*worst, strict=True))))
        return [self.toward(rule, rows, seen, limit_dbw_mhz(seen)).assign(binding=False)]

    def toward(
        self, rule: str, rows: Array, seen: Sightings, limit_dbw_mhz: Values, boost_db: Array | None = None
    ) -> pd.DataFrame:
        """Find each station's worst sighting. A station with none keeps the rule.

        The highest beam-peak density is L - g - b, in dBW/MHz, with the limit L in dBW/MHz, the gain g toward the
        sighting less its peak, and the boost b of power control, both in dB.
        """
        register = self.register
        seen_rows = np.isin(seen.site, rows)
        limit_dbw_mhz = np.broadcast_to(limit_dbw_mhz, len(seen.site))
        if not seen_rows.all():
            limit_dbw_mhz = limit_dbw_mhz[seen_rows]
            seen = seen.some(seen_rows)
        off_axis_deg = register.off_axis_deg(seen.site, seen.azimuth_deg, seen.elevation_deg)
        gain_db = register.relative_gain_db(seen.site, off_axis_deg) + (0 if boost_db is None else boost_db[seen.site])
        allowed_dbw_mhz = limit_dbw_mhz - gain_db
        eirp_dbw_mhz = register.eirp_dbw_mhz[seen.site]
        worst = best_of_each(seen.site, -allowed_dbw_mhz - 1e-12 * np.abs(off_axis_deg))
        columns = {
            "margin_db": margin_db(allowed_dbw_mhz, eirp_dbw_mhz),
            "max_eirp_dbw_mhz": allowed_dbw_mhz,
            "limit_dbw_mhz": limit_dbw_mhz,
            "eirp_toward_dbw_mhz": eirp_dbw_mhz + gain_db,
            "drs_lon_deg": seen.lon_deg,
            "drs_lat_deg": seen.lat_deg,
            "toward_azimuth_deg": seen.azimuth_deg,
            "toward_elevation_deg": seen.elevation_deg,
            "separation_deg": np.abs(off_axis_deg),
        }
        found = pd.DataFrame({name: values[worst] for name, values in columns.items()}, seen.site[worst]).reindex(rows)
        remark = or_none(
            self.aimed[rows] & found["drs_lon_deg"].isna(),
            "hidden, or exempt by Note 1" if self.scenario.drs.protected_from else "hidden",
        )
        return finding(
            rule,
            rows,
            missing=register.lacking[rows],
            remark=remark,
            **{name: found[name].to_numpy() for name in found},
        )
