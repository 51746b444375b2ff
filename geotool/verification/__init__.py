"""The numeric tables of the five Recommendations, recomputed by the code that users run."""

import csv
from importlib.resources import files

import pandas as pd

from geotool.base.threads import with_progress
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.result.view import Listing, View
from geotool.scenario import Scenario
from geotool.verification import f1509, p619, rs1416, sa1259, sa1807

RECOMMENDATIONS = {"F.1509": f1509, "SA.1259": sa1259, "P.619": p619, "SA.1807": sa1807, "RS.1416": rs1416}
_STATUSES = ("match", "explained", "fail")


def _pinned() -> dict[tuple[str, str], float]:
    lines = (files(__name__) / "pinned.csv").read_text("utf-8").splitlines()
    return {(recommendation, item): float(value) for recommendation, item, value in csv.reader(lines[1:])}


def verify_all() -> Result:
    pinned, records = _pinned(), []
    for name, module in with_progress(RECOMMENDATIONS.items(), len(RECOMMENDATIONS), "Verifying"):
        for row in module.rows():
            status = row.status(pinned.get((name, row.item)))
            numbers = {
                "published": float(row.published),
                "computed": float(row.computed),
                "difference": float(row.computed - row.published),
                "tolerance": float(row.tolerance),
            }
            reason = {
                "match": None,
                "explained": row.reason,
                "fail": "Beyond its tolerance, or no longer the pinned value.",
            }[status]
            records.append({"recommendation": name, "item": row.item, **numbers, "status": status, "reason": reason})
    table = pd.DataFrame(records)
    reasons = table.groupby(["recommendation", "reason"], sort=False).size().reset_index(name="rows")
    reasons.insert(0, "note", range(1, len(reasons) + 1))
    table = table.merge(reasons.drop(columns="rows"), how="left").astype({"note": "Int64"})
    counts = {name: table["status"][table["recommendation"] == name].value_counts() for name in RECOMMENDATIONS}
    figures = tuple(
        (name, ", ".join(f"{own.get(status, 0)} {status}" for status in _STATUSES)) for name, own in counts.items()
    )
    columns = ("item", "published", "computed", "difference", "tolerance", "status", "note")
    listings = [
        Listing(name, "rows", columns, most=len(table), where=("recommendation", name)) for name in RECOMMENDATIONS
    ]
    listings.append(Listing("Notes", "reasons", ("note", "recommendation", "rows", "reason"), most=len(reasons)))
    listings.append(
        Listing("Failures", "rows", ("recommendation", *columns[:-2]), most=len(table), where=("status", "fail"))
    )
    summary = {status: int((table["status"] == status).sum()) for status in _STATUSES} | {"rows": plain_rows(table)}
    view = View("The published tables, recomputed", figures, listings=tuple(listings))
    return Result(
        command="verify", scenario=Scenario(), view=view, summary=summary, tables={"rows": table, "reasons": reasons}
    )
