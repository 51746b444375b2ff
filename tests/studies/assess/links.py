"""Links on a plain, and the level between two of them by `hop` and the pattern of F.699."""

import numpy as np
import pandas as pd
from pyproj import Geod

import geotool
from geotool.radio.antennas import f699_gain_dbi
from tests.helpers import write_raster

GEOD = Geod(ellps="WGS84")
LIMIT_DBW_MHZ = -144 + 8 - 10
COUPLING_DB = (0, -20.64, -41.53, -70)  # for channels of 28 MHz, by the steps between them
FEW_SATELLITES = {"drs.longitudes_deg": [59]}


def link(name, lat, lon, rx_lat, rx_lon, **changes):
    given = {"id": name, "kind": "link", "lat": lat, "lon": lon, "rx_lat": rx_lat, "rx_lon": rx_lon}
    radio = {"frequency_ghz": 38.0, "bandwidth_mhz": 28.0, "eirp_dbw_mhz": 20.0, "gain_dbi": 40.0}
    return given | radio | {"height_m": 30.0, "rx_height_m": 30.0} | changes


def table(*rows):
    return pd.DataFrame(rows)


def plain(folder):
    """Level ground, 100 m up, around 45 N 9 E."""
    write_raster(folder / "plain.tif", np.full((200, 200), 100.0), 8.0, 46.0, 0.01)
    return folder / "plain.tif"


def random_links(seed, count, prefix, channels=3, spread_deg=0.06):
    rng = np.random.default_rng(seed)
    lat = 45 + rng.uniform(-spread_deg, spread_deg, count)
    lon = 9 + rng.uniform(-spread_deg, spread_deg, count)
    rx_lon, rx_lat, _ = GEOD.fwd(lon, lat, rng.uniform(0, 360, count), rng.uniform(1500, 4000, count))
    rows = table(*(link(f"{prefix}{n}", lat[n], lon[n], rx_lat[n], rx_lon[n]) for n in range(count)))
    rows["frequency_ghz"] = 38 + 0.028 * rng.integers(0, channels, count)
    rows["eirp_dbw_mhz"] = rng.uniform(0, 15, count).round(1)
    return rows


def hop_loss_db(start, end, dem, frequency_ghz=38.0):
    ends = {"from_site": start, "to_site": end, "height_m": 30, "rx_height_m": 30}
    return geotool.hop(**ends, frequency_ghz=frequency_ghz, percent=20, dem=dem).summary["basic_loss_db"]


def _off_axis_deg(at, aim, other):
    aim_deg = GEOD.inv(at[1], at[0], aim[1], aim[0])[0]
    other_deg = GEOD.inv(at[1], at[0], other[1], other[0])[0]
    return abs((other_deg - aim_deg + 180) % 360 - 180)


def level_dbw_mhz(source, victim, loss_db):
    """For channels of one width on one raster. `loss_db` takes the two places."""
    steps = round(abs(source.frequency_ghz - victim.frequency_ghz) / 0.028)
    if steps > 10:
        return -np.inf
    sender = source.lat, source.lon
    listener = victim.rx_lat, victim.rx_lon
    leaving_db = f699_gain_dbi(_off_axis_deg(sender, (source.rx_lat, source.rx_lon), listener), 40.0) - 40
    arriving_dbi = f699_gain_dbi(_off_axis_deg(listener, (victim.lat, victim.lon), sender), 40.0)
    return float(
        source.eirp_dbw_mhz + leaving_db + COUPLING_DB[min(steps, 3)] - loss_db(sender, listener) + arriving_dbi
    )


def sum_db(levels_db):
    return 10 * np.log10(sum(10 ** (level / 10) for level in levels_db) + 1e-300)
