"""How many co-channel links fit in one pixel before they disturb each other (SA.1259, 4.2.2.1)."""

from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import setting
from geotool.base.threads import with_progress
from geotool.geometry import shapes
from geotool.geometry.earth import travel
from geotool.model.receivers.sensor import sounder
from geotool.radio.antennas import f699_gain_dbi
from geotool.radio.decibels import free_space_loss_db, noise_dbw
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import summary_of
from geotool.studies.pixels.view import PackingFindings, packing_chart, packing_view

_SHORTEST_KM = 0.05
_MOST_LINKS = 5000
_BATCH = 32


def _candidates(scenario: Scenario, random: np.random.Generator) -> Array:
    """Rows of (transmitter, receiver) as complex km, both within the pixel."""
    radius_km = scenario.sensor.pixel_km / 2
    a, b, c, d = random.random((4, _BATCH))
    start = radius_km * np.sqrt(a) * np.exp(2j * np.pi * b)
    end = start + (_SHORTEST_KM + c * (scenario.packing.longest_km - _SHORTEST_KM)) * np.exp(2j * np.pi * d)
    return np.asarray(np.column_stack([start, end])[np.abs(end) <= radius_km])


def disturbs(scenario: Scenario, links: Array, victims: Array) -> Array:
    """Whether each link, a row, passes the I/N threshold at each victim, a column."""
    sensor = scenario.sensor
    packing = scenario.packing
    frequency_ghz = sounder.SLOTS[sensor.slot].clearest_ghz
    ways = (slice(None), slice(None, None, -1))[: 1 + packing.two_way]
    limit_dbw = noise_dbw(290, sensor.link_bandwidth_mhz) + packing.noise_figure_db + packing.threshold_db
    over = np.zeros((len(links), len(victims)), bool)
    for sender, aim in (links[:, way].T[:, :, None] for way in ways):
        for source, receiver in (victims[:, way].T for way in ways):
            path = receiver - sender
            gains_dbi = sum(
                f699_gain_dbi(np.angle(turn, deg=True), sensor.link_gain_dbi)
                for turn in (path * np.conj(aim - sender), path * np.conj(receiver - source))
            )
            loss_db = free_space_loss_db(np.maximum(np.abs(path), 1e-6), frequency_ghz) + 2 * sensor.link_feeder_loss_db
            over |= packing.power_dbw + gains_dbi - loss_db > limit_dbw
    return over


def pack(scenario: Scenario, random: np.random.Generator) -> Array:
    """The links of one run."""
    links = np.empty((0, 2), complex)
    failures = 0
    while len(links) < _MOST_LINKS:
        tried = _candidates(scenario, random)
        blocked: Any = disturbs(scenario, tried, links).any(axis=1) | disturbs(scenario, links, tried).any(axis=0)
        clash = disturbs(scenario, tried, tried)
        for number in range(len(tried)):
            failures = failures + 1 if blocked[number] else 0
            if failures == scenario.packing.failures:
                return links
            if not blocked[number]:
                links = np.vstack([links, tried[number]])
                blocked |= clash[number] | clash[:, number]
    raise InputError(
        f"Over {_MOST_LINKS:,} links fit, and the run was stopped. Raise {setting('packing.power_dbw')}, or"
        f" lower {setting('sensor.pixel_km')}."
    )


def simulate(scenario: Scenario, site: tuple[float, float]) -> Result:
    packing = scenario.packing
    sensor = scenario.sensor
    generators = np.random.default_rng(packing.seed).spawn(packing.runs)
    runs = [pack(scenario, random) for random in with_progress(generators, len(generators), "Packing links")]
    counts = np.array([len(run) for run in runs])
    shown = runs[np.argsort(counts, kind="stable")[len(runs) // 2]]
    lines = shapes.lines(*travel(*site, 90 - np.angle(shown, deg=True), np.abs(shown)))
    layers = {
        "pixel": shapes.layer(
            {"transmitters": [len(shown) * (1 + packing.two_way)]},
            shapes.circles(np.array(site[:1]), np.array(site[1:]), sensor.pixel_km / 2),
        ),
        "links": shapes.layer(
            {"link_id": np.arange(1, len(shown) + 1), "length_km": np.abs(shown[:, 1] - shown[:, 0])}, lines
        ),
    }
    low, median, high = np.percentile(counts, [5, 50, 95]).tolist()
    found = PackingFindings(
        runs=packing.runs,
        median_links=median,
        p05_links=low,
        p95_links=high,
        min_links=int(counts.min()),
        max_links=int(counts.max()),
    )
    assumed = (
        f"Assumed, as the text is silent: {'two' if packing.two_way else 'one'}-way links of {packing.power_dbw:g} dBW,"
        f" F.699 antennas of {sensor.link_gain_dbi:g} dBi, a {packing.noise_figure_db:g} dB noise figure, lengths"
        f" spread evenly from {_SHORTEST_KM:g} to {packing.longest_km:g} km with both ends in the pixel, and a stop"
        f" after {packing.failures} failures in a row."
    )
    tables = {"runs": pd.DataFrame({"run": np.arange(1, len(counts) + 1), "links": counts})}
    return Result(
        command="pixels",
        scenario=scenario,
        view=packing_view(packing, found, len(shown)),
        summary=summary_of(found),
        layers=layers,
        tables=tables,
        charts={"packing": packing_chart(counts)},
        notes=[assumed],
    )
