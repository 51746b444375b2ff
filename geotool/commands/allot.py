"""Budgets of hubs that hold together."""

from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import ROOM_GROUP
from geotool.commands.common.shared import (
    DRS,
    RESOLUTION,
    Area,
    AreaLayer,
    Assume,
    Box,
    Cautious,
    Cities,
    Countries,
    Dem,
    DrsTle,
    Reading,
    Settings,
    Stations,
)

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Allot hubs to areas",
    question="How many more hubs may each area have, all at once?",
    group=ROOM_GROUP,
    examples=("--country Spain --provinces", "--area regions.gpkg --stations register.csv"),
    layers=("allotments",),
    shortcuts=(RESOLUTION, DRS),
)
def allot(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    bbox: Box = None,
    area: Area = None,
    area_layer: AreaLayer = None,
    country: Countries = None,
    provinces: Annotated[
        bool,
        Parameter(
            "By province",
            "Take the bundled provinces of the country as the areas, in place of a grid.",
            "switch",
            main=True,
        ),
    ] = False,
    weight: Annotated[
        str | None,
        Parameter("Share by column", "Share the hubs by this column of the areas. Unset: equally.", "text", "COLUMN"),
    ] = None,
    stations: Stations = None,
    assume: Assume = None,
    drs_tle: DrsTle = None,
    cautious: Cautious = False,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Share the room for more hubs among areas, so that all can be filled at once.

    The areas are the polygons of `area`, the provinces of `country`, or a grid over `bbox` or `country`.

    Returns
    -------
    Result
        The layer `allotments` with each `hub_budget`, and the layer `drs` with the levels of a fresh scan.

    Examples
    --------
    >>> result = geotool.allot("data/cities.csv", {"zones.resolution_deg": 2}, bbox=(-8, 38, -4, 40))
    >>> len(result["allotments"])
    2
    """
    from geotool.commands.common.assumed import existing_in
    from geotool.commands.common.inputs import Inputs
    from geotool.commands.common.kinds import require_masks
    from geotool.readers.areas import countries_in_words, overlap_warnings, read_areas, read_provinces
    from geotool.studies.allot import study
    from geotool.studies.allot.grid import grid_over

    given = Inputs(scenario, dem, drs_tle)
    require_masks("allot", given.scenario, "it shares out room for LMDS hubs", instead="run")
    if provinces and (country is None or bbox is not None or area is not None):
        raise InputError(
            f"{option('provinces')} takes those of a country. Give {option('country', ...)}, and neither"
            f" {option('bbox')} nor {option('area')}."
        )
    if bbox is None and area is None and country is None:
        raise InputError(
            f"Give the areas: {option('country', ...)} {option('provinces')}, polygons with {option('area', ...)}, or"
            f" a grid over {option('country', ...)} or {option('bbox', ...)}."
        )
    alone = cities is None and stations is None
    is_grid = area is None and not provinces
    if provinces and country is not None:
        areas = read_provinces(country)
    else:
        areas = read_areas(bbox, area, country, options or ReadOptions(), area_layer, alone)
    if is_grid:
        areas = grid_over(areas.geometry[0], given.scenario.zones.resolution_deg)
    sources = existing_in(given, cities, stations, options, areas, assume).sources()
    place = None if country is None else countries_in_words(country)
    result = study.allot(sources, given.ground, areas, weight, is_grid, cautious, place)
    if country is not None:
        together = advice(f"To share it, allot them in one run: name each of them with {option('country')}.")
        result.notes.append(
            "This allotment takes the share of the neighbouring countries too, so it does not hold together with one"
            f" that is made for them apart. {together}"
        )
    if provinces:
        result.notes.append(
            "The provinces are Natural Earth's, drawn to within a few kilometres. Some have since been redrawn or"
            " renamed."
        )
    if area is not None:
        result.warnings += areas.attrs["warnings"] + overlap_warnings(areas)
    if not is_grid and given.scenario.zones.resolution_deg:
        result.warnings.append("The resolution has no effect here, since the areas are not the squares of a grid.")
    return given.explain(result)
