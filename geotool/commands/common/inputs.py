"""From the arguments that the commands share, to what a study takes."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.messages import option, setting
from geotool.base.options import ReadOptions
from geotool.base.terrain import TerrainSource
from geotool.base.wording import counted
from geotool.commands.common.kinds import state_summed_kind
from geotool.commands.common.shared import File, ScenarioSource, Tables
from geotool.data.bundled import RAIN_CREDIT
from geotool.geometry.orbits import TleOrbit
from geotool.model.dataset import Dataset, joined, shared_id_warnings
from geotool.model.deployments.joint import deploy
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.sources import Deployment
from geotool.model.rain import Rain
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.transmitters.known import assumed_class
from geotool.radio.measured import Pattern
from geotool.readers import cities as city_reader
from geotool.readers.antennas.patterns import hub_rows, read_pattern, remarks, take_gain
from geotool.readers.earth_stations import read_earth_stations
from geotool.readers.formats.files import Source
from geotool.readers.hillshade import hillshade
from geotool.readers.orbits import read_tle
from geotool.readers.rain import RainMap
from geotool.readers.relays import with_relays
from geotool.readers.station_files import read_station_files
from geotool.readers.terrain import BundledGround, Dem
from geotool.result import Result
from geotool.result.result import HILLSHADE
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import headline
from geotool.writers.basemap import surroundings

if TYPE_CHECKING:
    from geotool.model.receivers.earth_station import EarthStation


def as_scenario(scenario: ScenarioSource) -> Scenario:
    if isinstance(scenario, Scenario):
        return scenario
    return Scenario.load(scenario) if isinstance(scenario, str | os.PathLike) else Scenario().replace(scenario or {})


def with_changes(scenario: ScenarioSource, changes: dict[str, object]) -> Scenario:
    """Return the scenario with those changes whose value is given."""
    return as_scenario(scenario).replace({key: value for key, value in changes.items() if value is not None})


def as_ground(dem: TerrainSource | None, cover: File | None = None) -> BundledGround:
    return BundledGround(None if dem is None else Dem(dem), None if cover is None else Dem(cover, is_cover=True))


def as_site(site: Sequence[float]) -> tuple[float, float]:
    return float(site[0]), float(site[1])


def tracked_orbit(tle: File | None, satellite: str | None) -> TleOrbit | None:
    if tle is None and satellite is not None:
        raise InputError(f"{option('satellite')} chooses from a file of element sets. Give {option('tle', ...)} too.")
    return None if tle is None else read_tle(Path(tle), satellite)


def _require_readable(sources: Sequence[Source], options: ReadOptions | None) -> None:
    for source in sources:
        if not isinstance(source, str | os.PathLike | pd.DataFrame):
            raise InputError(
                f"Cities and stations are a path or a DataFrame, not a {type(source).__name__}. The scenario comes"
                " second."
            )
    if not isinstance(options, ReadOptions | None):
        raise InputError("Give options as geotool.ReadOptions(...).")


def station_files(stations: "Tables | None") -> list[Source]:
    if stations is None:
        return []
    if not isinstance(stations, list | tuple):
        return [cast(Source, stations)]
    if not stations:
        raise InputError(f"{option('stations')} is an empty list. Give at least one file.")
    return list(stations)


def station_parts(files: Sequence[Source], options: ReadOptions | None) -> list[Dataset]:
    _require_readable(files, options)
    return read_station_files(files, options or ReadOptions())


def as_register(parts: Sequence[Dataset]) -> Dataset:
    if len(parts) == 1:
        return parts[0]
    data = joined(parts)
    data.warnings += shared_id_warnings(parts)
    return data


def read_sources(
    cities: Source | None,
    stations: "Tables | None",
    scenario: Scenario,
    options: ReadOptions | None,
    per_hub: bool = False,
) -> Dataset:
    _require_readable([] if cities is None else [cities], options)
    if cities is None and stations is None and replace(options or ReadOptions(), skip_invalid=False) != ReadOptions():
        raise InputError(
            f"Options such as {option('columns')} and {option('crs')} help to read a file, but no file is given."
        )
    if stations is None:
        return city_reader.read_cities(cities, scenario.cities, options or ReadOptions())
    if cities is not None or per_hub:
        raise InputError(
            f"{option('stations')} takes the place of the cities. Leave out {option('cities')} and {option('per_hub')}."
        )
    return as_register(station_parts(station_files(stations), options))


class Inputs:
    """What a public function was given. It gathers what the readers have to say, for the result."""

    def __init__(
        self,
        scenario: ScenarioSource,
        dem: TerrainSource | None = None,
        drs_tle: File | None = None,
        tracked: TleOrbit | None = None,
        cover: File | None = None,
        rain: File | None = None,
    ) -> None:
        self.scenario = as_scenario(scenario)
        rain_map = None if rain is None else RainMap(Path(rain))
        self.ground = replace(as_ground(dem, cover), rain=Rain(self.scenario, rain_map))
        self.notes: list[str] = []
        self._warnings = [
            text for raster in (self.ground.dem, self.ground.cover, rain_map) if raster for text in raster.warnings
        ]
        self.data: Dataset | None = None
        self._shared_patterns: list[tuple[Pattern, bool]] = []  # each with whether it serves the hubs
        self.also_read: list[Dataset] = []  # beside `data`; only their sources are stated
        self.assume: str | None = None  # which cities count, in a command that lets the user choose
        self.summed_kinds: list[type[AssumedKind]] = []  # that are assumed in a sum, whose caveats the result states
        if drs_tle is not None:
            self.scenario, self.notes = with_relays(self.scenario, Path(drs_tle), tracked.epoch if tracked else None)
        if tracked:
            self.notes += tracked.notes

    def read(
        self, cities: Source | None, stations: "Tables | None", options: ReadOptions | None, per_hub: bool = False
    ) -> Dataset:
        self.data = read_sources(cities, stations, self.scenario, options, per_hub)
        self._take_pattern_gains()
        return self.data

    def _take_pattern_gains(self) -> None:
        """Stations and patterns may be read in either order."""
        for pattern, of_hubs in self._shared_patterns:
            self.notes += take_gain(self.data, pattern, of_hubs)

    def use_patterns(self, of_hubs: Source | None, of_links: Source | None) -> None:
        if of_hubs is not None:
            pattern = read_pattern(of_hubs)
            self.scenario = self.scenario.replace({"hubs.pattern": hub_rows(pattern)})
            self.notes += remarks(pattern)
            self._shared_patterns.append((pattern, True))
        if of_links is not None:
            pattern = read_pattern(of_links)
            self.scenario = self.scenario.replace({"stations.link_pattern": pattern.envelope})
            self.notes += [*remarks(pattern), f"Links and subscribers have the envelope of {pattern.name}."]
            self._shared_patterns.append((pattern, False))
        self._take_pattern_gains()

    def use_station_patterns(self, stations: Dataset, of_hubs: Source | None, of_links: Source | None) -> None:
        """Where no station is a hub, a single pattern is that of the links."""
        if of_links is None and not (stations.rows["kind"] == "hub").any():
            of_hubs, of_links = None, of_hubs
        self.use_patterns(of_hubs, of_links)

    def take_account(self, data: Dataset) -> None:
        """Keep what the reader of a second file has to say."""
        self.notes += data.notes
        self._warnings += data.warnings
        self.also_read.append(data)

    def earth_stations(self, source: Source) -> "dict[str, EarthStation]":
        """Read the earth stations, and return them by their names."""
        from geotool.model.receivers.earth_station import EarthStation  # with compiled loops

        rows, account = read_earth_stations(source, self.scenario)
        self.take_account(account)
        stations = {}
        for row in rows:
            ground_m, _ = site_height_m(self.ground, row.site, row.ground_m)
            try:
                stations[row.name] = EarthStation(
                    row.scenario, self.ground, (*row.site, ground_m), row.satellite_lon_deg, row.band_is_assumed
                )
            except InputError as error:
                raise InputError(f"Earth station {row.name}: {error.template}") from None
            self._warnings += [f"Earth station {row.name}: {each}" for each in stations[row.name].warnings]
        return stations

    def register(self, stations: "Tables", options: ReadOptions | None) -> StationRegister:
        return StationRegister(self.read(None, stations, options), self.scenario, self.ground)

    def sources(
        self,
        cities: Source | None,
        stations: "Tables | None",
        options: ReadOptions | None,
        per_hub: bool = False,
        may_be_none: bool = False,
    ) -> Deployment:
        data = self.read(cities, stations, options, per_hub)
        if stations is None:
            self.summed_kinds = [assumed_class(self.scenario)]
            return deploy(self.scenario, self.ground, cities=data, per_hub=per_hub)
        return deploy(self.scenario, self.ground, stations=data, may_be_none=may_be_none)

    def explain(self, result: Result) -> Result:
        """Add what the readers understood and set aside, and a picture of the terrain."""
        result.notes = self.notes + result.notes
        if self.assume:
            result.summary["assume"] = self.assume
        if self.data is not None:
            result.notes = self.data.notes + result.notes
            result.warnings = self.data.warnings + result.warnings
            result.tables |= self.data.tables
        read = self.also_read if self.data is None else [self.data, *self.also_read]
        if unread := sum(len(data.unread) for data in read):
            untested = f"{counted(unread, 'row')} of the input could not be tested, for a missing or wrong value."
            result.view = replace(result.view, conclusion=headline(result.view.conclusion, untested))
        for kind in dict.fromkeys(self.summed_kinds):
            state_summed_kind(result, kind)
        credits = dict.fromkeys(data.credit for data in read if data.credit)
        result.view = replace(result.view, sources=(*credits, *result.view.sources))
        result.warnings += self._warnings
        for raster in (self.ground.dem, self.ground.cover):
            if raster and not raster.used:
                result.warnings.append(
                    f"{raster.name} had no effect: it covers none of the places where it was needed."
                )
        _state_rain(result, self.ground.rain)
        if self.ground.dem and result.layers:
            _add_hillshade(result, self.ground.dem)
        return result


def _state_rain(result: Result, rain: Rain) -> None:
    if rain.raster and not rain.raster_used:
        result.warnings.append(
            f"{rain.raster.name} had no effect: it covers no place that needed it. A row's own rain rate, and"
            f" {setting('link.rain_mm_h')}, come before it."
        )
    is_shown = any("rain_mm_h" in layer or "availability_percent" in layer for layer in result.layers.values())
    if rain.cities_used and (is_shown or "availability" in result.rasters or result.scenario.hubs.scale_eirp_with_rain):
        result.view = replace(result.view, sources=(*result.view.sources, RAIN_CREDIT))


def _add_hillshade(result: Result, dem: Dem) -> None:
    try:
        if shaded := hillshade(dem, surroundings(result)):
            result.rasters[HILLSHADE] = shaded
    except InputError as error:  # in a part of the terrain that the study did not need
        result.warnings.append(f"The map shows no terrain. {error.template}")


def site_height_m(ground: BundledGround, site: tuple[float, float], given_m: float | None) -> tuple[float, list[str]]:
    if given_m is not None:
        return float(given_m), []
    lat, lon = np.array(site)[:, None]
    ground_m = float(ground.height_m(lat, lon)[0])
    surveyed = ground.dem is not None and not np.isnan(ground.dem.height_m(lat, lon)[0])
    return ground_m, [
        f"The site's height, {ground_m:.0f} m, is from {'your terrain' if surveyed else 'the bundled 9 km grid'}."
    ]
