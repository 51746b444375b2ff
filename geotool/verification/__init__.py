"""The tables of the five Recommendations, and test values for 5G and links, recomputed by the code that users run."""

import csv
from collections.abc import Iterable
from importlib.resources import files
from typing import Any

import pandas as pd

from geotool.base.threads import with_progress
from geotool.data.bundled import CITY_CREDITS
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.result.view import Listing, View
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import headline
from geotool.verification import f1509, imt, links, p619, rs1416, sa1259, sa1807
from geotool.verification.rows import BASES, PublicCommands, Row

RECOMMENDATIONS = {"F.1509": f1509, "SA.1259": sa1259, "P.619": p619, "SA.1807": sa1807, "RS.1416": rs1416}
_STATUSES = ("match", "explained", "fail")


def read_pins() -> dict[tuple[str, str], float]:
    lines = (files(__name__) / "pinned.csv").read_text("utf-8").splitlines()
    return {(recommendation, item): float(value) for recommendation, item, value in csv.reader(lines[1:])}


def _records(recommendation: str, rows: list[Row], pins: dict[tuple[str, str], float]) -> list[dict[str, Any]]:
    statuses = {row.item: row.status(pins.get((recommendation, row.item))) for row in rows}
    bases = {row.item: row.basis(statuses[row.item]) for row in rows}
    records = []
    for row in rows:
        reasons = {
            "match": None,
            "explained": row.reason and row.reason.text,
            "fail": "Beyond its tolerance, or no longer the pinned value.",
        }
        records.append(
            {
                "recommendation": recommendation,
                "item": row.item,
                "published": float(row.published),
                "computed": float(row.computed),
                "difference": float(row.computed - row.published),
                "tolerance": float(row.tolerance),
                "status": statuses[row.item],
                "basis": bases[row.repeats or row.item],
                "counted": row.repeats is None,
                "reason": reasons[statuses[row.item]],
            }
        )
    return records


def _test_values(rows: Iterable[tuple[str, Row]]) -> pd.DataFrame:
    """Tabulate values that no Recommendation prints. None of them may differ for a reason."""
    return pd.DataFrame(
        {
            "item": row.item,
            "expected": float(row.published),
            "computed": float(row.computed),
            "difference": float(row.computed - row.published),
            "tolerance": float(row.tolerance),
            "status": row.status(None),
            "expected_from": origin,
        }
        for origin, row in rows
    )


def _failing(table: pd.DataFrame) -> int:
    return int((table["status"] == "fail").sum())


def _by_basis(table: pd.DataFrame) -> dict[str, int]:
    """Each printed figure once."""
    counted = table["basis"][table["counted"]]
    return {basis: int((counted == basis).sum()) for basis in BASES}


def _differ(count: int) -> str:
    return f"{count or 'none'} {'differ' if count > 1 else 'differs'}"


def _view(table: pd.DataFrame, reasons: pd.DataFrame, imt_rows: pd.DataFrame, link_rows: pd.DataFrame) -> View:
    counts = _by_basis(table)
    bases = ", ".join(f"{counts[basis]} {meaning}" for basis, meaning in BASES.items())
    figures = [(f"{sum(counts.values())} printed figures", bases)]
    for name in RECOMMENDATIONS:
        own = _by_basis(table[table["recommendation"] == name])
        figures.append((name, ", ".join(f"{count} {basis}" for basis, count in own.items())))
    failing = _failing(table)
    imt_failing = _failing(imt_rows)
    link_failing = _failing(link_rows)
    differing = failing + imt_failing + link_failing
    published = int((link_rows["expected_from"] == links.PUBLISHED).sum())
    origins = f"{published} published by ITU for P.838, and {len(link_rows) - published} from other programs"
    figures.append(("5G (IMT)", f"{len(imt_rows)} test values from other programs, not from ITU's text"))
    figures.append(("Rain and links", f"{len(link_rows)} test values: {origins}"))
    figures.append(("Rows that fail", str(differing)))
    numbers = ("item", "published", "computed", "difference", "tolerance")
    columns = (*numbers, "status", "basis", "counted", "note")
    listings = [
        Listing(name, "rows", columns, most=len(table), where=("recommendation", name)) for name in RECOMMENDATIONS
    ]
    test_columns = tuple(imt_rows.columns)
    listings.append(Listing("5G (IMT), from other programs", "imt_rows", test_columns, most=len(imt_rows)))
    listings.append(Listing("Rain and links", "link_rows", test_columns, most=len(link_rows)))
    listings.append(Listing("Notes", "reasons", ("note", "recommendation", "rows", "reason"), most=len(reasons)))
    listings.append(
        Listing("Failures", "rows", ("recommendation", *numbers), most=len(table), where=("status", "fail"))
    )
    for subject, name, count in (("5G", "imt_rows", imt_failing), ("links", "link_rows", link_failing)):
        if count:
            listings.append(Listing(f"Failures in {subject}", name, test_columns, most=count, where=("status", "fail")))
    sources = (CITY_CREDITS["natural-earth"],)
    conclusion = headline(
        f"geotool fails {differing:,} of its checks." if differing else "geotool passes its checks.",
        f"Of {int(table['counted'].sum()):,} printed figures that were recomputed, {_differ(failing)}"
        " without a stated reason.",
        f"Of {len(imt_rows)} test values for 5G, which are from other programs and not from ITU's text,"
        f" {_differ(imt_failing)}.",
        f"Of {len(link_rows)} for rain and links, {origins}, {_differ(link_failing)}.",
    )
    return View(
        "The published tables, recomputed",
        tuple(figures),
        listings=tuple(listings),
        conclusion=conclusion,
        exceeded=differing > 0,
        sources=sources,
    )


def verify_all(commands: PublicCommands) -> Result:
    pins = read_pins()
    records = []
    for name, module in with_progress(RECOMMENDATIONS.items(), len(RECOMMENDATIONS), "Verifying"):
        records += _records(name, list(module.rows(commands)), pins)
    table = pd.DataFrame(records)
    reasons = table.groupby(["recommendation", "reason"], sort=False).size().reset_index(name="rows")
    reasons.insert(0, "note", range(1, len(reasons) + 1))
    table = table.merge(reasons.drop(columns="rows"), how="left").astype({"note": "Int64"})
    summary: dict[str, Any] = {status: int((table["status"] == status).sum()) for status in _STATUSES}
    summary |= {"figures": int(table["counted"].sum()), "basis": _by_basis(table), "rows": plain_rows(table)}
    test_values = {"imt_rows": _test_values(imt.rows(commands)), "link_rows": _test_values(links.rows())}
    for name, rows in test_values.items():
        summary[name] = plain_rows(rows)
        summary["fail"] += _failing(rows)  # a script that reads this key must learn of any failure
    return Result(
        command="verify",
        scenario=Scenario(),
        view=_view(table, reasons, **test_values),
        summary=summary,
        tables={"rows": table, "reasons": reasons, **test_values},
    )
