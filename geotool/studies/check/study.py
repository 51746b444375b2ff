"""Does each real station keep the limits?"""

from dataclasses import replace
from functools import reduce
from operator import or_

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, number_or_none, or_none
from geotool.base.messages import column, setting
from geotool.base.wording import counted, position_name, when
from geotool.geometry import shapes
from geotool.model.deployments.counting import count_stations
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.rules import (
    VERDICTS,
    arc_warnings,
    bands_tested,
    clauses,
    deciding,
    near_arc,
    own_findings,
    ruled,
    under_fixed_rules,
    without_unwanted,
)
from geotool.model.deployments.sources import Deployment
from geotool.model.deployments.stations import StationSources, summed_band_ghz
from geotool.model.receivers.known import victims_for
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.relay.worst_place import worst_lon_deg
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.victim import Standing
from geotool.model.transmitters import regulations
from geotool.model.transmitters.findings import RuleChecker
from geotool.model.visibility import Sectors
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.result.view import Budgets
from geotool.scenario.relay import DRS_BAND_GHZ
from geotool.studies.check.conclusion import Findings, conclusion, limits
from geotool.studies.check.sky_chart import sky_chart
from geotool.studies.check.view import FAILURE_COLUMNS, OTHER_BANDS, OVER_IN_SUM, OVER_IN_SWING, SECTOR_KM, view
from geotool.studies.common.budgets import LEVEL_AT_DRS, MOST_BUDGETS, relay_budgets

_BAND_EDGES_GHZ = np.array([*DRS_BAND_GHZ, *sounder.BAND_GHZ, sounder.NOT_SHARED_GHZ[1]])
_WIDEST_GHZ = 0.224  # of the usual channels
_MOST_IN_SUMMARY = 10_000


def _stations(
    register: StationRegister, findings: pd.DataFrame, terrain: Array, sum_columns: pd.DataFrame
) -> gpd.GeoDataFrame:
    decided = deciding(findings)
    # The satellite that a station comes nearest to harming is named whichever rule is the tightest.
    toward = deciding(findings[~findings["rule"].isin(regulations.POWER_RULES)]).set_index("station")
    toward = toward.reindex(range(len(register)))
    return register.layer(
        verdict=decided["verdict"].to_numpy(object),
        **{name: decided[name].array for name in ("rule", "margin_db", "cure", "missing", "max_eirp_dbw_mhz")},
        **{name: toward[name].array for name in ("drs_lon_deg", "separation_deg")},
        **{name: column.array for name, column in sum_columns.items()},
        terrain=terrain,
        station_id=np.arange(1, len(register) + 1),
    )


def _overall(stations: gpd.GeoDataFrame, standings: list[Standing]) -> Array:
    """Return each station's verdict, unless it does not fail and yet has a part in an excess."""
    in_excess = reduce(or_, (each.in_excess for each in standings), np.zeros(len(stations), bool))
    in_swing = stations.get("swing_margin_db", np.nan) < 0
    verdict = stations["verdict"].to_numpy(object)
    return np.select([verdict == "fail", in_excess, in_swing], [verdict, OVER_IN_SUM, OVER_IN_SWING], verdict)


def _warnings(register: StationRegister, in_band: Array, near_edge: int) -> list[str]:
    warnings = register.horizon_warnings(in_band)
    strays = set(register.scenario.drs.protected_from) - set(register.scenario.drs.longitudes_deg)
    warnings += [
        f"{setting('drs.protected_from')} names {position_name(lon)}, which is not among the positions."
        for lon in sorted(strays)
    ]
    warnings += when(
        near_edge,
        f"{counted(near_edge, 'station')} near a band's edge went by the centre frequency. Give bandwidth_mhz: it may"
        " change the verdict.",
    )
    return warnings + register.assumptions(in_band)


def _regulation_notes(findings: pd.DataFrame, stations: gpd.GeoDataFrame, in_band: Array) -> list[str]:
    tested = findings[findings["rule"].isin(regulations.POWER_RULES)]
    doubtful = tested["station"][~tested["binding"]].unique()
    doubts = int((stations["verdict"].iloc[doubtful] == "pass").sum())
    usual = (
        f"For {counted(doubts, 'station')} the limits of the Radio Regulations hold in a channel of"
        f" {regulations.USUAL_CHANNEL_MHZ:g} MHz and with the usual gain, but not in every case. Give"
        f" {column('bandwidth_mhz')} and {column('gain_dbi')} to be sure."
    )
    shared = tested["station"][tested["rule"] == regulations.RR_EIRP]
    alone = int((~in_band[shared]).sum())
    only = f"For {counted(alone, 'station')} in other bands, only the Radio Regulations were tested."
    return when(len(tested), regulations.UNCONFIRMED) + when(doubts, usual) + when(alone, only)


def _findings_table(register: StationRegister, findings: pd.DataFrame) -> pd.DataFrame:
    station = findings["station"].to_numpy()
    first = pd.DataFrame({"station_id": station + 1, "id": pd.Series(register.data["id"]).array.take(station)})
    first[["rule", "verdict"]] = findings[["rule", "verdict"]]
    which, rules = first["rule"].factorize()
    first["clause"] = rules.map(clauses(register)).array.take(which)
    table = first.join(findings.drop(columns=["station", "rule", "verdict"]))
    only_advised = (table["verdict"] == "fail") & ~table["binding"]
    return table.assign(outcome=table["verdict"].mask(only_advised, "not met, but not binding").str.replace("_", " "))


def _paths(register: StationRegister, stations: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    data = register.data
    linked = np.flatnonzero(~np.isnan(register.length_km))
    lat, lon = (np.column_stack([data[axis][linked], data[f"rx_{axis}"][linked]]) for axis in ("lat", "lon"))
    columns = stations.loc[linked, ["station_id", "id", "verdict", "overall_verdict"]].assign(
        length_km=register.length_km[linked]
    )
    return shapes.layer(columns.reset_index(drop=True), shapes.lines(lat, lon))


def _keep_clear(register: StationRegister, sectors: Sectors) -> gpd.GeoDataFrame:
    data = register.data
    (site, start_deg, width_deg) = sectors
    columns = {
        "station_id": site + 1,
        "id": data["id"][site],
        "from_azimuth_deg": start_deg,
        "to_azimuth_deg": start_deg + width_deg,
    }
    return shapes.layer(columns, shapes.wedges(data["lat"][site], data["lon"][site], start_deg, width_deg, SECTOR_KM))


def _add_budgets(result: Result, register: StationRegister) -> None:
    """Add the budgets of the stations with the least margin, each toward the position to which it gives the most."""
    rows = count_stations(register, [summed_band_ghz(register.scenario)], register.lacking).rows
    if not len(rows):
        return
    margin_db = result["stations"]["margin_db"].to_numpy(float)[rows]
    tightest = StationSources(register, np.sort(rows[np.argsort(margin_db, kind="stable")[:MOST_BUDGETS]]))
    index = np.arange(len(tightest.owner))
    tables = relay_budgets(tightest, index, worst_lon_deg(tightest, index), "station_id", tightest.owner + 1)
    if tables:
        result.tables |= tables
        result.view = replace(result.view, budgets=Budgets("stations", "budgets", "station_id", LEVEL_AT_DRS))


def check(register: StationRegister, assumed: Deployment) -> Result:
    checker = RuleChecker(register)
    in_band = ruled(register)
    edge_ghz = np.abs(register.frequency_ghz[:, None] - _BAND_EDGES_GHZ).min(axis=1)
    by_centre = np.isnan(register.bandwidth_mhz) & (edge_ghz < _WIDEST_GHZ / 2)
    register.assume("bandwidth_mhz", by_centre)
    findings, sectors = own_findings(register, np.arange(len(register)))
    terrain = or_none(in_band, checker.sky.horizons.state)
    victims = victims_for(Ledger(register.scenario, register, assumed))
    standings = [each for victim in victims for each in victim.standing()]
    sum_columns = pd.concat([each.columns for each in standings if each.columns is not None], axis=1)
    stations = _stations(register, findings, terrain, sum_columns)

    counts = {verdict: int((stations["verdict"] == verdict).sum()) for verdict in VERDICTS[::-1]}
    failures = stations[stations["verdict"] == "fail"].sort_values("margin_db")
    swing = findings[findings["rule"].isin([kind.swing_rule for kind in register.kinds])]
    over_in_swing = None
    if register.scenario.drs.inclined:
        stations.insert(5, "swing_margin_db", swing.set_index("station")["margin_db"])
        over_in_swing = int((swing["margin_db"] < 0).sum())
    stations.insert(stations.columns.get_loc("verdict") + 1, "overall_verdict", _overall(stations, standings))
    found = Findings(
        stations=len(register),
        verdicts=counts,
        pass_where_sum_is_over=int(((stations["verdict"] == "pass") & (stations["sum_excess_db"] > 0)).sum()),
        least_margin_db=number_or_none(stations["margin_db"].min()),
        failures=plain_rows(failures[list(FAILURE_COLUMNS)].head(_MOST_IN_SUMMARY)),
        over_in_swing=over_in_swing,
        standings=standings,
        bands_tested=bands_tested(register),
        near_arc=len(near_arc(findings)),
        without_unwanted=without_unwanted(findings),
    )
    repeated = int(stations["id"].duplicated().sum())
    notes = when(repeated, f"Ids repeat in {counted(repeated, 'row')}; {column('station_id')} tells them apart.")
    notes += [caveat for victim in victims for caveat in victim.caveats]
    notes += _regulation_notes(findings, stations, in_band)
    notes += when(counts["not_applicable"], OTHER_BANDS)
    alone = len(register) == 1 and not np.isnan(register.elevation_deg[0])
    layers = {"stations": stations, "paths": _paths(register, stations), "keep_clear": _keep_clear(register, sectors)}
    result = Result(
        command="check",
        scenario=register.scenario,
        view=replace(
            view(found),
            conclusion=conclusion(found),
            exceeded=found.exceeded,
            limits=limits(register.scenario, layers, any_fixed=under_fixed_rules(register).any().item()),
        ),
        summary=found.summary(),
        layers=layers,
        tables={"findings": _findings_table(register, findings)},
        charts={"sky": sky_chart(checker, sectors)} if alone else {},
        notes=notes,
        warnings=_warnings(register, in_band, int(by_centre.sum())) + arc_warnings(register, findings),
    )
    _add_budgets(result, register)
    return result
