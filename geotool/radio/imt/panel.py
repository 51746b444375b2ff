"""The steered array of M.2101, section 5. Azimuths are from the panel's boresight, and all angles are in degrees."""

from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.radio.decibels import from_db, to_db


class AntennaPanel(NamedTuple):
    columns: int = 8
    rows: int = 8
    spacing_wavelengths: float = 0.5
    element_peak_dbi: float = 5.0
    element_beamwidth_deg: float = 65.0
    front_to_back_db: float = 30.0
    downtilt_deg: Values = 10.0  # mechanical

    @property
    def peak_gain_dbi(self) -> float:
        """Return the element's peak plus 10 log(columns × rows), in dBi."""
        return float(self.element_peak_dbi + to_db(float(self.columns * self.rows)))

    def direction(self, azimuth_deg: Values, elevation_deg: Values) -> tuple[Array, Array, Array]:
        """Return a unit vector in the panel's own frame: forward, sideways and up."""
        azimuth = np.radians(azimuth_deg)
        elevation = np.radians(elevation_deg)
        tilt = np.radians(self.downtilt_deg)
        level = np.cos(elevation) * np.cos(azimuth)
        forward = level * np.cos(tilt) - np.sin(elevation) * np.sin(tilt)
        up = level * np.sin(tilt) + np.sin(elevation) * np.cos(tilt)
        return forward, np.cos(elevation) * np.sin(azimuth), up

    def element_gain_dbi(self, azimuth_deg: Values, elevation_deg: Values) -> Array:
        """Return one element's gain, G_max - min(12 (φ/w)² + 12 (θ/w)², A_m), in dBi (M.2101 Table 3).

        φ and θ are the angles across and up the panel, and w is the beamwidth. The table's vertical floor is no lower
        than the front-to-back ratio A_m, and so drops out.
        """
        forward, sideways, up = self.direction(azimuth_deg, elevation_deg)
        across = np.degrees(np.arctan2(sideways, forward)) / self.element_beamwidth_deg
        above = np.degrees(np.arcsin(np.clip(up, -1, 1))) / self.element_beamwidth_deg
        return np.asarray(self.element_peak_dbi - np.minimum(12 * (across**2 + above**2), self.front_to_back_db))

    def gain(
        self, azimuth_deg: Values, elevation_deg: Values, beam_azimuth_deg: Values, beam_elevation_deg: Values
    ) -> Array:
        """Return the array's gain as a ratio: the element's, times the array factors across and up (M.2101 Table 4).

        The beam's direction is given as the other one is, from the boresight and the level.
        """
        _, sideways, up = self.direction(azimuth_deg, elevation_deg)
        _, beam_sideways, beam_up = self.direction(beam_azimuth_deg, beam_elevation_deg)
        across = _array_factor(self.columns, self.spacing_wavelengths * (sideways - beam_sideways))
        above = _array_factor(self.rows, self.spacing_wavelengths * (up - beam_up))
        return np.asarray(from_db(self.element_gain_dbi(azimuth_deg, elevation_deg)) * across * above)

    def sphere_mean_db(self) -> float:
        """Return the element's gain in dB, averaged over all directions. The pattern does not conserve power."""
        elevation_deg = np.arange(-89.5, 90)
        gain = from_db(self.element_gain_dbi(np.arange(0.5, 180)[:, None], elevation_deg)).mean(axis=0)
        return float(to_db(np.average(gain, weights=np.cos(np.radians(elevation_deg)))))


def _array_factor(count: int, turns: Array) -> Array:
    """Return sin²(nπu) / (n sin²(πu)), the gain of a line of n elements as a ratio. It is n in the beam.

    Each element is u turns out of phase with its neighbour.
    """
    off_turns = turns - np.round(turns)
    return np.asarray(count * (np.sinc(count * off_turns) / np.sinc(off_turns)) ** 2)
