"""Terrain profiles as small drawings. The web map and the report fill in the same frame."""

from string import Template

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.base.wording import figure
from geotool.result import Result

CAPTION = "The ground is raised by the Earth's bulge, so that the direct ray (blue) is straight."
FRAME = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 270" font-family="sans-serif" font-size="21"'
    ' fill="#444"><path d="M90 230${cover}V230z" fill="#9cc59a"/>'
    '<path d="M90 230${ground}V230z" fill="#d9cdb4" stroke="#85734d" stroke-width="1.5"/>'
    '<path d="M90 ${tx_foot}V${tx}M670 ${rx_foot}V${rx}" stroke="#222" stroke-width="4"/>'
    '<path d="M90 ${tx}L670 ${rx}" stroke="#1c5a99" stroke-width="3"/>'
    '<circle cx="90" cy="${tx}" r="6"/><circle cx="670" cy="${rx}" r="6"/>'
    '<path d="M78 50h8M78 210h8" stroke="#444"/><text x="84" y="22">Transmitter, ${tx_mast} m up</text>'
    '<text x="84" y="258">0</text><g text-anchor="end"><text x="676" y="22">Receiver, ${rx_mast} m up</text>'
    '<text x="676" y="258">${length} km</text><text x="76" y="57">${top} m</text>'
    '<text x="76" y="217">${bottom} m</text></g></svg>'
)
# Where the frame has its distances and its heights.
_ACROSS = (90, 670)
_UP = (210, 50)
_TOLERANCE = 0.5  # in the frame's units


def _outline(across: Array, up: Array) -> str:
    line = shapely.simplify(shapely.linestrings(across, up), _TOLERANCE)
    return "L" + " ".join(f"{value:.0f}" for value in shapely.get_coordinates(line).ravel())


def _sketch(points: pd.DataFrame) -> dict[str, str]:
    at_km = points["distance_km"].to_numpy()
    ground_m = points["ground_m"].to_numpy() + points["bulge_m"].to_numpy()
    cover_m = points["cover_m"].to_numpy()
    masts_m = points["antenna_m"].to_numpy()[[0, -1]]
    antennas_m = ground_m[[0, -1]] + masts_m
    bottom_m = np.floor(ground_m.min())
    top_m = np.ceil(max(antennas_m.max(), (ground_m + cover_m).max()))
    across = np.interp(at_km, (0, at_km[-1]), _ACROSS)

    def up(height_m: Array) -> Array:
        return np.asarray(np.interp(height_m, (bottom_m, top_m), _UP))

    tx, rx = up(antennas_m)
    tx_foot, rx_foot = up(ground_m[[0, -1]])
    whole = {"tx": tx, "rx": rx, "tx_foot": tx_foot, "rx_foot": rx_foot, "top": top_m, "bottom": bottom_m}
    return {name: str(round(value)) for name, value in whole.items()} | {
        "ground": _outline(across, up(ground_m)),
        "cover": _outline(across, up(ground_m + cover_m)) if cover_m.any() else "",
        "tx_mast": figure(masts_m[0], 3),
        "rx_mast": figure(masts_m[1], 3),
        "length": figure(at_km[-1], 3),
    }


def sketches(result: Result, keys: Array) -> dict[int, dict[str, str]]:
    """Return the values that fill the frame, for each of these keys that has a profile."""
    profiles = result.view.profiles
    if not profiles or profiles.source not in result.tables:
        return {}
    points = result[profiles.source]
    return {int(key): _sketch(own) for key, own in points[points[profiles.key].isin(keys)].groupby(profiles.key)}


def drawing(sketch: dict[str, str]) -> bytes:
    return Template(FRAME).substitute(sketch).encode()
