"""How each victim stands in a finished result. It is read from the summary, which a stored result holds too."""

from typing import NamedTuple

import pandas as pd

from geotool.result import Result
from geotool.studies.compare.figures import highest_sum_db

RELAYS = "The highest sum at a relay satellite"


class Shift(NamedTuple):
    """One victim's excess over its limit in both results. It is None where a result holds no such sum."""

    victim: str
    before_db: float | None
    after_db: float | None

    @property
    def was_over(self) -> bool:
        return (self.before_db or 0) > 0

    @property
    def is_over(self) -> bool:
        return (self.after_db or 0) > 0

    @property
    def crossed(self) -> bool:
        return self.after_db is not None and self.is_over != self.was_over


def _opposite(margin_db: float | None) -> float | None:
    return None if margin_db is None else -margin_db


def _excesses_db(result: Result) -> dict[str, float | None]:
    summary = result.summary
    if "sensor_excess_db" in summary:  # a run of 5G, whose pixels are those at 23.8 GHz
        imager_db = summary["sensor_excess_db"]
        sounder_db = None
    else:
        imager_db = _opposite(summary.get("base_station_sums", {}).get("sensor_margin_db"))
        sounder_db = _opposite(summary.get("least_pixel_margin_db"))
    return {
        RELAYS: highest_sum_db(result),
        "The relay satellites' brief peak": summary.get("high_sum_excess_db"),
        "The passive sensor at 23.8 GHz": imager_db,
        "The passive sensor near 55 GHz": sounder_db,
    }


def shifts(before: Result, after: Result) -> list[Shift]:
    """List each victim that either result tested."""
    old = _excesses_db(before)
    new = _excesses_db(after)
    return [Shift(victim, old[victim], new[victim]) for victim in new if (old[victim], new[victim]) != (None, None)]


def over_cap(result: Result) -> int:
    """Return by how many base stations the fullest area exceeds the cap on their number."""
    sums = result.summary.get("base_station_sums", {})
    return max((sums.get("most_in_cap_area") or 0) - (sums.get("cap_stations") or 0), 0)


def with_sensors(rows: pd.DataFrame, result: Result) -> pd.DataFrame:
    """Add `sensor_db`, a passive sensor's excess at each row, and `sensor_over`. That is NULL where it is not known."""
    any_is_over = any((excess_db or 0) > 0 for victim, excess_db in _excesses_db(result).items() if "sensor" in victim)
    excess_db = pd.Series(float("nan"), rows.index)
    if result.command == "run" and {"city_id", "margin_db"} <= set(result.layers.get("worst_pixels", ())):
        least_db = result["worst_pixels"].groupby("city_id")["margin_db"].min()
        excess_db = -result["cities"]["city_id"].map(least_db).astype(float)
        return rows.assign(sensor_db=excess_db, sensor_over=excess_db > 0)
    over = pd.Series(False, rows.index)
    if result.command == "check":  # it marks the stations of the worst footprints, and says nothing of the others
        stations = result["stations"].reindex(columns=["verdict", "overall_verdict", "sum_role", "sensor_excess_db"])
        excess_db = stations["sensor_excess_db"].astype(float)
        in_excess = stations["overall_verdict"].notna() & (stations["overall_verdict"] != stations["verdict"])
        over = (excess_db > 0) | (in_excess & stations["sum_role"].isna())
    return rows.assign(sensor_db=excess_db, sensor_over=over.astype(object).mask(~over & any_is_over))
