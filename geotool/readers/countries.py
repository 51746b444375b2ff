"""Countries, from a code, a name or a position, as ISO alpha-3 codes."""

import json
import re
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geotool import bundled
from geotool.arrays import Array
from geotool.errors import InputError, suggestion
from geotool.geometry.shapes import points
from geotool.readers.words import words

_OFFSHORE_DEG = 0.3  # the outlines are coarse: a port may lie just outside its country
_SPELLINGS = {
    "USA": ("EE. UU.", "EUA", "EEUU", "États-Unis", "Estados Unidos de América", "US of A", "America"),
    "BOL": ("Bolivia (Plurinational State of)",),
    "COG": ("Congo", "Congo (Brazzaville)"),
    "COD": ("Congo (Kinshasa)", "DR Congo", "República Democrática do Congo"),
    "HKG": ("China, Hong Kong SAR",),
    "IRN": ("Iran (Islamic Republic of)",),
    "KOR": ("Korea, South",),
    "LAO": ("Laos",),
    "MAC": ("China, Macao SAR", "Macau"),
    "MDA": ("Republic of Moldova",),
    "MMR": ("Burma",),
    "PRK": ("Korea, North", "Dem. People's Republic of Korea"),
    "TWN": ("China, Taiwan Province of China",),
    "VEN": ("Venezuela (Bolivarian Republic of)",),
    "VNM": ("Viet Nam",),
}


def _key(name: Any) -> str:
    text = re.sub(r"^0*(\d+)(\.0*)?$", r"\1", str(name).strip())
    return "".join(word for word in words(text.lower()) if word != "the")


@cache
def _names() -> dict[str, list[str]]:
    return dict(json.loads((bundled.FOLDER / "countries.json").read_text("utf-8")))


@cache
def _codes() -> dict[str, str]:
    claims = defaultdict(set)
    for code, names in _names().items():
        for name in names:
            claims[_key(name)].add(code)
    unique = {key: codes.pop() for key, codes in claims.items() if len(codes) == 1}
    return unique | {_key(name): code for code, names in _SPELLINGS.items() for name in names}


def from_names(names: Array) -> Array:
    """None where the name is missing or unknown."""
    which, distinct = pd.factorize(names)
    return np.asarray(np.array([*(_codes().get(_key(name)) for name in distinct), None], object)[which])


def require_code(name: str) -> str:
    if _key(name) not in _codes():
        hint = suggestion(name, (names[0] for names in _names().values()))
        raise InputError(f"{name!r} is not a known country. {hint if 'Did' in hint else 'Give its ISO code.'}")
    return _codes()[_key(name)]


def from_positions(lat_deg: Array, lon_deg: Array) -> Array:
    """None on the high seas."""
    shape = bundled.shape_at("countries", lat_deg, lon_deg)
    offshore = np.flatnonzero(shape < 0)
    nearest = bundled.index("countries").query_nearest(
        points(lat_deg[offshore], lon_deg[offshore]), _OFFSHORE_DEG, all_matches=False
    )
    shape[offshore[nearest[0]]] = nearest[1]
    return np.asarray(np.append(bundled.country_codes(), np.array([None]))[shape])


def outline(name: str) -> Any:
    parts = bundled.shapes("countries")[bundled.country_codes() == require_code(name)]
    if not len(parts):
        raise InputError(f"The bundled outlines do not show {name!r} apart. Give --bbox or --area.")
    return shapely.union_all(parts)
