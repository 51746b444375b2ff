"""The main job: hot-spot cities, their look angles, and the sensor pixels above them."""

from dataclasses import replace
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, best_of_each, finite_or_nan, number_or_none
from geotool.base.errors import InputError
from geotool.base.messages import setting
from geotool.base.threads import parallel
from geotool.geometry import shapes
from geotool.geometry.ground import Ground
from geotool.geometry.relay import Relay
from geotool.model.budget import NUMBER, POLARIZATION, RECEIVING_GAIN
from geotool.model.dataset import Dataset
from geotool.model.deployments.assumed import AssumedSources
from geotool.model.deployments.cities import ServedCities
from geotool.model.paths.earth_space import FREE_SPACE, GASES
from geotool.model.paths.uplink import Paths, uplink_warnings
from geotool.model.receivers.relay.swing import day_percent_over, in_reach, relay_sum, worst_phase_deg
from geotool.radio import gases
from geotool.radio.decibels import how_many_fit
from geotool.radio.peaks import peak
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.positions import position_layers
from geotool.studies.run.budgets import add_budgets
from geotool.studies.run.conclusion import CountryFindings, Findings, WorstCity, conclusion, limits
from geotool.studies.run.country import Country, country_layers
from geotool.studies.run.pixels import pixel_layers
from geotool.studies.run.rain import hot_spots_with_rain, rain_findings, wet_layers
from geotool.studies.run.rain_view import with_wet_cities
from geotool.studies.run.view import HOT_SPOT_COLUMNS, MAP_COLUMN, map_excess_db, view

_NEAREST = 10
Layers = dict[str, gpd.GeoDataFrame]


def _radiating(sources: AssumedSources) -> AssumedSources:
    served = np.flatnonzero(sources.count)
    return sources.some(served, sources.count[served])


def _total_dbw_mhz(sources: AssumedSources, satellite: Relay, index: Array, phase_deg: Array) -> Array:
    """Return the sum of all cities, with the beam on each of these at its own phase."""
    target_km = sources.sites.xyz_km.take(index, axis=1)
    return relay_sum(_radiating(sources), satellite).level_dbw_mhz(phase_deg, target_km)


def look_angles(sources: AssumedSources, satellite: Relay) -> pd.DataFrame:
    """One row for each site that sees the satellite, at the place where that site gives it the most."""
    criterion_dbw_mhz = sources.scenario.drs.criterion_dbw_mhz
    one_hub = sources.some(np.arange(len(sources.count)), np.ones(len(sources.count)))
    near = in_reach(sources, satellite)
    phase_deg = worst_phase_deg(one_hub, satellite, near)
    link = Paths(sources, near, satellite.xyz_km(phase_deg))
    phase_deg = phase_deg[link.visible]

    hub_eirp_dbw_mhz = link.radiated.without(NUMBER).total_db
    total_dbw_mhz = np.maximum(_total_dbw_mhz(sources, satellite, link.index, phase_deg), link.level_dbw_mhz)
    over = link.level_dbw_mhz > criterion_dbw_mhz
    day_percent = np.zeros(len(over))
    day_percent[over] = day_percent_over(sources, satellite, link.index[over])
    return pd.DataFrame(
        {
            "city_id": link.index + 1,
            "drs_lon_deg": satellite.lon_deg,
            "azimuth_deg": link.look.azimuth_deg,
            "elevation_deg": link.look.elevation_deg,
            "apparent_elevation_deg": link.apparent_deg,
            "range_km": link.look.range_km,
            "hub_eirp_dbw_mhz": hub_eirp_dbw_mhz,
            "mask_excess_db": hub_eirp_dbw_mhz - sources.kind.position_limit_dbw_mhz(link.apparent_deg),
            "city_eirp_dbw_mhz": finite_or_nan(link.eirp_dbw_mhz),
            "free_space_loss_db": link.coupling.only(FREE_SPACE).loss_db,
            "gas_loss_db": link.coupling.only(GASES).loss_db,
            "other_loss_db": link.coupling.without(FREE_SPACE, GASES, POLARIZATION, RECEIVING_GAIN).loss_db,
            "interference_dbw_mhz": finite_or_nan(link.level_dbw_mhz),
            "total_interference_dbw_mhz": finite_or_nan(total_dbw_mhz),
            "eirp_excess_db": finite_or_nan(link.level_dbw_mhz - criterion_dbw_mhz),
            "drs_lat_deg": satellite.place_deg(phase_deg)[0],
            "day_over_percent": day_percent,
            "one_hub_dbw_mhz": hub_eirp_dbw_mhz + link.coupling.total_db,
        }
    )


def _highest_sums(angles: pd.DataFrame, city_id: Array) -> pd.DataFrame:
    """Return, for each city, its look angle at which the sum of all cities is highest."""
    summed = angles[["city_id", "drs_lon_deg", "total_interference_dbw_mhz"]].dropna()
    rows = best_of_each(summed["city_id"].to_numpy(), summed["total_interference_dbw_mhz"].to_numpy())
    return summed.iloc[rows].set_index("city_id").reindex(city_id)


def _cities(
    served: ServedCities, angles: pd.DataFrame, one_hub_dbw_mhz: Array, columns: dict[str, Array]
) -> gpd.GeoDataFrame:
    rows = best_of_each(angles["city_id"].to_numpy(), one_hub_dbw_mhz)
    worst = angles.iloc[rows].assign(fit=how_many_fit(served.scenario.drs.criterion_dbw_mhz - one_hub_dbw_mhz[rows]))
    worst = worst.set_index("city_id").reindex(np.arange(1, len(served.count) + 1))
    sums = _highest_sums(angles, worst.index.to_numpy())
    return served.layer(
        **columns,
        worst_drs_lon_deg=worst["drs_lon_deg"].where(worst["eirp_excess_db"].notna()).to_numpy(),
        eirp_excess_db=worst["eirp_excess_db"].to_numpy(),
        drs_lat_deg=worst["drs_lat_deg"].where(worst["eirp_excess_db"].notna()).to_numpy(),
        day_over_percent=angles.groupby("city_id")["day_over_percent"].max().reindex(worst.index).to_numpy(),
        max_hubs=pd.array(worst["fit"].to_numpy(), "Int64"),
        gas_height_clamped=(served.sites.altitude_km > gases.F1404_HIGHEST_KM)
        & (served.scenario.path.model == "f1404"),
        total_excess_db=sums["total_interference_dbw_mhz"].to_numpy() - served.scenario.drs.criterion_dbw_mhz,
        total_drs_lon_deg=sums["drs_lon_deg"].to_numpy(),
    )


def _positions(scenario: Scenario, angles: pd.DataFrame) -> dict[str, gpd.GeoDataFrame]:
    worst = angles.dropna(subset="eirp_excess_db").sort_values("eirp_excess_db", ascending=False, kind="stable")
    worst = worst.drop_duplicates("drs_lon_deg").set_index("drs_lon_deg").reindex(scenario.drs.longitudes_deg)
    columns = {"worst_city_id": worst["city_id"].astype("Int64").array, "worst_city": worst["name"].array}
    levels = ("interference_dbw_mhz", "total_interference_dbw_mhz", "eirp_excess_db", "drs_lat_deg")
    return position_layers(scenario, columns | {name: worst[name].to_numpy() for name in levels})


def _hub_layers(served: ServedCities) -> dict[str, gpd.GeoDataFrame]:
    hubs = served.hubs
    ids = {"hub_id": np.arange(1, len(hubs) + 1), "city_id": served.city_of_hub + 1}
    own = {
        "city": pd.array(served.cities["name"][served.city_of_hub], "str"),
        "eirp_dbw_mhz": served.kind.peak_eirp_dbw_mhz - served.cut_db[served.city_of_hub],
    }
    return {
        "hubs": shapes.layer(ids | own, shapes.points(hubs.lat_deg, hubs.lon_deg)),
        "cells": shapes.layer(ids, shapes.circles(hubs.lat_deg, hubs.lon_deg, served.kind.cell_radius_km)),
    }


def _peak_excess_db(sources: AssumedSources) -> float | None:
    """Return the highest excess of the sum of all cities, at any position, moment and pointing."""
    radiating = _radiating(sources)
    drs = sources.scenario.drs
    fields = (relay_sum(radiating, satellite).worst_link().field() for satellite in drs.relays if len(radiating.sites))
    return max((peak(field)[1] - drs.criterion_dbw_mhz for field in fields if len(field.power)), default=None)


def _findings(
    layers: dict[str, gpd.GeoDataFrame], sources: AssumedSources, country: CountryFindings | None
) -> Findings:
    cities = layers["cities"]
    sum_excess_db = cities["total_excess_db"]
    # The sum can peak between the cities. That changes the answer only if it is within the criterion at each.
    undecided = country is None and not (sum_excess_db > 0).any()
    ranked = cities.dropna(subset="eirp_excess_db").sort_values("eirp_excess_db", ascending=False, kind="stable")
    ranked = ranked[["city_id", "country", *HOT_SPOT_COLUMNS, "drs_lat_deg", "day_over_percent"]]
    over = ranked["eirp_excess_db"] > 0
    worst = None
    if len(ranked):
        first = ranked.iloc[0]
        worst = WorstCity(str(first["name"]), float(first["eirp_excess_db"]), float(first["worst_drs_lon_deg"]))
    return Findings(
        cities=len(cities),
        hubs=int(cities["hub_count"].sum()),
        cities_without_hub=int((cities["hub_count"] == 0).sum()),
        positions=len(layers["drs"]),
        visible_pairs=len(layers["look_angles"]),
        hot_spot_count=int(over.sum()),
        worst_excess_db=number_or_none(cities["eirp_excess_db"].max()),
        more_over_in_sum=int(((sum_excess_db > 0) & ~(cities["eirp_excess_db"] > 0)).sum()),
        worst_sum_excess_db=number_or_none(sum_excess_db.max()),
        peak_excess_db=_peak_excess_db(sources) if undecided else None,
        least_pixel_margin_db=number_or_none(layers["worst_pixels"]["margin_db"].min()),
        hot_spots=plain_rows(ranked[over]),
        nearest_the_limit=plain_rows(ranked[~over].head(_NEAREST)),
        worst=worst,
        country=country,
    )


def _require_city(cities: Dataset, country: Country | None) -> None:
    if country and not (cities["country"] == country.code).any():
        remedy = (
            f"It keeps only the larger cities: {setting('cities.min_population', 0)} keeps all, for every country."
            if cities.cleaned
            else f"Check its countries, {setting('cities.min_population')} and {setting('cities.countries')}."
        )
        raise InputError(f"{cities.source} has no city in {country.name}. {remedy}")


class RelayStudy:
    """The cities' mean levels at the relay satellites, whatever their kind of transmitter."""

    def __init__(self, cities: Dataset, scenario: Scenario, ground: Ground, country: Country | None) -> None:
        _require_city(cities, country)
        self.country = country
        self.served = served = ServedCities(cities, scenario, ground)
        self.sources = served.sources(served.count)
        angles = pd.concat(parallel(partial(look_angles, self.sources), scenario.drs.relays, "Look angles"))
        self.angles = angles.sort_values("city_id", kind="stable", ignore_index=True)
        self.angles.insert(1, "name", pd.array(cities["name"][self.angles["city_id"].to_numpy() - 1], "str"))
        self._one_hub_dbw_mhz = self.angles.pop("one_hub_dbw_mhz").to_numpy()

    def layers(self, angles: pd.DataFrame, placed: Layers, pixels: Layers, columns: dict[str, Array]) -> Layers:
        """Make the layers, with a kind's own look angles, transmitters, pixels and further columns of `cities`."""
        served = self.served
        cities = _cities(served, angles, self._one_hub_dbw_mhz, columns)
        areas = shapes.circles(served.sites.lat_deg, served.sites.lon_deg, served.radius_km)
        names = {"city_id": np.arange(1, len(cities) + 1), "name": served.cities["name"]}
        points = np.asarray(cities.geometry.array)[angles["city_id"].to_numpy() - 1]
        layers = {"cities": cities, "service_areas": shapes.layer(names, areas), **placed}
        layers |= {"look_angles": shapes.layer(angles, points), **pixels}
        if self.country:
            layers = country_layers(layers, self.sources, self.country)
        return layers | _positions(served.scenario, layers["look_angles"])

    def findings(self, layers: Layers) -> Findings:
        of_country = None
        if self.country:
            over = int((layers["cities"]["total_excess_db"] > 0).sum())
            of_country = CountryFindings(self.country.code, len(self.served.cities), over, self.country.name)
        return _findings(layers, self.sources, of_country)


def _fill_map_columns(layers: Layers, scenario: Scenario) -> None:
    """Give the cities the figure that colours them, for the worst position and for each."""
    angles = layers["look_angles"]
    angles["total_excess_db"] = angles["total_interference_dbw_mhz"] - scenario.drs.criterion_dbw_mhz
    cities = layers["cities"]
    cities.insert(list(cities).index("total_drs_lon_deg"), MAP_COLUMN, cities.pop(MAP_COLUMN))
    for layer in (cities, angles):
        layer[MAP_COLUMN] = map_excess_db(layer["eirp_excess_db"].to_numpy(), layer["total_excess_db"].to_numpy())


def run(cities: Dataset, scenario: Scenario, ground: Ground, country: Country | None = None) -> Result:
    relays = RelayStudy(cities, scenario, ground, country)
    served = relays.served
    reserved = {MAP_COLUMN: np.full(len(cities), np.nan)}  # so that a user's column of this name is kept apart
    layers = relays.layers(relays.angles, _hub_layers(served), pixel_layers(served), reserved)
    _fill_map_columns(layers, scenario)
    found = relays.findings(layers)
    shown = view(scenario, found, layers)
    if served.kind.follows_rain:
        layers |= wet_layers(layers["cities"])
        found = replace(found, rain=rain_findings(layers))
        shown = with_wet_cities(shown)
    else:
        found = replace(found, hot_spots_with_rain=hot_spots_with_rain(served, layers["cities"]))
    warnings = served.warnings + uplink_warnings(scenario, served.sites)
    shown = replace(shown, conclusion=conclusion(found), exceeded=found.exceeded, limits=limits(scenario, layers))
    result = Result(
        command="run", scenario=scenario, view=shown, summary=summary_of(found), layers=layers, warnings=warnings
    )
    add_budgets(result, relays.sources)
    return result
