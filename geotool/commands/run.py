"""Hot-spot cities, look angles and sensor pixels."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import advice, setting
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import CITIES_GROUP
from geotool.commands.common.shared import DRS, Cities, Dem, DrsTle, RainFile, Reading, Settings

if TYPE_CHECKING:
    from geotool.result import Result
    from geotool.scenario import Scenario
    from geotool.studies.run.country import Country


def _study_for(scenario: "Scenario") -> Callable[..., "Result"]:
    """Load only the study that is needed, since the sum of unwanted emissions brings SciPy."""
    from geotool.model.transmitters.known import assumed_class

    if assumed_class(scenario).emits_out_of_band:
        from geotool.studies.run.imt.study import run as with_unwanted_emission

        return with_unwanted_emission
    from geotool.studies.run.study import run as in_band

    return in_band


def _country(name: str) -> "Country":
    from geotool.readers.fields import countries
    from geotool.studies.run.country import Country

    code = countries.require_code(name)
    try:
        return Country(code, name, countries.outline(name))
    except InputError:
        return Country(code, name, None)


@command(
    title="Find hot-spot cities",
    question="Which cities alone exceed the criterion of a data-relay satellite (DRS)?",
    group=CITIES_GROUP,
    also_main=("preset", "formats"),
    examples=("--country Mexico -o mexico", "cities.xlsx --set hubs.downtilt_deg=3 --format report"),
    layers=("cities", "hubs"),
    shortcuts=(DRS,),
)
def run(
    cities: Cities = None,
    scenario: Settings = None,
    *,
    country: Annotated[
        str | None,
        Parameter(
            "Country", "Report this country's cities only. Every city still counts in the sums.", "text", main=True
        ),
    ] = None,
    year: Annotated[
        int | None,
        Parameter(
            "Year", "The year of the populations, if the table has several.", "whole", "YEAR", setting="cities.year"
        ),
    ] = None,
    drs_tle: DrsTle = None,
    dem: Dem = None,
    rain: RainFile = None,
    options: Reading = None,
) -> "Result":
    """Find the hot-spot cities: those whose hubs alone exceed the criterion of a relay satellite (DRS).

    With the preset ``imt`` the cities have 5G base stations, and the passive sensor at 23.8 GHz is tested too.

    Returns
    -------
    Result
        The layers `cities`, `look_angles`, `hubs`, `cells`, `service_areas`, `drs` and the sensor pixels.

    Examples
    --------
    >>> result = geotool.run("data/cities.csv")
    >>> result.summary["hot_spots"][0]["name"]
    'Los Angeles'
    """
    from geotool.commands.common.inputs import Inputs, with_changes

    given = Inputs(with_changes(scenario, {"cities.year": year}), dem, drs_tle, rain=rain)
    reported = None if country is None else _country(country)
    study = _study_for(given.scenario)
    result = study(given.read(cities, None, options), given.scenario, given.ground, reported)
    if rain is not None and not given.scenario.hubs.scale_eirp_with_rain:
        follow = setting("hubs.scale_eirp_with_rain", "true")
        result.warnings.append(
            "The rain rates change no level here. " + advice(f"{follow} makes the hubs follow them.")
        )
    return given.explain(result)
