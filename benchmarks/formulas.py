"""The formulas of `geotool.itu` against those of pycraf and ITU-Rpy, on the same values."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.timing import Cost
from geotool import itu

COUNT = 1_000_000
TRACED = 200  # pycraf takes one path at a time, so it is timed on this many and scaled up
Work = Callable[[], object]


def timed(work: Work, scale: float = 1.0) -> Callable[[], Cost]:
    def run() -> Cost:
        start = time.perf_counter()
        work()
        return Cost(scale * (time.perf_counter() - start))

    return run


def _values(low: float, high: float) -> np.ndarray:
    return np.random.default_rng(abs(hash((low, high)))).uniform(low, high, COUNT)


def _antennas() -> Iterator[tuple[str, Work, Work]]:
    from astropy import units as u
    from pycraf import antenna
    from pycraf import conversions as c

    off_axis = _values(0, 180)
    dish = off_axis * u.deg, 0.5 * u.m, 0.0115 * u.m, 40 * c.dBi
    yield "f699_gain_dbi", lambda: itu.f699_gain_dbi(off_axis, 40, 0.5 / 0.0115), lambda: antenna.fl_pattern(*dish)

    angles = _values(-180, 180), _values(-90, 90), _values(-60, 60), _values(-30, 0)
    element = 5 * c.dBi, 30 * c.dB, 30 * c.dB, 65 * u.deg, 65 * u.deg
    array = *(each * u.deg for each in angles), *element, 0.5 * c.dimless, 0.5 * c.dimless, 8, 8
    yield (
        "m2101_gain_dbi",
        lambda: itu.m2101_gain_dbi(*angles, downtilt_deg=0),
        lambda: antenna.imt2020_composite_pattern(*array),
    )


def _losses() -> Iterator[tuple[str, Work, Work]]:
    from astropy import units as u
    from pycraf import atm, pathprof
    from pycraf import conversions as c

    ghz = _values(2, 60)
    km = _values(0.25, 20)
    percent = _values(1, 99)
    with_units = ghz * u.GHz, km * u.km, percent * u.percent
    yield (
        "p525_free_space_loss_db",
        lambda: itu.p525_free_space_loss_db(ghz, km),
        lambda: c.free_space_loss(with_units[1], with_units[0]),
    )
    yield (
        "p2108_ground_loss_db",
        lambda: itu.p2108_ground_loss_db(ghz, km, percent),
        lambda: pathprof.clutter_imt(*with_units),
    )
    yield (
        "p676_specific_attenuation_db_km",
        lambda: itu.p676_specific_attenuation_db_km(ghz),
        lambda: atm.atten_specific_annex1(with_units[0], 1013.25 * u.hPa, 9.97 * u.hPa, 288.15 * u.K),
    )


def _paths() -> Iterator[tuple[str, Work, Work]]:
    from astropy import units as u
    from pycraf import atm, pathprof
    from pycraf import conversions as c

    elevation = _values(0, 90)

    def slant() -> None:
        layers = atm.atm_layers([28] * u.GHz, atm.profile_standard)
        for angle in elevation[:TRACED]:
            atm.atten_slant_annex1(angle * u.deg, 500 * u.m, layers, do_tebb=False)

    yield "p676_slant_loss_db", lambda: itu.p676_slant_loss_db(28, elevation, 500), slant

    percent = _values(0.001, 50)
    at_km = np.linspace(0, 70, 701)
    ground_m = 200 + 100 * np.sin(at_km / 5)
    ends = 9 * u.deg, 45 * u.deg, 9 * u.deg, 45.63 * u.deg, 30 * u.m, 30 * u.m, 100 * u.m
    profile = {"hprof_dists": at_km * u.km, "hprof_heights": ground_m * u.m}
    profile |= {"hprof_bearing": 0 * u.deg, "hprof_backbearing": 180 * u.deg}

    def ground() -> None:
        for share in percent[:TRACED]:
            path = pathprof.PathProp(26 * u.GHz, 288 * u.K, 1013 * u.hPa, *ends, share * u.percent, **profile)
            pathprof.loss_complete(path, 0 * c.dBi, 0 * c.dBi)

    yield "p452_loss_db", lambda: itu.p452_loss_db(26, percent, at_km, ground_m, 30, 30), ground


def availability() -> tuple[Callable[[], Cost], Callable[[], Cost]]:
    """Time the outage of 1,000 links. Ours counts rain and multipath, and `itur`'s only rain, a link at a time."""
    from itur.models import itu530

    ghz, km, mm_h = (_values(*span)[:1000] for span in ((15, 38), (1, 15), (20, 100)))
    margin_db = itu.p530_rain_fade_db(ghz, km, mm_h, 90, _values(0.005, 0.5)[:1000])  # `itur` fails on a large margin

    def own() -> np.ndarray:
        p0 = itu.p530_multipath_occurrence_percent(ghz, km, 100, 130, 20)
        return itu.p530_rain_percent(ghz, km, mm_h, 90, margin_db) + itu.p530_multipath_year_percent(p0, margin_db)

    def other() -> list[float]:
        links = zip(km, ghz, margin_db, mm_h, strict=True)
        return [itu530.inverse_rain_attenuation(45, 9, d, f, 0, fade, 90, rate).value for d, f, fade, rate in links]

    np.testing.assert_allclose(itu.p530_rain_percent(ghz, km, mm_h, 90, margin_db), other(), rtol=1e-3)
    return timed(own), timed(other)


def pairs() -> Iterator[tuple[str, Callable[[], Cost], Callable[[], Cost]]]:
    for name, own, other in (*_antennas(), *_losses()):
        yield name, timed(own), timed(other)
    for name, own, other in _paths():
        yield name, timed(own), timed(other, COUNT / TRACED)
