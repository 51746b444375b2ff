"""Which of many senders can matter to which of many receivers, whatever the ground between them. Compiled."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geotool.base.arrays import Array, chunks
from geotool.base.compiled import compiled
from geotool.geometry.earth import Sites
from geotool.model.links.paths import FARTHEST_KM, LinkPaths
from geotool.radio.decibels import from_db

# Tables run over the square root of an angle or a distance, so that their steps are fine where a level changes fast.
_STEPS_PER_ROOT_DEG = 3
_STEPS_PER_ROOT_KM = 30
_GAPS_DEG = (np.arange(int(_STEPS_PER_ROOT_DEG * np.sqrt(180)) + 1) / _STEPS_PER_ROOT_DEG) ** 2
_DISTANCES_KM = (np.arange(int(_STEPS_PER_ROOT_KM * np.sqrt(FARTHEST_KM)) + 1) / _STEPS_PER_ROOT_KM) ** 2
_ROWS_AT_ONCE = 5_000
_AT_ONE_SITE = 1e30  # the path's gain, so that such a pair is never passed over


class Antennas(NamedTuple):
    """Each table has a line for each antenna."""

    frame: Array  # its place in km, then level unit vectors along its beam and across it
    most: Array  # its greatest gain or e.i.r.p., as a ratio, at each step of azimuth from its beam or beyond

    @classmethod
    def of(cls, sites: Sites, rows: Array, beam_deg: Array, most_db: Callable[[Array, Array], Array]) -> "Antennas":
        """Tabulate some rows of a register. `most_db` takes rows and azimuths, and `sites` stand at sea level."""
        beam_deg = np.nan_to_num(beam_deg[rows])
        most = np.empty((len(rows), len(_GAPS_DEG)), np.float32)
        for part in chunks(len(rows), _ROWS_AT_ONCE):
            azimuth_deg = beam_deg[part, None] + _GAPS_DEG
            level_db = most_db(rows[part].repeat(len(_GAPS_DEG)), azimuth_deg.ravel()).reshape(azimuth_deg.shape)
            most[part, ::-1] = from_db(np.maximum.accumulate(level_db[:, ::-1], axis=1))
        return cls(_frames(sites[rows], beam_deg), most)

    @classmethod
    def turning(cls, sites: Sites, peak_db: float) -> "Antennas":
        """Return antennas that may point anywhere."""
        return cls(_frames(sites, np.zeros(len(sites))), np.full((len(sites), 1), from_db(peak_db), np.float32))

    def some(self, index: Array | slice) -> "Antennas":
        return Antennas(self.frame[index], self.most[index])


def _frames(sites: Sites, beam_deg: Array) -> Array:
    sine = np.sin(np.radians(beam_deg))
    cosine = np.cos(np.radians(beam_deg))
    along = sites.from_local(sine, cosine, 0 * sine) - sites.xyz_km
    across = sites.from_local(cosine, -sine, 0 * sine) - sites.xyz_km
    return np.ascontiguousarray(np.vstack([sites.xyz_km, along, across]).T)


def path_gains(paths: LinkPaths, frequency_ghz: Array) -> Array:
    """Return the most gain of a path on any of some frequencies, as a ratio, at each step of distance."""
    extremes_ghz = frequency_ghz.min(), frequency_ghz.max()
    gain = from_db(-np.minimum(*(paths.least_loss_db(_DISTANCES_KM, ghz) for ghz in extremes_ghz)))
    return np.where(paths.settings.same_site_m / 1e3 >= _DISTANCES_KM, _AT_ONE_SITE, gain)


@compiled
def _toward(frame: Array, most: Array, n: int, x: float, y: float, z: float) -> Any:
    along = frame[n, 3] * x + frame[n, 4] * y + frame[n, 5] * z
    across = frame[n, 6] * x + frame[n, 7] * y + frame[n, 8] * z
    return most[n, int(_STEPS_PER_ROOT_DEG * np.sqrt(np.degrees(np.arctan2(abs(across), along))))]


@compiled
def _search(
    rx_frame: Array,
    rx_most: Array,
    tx_frame: Array,
    tx_most: Array,
    channel: Array,
    weight: Array,
    path_gain: Array,
    least: float,
) -> Any:
    receivers = []
    senders = []
    shares = []
    rest = np.zeros(len(rx_frame))
    for rx in range(len(rx_frame)):
        for tx in range(len(tx_frame)):
            share = weight[rx, channel[tx]]
            if share == 0:
                continue
            x = tx_frame[tx, 0] - rx_frame[rx, 0]
            y = tx_frame[tx, 1] - rx_frame[rx, 1]
            z = tx_frame[tx, 2] - rx_frame[rx, 2]
            step = int(_STEPS_PER_ROOT_KM * np.sqrt(np.sqrt(x * x + y * y + z * z)))
            if step >= len(path_gain):
                continue
            share *= path_gain[step]
            at_most = share * rx_most[rx, 0] * tx_most[tx, 0]
            if at_most < least / 100:  # too weak to be worth its angles
                rest[rx] += at_most
                continue
            share *= _toward(rx_frame, rx_most, rx, x, y, z)
            share *= _toward(tx_frame, tx_most, tx, -x, -y, -z) if tx_most.shape[1] > 1 else tx_most[tx, 0]
            if share < least:
                rest[rx] += share
            else:
                receivers.append(rx)
                senders.append(tx)
                shares.append(share)
    return np.array(receivers), np.array(senders), np.array(shares), rest


class Pairs(NamedTuple):
    """They come in the order of the receivers."""

    receiver: Array
    sender: Array
    most_share: Array
    rest: Array  # for each receiver, the most that all the other senders add up to


def strong_pairs(
    receivers: Antennas, senders: Antennas, channel: Array, weight: Array, path_gain: Array, least: float
) -> Pairs:
    """Find the pairs that may take at least so much of a receiver's limit.

    `weight` turns a level into that share. It has a line for each receiver, and a column for each sender's `channel`.
    """
    return Pairs(*_search(*receivers, *senders, channel, np.ascontiguousarray(weight), path_gain, least))
