"""From a mast to a licence: the dialog that comes after a result, filled in with what is known already."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

Given = dict[str, Any]
_NOT_CARRIED = ("OUTPUT", "OVERWRITE", "SAVE_LAYOUT", "FORMATS", "TITLE")
_OF_THE_LINK = ("height_m", "rx_height_m", "gain_dbi", "bandwidth_mhz")
# Those of the last map from a mast. A link's dialog has no field for them, but its application must protect them.
_EARTH_STATIONS: Given = {}


class Step(NamedTuple):
    label: str  # of its button
    algorithm: str
    given: Given  # a dialog takes no notice of what it has no field for


def _design(given: Given, answer: dict[str, Any]) -> Step | None:
    _EARTH_STATIONS.clear()
    _EARTH_STATIONS.update({name: value for name, value in given.items() if name.startswith("EARTH_STATIONS")})
    is_free = any(answer["reason_percent"].get(reason) for reason in ("open", "higher mast"))
    frequency_ghz = answer["link_ghz"] if is_free else answer["other_ghz"]
    if frequency_ghz is None:
        return None
    link = {name.upper(): answer[name] for name in _OF_THE_LINK}
    link["EIRP_DBW"] = math.floor(round(100 * answer["eirp_dbw"], 6)) / 100  # downward, since it may be at a limit
    return Step("Design a link…", "geotool:link", {**given, **link, "FREQUENCY_GHZ": frequency_ghz})


def next_step(name: str, given: Given, answer: dict[str, Any], outputs: dict[str, Any]) -> Step | None:
    """`answer` is geotool's JSON. A link that fails, or that has no power yet, is not ready for an application."""
    carried = {key: value for key, value in given.items() if key not in _NOT_CARRIED}
    if name == "zones" and "reach_km" in answer:
        return _design(carried, answer)
    if name == "link" and not answer["fails"] and all(row["level_dbm"] is not None for row in answer["worst"]):
        application = {"NEW": outputs["LINKS_LAYER"], "FORMATS": ["report"]}
        return Step("Apply for it…", "geotool:assess", {**_EARTH_STATIONS, **carried, **application})
    return None
