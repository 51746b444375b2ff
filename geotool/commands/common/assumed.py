"""Which cities' assumed hubs count, beside real stations or without any: the parameter `assume`."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geotool.base.errors import InputError, MissingFieldError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.wording import listed
from geotool.commands.common.inputs import Inputs, read_sources
from geotool.commands.common.shared import ASSUME, Tables
from geotool.data import bundled
from geotool.model.dataset import Dataset
from geotool.model.deployments.joint import deploy
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.receivers.ledger import Ledger
from geotool.model.transmitters.known import assumed_class
from geotool.readers.fields import countries
from geotool.readers.formats.files import Source

# Outlines are coarse, so a country that an area merely grazes is abroad.
_LEAST_OF_AREA = 0.05
_LEAST_OF_COUNTRY = 0.5
_MOST_NAMED = 8


def _countries_at(lat_deg: Any, lon_deg: Any) -> set[str]:
    return set(countries.from_positions(np.atleast_1d(lat_deg), np.atleast_1d(lon_deg))) - {None}


def _countries_of(shape: Any) -> set[str]:
    """Return the country of a point, or those that hold a fair part of an area or lie mostly within it."""
    if not shape.area:
        return _countries_at(shape.y, shape.x)
    near = bundled.index("countries").query(shape)
    shared = shapely.area(shapely.intersection(shapely.make_valid(bundled.shapes("countries")[near]), shape))
    codes = bundled.country_codes()
    found = set()
    for code in set(codes[near]):
        whole = shapely.area(bundled.shapes("countries")[codes == code]).sum()
        if shared[codes[near] == code].sum() > min(_LEAST_OF_AREA * shared.sum(), _LEAST_OF_COUNTRY * whole):
            found.add(code)
    return found


def _abroad(cities: Dataset, home: set[str]) -> Dataset:
    """A city whose table gives no country is in the one where it stands."""
    codes = cities.rows["country"].to_numpy(object, copy=True)
    unnamed = cities.rows["country"].isna().to_numpy()
    codes[unnamed] = countries.from_positions(cities["lat"][unnamed], cities["lon"][unnamed])
    kept = replace(cities)
    kept.keep(np.array([code not in home for code in codes], bool))
    return kept


def _outside(home: set[str]) -> str:
    if not home:
        return "all cities, since the place studied is in no country"
    if len(home) > _MOST_NAMED:
        return f"the cities outside {len(home)} countries"
    return f"the cities outside {listed(sorted(bundled.country_names()[code][0] for code in home))}"


def assumed_cities(
    given: Inputs,
    assume: str,
    cities: Source | None,
    stations: Dataset | None,
    place: Any = None,
    options: ReadOptions | None = None,
) -> Dataset | None:
    """The cities whose hubs count; None if no city's do. The result will say which.

    At home are the countries of the stations or, if there are none, of the `place`: an area or a point. A country with
    no register thus keeps its cities.
    """
    if assume not in ASSUME.choices:
        raise InputError(f"{option('assume')} is {listed(list(ASSUME.choices), 'or')}, not {assume!r}.")
    given.assume = assume
    kind = assumed_class(given.scenario)
    assumed = f"{kind.noun}s"
    if assume == "none":
        if cities is not None:
            raise InputError(
                f"With {option('assume', 'none')} no city counts. Leave out {option('cities')}, or choose"
                f" {option('assume', 'all')}."
            )
        remedy = advice(
            f"{option('assume', 'abroad')} adds those of other countries, and"
            f" {option('assume', 'all')} adds them everywhere."
        )
        given.notes.append(f"No {assumed} are assumed for cities. {remedy}")
        return None
    given.summed_kinds = [kind]
    data = read_sources(cities, None, given.scenario, options)
    if stations is None:
        given.data = data
    else:
        given.also_read.append(data)
    if assume == "all":
        if stations is not None:
            remedy = advice(f"If the stations are all that their country has, choose {option('assume', 'abroad')}.")
            given.notes.append(f"Beside the stations, {assumed} are assumed for all cities. {remedy}")
        return data
    home = _countries_of(place) if stations is None else _countries_at(stations["lat"], stations["lon"])
    given.notes.append(f"{assumed.capitalize()} are assumed for {_outside(home)}.")
    kept = _abroad(data, home)
    return kept if len(kept) else None


class Existing(NamedTuple):
    """What counts as there already."""

    given: Inputs
    cities: Dataset | None
    stations: Dataset | None

    def sources(self) -> Deployment:
        return deploy(self.given.scenario, self.given.ground, self.cities, self.stations, may_be_none=True)

    def ledger(self, with_cities: bool) -> Ledger:
        """Return what a supposed link is added to."""
        scenario = self.given.scenario
        ground = self.given.ground
        register = None if self.stations is None else StationRegister(self.stations, scenario, ground)
        hubs = deploy(scenario, ground, self.cities) if with_cities and self.cities is not None else None
        return Ledger(scenario, register, hubs)


def existing_at(
    given: Inputs,
    assume: str | None,
    cities: Source | None,
    stations: "Tables | None",
    options: ReadOptions | None,
    place: Any,
) -> Existing:
    """Return what takes room at a place. Unless `assume` is given, stations take the place of the cities."""
    if assume is None and cities is not None and stations is not None:
        raise InputError(
            f"{option('stations')} takes the place of the cities. Leave out {option('cities')}, or count both with"
            f" {option('assume', 'all')}."
        )
    real = None if stations is None else given.read(None, stations, options)
    assume = assume or ("all" if real is None else "none")
    return Existing(given, assumed_cities(given, assume, cities, real, place, options if real is None else None), real)


def existing_in(
    given: Inputs,
    cities: Source | None,
    stations: "Tables | None",
    options: ReadOptions | None,
    areas: gpd.GeoDataFrame,
    assume: str | None = None,
) -> Existing:
    """Return what counts as there already in an area. With no file of sources, the options are for the area's file."""
    place = shapely.union_all(areas.geometry.array) if assume == "abroad" else None
    if options and areas.attrs.get("needed_crs"):
        with suppress(InputError):  # the CRS was for the area; this file may not need it
            return existing_at(given, assume, cities, stations, replace(options, crs=None), place)
    try:
        has_file = cities is not None or stations is not None
        return existing_at(given, assume, cities, stations, options if has_file else None, place)
    except MissingFieldError as error:
        if "population" not in error.fields:
            raise
        raise InputError(f"{error.template}\nIf this file is the area to map, give it with {option('area')}.") from None
