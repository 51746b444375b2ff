"""How much a hub may radiate in its beam under F.1509 recommends 1.1 and 1.2. `check` and `zones` share it."""

import numpy as np

from geotool.arrays import Array, Values, chunks, least
from geotool.radio import masks
from geotool.radio.antennas import hub_relative_gain_db
from geotool.settings import Hubs


def relative_gain_db(hubs: Hubs, off_beam_deg: Values, beamwidth_deg: Values) -> Array:
    return hub_relative_gain_db(off_beam_deg, beamwidth_deg, hubs.sidelobe_k, hubs.pattern)


def any_direction_allowance(hubs: Hubs, beam_deg: Array, beamwidth_deg: Array) -> tuple[Array, Array]:
    """Recommends 1.2: the elevation that binds, and the highest beam-peak e.i.r.p. density."""
    antennas, which = np.unique(beam_deg + 1j * beamwidth_deg, return_inverse=True)
    elevation_deg, allowed_dbw_mhz = np.empty((2, len(antennas)))
    knots_deg = np.array([0.0, *(angle * side for angle, _ in hubs.pattern for side in (1, -1))])
    for part in chunks(len(antennas), 200_000 // (91 + len(knots_deg))):
        beam, width = antennas[part, None].real, antennas[part, None].imag

        def allowed(tried_deg: Array, beam: Array = beam, width: Array = width) -> Array:
            return np.asarray(
                masks.any_direction_limit_dbw_mhz(tried_deg) - relative_gain_db(hubs, tried_deg - beam, width)
            )

        tries_deg = np.column_stack([np.clip(beam + knots_deg, 0, 90), np.tile(np.arange(91.0), (len(beam), 1))])
        elevation_deg[part], allowed_dbw_mhz[part] = least(allowed, tries_deg, 1.0, 0, 90)
    return elevation_deg[which], allowed_dbw_mhz[which]


def off_beam_needed_deg(hubs: Hubs, discrimination_db: Array, beamwidth_deg: Array) -> Array:
    """The angle above the beam at which the gain has fallen that far, by bisection; NaN if it never has."""
    low, high = np.zeros(len(beamwidth_deg)), np.full(len(beamwidth_deg), 90.0)
    for _ in range(12):
        middle = (low + high) / 2
        enough = relative_gain_db(hubs, middle, beamwidth_deg) <= -discrimination_db
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(high < 90, high, np.nan)
