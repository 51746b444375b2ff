"""What `metsat` found, its answer in a sentence, its stated limits, and how it looks."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from geotool.base.wording import counted, excess, figure, margin, over_or_under, position_name, some_of, when
from geotool.model.receivers.station_kinds import Criterion, EarthStationKind
from geotool.result.result import Raster
from geotool.result.view import (
    BEYOND,
    Cases,
    Class,
    Listing,
    Popup,
    Sentence,
    Style,
    Verdicts,
    View,
    around_limit,
    plain,
)
from geotool.scenario.metsat import Metsat
from geotool.studies.common.conclusions import UNLISTED, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import ALONG_GROUND, EMISSIONS, with_sources
from geotool.studies.common.view import LINK_ARROWS

_ZONES = ("long term, toward", "short term, toward", "long term, away", "short term, away")
_NEIGHBOUR_COLUMNS = ("offset_deg", "off_axis_deg", "level_dbw_10mhz", "margin_db", "noise_rise_percent", "coordinate")

_LINK_POPUP = Popup(
    (
        Sentence(
            "It exceeds a criterion of the earth station by {least_margin_db:size} dB.", "least_margin_db", below=0
        ),
        Sentence("It keeps the earth station's criteria, with {least_margin_db} dB to spare."),
        Sentence("It was not tested against the earth station's criteria."),
    ),
    ("distance_km", "azimuth_deg", "margin_db", "short_term_margin_db", "assumed"),
)
_ZONE_POPUP = Popup(
    (Sentence("A link here needs coordination ({zone}). This zone reaches {reach_km} km from the earth station."),),
    ("criterion_dbw_10mhz", "time_percent", "area_km2"),
)


@dataclass(frozen=True)
class BudgetFindings:
    """The figures of the satellite's link that are shown. The summary holds more, under the same names."""

    range_km: float
    table_long_term_margin_db: float  # at the range of SA.1807 Table 1, in clear sky
    table_short_term_margin_db: float  # the same in rain
    long_term_margin_db: float  # at the range studied
    short_term_margin_db: float
    neighbours_sum_dbw: float | None  # from all neighbouring satellites, in 10 MHz


@dataclass(frozen=True)
class Pointing:
    satellite_lon_deg: float | None  # None for a dish that tracks
    azimuth_deg: float | None
    elevation_deg: float  # the lowest, for a dish that tracks
    ground_m: float


@dataclass(frozen=True)
class FixedLinkFindings:
    """What was found of the real links around the earth station."""

    co_channel_links: int
    links_over: int | None  # that alone exceed a criterion; None if there is no criterion
    links_sum_dbw: float | None  # in the worst 10 MHz
    links_sum_margin_db: float | None
    rain_scatter_links: int | None  # whose main beam crosses the station's under the rain height; None if it tracks
    assessed: int = field(metadata=UNLISTED)  # that have a margin
    least_margin_db: float | None = field(metadata=UNLISTED)  # of any one link, in either term
    sum_term: str = field(metadata=UNLISTED)  # of the criterion that their sum must keep
    left_out: int = field(metadata=UNLISTED)  # that may be in the band, but lack a value


@dataclass(frozen=True)
class Findings:
    kind: EarthStationKind
    budget: BudgetFindings | None = None  # None for a system that is not of SA.1807
    neighbours: int = 0  # satellites
    neighbours_to_coordinate: int = 0  # that raise the noise by more than the trigger
    neighbours_margin_db: float | None = None  # the least, singly or summed; None unless the user placed them
    pointing: Pointing | None = None  # None without a site
    reach_km: float | None = None  # of the widest coordination zone
    links: FixedLinkFindings | None = None


def _singly(links: FixedLinkFindings, least_margin_db: float) -> str:
    exceed = "alone exceed a criterion of the earth station"
    by = f", by {'up to ' if links.assessed > 1 else ''}{excess(-least_margin_db)}" if links.links_over else ""
    if links.assessed == 1:
        return f"The only link assessed would {'' if links.links_over else 'not '}{exceed}{by}."
    return f"Of {counted(links.assessed, 'link')} assessed, {links.links_over or 'none'} would {exceed}{by}."


def _of_links(links: FixedLinkFindings) -> list[str]:
    """After the answer comes the worse of the sum and the single links."""
    scatter = f"Not tested: rain scatter from {counted(links.rain_scatter_links or 0, 'link')}."
    untested = [*when(links.rain_scatter_links, scatter), *left_out_sentence(links.left_out)]
    if links.least_margin_db is None:
        return ["No link could be assessed in the earth station's band.", *untested]
    findings = [_singly(links, links.least_margin_db)]
    sum_db = links.links_sum_margin_db
    if sum_db is not None and links.assessed > 1:
        together = f"Together the links are {over_or_under(-sum_db)} the {links.sum_term} criterion for their sum."
        is_worst = sum_db < min(links.least_margin_db, 0)
        findings.insert(0 if is_worst else 1, together)
    if links.links_over:
        answer = f"{counted(links.links_over, 'link')} would disturb the earth station."
    elif sum_db is not None and sum_db < 0:
        answer = "The links would disturb the earth station together, though none does alone."
    else:
        answer = "The earth station is safe from the links that were assessed."
    return [answer, *findings, *untested]


def _exceeded(found: Findings) -> bool | None:
    """Say whether real links, or neighbours that the user placed, exceed a criterion. Zones test nothing real."""
    margins_db = [found.neighbours_margin_db]
    if found.links:
        margins_db += [found.links.least_margin_db, found.links.links_sum_margin_db]
    tested_db = [margin_db for margin_db in margins_db if margin_db is not None]
    return min(tested_db) < 0 if tested_db else None


def _conclusion(found: Findings) -> str:
    over_db = -(found.neighbours_margin_db or 0)
    lines = _of_links(found.links) if found.links else [_of_the_criteria(found)]
    if over_db > 0:
        neighbours = f"The neighbouring satellites disturb the earth station: they are {excess(over_db)} over their"
        lines.insert(1 if found.links and found.links.links_over else 0, f"{neighbours} criterion.")
    return headline(*lines)


def _of_the_criteria(found: Findings) -> str:
    if found.reach_km is not None:
        return f"A link that points at the earth station must be coordinated out to {found.reach_km:.0f} km."
    kind = found.kind
    if not kind.has_budget:
        allowed = [_stated(criterion) for criterion in kind.terms.values() if criterion.exists]
        return f"Interference at the earth station may exceed {', and '.join(allowed)}."
    if not (kind.long_term.exists and kind.short_term.exists):
        return "The satellite's link lacks the margin from which both criteria are derived."
    return (
        f"One fixed system may give the earth station {kind.long_term.level_dbw_10mhz:.1f} dBW in 10 MHz in the"
        f" long term, and {kind.short_term.level_dbw_10mhz:.1f} dBW in the short term."
    )


def _stated(criterion: Criterion) -> str:
    level = f"{criterion.stated_dbw:.1f} dBW in {criterion.reference_mhz:g} MHz"
    return f"{level}, for {figure(criterion.percent)} % of the time"


def level_style(term: str, pointing: str, criterion_dbw: float) -> Style:
    classes = around_limit(round(float(criterion_dbw), 1), (-20, -10, 0, 15, 30), "dBW/10 MHz", light_first=True)
    return Style(f"Level of a link pointing {pointing}, {term}", classes, opacity=0.7, visible=False)


def _pointing_figure(pointing: Pointing) -> tuple[str, str]:
    if pointing.satellite_lon_deg is None:
        return "Dish", f"tracks in any azimuth, down to {pointing.elevation_deg:g}°"
    angles = f"azimuth {pointing.azimuth_deg:.1f}° and elevation {pointing.elevation_deg:.1f}°"
    return "Satellite", f"{position_name(pointing.satellite_lon_deg)}, at {angles}"


def _figures(settings: Metsat, found: Findings) -> Iterator[tuple[str, str]]:
    kind = found.kind
    if found.pointing:
        yield _pointing_figure(found.pointing)
    for label, criterion in (("Long-term criterion", kind.long_term), ("Short-term criterion", kind.short_term)):
        if criterion.exists:
            yield label, _stated(criterion) if kind.has_budget else f"{_stated(criterion)}, by {criterion.clause}"
    if found.links:
        yield "Fixed links", _links_figure(found.links)
    gain = f"{kind.dish.gain_dbi:.1f} dBi"
    if found.budget is None:
        yield "Station", f"system {settings.system}, {kind.band_ghz[0]:g}-{kind.band_ghz[1]:g} GHz, {gain}"
    elif own_criteria(settings):
        yield "Station", f"{settings.frequency_ghz:g} GHz, {gain}, with your own criteria"
    else:
        yield from _budget_figures(settings, found, found.budget)


def own_criteria(settings: Metsat) -> bool:
    """With both given, the link budget of SA.1807 has no part in the result."""
    return None not in (settings.long_term_dbw_10mhz, settings.short_term_dbw_10mhz)


def _margins(clear_db: float, rain_db: float) -> str:
    return f"{margin(clear_db)} in clear sky, {margin(rain_db)} in rain"


def _budget_figures(settings: Metsat, found: Findings, budget: BudgetFindings) -> Iterator[tuple[str, str]]:
    dish = f"{settings.frequency_ghz:g} GHz, {found.kind.dish.gain_dbi:.1f} dBi"
    is_placed = found.pointing is not None and found.pointing.satellite_lon_deg is not None
    yield "Link", f"system {settings.system}, {dish}, {budget.range_km:,.0f} km"
    if is_placed:
        yield "Margin in Table 1", _margins(budget.table_long_term_margin_db, budget.table_short_term_margin_db)
    label = "Margin at this site" if is_placed else "Margin"
    yield label, _margins(budget.long_term_margin_db, budget.short_term_margin_db)
    raising = some_of(found.neighbours_to_coordinate, found.neighbours, "satellite")
    together = f"; together {budget.neighbours_sum_dbw:.1f} dBW/10 MHz" if found.neighbours else ""
    yield "Neighbours", f"{raising} would raise the noise by over {figure(settings.trigger_percent)} %{together}"


def _links_figure(found: FixedLinkFindings) -> str:
    links = counted(found.co_channel_links, "co-channel link")
    if found.links_over is None:
        return f"{links}, and no criterion to hold them to"
    summed_dbw = found.links_sum_dbw
    together = "" if summed_dbw is None else f"; together {summed_dbw:.1f} dBW in the worst 10 MHz"
    over = some_of(found.links_over, found.co_channel_links, "co-channel link")
    return f"{over} would exceed a criterion{together}"


_CASES = Cases(
    "Each link that exceeds a criterion",
    "stations",
    (
        "frequency_ghz",
        "bandwidth_mhz",
        "eirp_dbw_mhz",
        "azimuth_deg",
        "ground_m",
        "height_m",
        "distance_km",
        "rain_scatter",
    ),
    "findings",
    "station_id",
    ("rule", "clause", "limit_dbw_10mhz", "level_dbw_10mhz", "margin_db", "mechanism", "cure"),
    brief=("rule", "verdict", "margin_db"),
    assumed="assumed",
    others=("id", "lat", "lon", "frequency_ghz", "eirp_dbw_mhz", "rule", "least_margin_db", "missing"),
)


def _styles(settings: Metsat, found: Findings) -> dict[str, Style]:
    margins = around_limit(0, (-20, -10, 0, 10, 30), "dB", "low")
    terms = tuple(term for term, criterion in found.kind.terms.items() if criterion.exists or found.kind.has_budget)
    colours = zip(_ZONES, BEYOND, strict=True)
    zones = tuple(Class(name, colour, category=name) for name, colour in colours if name.startswith(terms))
    site = plain("earth station", "#222222", 5)
    if _exceeded(found):
        site = plain("earth station, over a criterion", BEYOND[3], 7)
    link = f"A link of {settings.link_eirp_dbw_mhz:g} dBW/MHz, {settings.link_height_m:g} m up, aimed here or away."
    return {
        "stations": Style(
            "Links: least margin",
            margins,
            "least_margin_db",
            "not counted",
            "low",
            names="id",
            popup=_LINK_POPUP,
            direction="azimuth_deg",
            arrows=LINK_ARROWS,
        ),
        "site": Style("Earth station", site),
        "zones": Style("Coordination zones", zones, "zone", opacity=0.45, note=link, popup=_ZONE_POPUP),
    }


def view(
    settings: Metsat, found: Findings, layers: Collection[str], rasters: dict[str, Raster], own_limits: Collection[str]
) -> View:
    link_columns = ("id", "distance_km", "margin_db", "mechanism", "short_term_margin_db", "short_term_mechanism")
    links = Listing("Closest to the criteria", "stations", link_columns, "least_margin_db", False, above=-1e9, most=10)
    budget = (
        Listing("Criteria", "criteria", ("criterion", "level_dbw_10mhz", "time_percent")),
        Listing("Link budget", "budget", ("item", "value"), most=30),
        Listing("Neighbouring satellites", "neighbours", _NEIGHBOUR_COLUMNS, "margin_db", False),
    )
    zones = Listing("Coordination zones", "zones", ("zone", "reach_km", "area_km2"))
    return View(
        "Receiving earth station (P.452)" if own_criteria(settings) else found.kind.title,
        tuple(_figures(settings, found)),
        {name: style for name, style in _styles(settings, found).items() if name in layers},
        (
            *when("stations" in layers, links),
            *when("zones" in layers, zones),
            *when(found.budget and not own_criteria(settings), *budget),
        ),
        cases=_CASES,
        verdicts={"findings": Verdicts("verdict", "margin_db", "binding")},
        extent=rasters["level_toward"].bounds if rasters else None,
        conclusion=_conclusion(found),
        exceeded=_exceeded(found),
        limits=with_sources(layers, ALONG_GROUND, EMISSIONS, *own_limits),
    )
