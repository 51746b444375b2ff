"""Real fixed links around an earth station, singly and summed, and what would cure each failure."""

import math
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.messages import advice, column, option
from geotool.base.wording import counted, when
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.earth_station import FARTHEST_KM, EarthStation
from geotool.model.receivers.station_kinds import SCIENCE_BAND_GHZ
from geotool.model.receivers.station_levels import StationLevels, sum_limit
from geotool.radio.p452.losses import MECHANISMS
from geotool.studies.metsat.view import FixedLinkFindings

_COLUMN_STARTS = {"long term": "", "short term": "short_term_"}


def _cure(margin_db: float, bandwidth_mhz: float, band_ghz: tuple[float, float]) -> str:
    """Either step meets both criteria. The figures are rounded to the safe side."""
    cut_db = math.ceil(-10 * margin_db) / 10
    below_ghz = math.floor(1e3 * band_ghz[0] - bandwidth_mhz / 2 - 1e-6) / 1e3
    above_ghz = math.ceil(1e3 * band_ghz[1] + bandwidth_mhz / 2 + 1e-6) / 1e3
    return f"lower the power by {cut_db:.1f} dB, or retune to at most {below_ghz:g} or at least {above_ghz:g} GHz"


def _findings(station: EarthStation, links: pd.DataFrame) -> pd.DataFrame:
    """`links` holds the rows of the `stations` layer that have a level."""
    failed = links[links["least_margin_db"] < 0]
    pairs = zip(failed["least_margin_db"], failed["bandwidth_mhz"], strict=True)
    cures = [_cure(margin_db, width_mhz, station.band_ghz) for margin_db, width_mhz in pairs]
    cure = pd.Series(cures, failed.index, "str").reindex(links.index)
    found = []
    for (term, criterion), percent in zip(station.kind.terms.items(), station.percents, strict=True):
        start = _COLUMN_STARTS[term]
        margin_db = links[f"{start}margin_db"]
        columns = {
            "rule": f"{term}, {percent:g} % of the time",
            "clause": criterion.clause,
            "verdict": np.where(margin_db < 0, "fail", "pass"),
            "limit_dbw_10mhz": criterion.level_dbw_10mhz,
            "level_dbw_10mhz": links[f"{start}level_dbw_10mhz"],
            "margin_db": margin_db,
            "mechanism": links[f"{start}mechanism"],
            "cure": cure.where(margin_db < 0),
        }
        found.append(pd.DataFrame(links[["station_id", "id"]]).assign(**columns)[margin_db.notna()])
    return pd.concat(found).sort_values("station_id", kind="stable", ignore_index=True)


@dataclass(frozen=True)
class Links:
    layer: gpd.GeoDataFrame
    found: FixedLinkFindings
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def _table(levels: StationLevels) -> pd.DataFrame:
    paths = levels.paths
    level_dbw = levels.level_dbw
    margin_db = levels.margin_db
    mechanism = np.array(MECHANISMS, object)[paths.mechanism]
    station = levels.station
    crossing = [None] * len(levels.rows) if station.tracks else station.crossed_by(levels.register, levels.rows)
    columns = {
        "least_margin_db": np.fmin(*margin_db.T),
        "level_dbw_10mhz": level_dbw[:, 0],
        "margin_db": margin_db[:, 0],
        "mechanism": mechanism[:, 0],
        "short_term_level_dbw_10mhz": level_dbw[:, 1],
        "short_term_margin_db": margin_db[:, 1],
        "short_term_mechanism": mechanism[:, 1],
        "rain_scatter": pd.array(crossing, "boolean"),
        "overlap_mhz": levels.shared_mhz,
        "path_loss_db": paths.loss_db[:, 0],
        "short_term_path_loss_db": paths.loss_db[:, 1],
        "station_gain_dbi": paths.station_gain_dbi,
    }
    return pd.DataFrame(columns, levels.rows)


def assess_links(station: EarthStation, register: StationRegister) -> Links:
    low_ghz, high_ghz = station.band_ghz
    levels = StationLevels(station, register)
    count = levels.count
    if count.in_band.any() and not count.used.any():
        raise count.refusal()
    rows = levels.rows
    links = _table(levels)

    limit = sum_limit(station)
    found = FixedLinkFindings(
        co_channel_links=len(count.rows),
        links_over=int((links["least_margin_db"] < 0).sum()) if station.criteria else None,
        links_sum_dbw=number_or_none(levels.worst_sum_dbw()),
        links_sum_margin_db=number_or_none(limit.level_dbw - levels.worst_sum_dbw(limit.window_mhz)),
        rain_scatter_links=None if station.tracks else int(links["rain_scatter"].sum()),
        assessed=int(links["least_margin_db"].notna().sum()),
        least_margin_db=number_or_none(links["least_margin_db"].min()),
        sum_term=limit.term,
        left_out=int(count.unknown.sum()),
    )
    none_in_band = f"No station transmits at {low_ghz:g}-{high_ghz:g} GHz. Check the frequencies."
    if station.kind.has_budget and register.overlaps(*SCIENCE_BAND_GHZ).any():
        none_in_band += " " + advice(f"For an earth station at 25.5-27 GHz, choose its {option('system')}.")
    far = f"No level is given for {counted(len(count.rows) - len(rows), 'link')} over {FARTHEST_KM:,.0f} km away."
    crossing = (
        f"The main beam of {counted(found.rain_scatter_links or 0, 'link')} crosses the station's under the rain"
        f" height: see the column {column('rain_scatter')}. Rain scatter is not modelled, so their real level may be"
        " higher."
    )
    warnings = count.warnings + when(not count.in_band.any(), none_in_band) + when(len(rows) < len(count.rows), far)
    warnings += when(found.rain_scatter_links, crossing) + register.assumptions(count.used, links_only=True)
    columns = {name: values.array for name, values in links.reindex(range(len(register))).items()}
    distance_km = np.where(count.used, levels.all_distances_km, np.nan)
    layer = register.layer(**columns, distance_km=distance_km, station_id=np.arange(1, len(register) + 1))
    return Links(layer, found, {"findings": _findings(station, layer.iloc[rows])} | count.tables, warnings)
