"""The values of real stations, as their file gives them. Each kind reads them, and fills the gaps in its own rows."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.base.wording import counted, when
from geotool.geometry.earth import Sites, course
from geotool.geometry.ground import Ground
from geotool.geometry.horizon import Horizons, TabulatedHorizons
from geotool.model.dataset import ANY_POWER, Dataset, flag_names
from geotool.model.transmitters.link_antenna import Dishes
from geotool.model.visibility import Sky, mast_sky
from geotool.radio.antenna_classes import envelope_numbers
from geotool.radio.decibels import overlap_mhz, to_db
from geotool.scenario import Scenario


class StationValues(ABC):
    """What a kind of transmitter may know of a register. `StationRegister` adds the kinds themselves."""

    directional: Array  # whether each station's azimuth matters

    def __init__(self, data: Dataset, scenario: Scenario, ground: Ground) -> None:
        self.data = data
        self.scenario = scenario
        self.ground = ground
        self.frequency_ghz = data["frequency_ghz"]
        self.bandwidth_mhz = data["bandwidth_mhz"]
        self.assumed = {"kind": data.rows["kind"].isna().to_numpy()}

    def __len__(self) -> int:
        return len(self.data)

    def assume(self, name: str, which: Array) -> None:
        """Mark the stations whose value of a field is not the file's."""
        self.assumed[name] = which | self.assumed.get(name, False)

    def _surveyed_m(self, end: str) -> Array:
        """The ground at the station, or with "rx_" at its far end: from the file, or else from the user's terrain."""
        ground_m = self.data[f"{end}ground_m"].copy()
        rows = np.flatnonzero(np.isnan(ground_m) & ~np.isnan(self.data[f"{end}lat"]))
        if self.ground.dem:
            ground_m[rows] = self.ground.dem.height_m(self.data[f"{end}lat"][rows], self.data[f"{end}lon"][rows])
        return ground_m

    def _place(self, usual_height_m: Array) -> None:
        data = self.data
        self.surveyed_ground_m = self._surveyed_m("")
        self.surveyed_rx_ground_m = self._surveyed_m("rx_")
        self.ground_m = filled(self.surveyed_ground_m, self.ground.height_m(data["lat"], data["lon"]))
        self.height_m = filled(data["height_m"], usual_height_m)
        self.sites = Sites(data["lat"], data["lon"], (self.ground_m + self.height_m) / 1e3, self.scenario.path.earth)
        self.assume("ground_m", np.isnan(self.surveyed_ground_m))
        self.assume("height_m", np.isnan(data["height_m"]))

    def _aim(self) -> None:
        data = self.data
        toward_deg, self.length_km = np.full((2, len(self)), np.nan)
        ends = np.flatnonzero(~np.isnan(data["rx_lat"] + data["rx_lon"]))
        toward_deg[ends], self.length_km[ends] = course(
            *(data[name][ends] for name in ("lat", "lon", "rx_lat", "rx_lon"))
        )
        at_one_place = self.length_km < 1e-3  # such ends give no direction
        toward_deg[at_one_place] = np.nan
        self.length_km[at_one_place] = np.nan
        self.azimuth_deg = filled(data["azimuth_deg"] % 360, toward_deg)
        self.elevation_deg = filled(data["elevation_deg"], -data["downtilt_deg"])

    def _take_antennas(self) -> None:
        data = self.data
        # Antenna 0 is the scenario's, and the others are those that the file names.
        numbers = {name: number for number, name in enumerate(data.patterns, 1)}
        self.antenna = np.zeros(len(self), int)
        if numbers:
            self.antenna = data.rows["pattern"].map(numbers).fillna(0).to_numpy(int)
        self.link_envelopes = [self.scenario.stations.link_pattern, *(each.envelope for each in data.patterns.values())]
        peaks_dbi = np.array([np.nan, *(pattern.peak_dbi for pattern in data.patterns.values())])
        self.gain_dbi = filled(data["gain_dbi"], peaks_dbi[self.antenna])
        self.stated_gain_dbi = self.gain_dbi.copy()  # before a kind assumes one

    def class_numbers(self, field: str) -> Array:
        """Return the envelope of each class in a field, or -1. A row with no frequency takes it in its band."""
        return envelope_numbers(self.data[field], filled(self.frequency_ghz, self.data["band_ghz"]))

    def class_warnings(self, used: Array) -> list[str]:
        """Warn of the antenna classes that say nothing of their station's frequency."""
        fields = "antenna_class", "rx_antenna_class"
        unmet = np.any([self.data.rows[name].notna() & (self.class_numbers(name) < 0) for name in fields], axis=0)
        count = int((unmet & used & ~np.isnan(self.frequency_ghz)).sum())
        warning = (
            f"The antenna class is not used for {counted(count, 'station')}, since geotool has no envelope of that"
            " class at that frequency. The pattern is that of a dish with no class."
        )
        return when(count, warning)

    @cached_property
    def dishes(self) -> Dishes:
        """The antennas with which the links send."""
        return Dishes(self.gain_dbi, self.link_envelopes, self.antenna, self.class_numbers("antenna_class"))

    @cached_property
    def far_dishes(self) -> Dishes:
        """The antennas at the links' far ends. What the file does not say of one is as at the near end."""
        has_own_class = self.data.rows["rx_antenna_class"].notna().to_numpy()
        classes = np.where(has_own_class, self.class_numbers("rx_antenna_class"), self.class_numbers("antenna_class"))
        gain_dbi = filled(self.data["rx_gain_dbi"], self.gain_dbi)
        return Dishes(gain_dbi, self.link_envelopes, np.where(has_own_class, 0, self.antenna), classes)

    def _take_power(self) -> None:
        """Find the density, in dBW/MHz: P + G - 10 log B, from the power P, the gain G and the bandwidth B in MHz.

        It runs before the kinds fill their gaps, since an assumed gain must not turn a power into an e.i.r.p.
        """
        data = self.data
        self._eirp_dbw = filled(data["eirp_dbw"], data["power_dbw"] + self.gain_dbi)
        # An emission narrower than 1 MHz falls whole into one reference band.
        spread_db = to_db(np.maximum(self.bandwidth_mhz, 1))
        self.stated_eirp_dbw_mhz = filled(data["eirp_dbw_mhz"], self._eirp_dbw - spread_db)
        self.backoff_db = np.nan_to_num(data["backoff_db"])
        self.eirp_dbw_mhz = self.stated_eirp_dbw_mhz - self.backoff_db  # as it is radiated

    @cached_property
    def missing(self) -> dict[str, Array]:
        """The stations that lack each value which the e.i.r.p. in a direction needs."""
        no_density = np.isnan(self.eirp_dbw_mhz)
        no_power = np.isnan(self.data["eirp_dbw"]) & np.isnan(self.data["power_dbw"])
        only_power = no_density & ~no_power
        return {
            "frequency_ghz": np.isnan(self.frequency_ghz),
            ANY_POWER: no_density & no_power,
            "bandwidth_mhz": only_power & np.isnan(self.bandwidth_mhz),
            "gain_dbi": np.isnan(self.gain_dbi) | (only_power & np.isnan(self._eirp_dbw)),
            "azimuth_deg": self.directional & np.isnan(self.azimuth_deg),
            "elevation_deg": np.isnan(self.elevation_deg),
        }

    def _sky(self, horizons: type[Horizons]) -> Sky:
        given_deg = self.data["horizon_deg"]
        return mast_sky(self.scenario, self.ground, self.sites, self.height_m, self.elevation_deg, given_deg, horizons)

    @cached_property
    def sky(self) -> Sky:
        return self._sky(Horizons)

    def expect_low_orbits(self) -> None:
        """Trace each horizon once, since a low orbit passes through every azimuth many times."""
        self.sky = self._sky(TabulatedHorizons)

    def overlaps(self, low_ghz: float, high_ghz: float, rows: Array | slice | int = slice(None)) -> Array:
        """Whether each emission reaches into a band. One of unknown width counts by its centre."""
        width_mhz = filled(self.bandwidth_mhz[rows], 1e-3)
        return np.asarray(overlap_mhz(self.frequency_ghz[rows], width_mhz, low_ghz, high_ghz) > 0)

    @cached_property
    def lacking(self) -> Array:
        """What each station lacks for its e.i.r.p. in a direction to be known; None if nothing."""
        return flag_names(self.missing)

    @abstractmethod
    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return the angle from each station's beam to a direction."""

    @abstractmethod
    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        """Return each station's gain at an angle off its beam, less its peak."""
