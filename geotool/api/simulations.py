"""The simulations of F.1509 Annex 1."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from geotool.api.inputs import File, Settings, as_ground, as_scenario, read_sources, with_reader_notes
from geotool.base.errors import InputError
from geotool.base.executors import executor
from geotool.base.options import ReadOptions
from geotool.geometry.orbits import Orbit
from geotool.model.dataset import Dataset
from geotool.model.sources import sources_from
from geotool.readers.formats.files import Source
from geotool.readers.orbits import read_tle
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.pocs import study as pocs_study
from geotool.studies.scan import study as scan_study
from geotool.studies.sweep import study as sweep_study
from geotool.studies.track import study as track_study
from geotool.writers.series import series_file


def _tle_orbit(tle: File | None, satellite: str | None) -> Orbit | None:
    if tle is None and satellite is not None:
        raise InputError("--satellite chooses from a file of element sets. Give --tle FILE too.")
    return None if tle is None else read_tle(Path(tle), satellite)


def scan(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    stations: Source | None = None,
    per_hub: bool = False,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """The level at each DRS over all pointings, from cities, their single hubs, or stations."""
    scenario, ground = as_scenario(scenario), as_ground(dem)
    data = read_sources(cities, stations, scenario, options, per_hub)
    return with_reader_notes(scan_study.scan(sources_from(data, scenario, ground, per_hub), ground), data, ground)


def track(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    stations: Source | None = None,
    per_hub: bool = False,
    tle: File | None = None,
    satellite: str | None = None,
    series: File | None = None,
    overwrite: bool = False,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """The level against time while each DRS follows a satellite. `series` names a CSV file for the samples in view."""
    scenario, ground = as_scenario(scenario), as_ground(dem)
    orbit = _tle_orbit(tle, satellite) or track_study.circular_orbit(scenario.track)
    data = read_sources(cities, stations, scenario, options, per_hub)
    with nullcontext() if series is None else series_file(Path(series), overwrite) as write:
        return with_reader_notes(
            track_study.track(sources_from(data, scenario, ground, per_hub), orbit, write), data, ground
        )


def pocs(
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    stations: Source | None = None,
    per_hub: bool = False,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """The level at the proximity receivers of the space station and the shuttle."""
    scenario, ground = as_scenario(scenario), as_ground(dem)
    data = read_sources(cities, stations, scenario, options, per_hub)
    result = pocs_study.pocs(sources_from(data, pocs_study.with_pocs_hubs(scenario), ground, per_hub))
    if scenario.hubs.eirp_dbw_mhz not in (Scenario().hubs.eirp_dbw_mhz, scenario.pocs.eirp_dbw_mhz):
        result.warnings.append("hubs.eirp_dbw_mhz has no effect here. Set pocs.eirp_dbw_mhz.")
    return with_reader_notes(result, data, ground)


def sweep(
    command: str,
    values: Mapping[str, Sequence[Any]],
    cities: Source | None = None,
    scenario: Settings = None,
    *,
    stations: Source | None = None,
    per_hub: bool = False,
    tle: File | None = None,
    satellite: str | None = None,
    scheduler: str | None = None,
    dem: File | None = None,
    options: ReadOptions | None = None,
) -> Result:
    """`"scan"` or `"track"` for every combination of `values`, as in `{"hubs.downtilt_deg": [0, 3, 6]}`.

    `scheduler` is the address of a Dask cluster.
    """
    if command not in ("scan", "track") or not values:
        raise InputError("A sweep takes scan or track, and one setting or more: --sweep KEY=V1,V2.")
    scenario, ground, orbit = as_scenario(scenario), as_ground(dem), _tle_orbit(tle, satellite)
    scenarios = sweep_study.combinations(command, scenario, values)
    datasets: dict[object, Dataset] = {}
    for each in scenarios:
        if each.cities not in datasets:
            datasets[each.cities] = read_sources(cities, stations, each, options, per_hub)
    with executor(scheduler) as pool:
        result = sweep_study.sweep(
            command,
            scenario,
            list(values),
            [(each, datasets[each.cities]) for each in scenarios],
            ground,
            per_hub,
            orbit,
            pool,
        )
    return with_reader_notes(result, datasets[scenarios[0].cities], as_ground(None))
