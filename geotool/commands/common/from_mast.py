"""From the arguments of `zones` with a mast, to the question that its study takes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np

from geotool import commands
from geotool.base.errors import InputError, require_range
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.base.wording import figure, place_name
from geotool.commands.common.inputs import Inputs, as_site, with_changes
from geotool.commands.common.recorded import command_line
from geotool.geometry.ground import Ends
from geotool.model.fan import fan
from geotool.model.links.availability import HIGHEST_THRESHOLD_GHZ
from geotool.model.mast.fading import whole_eirp_dbw
from geotool.radio.decibels import to_db
from geotool.radio.rain import FREQUENCY_RANGE_GHZ
from geotool.readers.stations import read_stations
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.zones.mast.study import Question, mast_zones

_LEAST_DBW_MHZ = -20  # that `zones.link_eirp_dbw_mhz` takes
_MOST_DBW = 80


def _mast(given: Inputs, site: tuple[float, float], height_m: float) -> Ends:
    lat_deg, lon_deg = np.array(site)[:, None]
    ground_m = float((given.ground.dem or given.ground).height_m(lat_deg, lon_deg)[0])
    if np.isnan(ground_m):
        raise InputError(
            f"The terrain has no height at the mast, {place_name(*site)}. Give {option('from_site')} as latitude, then"
            " longitude; south and west are negative. Or give terrain that covers it."
        )
    return Ends(*site, ground_m, height_m)


def _with_radio(scenario: Scenario, eirp_dbw: float | None, gain_dbi: float | None) -> Scenario:
    width_db = float(to_db(max(scenario.zones.link_bandwidth_mhz, 1)))
    if eirp_dbw is not None:
        require_range(option("eirp_dbw"), eirp_dbw, math.ceil(_LEAST_DBW_MHZ + width_db), _MOST_DBW)
    density_dbw_mhz = None if eirp_dbw is None else eirp_dbw - width_db
    return with_changes(scenario, {"zones.link_eirp_dbw_mhz": density_dbw_mhz, "zones.link_gain_dbi": gain_dbi})


def _link_command(scenario: Scenario, mast: Ends, files: Mapping[str, Any]) -> str:
    """Return the command that tries one far end, with the same files and settings, and with blanks for a click."""
    link = commands.declared("link")
    values = {
        "from_site": f"{mast.lat_deg} {mast.lon_deg}",
        "to_site": "{lat} {lon}",
        "frequency_ghz": "{out}",
        "return_frequency_ghz": "{back}",
        "height_m": figure(float(mast.height_m)),
        "rx_height_m": "{far_mast}",
        "eirp_dbw": figure(whole_eirp_dbw(scenario)),
        "gain_dbi": figure(scenario.zones.link_gain_dbi),
        "bandwidth_mhz": figure(scenario.zones.link_bandwidth_mhz),
        "polarization": "H",
    }
    flags = {parameter.name: parameter.flag for parameter in link.parameters}
    own = scenario.model_copy(update={"zones": Scenario().zones})
    start = command_line("link", (), Scenario())
    end = command_line("link", link.given(files), own).removeprefix(start)
    return " ".join([start, *(f"{flags[name]} {value}" for name, value in values.items())]) + end


def zones_from_mast(
    given: Inputs,
    site: Sequence[float],
    link_ghz: float | None,
    link_values: Mapping[str, float | None],
    area: Any,
    excluded: gpd.GeoDataFrame | None,
    earth_stations: Any,
    files: Mapping[str, Any],
) -> Result:
    """`files` are the arguments that `link` takes too: stations, options, dem, cover and rain."""
    lowest_ghz = FREQUENCY_RANGE_GHZ[0]
    if link_ghz is None:
        raise InputError(f"{option('from_site')} is the mast of a link. Give its frequency with {option('link', ...)}.")
    if not lowest_ghz <= link_ghz <= HIGHEST_THRESHOLD_GHZ:
        raise InputError(
            f"From a mast, {option('link')} is from {lowest_ghz:g} to {HIGHEST_THRESHOLD_GHZ:g} GHz, where the fade by"
            f" rain and a radio's threshold are known. Leave out {option('from_site')} to map an area."
        )
    given.scenario = _with_radio(given.scenario, link_values["eirp_dbw"], link_values["gain_dbi"])
    height_m, rx_height_m = link_values["height_m"], link_values["rx_height_m"]
    height_m = float(given.scenario.stations.height_m if height_m is None else height_m)
    mast = _mast(given, as_site(site), height_m)
    has_register = files["stations"] is not None
    question = Question(
        scenario=given.scenario,
        ground=given.ground,
        mast=mast,
        rx_height_m=height_m if rx_height_m is None else float(rx_height_m),
        link_ghz=float(link_ghz),
        sample=read_stations(
            fan.sample_table(given.scenario, float(link_ghz), mast._replace(ground_m=np.nan)), ReadOptions()
        ),
        existing=given.read(None, files["stations"], files["options"]) if has_register else None,
        earth_stations={} if earth_stations is None else given.earth_stations(earth_stations),
        area=area,
        excluded=excluded,
        command=_link_command(given.scenario, mast, files if has_register else {**files, "options": None}),
    )
    return mast_zones(question)
