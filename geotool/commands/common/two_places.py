"""Make the two directions of a link from its two places, as if a file had held them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.wording import listed
from geotool.geometry.earth import course
from geotool.model.dataset import Dataset
from geotool.model.deployments.register import LONGEST_KM
from geotool.model.link_labels import meant
from geotool.model.links.plans import bundled_plans, plan_on_raster
from geotool.readers.directions import MOST_DUPLEX
from geotool.readers.stations import read_stations
from geotool.scenario import Scenario

Place = tuple[float, float]
_USUAL_GAIN_DBI = 40.0
_USUAL_WIDTH_MHZ = 28.0
_SHORTEST_KM = 0.01


def _require_possible(near: Place, far: Place, stated: Mapping[str, float | str]) -> None:
    length_km = float(course(*near, *far)[1])
    if not _SHORTEST_KM <= length_km <= LONGEST_KM:
        raise InputError(
            f"{option('from_site')} and {option('to_site')} are {length_km:,.3f} km apart. A link is from"
            f" {1e3 * _SHORTEST_KM:g} m to {LONGEST_KM:g} km long. Give each as latitude, then longitude; south and"
            " west are negative."
        )
    frequency_ghz = float(stated["frequency_ghz"])
    if abs(float(stated.get("return_frequency_ghz", frequency_ghz)) / frequency_ghz - 1) > MOST_DUPLEX:
        raise InputError(f"{option('return_frequency_ghz')} is in another band than {option('frequency_ghz')}.")
    if meant("polarization", np.array([stated.get("polarization", "H")]))[0] is None:
        raise InputError(f"{option('polarization')} is H or V, not {stated['polarization']!r}.")


def _way_back(frequency_ghz: float, bandwidth_mhz: float) -> tuple[float, str]:
    """Return the far end's frequency, and the words for it: the paired channel of a plan, or else the same one."""
    plan = plan_on_raster(bundled_plans(), [frequency_ghz], bandwidth_mhz)
    place = plan and plan.locate(frequency_ghz)
    if not plan or not place:
        return frequency_ghz, "the same frequency on the way back, since it is no channel of a known plan"
    half, number = place
    back_ghz = float(plan.centres_ghz[1 - half, number])
    return back_ghz, f"{back_ghz:.9g} GHz on the way back, which is the paired channel of {plan.name}"


def read_two_places(near: Place, far: Place, stated: Mapping[str, float | str], scenario: Scenario) -> Dataset:
    """Return a row for each direction. A warning says what is assumed of the fields that `stated` lacks."""
    _require_possible(near, far, stated)
    height_m = float(stated.get("height_m", scenario.stations.height_m))
    back_ghz, way_back = _way_back(float(stated["frequency_ghz"]), float(stated.get("bandwidth_mhz", _USUAL_WIDTH_MHZ)))
    usual = {
        "height_m": (height_m, f"a near mast of {height_m:g} m"),
        "rx_height_m": (height_m, f"a far mast of {height_m:g} m"),
        "gain_dbi": (_USUAL_GAIN_DBI, f"a gain of {_USUAL_GAIN_DBI:g} dBi"),
        "bandwidth_mhz": (_USUAL_WIDTH_MHZ, f"a channel of {_USUAL_WIDTH_MHZ:g} MHz"),
        "polarization": ("H", "horizontal polarization"),
        "return_frequency_ghz": (back_ghz, way_back),
    }
    assumed = {name: each for name, each in usual.items() if name not in stated}
    row = {"id": "Link", "kind": "link", "lat": near[0], "lon": near[1], "rx_lat": far[0], "rx_lon": far[1], **stated}
    if "eirp_dbw" in stated:
        row["return_eirp_dbw"] = stated["eirp_dbw"]
    if "gain_dbi" in stated:
        row.setdefault("rx_gain_dbi", stated["gain_dbi"])
    defaults: dict[str, str | float] = {name: value for name, (value, _) in assumed.items()}  # type: ignore[misc]
    data = read_stations(pd.DataFrame([row]), ReadOptions(defaults=defaults))
    data.notes = []  # they speak of a file's columns
    data.warnings = []
    if assumed:
        remedy = advice(f"Give your own with {listed([option(name) for name in assumed])}.")
        data.warnings.append(f"Assumed: {listed([words for _, words in assumed.values()])}. {remedy}")
    return data
