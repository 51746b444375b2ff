"""How a station check looks."""

from geotool.base.wording import when
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Details, Listing, Style, View, plain

_CLASSES = (
    Class("not applicable", GREY, category="not_applicable", radius_px=2.5),
    Class("pass", WITHIN[2], category="pass"),
    Class("unknown", BEYOND[0], category="unknown"),
    Class("fail", BEYOND[2], category="fail", radius_px=6),
)
FAILURE_COLUMNS = ("id", "rule", "margin_db", "cure")


def view(counts: dict[str, int]) -> View:
    total, lacking = sum(counts.values()), ("id", "missing", "max_eirp_dbw_mhz")
    verdicts = ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in counts.items() if count)
    failures = Listing("Failures", "stations", FAILURE_COLUMNS, "margin_db", False, where=("verdict", "fail"))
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
