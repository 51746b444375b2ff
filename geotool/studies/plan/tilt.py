"""The down-tilt that one city could take in place of its back-off."""

import numpy as np

from geotool.base.arrays import Array, number_rows
from geotool.base.threads import parallel
from geotool.model.deployments.cities import CityDeployment
from geotool.radio.aggregation import directions, gains, gains_between
from geotool.radio.antennas import s672_beamwidth_deg
from geotool.radio.decibels import from_db, to_db
from geotool.studies.plan.solver import Position, first_in_each_square

_FULLEST = 100  # pointings, that every city's down-tilt is tested against
_TILTS_DEG = np.arange(301) / 10
_BLOCK = np.mgrid[-1:2, -1:2].reshape(2, 9)


def _lattice_around(places: Array, step: float) -> tuple[Array, Array]:
    """Pointings that neighbours share, in blocks of 3 by 3; and for each place, the indices of the 9 by 9 around it."""
    blocks = (np.round(places[1:] / (3 * step))[:, :, None] + _BLOCK[:, None]).reshape(2, -1)
    number, first = number_rows(*blocks)
    east, north = (3 * blocks[:, first, None] + _BLOCK[:, None]).reshape(2, -1) * step
    around = number[:, None] * 9 + np.arange(9)
    return directions(east, north), around.reshape(places.shape[1], -1)


def _headroom(position: Position, kept: Array) -> Array:
    """The share of its power that each cut source could keep toward a position, the others staying as planned.

    It is tested all around its own place, and at the pointings that are fullest.
    """
    link = position.link
    own = kept[position.link.index]
    reduced = np.flatnonzero(own < 1)
    headroom = np.full(len(own), np.inf)
    if not len(reduced):
        return headroom
    field = link.field(own)
    gain_dbi = link.scenario.drs.gain_dbi
    places = link.directions[:, reduced]
    full_power = link.power[reduced] / from_db(position.criterion)

    def spare(level_dbw_mhz: Array) -> Array:
        return np.asarray(np.maximum(1 - from_db(level_dbw_mhz - position.criterion), 0))

    def tightest(rows: Array, pointings: Array, level_dbw_mhz: Array) -> tuple[Array, Array]:
        """Return the pointing in each source's row that lets it add the least, and that share."""
        shares = gains_between(pointings, places[:, rows, None], gain_dbi) * full_power[rows, None]
        more = spare(level_dbw_mhz) / shares
        return pointings[:, np.arange(len(rows)), more.argmin(axis=1)], more.min(axis=1)

    step = np.radians(s672_beamwidth_deg(gain_dbi)) / 4
    nodes, around = _lattice_around(places, step)
    level_dbw_mhz = field.level_db(nodes, run=9)
    best, more = tightest(np.arange(len(reduced)), nodes[:, around], level_dbw_mhz[around])

    # Where a source may fall short of its full power, look between the nodes.
    near = np.flatnonzero(own[reduced] + more / 2 < 1)
    for finer in (step / 2, step / 4, step / 8) if len(near) else ():
        tried = directions(*(best[1:, near, None] + finer * _BLOCK[:, None]))
        tried_dbw_mhz = field.level_db(tried.reshape(3, -1), run=9).reshape(-1, 9)
        best[:, near], more[near] = tightest(near, tried, tried_dbw_mhz)

    fullest = nodes[:, np.argsort(-level_dbw_mhz)]
    fullest = fullest[:, first_in_each_square(fullest, position.squares[1] / 2)[:_FULLEST]]
    tight = np.column_stack([position.pointings, fullest])
    more_at_tight = spare(field.exact_db(tight))[:, None] / (gains(tight, places, gain_dbi) * full_power)
    headroom[reduced] = own[reduced] + np.minimum(more, more_at_tight.min(axis=0))
    return headroom


def equal_tilt_deg(sources: CityDeployment, positions: list[Position], kept: Array) -> Array:
    """The least down-tilt with which a city could keep its full power, the others staying as planned."""
    fits = np.ones((len(kept), len(_TILTS_DEG)), bool)
    tilt_deg = sources.served.downtilt_deg[sources.owner]
    headrooms = parallel(lambda position: _headroom(position, kept), positions)
    for position, headroom in zip(positions, headrooms, strict=True):
        cut = np.isfinite(headroom)
        index = position.link.index[cut]
        elevation_deg = position.link.apparent_deg[cut, None]
        now_deg = tilt_deg[index, None]
        now_dbw_mhz = sources.kind.eirp_dbw_mhz(elevation_deg, now_deg)
        tilted_dbw_mhz = sources.kind.eirp_dbw_mhz(elevation_deg, now_deg + _TILTS_DEG)
        fits[index] &= tilted_dbw_mhz - now_dbw_mhz <= to_db(headroom[cut, None]) + 1e-9
    more_deg = np.where(fits.any(axis=1), _TILTS_DEG[fits.argmax(axis=1)], np.nan)
    return np.asarray(tilt_deg + np.where(kept == 1, 0, more_deg))
