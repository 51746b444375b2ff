"""The decisions, the findings behind them, and their budgets."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import filled
from geotool.base.wording import figure, place_name
from geotool.geometry import shapes
from geotool.model.dataset import with_extras
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.victim import Finding, worst
from geotool.radio.decibels import to_db
from geotool.studies.assess import wording
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.decision import UNKNOWN, Decision
from geotool.studies.common.budgets import shown_terms

_MOST_EXPLAINED = 500  # findings with a budget and a profile, beside the worst of each station
_FINDING_TYPES = {
    "finding_id": "int64", "station_id": "int64", "id": "str", "victim": "str", "victim_kind": "str",
    "against": "str", "margin_db": "float64", "verdict": "str", "missing": "str", "remark": "str",
    "station_label": "str", "over_db": "float64",
}  # fmt: skip
_FREE_TYPES = {
    "station_id": "int64", "id": "str", "station_label": "str", "frequency_ghz": "float64",
    "return_frequency_ghz": "float64", "polarization": "str", "margin_db": "float64",
}  # fmt: skip
_DECISION_TEXTS = (
    "decision", "victim", "victim_kind", "against", "cure", "new_polarization", "missing", "link_verdict", "grounds",
)  # fmt: skip
SCHEDULE_COLUMNS = ("station_label", "sends_from", "sends_to", "channel", "polarization", "eirp_dbw", "conditions")


class Entry(NamedTuple):
    """A finding, with its numbers in the tables."""

    finding_id: int
    station_id: int
    id: str
    finding: Finding
    label: str  # the id, with what tells it from other rows of that id
    source: str  # the label of the station from whose e.i.r.p. the budget starts
    victim: str  # the victim's label, if it is a station

    @property
    def path(self) -> str:
        return f"{self.source} to {self.victim}"


def _entry(assessment: Assessment, number: int, row: int, finding: Finding) -> Entry:
    labels = assessment.labels
    source = labels[row if finding.source_row is None else finding.source_row]
    victim = finding.victim if finding.victim_row is None else labels[finding.victim_row]
    name = assessment.register.data.rows["id"].iat[row]
    return Entry(number, row + 1, str(name), finding, str(labels[row]), str(source), str(victim))


def entries(assessment: Assessment) -> list[Entry]:
    """Station by station, the worst first."""
    ranked = [
        (row, finding)
        for row, decision in enumerate(assessment.decisions)
        for finding in sorted(decision.findings, key=lambda each: each.rank)
    ]
    return [_entry(assessment, number, row, finding) for number, (row, finding) in enumerate(ranked, 1)]


def _worst_victims(found: Sequence[Entry]) -> dict[int, Entry]:
    """By station, the worst finding that has a budget."""
    return {entry.station_id: entry for entry in reversed(found) if entry.finding.budget is not None}


def explained(found: Sequence[Entry]) -> list[Entry]:
    """Those whose budget and profile are kept. They are few enough for a page."""
    leading = {entry.finding_id for entry in _worst_victims(found).values()}
    others = [entry for entry in found if entry.finding.budget is not None and entry.finding_id not in leading]
    others.sort(key=lambda entry: entry.finding.rank)
    kept = leading | {entry.finding_id for entry in others[:_MOST_EXPLAINED]}
    return [entry for entry in found if entry.finding_id in kept]


def _decision_row(assessment: Assessment, row: int, decision: Decision) -> dict[str, object]:
    working = assessment.working
    is_read = row < len(assessment.new)
    # The margin is that of the victim beside it, so a failure that has a figure comes before one that has none.
    failed = wording.worst_failure(each for each in decision.findings if each.margin_db < 0)
    # That its own receiver is safe says nothing of a station that cannot be decided.
    is_unknown = decision.decision == UNKNOWN
    telling = (
        each for each in decision.findings if each.fails or not (is_unknown and each.victim_kind == OWN_RECEIVER)
    )
    tightest = failed or worst(telling)
    return {
        "decision": decision.decision,
        "margin_db": tightest.shown_margin_db if tightest else np.nan,
        "victim": tightest and tightest.victim,
        "victim_kind": tightest and tightest.victim_kind,
        "against": tightest and tightest.subject,
        "cure": wording.cure(decision),
        "cut_db": decision.backoff_db or np.nan,
        "new_frequency_ghz": decision.channel_ghz or np.nan,
        "new_polarization": decision.polarization,
        "cured_margin_db": pd.Series([each.shown_margin_db for each in decision.cured], dtype=float).min(),
        "missing": decision.missing,
        "link_verdict": working.verdict[row] if is_read else None,
        "availability_percent": working.availability_percent[row] if is_read else np.nan,
        "grounds": str(wording.Grounds(assessment, decision, working.sentences(row) if is_read else [])),
    }


def decisions(assessment: Assessment, found: Sequence[Entry]) -> gpd.GeoDataFrame:
    """In the order of the file, but indexed by the rows of the register. A row that could not be read has no shape."""
    unread = assessment.application.new.unread
    every = [*assessment.decisions, *(Decision(UNKNOWN, [], missing=row.missing) for row in unread)]
    decided = pd.DataFrame(_decision_row(assessment, row, each) for row, each in enumerate(every))
    decided = decided.astype(dict.fromkeys(_DECISION_TEXTS, "str"))
    decided["station_label"] = pd.array([*assessment.labels[assessment.new], *(row.id for row in unread)], "str")
    applied = assessment.applied.reindex(decided.index)
    applied.loc[len(assessment.new) :, "id"] = [row.id for row in unread]
    own = pd.concat([applied[["id"]], decided], axis=1).assign(station_id=decided.index + 1)
    finding_ids = {station_id: entry.finding_id for station_id, entry in _worst_victims(found).items()}
    own["finding_id"] = own["station_id"].map(finding_ids).fillna(0).astype("int64")
    given = pd.DataFrame(applied.drop(columns=["id", "geometry"]))
    places = [*assessment.new, *(row.rows_before - 0.5 for row in unread)]
    layer = shapes.layer(with_extras(own, given), np.asarray(applied.geometry.array))
    return layer.iloc[np.argsort(places, kind="stable")]


def findings(found: Sequence[Entry]) -> pd.DataFrame:
    rows = [
        (
            finding_id,
            station_id,
            name,
            each.victim,
            each.victim_kind,
            each.subject,
            each.shown_margin_db,
            "fail" if each.fails else "unknown" if each.missing else "pass",
            each.missing,
            each.remark,
            label,
            each.over_db,
        )
        for finding_id, station_id, name, each, label, *_ in found
    ]
    return pd.DataFrame(rows, columns=list(_FINDING_TYPES)).astype(_FINDING_TYPES)


def _terms(entry: Entry) -> list[tuple[object, ...]]:
    finding = entry.finding
    assert finding.budget is not None
    toward = finding.subject
    if finding.victim_kind == OWN_RECEIVER:
        toward = f"the receiver of {entry.label}"
    toward += f", from the e.i.r.p. of {entry.source}"
    remark = wording.verdict_on_level(finding, float(finding.budget.total_db))
    terms = shown_terms(finding.budget)
    return [(entry.finding_id, entry.source, toward, *term, finding.unit, finding.limit, remark) for term in terms]


def budgets(kept: Sequence[Entry]) -> dict[str, pd.DataFrame]:
    if not kept:
        return {}
    columns = ["finding_id", "source", "toward", "term", "value_db", "clause", "unit", "limit_db", "remark"]
    return {"budgets": pd.DataFrame([row for entry in kept for row in _terms(entry)], columns=columns)}


def _end(station: pd.Series, lat_deg: float, lon_deg: float, height: str) -> str:
    place = place_name(lat_deg, lon_deg).replace(", ", "\n")
    is_stated = pd.notna(station.get(height)) and height not in str(station["assumed"]).split(", ")
    return f"{place}\n{figure(station[height], 4)} m up" if is_stated else f"{place}\nheight not stated"


def _far_end(station: pd.Series) -> str:
    if pd.notna(station.get("rx_lat")):
        return _end(station, station["rx_lat"], station["rx_lon"], "rx_height_m")
    return "not stated" if pd.isna(station["azimuth_deg"]) else f"azimuth {station['azimuth_deg']:.1f}°"


def schedule(assessment: Assessment, granted: gpd.GeoDataFrame) -> pd.DataFrame:
    """List what is granted, as a licence states it. The e.i.r.p. is that after any cut, and is rounded down."""
    register = assessment.register
    rows = assessment.new[assessment.is_granted]
    by_density_dbw = register.stated_eirp_dbw_mhz[rows] + to_db(np.maximum(register.bandwidth_mhz[rows], 1))
    eirp_dbw = filled(register.data["eirp_dbw"][rows], by_density_dbw) - register.backoff_db[rows]
    lines = []
    for row, (_, station), whole_dbw in zip(
        rows, granted.iterrows(), np.floor(eirp_dbw * 100 + 1e-6) / 100, strict=True
    ):
        width = f"{figure(station['bandwidth_mhz'])} MHz wide"
        if np.isnan(whole_dbw):
            width = f"{station['eirp_dbw_mhz']:.2f} dBW/MHz"
        elif pd.isna(station["bandwidth_mhz"]):
            width = "width not stated"
        lines.append(
            (
                assessment.labels[row],
                _end(station, station.geometry.y, station.geometry.x, "height_m"),
                _far_end(station),
                f"{figure(station['frequency_ghz'], 9)} GHz\n{width}",
                station.get("polarization"),
                whole_dbw,
                wording.conditions(assessment.decisions[row]),
            )
        )
    types = dict.fromkeys(SCHEDULE_COLUMNS, "str") | {"eirp_dbw": "float64"}
    table = pd.DataFrame(lines, columns=SCHEDULE_COLUMNS).astype(types)
    return table.assign(station_id=rows + 1, owner=pd.array(register.data["owner"][rows], "str"))


def free_channels(assessment: Assessment) -> dict[str, pd.DataFrame]:
    if not any(each.assigned for each in assessment.decisions):
        return {}
    ids = assessment.register.data["id"]
    rows = [
        (row + 1, ids[row], assessment.labels[row], *channel)
        for row, decision in enumerate(assessment.decisions)
        for channel in decision.free
    ]
    return {"free_channels": pd.DataFrame(rows, columns=list(_FREE_TYPES)).astype(_FREE_TYPES)}


def withdrawn(assessment: Assessment) -> dict[str, pd.DataFrame]:
    """List the transmitters of the register that granted rows take the place of."""
    if not assessment.application.replaces:
        return {}
    new, old = np.array(list(assessment.withdrawn.items()), int).reshape(-1, 2).T
    register = assessment.register
    columns = {
        "id": pd.array(register.data["id"][old], "str"),
        "station_label": pd.array(assessment.labels[old], "str"),
        **{name: register.data[name][old] for name in ("lat", "lon", "rx_lat", "rx_lon")},
        "frequency_ghz": register.frequency_ghz[old],
        "eirp_dbw_mhz": register.eirp_dbw_mhz[old],
        "station_id": new + 1,
    }
    return {"withdrawn": pd.DataFrame(columns)}
