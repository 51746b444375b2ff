"""Does each real station keep the limits?"""

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, best_of_each, chunks, number_or_none, or_none
from geotool.base.threads import parallel
from geotool.geometry import shapes
from geotool.model import sounder
from geotool.model.rules import CLAUSES, Examiner, finding
from geotool.model.stations import Register
from geotool.model.visibility import Sectors, merged
from geotool.result import Result
from geotool.result.labels import counted, when
from geotool.result.result import plain_rows
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Details, Listing, Style, View, plain, position_name
from geotool.scenario.settings import DRS_BAND_GHZ
from geotool.studies.check.sky_chart import sky_chart

_VERDICTS = ("not_applicable", "pass", "unknown", "fail")  # a station takes the last that a binding rule gives
_CLASSES = (
    Class("not applicable", GREY, category="not_applicable", radius_px=2.5),
    Class("pass", WITHIN[2], category="pass"),
    Class("unknown", BEYOND[0], category="unknown"),
    Class("fail", BEYOND[2], category="fail", radius_px=6),
)
_FAILURE = ("id", "rule", "margin_db", "cure")
_BAND_EDGES_GHZ = np.array([*DRS_BAND_GHZ, *sounder.BAND_GHZ, sounder.NOT_SHARED_GHZ[1]])
_SECTOR_KM = 3.0
_WIDEST_GHZ = 0.224  # of the usual channels
_MOST_IN_SUMMARY = 10_000


def _examine(examiner: Examiner, in_band: Array) -> tuple[pd.DataFrame, Sectors]:
    register = examiner.register
    size = 50 if examiner.horizons.traced.any() else 4000

    def some(part: slice) -> tuple[list[pd.DataFrame], Sectors]:
        rows = np.flatnonzero(in_band)[part]
        found, sectors = examiner.links(rows[~register.hub[rows]])
        return [*examiner.hubs(rows[register.hub[rows]]), *found], sectors

    groups, sectors = zip(*parallel(some, chunks(int(in_band.sum()), size) or [slice(0)], "Checking"), strict=True)
    unknown, near_60 = np.isnan(register.frequency_ghz), register.overlaps(*sounder.BAND_GHZ)
    frames = [frame for group in groups for frame in group] + examiner.sounder_band(np.flatnonzero(near_60))
    frames.append(finding("band", np.flatnonzero(unknown), missing=register.lacking[unknown]))
    frames.append(finding("band", np.flatnonzero(~(unknown | near_60 | in_band)), verdict="not_applicable"))
    findings = pd.concat([frame for frame in frames if len(frame)])
    return findings.sort_values("station", kind="stable", ignore_index=True), merged(*sectors)


def _cure(margin_db: float, turn_deg: float, tilt_deg: float, remark: str | None) -> str | None:
    """Amounts are rounded up, so that they suffice."""
    less_db, aside_deg, down_deg = (
        np.ceil(abs(value) * 10 - 1e-6) / 10 for value in (margin_db, turn_deg * 1.005, tilt_deg)
    )
    ways = []
    if margin_db < 0:
        ways.append(f"{less_db:.1f} dB less")
    if aside_deg > 0:
        ways.append(f"turn {aside_deg:.1f}° {'clockwise' if turn_deg > 0 else 'anticlockwise'}")
    if down_deg > 0:
        ways.append(f"tilt {down_deg:.1f}° further down")
    return ", or ".join(ways) or remark


def _stations(register: Register, findings: pd.DataFrame, terrain: Array) -> gpd.GeoDataFrame:
    """A station's rule is the one with the least margin or, without a power, the one that allows the least."""
    binding = findings[findings["binding"]]
    station, rank = binding["station"].to_numpy(), pd.Index(_VERDICTS).get_indexer(binding["verdict"])
    tightest = binding.iloc[best_of_each(station, -binding["max_eirp_dbw_mhz"].to_numpy())]
    return register.layer(
        verdict=np.array(_VERDICTS, object)[rank[best_of_each(station, rank)]],
        **{
            name: tightest[name].array
            for name in ("rule", "margin_db", "cure", "missing", "max_eirp_dbw_mhz", "drs_lon_deg", "separation_deg")
        },
        terrain=terrain,
        station_id=np.arange(1, len(register) + 1),
    )


def _warnings(register: Register, in_band: Array, terrain: Array) -> list[str]:
    missing, partial = (int((terrain == state).sum()) for state in ("missing", "partial"))
    remedy = "They lie outside the terrain raster." if register.world.dem else "--dem FILE traces it."
    warnings = when(
        missing, f"No terrain for {counted(missing, 'station')}: the horizon is that of level ground. {remedy}"
    )
    warnings += when(
        partial,
        f"For {counted(partial, 'station')} the terrain ends before stations.horizon_km; what lies beyond hides"
        " nothing.",
    )
    strays = set(register.scenario.drs.protected_from) - set(register.scenario.drs.longitudes_deg)
    warnings += [
        f"drs.protected_from names {position_name(lon)}, which is not among the positions." for lon in sorted(strays)
    ]
    near_edge = int(register.assumed["bandwidth_mhz"].sum())
    warnings += when(
        near_edge,
        f"{counted(near_edge, 'station')} near a band's edge went by the centre frequency. Give bandwidth_mhz: it may"
        " change the verdict.",
    )
    return warnings + register.assumptions(in_band)


def _with_cures(findings: pd.DataFrame) -> pd.DataFrame:
    failed = findings[findings["verdict"] == "fail"]
    cures = map(_cure, *(failed[name].tolist() for name in ("margin_db", "turn_deg", "tilt_deg", "remark")))
    return findings.assign(cure=pd.Series(list(cures), failed.index, "str")).astype({"missing": "str", "remark": "str"})


def _findings_table(register: Register, findings: pd.DataFrame) -> pd.DataFrame:
    station = findings["station"].to_numpy()
    first = pd.DataFrame({"station_id": station + 1, "id": register.data["id"][station]})
    first[["rule", "verdict"]] = findings[["rule", "verdict"]]
    first["clause"] = first["rule"].map(CLAUSES)
    return first.join(findings.drop(columns=["station", "rule", "verdict"]))


def _paths(register: Register, stations: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    data, linked = register.data, np.flatnonzero(~np.isnan(register.length_km))
    lat, lon = (np.column_stack([data[axis][linked], data[f"rx_{axis}"][linked]]) for axis in ("lat", "lon"))
    columns = stations.loc[linked, ["station_id", "id", "verdict"]].assign(length_km=register.length_km[linked])
    return shapes.layer(columns.reset_index(drop=True), shapes.lines(lat, lon))


def _keep_clear(register: Register, sectors: Sectors) -> gpd.GeoDataFrame:
    data, (site, start_deg, width_deg) = register.data, sectors
    columns = {
        "station_id": site + 1,
        "id": data["id"][site],
        "from_azimuth_deg": start_deg,
        "to_azimuth_deg": start_deg + width_deg,
    }
    return shapes.layer(columns, shapes.wedges(data["lat"][site], data["lon"][site], start_deg, width_deg, _SECTOR_KM))


def _view(counts: dict[str, int]) -> View:
    total, lacking = sum(counts.values()), ("id", "missing", "max_eirp_dbw_mhz")
    verdicts = ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in counts.items() if count)
    failures = Listing("Failures", "stations", _FAILURE, "margin_db", False, where=("verdict", "fail"))
    unknown = Listing("Unknown", "stations", lacking, lacking[-1], False, most=8, where=("verdict", "unknown"))
    every = Listing("Findings", "findings", ("id", "rule", "verdict", "margin_db", "drs_lon_deg", "separation_deg"))
    closed = plain("closed azimuths", BEYOND[1])
    return View(
        "Station check (F.1509, SA.1259)",
        (("Stations", f"{total:,}"), ("Verdicts", verdicts)),
        {
            "stations": Style("Stations", _CLASSES, "verdict", names="id"),
            "paths": Style("Link paths", _CLASSES, "verdict", shape="LineString"),
            "keep_clear": Style("Azimuths to keep clear of", closed, opacity=0.4, min_zoom=9),
        },
        (failures, *when(counts["unknown"], unknown), *when(total <= 3, every)),
        Details("stations", "findings", "station_id", "Findings", ("rule", "verdict", "margin_db")),
    )


def check(register: Register) -> Result:
    examiner, in_band = Examiner(register), register.overlaps(*DRS_BAND_GHZ)
    edge_ghz = np.abs(register.frequency_ghz[:, None] - _BAND_EDGES_GHZ).min(axis=1)
    register.assumed["bandwidth_mhz"] = np.isnan(register.bandwidth_mhz) & (edge_ghz < _WIDEST_GHZ / 2)
    findings, sectors = _examine(examiner, in_band)
    findings, terrain = _with_cures(findings), or_none(in_band, examiner.horizons.state)
    stations = _stations(register, findings, terrain)

    counts = {verdict: int((stations["verdict"] == verdict).sum()) for verdict in _VERDICTS[::-1]}
    failures = stations[stations["verdict"] == "fail"].sort_values("margin_db")
    summary = {
        "stations": len(register),
        **counts,
        "least_margin_db": number_or_none(stations["margin_db"].min()),
        "failures": plain_rows(failures[list(_FAILURE)].head(_MOST_IN_SUMMARY)),
    }
    repeated, has_links = int(stations["id"].duplicated().sum()), (in_band & ~register.hub).any()
    notes = when(repeated, f"Ids repeat in {counted(repeated, 'row')}; station_id tells them apart.")
    notes += when(has_links, "The F.1249 limits are settings (stations.link_...), not confirmed against its text.")
    alone = len(register) == 1 and not np.isnan(register.elevation_deg[0])
    return Result(
        command="check",
        scenario=register.scenario,
        view=_view(counts),
        summary=summary,
        layers={
            "stations": stations,
            "paths": _paths(register, stations),
            "keep_clear": _keep_clear(register, sectors),
        },
        tables={"findings": _findings_table(register, findings)},
        charts={"sky": sky_chart(examiner, sectors)} if alone else {},
        notes=notes,
        warnings=_warnings(register, in_band, terrain),
    )
