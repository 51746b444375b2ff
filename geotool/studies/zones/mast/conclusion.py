"""What the map from a mast found, its answer in a sentence, and its stated limits."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from geotool.base.wording import counted, figure, listed, share, span, when
from geotool.geometry.earth import MEAN_RADIUS_KM
from geotool.result.view import StatedLimits
from geotool.studies.common.conclusions import SPREAD, UNLISTED, headline
from geotool.studies.common.limits import ALONG_GROUND, LINKS, TO_SPACE
from geotool.studies.zones.conclusion import Areas
from geotool.studies.zones.mast.far_ends import FarEnds, Outcome
from geotool.studies.zones.mast.reasons import REASONS

_MOVED = Outcome.OTHER_CHANNEL, Outcome.MAST_AND_CHANNEL
_LEAST_TOLD_PERCENT = 2  # less is the squares' own drawing of the circle


@dataclass(frozen=True)
class Findings:
    areas: Areas = field(metadata=SPREAD)
    reason_percent: dict[str, float]  # of the mapped area
    link_ghz: float
    return_ghz: float | None  # None where the frequency lies on no plan
    eirp_dbw: float
    gain_dbi: float
    bandwidth_mhz: float
    height_m: float
    rx_height_m: float
    highest_mast_m: float
    availability_percent: float
    reach_km: float  # of a level path that is clear
    least_reach_km: float  # to the nearest square that the rain closes
    other_ghz: float | None  # the other frequency that is advised in the most squares
    radius_km: float
    square_m: float
    clearance_tested: bool
    unmapped_percent: float  # of the circle of that radius
    cautious_percent: float  # of the squares, where `assess` may grant what the map does not
    channels: int = field(metadata=UNLISTED)

    @classmethod
    def of(
        cls, ends: FarEnds, zones: pd.DataFrame, areas: Areas, reach_km: float, radius_km: float, eirp_dbw: float
    ) -> Self:
        link = ends.scenario.zones
        by_reason_km2 = zones.groupby("reason")["area_km2"].sum()
        link_ghz, *return_ghz = ends.channels_ghz[0].tolist()
        nearest_km = ends.length_km[ends.outcome == Outcome.RAIN].min(initial=reach_km)
        moved = ends.way[np.isin(ends.outcome, _MOVED)]
        return cls(
            areas=areas,
            reason_percent=(100 * by_reason_km2 / by_reason_km2.sum()).to_dict(),
            link_ghz=link_ghz,
            return_ghz=return_ghz[0] if return_ghz else None,
            eirp_dbw=round(eirp_dbw, 3),
            gain_dbi=link.link_gain_dbi,
            bandwidth_mhz=link.link_bandwidth_mhz,
            height_m=float(ends.around.mast.height_m),
            rx_height_m=ends.rx_height_m,
            highest_mast_m=ends.highest_m,
            availability_percent=ends.scenario.link.availability_percent,
            reach_km=float(np.floor(100 * reach_km) / 100),
            least_reach_km=float(np.floor(100 * nearest_km) / 100),
            other_ghz=float(ends.channels_ghz[np.bincount(moved).argmax(), 0]) if len(moved) else None,
            radius_km=round(radius_km, 2),
            square_m=round(-1e3 * MEAN_RADIUS_KM * float(np.radians(ends.around.grid.transform[4])), 1),
            clearance_tested=ends.ground.dem is not None,
            unmapped_percent=max(round(100 - 100 * by_reason_km2.sum() / (np.pi * radius_km**2), 1), 0.0),
            cautious_percent=round(100 * float(ends.cautious[ends.outcome != Outcome.UNKNOWN].mean()), 2),
            channels=len(np.unique(np.sort(ends.channels_ghz, axis=1), axis=0)),
        )

    def percent(self, *outcomes: Outcome) -> float:
        return sum(self.reason_percent.get(REASONS[each].name, 0.0) for each in outcomes)


def square_km(area_km2: float) -> str:
    return f"{area_km2:,.0f} km²" if area_km2 >= 10 else f"{figure(area_km2, 2)} km²"


def _victims(zones: pd.DataFrame, *outcomes: Outcome) -> str:
    """Name the victim that rules the most of some cells."""
    rows = zones[zones["reason"].isin([REASONS[each].name for each in outcomes])]
    by_victim_km2 = rows.groupby("victim")["area_km2"].sum()
    if by_victim_km2.empty:
        return ""
    first = by_victim_km2.idxmax()
    return f"because of {first}" if len(by_victim_km2) == 1 else f"above all because of {first}"


def _answer(found: Findings) -> str:
    area_km2, percent = found.areas.area_km2, found.areas.area_percent
    link = f"a {found.link_ghz:g} GHz link"
    mapped = f"the {square_km(sum(area_km2.values()))} mapped"
    if_clear = "" if found.clearance_tested else ", if its path is clear"
    if percent["open"]:
        opened = f"{square_km(area_km2['open'])}{if_clear}: {share(percent['open'])} of {mapped}"
        return f"From this mast, {link} can go to {opened}."
    if not percent["constrained"]:
        return f"From this mast, {link} can go nowhere in {mapped}."
    changes = [
        *when(found.percent(*_MOVED), f"on another channel than {found.link_ghz:g} GHz"),
        *when(found.percent(Outcome.HIGHER_MAST), "with a higher far mast"),
    ]
    reached = f"{share(percent['constrained'])} of {mapped}{if_clear}"
    return f"From this mast, a link can go to {reached}, but only {listed(changes, 'or')}."


def _untested(found: Findings, has_register: bool, has_area: bool) -> str:
    edge = " or ".join([*when(found.clearance_tested, "terrain"), *when(has_area, "area")]) or "known rain"
    unmapped = f"{share(found.unmapped_percent)} of the ground within {figure(found.radius_km, 2)} km"
    doubtful = f"{share(found.cautious_percent)} of the map (taken as unshielded)"
    parts = [
        *when(not found.clearance_tested, "clearance (no terrain was given)"),
        *when(found.unmapped_percent >= _LEAST_TOLD_PERCENT, f"{unmapped} (outside the {edge})"),
        *when(found.cautious_percent >= _LEAST_TOLD_PERCENT, f"whether hills shield the far end in {doubtful}"),
        *when(not has_register, "existing links (no stations were given)"),
    ]
    return f"Not tested: {listed(parts)}." if parts else ""


def _other_channel(found: Findings, zones: pd.DataFrame) -> str:
    if found.other_ghz is None:
        return ""
    both = found.percent(Outcome.MAST_AND_CHANNEL)
    higher = f" In {share(both)} it needs a higher mast too." if both else ""
    needing = share(found.percent(*_MOVED)).capitalize()
    return f"{needing} needs another channel, most often {found.other_ghz:.9g} GHz, {_victims(zones, *_MOVED)}.{higher}"


def conclusion(found: Findings, zones: pd.DataFrame, has_register: bool, has_area: bool) -> str:
    higher = found.percent(Outcome.HIGHER_MAST)
    more = " more" if found.percent(Outcome.OPEN) else ""
    barred = found.percent(Outcome.VICTIM)
    refused = (  # only what stops the asked channel is known, and others may stop the rest
        f"In {share(barred)}, no free channel was found at this power. There, {found.link_ghz:g} GHz is closed"
        f" {_victims(zones, Outcome.VICTIM)}."
    )
    closers = {"terrain": Outcome.TERRAIN, "rain": Outcome.RAIN}
    closed = [f"{name} closes {share(found.percent(each))}" for name, each in closers.items() if found.percent(each)]
    reach = span(figure(found.least_reach_km, 2), figure(found.reach_km, 2))
    return headline(
        _answer(found),
        *when(higher, f"A far mast of up to {found.highest_mast_m:g} m opens {share(higher)}{more}."),
        _other_channel(found, zones),
        *when(barred, refused),
        f"{listed(closed).capitalize()}." if closed else "",
        f"With {found.eirp_dbw:.1f} dBW, rain and multipath let it reach {reach} km at"
        f" {figure(found.availability_percent)} %.",
        _untested(found, has_register, has_area),
    )


def channel_words(found: Findings) -> str:
    width = f"{found.bandwidth_mhz:g} MHz wide"
    if found.return_ghz is None:
        return f"{found.link_ghz:g} GHz, {width}; one way, since it is no channel of a known plan"
    return (
        f"{found.link_ghz:.9g} GHz out and {found.return_ghz:.9g} GHz back, {width}; one of"
        f" {counted(found.channels, 'channel')}"
    )


def limits() -> StatedLimits:
    return StatedLimits(
        (
            "Each figure holds at the centre of its square, for one new link.",
            "Buildings and trees block a path only if the terrain or the cover holds them. Wet snow, wet radomes and"
            " feeder losses are left out.",
            LINKS,
            ALONG_GROUND,
            TO_SPACE,
        ),
        ("No terrain was given, so clearance was not tested.",),
    )
