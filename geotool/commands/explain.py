"""Why one city or one station gives the level that it does."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.metadata import read_metadata
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import CITIES_GROUP
from geotool.commands.common.shared import (
    CITIES,
    DRS,
    Assume,
    Dem,
    DrsTle,
    HubPattern,
    LinkPattern,
    Reading,
    Settings,
    Table,
)

if TYPE_CHECKING:
    from geotool.result import Result


def _saved_result(file: object) -> Path | None:
    """The file, if it is a GeoPackage that geotool wrote."""
    if isinstance(file, str | os.PathLike) and Path(file).suffix.lower() == ".gpkg":
        with suppress(InputError):
            read_metadata(Path(file))
            return Path(file)
    return None


@command(
    title="Show why a city or station gives its level",
    question="Why does one city or station give that level, and what would change it most?",
    group=CITIES_GROUP,
    examples=("Tokyo", "VLC-3 stations.csv"),
    shortcuts=(DRS,),
    usual_scenario=lambda given: _saved_result(given["file"]),
    writes_unasked=False,
)
def explain(
    name: Annotated[
        str,
        Parameter(
            "Name", 'A city, or the id of a station. A country may follow, as in "Valencia, Spain".', "text", main=True
        ),
    ],
    file: Annotated[
        "Table | None",
        Parameter(
            "Cities or stations",
            "A table of cities, a register, or a GeoPackage of geotool, whose scenario is then used. Unset: the bundled"
            " cities.",
            "layer",
            main=True,
        ),
    ] = None,
    scenario: Settings = None,
    *,
    pattern: HubPattern = None,
    link_pattern: LinkPattern = None,
    cities: Annotated[
        "Table | None",
        replace(CITIES, help="For a station: the cities whose hubs are assumed. Unset: the bundled table.", main=False),
    ] = None,
    assume: Assume = None,
    drs_tle: DrsTle = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Give the budget of one city or station toward its worst relay satellite, and what would change it most.

    With one of geotool's GeoPackages, a dict of settings changes that file's scenario.

    Returns
    -------
    Result
        The tables `terms` and `what_if`, and for a station `rules`.

    Examples
    --------
    >>> geotool.explain("Los Angeles", "data/cities.csv").summary["exceeded"]
    True
    """
    from geotool.commands.common.inputs import Inputs, as_scenario
    from geotool.commands.common.subject import find_city, find_station, read_either, saved_warnings
    from geotool.studies.explain import study as explain_study
    from geotool.studies.explain.subjects import Subject

    saved = _saved_result(file)
    if saved and isinstance(scenario, Mapping | None):
        scenario = as_scenario(saved).replace(scenario or {})
    given = Inputs(scenario, dem, drs_tle)
    data = read_either(given, file, options)
    subject: Subject
    if "population" in data.rows:
        if any(value is not None for value in (cities, assume, link_pattern)):
            raise InputError(
                f"{option('cities')}, {option('assume')} and {option('link_pattern')} are for a station. Give a table"
                " of cities after the name."
            )
        given.use_patterns(pattern, None)
        subject, everyone = find_city(str(name), data, given, file, options)
    else:
        given.use_station_patterns(data, pattern, link_pattern)
        subject, everyone = find_station(str(name), data, given, cities, assume)
    result = explain_study.explain(subject, everyone)
    if saved:
        result.warnings += saved_warnings(saved, given, cities is not None)
    return given.explain(result)
