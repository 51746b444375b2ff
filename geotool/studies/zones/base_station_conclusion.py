"""What `zones` found for a 5G base station, its answer in a sentence, and its stated limits."""

from dataclasses import dataclass, field

from geotool.base.wording import counted, listed, share, when
from geotool.model.receivers.keep_out import NEAREST_KM, STEP_RATIO
from geotool.model.transmitters.imt import SECOND_HAND
from geotool.result.view import StatedLimits
from geotool.studies.common.conclusions import SPREAD, UNLISTED, Rows, headline
from geotool.studies.common.limits import ALONG_GROUND, EMISSIONS, NO_TERRAIN
from geotool.studies.zones.conclusion import Areas

_ONE_STATION = (
    "The zones hold for one base station on the earth station's channel, with its panel facing the dish. The short term"
    " takes its beam steered as near the dish as it goes, and the long term its mean over the users, always sending."
    " There is no margin for several stations, and none for terminals."
)
_CLUTTER = (
    "Clutter is the median loss of P.2108 for an antenna below the roofs of a town, so half of such places have less."
    " None is taken within 250 m of the dish."
)


@dataclass(frozen=True)
class BaseStationFindings:
    areas: Areas = field(metadata=SPREAD)
    separation_km: float  # the greatest of any earth station, without clutter
    separation_in_clutter_km: float | None  # None if the scenario has no clutter
    separations: Rows  # one for each criterion of each earth station
    cut_short: list[str]  # the earth stations whose zones go on beyond the search
    unprotected: list[str]  # those that receive in another band, or have no criterion
    area_is_given: bool = field(metadata=UNLISTED)
    max_hub_eirp_dbw_mhz: None = None  # a key of every summary of `zones`

    @property
    def exceeded(self) -> bool:
        return self.areas.is_restricted


def distance(km: float) -> str:
    return f"{1e3 * km:.0f} m" if km < 1 else f"{km:g} km"


def _farthest(found: BaseStationFindings, column: str) -> tuple[str, str]:
    row = max(found.separations, key=lambda each: each[column])
    return distance(row[column]), row["earth_station"]


def conclusion(found: BaseStationFindings) -> str:
    bare, name = _farthest(found, "separation_km")
    bound = "at least" if name in found.cut_short else "up to"
    answer = f"A 5G base station must keep {bound} {bare} away from the earth station {name}."
    sheltered = ""
    if found.separation_in_clutter_km is not None:
        nearer, other = _farthest(found, "separation_in_clutter_km")
        sheltered = f"Below the roofs of a town, it must keep {nearer} away" + (
            "." if other == name else f" from {other}."
        )
    stations = len({row["earth_station"] for row in found.separations})
    shares = [f"{share(percent)} is {zone}" for zone, percent in found.areas.area_percent.items() if percent]
    untested = [
        *when(found.unprotected, counted(len(found.unprotected), "other earth station")),
        "the sum of several base stations",
        "the relay satellites",
        "the passive sensor at 23.8 GHz",
    ]
    return headline(
        answer,
        sheltered,
        *when(stations > 1, f"Those are the most for any of {stations:,} earth stations."),
        *when(found.cut_short, f"The zone of {', '.join(found.cut_short)} goes on beyond the search."),
        *when(found.area_is_given, f"Of the area mapped, {listed(shares)}."),
        f"Not tested: {listed(untested)}.",
    )


def sampling(step_deg: float) -> str:
    return (
        f"every {step_deg:g}° around each dish, from {distance(NEAREST_KM)} outward in steps of"
        f" {100 * (STEP_RATIO - 1):.0f} % of the distance"
    )


def limits(step_deg: float, has_clutter: bool, of_stations: tuple[str, ...]) -> StatedLimits:
    sampled = f"Places were tried {sampling(step_deg)}. A hilltop or a gap that lies between them may be missed."
    always = (_ONE_STATION, *when(has_clutter, _CLUTTER), sampled, SECOND_HAND, *of_stations, ALONG_GROUND, EMISSIONS)
    return StatedLimits(always, (NO_TERRAIN,))
