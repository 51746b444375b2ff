"""What the rain means for the cities of a run: which hot spots it would remove, and which cities it holds back."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from geotool.base.messages import advice, setting
from geotool.base.wording import counted
from geotool.model.deployments.cities import ServedCities
from geotool.model.transmitters.hub_rain import TARGET_PERCENT, rain_cut_db

WET_LAYER = "wet_cities"
WET_COLUMNS = ("name", "rain_mm_h", "availability_percent")
TARGET = f"{TARGET_PERCENT} %"


@dataclass(frozen=True)
class RainFindings:
    """These are found if the hubs follow the rain. Only cities that have a hub are counted."""

    cities_cut_for_rain: int
    cities_under_availability: int


def wet_layers(cities: gpd.GeoDataFrame) -> dict[str, gpd.GeoDataFrame]:
    """Return the layer of the cities whose hubs miss the target."""
    wet = cities[(cities["hub_count"] > 0) & (cities["availability_percent"] < TARGET_PERCENT)]
    return {WET_LAYER: wet[["city_id", *WET_COLUMNS, "geometry"]].reset_index(drop=True)}


def rain_findings(layers: dict[str, gpd.GeoDataFrame]) -> RainFindings:
    cities = layers["cities"]
    return RainFindings(int(((cities["hub_count"] > 0) & (cities["rain_cut_db"] > 0)).sum()), len(layers[WET_LAYER]))


def hot_spots_with_rain(served: ServedCities, cities: gpd.GeoDataFrame) -> int:
    """Count the hot spots that would remain. A city's level falls by just its cut, so no path is traced again."""
    hot = cities[cities["eirp_excess_db"] > 0]
    if hot.empty:
        return 0
    rain_mm_h = served.rain_at(hot["city_id"].to_numpy() - 1).mm_h
    return int(np.sum(hot["eirp_excess_db"].to_numpy() > rain_cut_db(served.scenario, rain_mm_h)))


def followed_line(found: RainFindings) -> str:
    cut = counted(found.cities_cut_for_rain, "city", "cities")
    wet = counted(found.cities_under_availability, "city", "cities")
    return f"The hubs follow the rain, which lowers the power of {cut}. In {wet} they cannot reach {TARGET}."


def offer_line(hot_spots: int, remaining: int) -> str:
    """Tell of hubs that follow the rain, if those would remove a hot spot."""
    if remaining == hot_spots:
        return ""
    left = counted(remaining, "hot spot") if remaining else "no hot spot"
    test = advice(f"{setting('hubs.scale_eirp_with_rain', 'true')} tests that.")
    return f"If hubs used only the power that their rain needs, {left} would remain. {test}"
