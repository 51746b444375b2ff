"""The same work done plainly, by pandas or by pycraf. Each runs in its own process and prints its seconds."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from geotool.commands.common.inputs import Inputs, read_sources
from geotool.geometry import relay
from geotool.geometry.orbits import CircularOrbit
from geotool.model.paths.uplink import Uplink
from geotool.model.transmitters import imt_radiation
from geotool.radio.gases import slant_loss_db
from geotool.scenario import Scenario
from tests.imt_reference import draw_gains
from tests.reference import drs_gain_dbi, plain_sum_db, unit

_ELEVATIONS_DEG = np.linspace(1, 89, 1000)


def _sources(stations: str | None = None) -> Any:
    return Inputs(Scenario()).sources(None, stations, None)


def _pycraf_gain_dbi(off_axis_deg: Any, _: float) -> Any:
    """pycraf has no S.672 pattern; its F.699 dish of the same gain costs what one would."""
    from astropy import units
    from pycraf import antenna, conversions

    return antenna.fl_pattern(off_axis_deg * units.deg, 3.57 * units.m, 0.0109 * units.m, 58 * conversions.dBi).value


def plain_track(days: str, gain_dbi: Callable[[Any, float], Any] = drs_gain_dbi) -> Callable[[], object]:
    sources = _sources()
    flight = relay.Flight(CircularOrbit(400, 51.6).xyz_km(np.arange(86_400 * float(days))), "wgs84")

    def work() -> None:
        for lon in sources.scenario.drs.longitudes_deg:
            link = Uplink(sources, lon)
            plain_sum_db(flight.seen_from(lon)[1], link.directions, link.power, gain_dbi=gain_dbi)

    return work


def pycraf_track(days: str) -> Callable[[], object]:
    _pycraf_gain_dbi(np.ones(2), 58)
    return plain_track(days, _pycraf_gain_dbi)


def plain_scan(stations: str) -> Callable[[], object]:
    link, axis_deg = Uplink(_sources(stations), -41), np.arange(-44, 45) * 0.2
    return lambda: plain_sum_db(unit(axis_deg[:, None], axis_deg).reshape(3, -1), link.directions, link.power)


def pandas_read(path: str) -> Callable[[], object]:
    return lambda: pd.read_csv(path)


def own_read(path: str) -> Callable[[], object]:
    return lambda: read_sources(None, path, Scenario(), None)


def own_paths() -> Callable[[], object]:
    return lambda: slant_loss_db(28, _ELEVATIONS_DEG, 0.5, 7.5)


def pycraf_paths() -> Callable[[], object]:
    from astropy import units
    from pycraf import atm

    def work() -> None:
        layers = atm.atm_layers([28] * units.GHz, atm.profile_standard)
        for elevation_deg in _ELEVATIONS_DEG:
            atm.atten_slant_annex1(elevation_deg * units.deg, 500 * units.m, layers, do_tebb=False)

    return work


def own_mean_gains() -> Callable[[], object]:
    settings = Scenario().imt
    return lambda: imt_radiation.Radiation(settings, 27.5, settings.downtilt_deg)


def _drawn_mean_gain(random: np.random.Generator, elevation_deg: float) -> float:
    """It stops as soon as two standard errors of the mean are within 0.1 dB."""
    count = total = squares = 0.0
    while True:
        gains = draw_gains(random, elevation_deg, 10_000)
        count += len(gains)
        total += gains.sum()
        squares += (gains**2).sum()
        mean = total / count
        standard_error = np.sqrt((squares / count - mean**2) / count)
        if 10 * np.log10(1 + 2 * standard_error / mean) <= 0.1:
            return mean


def drawn_mean_gains() -> Callable[[], object]:
    random = np.random.default_rng(2101)
    return lambda: [_drawn_mean_gain(random, elevation_deg) for elevation_deg in imt_radiation.ELEVATIONS_DEG]


def loss_map(maker: str, folder: str) -> Callable[[], object]:
    """Each is warmed up on a few cells, so that neither pays for imports or compiling."""
    from benchmarks import loss_map

    if maker == "own":
        loss_map.own(folder, slice(10))
    else:
        loss_map.pycraf(folder, 10)
    return lambda: getattr(loss_map, maker)(folder)


def sight_lines(terrain: str) -> Callable[[], object]:
    """It is warmed up on a few cells, so that it does not pay for imports or compiling."""
    from benchmarks import mast

    mast.own(terrain, radius_km=0.2)
    return lambda: mast.own(terrain)


def gdal_viewshed(terrain: str, folder: str) -> Callable[[], object]:
    from benchmarks import mast

    return lambda: mast.viewshed(terrain, folder)


if __name__ == "__main__":
    prepared = globals()[sys.argv[1]](*sys.argv[2:])
    start = time.perf_counter()
    prepared()
    print(time.perf_counter() - start)
