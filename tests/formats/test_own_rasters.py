"""A raster of a result is no input. In QGIS it stands in the same list as the user's terrain."""

import pytest

import geotool
from tests.helpers import ROOT

LINK = {"from_site": (45.02, 9.02), "to_site": (45.035, 9.08), "frequency_ghz": 22.022}


@pytest.fixture(scope="module")
def shades(tmp_path_factory):
    folder = tmp_path_factory.mktemp("result")
    geotool.link(**LINK, dem=ROOT / "data" / "hills.tif").save(folder)
    return (folder / "link_hillshade.tif").rename(folder / "renamed.tif")


@pytest.mark.parametrize("name", ["dem", "rain", "cover"])
def test_the_shades_of_the_terrain_are_not_read_as_heights_or_rain(shades, name):
    with pytest.raises(geotool.InputError, match="is “Shaded relief”, a map that geotool drew"):
        geotool.link(**LINK, **{name: shades})
