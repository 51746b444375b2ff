"""What a planner adds to any kind of zones: polygons that are closed, and a raster of the people."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.shared import File, Tables

if TYPE_CHECKING:
    from geotool.scenario import Scenario
    from geotool.studies.zones.own import Own

Exclude = Annotated[
    "Tables | None",
    Parameter(
        "Areas to exclude",
        "Your own polygons, such as parks or airfields. They are closed, and the maps name them.",
        "layer",
        repeatable=True,
    ),
]
ExcludeLayer = Annotated[
    str | None,
    Parameter("Layer of the areas to exclude", "The layer of those polygons, if their file has several.", "text"),
]
Population = Annotated[
    File | None,
    Parameter("Population raster", "A raster of the population, to count the people in each zone.", "raster", "RASTER"),
]


def read_own(
    scenario: "Scenario",
    exclude: "Tables | None",
    exclude_layer: str | None,
    population: File | None,
    country: str | Sequence[str] | None,
) -> "Own":
    """Read them before the study begins, so that a fault in a file costs no wait."""
    from geotool.readers.areas import country_outline, read_exclusions, read_provinces
    from geotool.studies.zones.own import Own

    if exclude is None and exclude_layer is not None:
        raise InputError(f"{option('exclude_layer')} names a layer of {option('exclude', ...)}. Give that file too.")
    sources = list(exclude) if isinstance(exclude, list | tuple) else [] if exclude is None else [exclude]
    excluded, warnings = read_exclusions(sources, exclude_layer) if sources else (None, [])
    people = None
    if population is not None:
        from geotool.readers.population import PeopleMap  # late, since SciPy is slow to load

        people = PeopleMap(Path(population), scenario.cities)
    if country is None or len(provinces := read_provinces(country, required=False)) < 2:
        return Own(excluded, people, warnings=warnings)
    return Own(excluded, people, provinces, country_outline(country), warnings)
