"""The compiled horizons, against samples along exact geodesics."""

import numpy as np
import pytest

from geotool.geometry import horizon
from geotool.geometry.earth import Sites, travel
from geotool.readers.terrain import Dem
from tests.helpers import hills


@pytest.mark.parametrize(("lat", "most_cells"), [(0, 1e8), (60, 1e8), (40, 1)])
def test_a_horizon_is_the_steepest_sample_on_its_geodesic(tmp_path, monkeypatch, lat, most_cells):
    monkeypatch.setattr("geotool.readers.terrain._MOST_WINDOW_CELLS", most_cells)
    dem, random = Dem(hills(tmp_path / "d.tif", 5, lat, 10)), np.random.default_rng(2)
    lat_deg, lon_deg = np.array([[lat], [10]]) + random.uniform(-0.05, 0.05, (2, 200))
    eye_m, azimuth_deg = dem.height_m(lat_deg, lon_deg) + 20, random.uniform(0, 360, 200)
    traced = horizon.Horizons(
        Sites(lat_deg, lon_deg, eye_m / 1e3), np.full(200, 20.0), np.full(200, np.nan), dem, 4 / 3, 100
    )

    km = horizon.ray_distances_km(dem.resolution_km, 100)
    ground_m = dem.height_m(*travel(lat_deg[:, None], lon_deg[:, None], azimuth_deg[:, None], km))
    slopes = (ground_m - eye_m[:, None]) / (1e3 * km) - km / (2 * 4 / 3 * 6371)
    expected_deg = np.fmax(np.degrees(np.arctan(np.nanmax(slopes, axis=1))), horizon.dip_deg(eye_m, 4 / 3))
    assert traced.at(np.arange(200), azimuth_deg) == pytest.approx(expected_deg, abs=0.02)
    floor_deg = expected_deg - random.uniform(0, 2, 200)
    assert traced.at(np.arange(200), azimuth_deg, floor_deg) == pytest.approx(expected_deg, abs=0.02)
