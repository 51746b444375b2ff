"""The proximity links of a space station or a shuttle (F.1509 Annex 1, section 6)."""

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.model.paths.earth_space import TracedAir
from geotool.model.receivers.relay.receiver import SpaceReceiver
from geotool.radio.antennas import s672_gain_dbi
from geotool.scenario import Scenario

ANTENNAS = ("low gain", "high gain")


class ProximityReceiver(SpaceReceiver):
    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, TracedAir(scenario.path))  # section 6.3
        self.settings = scenario.pocs

    def gains_dbi(self, ahead_cosine: Array) -> tuple[Values, Values]:
        """Of both antennas, toward a source at that cosine from the direction of flight."""
        off_axis_deg = np.degrees(np.arccos(np.clip(ahead_cosine, -1, 1)))
        high_dbi = s672_gain_dbi(off_axis_deg, self.settings.high_gain_dbi, 0, self.settings.beamwidth_deg)
        return self.settings.low_gain_dbi, high_dbi
