"""The decisions, the findings behind them, and their budgets."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.geometry import shapes
from geotool.model.dataset import with_extras
from geotool.model.receivers.link_victim import OWN_RECEIVER
from geotool.model.receivers.victim import Finding, worst
from geotool.studies.assess import wording
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.decide import UNKNOWN, Decision
from geotool.studies.common.budgets import term_rows

_MOST_EXPLAINED = 500  # findings with a budget and a profile, beside the worst of each station
_FINDING_TYPES = {
    "finding_id": "int64", "station_id": "int64", "id": "str", "victim": "str", "victim_kind": "str",
    "against": "str", "margin_db": "float64", "verdict": "str", "missing": "str", "remark": "str",
}  # fmt: skip


class Entry(NamedTuple):
    """A finding, with its numbers in the tables."""

    finding_id: int
    station_id: int
    id: str
    finding: Finding


def entries(assessment: Assessment) -> list[Entry]:
    """Station by station, the worst first."""
    ids = assessment.register.data["id"]
    ranked = [
        (row, finding)
        for row, decision in enumerate(assessment.decisions)
        for finding in sorted(decision.findings, key=lambda each: each.rank)
    ]
    return [Entry(number, row + 1, str(ids[row]), finding) for number, (row, finding) in enumerate(ranked, 1)]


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


def _decision_row(decision: Decision, max_backoff_db: float) -> dict[str, object]:
    # The margin is that of the victim beside it, so a failure that has a figure comes before one that has none.
    tightest = worst(each for each in decision.findings if each.margin_db < 0) or worst(decision.findings)
    return {
        "decision": decision.decision,
        "margin_db": tightest.shown_margin_db if tightest else np.nan,
        "victim": tightest and tightest.victim,
        "victim_kind": tightest and tightest.victim_kind,
        "against": tightest and tightest.subject,
        "cure": wording.cure(decision),
        "cut_db": decision.backoff_db or np.nan,
        "new_frequency_ghz": decision.channel_ghz or np.nan,
        "cured_margin_db": pd.Series([each.shown_margin_db for each in decision.cured], dtype=float).min(),
        "missing": decision.missing,
        "grounds": wording.reason(decision, max_backoff_db),
    }


def decisions(assessment: Assessment, found: Sequence[Entry]) -> gpd.GeoDataFrame:
    """In the order of the file, but indexed by the rows of the register. A row that could not be read has no shape."""
    max_backoff_db = assessment.application.scenario.assess.max_backoff_db
    unread = assessment.application.new.unread
    every = [*assessment.decisions, *(Decision(UNKNOWN, [], missing=row.missing) for row in unread)]
    texts = dict.fromkeys(("decision", "victim", "victim_kind", "against", "cure", "missing", "grounds"), "str")
    decided = pd.DataFrame(_decision_row(each, max_backoff_db) for each in every).astype(texts)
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
        )
        for finding_id, station_id, name, each in found
    ]
    return pd.DataFrame(rows, columns=list(_FINDING_TYPES)).astype(_FINDING_TYPES)


def _terms(entry: Entry) -> pd.DataFrame:
    finding = entry.finding
    assert finding.budget is not None
    toward = finding.subject
    if finding.victim_kind == OWN_RECEIVER:
        toward += ", from the strongest source"
    remark = wording.verdict_on_level(finding, float(finding.budget.total_db))
    return term_rows(finding.budget, np.array([entry.finding_id])).assign(
        toward=toward, unit=finding.unit, limit_db=finding.limit, remark=remark
    )


def budgets(kept: Sequence[Entry]) -> dict[str, pd.DataFrame]:
    if not kept:
        return {}
    terms = pd.concat(map(_terms, kept)).reset_index(names="finding_id")
    return {"budgets": terms[["finding_id", "toward", "term", "value_db", "clause", "unit", "remark"]]}
