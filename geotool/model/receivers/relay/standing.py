"""How the relay satellites stand with a register: the worst sum, each station's part in it, and that in words."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, finite_or_nan, or_none
from geotool.base.wording import counted, excess, margin, position_name, share, when
from geotool.model.deployments.counting import Count
from geotool.model.deployments.sources import Deployment
from geotool.model.deployments.stations import StationDeployment
from geotool.model.receivers.relay.station_sums import StationSums
from geotool.model.receivers.victim import Standing
from geotool.model.transmitters.known import assumed_kind

# What a station has to do with a sum that is over.
CAUSE = "cause"
BYSTANDER = "bystander"
_VICTIM = "Relay satellites"
_CRITERION = "a relay satellite's criterion"
_MOST_NAMED = 10
_SHOWN_DB = 0.05
_LEAST_NAMED_PERCENT = 1.0


@dataclass(frozen=True)
class _WorstSum:
    excess_db: float  # with the beam on the stations or near them
    drs_lon_deg: float
    at_a_station_db: float  # with the beam on one of them: the highest of the column `sum_excess_db`
    at_a_station_drs_lon_deg: float
    stations_excess_db: float  # of the stations alone, at any pointing and position
    assumed_percent: float  # of the worst sum, from assumed hubs
    largest_shares: list[dict[str, Any]]  # of the worst sum, from single stations


def _columns(count: Count, sums: StationSums | None) -> pd.DataFrame:
    rows = count.rows
    numbers = ["sum_excess_db", "stations_excess_db", "share_percent", "sum_drs_lon_deg"]
    table = pd.DataFrame(np.nan, range(len(count.used)), numbers)
    larger_part: Array = np.full(len(table), None)
    role: Array = np.full(len(table), None)
    if sums:
        values = (sums.excess_db, sums.stations_excess_db, 100 * sums.own_share, sums.position_deg)
        table.iloc[rows] = finite_or_nan(np.column_stack(values))
        parts = np.where(sums.stations_share > 0.5, "these stations", "the cities")
        larger_part[rows] = or_none(np.isfinite(sums.excess_db), parts)
        role[rows[sums.excess_db > 0]] = BYSTANDER
        role[rows[sums.causes()]] = CAUSE
    return table.assign(sum_from=pd.array(larger_part, "str"), sum_role=pd.array(role, "str"))


def _worst(stations: StationDeployment, sums: StationSums) -> _WorstSum | None:
    if sums.peak is None or sums.stations_peak is None:
        return None
    shares = sums.shares_at(sums.peak)
    first = np.argsort(-shares, kind="stable")[: min(_MOST_NAMED, np.count_nonzero(shares))]
    rows = stations.owner[first]
    largest = pd.DataFrame({"station_id": rows + 1, "id": stations.names[rows], "share_percent": 100 * shares[first]})
    return _WorstSum(
        excess_db=max(sums.peak.excess_db, float(sums.excess_db.max())),
        drs_lon_deg=sums.peak.place.position_deg,
        at_a_station_db=float(sums.excess_db.max()),
        at_a_station_drs_lon_deg=float(sums.position_deg[sums.excess_db.argmax()]),
        stations_excess_db=max(sums.stations_peak.excess_db, float(sums.stations_excess_db.max())),
        assumed_percent=max(100 * (1 - float(shares.sum())), 0.0),
        largest_shares=largest.to_dict("records"),
    )


def _sentence(worst: _WorstSum, cities: Deployment, noun: str) -> str:
    channel_ghz = cities.scenario.stations.channel_ghz
    whose = f"the stations and the cities' assumed {noun}" if len(cities.sites) else "the stations"
    whose += "" if channel_ghz is None else f" at {channel_ghz:g} GHz"
    if worst.excess_db <= 0:
        where = " here" if len(cities.sites) else ""
        return f"The relay satellites are safe{where}: {whose} together leave {margin(-worst.excess_db)} to spare."

    amount = f"{excess(worst.excess_db)} at {position_name(worst.drs_lon_deg)}"
    if worst.at_a_station_db <= 0:
        amount += ", with its beam beside the stations"
    elif worst.excess_db > worst.at_a_station_db + _SHOWN_DB:
        on_one = f"{excess(worst.at_a_station_db)} at {position_name(worst.at_a_station_drs_lon_deg)}"
        amount = f"{on_one} with its beam on a station, and by {amount} beside them"
    first = worst.largest_shares[0]
    givers = f"The strongest station, {first['id']}, gives {share(first['share_percent'])} of that sum"
    if worst.assumed_percent >= _LEAST_NAMED_PERCENT:
        givers += f", and the assumed {noun} {share(worst.assumed_percent)}"
    return f"Together, {whose} exceed {_CRITERION} by {amount}. {givers}."


def _figures(worst: _WorstSum, cities: Deployment, noun: str, causes: int, bystanders: int) -> list[tuple[str, str]]:
    highest = f"{excess(worst.excess_db, '+')} against the criterion, at {position_name(worst.drs_lon_deg)}"
    alone = f"; of the stations alone, {excess(worst.stations_excess_db, '+')}" if len(cities.sites) else ""
    blamed = counted(causes, "station") if causes else f"assumed {noun}"
    if bystanders:
        blamed += f"; {counted(bystanders, 'station only stands', 'stations only stand')} where the sum is over"
    return [
        ("Also counted", cities.description if len(cities.sites) else f"no assumed {noun}"),
        ("Highest sum", highest + alone),
        *when(worst.excess_db > 0, ("Excess caused by", blamed)),
    ]


def relay_standing(count: Count, stations: StationDeployment | None, cities: Deployment) -> Standing:
    """Sum the stations that count, if there are any, with the cities' assumed transmitters."""
    sums = None if stations is None else StationSums(stations, cities)
    worst = None if stations is None or sums is None else _worst(stations, sums)
    columns = _columns(count, sums)
    if worst is None:
        return Standing(_VICTIM, columns=columns, left_out=count.unknown)
    noun = f"{assumed_kind(cities.scenario).noun}s"
    causes = int((columns["sum_role"] == CAUSE).sum())
    bystanders = int((columns["sum_role"] == BYSTANDER).sum())
    return Standing(
        _VICTIM,
        margin_db=-worst.excess_db,
        over=worst.excess_db > 0,
        sentence=_sentence(worst, cities, noun),
        figures=_figures(worst, cities, noun, causes, bystanders),
        summary={"worst_sum": asdict(worst), "causes": causes, "bystanders": bystanders},
        columns=columns,
        in_excess=columns["sum_role"].notna().to_numpy(),
        left_out=count.unknown,
        untested=when(not len(cities.sites), "what cities' hubs would add"),
    )
