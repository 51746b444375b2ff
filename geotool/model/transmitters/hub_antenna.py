"""A hub's antenna, and how much it may radiate under F.1509. Assumed and real hubs share it."""

from collections.abc import Callable

import numpy as np

from geotool.base.arrays import Array, Values, minimise_rows
from geotool.radio import masks
from geotool.radio.antennas import hub_beamwidth_deg, hub_relative_gain_db
from geotool.scenario.deployment import Hubs


def usual_beamwidth_deg(hubs: Hubs, gain_dbi: Values | None = None, sector_deg: Values = 90.0) -> Values:
    """Return the scenario's beamwidth in elevation, or else φ3 = 31,000 × 10^(-0.1 G0) / s, in degrees.

    G0 is the station's own gain in dBi, and s its sector in degrees (F.1509 Annex 1, equation 7c, where s is 90).
    """
    found_deg = hubs.beamwidth_deg or hub_beamwidth_deg(hubs.gain_dbi if gain_dbi is None else gain_dbi, sector_deg)
    return found_deg if np.ndim(found_deg) else float(found_deg)


def clause(hubs: Hubs) -> str:
    if hubs.pattern:
        return "Your own pattern"
    return "F.1509 equation (7)" if hubs.sidelobe_k is None else "F.1336, with the factor k"


def corners_deg(hubs: Hubs) -> Array:
    """The angles off the beam at which its pattern may come to a point."""
    return np.array([0.0, *(angle * side for angle, _ in hubs.pattern for side in (1, -1))])


def relative_gain_db(hubs: Hubs, off_beam_deg: Values, beamwidth_deg: Values) -> Array:
    return hub_relative_gain_db(off_beam_deg, beamwidth_deg, hubs.sidelobe_k, hubs.pattern)


def any_direction_allowance(
    gain_db: Callable[[Array], Array], beam_deg: Array, corners_deg: Array
) -> tuple[Array, Array]:
    """Return the elevation that binds, and the highest beam-peak e.i.r.p. density (F.1509 recommends 1.2).

    That density is the least of L(θ) - g(θ - θ_beam), in dBW/MHz, over the elevations θ from 0° to 90°. L is the mask,
    and g the gain less its peak, in dB.

    `beam_deg` is a column, with a row for each antenna. `gain_db` takes such rows of angles off the beam.
    """

    def allowed_dbw_mhz(tried_deg: Array) -> Array:
        return np.asarray(masks.any_direction_limit_dbw_mhz(tried_deg) - gain_db(tried_deg - beam_deg))

    whole_degrees = np.tile(np.arange(91.0), (len(beam_deg), 1))
    tries_deg = np.column_stack([np.clip(beam_deg + corners_deg, 0, 90), whole_degrees])
    return minimise_rows(allowed_dbw_mhz, tries_deg, 1.0, 0, 90)


def off_beam_needed_deg(hubs: Hubs, discrimination_db: Array, beamwidth_deg: Array) -> Array:
    """The angle above the beam beyond which the gain stays that far down, lobes included; infinite if it never does."""
    beamwidths = np.geomspace(1e-3, 2000, 12_000)  # degrees, for the user's own table
    envelope_db = np.maximum.accumulate(relative_gain_db(hubs, beamwidths, 1.0)[::-1])[::-1]
    needed = np.append(beamwidths, np.inf)[np.searchsorted(-envelope_db, discrimination_db)]
    return needed if hubs.pattern else needed * beamwidth_deg
