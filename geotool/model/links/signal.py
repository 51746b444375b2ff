"""Will a link work? Its verdict, with the cause and the remedy in words. Each is a clause with no full stop."""

import math
from functools import cached_property

import numpy as np

from geotool.base.arrays import Array, Values
from geotool.base.wording import figure, listed, margin, when
from geotool.model.dataset import ANY_POWER, flag_names
from geotool.model.deployments.register import LONGEST_KM, StationRegister
from geotool.model.links.availability import HIGHEST_THRESHOLD_GHZ, MODULATIONS, availability_words, threshold_dbm
from geotool.model.links.reception import Reception
from geotool.model.rain import FARTHEST_CITY_KM
from geotool.model.transmitters.regulations import most_eirp_dbw
from geotool.radio.rain import FREQUENCY_RANGE_GHZ

WORKS = "works"
FAILS = "fails"
UNKNOWN = "unknown"
_TALLEST_MAST_M = 300.0
_LEAST_NAMED_DB = 0.05
_FAR_END = "rx_lat and rx_lon"
_CHECK_ENDS = "check the places of both ends, with their signs"
_RANGE = "{:g} to {:g} GHz".format(*FREQUENCY_RANGE_GHZ)
# For each lacking field, what that means and what to do.
_LACKS = {
    _FAR_END: ("it has no far end", f"give {_FAR_END}"),
    "frequency_ghz": ("it has no frequency", "give frequency_ghz"),
    "gain_dbi": ("its antenna's gain is not given", "give gain_dbi"),
    "bandwidth_mhz": ("its bandwidth is not given", "give bandwidth_mhz"),
    "threshold_dbm": (
        f"no usual threshold is known above {HIGHEST_THRESHOLD_GHZ:g} GHz or {MODULATIONS[-1]}",
        "give the radio's threshold_dbm",
    ),
    "rain_mm_h": (
        f"its rain is unknown, with no bundled city within {FARTHEST_CITY_KM} km",
        "give rain_mm_h, or a raster of the rain",
    ),
    ANY_POWER: ("its power is not given", "give eirp_dbw"),
}


def _up(value: float) -> str:
    """Spell a least value to a tenth."""
    return f"{math.ceil(round(10 * value, 6)) / 10:.1f}"


def _down(value: float) -> str:
    return f"{math.floor(round(10 * value, 6)) / 10:.1f}"


class Signals(Reception):
    """A link works only if its path is known to be clear, and it is known to reach the target."""

    def __init__(self, register: StationRegister, rows: Array, degradation_db: Values = 0.0) -> None:
        super().__init__(register, rows, degradation_db)
        self._target = f"{figure(self.scenario.link.availability_percent)} %"
        self._too_long = self.length_km > LONGEST_KM
        self._under_noise = register.impossible_among(rows) & ~self._too_long
        self.blocked = self.clearance_m < 0
        self.weak = self.fade_margin_db < np.fmax(self.needed_margin_db, 0)
        allowed_dbw = most_eirp_dbw(self.scenario, self.frequency_ghz, self.bandwidth_mhz, self.gain_dbi)
        self.most_eirp_dbw = allowed_dbw + self.backoff_db - self.atpc_db
        self._out_of_reach = np.isnan(self.eirp_dbw) & (self.least_eirp_dbw > self.most_eirp_dbw)
        fails = self._too_long | self.blocked | self.weak | self._out_of_reach
        fails |= self._under_noise & np.isnan(self.fade_margin_db)
        works = (self.clearance_m >= 0) & (self.spare_db >= 0)
        self.verdict = np.array([UNKNOWN, WORKS, FAILS], object)[np.where(fails, 2, works)]
        self.missing = flag_names(self._lacking)

    @cached_property
    def _lacking(self) -> dict[str, Array]:
        no_frequency = np.isnan(self.frequency_ghz)
        no_threshold = np.isnan(self.threshold_dbm)
        no_eirp = self.has_power & np.isnan(self.eirp_dbw)
        no_width = np.isnan(self.bandwidth_mhz)
        no_gain = np.isnan(self.gain_dbi)
        return {
            _FAR_END: np.isnan(self.length_km),
            "frequency_ghz": no_frequency,
            "gain_dbi": np.isnan(self.rx_gain_dbi) | (no_eirp & no_gain),
            "bandwidth_mhz": no_width & (no_threshold | no_eirp),
            "threshold_dbm": no_threshold & ~no_width & self.in_range,
            "rain_mm_h": np.isnan(self.rain_mm_h),
            ANY_POWER: ~self.has_power,
        }

    def _lacks(self, row: int) -> list[tuple[str, str]]:
        """Return each reason that the availability is unknown, with its remedy."""
        lacks = [_LACKS[name] for name in self.missing[row].split(", ")] if self.missing[row] else []
        if self.in_range[row] or math.isnan(self.frequency_ghz[row]):
            return lacks
        outside = f"{figure(self.frequency_ghz[row])} GHz is outside the {_RANGE} of P.530's method"
        return [(outside, "check the frequency and its unit"), *lacks]

    def _unclear(self, row: int) -> list[tuple[str, str]]:
        if not self._possible[row] or not math.isnan(self.clearance_m[row]):
            return []
        if self._ground.dem is None:
            return [("no terrain was given, so its clearance is not known", "give terrain")]
        return [("the terrain does not cover all of its path", "give terrain for the whole path")]

    def _obstacle(self, row: int) -> str:
        masts = [name for name in ("height_m", "rx_height_m") if self.assumed[name][row]]
        heights = listed(list(dict.fromkeys(figure(getattr(self, name)[row], 4) for name in masts)))
        assumed = f", with {'masts' if len(masts) > 1 else 'a mast'} assumed at {heights} m" if masts else ""
        place = f"{self.tightest_km[row]:.2f} km from the transmitter"
        return f"its path lacks {_up(-self.clearance_m[row])} m of clearance, {place}{assumed}"

    def _weakness(self, row: int) -> str:
        taken_db = self.degradation_db[row]
        after = f", after {taken_db:.1f} dB for interference" if taken_db >= _LEAST_NAMED_DB else ""
        radio = "its threshold" if self.has_own_threshold[row] else f"the threshold of {self.modulation[row]}"
        margin_db = self.fade_margin_db[row]
        if margin_db <= 0:
            return f"it arrives {margin(-margin_db)} under {radio} even without fading{after}"
        fade = "rain" if self.rain_share[row] >= 0.5 else "multipath"
        short = (
            f"its margin is {_down(margin_db)} dB{after}, and {fade} needs {_up(self.needed_margin_db[row])} dB for"
            f" {self._target}"
        )
        if math.isnan(self.rain_mm_h[row]):
            return f"{short}, even without rain"
        at = "" if self.has_own_threshold[row] else f" at {self.modulation[row]}"
        return f"it is available for {availability_words(self.availability_percent[row])} of the year{at}: {short}"

    def cause(self, row: int) -> str:
        """Say why a link fails, or why that is unknown. For one that works, say nothing."""
        if self._too_long[row]:
            return f"its ends are {self.length_km[row]:,.0f} km apart, and no link spans over {LONGEST_KM:g} km"
        if self.blocked[row]:
            return self._obstacle(row)
        if self.verdict[row] != FAILS:
            return "; ".join(cause for cause, _ in self._lacks(row) + self._unclear(row))
        if self._under_noise[row]:
            return f"over {self.length_km[row]:.1f} km it arrives under its receiver's noise, even through free space"
        if self.weak[row]:
            return self._weakness(row)
        return (
            f"{self._target} needs an e.i.r.p. of {_up(self.least_eirp_dbw[row])} dBW, and the Radio Regulations"
            f" allow {_down(self.most_eirp_dbw[row])}"
        )

    @cached_property
    def _least_eirp_once_clear_dbw(self) -> Array:
        """What a blocked link needs with whichever of its least masts are offered."""
        equal_dbw = self.least_eirp_with_dbw(self.least_mast_m, self.least_mast_m)
        far_m = np.where(self.least_far_mast_m <= _TALLEST_MAST_M, self.least_far_mast_m, np.nan)
        return np.asarray(np.fmax(equal_dbw, self.least_eirp_with_dbw(self.height_m, far_m)))

    @cached_property
    def _thresholds_dbm(self) -> Array:
        """Each row's usual threshold at each modulation."""
        return threshold_dbm(np.array(MODULATIONS, object), self.frequency_ghz[:, None], self.bandwidth_mhz[:, None])

    def _radio(self, row: int, lacking_db: float) -> list[str]:
        """Return the radio that needs so much less, if there is one."""
        highest_dbm = self.threshold_dbm[row] - lacking_db
        if self.has_own_threshold[row]:
            return [f"use a radio or a modulation with a threshold of {_down(highest_dbm)} dBm"]
        enough = int(self._thresholds_dbm[row].searchsorted(highest_dbm, "right"))
        return when(enough, f"use {MODULATIONS[enough - 1]}")

    def _more_margin(self, row: int, least_dbw: float) -> str:
        """Return the ways to reach the target. None takes a link over the Radio Regulations' limit."""
        eirp_dbw = self.eirp_dbw[row]
        most_dbw = math.floor(round(10 * self.most_eirp_dbw[row], 6)) / 10
        verb = "give it an e.i.r.p. of" if math.isnan(eirp_dbw) else "raise the e.i.r.p. to"
        ways = when(least_dbw <= most_dbw, f"{verb} {_up(least_dbw)} dBW")
        if not math.isnan(eirp_dbw):
            ways += self._radio(row, least_dbw - eirp_dbw)
        if not ways and not eirp_dbw >= most_dbw:
            ways = [
                f"{radio}, at an e.i.r.p. of {most_dbw:.1f} dBW" for radio in self._radio(row, least_dbw - most_dbw)
            ]
        return (
            ", or ".join(ways) or "shorten the path, or use a lower band or larger dishes; no allowed power is enough"
        )

    def _masts(self, row: int) -> str:
        equal_m, far_m = self.least_mast_m[row], self.least_far_mast_m[row]
        if math.isnan(equal_m):
            return "give terrain for the whole path, to find the least masts"
        if equal_m > _TALLEST_MAST_M:
            return f"use a repeater or another site, since it would take masts of {_up(equal_m)} m at both ends"
        alone = f", or one of {_up(far_m)} m at the receiver alone" if far_m <= _TALLEST_MAST_M else ""
        least_dbw = self._least_eirp_once_clear_dbw[row]
        too_weak = not math.isnan(least_dbw) and not self.eirp_dbw[row] >= least_dbw
        then = f"; then {self._more_margin(row, least_dbw)}" if too_weak else ""
        return f"use masts of {_up(equal_m)} m at both ends{alone}{then}"

    def remedy(self, row: int) -> str:
        """Say what would make a link work, or what would settle it."""
        if self._too_long[row]:
            return _CHECK_ENDS
        if self.blocked[row]:
            return self._masts(row)
        least_dbw = self.least_eirp_dbw[row]
        if self.verdict[row] == FAILS and not math.isnan(least_dbw):
            ways = [self._more_margin(row, least_dbw)]
        elif math.isnan(least_dbw) or self.has_power[row]:
            ways = [remedy for _, remedy in self._lacks(row) + self._unclear(row)]
        else:
            ways = [self._more_margin(row, least_dbw), *(remedy for _, remedy in self._unclear(row))]
        doubted = self._under_noise[row] and self.verdict[row] == FAILS
        return "; ".join([*when(doubted, f"{_CHECK_ENDS}, and the power's unit"), *ways])
