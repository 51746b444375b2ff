"""How much of one channel's power a receiver on another channel takes in."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import from_db, to_db

# The mask of 47 CFR 101.111, over 15 GHz. Offsets are from the centre, in widths of the channel.
_AT_EDGE_DB = 11.0
_FALL_DB_PER_WIDTH = 40.0
_DEEPEST_DB = 56.0
_MASK_END_WIDTHS = 2.5
_HERTZ_MHZ = 1e-6


def _share_up_to(offset_mhz: Values, width_mhz: Values) -> Array:
    """Return the share of an emission's power between its centre and an offset, with the offset's sign.

    The emission is flat over its width B. Outside it, any MHz is min(11 + 0.4 (P - 50) + 10 log B, 56) dB under the
    whole power, where P is the offset in % of B, from 50 to 250 (47 CFR 101.111).
    """
    widths = np.minimum(np.abs(offset_mhz) / width_mhz, _MASK_END_WIDTHS)
    outside = np.maximum(widths - 0.5, 0)
    slope_ends = np.maximum(_DEEPEST_DB - _AT_EDGE_DB - to_db(width_mhz), 0) / _FALL_DB_PER_WIDTH
    sloping = np.minimum(outside, slope_ends)
    decay_per_width = _FALL_DB_PER_WIDTH * np.log(10) / 10
    on_slope = from_db(-_AT_EDGE_DB) * (1 - np.exp(-decay_per_width * sloping)) / decay_per_width
    on_level = from_db(-_DEEPEST_DB) * width_mhz * (outside - sloping)
    return np.asarray(np.sign(offset_mhz) * (np.minimum(widths, 0.5) + on_slope + on_level))


def _leaked_share(offset_mhz: Values, width_mhz: Values, into_mhz: Values) -> Array:
    """Return the share of an emission's power that falls into a channel at an offset."""
    upper = _share_up_to(offset_mhz + into_mhz / 2, width_mhz)
    lower = _share_up_to(offset_mhz - into_mhz / 2, width_mhz)
    return np.asarray(upper - lower)


def coupled_share(
    offset_mhz: Values, source_mhz: Values, victim_mhz: Values, floor_db: float = -70.0, floor_widths: float = 10.0
) -> Array:
    """Return the share of a source's whole power that a victim takes in, given the offset between their centres.

    It is the greatest of what the source leaks into the victim's channel, what a filter shaped like the victim's own
    mask lets in, and a floor for overload and spurious emissions. The floor holds while the gap between the edges is at
    most `floor_widths` - 1 times the wider channel.
    """
    apart_mhz = np.abs(offset_mhz)
    leaked = _leaked_share(apart_mhz, source_mhz, victim_mhz)
    let_in = _leaked_share(apart_mhz, victim_mhz, source_mhz) * victim_mhz / source_mhz
    gap_mhz = apart_mhz - (source_mhz + victim_mhz) / 2
    reach_mhz = (floor_widths - 1) * np.maximum(source_mhz, victim_mhz)
    floor = np.where(gap_mhz <= reach_mhz + _HERTZ_MHZ, from_db(floor_db), 0.0)
    return np.asarray(np.clip(np.maximum(leaked, let_in), floor, 1))
