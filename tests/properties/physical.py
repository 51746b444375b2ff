"""What any result must keep to, whatever its scenario."""

import json
import re

import numpy as np
import pandas as pd
import shapely

# A figure's name tells its unit, and so its range. The first pattern that is found in the name holds.
RANGES = [
    (r"(^|_)lat(_deg)?$|elevation_deg$|apparent_deg$|horizon_deg$|tilt_deg$", -90, 90),
    (r"(^|_)lon(_deg)?$|offset_deg$", -180, 180),
    (r"(roll|pitch)_deg$", -90, 90),
    (r"azimuth.*_deg$|(from|to|width)_deg$", 0, 360),
    (r"(angle|off_axis|separation|link)_deg$", 0, 180),
    (r"_deg$", -360, 360),
    (r"(delta_t.*|noise_rise_)percent$", 0, np.inf),  # a rise in noise, not a share
    (r"percent$", 0, 100),
    (r"(altitude|ground|height)_m$", -500, 20_000),
    (r"_(km|km2|s|h|mhz|ghz|k)$(?<!dbw_mhz)(?<!m2_mhz)|count$|hubs$|links$|satellites$|transmitters$", 0, np.inf),
]
UNPRINTABLE = re.compile(r"(?<![a-z])(nan|inf|None(?! of))(?![a-z])")


def _summary_figures(value, name=""):
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _summary_figures(item, name if name.startswith("area_") else key)
    elif isinstance(value, list):
        for item in value:
            yield from _summary_figures(item, name)
    elif isinstance(value, int | float):
        yield name, np.array([value], float)


def _figures(result):
    yield from _summary_figures(result.summary)
    for frame in (result.layers | result.tables).values():
        for name, column in frame.items():
            if pd.api.types.is_numeric_dtype(column):
                yield name, column.to_numpy(float, na_value=np.nan)
    for name, raster in result.rasters.items():
        yield name, raster.values


def faults_of(result):
    """Each figure that cannot be true, in words."""
    json.dumps(result.summary, allow_nan=False)
    for name, values in _figures(result):
        low, high = next((ends for pattern, *ends in RANGES if re.search(pattern, name)), (-np.inf, np.inf))
        for value in values[np.isinf(values) | (values < low - 1e-6) | (values > high + 1e-6)][:1]:
            yield f"{name} is {value}"
    for name, layer in result.layers.items():
        lon_deg, lat_deg = shapely.get_coordinates(layer.geometry.array).T
        if not ((np.abs(lon_deg) <= 180 + 1e-6) & (np.abs(lat_deg) <= 90 + 1e-6)).all():
            yield f"the layer {name} leaves the Earth"
    texts = [result.view.conclusion, *(text for _, text in result.view.figures), *result.notes, *result.warnings]
    yield from (text for text in texts if UNPRINTABLE.search(text or ""))


def is_clear(error):
    """It is in sentences, and shows no value that does not exist."""
    return str(error).rstrip(")").endswith((".", "?")) and not UNPRINTABLE.search(str(error))
