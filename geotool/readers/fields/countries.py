"""Find a country's ISO alpha-3 code from another code, a name or a position."""

import re
from collections import defaultdict
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array
from geotool.base.errors import InputError, near_match
from geotool.base.messages import option
from geotool.data import bundled
from geotool.geometry.shapes import points
from geotool.readers.fields.numbers import for_each_row
from geotool.readers.fields.words import words

_OFFSHORE_DEG = 0.3  # the outlines are coarse: a port may lie just outside its country
_ASTRAY_DEG = 1.0
_PIECE = 8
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
    "FLK": ("Falkland Islands (Islas Malvinas)",),
    "MKD": ("TFYR Macedonia", "Macedonia"),
    "PSE": ("West Bank", "Gaza Strip", "State of Palestine"),
    "SWZ": ("Swaziland",),
    "VAT": ("Vatican City",),
    "MDA": ("Republic of Moldova",),
    "MMR": ("Burma",),
    "PRK": ("Korea, North", "Dem. People's Republic of Korea"),
    "TLS": ("East Timor",),
    "TWN": ("China, Taiwan Province of China",),
    "VEN": ("Venezuela (Bolivarian Republic of)",),
    "VNM": ("Viet Nam",),
}


def _key(name: Any) -> str:
    text = re.sub(r"^0*(\d+)(\.0*)?$", r"\1", str(name).strip())
    # `words` drops "in" and "per", which are India and Peru.
    return (
        text.lower()
        if len(text) <= 3 and text.isalpha()
        else "".join(word for word in words(text.lower()) if word != "the")
    )


@cache
def _codes() -> dict[str, str]:
    claims = defaultdict(set)
    for code, names in bundled.country_names().items():
        for name in names:
            claims[_key(name)].add(code)
    unique = {key: codes.pop() for key, codes in claims.items() if len(codes) == 1}
    return unique | {_key(name): code for code, names in _SPELLINGS.items() for name in names}


def from_names(names: Array) -> Array:
    """Return the country code for each name, or None where the name is missing or unknown."""
    which, distinct = pd.factorize(names)
    return for_each_row((_codes().get(_key(name)) for name in distinct), which, None, object)


def require_code(name: str) -> str:
    if _key(name) not in _codes():
        hint = near_match(name, (names[0] for names in bundled.country_names().values()))
        raise InputError(f"{name!r} is not a known country. {hint or 'Give its ISO code.'}")
    return _codes()[_key(name)]


@cache
def _shores() -> tuple[shapely.STRtree, Array]:
    """Return the outlines in short pieces, whose distances are quick to find, and the shape of each."""
    rings, shape = shapely.get_rings(bundled.shapes("countries"), return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    last = np.searchsorted(ring, ring, "right") - 1
    first = np.flatnonzero((last - np.arange(len(ring))) % _PIECE == 0)
    pieces = np.maximum(first[:, None] - np.arange(_PIECE + 1), np.searchsorted(ring, ring[first])[:, None])
    return shapely.STRtree(shapely.linestrings(vertices[pieces])), shape[ring[first]]


def from_positions(lat_deg: Array, lon_deg: Array) -> Array:
    """Return the code of the country at each place, or None on the high seas."""
    shape = bundled.shape_at("countries", lat_deg, lon_deg)
    offshore = np.flatnonzero(shape < 0)
    if len(offshore):
        tree, owner = _shores()
        point, edge = tree.query_nearest(points(lat_deg[offshore], lon_deg[offshore]), _OFFSHORE_DEG, all_matches=False)
        shape[offshore[point]] = owner[edge]
    return np.asarray(np.append(bundled.country_codes(), np.array([None]))[shape])


def far_from(codes: Array, lat_deg: Array, lon_deg: Array) -> Array:
    """Tell whether each place is well outside its country. It is not if the outlines do not show that country apart."""
    found = np.append(bundled.country_codes(), np.array([None]))[bundled.shape_at("countries", lat_deg, lon_deg)]
    far = np.zeros(len(codes), bool)
    for code in set(codes[found != codes]) & set(bundled.country_codes()):
        rows = np.flatnonzero((codes == code) & (found != code))
        tree = shapely.STRtree(points(lat_deg[rows], lon_deg[rows]))
        parts = bundled.shapes("countries")[bundled.country_codes() == code]
        far[np.delete(rows, tree.query(parts, "dwithin", _ASTRAY_DEG)[1])] = True
    return far


def outline(name: str) -> Any:
    parts = bundled.shapes("countries")[bundled.country_codes() == require_code(name)]
    if not len(parts):
        raise InputError(f"The bundled outlines do not show {name!r} apart. Give {option('bbox')} or {option('area')}.")
    return shapely.union_all(parts)
