"""The directions that all victims together close to a supposed link. The zones and a site both ask here."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import Sites
from geotool.model.receivers.victim import Cause, Restriction, Victim
from geotool.model.transmitters.level_link import LevelLink
from geotool.model.visibility import Sectors

_NO_SECTORS = Sectors(np.empty(0, np.intp), np.empty(0), np.empty(0))


class Closures(NamedTuple):
    restrictions: list[Restriction]
    sectors: Sectors  # they may overlap
    cause: Array  # of each sector, as an index into `SupposedLink.causes`


class SupposedLink:
    """The link of the `zones.link_` settings on one channel, and the victims that it must protect."""

    def __init__(self, victims: Sequence[Victim], link_ghz: float) -> None:
        self.victims = victims
        self.link_ghz = link_ghz
        self.rules = list(dict.fromkeys(filter(None, (victim.protects(link_ghz) for victim in victims))))
        self.causes: list[Cause] = [cause for victim in victims for cause in victim.causes(link_ghz)]
        self._number = {cause: number for number, cause in enumerate(self.causes) if cause.receiver is None}

    @property
    def general_causes(self) -> list[Cause]:
        """The causes with all the receivers of links as one."""
        return list(self._number)

    def work(self, sites: Sites) -> float:
        """Return about how many paths along the ground these places need."""
        return sum(victim.work(sites, self.link_ghz) for victim in self.victims)

    def closures(self, link: LevelLink) -> Closures:
        restrictions = [each for victim in self.victims for each in victim.restrictions(link, self.link_ghz)]
        groups = [_NO_SECTORS]
        causes = [_NO_SECTORS.site]
        for each in restrictions:
            for sectors in each.closed:
                groups.append(sectors)
                causes.append(np.broadcast_to(self._number[each.cause] + each.parts, len(sectors.site)))
        return Closures(restrictions, Sectors(*map(np.concatenate, zip(*groups, strict=True))), np.concatenate(causes))
