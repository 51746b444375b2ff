"""What a kind of transmitter must know. A study asks these questions, and never tests the kind.

A kind comes in two forms: assumed, as the transmitters that a city is given, and real, as rows of a register.
`known.py` lists the kinds.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values
from geotool.geometry.ground import Ground
from geotool.model.budget import BACKOFF, EIRP, GAIN_TOWARD, Budget, Term
from geotool.model.transmitters.findings import RuleChecker
from geotool.model.transmitters.station_values import StationValues
from geotool.model.visibility import Sectors
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ

FIXED_BANDS = "25.25-27.5 GHz (F.1509) and 50-60 GHz (SA.1259)"
_ELEVATIONS_DEG = np.linspace(-10, 90, 10_001)


TILT_STEP_DEG = 3.0


class WhatIf(NamedTuple):
    """It names a setting, a field of the user's table, or both. With both, the field serves where the row gives it."""

    subject: str  # as in "Down-tilt"
    words: str  # as in "3° of down-tilt"
    value: float | str | tuple[()]
    setting: str = ""
    field: str = ""


class SumCaveats(NamedTuple):
    """What a result must say if it sums a kind at receivers in its own band, where that differs from F.1509."""

    untested: str  # for the headline
    to_space: str  # what the paths to satellites leave out
    limits: tuple[str, ...]


class AssumedKind(ABC):
    """One transmitter as the scenario describes it. It radiates alike in every azimuth."""

    noun: ClassVar[str]
    position_rule: ClassVar[str]  # the name of its limit toward a relay satellite
    elevation_rule: ClassVar[str]  # and of its limit at any elevation
    count_rule: ClassVar[str] = "F.1509 equation (6)"  # what says how many a city has
    more_advice: ClassVar[str]  # how to give a city more of them
    title: ClassVar[str]  # its name in a refusal, in the plural
    preset: ClassVar[str] = ""  # that chooses it. The kind that needs none is accepted by every command
    answered_by: ClassVar[Mapping[str, str]] = {}  # a sentence on each command that a refusal may point to

    # What a study may do with it. A new kind is refused wherever it does not claim the ability.
    has_masks: ClassVar[bool] = False  # whether masks limit its e.i.r.p., so that it can be cut and allotted
    is_placed: ClassVar[bool] = False  # whether each one can be given a place within its city
    counted_by_area: ClassVar[bool] = False  # whether a city's built-up area says how many it has
    emits_out_of_band: ClassVar[bool] = False  # whether its unwanted emission is summed at a passive sensor

    peak_eirp_dbw_mhz: float
    downtilt_deg: float
    height_m: float  # of its mast
    usual_altitude_m: float  # above sea level, where no place is named
    cell_radius_km: float
    smooth: bool  # whether its e.i.r.p. changes so slowly with the elevation that a coarse search finds its peak
    description: str
    follows_rain = False  # whether a city's power is cut to what its rain needs

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @classmethod
    def sum_caveats(cls, scenario: Scenario) -> SumCaveats | None:
        return None

    @abstractmethod
    def budget(self, elevation_deg: Values, downtilt_deg: Values | None = None) -> Budget:
        """Return its e.i.r.p. density at an apparent elevation, with its usual down-tilt unless another is given."""

    @abstractmethod
    def count(self, radius_km: Array) -> Array:
        """How many stand in a city whose service area has that radius."""

    @property
    @abstractmethod
    def least_radius_km(self) -> float:
        """The radius of the smallest service area that has one."""

    @abstractmethod
    def altitude_m(self, lat_deg: Array, lon_deg: Array, ground: Ground) -> Array:
        """Return its antenna's altitude, for a city whose table gives none."""

    @property
    @abstractmethod
    def corners_deg(self) -> Array:
        """The elevations at which its pattern may come to a point, and which a search must therefore try."""

    @abstractmethod
    def position_limit_dbw_mhz(self, elevation_deg: Array) -> Array:
        """The most that it may radiate toward a relay satellite at that elevation."""

    @property
    @abstractmethod
    def ceiling_dbw_mhz(self) -> float:
        """The highest beam-peak e.i.r.p. density that its rules allow anywhere."""

    def what_ifs(self, altitude_m: float, downtilt_deg: float) -> list[WhatIf]:
        """The changes worth trying for a city whose antennas have that altitude and tilt. A kind adds its own."""
        now_ghz = self.scenario.path.frequency_ghz
        edge_ghz = max(DRS_BAND_GHZ, key=lambda edge: abs(edge - now_ghz))
        return [WhatIf("Frequency", f"a frequency of {edge_ghz:g} GHz", edge_ghz, "path.frequency_ghz")]

    def eirp_dbw_mhz(self, elevation_deg: Values, downtilt_deg: Values | None = None) -> Array:
        return self.budget(elevation_deg, downtilt_deg).total_db

    def allowed_dbw_mhz(self, elevation_deg: Array) -> Array:
        """Return the highest beam-peak e.i.r.p. density L(θ) - g(θ), in dBW/MHz, with a relay satellite at θ.

        L is the kind's limit at that elevation, and g its gain there less its peak, in dB.
        """
        gain_db = self.budget(elevation_deg).only(GAIN_TOWARD).total_db
        return np.asarray(self.position_limit_dbw_mhz(elevation_deg) - gain_db)

    @cached_property
    def _envelope_dbw_mhz(self) -> Array:
        eirp_dbw_mhz = self.eirp_dbw_mhz(_ELEVATIONS_DEG)
        corners_deg = np.clip(self.corners_deg, _ELEVATIONS_DEG[0], _ELEVATIONS_DEG[-1])
        np.maximum.at(eirp_dbw_mhz, np.searchsorted(_ELEVATIONS_DEG, corners_deg), self.eirp_dbw_mhz(corners_deg))
        return np.maximum.accumulate(eirp_dbw_mhz[::-1])[::-1]

    def most_eirp_dbw_mhz(self, lowest_deg: Array) -> Array:
        """An upper envelope: the most that it radiates at or above an elevation."""
        row = np.searchsorted(_ELEVATIONS_DEG, lowest_deg) - 1
        return np.asarray(self._envelope_dbw_mhz[np.maximum(row, 0)])


class StationKind(ABC):
    """The stations of one kind in a register. Every `index` counts the rows of the whole register."""

    directional: ClassVar[bool]  # whether its azimuth matters
    clauses: ClassVar[Mapping[str, str]]  # of its rules, by their names
    swing_rule: ClassVar[str]  # the one of them that follows an inclined satellite
    band_ghz: ClassVar[tuple[float, float]] = DRS_BAND_GHZ  # in which they hold
    fixed_service: ClassVar[bool] = True  # if not, they stand there in place of the rules for all fixed stations
    bands_tested: ClassVar[str] = FIXED_BANDS  # in words
    emits_out_of_band: ClassVar[bool] = False  # whether it has an `unwanted_budget`
    takes_patterns: ClassVar[bool] = True  # whether an antenna's file may give its gain
    gain_clause: ClassVar[str]

    def __init__(self, register: StationValues, own: Array) -> None:
        self.register = register
        self.scenario = register.scenario
        self.own = own  # for each station, whether it is of this kind

    @property
    def listens_at_site(self) -> bool:
        """Whether it receives where it stands, as an antenna that serves an area does."""
        return not self.directional

    @property
    def usual_height_m(self) -> float:
        return self.scenario.stations.height_m

    @property
    def caveats(self) -> tuple[str, ...]:
        """What a result must say if it tested its rules."""
        return ()

    @property
    def level_caveats(self) -> tuple[str, ...]:
        """What a result must say if it used its budget."""
        return ()

    @property
    def ruled(self) -> Array:
        """Whether each station is of this kind and transmits in the band of its rules."""
        return np.asarray(self.own & self.register.overlaps(*self.band_ghz))

    @abstractmethod
    def complete(self) -> None:
        """Fill the register's gaps for its own stations, and mark what that assumes."""

    @abstractmethod
    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array: ...

    @abstractmethod
    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        """Return the gain at an angle off the beam, less its peak."""

    @abstractmethod
    def half_beamwidth_deg(self, index: Array) -> Array: ...

    @abstractmethod
    def findings(self, checker: RuleChecker, rows: Array) -> tuple[list[pd.DataFrame], list[Sectors]]:
        """Test its rules. Return a table for each, and the azimuths that they close."""

    def what_ifs(self, row: int) -> list[WhatIf]:
        """The changes worth trying for one station. A kind adds its own."""
        register = self.register
        eirp_dbw_mhz = round(float(register.stated_eirp_dbw_mhz[row]) - 3, 2)
        height_m = round(float(register.height_m[row]) + 20, 1)
        half_ghz = float(np.nan_to_num(register.bandwidth_mhz[row])) / 2e3
        edges_ghz = (DRS_BAND_GHZ[0] + half_ghz, DRS_BAND_GHZ[1] - half_ghz)
        edge_ghz = round(max(edges_ghz, key=lambda edge: abs(edge - register.frequency_ghz[row])), 4)
        return [
            WhatIf("Power", "3 dB less power", eirp_dbw_mhz, field="eirp_dbw_mhz"),
            WhatIf("Height", "a mast 20 m higher", height_m, field="height_m"),
            WhatIf("Frequency", f"a frequency of {edge_ghz:g} GHz", edge_ghz, field="frequency_ghz"),
        ]

    def _lowered(self, row: int, step_deg: float) -> WhatIf:
        """Lower the beam, in the column in which the file gives its angle."""
        elevation_deg = round(float(self.register.elevation_deg[row]) - step_deg, 2)
        words = f"a beam {step_deg:g}° lower"
        if np.isnan(self.register.data["downtilt_deg"][row]) or not np.isnan(self.register.data["elevation_deg"][row]):
            return WhatIf("Down-tilt", words, elevation_deg, field="elevation_deg")
        return WhatIf("Down-tilt", words, -elevation_deg, field="downtilt_deg")

    def _turned(self, row: int, step_deg: float) -> list[WhatIf]:
        changes = []
        for turn_deg, way in ((step_deg, "clockwise"), (-step_deg, "anticlockwise")):
            azimuth_deg = round(float(self.register.azimuth_deg[row] + turn_deg) % 360, 2)
            changes.append(WhatIf("Azimuth", f"a turn of {step_deg:g}° {way}", azimuth_deg, field="azimuth_deg"))
        return changes

    def gain_toward_db(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self.relative_gain_db(index, self.off_axis_deg(index, azimuth_deg, elevation_deg))

    def most_eirp_dbw_mhz(self, index: Array, azimuth_deg: Array) -> Array:
        """An upper envelope: the most that it radiates in an azimuth, at any elevation."""
        return np.asarray(self.register.eirp_dbw_mhz[index])

    def ground_budget(
        self, index: Array, azimuth_deg: Array, elevation_deg: Array, distance_km: Array, percent: float
    ) -> Budget:
        """Return its e.i.r.p. density along a path over the ground, for a criterion of that share of the time."""
        return self.budget(index, azimuth_deg, elevation_deg)

    def budget(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Budget:
        """Return its e.i.r.p. density in a direction."""
        register = self.register
        return Budget(
            Term(EIRP, register.stated_eirp_dbw_mhz[index], "The station's own"),
            Term(BACKOFF, -register.backoff_db[index], "The station's own"),
            Term(GAIN_TOWARD, self.gain_toward_db(index, azimuth_deg, elevation_deg), self.gain_clause),
        )

    def unwanted_budget(self, index: Array, frequency_ghz: float, elevation_deg: float) -> Budget:
        """Return its mean e.i.r.p. toward space outside its own band, in dBW/200 MHz."""
        raise NotImplementedError
