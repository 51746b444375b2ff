"""The gains and the clutter of a register's 5G sectors. Those of about one tilt and one height share a pattern."""

import numpy as np

from geotool.base.arrays import Array, number_rows
from geotool.model.budget import Budget, Term
from geotool.model.transmitters.imt import CLUTTER, activity_term
from geotool.model.transmitters.imt_radiation import ELEVATIONS_DEG, LEAST_DROP_M, mean_clutter_db, steered_panel
from geotool.radio.decibels import to_db
from geotool.radio.imt.clutter import ground_loss_db
from geotool.radio.imt.steering import SteeredPanel, SteeredPanels
from geotool.scenario.imt import IMT_BAND_GHZ, Imt

_TILT_STEP_DEG = 0.25  # a whole degree moves the mean gain in a null by 1 dB
_DROP_RATIO = 1.04  # between neighbouring heights above the users
_CLUTTER_GHZ = IMT_BAND_GHZ[0]  # where the loss is least; over the band it changes by under 0.1 dB


class SectorGains:
    """Gains are less the panel's peak, azimuths are from its boresight, and `index` counts the register's rows."""

    def __init__(self, settings: Imt, downtilt_deg: Array, height_m: Array, own: Array) -> None:
        self._settings = settings
        self._usual = usual = steered_panel(settings, settings.downtilt_deg, settings.height_m)
        self._peak_dbi = usual.panel.peak_gain_dbi
        self.usual_gain_dbi = self._peak_dbi - (usual.sphere_mean_db if settings.normalised else 0.0)
        self._downtilt_deg = downtilt_deg

        # The steps start from the usual station, which is therefore exact.
        tilt_steps = np.rint((downtilt_deg[own] - settings.downtilt_deg) / _TILT_STEP_DEG)
        drop_m = np.maximum(height_m[own] - settings.user_height_m, LEAST_DROP_M)
        drop_steps = np.rint(np.log(drop_m / usual.users.below_antenna_m) / np.log(_DROP_RATIO))
        self._group = np.zeros(len(own), np.intp)
        self._group[own], examples = number_rows(tilt_steps, drop_steps)
        self._panels = SteeredPanels(
            usual,
            settings.downtilt_deg + _TILT_STEP_DEG * tilt_steps[examples],
            usual.users.below_antenna_m * _DROP_RATIO ** drop_steps[examples],
            ELEVATIONS_DEG,
        )

    def mean_db(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the mean gain over the users, and over all azimuths too where the azimuth is NaN."""
        group, azimuth_deg, elevation_deg = np.broadcast_arrays(self._group[index], azimuth_deg, elevation_deg)
        gain_dbi = np.full(group.shape, np.nan)
        aimed = ~np.isnan(azimuth_deg + elevation_deg)
        gain_dbi[aimed] = to_db(self._panels.mean_gain(group[aimed], azimuth_deg[aimed], elevation_deg[aimed]))
        any_way = np.isnan(azimuth_deg) & ~np.isnan(elevation_deg)
        if any_way.any():
            gain_dbi[any_way] = self._panels.mean_gain_all_round_dbi(group[any_way], elevation_deg[any_way])
        return gain_dbi - self._peak_dbi

    def steered_db(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        panel = self._usual.panel._replace(downtilt_deg=self._downtilt_deg[index])
        return SteeredPanel(panel, self._usual.users).steered_gain_dbi(azimuth_deg, elevation_deg) - self._peak_dbi

    def space_losses(self, elevation_deg: Array, below_roofs: Array) -> Budget:
        """Return the terms of the activity and of the mean clutter toward space."""
        clutter_db = np.where(below_roofs, mean_clutter_db(_CLUTTER_GHZ, elevation_deg), 0.0)
        clause = "P.2108 section 3.3, averaged over the places; none above the roofs"
        return Budget(activity_term(self._settings), Term(CLUTTER, clutter_db, clause))

    @staticmethod
    def ground_clutter(frequency_ghz: Array, distance_km: Array, below_roofs: Array) -> Term:
        loss_db = np.where(below_roofs, ground_loss_db(frequency_ghz, distance_km), 0.0)
        return Term(
            CLUTTER, 0.0 - loss_db, "P.2108 section 3.2, the median at one end, for a stated height under the roofs"
        )
