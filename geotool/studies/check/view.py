"""How a station check looks."""

from dataclasses import replace

from geotool.base.messages import advice
from geotool.base.wording import counted, when
from geotool.model.receivers.relay.standing import BYSTANDER, CAUSE
from geotool.model.transmitters.kinds import FIXED_BANDS
from geotool.result.view import (
    BEYOND,
    GREY,
    WITHIN,
    Cases,
    Class,
    Details,
    Listing,
    Popup,
    Sentence,
    Style,
    Verdicts,
    View,
    plain,
)
from geotool.studies.check.conclusion import Findings
from geotool.studies.common.view import LINK_ARROWS

OVER_IN_SUM = "over in a sum"
OVER_IN_SWING = "over in the swing"
_CLASSES = (
    Class("not applicable", GREY, category="not_applicable", radius_px=2.5),
    Class("pass", WITHIN[2], category="pass"),
    Class("unknown", BEYOND[0], category="unknown"),
    Class("over only as a satellite swings", "#c2549d", category=OVER_IN_SWING, radius_px=5),
    Class("does not fail alone, but a sum is over", BEYOND[1], category=OVER_IN_SUM, radius_px=5),
    Class("fail", BEYOND[2], category="fail", radius_px=6),
)
SECTOR_KM = 3.0  # how far the azimuths to avoid are drawn
FAILURE_COLUMNS = ("id", "rule", "margin_db", "cure")
_CASES = Cases(
    "Each station that fails",
    "stations",
    ("kind", "frequency_ghz", "eirp_dbw_mhz", "gain_dbi", "azimuth_deg", "elevation_deg", "ground_m", "height_m"),
    "findings",
    "station_id",
    ("rule", "clause", "drs_lon_deg", "limit_dbw_mhz", "eirp_toward_dbw_mhz", "margin_db", "cure"),
    assumed="assumed",
    others=("id", "lat", "lon", "frequency_ghz", "eirp_dbw_mhz", "rule", "margin_db", "missing"),
)
_JUDGED = {
    "stations": Verdicts("verdict", "margin_db"),
    "paths": Verdicts("verdict"),
    "findings": Verdicts("verdict", "margin_db", "binding"),
}


OTHER_BANDS = "A station is not tested if geotool has no rule for its frequency. " + advice(
    "For links of 10 to 40 GHz near a receiving earth station, use `geotool metsat`."
)

_POPUP = Popup(
    (
        Sentence("It fails {rule} by {margin_db:size} dB. Cure: {cure}.", "verdict", equals="fail"),
        Sentence("It fails {rule}. Cure: {cure}.", "verdict", equals="fail"),
        Sentence("It fails {rule}.", "verdict", equals="fail"),
        Sentence("It could not be fully tested, for lack of: {missing}.", "verdict", equals="unknown"),
        Sentence("It could not be fully tested.", "verdict", equals="unknown"),
        Sentence("No rule that is tested applies to it.", "verdict", equals="not_applicable"),
        Sentence(
            "It passes alone, but helps to take a relay satellite over its criterion. With the beam here, the sum's"
            " excess is {sum_excess_db} dB, and this station gives {share_percent} % of that sum.",
            "sum_role",
            equals=CAUSE,
        ),
        Sentence(
            "It passes. Others put the sum at a relay satellite pointed here {sum_excess_db} dB over the criterion;"
            " this station gives only {share_percent} % of it.",
            "sum_role",
            equals=BYSTANDER,
        ),
        Sentence("It passes alone, but with its neighbours it exceeds a limit.", "overall_verdict", equals=OVER_IN_SUM),
        Sentence(
            "It passes, but is up to {swing_margin_db:size} dB over as a satellite swings. That does not bind.",
            "overall_verdict",
            equals=OVER_IN_SWING,
        ),
        Sentence("It passes, with {margin_db} dB to spare on its tightest rule, {rule}.", "verdict", equals="pass"),
        Sentence("It passes.", "verdict", equals="pass"),
    ),
    ("frequency_ghz", "eirp_dbw_mhz", "max_eirp_dbw_mhz", "azimuth_deg", "assumed"),
)
SECTOR_POPUP = Popup((Sentence("The link must not point between {from_azimuth_deg}° and {to_azimuth_deg}°."),))


def view(found: Findings) -> View:
    counts = found.verdicts
    total = found.stations
    lacking = ("id", "missing", "max_eirp_dbw_mhz")
    verdicts = ", ".join(f"{count:,} {verdict.replace('_', ' ')}" for verdict, count in counts.items() if count)
    failures = Listing("Failures", "stations", FAILURE_COLUMNS, "margin_db", False, where=("verdict", "fail"))
    unknown = Listing("Unknown", "stations", lacking, lacking[-1], False, most=8, where=("verdict", "unknown"))
    every = Listing("Findings", "findings", ("id", "rule", "outcome", "margin_db", "drs_lon_deg", "separation_deg"))
    tested = counts["pass"] + counts["fail"]
    title = "Station check (F.1509, SA.1259)" if found.bands_tested == (FIXED_BANDS,) else "Station check"
    figures = (
        ("Stations", f"{total:,}"),
        ("Bands tested", "; ".join(found.bands_tested)),
        ("Verdicts", verdicts),
        *when(not tested, ("Outcome", "no station could be tested, so nothing is known to pass")),
    )
    figures += tuple(figure for each in found.standings for figure in each.figures)
    sum_columns = ("id", "share_percent", "sum_excess_db", "stations_excess_db", "sum_drs_lon_deg")
    causes = Listing(
        "Stations that take a sum over", "stations", sum_columns, "share_percent", most=8, where=("sum_role", CAUSE)
    )
    if found.over_in_swing is not None:
        over = counted(found.over_in_swing, "station")
        figures += (("Inclined satellites", f"{over} over the limit at some time of day; this does not bind"),)
    swing_columns = ("id", "verdict", "swing_margin_db")
    swing = Listing("Margin toward inclined satellites", "stations", swing_columns, "swing_margin_db", False, most=8)
    none = f"None of the {tested:,} stations that could be tested." if tested > 1 else "No station is known to fail."
    failures = replace(failures, empty=none)
    absent = [*when(not found.sum_is_over, OVER_IN_SUM), *when(not found.over_in_swing, OVER_IN_SWING)]
    classes = tuple(item for item in _CLASSES if item.category not in absent)
    to_avoid = plain("azimuths to avoid", BEYOND[1])
    return View(
        title,
        figures,
        {
            "stations": Style("Stations", classes, "overall_verdict", names="id", popup=_POPUP, arrows=LINK_ARROWS),
            "paths": Style("Link paths", classes, "overall_verdict", shape="LineString"),
            "keep_clear": Style("Azimuths to avoid", to_avoid, opacity=0.4, min_zoom=9, popup=SECTOR_POPUP),
        },
        (
            *when(tested, failures),
            *when(found.summary()["causes"], causes),
            *when(found.over_in_swing, swing),
            *when(counts["unknown"], unknown),
            *when(total <= 3, every),
        ),
        Details("stations", "findings", "station_id", "Findings", ("rule", "outcome", "margin_db")),
        cases=_CASES,
        verdicts=_JUDGED,
    )
