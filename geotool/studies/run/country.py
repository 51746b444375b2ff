"""One country's part of a run in which every city counts."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array, chunks
from geotool.geometry import relay, shapes
from geotool.model.dataset import with_extras
from geotool.model.deployments.assumed import AssumedSources
from geotool.model.paths.uplink import Uplink
from geotool.radio.antennas import s672_gain_dbi
from geotool.radio.decibels import from_db

_NEIGHBOURS = 3
_PAIRS = 1_000_000


class Country(NamedTuple):
    code: str
    name: str  # as the user gave it
    outline: Any  # None where the bundled outlines do not show it apart


def _strongest_foreign(sources: AssumedSources, foreign: Array, aims: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """For each row of look angles, the foreign cities that give the most with the satellite pointed there."""
    others = sources.some(foreign, sources.count[foreign])
    gain_dbi = sources.scenario.drs.gain_dbi
    for (lon_deg, lat_deg), same_place in aims.groupby(["drs_lon_deg", "drs_lat_deg"]):
        link = Uplink(others, lon_deg, lat_deg)
        for part in chunks(len(same_place) if len(link.index) else 0, max(_PAIRS // max(len(link.index), 1), 1)):
            rows = same_place.iloc[part]
            beams = relay.direction(sources.sites.xyz_km[:, rows["city_id"].to_numpy() - 1], lon_deg, lat_deg)
            off_axis_deg = np.degrees(np.arccos(np.clip(beams.T @ link.directions, -1, 1)))
            level_dbw_mhz = link.level_dbw_mhz + s672_gain_dbi(off_axis_deg, gain_dbi) - gain_dbi
            strongest = np.argsort(-level_dbw_mhz, axis=1)[:, :_NEIGHBOURS]
            yield rows.iloc[np.repeat(np.arange(len(rows)), strongest.shape[1])].assign(
                foreign=foreign[link.index[strongest.ravel()]],
                level_dbw_mhz=np.take_along_axis(level_dbw_mhz, strongest, axis=1).ravel(),
            )


def _neighbours(sources: AssumedSources, cities: gpd.GeoDataFrame, own: Array, aims: pd.DataFrame) -> gpd.GeoDataFrame:
    none = aims.iloc[:0].assign(foreign=np.empty(0, int), level_dbw_mhz=np.empty(0))
    pairs = pd.concat([none, *_strongest_foreign(sources, np.flatnonzero(~own & (sources.count > 0)), aims)])
    pairs = pairs.sort_values(["city_id", "level_dbw_mhz"], ascending=[True, False], ignore_index=True)
    foreign = cities.iloc[pairs["foreign"]].reset_index(drop=True)
    share = from_db((pairs["level_dbw_mhz"] - pairs["total_interference_dbw_mhz"]).to_numpy())
    columns = pairs[["city_id", "name", "drs_lon_deg"]].assign(
        foreign_city=foreign["name"],
        foreign_country=foreign["country"],
        level_dbw_mhz=pairs["level_dbw_mhz"],
        share_percent=np.minimum(100 * share, 100),
    )
    return shapes.layer(columns, np.asarray(foreign.geometry.array))


def country_layers(
    layers: dict[str, gpd.GeoDataFrame], sources: AssumedSources, country: Country
) -> dict[str, gpd.GeoDataFrame]:
    """Return the country's rows of each layer, and who abroad adds most to the highest sum at each of its cities."""
    everyone = layers["cities"]
    own = (everyone["country"] == country.code).to_numpy()
    kept = {
        name: layer[layer["city_id"].isin(everyone["city_id"][own])].reset_index(drop=True)
        for name, layer in layers.items()
        if "city_id" in layer
    }
    if "sensor_pixels" in layers:
        pixels = layers["sensor_pixels"]
        occupied = np.unique(pixels.sindex.query(kept["hubs"].geometry, "intersects")[1])
        kept["sensor_pixels"] = pixels.iloc[occupied].reset_index(drop=True)

    aims = pd.DataFrame(kept["look_angles"]).dropna(subset="total_interference_dbw_mhz")
    aims = aims.sort_values("total_interference_dbw_mhz", ascending=False, kind="stable").drop_duplicates("city_id")
    kept["neighbours"] = _neighbours(sources, everyone, own, aims)
    cities = kept["cities"]
    first = kept["neighbours"].drop_duplicates("city_id").set_index("city_id").reindex(cities["city_id"])
    extras = cities.iloc[:, cities.columns.get_loc("assumed") + 1 :].drop(columns="geometry")
    ours = pd.DataFrame(cities.loc[:, :"assumed"]).assign(foreign_city=first["foreign_city"].array)
    kept["cities"] = shapes.layer(with_extras(ours, extras), np.asarray(cities.geometry.array))
    if country.outline is not None:
        kept["country"] = shapes.layer({"country": [country.code]}, np.array([country.outline], shapely.Geometry))
    return kept
