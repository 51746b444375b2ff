"""What got better or worse between two results of one command."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.wording import counted, when
from geotool.data import bundled
from geotool.geometry import shapes
from geotool.geometry.earth import course
from geotool.result import Result
from geotool.result.result import Record, plain_rows
from geotool.scenario.scenario import differences, shown_value
from geotool.studies.compare.figures import (
    MEASURES,
    Measure,
    figures,
    highest_sum_db,
    require_columns,
    sums_db,
    with_station_sums,
)
from geotool.studies.compare.victims import over_cap, shifts, with_sensors
from geotool.studies.compare.view import (
    CHANGES,
    NOW_OVER,
    NOW_WITHIN,
    OVER_IN_SUM,
    STILL_OVER,
    Findings,
    in_words,
    view,
)

_SAME_DB = 0.005  # what two decimals do not show
_MOVED_KM = 1.0
_MOST_IN_SUMMARY = 100


def _renamed(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    """`before`, with the later name and country of each city that stands where it stood (Kiev, Kyiv)."""
    later = after.drop_duplicates("place", keep=False).set_index("place").reindex(before["place"])
    later = later.set_axis(before.index)
    names = bundled.other_names()
    same = [new == old or new in names.get(old, ()) for old, new in zip(before["label"], later["label"], strict=True)]
    return before.assign(**{column: before[column].mask(same, later[column]) for column in ("label", "country")})


def _paired(before: pd.DataFrame, after: pd.DataFrame, measure: Measure) -> pd.DataFrame:
    """Pair the rows by name and place, and then the rest by name alone. Namesakes pair in their order."""
    before, after = (
        rows.assign(place=rows["lat"].round(4).astype(str) + rows["lon"].round(4).astype(str))
        for rows in (before, after)
    )
    if measure.layer == "cities":
        before = _renamed(before, after)
    pairs = []
    for keys, how in ((["label", "country", "place"], "inner"), (["label", "country"], "outer")):
        old, new = (rows.assign(turn=rows.groupby(keys).cumcount()).reset_index() for rows in (before, after))
        pairs.append(old.merge(new, how, [*keys, "turn"], suffixes=("_before", "_after")))
        before = before.drop(pairs[-1]["index_before"].dropna())
        after = after.drop(pairs[-1]["index_after"].dropna())
    return pd.concat(pairs, ignore_index=True)


def _changes(pairs: pd.DataFrame, measure: Measure) -> gpd.GeoDataFrame:
    old_db = pairs["harm_db_before"]
    new_db = pairs["harm_db_after"]
    added = pairs["index_before"].isna()
    removed = pairs["index_after"].isna()
    was_over = pairs["over_before"].eq(True)
    is_over = pairs["over_after"].eq(True)
    sum_was_over = pairs["sum_over_before"].eq(True)
    sum_is_over = pairs["sum_over_after"].eq(True)
    sensor_was_over = pairs["sensor_over_before"].eq(True)
    sensor_is_over = pairs["sensor_over_after"].eq(True)
    sensor_was_within = pairs["sensor_over_before"].eq(False) | added
    any_is_over = is_over | sum_is_over | sensor_is_over
    now_over = (is_over & ~was_over) | (sum_is_over & ~sum_was_over) | (sensor_is_over & sensor_was_within)
    is_known = new_db.notna() & pairs["sensor_over_after"].notna()
    now_within = (was_over | sum_was_over | sensor_was_over) & ~any_is_over & is_known
    sum_change_db = pairs["sum_db_after"] - pairs["sum_db_before"]
    sensor_change_db = pairs["sensor_db_after"] - pairs["sensor_db_before"]
    worse = (new_db > old_db + _SAME_DB) | (sum_is_over & (sum_change_db > _SAME_DB))
    worse |= sensor_is_over & (sensor_change_db > _SAME_DB)
    better = (new_db < old_db - _SAME_DB) | (sum_was_over & (sum_change_db < -_SAME_DB))
    better |= sensor_was_over & (sensor_change_db < -_SAME_DB)
    kinds = {
        "added": added,
        "removed": removed,
        "unknown": old_db.isna() | new_db.isna(),
        "worse": now_over | (worse & ~now_within),
        "better": now_within | better,
    }
    columns = {
        measure.label: pairs["label"],
        **({"country": pairs["country"]} if measure.layer == "cities" else {}),
        "before_db": pairs["figure_db_before"],
        "after_db": pairs["figure_db_after"],
        "change_db": pairs["figure_db_after"] - pairs["figure_db_before"],
        "change": np.select(list(kinds.values()), list(kinds), "same"),
        "crossed": pd.Series(np.select([now_over, now_within], [NOW_OVER, NOW_WITHIN], ""), dtype="str").replace(
            "", None
        ),
    }
    table = pd.DataFrame(columns)
    if measure.layer == "stations":
        table = table.assign(sum_before_db=pairs["sum_db_before"], sum_after_db=pairs["sum_db_after"])
    if pairs[["sensor_db_before", "sensor_db_after"]].notna().any(axis=None):
        table = table.assign(sensor_before_db=pairs["sensor_db_before"], sensor_after_db=pairs["sensor_db_after"])
    table["outcome"] = table["crossed"].fillna(table["change"])
    table["standing"] = table["outcome"].mask(any_is_over & ~now_over, STILL_OVER)
    table["standing"] = table["standing"].mask((pairs["city_sum_db"] > 0) & ~any_is_over, OVER_IN_SUM)
    lat, lon = (pairs[f"{axis}_after"].fillna(pairs[f"{axis}_before"]).to_numpy() for axis in ("lat", "lon"))
    return shapes.layer(table, shapes.points(lat, lon))


def _input_names(record: Record) -> dict[str, str]:
    """Name the first file of each role, with the start of its checksum."""
    return {file.role: f"{file.name} (SHA-256 {(file.sha256 or 'not known')[:12]})" for file in reversed(record.inputs)}


def _differences(before: Result, after: Result) -> pd.DataFrame:
    """The settings that differ, and the inputs."""
    rows = [(key, *map(shown_value, values)) for key, values in differences(before.scenario, after.scenario).items()]
    if before.record and after.record:
        old = _input_names(before.record)
        new = _input_names(after.record)
        roles = [role for role in old | new if old.get(role) != new.get(role)]
        rows += [(f"input: {role}", old.get(role, "none"), new.get(role, "none")) for role in roles]
    return pd.DataFrame(rows, columns=["setting", "before", "after"], dtype="str")


def _warnings(before: Result, after: Result, pairs: pd.DataFrame, measure: Measure) -> list[str]:
    both = pairs.dropna(subset=["index_before", "index_after"])
    ends = (both[name].to_numpy() for name in ("lat_before", "lon_before", "lat_after", "lon_after"))
    moved = int((course(*ends)[1] > _MOVED_KM).sum()) if len(both) else 0
    apart = [sums_db(each) is not None and "worst_sum" not in each.summary for each in (before, after)]
    old, new = (result.record and result.record.version for result in (before, after))
    return [
        *when(not len(both), f"The results share no {measure.one}. They are paired by {measure.label}."),
        *when(
            moved,
            f"{counted(moved, measure.one, measure.many)} moved by over 1 km. Check that each {measure.label}"
            " means the same one in both.",
        ),
        *when(
            after.command == "check" and any(apart),
            "A check of an earlier release holds the higher of the cities' sum and the stations' sum, without the"
            " swing. Their total may be higher: check that file again.",
        ),
        *when(old != new, "These results come from different releases of geotool, which may itself explain a change."),
    ]


def _sources(before: Result, after: Result) -> tuple[str, ...]:
    old = before.view.sources
    new = after.view.sources
    if old == new:
        return new
    return (*(f"Before. {source}" for source in old), *(f"After. {source}" for source in new))


def _stations_change_db(before: Result, after: Result) -> float | None:
    old, new = (each.summary.get("worst_sum") for each in (before, after))
    return float(new["stations_excess_db"] - old["stations_excess_db"]) if old and new else None


def _exceeded(after: Result, rows: pd.DataFrame) -> bool | None:
    """Say whether the later result exceeds a limit. One of an earlier release is judged by its figures."""
    if "exceeded" in after.summary:
        return after.view.exceeded
    return bool(rows["over"].any() or (highest_sum_db(after) or 0) > 0)


def compare(before: Result, after: Result) -> Result:
    if before.command != after.command:
        raise InputError(
            f"The first result is of `{before.command}`, and the second of `{after.command}`. Give two of the"
            " same command."
        )
    require_columns(before, "first")
    require_columns(after, "second")
    old = figures(before)
    new = figures(after)
    old = with_sensors(with_station_sums(old, before, after), before)
    new = with_sensors(with_station_sums(new, after, before), after)
    new["city_sum_db"] = sums_db(after) if after.command == "run" else np.nan
    measure = MEASURES[after.command]
    pairs = _paired(old, new, measure)
    changes = _changes(pairs, measure)
    settings = _differences(before, after)
    found = Findings(
        of=after.command,
        figure=measure.figure,
        changes={kind: int((changes["change"] == kind).sum()) for kind in CHANGES},
        now_over=int((changes["crossed"] == NOW_OVER).sum()),
        now_within=int((changes["crossed"] == NOW_WITHIN).sum()),
        crossed=plain_rows(changes.dropna(subset="crossed").head(_MOST_IN_SUMMARY)),
        settings=plain_rows(settings),
        sum_before_db=highest_sum_db(before),
        sum_after_db=highest_sum_db(after),
        stations_change_db=_stations_change_db(before, after),
        lacks_sums=after.command == "check" and any(sums_db(each) is None for each in (before, after)),
        still_over=int((changes["standing"] == STILL_OVER).sum()),
        over_in_sum=int((changes["standing"] == OVER_IN_SUM).sum()),
        victims=shifts(before, after),
        over_cap=(over_cap(before), over_cap(after)),
        exceeded=_exceeded(after, new),
    )
    return Result(
        command="compare",
        scenario=after.scenario,
        view=view(measure, found, _sources(before, after), changes),
        summary=found.summary(),
        layers={"changes": changes},
        tables={"settings": settings, "differences": in_words(settings)},
        warnings=_warnings(before, after, pairs, measure),
    )
