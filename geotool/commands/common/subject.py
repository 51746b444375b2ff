"""From a name and a file of either kind, to the city or station that `explain` takes, and all sources around it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.messages import advice, option, setting
from geotool.base.metadata import deleted_columns, deleted_warnings, read_metadata
from geotool.base.options import ReadOptions
from geotool.commands.common.assumed import assumed_cities
from geotool.commands.common.inputs import Inputs, read_sources
from geotool.data import bundled
from geotool.model.dataset import Dataset
from geotool.model.deployments.cities import CityDeployment, ServedCities
from geotool.model.deployments.counting import count_stations
from geotool.model.deployments.joint import deploy
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.deployments.stations import StationDeployment, summed_band_ghz
from geotool.readers.formats.files import Source
from geotool.studies.explain.names import Names
from geotool.studies.explain.subjects import City, Everyone, Station, one_row

_OF_A_STATION = ["frequency_ghz", "eirp_dbw_mhz", "eirp_dbw", "power_dbw"]


def read_either(given: Inputs, file: Source | None, options: ReadOptions | None) -> Dataset:
    """A table with populations holds cities, and one with frequencies or powers holds stations."""
    try:
        return given.read(file, None, options)
    except InputError as error:
        if file is None:
            raise
        as_cities = error
    try:
        data = given.read(None, file, options)
    except InputError as as_stations:
        if as_stations.template == as_cities.template:
            raise
        raise InputError(f"Read as cities: {as_cities.template}\nRead as stations: {as_stations.template}") from None
    if data.rows[_OF_A_STATION].isna().all(axis=None):
        raise as_cities
    return data


def saved_warnings(file: Path, given: Inputs, has_cities: bool) -> list[str]:
    """What the study that wrote one of our GeoPackages used, and that file does not hold."""
    stored = read_metadata(file)
    record = json.loads(stored.get("record", "null")) or {}
    used = {each["role"]: each["name"] for each in record.get("inputs", [])}
    warnings = deleted_warnings(file, deleted_columns(file, stored))
    if "dem" in used and not given.ground.dem:
        remedy = advice(f"Give it again with {option('dem', ...)}.")
        warnings.append(f"{file.name} was made with the terrain {used['dem']}, so its figures may differ. {remedy}")
    if "cities" in used and "cities" not in json.loads(stored["layers"]) and not has_cities:
        remedy = advice(f"Give them again with {option('cities', ...)}.")
        warnings.append(f"{file.name} was made with the cities of {used['cities']}, so its sums may differ. {remedy}")
    if "country" in json.loads(stored["summary"]):
        remedy = advice("Give the table that it was made from, or no file for the bundled one.")
        warnings.append(f"{file.name} holds one country's cities only, so the sum here is too low. {remedy}")
    return warnings


def _places(data: Dataset) -> pd.MultiIndex:
    return pd.MultiIndex.from_frame(data.rows[["lat", "lon", "population"]])


def _index_among(sources: Deployment, row: int) -> int | None:
    found = np.flatnonzero(sources.owner == row)
    return int(found[0]) if len(found) else None


def find_city(
    name: str, studied: Dataset, given: Inputs, file: Source | None, options: ReadOptions | None
) -> tuple[City, Everyone]:
    """The name is also sought among the places that the scenario's selection leaves out."""
    scenario = given.scenario
    table = studied
    if file is None or scenario.cities.min_population or scenario.cities.countries:
        unselected = scenario.replace({"cities.min_population": 0, "cities.countries": ()})
        table = read_sources(file, None, unselected, options and replace(options, save_layout=None))
    is_studied = _places(table).isin(_places(studied))
    row, notes = Names(table, "name", "city", bundled.other_names()).choose(name, is_studied)
    given.notes += notes
    city = City(one_row(table, row), scenario, given.ground)
    if not is_studied[row]:
        given.notes.append(
            f"The other studies leave {city.name} out, by {setting('cities.min_population')} or"
            f" {setting('cities.countries')}. Here it is added to the cities that they keep."
        )
    assumed = CityDeployment(ServedCities(studied, scenario, given.ground))
    given.summed_kinds = [type(assumed.kind)]
    own = _index_among(assumed, int(_places(studied).isin(_places(city.data)).argmax())) if is_studied[row] else None
    return city, Everyone(assumed, None, own)


def find_station(
    name: str, data: Dataset, given: Inputs, cities: Source | None, assume: str | None
) -> tuple[Station, Everyone]:
    """Return the station, and the sum of `check`: the register's stations and what the cities are given."""
    scenario = given.scenario
    row = Names(data, "id", "station", {}).choose(name).row
    station = Station(one_row(data, row), scenario, given.ground)
    assumed = deploy(scenario, given.ground, assumed_cities(given, assume or "all", cities, data))
    register = StationRegister(data, scenario, given.ground)
    if not count_stations(register, [summed_band_ghz(scenario)], register.lacking).used.any():
        return station, Everyone(assumed, None, None, register, row)
    stations = StationDeployment(register)
    return station, Everyone(assumed, stations, _index_among(stations, row), register, row)
