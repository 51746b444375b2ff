"""How a run of 5G looks."""

from dataclasses import replace

import geopandas as gpd

from geotool.base.wording import counted, figure, listed, over_or_under, when
from geotool.model.transmitters.imt import DENSITY_SETTINGS
from geotool.result.view import OPEN, Details, Listing, Popup, Sentence, Style, View, around_limit, plain
from geotool.scenario import Scenario
from geotool.studies.common.view import POSITION_STYLE, scenario_figures, sight_styles, when_inclined
from geotool.studies.run.imt.conclusion import ImtFindings, conclusion, limits
from geotool.studies.run.view import NEIGHBOUR_STYLE, country_extent, country_listings

LIMIT_COLUMNS = ("excess_until_2027_db", "excess_after_2027_db", "max_unwanted_dbw_200mhz", "allowed_transmitters")
_EXCESS_STEPS_DB = (-6, 0, 6, 12, 15)  # wider than a relay satellite's, so that the cities differ
_MARGIN_STEPS_DB = (-15, -12, -6, 0, 6)
_STATIONS = "{allowed_transmitters:base station/base stations} in place of {hub_count}"
# The first needs the neighbours' names, so a city that has none gets the second.
_REMEDIES = (
    "It is kept if this city and its neighbours ({sensor_neighbours}) all cut. Either every base station of theirs"
    " emits at most {max_unwanted_dbw_200mhz} dBW/200 MHz, or each city keeps to its own allowed number: here"
    f" {_STATIONS}.",
    f"An unwanted emission of {{max_unwanted_dbw_200mhz}} dBW/200 MHz would keep it, or {_STATIONS}.",
)
_RELAY_OVER = Sentence(
    "With its neighbours, it exceeds a relay satellite's criterion by {high_sum_excess_db} dB at times. The excess at"
    " the passive sensor is {sensor_excess_db} dB.",
    "high_sum_excess_db",
    above=0,
)
_UNCONFIRMED_WORDS = {
    "the number of base stations in a km²": DENSITY_SETTINGS,
    "how busy the base stations are": ("load", "downlink_share"),
    "the height of the roofs": ("roof_height_m",),
    "the sensor": ("sensor",),
    "the share of its criterion that 5G may take": ("sensor_share",),
}


def _popup(column: str, over: Sentence, figures: tuple[str, ...], *first: Sentence) -> Popup:
    """`over` has the test for a threshold that is exceeded, and the words that a remedy follows."""
    remedies = (replace(over, text=f"{over.text} {remedy}") for remedy in _REMEDIES)
    within = Sentence(f"The passive sensor stays {{{column}:size}} dB under its threshold here.")
    return Popup((*first, *remedies, within, Sentence("It has no base station.")), (*LIMIT_COLUMNS[:2], *figures))


def _unconfirmed(found: ImtFindings) -> str:
    named = {text.removeprefix("imt.").partition(" ")[0] for text in found.unconfirmed}
    return listed([words for words, names in _UNCONFIRMED_WORDS.items() if named.intersection(names)])


def _styles(scenario: Scenario, cities: gpd.GeoDataFrame) -> dict[str, Style]:
    imt = scenario.imt
    note = f"Sensor {imt.sensor}, with {imt.unwanted_dbw_200mhz:g} dBW/200 MHz from each base station."
    over = "The passive sensor's threshold is exceeded here by {%s:size} dB."
    city_over = Sentence(over % "sensor_excess_db", "sensor_excess_db", above=0)
    pixel_over = Sentence(over % "margin_db", "margin_db", below=0)
    excess = around_limit(0, _EXCESS_STEPS_DB, "dB")
    at_relays = (cities["map_excess_db"] > cities["sensor_excess_db"]).any()
    return {
        "cities": Style(
            "Cities: excess at the worst victim" if at_relays else "Cities: the sensor at 23.8 GHz",
            excess,
            "map_excess_db",
            "no base station",
            note=note,
            names="name",
            popup=_popup("sensor_excess_db", city_over, ("high_excess_db", "population"), _RELAY_OVER),
        ),
        "neighbours": replace(NEIGHBOUR_STYLE, title="Foreign cities that add most at a DRS"),
        "drs": POSITION_STYLE,
        "look_angles": Style(
            "Look angles: excess", excess, "high_excess_db", visible=False, on_map=False, shape="Point"
        ),
        "worst_pixels": Style(
            "The sensor's footprints",
            around_limit(0, _MARGIN_STEPS_DB, "dB", "low"),
            "margin_db",
            worst="low",
            opacity=0.3,
            min_zoom=7,
            popup=_popup("margin_db", pixel_over, ("level_dbw_200mhz", "total_level_dbw_200mhz")),
        ),
        "service_areas": Style("Built-up areas", plain("as a disc", "#555555"), opacity=0, min_zoom=6),
        **sight_styles(scenario),
        "country": Style("The country", plain("country", OPEN), opacity=0.15),
    }


def _headings(scenario: Scenario) -> dict[str, str]:
    high = f"at {figure(scenario.imt.percentile)} %"
    return {
        "hub_count": "Base stations",
        "radius_km": "Radius of the built-up area",
        "max_hubs": "Most base stations within the DRS's limit, in the mean",
        "hub_eirp_dbw_mhz": "One base station's mean e.i.r.p. toward the DRS",
        "city_eirp_dbw_mhz": "The city's mean e.i.r.p. toward the DRS",
        "eirp_excess_db": "Mean excess at the DRS",
        "total_excess_db": "Mean excess at the DRS with all cities",
        "high_excess_db": f"Excess at the DRS {high}",
        "high_sum_excess_db": f"Excess at the DRS with all cities {high}",
        "map_excess_db": "Excess at the worst victim",
        "high_drs_lon_deg": f"Worst DRS position {high}",
        "max_unwanted_dbw_200mhz": "Unwanted emission allowed, if all cities cut",
        "allowed_transmitters": "Or base stations allowed, if all cities cut",
        "sensor_neighbours": "Other cities in the sensor's beam",
    }


def _figures(scenario: Scenario, found: ImtFindings) -> tuple[tuple[str, str], ...]:
    imt = scenario.imt
    mean = found.mean
    assumed = f"{counted(mean.cities, 'city', 'cities')}, {counted(mean.hubs, 'base station')}"
    if mean.country:
        assumed += f" in {mean.country.name}; the sums count {counted(mean.country.cities_counted, 'city', 'cities')}"
    station, (_, criterion), *orbits = scenario_figures(scenario)
    figures = [
        ("Assumed", assumed),
        *when(mean.cities_without_hub, ("No base station", counted(mean.cities_without_hub, "city", "cities"))),
        station,
    ]
    if sensor := found.sensor:
        threshold = (
            f"{sensor.sensor_threshold_dbw_200mhz:.1f} dBW/200 MHz at sensor {imt.sensor}, which is"
            f" {figure(100 * imt.sensor_share)} % of its criterion of {imt.sensor_criterion_dbw_200mhz:g}"
        )
        level = f"{sensor.sensor_level_dbw_200mhz:.1f} dBW/200 MHz, {over_or_under(sensor.sensor_excess_db)}"
        figures += [
            ("Sensor's threshold", threshold),
            ("Worst footprint", f"{sensor.sensor_city} with its neighbours, {level}"),
            ("Worst city alone", f"{sensor.alone_city}, {over_or_under(sensor.alone_excess_db)}"),
        ]
    figures += [("DRS criterion", f"{criterion}; {counted(mean.positions, 'position')} tested"), *orbits]
    return (*figures, ("Unconfirmed", _unconfirmed(found)))


def view(scenario: Scenario, found: ImtFindings, layers: dict[str, gpd.GeoDataFrame]) -> View:
    country = found.mean.country
    relays = ("name", "high_excess_db", "high_drs_lon_deg", "eirp_excess_db", "worst_drs_lon_deg")
    listings = (
        Listing("The passive sensor", "cities", ("name", "hub_count", *LIMIT_COLUMNS), "sensor_excess_db"),
        Listing("The relay satellites", "cities", relays, "high_excess_db", above=-1000, most=10),
        *when(country, *(replace(each, title=f"{each.title}, at a DRS") for each in country_listings())),
    )
    angles = (
        "drs_lon_deg",
        *when_inclined(scenario, "drs_lat_deg"),
        "apparent_elevation_deg",
        "eirp_excess_db",
        "high_excess_db",
    )
    return View(
        f"5G at 26 GHz{f' in {country.name}' if country else ''}: cities and satellites",
        _figures(scenario, found),
        {name: style for name, style in _styles(scenario, layers["cities"]).items() if name in layers},
        listings,
        Details("cities", "look_angles", "city_id", "Toward each DRS position", angles),
        by_position=("drs_horizons",),
        extent=country_extent(layers),
        conclusion=conclusion(found, scenario),
        exceeded=found.exceeded,
        limits=limits(found, scenario),
        headings=_headings(scenario),
    )
