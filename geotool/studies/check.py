"""Does each real station keep the limits?"""

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.arrays import Array, best_of_each, chunks, number_or_none, or_none
from geotool.geometry import shapes
from geotool.labels import counted, when
from geotool.radio import sounder
from geotool.result import Result, plain_rows
from geotool.settings import DRS_BAND_GHZ
from geotool.studies.findings import CLAUSES, Examiner, finding
from geotool.studies.register import Register
from geotool.studies.sky import Sectors, merged
from geotool.studies.sky_chart import sky_chart
from geotool.view import BEYOND, GREY, WITHIN, Class, Details, Listing, Style, View, plain, position_name
from geotool.work import parallel

_VERDICTS = ("not_applicable", "pass", "unknown", "fail")  # a station takes the last that a binding rule gives
_CLASSES = (
    Class("not applicable", GREY, category="not_applicable", radius_px=2.5),
    Class("pass", WITHIN[2], category="pass"),
    Class("unknown", BEYOND[0], category="unknown"),
    Class("fail", BEYOND[2], category="fail", radius_px=6),
)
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
    return pd.concat([frame for frame in frames if len(frame)]).sort_values(
        "station", kind="stable", ignore_index=True
    ), merged(*sectors)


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


def check(register: Register) -> Result:
    examiner, in_band = Examiner(register), register.overlaps(*DRS_BAND_GHZ)
    edge_ghz = np.abs(
        register.frequency_ghz[:, None] - [*DRS_BAND_GHZ, *sounder.BAND_GHZ, sounder.NOT_SHARED_GHZ[1]]
    ).min(axis=1)
    register.assumed["bandwidth_mhz"] = np.isnan(register.bandwidth_mhz) & (edge_ghz < _WIDEST_GHZ / 2)
    findings, sectors = _examine(examiner, in_band)
    failed = findings[findings["verdict"] == "fail"]
    cures = [
        _cure(*row)
        for row in zip(
            *(failed[name].tolist() for name in ("margin_db", "turn_deg", "tilt_deg", "remark")), strict=True
        )
    ]
    findings = findings.assign(cure=pd.Series(cures, failed.index, "str")).astype({"missing": "str", "remark": "str"})
    terrain = or_none(in_band, examiner.horizons.state)
    stations = _stations(register, findings, terrain)
    station = findings.pop("station").to_numpy()
    first = {
        "station_id": station + 1,
        "id": register.data["id"][station],
        "rule": findings.pop("rule"),
        "verdict": findings.pop("verdict"),
    }
    findings = pd.concat([pd.DataFrame(first | {"clause": first["rule"].map(CLAUSES)}), findings], axis=1)

    data, site, linked = register.data, sectors.site, np.flatnonzero(~np.isnan(register.length_km))
    paths = (
        stations.loc[linked, ["station_id", "id", "verdict"]]
        .assign(length_km=register.length_km[linked])
        .reset_index(drop=True)
    )
    closed = {
        "station_id": site + 1,
        "id": data["id"][site],
        "from_azimuth_deg": sectors.start_deg,
        "to_azimuth_deg": sectors.start_deg + sectors.width_deg,
    }
    layers = {
        "stations": stations,
        "paths": shapes.layer(
            paths,
            shapes.lines(
                *(np.column_stack([data[axis][linked], data[f"rx_{axis}"][linked]]) for axis in ("lat", "lon"))
            ),
        ),
        "keep_clear": shapes.layer(
            closed,
            shapes.wedges(data["lat"][site], data["lon"][site], sectors.start_deg, sectors.width_deg, _SECTOR_KM),
        ),
    }
    counts = {verdict: int((stations["verdict"] == verdict).sum()) for verdict in _VERDICTS[::-1]}
    worst = stations.sort_values("margin_db").query("verdict == 'fail'")
    listings = [
        Listing(
            "Failures", "stations", ("id", "rule", "margin_db", "cure"), "margin_db", False, where=("verdict", "fail")
        )
    ]
    if counts["unknown"]:
        listings.append(
            Listing(
                "Unknown",
                "stations",
                ("id", "missing", "max_eirp_dbw_mhz"),
                "max_eirp_dbw_mhz",
                False,
                most=8,
                where=("verdict", "unknown"),
            )
        )
    if len(register) <= 3:
        listings.append(
            Listing("Findings", "findings", ("id", "rule", "verdict", "margin_db", "drs_lon_deg", "separation_deg"))
        )
    view = View(
        "Station check (F.1509, SA.1259)",
        (
            ("Stations", f"{len(register):,}"),
            (
                "Verdicts",
                ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in counts.items() if count),
            ),
        ),
        {
            "stations": Style("Stations", _CLASSES, "verdict", names="id"),
            "paths": Style("Link paths", _CLASSES, "verdict", shape="LineString"),
            "keep_clear": Style(
                "Azimuths to keep clear of", plain("closed azimuths", BEYOND[1]), opacity=0.4, min_zoom=9
            ),
        },
        tuple(listings),
        Details("stations", "findings", "station_id", "Findings", ("rule", "verdict", "margin_db")),
    )
    summary = {
        "stations": len(register), **counts, "least_margin_db": number_or_none(stations["margin_db"].min()),
        "failures": plain_rows(worst[["id", "rule", "margin_db", "cure"]].head(_MOST_IN_SUMMARY)),
    }  # fmt: skip
    repeated = int(register.data.rows["id"].duplicated().sum())
    notes = when(repeated, f"Ids repeat in {counted(repeated, 'row')}; station_id tells them apart.") + when(
        (in_band & ~register.hub).any(),
        "The F.1249 limits are settings (stations.link_...), not confirmed against its text.",
    )
    charts = (
        {"sky": sky_chart(examiner, sectors)} if len(register) == 1 and not np.isnan(register.elevation_deg[0]) else {}
    )
    return Result(
        command="check",
        scenario=register.scenario,
        view=view,
        summary=summary,
        layers=layers,
        tables={"findings": findings},
        charts=charts,
        notes=notes,
        warnings=_warnings(register, in_band, terrain),
    )
