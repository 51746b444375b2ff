"""Each city as 5G base stations, which are counted and never placed."""

from dataclasses import replace

import geopandas as gpd
import pandas as pd

from geotool.base.arrays import number_or_none
from geotool.base.wording import when
from geotool.geometry.ground import Ground
from geotool.model.dataset import Dataset
from geotool.model.paths.uplink import uplink_warnings
from geotool.model.receivers.sensor.imager import threshold_dbw_200mhz
from geotool.result import Result
from geotool.result.view import Budgets
from geotool.scenario import Scenario
from geotool.studies.common.budgets import MOST_BUDGETS
from geotool.studies.common.conclusions import summary_of
from geotool.studies.run.budgets import REPORTED, add_budgets
from geotool.studies.run.country import Country
from geotool.studies.run.imt.conclusion import ImtFindings, SensorFindings, unconfirmed
from geotool.studies.run.imt.high import high_excess_db, high_sum_excess_db
from geotool.studies.run.imt.sensor import SensorLevels
from geotool.studies.run.imt.view import LIMIT_COLUMNS, view
from geotool.studies.run.study import RelayStudy

_LEVELS = "Level (dBW/200 MHz at the sensor, dBW/MHz at a DRS)"


def _city_columns(pixels: pd.DataFrame, angles: pd.DataFrame, cities: int) -> pd.DataFrame:
    city_id = pd.RangeIndex(1, cities + 1)
    sensor = pixels.set_index("city_id").astype({"allowed_transmitters": "Int64"}).reindex(city_id)
    highest = angles.dropna(subset="high_excess_db").sort_values("high_excess_db", ascending=False, kind="stable")
    highest = highest.drop_duplicates("city_id").set_index("city_id").reindex(city_id)
    return pd.DataFrame(
        {
            "sensor_excess_db": -sensor["margin_db"],
            **{name: sensor[name] for name in (*LIMIT_COLUMNS, "sensor_neighbours")},
            "high_excess_db": highest["high_excess_db"],
            "high_drs_lon_deg": highest["drs_lon_deg"],
        }
    )


def _add_worst_excess(cities: gpd.GeoDataFrame, high_sum_db: "pd.Series[float]") -> None:
    """Add each city's high sum, and the excess of its worst victim, which colours the map."""
    place = cities.columns.get_loc("high_drs_lon_deg") + 1
    cities.insert(place, "high_sum_excess_db", cities["city_id"].map(high_sum_db).astype(float))
    excesses_db = cities[["sensor_excess_db", "eirp_excess_db", "high_excess_db", "high_sum_excess_db"]]
    cities.insert(place + 1, "map_excess_db", excesses_db.max(axis=1))


def _sensor_findings(pixels: gpd.GeoDataFrame, scenario: Scenario) -> SensorFindings | None:
    if not len(pixels):
        return None
    worst = pixels.loc[pixels["margin_db"].idxmin()]
    alone = pixels.loc[pixels["level_dbw_200mhz"].idxmax()]
    threshold_dbw = threshold_dbw_200mhz(scenario)
    return SensorFindings(
        sensor_city=str(worst["name"]),
        sensor_level_dbw_200mhz=float(worst["total_level_dbw_200mhz"]),
        sensor_threshold_dbw_200mhz=threshold_dbw,
        sensor_excess_db=-float(worst["margin_db"]),
        excess_until_2027_db=float(worst["excess_until_2027_db"]),
        excess_after_2027_db=float(worst["excess_after_2027_db"]),
        cities_over_sensor=int((pixels["margin_db"] < 0).sum()),
        max_unwanted_dbw_200mhz=float(pixels["max_unwanted_dbw_200mhz"].min()),
        alone_excess_db=float(alone["level_dbw_200mhz"]) - threshold_dbw,
        alone_city=str(alone["name"]),
    )


def _add_sensor_budgets(result: Result, sensor: SensorLevels) -> None:
    worst = result["worst_pixels"].nsmallest(MOST_BUDGETS, "margin_db")
    if len(worst):
        rows = pd.concat([sensor.budget_rows(worst["city_id"].to_numpy()), result.tables.get("budgets")])
        result.tables["budgets"] = rows.sort_values("city_id", kind="stable", ignore_index=True)
        result.view = replace(result.view, budgets=Budgets("cities", "budgets", "city_id", _LEVELS, REPORTED))


def run(cities: Dataset, scenario: Scenario, ground: Ground, country: Country | None = None) -> Result:
    relays = RelayStudy(cities, scenario, ground, country)
    served = relays.served
    angles = relays.angles.drop(columns="mask_excess_db")
    angles["high_excess_db"] = high_excess_db(served, angles)
    sensor = SensorLevels(served)
    pixels = sensor.layer()
    own = _city_columns(pixels, angles, len(cities))
    layers = relays.layers(angles, {}, {"worst_pixels": pixels}, {name: own[name].array for name in own})
    high_sum_db = high_sum_excess_db(served, relays.sources, layers["look_angles"])
    _add_worst_excess(layers["cities"], high_sum_db)

    highest = layers["cities"].dropna(subset="high_excess_db").nlargest(1, "high_excess_db")
    found = ImtFindings(
        mean=relays.findings(layers),
        sensor=_sensor_findings(layers["worst_pixels"], scenario),
        high_city=str(highest["name"].iloc[0]) if len(highest) else None,
        high_excess_db=float(highest["high_excess_db"].iloc[0]) if len(highest) else None,
        high_sum_excess_db=number_or_none(high_sum_db.max()),
        unconfirmed=unconfirmed(scenario, bool(served.computed.any())),
    )
    backoff = "A city's back-off lowers its level at a relay satellite, but not its unwanted emissions."
    result = Result(
        command="run",
        scenario=scenario,
        view=view(scenario, found, layers),
        summary=summary_of(found),
        layers=layers,
        notes=when(served.backoff_db.any(), backoff),
        warnings=served.warnings + uplink_warnings(scenario, served.sites),
    )
    add_budgets(result, relays.sources)
    _add_sensor_budgets(result, sensor)
    return result
