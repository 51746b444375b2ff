"""What a link's receiver gets from its own transmitter: the level, the margin and the availability."""

from functools import cached_property

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, filled
from geotool.geometry.earth import to_xyz, wrap_deg
from geotool.geometry.ground import Ends
from geotool.model.budget import BACKOFF, RECEIVING_GAIN, Budget, Term
from geotool.model.deployments.register import LONGEST_KM, StationRegister
from geotool.model.links import availability
from geotool.model.links.availability import Hops, needed_margin_db, outage_percent
from geotool.model.links.clearance import Clearances, Sightlines, level_profile, profile_points, rounded_up
from geotool.model.links.network import ONE_BAND_RATIO
from geotool.model.paths import terrestrial
from geotool.radio import multipath
from geotool.radio.decibels import to_db
from geotool.radio.rain import FREQUENCY_RANGE_GHZ

MILLIWATTS_DB = 30.0


def _some(ends: Ends, index: Array) -> Ends:
    return Ends(*(np.asarray(values)[index] for values in ends))


class Reception:
    """Arrays run over `rows`, and so does each `row` that a method takes. What cannot be found is NaN.

    Give both directions of a link together, since its clearance is that of their lower frequency.
    """

    def __init__(self, register: StationRegister, rows: Array, degradation_db: Values = 0.0) -> None:
        self.scenario = register.scenario
        self._ground = register.ground
        self.degradation_db = np.broadcast_to(degradation_db, len(rows))
        self.frequency_ghz = register.frequency_ghz[rows]
        lowest_ghz, highest_ghz = FREQUENCY_RANGE_GHZ
        self.in_range = (self.frequency_ghz >= lowest_ghz) & (self.frequency_ghz <= highest_ghz)
        self.bandwidth_mhz = register.bandwidth_mhz[rows]
        self.length_km = register.length_km[rows]
        self.assumed: dict[str, Array] = {}  # by field, the rows whose value is not the file's
        self._take_ends(register, rows)
        self._take_radios(register, rows)
        self._trace()
        self._find_level()
        self._find_fades(register, rows)

    def _given(self, register: StationRegister, rows: Array, name: str) -> Array:
        """Return the file's values of a field, and note where they will be assumed."""
        values = register.data[name][rows]
        defaulted = register.data.defaulted.get(name)
        self.assumed[name] = pd.isna(values) | (False if defaulted is None else defaulted[rows])
        return np.asarray(values)

    def _take_ends(self, register: StationRegister, rows: Array) -> None:
        data = register.data
        self.height_m = filled(self._given(register, rows, "height_m"), register.height_m[rows])
        self.rx_height_m = filled(self._given(register, rows, "rx_height_m"), self.height_m)
        lat, lon, rx_lat, rx_lon = (data[name][rows] for name in ("lat", "lon", "rx_lat", "rx_lon"))
        self._near = Ends(lat, lon, register.surveyed_ground_m[rows], self.height_m)
        self._far = Ends(rx_lat, rx_lon, register.surveyed_rx_ground_m[rows], self.rx_height_m)
        self._middle_deg = (lat + filled(rx_lat, lat)) / 2, wrap_deg(lon + wrap_deg(filled(rx_lon, lon) - lon) / 2)

        # The bundled grid is too coarse to give a slope, which would lessen the multipath. Such a path is level.
        ground_m = register.ground_m[rows]
        rx_ground_m = register.surveyed_rx_ground_m[rows]
        unknown = np.flatnonzero(np.isnan(rx_ground_m) & ~np.isnan(self.length_km))
        self._surveyed = ~np.isnan(self._near.ground_m + rx_ground_m)
        rx_ground_m[unknown] = self._ground.height_m(rx_lat[unknown], rx_lon[unknown])
        lower_m = np.minimum(ground_m, rx_ground_m)
        self._ground_m, self._rx_ground_m = np.where(self._surveyed, [ground_m, rx_ground_m], lower_m)

    def _take_radios(self, register: StationRegister, rows: Array) -> None:
        data = register.data
        self.gain_dbi = register.gain_dbi[rows]
        self.rx_gain_dbi = filled(self._given(register, rows, "rx_gain_dbi"), self.gain_dbi)
        powers = [data[name][rows] for name in ("eirp_dbw_mhz", "eirp_dbw", "power_dbw")]
        self.has_power = np.asarray(~np.isnan(powers).all(axis=0))
        whole_dbw = filled(data["eirp_dbw"][rows], data["power_dbw"][rows] + self.gain_dbi)
        by_density_dbw = register.stated_eirp_dbw_mhz[rows] + to_db(np.maximum(self.bandwidth_mhz, 1))
        self.eirp_dbw = np.fmin(whole_dbw, by_density_dbw)  # where a file has both, they may disagree
        self._feeder_db = np.nan_to_num(data["rx_feeder_loss_db"][rows])
        self.backoff_db = register.backoff_db[rows]
        self.atpc_db = np.nan_to_num(data["atpc_db"][rows])

        stated = self._given(register, rows, "modulation")
        self.modulation = np.where(pd.isna(stated), self.scenario.link.modulation, stated)
        own_dbm = self._given(register, rows, "threshold_dbm")
        self.has_own_threshold = ~np.isnan(own_dbm)
        usual_dbm = availability.threshold_dbm(self.modulation, self.frequency_ghz, self.bandwidth_mhz)
        is_listed = self.in_range & (self.frequency_ghz <= availability.HIGHEST_THRESHOLD_GHZ)
        self.threshold_dbm = filled(own_dbm, np.where(is_listed, usual_dbm, np.nan))

    def _lower_of_pair_ghz(self, among: Array) -> Array:
        """Return for some rows the lowest frequency of their own and those of their ways back, in their band."""
        from scipy.spatial import KDTree  # late, since it is slow to load

        ends_km = np.vstack([to_xyz(*_some(end, among)[:2]) for end in (self._near, self._far)]).T
        reach_km = self.scenario.assess.same_site_m / 1e3
        pairs = KDTree(ends_km).sparse_distance_matrix(
            KDTree(np.roll(ends_km, 3, axis=1)), reach_km, np.inf, output_type="ndarray"
        )
        lower_ghz = self.frequency_ghz[among]
        own_ghz, back_ghz = lower_ghz[pairs["i"]], lower_ghz[pairs["j"]]
        np.minimum.at(lower_ghz, pairs["i"], np.where(own_ghz <= ONE_BAND_RATIO * back_ghz, back_ghz, own_ghz))
        return np.asarray(lower_ghz)

    def _trace(self) -> None:
        self._possible = (self.length_km <= LONGEST_KM) & ~np.isnan(self.frequency_ghz)
        self._traced = self._possible & self._surveyed & (self._ground.dem is not None)
        self._zone_ghz = self.frequency_ghz.copy()
        self.diffraction_db = np.zeros(len(self.length_km))
        found = np.full((len(Clearances._fields), len(self.length_km)), np.nan)
        if len(some := np.flatnonzero(self._traced)):
            self._zone_ghz[some] = self._lower_of_pair_ghz(some)
            air = terrestrial.conditions(self.scenario, self.frequency_ghz[some])
            share = self.scenario.link.fresnel_share
            found[:, some], self.diffraction_db[some] = self._sightlines(some).traced(self._zone_ghz[some], share, air)
        self.clearance_m, self.tightest_km, self.least_mast_m, self.least_far_mast_m = found

    def _sightlines(self, some: Array) -> Sightlines:
        return Sightlines(self._ground, _some(self._near, some), _some(self._far, some))

    def _find_level(self) -> None:
        rise_km = (self._rx_ground_m + self.rx_height_m - self._ground_m - self.height_m) / 1e3
        slant_km = np.where(self._possible, np.hypot(self.length_km, rise_km), np.nan)
        air = terrestrial.conditions(self.scenario, self.frequency_ghz)
        onward = (
            Budget(
                Term("From dBW to dBm", MILLIWATTS_DB, "A watt is 1,000 mW"),
                Term(BACKOFF, -self.backoff_db, "The station's own"),
                Term("Power control at its top", self.atpc_db, "The station's own"),
            )
            + terrestrial.median_budget(air, slant_km, self.diffraction_db)
            + Budget(
                Term(RECEIVING_GAIN, self.rx_gain_dbi, "The peak of the far end's antenna"),
                Term("The receiver's feeder", -self._feeder_db, "The station's own"),
            )
        )
        self.budget = Budget(Term("Beam-peak e.i.r.p.", self.eirp_dbw, "The station's own, in dBW")) + onward
        self.level_dbm = self.budget.total_db
        self.fade_margin_db = self.level_dbm - self.threshold_dbm - self.degradation_db
        self._marginless_eirp_dbw = self.threshold_dbm + self.degradation_db - onward.total_db

    def _find_fades(self, register: StationRegister, rows: Array) -> None:
        self.rain_mm_h, self.rain_source = self._ground.rain.at(
            *self._middle_deg, self._given(register, rows, "rain_mm_h")
        )
        is_vertical = self._given(register, rows, "polarization") == "V"
        self._tilt_deg = np.where(is_vertical, availability.VERTICAL_DEG, availability.HORIZONTAL_DEG)
        self._roughness_m = availability.roughness_m(*self._middle_deg)
        self._hops = self._hops_with(self.height_m, self.rx_height_m)
        self.outage_allowed_percent = 100 - self.scenario.link.availability_percent
        self._if_rain_known = np.where(np.isnan(self.rain_mm_h), np.nan, 0.0)

        # Where the rain is unknown, this is what the link needs without any.
        self.needed_margin_db = needed_margin_db(self._hops, self.outage_allowed_percent)
        self.spare_db = self.fade_margin_db - self.needed_margin_db + self._if_rain_known
        self.least_eirp_dbw = rounded_up(self._marginless_eirp_dbw + self.needed_margin_db + self._if_rain_known)
        self.availability_percent = self.availability_at(0.0)

    def _hops_with(self, height_m: Array, rx_height_m: Array) -> Hops:
        frequency_ghz = np.where(self.in_range & self._possible, self.frequency_ghz, np.nan)
        altitudes_m = self._ground_m + height_m, self._rx_ground_m + rx_height_m
        gradient = self.scenario.link.gradient_n_km
        p0 = multipath.occurrence_percent(frequency_ghz, self.length_km, *altitudes_m, self._roughness_m, gradient)
        return Hops(frequency_ghz, self.length_km, np.nan_to_num(self.rain_mm_h), self._tilt_deg, p0)

    def availability_at(self, extra_db: Values) -> Array:
        """Return the availability in % of a year, had the margin so much less: by a cut, or a higher threshold."""
        return np.asarray(100 - outage_percent(self._hops, self.fade_margin_db - extra_db) + self._if_rain_known)

    def least_eirp_with_dbw(self, height_m: Array, rx_height_m: Array) -> Array:
        """Return the least e.i.r.p. with other masts, which clear the path."""
        needed_db = needed_margin_db(self._hops_with(height_m, rx_height_m), self.outage_allowed_percent)
        return rounded_up(self._marginless_eirp_dbw - self.diffraction_db + needed_db + self._if_rain_known)

    @cached_property
    def rain_share(self) -> Array:
        """The share of the allowed outage that is the rain's, at the margin that is needed."""
        return np.asarray(self._hops.rain.percent(self.needed_margin_db) / self.outage_allowed_percent)

    def profile(self, row: int) -> pd.DataFrame:
        """Return the points under a path that has a far end and a frequency."""
        if self._traced[row]:
            profile = self._sightlines(np.array([row])).profiles(slice(None))
        else:
            profile = level_profile(self.length_km[row], self._ground_m[row], self._rx_ground_m[row])
        masts_m = self.height_m[row], self.rx_height_m[row]
        return profile_points(profile, self._zone_ghz[row], *masts_m, self.scenario.link.fresnel_share)
