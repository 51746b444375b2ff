"""How a station check looks."""

from dataclasses import replace
from typing import Any

from geotool.base.wording import counted, when
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Details, Listing, Style, View, plain

_CLASSES = (
    Class("not applicable", GREY, category="not_applicable", radius_px=2.5),
    Class("pass", WITHIN[2], category="pass"),
    Class("unknown", BEYOND[0], category="unknown"),
    Class("fail", BEYOND[2], category="fail", radius_px=6),
)
FAILURE_COLUMNS = ("id", "rule", "margin_db", "cure")


OTHER_BANDS = (
    "Stations outside 25.25-27.5 and 50-60 GHz are not tested. For links of 10 to 40 GHz near a receiving earth"
    " station, use `geotool metsat --stations`."
)


def view(counts: dict[str, int], summary: dict[str, Any]) -> View:
    total, lacking = sum(counts.values()), ("id", "missing", "max_eirp_dbw_mhz")
    verdicts = ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in counts.items() if count)
    failures = Listing("Failures", "stations", FAILURE_COLUMNS, "margin_db", False, where=("verdict", "fail"))
    unknown = Listing("Unknown", "stations", lacking, lacking[-1], False, most=8, where=("verdict", "unknown"))
    every = Listing("Findings", "findings", ("id", "rule", "verdict", "margin_db", "drs_lon_deg", "separation_deg"))
    tested = counts["pass"] + counts["fail"]
    figures = (
        ("Stations", f"{total:,}"),
        ("Bands tested", "25.25-27.5 GHz (F.1509) and 50-60 GHz (SA.1259)"),
        ("Verdicts", verdicts),
        *when(not tested, ("Outcome", "no station could be tested, so nothing is known to pass")),
    )
    if "over_in_swing" in summary:
        over = counted(summary["over_in_swing"], "station")
        figures += (("Inclined satellites", f"{over} over the limit at some time of day; this does not bind"),)
    swing_columns = ("id", "verdict", "swing_margin_db")
    swing = Listing("Margin toward inclined satellites", "stations", swing_columns, "swing_margin_db", False, most=8)
    failures = replace(failures, empty=f"None of the {counted(tested, 'station')} that could be tested.")
    closed = plain("closed azimuths", BEYOND[1])
    return View(
        "Station check (F.1509, SA.1259)",
        figures,
        {
            "stations": Style("Stations", _CLASSES, "verdict", names="id"),
            "paths": Style("Link paths", _CLASSES, "verdict", shape="LineString"),
            "keep_clear": Style("Azimuths to keep clear of", closed, opacity=0.4, min_zoom=9),
        },
        (
            *when(tested, failures),
            *when(summary.get("over_in_swing"), swing),
            *when(counts["unknown"], unknown),
            *when(total <= 3, every),
        ),
        Details("stations", "findings", "station_id", "Findings", ("rule", "verdict", "margin_db")),
    )
