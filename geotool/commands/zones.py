"""Where hubs, a link or a 5G base station may go."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.parameters import Parameter
from geotool.base.wording import listed
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import ROOM_GROUP
from geotool.commands.common.own_figures import Exclude, ExcludeLayer, Population, read_own
from geotool.commands.common.shared import (
    AREA,
    CITIES,
    DRS,
    RESOLUTION,
    STATIONS,
    AreaLayer,
    Assume,
    Box,
    Countries,
    Cover,
    Dem,
    DrsTle,
    RainFile,
    Reading,
    Settings,
    Table,
    Tables,
)

if TYPE_CHECKING:
    from geotool.commands.common.assumed import Existing
    from geotool.model.transmitters.kinds import AssumedKind
    from geotool.result import Result

_AROUND_DEG = 0.5  # of a register, where no area is given


def _link_zones(
    existing: "Existing", shape: Any, place: str, link_ghz: float, earth_stations: "Table | None", excluded: Any
) -> "Result":
    """Map the area or, without one, the surroundings of the earth stations and of the register."""
    import shapely

    from geotool.geometry import shapes
    from geotool.studies.zones.links import link_zones, surroundings_of

    given = existing.given
    dishes = {} if earth_stations is None else given.earth_stations(earth_stations)
    if shape is None:
        parts = list(surroundings_of(dishes).values())
        if existing.stations is not None:
            places = shapes.points(existing.stations["lat"], existing.stations["lon"])
            west, south, east, north = shapes.shortest_bounds(shapely.multipoints(places))
            around = (
                west - _AROUND_DEG,
                max(south - _AROUND_DEG, -90),
                east + _AROUND_DEG,
                min(north + _AROUND_DEG, 90),
            )
            parts.append(shapes.cut_at_antimeridian(shapely.box(*around)))
        shape = shapely.union_all(parts)
    return link_zones(existing.ledger(with_cities=True), given.ground, shape, place, link_ghz, dishes, excluded)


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


def _of_mast(label: str, text: str, placeholder: str, limits: tuple[float, float]) -> Parameter:
    return Parameter(label, f"From a mast: {text}", "number", placeholder, limits)


def _refuse_given(cause: str, **unused: Any) -> None:
    if given := [option(name) for name, value in unused.items() if value is not None]:
        raise InputError(f"{listed(given)} would have no effect {cause}")


@command(
    title="Map where more may be built",
    question="Where may a hub, a link or a 5G base station go?",
    group=ROOM_GROUP,
    also_main=("preset", "dem"),
    examples=(
        "--link 26 --country Portugal",
        "--link 25.599 --from 34.2686 -118.2381 --height-m 25 --dem terrain.tif --stations register.csv",
    ),
    layers=("zones",),
    shortcuts=(replace(RESOLUTION, main=False), DRS),
)
def zones(
    cities: Annotated["Table | None", replace(CITIES, main=False)] = None,
    scenario: Settings = None,
    *,
    bbox: Box = None,
    area: Annotated["Table | None", replace(AREA, main=False)] = None,
    area_layer: AreaLayer = None,
    country: Countries = None,
    stations: Annotated[
        "Tables | None",
        replace(STATIONS, label="Register", help="The stations that exist already. They take the place of the cities."),
    ] = None,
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
    from_site: Annotated[
        Sequence[float] | None,
        Parameter(
            "Mast", "Map where that link can go from a mast at this place.", "place", flags=("--from",), main=True
        ),
    ] = None,
    height_m: Annotated[
        float | None, _of_mast("Near mast (m)", "its antenna's height. Unset: `stations.height_m`.", "H", (0, 1500))
    ] = None,
    rx_height_m: Annotated[
        float | None, _of_mast("Far mast (m)", "the far antenna's height. Unset: the same.", "H", (0, 1500))
    ] = None,
    eirp_dbw: Annotated[
        float | None,
        _of_mast("e.i.r.p. (dBW)", "the e.i.r.p. of each end. Unset: by `zones.link_eirp_dbw_mhz`.", "E", (-20, 80)),
    ] = None,
    gain_dbi: Annotated[
        float | None,
        _of_mast("Antenna gain (dBi)", "the gain of each antenna. Unset: `zones.link_gain_dbi`.", "G", (15, 70)),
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
    rain: RainFile = None,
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

    from geotool.commands.common.assumed import Existing, existing_in
    from geotool.commands.common.inputs import Inputs, read_sources, with_changes
    from geotool.model.transmitters.known import assumed_class
    from geotool.readers.areas import countries_in_words, read_areas
    from geotool.studies.zones import links
    from geotool.studies.zones import study as zones_study
    from geotool.studies.zones.own import with_own_figures

    link_values = {"height_m": height_m, "rx_height_m": rx_height_m, "eirp_dbw": eirp_dbw, "gain_dbi": gain_dbi}
    if from_site is None:
        _refuse_given(f"without a mast. Give its place with {option('from_site', ...)}.", rain=rain, **link_values)
    else:
        _refuse_given("from a mast, where only real stations count.", cities=cities, assume=assume)
    given = Inputs(scenario, dem, drs_tle, cover=cover, rain=rain)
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
    if from_site is not None:
        from geotool.commands.common.from_mast import zones_from_mast

        files = {"stations": stations, "rain": rain, "cover": cover, "dem": dem, "options": options}
        within = None if bbox is None and area is None and country is None else shape
        result = zones_from_mast(given, from_site, link, link_values, within, own.excluded, earth_stations, files)
    elif earth_stations is not None and not kind.has_masks:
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
        sources = existing_in(given, cities, stations, options, areas, assume).sources()
        result = zones_study.zones(sources, given.ground, shape, place, own.excluded)
    elif links.in_sensor_band(given.scenario, link):
        given.scenario = with_changes(given.scenario, {"sensor.slot": links.touched_slot(given.scenario, link)})
        existing = existing_in(given, cities, stations, options, areas, assume)
        ledger = existing.ledger(with_cities=False)
        result = links.sensor_zones(existing.sources(), ledger, given.ground, shape, place, link, own.excluded)
    else:
        existing = Existing(given, None, None)
        if stations is not None or assume is not None:  # as in `assess`, cities count only if that is asked for
            existing = existing_in(given, cities if assume else None, stations, options, areas, assume)
        if is_world and stations is not None:
            around_stations = True
            place = "the area"
        mapped = None if around_stations else shape
        result = _link_zones(existing, mapped, place, float(link), earth_stations, own.excluded)
        if cities is not None and assume is None:
            counting = advice(f"{option('assume', 'all')} counts their hubs at the satellites.")
            result.warnings.append(f"The cities have no effect here. {counting}")
    result.warnings += areas.attrs.get("warnings", [])
    return given.explain(with_own_figures(result, own))
