"""The sum as it stands, before anything is added or cut. It decides `exceeded` in every study of room."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import number_or_none
from geotool.base.threads import parallel
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink
from geotool.model.receivers.relay.swing import relay_sum
from geotool.radio.peaks import peak


class RelayPeak(NamedTuple):
    """The highest sum of one satellite, at any pointing and time of day."""

    level_dbw_mhz: float  # NaN with nothing in view
    drs_lon_deg: float  # its nominal position
    strongest: str | None  # the city or station that gives the most to it


@dataclass(frozen=True)
class PresentSum:
    """The highest of all satellites. Each field is None if none has anything in view."""

    present_excess_db: float | None
    present_drs_lon_deg: float | None
    present_strongest: str | None

    @property
    def exceeded(self) -> bool:
        return self.present_excess_db is not None and self.present_excess_db > 0


def relay_peak(sources: Deployment, link: Uplink, drs_lon_deg: float) -> RelayPeak:
    """`link` goes to the satellite's worst place."""
    field = link.field()
    if not len(field.power):
        return RelayPeak(np.nan, drs_lon_deg, None)
    pointing, level_dbw_mhz = peak(field)
    strongest = link.index[link.power > 0][field.received(pointing).argmax()]
    return RelayPeak(level_dbw_mhz, drs_lon_deg, str(sources.names[sources.owner[strongest]]))


def highest(peaks: Iterable[RelayPeak], criterion_dbw_mhz: float) -> PresentSum:
    seen = [each for each in peaks if each.strongest is not None]
    if not seen:
        return PresentSum(None, None, None)
    worst = max(seen, key=lambda each: each.level_dbw_mhz)
    return PresentSum(number_or_none(worst.level_dbw_mhz - criterion_dbw_mhz), worst.drs_lon_deg, worst.strongest)


def present_sum(sources: Deployment) -> PresentSum:
    drs = sources.scenario.drs
    peaks = parallel(lambda each: relay_peak(sources, relay_sum(sources, each).worst_link(), each.lon_deg), drs.relays)
    return highest(peaks, drs.criterion_dbw_mhz)
