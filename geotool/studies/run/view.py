"""How the hot spots look."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from geotool.base.arrays import Array
from geotool.base.wording import counted, excess, figure, margin, position_name, when
from geotool.model.deployments.cities import least_population
from geotool.model.transmitters.known import assumed_kind
from geotool.result.view import (
    BEYOND,
    EXCESS_STEPS_DB,
    ONE_HUE,
    OPEN,
    Class,
    Details,
    Listing,
    Popup,
    Sentence,
    Style,
    View,
    around_limit,
    graded,
    plain,
)
from geotool.scenario import Scenario
from geotool.studies.common.view import POSITION_STYLE, pixel_styles, scenario_figures, sight_styles, when_inclined
from geotool.studies.run.conclusion import Findings

HOT_SPOT_COLUMNS = ("name", "eirp_excess_db", "worst_drs_lon_deg", "hub_count", "max_hubs")
MAP_COLUMN = "map_excess_db"
SUM_COLOUR = "#f2bd2c"  # not one of BEYOND, or the names of these many cities would crowd out those of the hot spots
_JUST_UNDER_DB = -1e-9  # the top of the classes that are within, which leaves 0 to the sums that are over
_DENSITY_COLOURS = ONE_HUE[1:]  # the palest would not show on land
_SAME_LAND_DEG = 3  # a part of a country farther than this from all its cities is left off the first view

_CITY_POPUP = Popup(
    (
        Sentence(
            "A hot spot: its {hub_count:hub/hubs} alone would exceed the criterion by {eirp_excess_db} dB, at the relay"
            " satellite at {worst_drs_lon_deg}.",
            "eirp_excess_db",
            above=0,
        ),
        Sentence(
            "Alone it stays {eirp_excess_db:size} dB under the criterion, but with all other cities the criterion is"
            " exceeded here by {total_excess_db} dB.",
            "total_excess_db",
            above=0,
        ),
        Sentence(
            "It has no hub, but the other cities exceed the criterion here by {total_excess_db} dB.",
            "total_excess_db",
            above=0,
        ),
        Sentence(
            "Alone, its {hub_count:hub/hubs} would stay {eirp_excess_db:size} dB under the criterion, and with all"
            " other cities {total_excess_db:size} dB under."
        ),
        Sentence("No relay satellite is in view of its hubs.", "hub_count", above=0),
        Sentence("It has no hub."),
    ),
    ("population", "max_hubs", "assumed"),
    parts=("hubs", "cells", "service_areas"),
    key="city_id",
)
_TOWARD_POSITION = (
    Sentence(
        "Toward the DRS at {drs_lon_deg}, it alone would exceed the criterion by {eirp_excess_db} dB.",
        "eirp_excess_db",
        above=0,
    ),
    Sentence(
        "Toward the DRS at {drs_lon_deg}, it is no hot spot, but all cities together exceed the criterion here by"
        " {total_excess_db} dB.",
        "total_excess_db",
        above=0,
    ),
    Sentence("Toward the DRS at {drs_lon_deg}, it alone would stay {eirp_excess_db:size} dB under the criterion."),
)
_HUB_POPUP = Popup(
    (Sentence("An assumed hub of {city}. Its e.i.r.p. is {eirp_dbw_mhz} dBW/MHz at the peak of its beam."),),
    ("hub_id",),
)
_DENSITY_POPUP = Popup(
    (
        Sentence(
            "With {density_per_km2} links per km², this pixel exceeds the sensor's threshold by {margin_db:size} dB.",
            "margin_db",
            below=0,
        ),
        Sentence("With {density_per_km2} links per km², this pixel stays {margin_db} dB under the sensor's threshold."),
    ),
    ("transmitters", "allowed_transmitters"),
)
_NEIGHBOUR_POPUP = Popup(
    (Sentence("It gives {share_percent} % of the sum at the DRS at {drs_lon_deg}, when that points at {name}."),),
    ("foreign_country", "level_dbw_mhz"),
)
NEIGHBOUR_STYLE = Style(
    "Foreign cities that add most",
    plain("foreign city", "#7a56a8"),
    names="foreign_city",
    shape="Point",
    popup=_NEIGHBOUR_POPUP,
    of_position=True,
)


def map_excess_db(alone_db: Array, total_db: Array) -> Array:
    """Return the one figure that tells the three kinds of city apart on a map.

    It is a hot spot's own excess, 0 where only the sum of all cities is over, and else that sum's excess, which is
    negative. A city with no level of its own has none, unless the sum is over there.
    """
    within_db = np.where(np.isnan(alone_db), np.nan, np.minimum(total_db, 2 * _JUST_UNDER_DB))
    return np.where(np.fmax(alone_db, total_db) > 0, np.fmax(alone_db, 0), within_db)


def _city_classes() -> tuple[Class, ...]:
    """Return the classes of `map_excess_db`."""
    usual = around_limit(0, EXCESS_STEPS_DB, "dB")
    *within, nearest = (each for each in usual if each.colour not in BEYOND)
    hot = (each for each in usual if each.colour in BEYOND)
    return (
        *within,
        replace(nearest, upper=_JUST_UNDER_DB),
        Class("over only with its neighbours", SUM_COLOUR, 0, radius_px=3.5),
        *(
            replace(each, label=f"hot spot: {each.label.removesuffix(' the limit')}", colour=colour)
            for each, colour in zip(hot, BEYOND[1:], strict=True)
        ),
    )


def _density_style(pixels: gpd.GeoDataFrame, note: str) -> Style:
    """Colour the pixels by their density, in equal steps of a round size that reach the densest."""
    least_step = (pixels["density_per_km2"].max() if len(pixels) else 1) / len(_DENSITY_COLOURS)
    round_steps = 10 ** np.floor(np.log10(least_step)) * np.array([1, 2, 2.5, 5, 10])
    step = round_steps[round_steps >= least_step][0]
    breaks = [float(figure(step * number)) for number in range(1, len(_DENSITY_COLOURS))]
    return Style(
        "Sensor pixels: density of links",
        graded(breaks, "per km²", _DENSITY_COLOURS),
        "density_per_km2",
        opacity=0.6,
        min_zoom=6,
        note=note,
        popup=_DENSITY_POPUP,
    )


def _without_hub(scenario: Scenario, cities: gpd.GeoDataFrame) -> list[tuple[str, str]]:
    in_usa = cities["country"][cities["hub_count"] == 0] == "USA"
    places = {False: " outside the USA" if in_usa.any() else "", True: " in the USA"}
    sizes = " and ".join(
        f"{least_population(usa, assumed_kind(scenario)):,.0f} people{places[usa]}" for usa in sorted(set(in_usa))
    )
    reason = f"F.1509 equation (6) gives the first hub at {sizes}"
    return when(len(in_usa), ("No hub", f"{counted(len(in_usa), 'city', 'cities')}, since {reason}"))


def _figures(
    scenario: Scenario, found: Findings, cities: gpd.GeoDataFrame, assumed_links: str
) -> list[tuple[str, str]]:
    assumed = f"{counted(found.cities, 'city', 'cities')}, {counted(found.hubs, 'hub')}"
    if country := found.country:
        assumed += f" in {country.name}; the sums count {counted(country.cities_counted, 'city', 'cities')}"
    figures = [
        ("Assumed", assumed),
        *_without_hub(scenario, cities),
        *scenario_figures(scenario),
        ("Hot spots", f"{found.hot_spot_count:,} ({counted(found.positions, 'DRS position')} tested)"),
    ]
    if found.worst and found.hot_spot_count:
        toward = position_name(found.worst.drs_lon_deg)
        figures.append(("Worst", f"{found.worst.name}, {excess(found.worst.excess_db, '+')} toward {toward}"))
    if found.least_pixel_margin_db is not None:
        figures.append(("Sensor pixels", f"least margin {margin(found.least_pixel_margin_db, '+')}, {assumed_links}"))
    return figures


def country_listings() -> list[Listing]:
    sums = ("name", "hub_count", "total_excess_db", "total_drs_lon_deg", "foreign_city")
    foreign = ("name", "foreign_city", "foreign_country", "level_dbw_mhz", "share_percent")
    return [
        Listing("With all cities together", "cities", sums, "total_excess_db", most=25),
        Listing("Foreign cities that add most", "neighbours", foreign, "level_dbw_mhz"),
    ]


def _listings(scenario: Scenario, found: Findings) -> tuple[Listing, ...]:
    columns = (*HOT_SPOT_COLUMNS, *when_inclined(scenario, "drs_lat_deg", "day_over_percent"))
    hot = Listing(
        "Hot spots", "cities", columns, "eirp_excess_db", above=0, most=40, empty="No city exceeds the criterion alone."
    )
    near = Listing("Nearest the limit", "cities", columns, "eirp_excess_db", above=-1000, most=10)
    listings = [hot, *when(not found.hot_spots and found.nearest_the_limit, near)]
    if found.country:
        listings += country_listings()
    elif found.more_over_in_sum:
        sums = ("name", "total_excess_db", "total_drs_lon_deg", "eirp_excess_db")
        listings.append(Listing("Over with all cities together", "cities", sums, "total_excess_db", above=0, most=10))
    pixels = ("name", "density_per_km2", "transmitters", "margin_db")
    if (found.least_pixel_margin_db or 0) < 0:  # on high ground, these need not be the densest
        listings.append(
            Listing("Sensor pixels with the least margin", "worst_pixels", pixels, "margin_db", descending=False)
        )
    if found.hubs:
        listings.append(Listing("Densest sensor pixels", "worst_pixels", pixels, "density_per_km2", most=5))
    return tuple(listings)


def country_extent(layers: dict[str, gpd.GeoDataFrame]) -> tuple[float, float, float, float] | None:
    """The country's lands that hold its cities."""
    if "country" not in layers:
        return None
    cities = layers["cities"].union_all()
    parts = shapely.get_parts(layers["country"].geometry.array)
    lon, lat = shapely.get_coordinates([cities, *parts[shapely.dwithin(parts, cities, _SAME_LAND_DEG)]]).T
    lon = lon % 360 if np.ptp(lon % 360) < np.ptp(lon) - 1 else lon
    pad = 0.06 * max(np.ptp(lon), np.ptp(lat), 1)
    return (
        float(lon.min() - pad),
        float(max(lat.min() - pad, -90)),
        float(lon.max() + pad),
        float(min(lat.max() + pad, 90)),
    )


def view(scenario: Scenario, found: Findings, layers: dict[str, gpd.GeoDataFrame]) -> View:
    country = found.country
    excess = around_limit(0, EXCESS_STEPS_DB, "dB")
    sensor = scenario.sensor
    links = counted(sensor.transmitters_per_hub, "co-channel link")
    assumed_links = f"if each hub site also carried {links} in SA.1259 slot {sensor.slot}"
    styles = {
        "cities": Style(
            "Cities: e.i.r.p. excess",
            _city_classes(),
            MAP_COLUMN,
            "no hub, or no DRS in view",
            note="A hot spot alone exceeds the criterion. The blues count the neighbours too.",
            names="name",
            popup=_CITY_POPUP,
        ),
        "neighbours": NEIGHBOUR_STYLE,
        "hubs": Style("Hubs", plain("hub", "#222222", 2.5), min_zoom=7, shape="Point", close_up=True, popup=_HUB_POPUP),
        "drs": POSITION_STYLE,
        "look_angles": Style(
            "Look angles: excess", excess, "eirp_excess_db", visible=False, on_map=False, shape="Point"
        ),
        "cells": Style("Cells", plain("cell of a hub", "#7a56a8"), opacity=0, min_zoom=8),
        "service_areas": Style("Service areas", plain("radius of equation (5)", "#555555"), opacity=0, min_zoom=6),
        "worst_pixels": replace(pixel_styles()["worst_pixels"], popup=_DENSITY_POPUP),
        "sensor_pixels": _density_style(layers["sensor_pixels"], f"Pixels: {assumed_links}."),
        **sight_styles(scenario),
        "country": Style("The country", plain("country", OPEN), opacity=0.15),
    }
    angles = (
        "drs_lon_deg",
        *when_inclined(scenario, "drs_lat_deg"),
        "azimuth_deg",
        "apparent_elevation_deg",
        "eirp_excess_db",
        "total_excess_db",
        MAP_COLUMN,
    )
    return View(
        f"Hot-spot cities{f' in {country.name}' if country else ''} (F.1509)",
        tuple(_figures(scenario, found, layers["cities"], assumed_links)),
        {name: style for name, style in styles.items() if name in layers},
        _listings(scenario, found),
        Details("cities", "look_angles", "city_id", "Worst positions", angles, _TOWARD_POSITION),
        by_position=("drs_horizons",),
        extent=country_extent(layers),
        headings={"city": "City", MAP_COLUMN: "Figure that sets the colour"},
    )
