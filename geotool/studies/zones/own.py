"""A planner's own constraints and figures. The result of every kind of zone passes through this step."""

from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import geopandas as gpd
import numpy as np
import shapely

from geotool.base.arrays import Array, whole_shares
from geotool.base.errors import InputError
from geotool.base.wording import figure, listed, share, when
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.conclusions import headline
from geotool.studies.zones import own_view
from geotool.studies.zones.conclusion import EXCLUDED, ZONES
from geotool.studies.zones.exclusions import cut_out
from geotool.studies.zones.provinces import province_table

_MOST_NAMED = 3
_LEAST_TOLD_PERCENT = 1  # of the area, without a value; less is the raster's own drawing of the coast
_UNTESTED = "\nNot tested"


class People(Protocol):
    """This is a raster of people."""

    name: str
    warnings: list[str]

    def within(self, shapes: Array) -> tuple[Array, Array]:
        """Return the people of each shape, and the part of it that has values, in km²."""

    def description(self) -> str:
        """Say how it was read."""


@dataclass(frozen=True)
class Own:
    excluded: gpd.GeoDataFrame | None = None  # polygons, each with a `name`
    people: People | None = None
    provinces: gpd.GeoDataFrame | None = None
    country: Any = None  # the outline that the provinces fill
    warnings: list[str] = field(default_factory=list)


def about(people: float) -> str:
    """Spell a number of people to no more figures than a raster can bear: three of millions, and else two."""
    if people >= 995_000:
        return f"{figure(max(people / 1e6, 1), 3)} million"
    return f"{float(figure(people, 2)):,.0f}"


def _say(result: Result, *lines: str) -> None:
    """Add lines to the headline, before what was not tested."""
    found, mark, untested = result.view.conclusion.partition(_UNTESTED)
    result.view = replace(result.view, conclusion=headline(found, *lines) + mark + untested)


def _show_exclusions(result: Result, excluded: gpd.GeoDataFrame) -> None:
    zones = result.layers["zones"]
    closed = zones[zones["rule"] == EXCLUDED]
    result.summary["excluded_km2"] = float(closed["area_km2"].sum())
    if closed.empty:
        result.warnings.append(
            "None of your exclusions lies in the area mapped, so they close nothing. Check their coordinate system."
        )
        return
    for name, layer in result.layers.items():
        if name != "zones" and "zone" in layer and "area_km2" in layer:
            result.layers[name] = cut_out(layer, excluded)
    columns = ["exclusion", "area_km2", *when("people" in closed, "people"), "geometry"]
    result.layers["exclusions"] = closed[columns].rename(columns={"exclusion": "name"}).reset_index(drop=True)
    flat = [name for name, layer in result.layers.items() if not shapely.area(layer.geometry.array).any()]
    result.view = own_view.with_exclusions(result.view, flat, "people" in closed)
    names = list(dict.fromkeys(closed.sort_values("area_km2", ascending=False)["exclusion"]))
    named = names[:_MOST_NAMED] + when(names[_MOST_NAMED:], f"{len(names) - _MOST_NAMED:,} more")
    percent = 100 * closed["area_km2"].sum() / zones["area_km2"].sum()
    _say(result, f"Your exclusions close {share(percent)} of the area: {listed(named)}.")


def _people_line(by_zone: dict[str, int], is_whole: bool) -> str:
    total = sum(by_zone.values())
    if not total:
        return "The population raster has nobody in the area."
    lived_in = {zone: people for zone, people in by_zone.items() if people}
    parts = [f"{about(people)} where it is {zone}" for zone, people in lived_in.items()]
    split = f": {listed(parts)}" if len(parts) > 1 else f", all where it is {next(iter(lived_in))}"
    where = "the area" if is_whole else "the part of the area that has values"
    return f"About {about(total)} people live in {where}{split}."


def _count_people(result: Result, raster: People) -> list[str]:
    """Give the zones their people, and return the headline's lines."""
    zones = result.layers["zones"]
    people, covered_km2 = raster.within(np.asarray(zones.geometry.array))
    if not covered_km2.any():
        raise InputError(
            f"{raster.name} has no value anywhere in the area. Check its extent and its coordinate system."
        )
    zones.insert(list(zones).index("area_km2") + 1, "people", whole_shares(people, round(people.sum())))
    by_zone = {zone: int(zones["people"][zones["zone"] == zone].sum()) for zone in ZONES}
    lacking_percent = max(0.0, round(float(100 * (1 - covered_km2.sum() / zones["area_km2"].sum())), 1))
    result.summary |= {"people": by_zone, "no_population_percent": lacking_percent}
    result.view = own_view.with_people(result.view, raster.description())
    result.warnings += raster.warnings
    lacking = f"{raster.name} has no value for {share(lacking_percent)} of the area, and nobody is counted there."
    if lacking_percent < _LEAST_TOLD_PERCENT:
        result.notes += when(lacking_percent, lacking)
        return [_people_line(by_zone, True)]
    return [lacking, _people_line(by_zone, False)]


def _add_provinces(result: Result, provinces: gpd.GeoDataFrame, country: Any, raster: People | None) -> None:
    people_in = (lambda pieces: raster.within(pieces)[0]) if raster else None
    table = province_table(result.layers["zones"], provinces, country, people_in)
    result.tables["provinces"] = table
    result.summary["provinces"] = plain_rows(table)
    result.view = own_view.with_provinces(result.view, raster is not None)
    result.notes.append("The bundled outlines of provinces may be 2 km off, so a small one's figures are rough.")


def with_own_figures(result: Result, own: Own) -> Result:
    """The layer `zones` must have `zone`, `rule` and `area_km2`, and have passed through `with_exclusions`."""
    people_lines = _count_people(result, own.people) if own.people else []
    if own.excluded is not None:
        _show_exclusions(result, own.excluded)
    _say(result, *people_lines)
    if own.provinces is not None:
        _add_provinces(result, own.provinces, own.country, own.people)
    result.warnings += own.warnings
    return result
