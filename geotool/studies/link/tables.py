"""The links and their obstacles as layers, and their modulations, budgets and profiles as tables."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled, finite_or_nan
from geotool.geometry import shapes
from geotool.geometry.earth import course, travel
from geotool.model.deployments.register import StationRegister
from geotool.model.links.availability import (
    HIGHEST_THRESHOLD_GHZ,
    MODULATIONS,
    availability_words,
    rate_mbit_s,
    threshold_dbm,
)
from geotool.model.links.network import labels
from geotool.model.links.signal import FAILS, WORKS, Signals
from geotool.studies.common.budgets import MOST_BUDGETS, term_rows
from geotool.studies.common.profiles import highest_points

_MINUTES_A_YEAR = 365.25 * 24 * 60
_MOST_PROFILES = 300
_ENDS = ("lat", "lon", "rx_lat", "rx_lon")
_ALWAYS = ("threshold_dbm", "rain_mm_h")


def _availability(percent: Array) -> dict[str, Array]:
    """Return the availability as a number, in words, and as the minutes that are lost. Equal words are spelt once."""
    which, distinct = pd.factorize(np.floor(np.clip(percent, 98, 100) * 1e4 + 1e-6) / 1e4)
    words = pd.array([*map(availability_words, distinct.tolist()), None], "str")
    return {
        "availability": words.take(which),
        "availability_percent": percent,
        "outage_minutes": (1 - percent / 100) * _MINUTES_A_YEAR,
    }


def _along(register: StationRegister, rows: Array, at_km: Array) -> tuple[Array, Array]:
    ends = [register.data[name][rows] for name in _ENDS]
    return travel(ends[0], ends[1], course(*ends)[0], at_km)


def _lines(register: StationRegister) -> Array:
    """Draw each link from its transmitter. One with no far end keeps its place, as a line of no length."""
    lat, lon, rx_lat, rx_lon = (register.data[name] for name in _ENDS)
    middle_lat, middle_lon = _along(register, np.arange(len(register)), register.length_km / 2)
    lats = np.column_stack([lat, middle_lat, rx_lat])
    lons = np.column_stack([lon, middle_lon, rx_lon])
    return shapes.lines(filled(lats, lat[:, None]), filled(lons, lon[:, None]))


def _modulation(signals: Signals) -> Array:
    """Return each link's modulation. A radio's own threshold does not tell which it is for."""
    modulation = signals.modulation.astype(object)
    modulation[signals.has_own_threshold & signals.assumed["modulation"]] = None
    return modulation


def _as_studied(register: StationRegister, signals: Signals) -> StationRegister:
    """Fill in the values that the signal supplied. They are marked as assumed, so that a later run finds them anew."""
    used = {name: getattr(signals, name) for name in (*_ALWAYS, "rx_height_m", "rx_gain_dbi")}
    used["modulation"] = _modulation(signals)
    rows = register.data.rows
    shown = copy(register)
    shown.assumed = dict(register.assumed)
    for name, values in used.items():
        shown.assume(name, rows[name].isna().to_numpy() & pd.notna(values))
    columns = {name: pd.Series(values, rows.index, rows[name].dtype) for name, values in used.items()}
    shown.data = replace(register.data, rows=rows.assign(**columns))
    return shown


def _said(words_of: Callable[[int], str], wanted: Array) -> Array:
    texts = np.full(len(wanted), None, object)
    texts[wanted] = [words_of(row) or None for row in np.flatnonzero(wanted).tolist()]
    return texts


def _remedies(signals: Signals, in_doubt: Array) -> Array:
    """Return each remedy. A link that fails only through interference is first offered another channel."""
    remedies = _said(signals.remedy, in_doubt)
    disturbed = signals.weak & ~signals.blocked & (signals.spare_db + signals.degradation_db >= 0)
    remedies[disturbed] = "move it to a channel that is free of interference, or " + remedies[disturbed]
    return remedies


def _repeats(frame: pd.DataFrame) -> list[str]:
    """Name the user's columns that have the name and the values of one of ours, as in an output that is read again."""

    def is_same(name: str) -> bool:
        own = frame[f"{name}_input"]
        return bool((np.isclose(pd.to_numeric(own, "coerce").astype(float), frame[name], 0, 1e-5) | own.isna()).all())

    names = (*_ENDS, *_ALWAYS)
    return [f"{name}_input" for name in names if {name, f"{name}_input"} <= set(frame) and is_same(name)]


def links(register: StationRegister, signals: Signals, degradation_db: Array) -> gpd.GeoDataFrame:
    """Return a line for each direction, with its verdict and with all that a later run needs to read it again."""
    in_doubt = signals.verdict != WORKS
    columns = {
        "station_id": np.arange(1, len(register) + 1),
        "station_label": labels(register),
        "verdict": signals.verdict,
        "cause": _said(signals.cause, in_doubt),
        "remedy": _remedies(signals, in_doubt),
        "missing": pd.array(signals.missing, "str"),
        "length_km": register.length_km,
        "clearance_m": signals.clearance_m,
        "tightest_km": signals.tightest_km,
        "least_mast_m": signals.least_mast_m,
        "least_far_mast_m": signals.least_far_mast_m,
        "level_dbm": signals.level_dbm,
        "degradation_db": degradation_db,
        "fade_margin_db": signals.fade_margin_db,
        "spare_db": finite_or_nan(signals.spare_db),
        **_availability(signals.availability_percent),
        "rate_mbit_s": rate_mbit_s(_modulation(signals), register.bandwidth_mhz),
        "least_eirp_dbw": finite_or_nan(signals.least_eirp_dbw),
        "rain_source": signals.rain_source,
        "lat": register.data["lat"],
        "lon": register.data["lon"],
    }
    # A register leaves out a field that no row has, and this layer always has these.
    columns |= {name: getattr(signals, name) for name in _ALWAYS if np.isnan(getattr(signals, name)).all()}
    frame = _as_studied(register, signals).layer(**columns).drop(columns="geometry")
    # The user's own column may stand for a field, in any case of letters.
    frame = frame.rename(columns={name: name.lower() for name in frame if name.lower() in ("modulation", "direction")})
    return shapes.layer(frame.drop(columns=_repeats(frame)), _lines(register))


def obstacles(register: StationRegister, links: pd.DataFrame) -> gpd.GeoDataFrame:
    """Mark the tightest place of each path that is not clear, once for both directions."""
    rows = np.flatnonzero(links["clearance_m"] < 0)
    lat, lon = _along(register, rows, links["tightest_km"].to_numpy()[rows])
    found = links.iloc[rows][["station_id", "station_label", "clearance_m", "tightest_km", "least_mast_m"]]
    places = pd.DataFrame({"id": register.data["id"][rows], "lat": lat.round(3), "lon": lon.round(3)})
    first = ~places.duplicated().to_numpy()
    return shapes.layer(found[first].reset_index(drop=True), shapes.points(lat[first], lon[first]))


def modulations(register: StationRegister, signals: Signals, links: pd.DataFrame) -> pd.DataFrame:
    """Return each link at each modulation. A radio's own threshold for one of them moves all the others alike."""
    radio = register.frequency_ghz, register.bandwidth_mhz
    comparable_dbm = np.where(register.frequency_ghz <= HIGHEST_THRESHOLD_GHZ, signals.threshold_dbm, np.nan)
    start_dbm = filled(threshold_dbm(_modulation(signals), *radio), comparable_dbm)
    steps_db = np.column_stack([threshold_dbm(name, *radio) - start_dbm for name in MODULATIONS])
    percent = np.column_stack([signals.availability_at(step_db) for step_db in steps_db.T])
    row = np.repeat(np.arange(len(register)), len(MODULATIONS))

    def moved(name: str, sign: int) -> Array:
        return np.asarray(links[name].to_numpy()[row] + sign * steps_db.ravel())

    table = {
        "station_id": links["station_id"].to_numpy()[row],
        "id": links["id"].array.take(row),
        "direction": pd.array(register.data["direction"], "str").take(row),
        "modulation": pd.array(list(MODULATIONS), "str").take(np.tile(np.arange(len(MODULATIONS)), len(register))),
        "rate_mbit_s": np.column_stack([rate_mbit_s(name, register.bandwidth_mhz) for name in MODULATIONS]).ravel(),
        "fade_margin_db": moved("fade_margin_db", -1),
        **_availability(percent.ravel()),
        "least_eirp_dbw": moved("least_eirp_dbw", 1),
    }
    return pd.DataFrame(table)


def worst_first(links: pd.DataFrame) -> Array:
    """Return the rows that fail, the blocked ones first, and then the others, each by the power that it can spare."""
    lacking_m = np.fmin(links["clearance_m"].round(1), 0)
    spare_db = links["spare_db"].fillna(np.inf).mask(lacking_m < 0, 0)  # the way out stays before the way back
    return np.lexsort((spare_db, lacking_m, links["verdict"] != FAILS))


def budgets(signals: Signals, links: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = worst_first(links)
    wanted = np.zeros(len(links), bool)
    wanted[rows[links["level_dbm"].notna().to_numpy()[rows]][:MOST_BUDGETS]] = True
    terms = term_rows(signals.budget, links["station_id"].to_numpy(), wanted).reset_index(names="station_id")
    terms.insert(1, "toward", "the receiver")
    return {"budgets": terms} if len(terms) else {}


def profiles(signals: Signals, links: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = worst_first(links)
    can_be_drawn = links[["length_km", "frequency_ghz"]].notna().all(axis=1).to_numpy()
    frames = []
    for row in np.sort(rows[can_be_drawn[rows]][:_MOST_PROFILES]).tolist():
        points = signals.profile(row)
        kept = highest_points((points["ground_m"] + points["cover_m"] + points["bulge_m"]).to_numpy())
        tightest = np.flatnonzero(points["clearance_m"] == points["clearance_m"].min())[:1]
        frames.append(points.iloc[np.union1d(kept, tightest)].assign(station_id=row + 1))
    return {"profiles": pd.concat(frames, ignore_index=True)} if frames else {}
