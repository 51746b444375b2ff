"""The passive sensor at 23.8 GHz, with its beam on each city in turn."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import listed, when
from geotool.geometry import shapes
from geotool.model.deployments.cities import ServedCities
from geotool.model.receivers.sensor.imager import (
    AFTER_2027_DBW_200MHZ,
    UNTIL_2027_DBW_200MHZ,
    imagers,
    threshold_dbw_200mhz,
)
from geotool.model.receivers.sensor.imager_cities import CitySweep
from geotool.radio.decibels import how_many_fit, rounded_down_db, to_db
from geotool.studies.common.budgets import term_rows

_MOST_NAMED = 3


class SensorLevels:
    def __init__(self, served: ServedCities) -> None:
        self.served = served
        self._city = np.flatnonzero(served.count)
        self._sweeps = [CitySweep(served, self._city, imager) for imager in imagers(served.scenario)]
        self._worst = np.argmax([sweep.total_dbw for sweep in self._sweeps], axis=0)

    def _allowed_counts(self, room_db: Array) -> Array:
        """Return numbers of stations that keep the threshold together. They are tried, as they move shared ground."""
        count = self.served.count[self._city]
        threshold_dbw = threshold_dbw_200mhz(self.served.scenario)
        allowed = how_many_fit(room_db + to_db(count))
        while True:
            levels_dbw = [sweep.highest_shared(sweep.totals_dbw(allowed / count)) for sweep in self._sweeps]
            excess_db = np.max(levels_dbw, axis=0) - threshold_dbw
            over = (excess_db > 0) & (allowed > 0)
            if not over.any():
                return allowed.astype(np.int64)
            allowed[over] = np.minimum(how_many_fit(to_db(allowed[over]) - excess_db[over]), allowed[over] - 1)

    def _neighbours(self) -> "pd.Series[str]":
        """Name the other cities in each footprint, the strongest first."""
        widest = max(self._sweeps, key=lambda sweep: sweep.imager.sigma_km)
        names = self.served.cities["name"][self._city]
        pairs = np.flatnonzero(widest.source != widest.aim)
        pairs = pairs[np.argsort(-widest.pair_dbw[pairs], kind="stable")]
        around: dict[int, list[str]] = {}
        for aim, source in zip(widest.aim[pairs].tolist(), widest.source[pairs].tolist(), strict=True):
            around.setdefault(aim, []).append(str(names[source]))
        named = {
            aim: listed(others[:_MOST_NAMED] + when(others[_MOST_NAMED:], f"{len(others) - _MOST_NAMED:,} more"))
            for aim, others in around.items()
        }
        return pd.Series(named, dtype="str").reindex(range(len(names)))

    def layer(self) -> gpd.GeoDataFrame:
        """`worst_pixels`: the footprint on each city, of the sensor's worst beam."""
        served = self.served
        city = self._city
        unwanted_dbw = served.scenario.imt.unwanted_dbw_200mhz
        threshold_dbw = threshold_dbw_200mhz(served.scenario)
        total_dbw = np.max([sweep.total_dbw for sweep in self._sweeps], axis=0)
        excess_db = total_dbw - threshold_dbw
        room_db = threshold_dbw - np.max([sweep.highest_shared(sweep.total_dbw) for sweep in self._sweeps], axis=0)
        columns = {
            "city_id": city + 1,
            "name": served.cities["name"][city],
            "hub_count": served.count[city],
            "level_dbw_200mhz": np.max([sweep.alone_dbw for sweep in self._sweeps], axis=0),
            "total_level_dbw_200mhz": total_dbw,
            "margin_db": -excess_db,
            "excess_until_2027_db": excess_db + UNTIL_2027_DBW_200MHZ - unwanted_dbw,
            "excess_after_2027_db": excess_db + AFTER_2027_DBW_200MHZ - unwanted_dbw,
            "max_unwanted_dbw_200mhz": rounded_down_db(unwanted_dbw + room_db),
            "allowed_transmitters": self._allowed_counts(room_db),
            "sensor_neighbours": self._neighbours().array,
        }
        radius_km = np.array([sweep.imager.beam.footprint_km / 2 for sweep in self._sweeps])[self._worst]
        return shapes.layer(columns, shapes.circles(served.sites.lat_deg[city], served.sites.lon_deg[city], radius_km))

    def budget_rows(self, city_id: Array) -> pd.DataFrame:
        """Return the terms of `total_level_dbw_200mhz`, for these cities."""
        frames = []
        for number, sweep in enumerate(self._sweeps):
            rows = term_rows(sweep.budget, self._city + 1)
            frames.append(rows[rows.index.isin(np.intersect1d(city_id, self._city[self._worst == number] + 1))])
        rows = pd.concat(frames)
        rows.insert(0, "toward", f"the passive sensor {self.served.scenario.imt.sensor}")
        return rows.assign(limit_db=threshold_dbw_200mhz(self.served.scenario)).reset_index(names="city_id")
