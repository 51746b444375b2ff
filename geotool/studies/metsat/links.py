"""Real fixed links around a weather-satellite earth station, singly and summed."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.wording import when
from geotool.model.counting import count_stations
from geotool.model.earth_station import EarthStation
from geotool.model.metsat_budget import REFERENCE_MHZ
from geotool.model.stations import StationRegister
from geotool.radio.decibels import from_db, overlap_mhz, to_db


def _worst_sum_dbw(register: StationRegister, links: pd.DataFrame, low_ghz: float, high_ghz: float) -> float:
    """In the worst 10 MHz of the band: links on different channels do not add."""
    centre_ghz, width_mhz = register.frequency_ghz[links.index], register.bandwidth_mhz[links.index]
    window_ghz = REFERENCE_MHZ / 1e3
    edges_ghz = np.concatenate([centre_ghz - width_mhz / 2e3, centre_ghz + width_mhz / 2e3 - window_ghz])
    per_mhz = from_db(links["level_dbw_10mhz"].to_numpy()) / np.minimum(links["overlap_mhz"].to_numpy(), REFERENCE_MHZ)
    starts_ghz = np.unique(np.clip(edges_ghz, low_ghz, high_ghz - window_ghz).round(5))
    sums = [overlap_mhz(centre_ghz, width_mhz, start, start + window_ghz) @ per_mhz for start in starts_ghz]
    return float(to_db(max(sums, default=0)))


@dataclass(frozen=True)
class Links:
    layer: gpd.GeoDataFrame
    summary: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    warnings: list[str]


def assess_links(station: EarthStation, register: StationRegister, criteria: dict[str, float]) -> Links:
    settings = station.settings
    low_ghz, high_ghz = (settings.frequency_ghz + side * settings.bandwidth_mhz / 2e3 for side in (-1, 1))
    count = count_stations(register, [(low_ghz, high_ghz)], register.lacking_in_band())
    if count.in_band.any() and not count.used.any():
        raise count.refusal()

    links = station.links(register, count.rows)
    summed_dbw = _worst_sum_dbw(register, links, low_ghz, high_ghz)
    long_dbw = criteria.get("long term", np.nan)
    links.insert(1, "margin_db", long_dbw - links["level_dbw_10mhz"])
    links.insert(2, "short_term_margin_db", criteria.get("short term", np.nan) - links["level_dbw_10mhz"])
    summary = {
        "co_channel_links": len(links),
        "links_over": int((links["margin_db"] < 0).sum()) if "long term" in criteria else None,
        "links_sum_dbw": number_or_none(summed_dbw),
        "links_sum_margin_db": number_or_none(long_dbw + to_db(settings.fixed_systems) - summed_dbw),
    }
    none_in_band = f"No station transmits at {low_ghz:g}-{high_ghz:g} GHz. Check the frequencies."
    warnings = count.warnings + when(not count.in_band.any(), none_in_band)
    warnings += register.assumptions(count.used, links_only=True)
    columns = {name: column.to_numpy() for name, column in links.reindex(range(len(register))).items()}
    return Links(register.layer(**columns), summary, count.tables, warnings)
