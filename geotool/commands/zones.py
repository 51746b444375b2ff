"""Where hubs, a link or a 5G base station may go."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import ROOM_GROUP
from geotool.commands.common.own_figures import Exclude, ExcludeLayer, Population, read_own
from geotool.commands.common.shared import (
    CITIES,
    DRS,
    RESOLUTION,
    STATIONS,
    Area,
    AreaLayer,
    Assume,
    Box,
    Countries,
    Cover,
    Dem,
    DrsTle,
    Reading,
    Settings,
    Table,
    Tables,
)

if TYPE_CHECKING:
    from geotool.commands.common.inputs import Inputs
    from geotool.model.transmitters.kinds import AssumedKind
    from geotool.result import Result


def _link_zones(
    given: "Inputs", shape: Any, place: str, link_ghz: float, earth_stations: "Table | None", excluded: Any
) -> "Result":
    """Map the area or, without one, the earth stations' surroundings."""
    import numpy as np
    import shapely

    from geotool.geometry import shapes
    from geotool.studies.zones.links import link_zones

    stations = {} if earth_stations is None else given.earth_stations(earth_stations)
    if shape is None:
        lat, lon, reach_km = np.array(
            [(each.lat_deg, each.lon_deg, each.settings.reach_km) for each in stations.values()]
        ).T
        shape = shapely.union_all(shapes.circles(lat, lon, reach_km))
    return link_zones(given.scenario, given.ground, shape, place, link_ghz, stations, excluded)


def _require_earth_stations_alone(
    kind: "type[AssumedKind]", link_ghz: float | None, earth_stations: "Table | None", **unused: Any
) -> None:
    """A kind that no mask limits is only kept from earth stations, so any other input would be ignored."""
    from geotool.commands.common.kinds import refusal

    if link_ghz is not None:
        raise refusal("zones", kind, f"{option('link')} maps a point-to-point link", kind.answered_by["zones"])
    if earth_stations is None:
        remedy = f"Give one with {option('earth_stations', ...)}. {kind.answered_by['run']}"
        raise refusal("zones", kind, "it has no earth station to protect", remedy)
    alone = f"it holds one {kind.noun} alone to the criteria of earth stations"
    for name, value in unused.items():
        if value is not None:
            raise refusal("zones", kind, f"{alone}, so {option(name)} would have no effect", kind.answered_by["run"])


@command(
    title="Map where more may be built",
    question="Where may a hub, a link or a 5G base station go?",
    group=ROOM_GROUP,
    also_main=("preset", "dem"),
    examples=("--link 26 --country Portugal", "--preset imt --earth-stations dishes.csv --dem terrain.tif"),
    layers=("zones",),
    shortcuts=(RESOLUTION, DRS),
)
def zones(
    cities: Annotated["Table | None", replace(CITIES, main=False)] = None,
    scenario: Settings = None,
    *,
    bbox: Box = None,
    area: Area = None,
    area_layer: AreaLayer = None,
    country: Countries = None,
    stations: Annotated["Tables | None", replace(STATIONS, main=False)] = None,
    assume: Assume = None,
    drs_tle: DrsTle = None,
    link: Annotated[
        float | None,
        Parameter(
            "Frequency of a link (GHz)",
            "Map a point-to-point link at this frequency, in place of hubs.",
            "number",
            "GHZ",
            (0.1, 350),
            main=True,
        ),
    ] = None,
    earth_stations: Annotated[
        "Table | None",
        Parameter(
            "Earth stations", "Earth stations that the link or the base station must protect.", "layer", main=True
        ),
    ] = None,
    exclude: Exclude = None,
    exclude_layer: ExcludeLayer = None,
    population: Population = None,
    cover: Cover = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Map where more can be built, given the assumed hubs or real stations. With no area, the whole world is mapped.

    Returns
    -------
    Result
        The layer `zones`, and the rasters of the figures behind it. For a country, the table `provinces`.

    Examples
    --------
    >>> result = geotool.zones("data/cities.csv", bbox=(-119, 33, -117, 35))
    >>> result["zones"]["zone"][0]
    'closed'
    """
    import shapely

    from geotool.commands.common.assumed import deployed
    from geotool.commands.common.inputs import Inputs, read_sources, with_changes
    from geotool.model.transmitters.known import assumed_class
    from geotool.readers.areas import countries_in_words, read_areas
    from geotool.studies.zones import links
    from geotool.studies.zones import study as zones_study
    from geotool.studies.zones.own import with_own_figures

    given = Inputs(scenario, dem, drs_tle, cover=cover)
    kind = assumed_class(given.scenario)
    if not kind.has_masks:
        _require_earth_stations_alone(
            kind, link, earth_stations, cities=cities, stations=stations, assume=assume, drs_tle=drs_tle
        )
    own = read_own(given.scenario, exclude, exclude_layer, population, country)
    around_stations = earth_stations is not None and bbox is None and area is None and country is None
    alone = cities is None and stations is None
    areas = read_areas(bbox, area, country, options or ReadOptions(), area_layer, alone)
    shape = shapely.union_all(areas.geometry.array)
    is_world = bbox is None and area is None and country is None and earth_stations is None
    place = "the world" if is_world else "the area" if country is None else countries_in_words(country)
    if cities is None and stations is None and area is None:
        read_sources(None, None, given.scenario, options)  # refuses options that have no file to read
    if earth_stations is not None and not kind.has_masks:
        from geotool.studies.zones.base_stations import base_station_zones

        dishes = given.earth_stations(earth_stations)
        result = base_station_zones(
            given.scenario, given.ground, None if around_stations else shape, dishes, own.excluded
        )
    elif link is None:
        if earth_stations is not None or cover is not None:
            raise InputError(
                f"{option('earth_stations')} and {option('cover')} are for a link. "
                f"Give its frequency with {option('link', ...)}, or choose the preset imt for a 5G base station."
            )
        result = zones_study.zones(
            deployed(given, cities, stations, options, areas, assume), given.ground, shape, place, own.excluded
        )
    elif links.in_sensor_band(given.scenario, link):
        given.scenario = with_changes(given.scenario, {"sensor.slot": links.touched_slot(given.scenario, link)})
        sources = deployed(given, cities, stations, options, areas, assume)
        result = links.sensor_zones(sources, given.ground, shape, place, link, own.excluded)
    else:
        result = _link_zones(
            given, None if around_stations else shape, place, float(link), earth_stations, own.excluded
        )
        if cities is not None or stations is not None or assume is not None:
            result.warnings.append(
                "The cities or stations have no effect here: in this band each link is limited alone."
            )
    result.warnings += areas.attrs.get("warnings", [])
    return given.explain(with_own_figures(result, own))
