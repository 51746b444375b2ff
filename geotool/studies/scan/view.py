"""What `scan` found, its answer in a sentence, its stated limits, and how it looks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import all_of, excess, margin, position_name, some_of
from geotool.geometry import relay
from geotool.geometry.earth import Sites, geostationary_xyz
from geotool.geometry.ground import Ground
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink
from geotool.result.chart import Chart, Panel, Series, Surface
from geotool.result.view import EXCESS_STEPS_DB, Listing, Popup, Sentence, Style, View, around_limit
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import UNLISTED, Rows, headline
from geotool.studies.common.left_out import left_out_sentence
from geotool.studies.common.limits import toward_relays
from geotool.studies.common.view import scenario_figures, sight_styles, source_styles, when_inclined

LEVEL_STEPS_DB = (-20, -10, -5, 0, 3, 6)

_POPUP = Popup(
    (
        Sentence(
            "At its worst pointing, the DRS at {drs_lon_deg} is {excess_db} dB over the criterion.", "excess_db", 0
        ),
        Sentence("Wherever it points, the DRS at {drs_lon_deg} stays {excess_db:size} dB under the criterion."),
        Sentence("The DRS at {drs_lon_deg} has no source in view."),
    ),
    ("peak_dbw_mhz", "dominant_city", "sources_in_view"),
)


@dataclass(frozen=True)
class Findings:
    peak_dbw_mhz: float | None  # the highest at any position; None if no transmitter is in view
    positions_above: int  # at which some pointing exceeds the criterion
    drs: Rows  # one for each position
    criterion_dbw_mhz: float = field(metadata=UNLISTED)
    left_out: int = field(metadata=UNLISTED)  # stations that lack a value


def _answer(found: Findings) -> str:
    positions = len(found.drs)
    if found.peak_dbw_mhz is None:
        return "No transmitter is in view of these relay satellites."
    excess_db = found.peak_dbw_mhz - found.criterion_dbw_mhz
    if excess_db > 0:
        above = some_of(found.positions_above, positions, "position")
        worst = max(found.drs, key=lambda row: row["peak_dbw_mhz"] or -np.inf)
        return headline(
            f"At {above}, a relay satellite gets too much interference when it points at certain places.",
            f"The worst is {position_name(worst['drs_lon_deg'])}, pointed near {worst['dominant_city']}:"
            f" {excess(excess_db)} over the criterion.",
        )
    tested = all_of(positions, "position")
    return f"At {tested}, a relay satellite is safe wherever it points, with {margin(-excess_db)} to spare."


def level_style(criterion_dbw_mhz: float) -> Style:
    return Style(
        "Level, pointed here", around_limit(criterion_dbw_mhz, LEVEL_STEPS_DB, "dBW/MHz", light_first=True), opacity=0.7
    )


def coast_sites(ground: Ground) -> tuple[Sites, Array]:
    """The coasts' vertices, placed once for all positions, and which of them are gaps between lines."""
    lat, lon = ground.coastline()
    return Sites(np.nan_to_num(lat), np.nan_to_num(lon), 0.0), np.isnan(lat)


def disc_chart(
    scenario: Scenario,
    link: Uplink,
    row: Mapping[str, Any],
    axis_deg: Array,
    level_dbw_mhz: Array,
    coast: tuple[Sites, Array],
) -> Chart:
    lon_deg = row["drs_lon_deg"]
    shore, gaps = coast
    roll_deg, pitch_deg = relay.roll_pitch_deg(relay.direction(shore.xyz_km, link.drs_lon_deg, link.drs_lat_deg))
    roll_deg[gaps | (shore.look(geostationary_xyz(link.drs_lon_deg, link.drs_lat_deg)).elevation_deg < 0)] = np.nan
    kept = np.isfinite(roll_deg) | np.isfinite(np.roll(roll_deg, 1))
    around = np.linspace(0, 2 * np.pi, 181)
    series = [
        Series("", pitch_deg[kept], roll_deg[kept], "outline"),
        Series("", relay.DISC_DEG * np.cos(around), relay.DISC_DEG * np.sin(around), "outline"),
    ]
    if row["dominant_city"] is not None:
        place = np.array([row["peak_pitch_deg"]]), np.array([row["peak_roll_deg"]])
        series.append(Series(f"peak {row['peak_dbw_mhz']:.1f}\n{row['dominant_city'][:24]}", *place, "points"))
    surface = Surface(axis_deg, axis_deg, level_dbw_mhz, level_style(scenario.drs.criterion_dbw_mhz).classes)
    panel = Panel(
        "Pitch (°, east)", "Roll (°, north)", tuple(series), x_range=(-9, 9), y_range=(-9, 9), surface=surface
    )
    swung = f" at {abs(link.drs_lat_deg):.1f}° {'S' if link.drs_lat_deg < 0 else 'N'}" if link.drs_lat_deg else ""
    return Chart(
        f"Seen from {position_name(lon_deg)}{swung}, in steps of {scenario.scan.step_deg:g}°", (panel,), lon_deg
    )


def view(sources: Deployment, found: Findings, worst: pd.Series, layers: Collection[str]) -> View:
    scenario = sources.scenario
    figures = [("Sources", sources.description), *scenario_figures(scenario, sources.assumed_kinds)]
    figures.append(("Above it", some_of(found.positions_above, len(found.drs), "position")))
    if found.peak_dbw_mhz is not None:
        where = f"at {position_name(worst['drs_lon_deg'])}, from {worst['dominant_city']}"
        figures.append(("Worst", f"{found.peak_dbw_mhz:.1f} dBW/MHz {where}"))
    place = ("drs_lon_deg", *when_inclined(scenario, "drs_lat_deg"))
    columns = (*place, "peak_dbw_mhz", "grid_peak_dbw_mhz", "dominant_city", "aggregate_gain_db")
    return View(
        "Interference wherever a DRS points (F.1509)",
        tuple(figures),
        {
            "drs": Style(
                "DRS: peak above the criterion",
                around_limit(0, EXCESS_STEPS_DB, "dB"),
                "excess_db",
                "no source in view",
                popup=_POPUP,
                lists_positions=True,
            ),
            **source_styles(sources),
            **sight_styles(scenario),
            "contours": replace(level_style(scenario.drs.criterion_dbw_mhz), column="mid_dbw_mhz"),
        },
        (Listing("Peaks", "drs", columns, "peak_dbw_mhz", most=40),),
        by_position=("drs_horizons", "contours"),
        position=float(worst["drs_lon_deg"]),
        extent=(-180, -75, 180, 78),
        conclusion=headline(_answer(found), *left_out_sentence(found.left_out)),
        exceeded=found.positions_above > 0,
        limits=toward_relays(scenario, layers),
    )
