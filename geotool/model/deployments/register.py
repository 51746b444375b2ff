"""Real stations, completed: heights, pointing and e.i.r.p., with what was assumed and what is missing."""

from collections.abc import Callable
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, Values, by_group, filled
from geotool.base.messages import advice, column, option, setting
from geotool.base.wording import counted, listed, when
from geotool.geometry import shapes
from geotool.geometry.ground import Ends, Ground
from geotool.model.budget import Budget, budget_by_group
from geotool.model.dataset import ANY_POWER, Dataset, as_dates, flag_names, with_extras
from geotool.model.link_labels import NAMES, stated_labels, with_own_spelling
from geotool.model.transmitters.kinds import StationKind
from geotool.model.transmitters.known import STATION_KINDS
from geotool.model.transmitters.station_values import StationValues
from geotool.model.written import AS_WRITTEN, as_written, rivalling
from geotool.radio.decibels import free_space_loss_db, noise_dbw, to_db
from geotool.scenario import Scenario

_SHOWN = (
    "frequency_ghz",
    "bandwidth_mhz",
    "eirp_dbw_mhz",
    "gain_dbi",
    "azimuth_deg",
    "elevation_deg",
    "ground_m",
    "height_m",
)
# Shown where the file has them, so that an output can be read again as the file itself.
_CARRIED = (
    "eirp_dbw", "power_dbw", "downtilt_deg", "beamwidth_deg", "sector_deg", "horizon_deg", "duty", "atpc_db", "rx_lat",
    "rx_lon", "rx_ground_m", "rx_height_m", "rx_gain_dbi", "backoff_db", "unwanted_dbw_200mhz", "installed",
    "band_ghz", "rx_feeder_loss_db", "threshold_dbm", "rain_mm_h",
)  # fmt: skip
POWERS = ("eirp_dbw_mhz", "eirp_dbw", "power_dbw")
LONGEST_KM = 250.0
_REFERENCE_K = 290.0
_MOST_NAMED = 5


def _with(column: Array, rows: Array, values: Values) -> Array:
    changed = column.copy()
    changed[rows] = values
    return changed


class StationRegister(StationValues):
    """The stations of a file, each of which is completed and answered for by its own kind."""

    def __init__(self, data: Dataset, scenario: Scenario, ground: Ground) -> None:
        super().__init__(data, scenario, ground)
        self.kind_number = np.zeros(len(data), np.intp)  # an index into `kinds`
        for number, words in enumerate(STATION_KINDS.values()):
            self.kind_number[data.rows["kind"].isin(words).to_numpy()] = number
        self.kinds = [kind(self, self.kind_number == number) for number, kind in enumerate(STATION_KINDS)]
        self.directional = np.array([kind.directional for kind in self.kinds])[self.kind_number]

        self._place(np.array([kind.usual_height_m for kind in self.kinds])[self.kind_number])
        self._aim()
        self._take_antennas()
        self._take_power()
        for kind in self.kinds:
            kind.complete()
        for name, defaulted in data.defaulted.items():
            self.assume(name, defaulted)

    def horizon_warnings(self, used: Array) -> list[str]:
        state = self.sky.horizons.state[used]
        missing, partial = (int((state == name).sum()) for name in ("missing", "partial"))
        traces = advice(f"{option('dem', ...)} traces it.")
        remedy = "They lie outside the terrain raster." if self.ground.dem else traces
        level = f"No terrain for {counted(missing, 'station')}: the horizon is that of level ground. {remedy}"
        short = (
            f"For {counted(partial, 'station')} the terrain ends before {setting('stations.horizon_km')}; what lies"
            " beyond hides nothing."
        )
        return when(missing, level) + when(partial, short)

    @cached_property
    def complete(self) -> Array:
        """Whether each station's e.i.r.p. in a direction is known."""
        return np.asarray(~np.any(list(self.missing.values()), axis=0))

    @cached_property
    def point_to_point(self) -> Array:
        """Whether each station sends to one dish of its own, at its far end."""
        return np.asarray((self.data.rows["kind"].fillna("link") == "link").to_numpy())

    @cached_property
    def impossible(self) -> Array:
        return self.impossible_among(slice(None))

    def impossible_among(self, rows: Array | slice) -> Array:
        """Tell whether each far end is over 250 km away, or gets less than its own noise even through free space."""
        data = self.data
        length_km = self.length_km[rows]
        loss_db = free_space_loss_db(length_km, filled(self.frequency_ghz[rows], data["band_ghz"][rows]))
        gain_dbi = filled(data["rx_gain_dbi"][rows], self.gain_dbi[rows])
        level_dbw_mhz = self.stated_eirp_dbw_mhz[rows] - loss_db + gain_dbi
        thermal_dbw_mhz = noise_dbw(_REFERENCE_K, np.fmin(self.bandwidth_mhz[rows], 1))
        noise_dbw_mhz = thermal_dbw_mhz + self.scenario.assess.noise_figure_db
        return np.asarray((length_km > LONGEST_KM) | (level_dbw_mhz < noise_dbw_mhz))

    def _far_end_warnings(self) -> list[str]:
        data = self.data
        rows = np.flatnonzero(self.impossible & (self.length_km <= LONGEST_KM))  # the reader warns of the longer
        named = [
            f"{data['id'][row]} ({data['rx_lat'][row]:g}, {data['rx_lon'][row]:g}; {self.length_km[row]:,.1f} km away)"
            for row in rows[:_MOST_NAMED]
        ]
        named += when(len(rows) > _MOST_NAMED, f"{len(rows) - _MOST_NAMED:,} more")
        if not named:
            return []
        remedy = f"Check {column('rx_lat')} and {column('rx_lon')}, with their signs, and the power."
        return [
            f"The far end of {counted(len(rows), 'link')} gets less than its own noise even through free space:"
            f" {listed(named)}. {advice(remedy)}"
        ]

    def ends(self, index: Array) -> Ends:
        """Return the ends of paths along the ground, whose own rule fills a ground that is not surveyed."""
        return Ends(
            self.sites.lat_deg[index], self.sites.lon_deg[index], self.surveyed_ground_m[index], self.height_m[index]
        )

    @cached_property
    def emits_unwanted(self) -> Array:
        """Whether each station's unwanted emission is summed at a passive sensor."""
        return np.asarray(np.any([kind.ruled & kind.emits_out_of_band for kind in self.kinds], axis=0))

    def _with_fields(self, rows: Array, **fields: Values) -> Self:
        """Return a register that shares all with this one but some values of its file."""
        columns = {
            name: pd.Series(_with(self.data[name], rows, values), self.data.rows.index, self.data.rows[name].dtype)
            for name, values in fields.items()
        }
        changed = copy(self)
        vars(changed).pop("impossible", None)
        changed.data = replace(self.data, rows=self.data.rows.assign(**columns))
        changed.kinds = [copy(kind) for kind in self.kinds]
        for kind in changed.kinds:
            kind.register = changed
        return changed

    def with_cut(self, rows: Array, cut_db: Values) -> Self:
        """Return the register with less power in some rows."""
        powers = {name: self.data[name][rows] for name in POWERS}
        # An assumed power is found anew when the layer is read again, so its cut must stand apart.
        is_assumed = np.isnan(list(powers.values())).all(axis=0)
        backoff_db = self.backoff_db[rows] + is_assumed * cut_db
        changed = self._with_fields(
            rows,
            **{name: values - cut_db for name, values in powers.items()},
            backoff_db=np.where(is_assumed, backoff_db, self.data["backoff_db"][rows]),
        )
        stated_dbw_mhz = self.stated_eirp_dbw_mhz[rows] - ~is_assumed * cut_db
        changed.backoff_db = _with(self.backoff_db, rows, backoff_db)
        changed.stated_eirp_dbw_mhz = _with(self.stated_eirp_dbw_mhz, rows, stated_dbw_mhz)
        changed.eirp_dbw_mhz = changed.stated_eirp_dbw_mhz - changed.backoff_db
        return changed

    def on_channel(self, rows: Array, frequency_ghz: Values, polarization: Array | None = None) -> Self:
        """Return the register with some rows on other channels, and if it is given with another polarization."""
        fields = {} if polarization is None else {"polarization": polarization}
        changed = self._with_fields(rows, frequency_ghz=frequency_ghz, **fields)
        changed.frequency_ghz = changed.data["frequency_ghz"]
        if np.isnan(self.frequency_ghz[rows]).any():
            for name in ("missing", "complete", "lacking", "lacking_for_licence", "emits_unwanted"):
                vars(changed).pop(name, None)
        return changed

    def _ask(self, question: Callable[[StationKind], Callable[..., Array]], index: Array, *values: Values) -> Array:
        """Each station's own kind answers for it."""
        return by_group(self.kind_number, lambda number, *some: question(self.kinds[number])(*some), index, *values)

    def off_axis_deg(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return self._ask(lambda kind: kind.off_axis_deg, index, azimuth_deg, elevation_deg)

    def relative_gain_db(self, index: Array, off_axis_deg: Array) -> Array:
        return self._ask(lambda kind: kind.relative_gain_db, index, off_axis_deg)

    def gain_toward_db(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Array:
        """Return each station's gain in a direction, less its peak."""
        return self._ask(lambda kind: kind.gain_toward_db, index, azimuth_deg, elevation_deg)

    def half_beamwidth_deg(self, index: Array) -> Array:
        return self._ask(lambda kind: kind.half_beamwidth_deg, index)

    def budget(self, index: Array, azimuth_deg: Array, elevation_deg: Array) -> Budget:
        """The e.i.r.p. density of each station in a direction."""
        return budget_by_group(
            self.kind_number, lambda number, *some: self.kinds[number].budget(*some), index, azimuth_deg, elevation_deg
        )

    def ground_budget(
        self, index: Array, azimuth_deg: Array, elevation_deg: Array, distance_km: Array, percent: float
    ) -> Budget:
        """Return the e.i.r.p. density along paths over the ground, for a criterion of that share of the time."""

        def of_kind(number: int, some: Array, *path: Array) -> Budget:
            azimuth_deg, elevation_deg, distance_km = path
            return self.kinds[number].ground_budget(some, azimuth_deg, elevation_deg, distance_km, percent)

        return budget_by_group(self.kind_number, of_kind, index, azimuth_deg, elevation_deg, distance_km)

    def most_eirp_dbw_mhz(self, index: Array, azimuth_deg: Array) -> Array:
        return self._ask(lambda kind: kind.most_eirp_dbw_mhz, index, azimuth_deg)

    def counted_mhz(self, index: Array, width_mhz: Array) -> Array:
        """Return the factor width / min(B, 1 MHz) from a density to the power in so many MHz.

        Where the bandwidth B is under 1 MHz, the density is the whole power.
        """
        return np.asarray(width_mhz / np.minimum(self.bandwidth_mhz[index], 1))

    def in_band_dbw(self, index: Array, width_mhz: Array) -> Array:
        """The beam-peak e.i.r.p. in so many MHz of each emission."""
        return np.asarray(self.eirp_dbw_mhz[index] + to_db(self.counted_mhz(index, width_mhz)))

    @cached_property
    def lacking_for_licence(self) -> Array:
        """What each station lacks for a licence. An assumed power does not count, since any other could be meant."""
        unstated = np.isnan([self.data[name] for name in POWERS]).all(axis=0)
        return flag_names(self.missing | {ANY_POWER: np.asarray(unstated)})

    def lacking_in_band(self, *unneeded: str) -> Array:
        """Return what each station lacks for its e.i.r.p. within a band, which always takes the bandwidth."""
        missing = self.missing | {"bandwidth_mhz": np.isnan(self.bandwidth_mhz)}
        return flag_names({name: flag for name, flag in missing.items() if name not in unneeded})

    def _as_written(self, shown: dict[str, Array], derived: dict[str, Array], rows: Array | slice) -> Array:
        values = {name: column for name, column in shown.items() if name not in ("installed", "pattern", *NAMES)}
        flags = (self.assumed, derived, rivalling(values))
        noted = {name: np.any([each.get(name, np.zeros(len(self), bool)) for each in flags], axis=0) for name in values}
        parts = (values, noted, self.data.defaulted)
        return as_written(*({name: column[rows] for name, column in part.items()} for part in parts))

    def layer(self, rows: Array | slice = slice(None), /, **columns: Array) -> gpd.GeoDataFrame:
        """The `stations` layer, or some rows of it. A study's columns are given for all stations.

        Its powers are those before `backoff_db`, so that the back-off counts once when the layer is read again.
        """
        known = {name: getattr(self, name) for name in _SHOWN} | {"eirp_dbw_mhz": self.stated_eirp_dbw_mhz}
        derived = {
            name: np.isnan(self.data[name]) & ~np.isnan(values) & ~self.assumed.get(name, np.False_)
            for name, values in known.items()
        }
        carried = [name for name in _CARRIED if name not in columns]
        known |= {name: self.data[name] for name in carried if not np.isnan(self.data[name]).all()}
        if "installed" in known:
            known["installed"] = pd.array(as_dates(known["installed"]).strftime("%Y-%m-%d"), "str")
        if self.data.rows["pattern"].notna().any():
            known["pattern"] = self.data["pattern"]
        known |= stated_labels(self.data.rows)
        kind = np.where(self.data.rows["kind"].isna(), "link", self.data["kind"])
        whole = {
            "id": self.data["id"],
            "kind": kind,
            **columns,
            **known,
            "assumed": flag_names(self.assumed),
            "derived": flag_names(derived),
        }
        frame = pd.DataFrame({name: values[rows] for name, values in whole.items()})
        frame[AS_WRITTEN] = self._as_written({"kind": kind} | known, derived, rows)
        frame = with_extras(*with_own_spelling(frame, self.data.extras.iloc[rows].reset_index(drop=True)))
        return shapes.layer(frame, shapes.points(self.sites.lat_deg[rows], self.sites.lon_deg[rows]))

    def assumptions(self, used: Array, links_only: bool = False) -> list[str]:
        """Warn of what was assumed for the stations that are used, and of any far end that cannot be right.

        In a study of links, that a station is one goes without saying.
        """
        counts = {
            name: int((flag & used).sum()) for name, flag in self.assumed.items() if name != "kind" or not links_only
        }
        fields = ", ".join(f"{column(name)} ({count:,})" for name, count in counts.items() if count)
        assumed = f"Assumed for lack of a value (see the column {column('assumed')}): {fields}."
        return self._far_end_warnings() + when(fields, f"{assumed} {advice('Give the real ones in the file.')}")
