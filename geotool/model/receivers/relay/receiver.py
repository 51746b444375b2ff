"""A receiver in space, and the data-relay satellite as one kind of it."""

from geotool.model.budget import POLARIZATION, RECEIVING_GAIN, Budget, Term
from geotool.model.paths.earth_space import Air, Rays, scenario_air
from geotool.scenario import Scenario


class SpaceReceiver:
    """An isotropic antenna, behind some air."""

    def __init__(self, scenario: Scenario, air: Air) -> None:
        self.air = air
        self.budget = Budget(Term(POLARIZATION, -scenario.drs.polarization_loss_db, "F.1509 equation (1), l3"))

    def coupling(self, rays: Rays) -> Budget:
        """What it receives of 0 dBW that is radiated along each ray."""
        return self.air.budget(rays) + self.budget


class RelayReceiver(SpaceReceiver):
    """With its beam on the source. Other air than the scenario's serves for bounds."""

    def __init__(self, scenario: Scenario, air: Air | None = None) -> None:
        super().__init__(scenario, air or scenario_air(scenario.path))
        self.budget += Budget(Term(RECEIVING_GAIN, scenario.drs.gain_dbi, "F.1509 equation (9), on the axis"))
