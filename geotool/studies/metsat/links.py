"""Real fixed links around a weather-satellite earth station, singly and summed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.errors import InputError
from geotool.base.wording import counted, when
from geotool.model.metsat_budget import REFERENCE_MHZ
from geotool.model.stations import StationRegister
from geotool.radio.decibels import from_db, overlap_mhz, to_db
from geotool.result import Result
from geotool.result.view import Listing, Style, around_limit
from geotool.studies.metsat.zones import EarthStation


def _worst_sum_dbw(register: StationRegister, links: pd.DataFrame, low_ghz: float, high_ghz: float) -> float:
    """In the worst 10 MHz of the band: links on different channels do not add."""
    centre_ghz, width_mhz = register.frequency_ghz[links.index], register.bandwidth_mhz[links.index]
    window_ghz = REFERENCE_MHZ / 1e3
    edges_ghz = np.concatenate([centre_ghz - width_mhz / 2e3, centre_ghz + width_mhz / 2e3 - window_ghz])
    per_mhz = from_db(links["level_dbw_10mhz"].to_numpy()) / np.minimum(links["overlap_mhz"].to_numpy(), REFERENCE_MHZ)
    starts_ghz = np.unique(np.clip(edges_ghz, low_ghz, high_ghz - window_ghz).round(5))
    sums = [overlap_mhz(centre_ghz, width_mhz, start, start + window_ghz) @ per_mhz for start in starts_ghz]
    return float(to_db(max(sums, default=0)))


def add_links(result: Result, station: EarthStation, register: StationRegister, criteria: dict[str, float]) -> None:
    settings = station.settings
    low_ghz, high_ghz = (settings.frequency_ghz + side * settings.bandwidth_mhz / 2e3 for side in (-1, 1))
    lacking = register.lacking_in_band()
    relevant = register.overlaps(low_ghz, high_ghz)
    unknown = (relevant | np.isnan(register.frequency_ghz)) & pd.notna(lacking)
    rows = np.flatnonzero(relevant & ~unknown)
    if relevant.any() and not len(rows):
        raise InputError(
            f"{register.data.source}: no station can be counted: {register.incomplete(unknown & relevant, lacking)}"
        )
    links = station.links(register, rows)
    summed_dbw = _worst_sum_dbw(register, links, low_ghz, high_ghz)
    long_dbw = criteria.get("long term", np.nan)
    links.insert(1, "margin_db", long_dbw - links["level_dbw_10mhz"])
    links.insert(2, "short_term_margin_db", criteria.get("short term", np.nan) - links["level_dbw_10mhz"])
    over = int((links["margin_db"] < 0).sum())
    result.layers["stations"] = register.layer(
        **{name: column.to_numpy() for name, column in links.reindex(range(len(register))).items()}
    )
    all_dbw = long_dbw + to_db(settings.fixed_systems)
    result.summary |= {
        "co_channel_links": len(rows),
        "links_over": over if "long term" in criteria else None,
        "links_sum_dbw": number_or_none(summed_dbw),
        "links_sum_margin_db": number_or_none(all_dbw - summed_dbw),
    }
    tables, warnings = register.left_uncounted(unknown, lacking)
    warnings += when(
        not relevant.any(), f"No station transmits at {low_ghz:g}-{high_ghz:g} GHz. Check the frequencies."
    )
    result.tables |= tables
    result.warnings += warnings + register.assumptions(relevant & ~unknown, links_only=True)
    style = Style(
        "Links: long-term margin",
        around_limit(0, (-20, -10, 0, 10, 30), "dB", "low"),
        "margin_db",
        "not counted",
        "low",
        names="id",
    )
    figure = f"{over:,} of {counted(len(rows), 'co-channel link')} exceed the criterion" + (
        f"; together {summed_dbw:.1f} dBW in the worst 10 MHz" if len(rows) else ""
    )
    if "long term" not in criteria:
        figure = f"{counted(len(rows), 'co-channel link')}, and no criterion to hold them to"
    listing = Listing(
        "Strongest links",
        "stations",
        ("id", "level_dbw_10mhz", "margin_db", "distance_km", "overlap_mhz"),
        "level_dbw_10mhz",
        above=-1e9,
        most=10,
    )
    view = result.view
    result.view = replace(
        view,
        figures=(*view.figures, ("Links", figure)),
        styles={"stations": style} | view.styles,
        listings=(listing, *view.listings),
    )
