"""Terrain profiles as small drawings. The web map and the report fill in the same frame."""

from string import Template

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.base.wording import figure
from geotool.result import Result
from geotool.result.view import BEYOND

CAPTION = "The ground is raised by the Earth's bulge, so that the direct ray (blue) is straight."
FRAME = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 680 270" font-family="sans-serif" font-size="21"'
    ' fill="#444"><path d="M90 230${cover}V230z" fill="#9cc59a"/>'
    '<path d="M90 230${ground}V230z" fill="#d9cdb4" stroke="#85734d" stroke-width="1.5"/>'
    '<path d="${zone}" fill="#4f97cb" fill-opacity=".3" stroke="#4f97cb"/>'
    '<path d="${tightest}" fill="${tightest_colour}" stroke="#fff"/>'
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
_ROUND_THE_ZONE_RAD = np.linspace(0, 2 * np.pi, 49)


def _outline(across: Array, up: Array) -> str:
    line = shapely.simplify(shapely.linestrings(across, up), _TOLERANCE)
    return "L" + " ".join(f"{value:.0f}" for value in shapely.get_coordinates(line).ravel())


def _fresnel_zone(points: pd.DataFrame, antennas_m: Array) -> tuple[Array, Array]:
    """Return the distances and heights of the first Fresnel zone's outline, which is an ellipse round the ray."""
    if "fresnel_m" not in points or not points["fresnel_m"].max() > 0:
        return np.empty(0), np.empty(0)
    length_km = points["distance_km"].iloc[-1]
    widest = points.loc[points["fresnel_m"].idxmax()]
    along = widest["distance_km"] / length_km
    radius_m = widest["fresnel_m"] / (2 * np.sqrt(along * (1 - along)))
    at_km = length_km * (1 - np.cos(_ROUND_THE_ZONE_RAD)) / 2
    return at_km, np.interp(at_km, (0, length_km), antennas_m) + radius_m * np.sin(_ROUND_THE_ZONE_RAD)


def _tightest(points: pd.DataFrame, across: Array, up: Array) -> dict[str, str]:
    """Point from below at the place with the least clearance, in red if that is too little."""
    if "clearance_m" not in points or points["clearance_m"].isna().all():
        return {"tightest": "", "tightest_colour": "none"}
    clearance_m = points["clearance_m"].to_numpy(float)
    point = np.nanargmin(clearance_m)
    return {
        "tightest": f"M{across[point]:.0f} {up[point]:.0f}l10 18h-20z",
        "tightest_colour": BEYOND[2] if clearance_m[point] < 0 else "#444",
    }


def _sketch(points: pd.DataFrame) -> dict[str, str]:
    at_km = points["distance_km"].to_numpy()
    ground_m = points["ground_m"].to_numpy() + points["bulge_m"].to_numpy()
    cover_m = points["cover_m"].to_numpy()
    masts_m = points["antenna_m"].to_numpy()[[0, -1]]
    antennas_m = ground_m[[0, -1]] + masts_m
    zone_km, zone_m = _fresnel_zone(points, antennas_m)
    heights_m = np.concatenate([ground_m, ground_m + cover_m, antennas_m, zone_m])
    bottom_m = np.floor(heights_m.min())
    top_m = np.ceil(heights_m.max())
    across = np.interp(at_km, (0, at_km[-1]), _ACROSS)

    def up(height_m: Array) -> Array:
        return np.asarray(np.interp(height_m, (bottom_m, top_m), _UP))

    tx, rx = up(antennas_m)
    tx_foot, rx_foot = up(ground_m[[0, -1]])
    whole = {"tx": tx, "rx": rx, "tx_foot": tx_foot, "rx_foot": rx_foot, "top": top_m, "bottom": bottom_m}
    zone = np.column_stack([np.interp(zone_km, (0, at_km[-1]), _ACROSS), up(zone_m)])
    return {name: str(round(value)) for name, value in whole.items()} | {
        **_tightest(points, across, up(ground_m + cover_m)),
        "zone": "M" + " ".join(f"{value:.1f}" for value in zone.ravel()) if len(zone) else "",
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
