"""Find whether each link will work."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option
from geotool.base.wording import counted, when
from geotool.geometry.ground import Ground
from geotool.model.dataset import Dataset, joined
from geotool.model.deployments.register import StationRegister
from geotool.model.links.degradation import degradation_db
from geotool.model.links.interference import may_couple, width_mhz
from geotool.model.links.signal import Signals
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.link import tables
from geotool.studies.link.conclusion import Findings, conclusion, figures, limits
from geotool.studies.link.view import view

_NO_TERRAIN = "No terrain was given, so a hill may block a path. " + advice(f"{option('dem', ...)} traces the ground.")
_MAY_BE_DEFAULTED = ("gain_dbi", "bandwidth_mhz", "threshold_dbm", "rain_mm_h")
_SAME_DECIMALS = {"lat": 4, "lon": 4, "rx_lat": 4, "rx_lon": 4, "frequency_ghz": 3}  # about 10 m, and 1 MHz


def _only(data: Dataset, wanted: Array) -> Dataset:
    kept = replace(data)
    kept.keep(wanted)
    return kept


def _links_of(data: Dataset) -> Dataset:
    links = _only(data, (data.rows["kind"].fillna("link") == "link").to_numpy())
    if np.isnan(links["rx_lat"] + links["rx_lon"]).all():
        raise InputError(
            f"{data.source} holds no link with a far end. Give each link's {column('rx_lat')} and {column('rx_lon')},"
            " or draw it as a line."
        )
    return links


def _restated(links: Dataset, others: Dataset) -> Array:
    """Tell which of the other stations are one of the links: its ends and its frequency, and no other owner's."""

    def keys(data: Dataset) -> pd.DataFrame:
        return data.rows[[*_SAME_DECIMALS, "id", "owner"]].round(_SAME_DECIMALS).dropna(subset=list(_SAME_DECIMALS))

    pairs = keys(others).reset_index(names="row").merge(keys(links), on=list(_SAME_DECIMALS))
    strangers = pairs["owner_x"].notna() & pairs["owner_y"].notna() & (pairs["owner_x"] != pairs["owner_y"])
    return np.isin(np.arange(len(others)), pairs["row"][~strangers])


def _interference(links: Dataset, others: Dataset, scenario: Scenario, ground: Ground) -> tuple[Array, list[str], int]:
    """Return the margin that each link loses, the notes on that, and how many stations could not be counted."""
    restated = _restated(links, others)
    everyone = StationRegister(joined([links, _only(others, ~restated)]), scenario, ground)
    notes = [
        "The interference is the long-term sum of the other stations and of the other links, and is taken as unfaded.",
        *when(
            restated.any(),
            f"{counted(restated.sum(), 'row')} of the other stations repeat a link's ends and frequency. They are taken"
            " as that link, which does not disturb itself.",
        ),
    ]
    own = np.arange(len(links))
    lacking = len(links) + np.flatnonzero(~everyone.complete[len(links) :])
    uncounted = may_couple(everyone, everyone.frequency_ghz[own], width_mhz(everyone, own), lacking)
    return degradation_db(everyone, own), notes, int(uncounted.sum())


def _lacking(links: pd.DataFrame) -> list[str]:
    """Warn of the values that one default would supply."""
    counts = {name: int(links["missing"].str.contains(name, na=False).sum()) for name in _MAY_BE_DEFAULTED}
    lacking = [name for name, count in counts.items() if count]
    if not lacking:
        return []
    fields = ", ".join(f"{column(name)} ({counts[name]:,})" for name in lacking)
    remedy = f"Give them in the file, or one value for all with {option('defaults', f'{lacking[0]}=VALUE')} and so on."
    return [f"Some links lack a value that their availability needs: {fields}. {advice(remedy)}"]


def _overruled(links: pd.DataFrame) -> list[str]:
    """Warn of a column that puts an end elsewhere than the line, as after an edit of an output's table."""
    return [
        f"The column {column(name)} differs from the place that was used. In a layer of lines, the line counts: to"
        " move an end, move the line."
        for name in ("lat", "lon", "rx_lat", "rx_lon")
        if f"{name}_input" in links
    ]


def link(data: Dataset, others: Dataset | None, scenario: Scenario, ground: Ground, is_file: bool) -> Result:
    """Judge the links of `data`, which is a file or two places. Interference counts only where `others` are given."""
    own = _links_of(data)
    register = StationRegister(own, scenario, ground)
    taken_db = np.full(len(own), np.nan)
    notes: list[str] = []
    uncounted = None
    if others is not None:
        taken_db, notes, uncounted = _interference(own, others, scenario, ground)
    signals = Signals(register, np.arange(len(own)), np.nan_to_num(taken_db))
    for name in ("rx_height_m", "rx_gain_dbi", "polarization"):
        register.assume(name, signals.assumed[name])

    links = tables.links(register, signals, taken_db)
    layers = {"links": links, "obstacles": tables.obstacles(register, links)}
    listed = {
        "modulations": tables.modulations(register, signals, links),
        **tables.budgets(signals, links),
        **tables.profiles(signals, links),
    }
    found = Findings.of(links, scenario, uncounted)
    has_terrain = ground.dem is not None
    shown = replace(
        view(links, has_terrain),
        conclusion=conclusion(found, links, has_terrain, is_file),
        figures=figures(found, links, listed.get("budgets")),
        exceeded=bool(found.fails) if found.fails or found.works else None,
        limits=limits(others is not None),
    )
    not_links = len(data) - len(own)
    of_file = [*_lacking(links), *register.assumptions(np.ones(len(own), bool), links_only=True)] if is_file else []
    return Result(
        command="link",
        scenario=scenario,
        view=shown,
        summary=summary_of(found),
        layers=layers,
        tables=listed,
        notes=[*notes, *when(not_links, f"Left out, as no point-to-point link: {counted(not_links, 'station')}.")],
        warnings=[*when(not has_terrain, _NO_TERRAIN), *_overruled(links), *of_file],
    )
