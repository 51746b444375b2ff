"""What `pixels` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import counted, excess, margin, some_of, span, when
from geotool.model.receivers.sensor.sounder import PLAN_GHZ
from geotool.radio import gases
from geotool.result.chart import Chart, Panel, Series
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Listing, Popup, Sentence, StatedLimits, Style, View, plain
from geotool.scenario import Scenario
from geotool.scenario.sensor import Packing
from geotool.studies.common.conclusions import UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import EMISSIONS, SENSOR, TO_SPACE
from geotool.studies.common.view import LINK_ARROWS, pixel_styles
from geotool.studies.pixels.link_power import link_power_dbw

_LIMITS = StatedLimits((TO_SPACE, SENSOR, EMISSIONS))

BARRED = "barred"
OVER_IN_PIXEL = "over in a sum"
OVER_BY_ROOF = "over by a reflection"
WITHIN_THRESHOLD = "within"
NOT_COUNTED = "not counted"
_STATION_CLASSES = (
    Class("not counted", GREY, category=NOT_COUNTED, radius_px=2.5),
    Class("within the threshold", WITHIN[2], category=WITHIN_THRESHOLD),
    Class("over only if a roof reflects it", BEYOND[0], category=OVER_BY_ROOF),
    Class("in a pixel that is over", BEYOND[1], category=OVER_IN_PIXEL, radius_px=5),
    Class("barred: its band is kept for sensors", BEYOND[2], category=BARRED, radius_px=6),
)
_STATION_POPUP = Popup(
    (
        Sentence("SA.1259 bars its band, whatever the margin of its pixel.", "barred", above=0),
        Sentence("Its pixel exceeds the sensor's threshold by {pixel_margin_db:size} dB.", "pixel_margin_db", below=0),
        Sentence("It counts in its cluster's worst pixel, which is over.", "overall_verdict", equals=OVER_IN_PIXEL),
        Sentence(
            "A reflection from a roof could put it {roof_margin_db:size} dB over the sensor's threshold.",
            "roof_margin_db",
            below=0,
        ),
        Sentence("Its pixel stays {pixel_margin_db} dB under the sensor's threshold."),
        Sentence("It is not counted in any pixel."),
    ),
    ("frequency_ghz", "pixel_margin_db", "alone_margin_db", "roof_margin_db", "assumed"),
)


@dataclass(frozen=True)
class Findings:
    """What was found of real links."""

    transmitters: int  # counted in the sensor's slots
    barred: int  # stations in a band that SA.1259 does not share
    clusters: int
    clusters_over: int  # whose worst pixel exceeds the threshold
    least_margin_db: float | None
    least_roof_margin_db: float | None  # with a reflection from a roof, as a separate worst case
    slots: Rows
    worst_pixels: Rows
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value

    @property
    def roof_excess_db(self) -> float:
        return -(self.least_roof_margin_db or 0.0)

    @property
    def exceeded(self) -> bool:
        return bool(self.clusters_over or self.barred or self.roof_excess_db > 0)


@dataclass(frozen=True)
class PackingFindings:
    """How many links fit in one pixel, over the runs of the simulation."""

    runs: int
    median_links: float
    p05_links: float  # the 5th percentile
    p95_links: float
    min_links: int
    max_links: int


def _of_pixels(found: Findings) -> str:
    if found.least_margin_db is None:
        return "No link reaches the sensor."
    if found.clusters_over:
        over = some_of(found.clusters_over, found.clusters, "cluster")
        return f"The passive sensor is disturbed over {over} of links, by up to {excess(-found.least_margin_db)}."
    spare = margin(found.least_margin_db)
    if found.exceeded:
        return f"By direct paths, every pixel stays at least {spare} under the sensor's threshold."
    return f"The passive sensor is safe from these links, with at least {spare} to spare."


def _conclusion(found: Findings) -> str:
    """What is exceeded comes before what is kept."""
    barred = f"{counted(found.barred, 'link uses', 'links use')} a band that is kept for passive sensors."
    roof = f"A reflection from a roof could put one link {excess(found.roof_excess_db)} over the sensor's threshold."
    others = when(found.barred, barred) + when(found.roof_excess_db > 0, roof)
    sentences = [_of_pixels(found), *others] if found.clusters_over else [*others, _of_pixels(found)]
    return headline(*sentences, *left_out_sentence(found.left_out))


def view(scenario: Scenario, found: Findings, worst: pd.DataFrame) -> View:
    sensor = scenario.sensor
    styles = pixel_styles(min_zoom=0)
    least = margin(worst["margin_db"].min(), "+")
    return View(
        "Links under a passive sensor (SA.1259)",
        (
            ("Transmitters", f"{found.transmitters:,}, in {counted(found.clusters, 'cluster')}"),
            ("Threshold", f"{sensor.threshold_dbw_100mhz:g} dBW per 100 MHz, in {sensor.channel_mhz:g} MHz channels"),
            ("Over it", f"{counted(found.clusters_over, 'cluster')}; the least margin is {least}"),
            ("Roof reflection", f"least margin {margin(worst['roof_margin_db'].min(), '+')}, as a separate worst case"),
        ),
        {
            "worst_pixels": styles["worst_pixels"],
            "stations": Style(
                "Stations", _STATION_CLASSES, "overall_verdict", names="id", popup=_STATION_POPUP, arrows=LINK_ARROWS
            ),
            "sensor_pixels": styles["sensor_pixels"],
        },
        (
            Listing(
                "Worst pixels",
                "worst_pixels",
                ("strongest", "margin_db", "transmitters", "channel_ghz", "roof_margin_db"),
                "margin_db",
                False,
            ),
            Listing("Slots", "slots", ("slot", "from_ghz", "to_ghz", "transmitters", "lattice_margin_db")),
        ),
        conclusion=_conclusion(found),
        exceeded=found.exceeded,
        limits=_LIMITS,
    )


def tables_view(scenario: Scenario, slant: dict[str, Any], limits: pd.DataFrame, needed_dbw: float) -> View:
    sensor = scenario.sensor
    equal = f"it equals the zenith view at {slant['equal_gain_dbi']:z.1f} dBi (equation 4)"
    highest = "no elevation is low enough: the F.699 pattern never falls to that gain"
    if slant["max_elevation_deg"] is not None:
        highest = f"{slant['max_elevation_deg']:.1f}°, with the F.699 pattern (the text sets 25°)"
    return View(
        "What a sensor pixel can take (SA.1259)",
        (
            ("Sensor", f"{sensor.altitude_km:g} km, {sensor.gain_dbi:g} dBi; links at {sensor.link_altitude_m:g} m"),
            ("Scan's edge", f"seen at {slant['edge_elevation_deg']:.1f}°; {equal}"),
            ("Elevation limit", highest),
            ("Link power", f"{needed_dbw:z.1f} dBW spans {scenario.packing.longest_km:g} km at {PLAN_GHZ[0]:.2f} GHz"),
        ),
        listings=(
            Listing(
                "Table 3: co-channel links in a pixel",
                "table_3",
                ("slot", "frequency_ghz", "absorption_db", "pixel_eirp_dbw", "margin_db", "max_links"),
            ),
            Listing(
                f"Table 4 (toward the zenith) and Table 5 (in the beam), slot {sensor.slot}",
                "limits",
                tuple(limits.columns),
            ),
        ),
        conclusion="These tables give how many links, and how much power, a passive sensor can bear in one pixel.",
        limits=_LIMITS,
    )


def packing_view(packing: Packing, found: PackingFindings, shown: int) -> View:
    low = found.p05_links
    median = found.median_links
    high = found.p95_links
    links = f"{median:g} in one run"
    if packing.runs > 1:
        links = f"median {median:g} in {packing.runs} runs; 90 % of them give {span(f'{low:.0f}', f'{high:.0f}')}"
    return View(
        "Links that fit in one pixel (SA.1259)",
        (("Links", f"{links} (SA.1259 prints 100 to 120)"), ("Shown", f"a middle run, with {counted(shown, 'link')}")),
        {
            "pixel": Style("Pixel", plain("pixel", "#555555"), opacity=0),
            "links": Style("Links", plain("link", WITHIN[2]), shape="LineString"),
        },
        conclusion=f"About {counted(round(median), 'link')} fit in one pixel without disturbing each other.",
        limits=_LIMITS,
    )


def packing_chart(counts: Array) -> Chart:
    spread = Series("", np.sort(counts), 100 * np.arange(1, len(counts) + 1) / len(counts), "marked")
    return Chart("Spread of the runs", (Panel("Links that fit", "Runs with no more (%)", (spread,), y_range=(0, 102)),))


def charts(scenario: Scenario) -> dict[str, Chart]:
    frequencies_ghz = np.round(np.arange(50, 60.01, 0.04), 2)
    heights_km = np.array([0, 1, 2, 4])
    zenith_db = np.array(
        [gases.zenith_loss_db(f, heights_km, scenario.path.water_vapour_g_m3) for f in frequencies_ghz.tolist()]
    )
    curves = tuple(Series(f"from {height} km", frequencies_ghz, zenith_db[:, k]) for k, height in enumerate(heights_km))
    length_km = np.linspace(0.05, 1.25, 60) * scenario.packing.longest_km
    powers = tuple(Series(f"{f:.2f} GHz", length_km, link_power_dbw(scenario, f, length_km)) for f in PLAN_GHZ)
    limit = ("reference power", scenario.sensor.link_power_dbw)
    return {
        "absorption": Chart(
            "Zenith absorption (P.676)", (Panel("Frequency (GHz)", "Absorption (dB)", curves, log_y=True),)
        ),
        "link_power": Chart(
            "Power that a link needs (SA.1259, 4.2.1)",
            (Panel("Length (km)", "Transmitter power (dBW)", powers, limit=limit),),
        ),
    }
