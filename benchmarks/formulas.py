"""The formulas of `geotool.itu` against those of pycraf and ITU-Rpy, on the same values."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from benchmarks.timing import Cost
from geotool import itu

COUNT = 1_000_000
Work = Callable[[], object]


def timed(work: Work) -> Callable[[], Cost]:
    def run() -> Cost:
        start = time.perf_counter()
        work()
        return Cost(time.perf_counter() - start)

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
