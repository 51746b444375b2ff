"""Reduce headers and names to comparable words."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]

_MIXED_CASE_UNIT = re.compile(r"(?i)dB[WMID]|(?<![a-z])dB(?![a-z])|[kMG]Hz|(?<![a-z])[mk]W(?![a-z])")


@lru_cache(maxsize=20_000)
def words(text: str) -> Words:
    """Split a text into comparable words.

    'P.I.R.E. máx (dBW/MHz)' gives pire, max, dbw, mhz; 'TxLat1' gives tx, lat, 1.
    """
    text = _MIXED_CASE_UNIT.sub(lambda unit: f" {unit[0].lower()} ", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\b[XY])(?=[A-Z][a-z])", " ", text).casefold()
    text = re.sub(r"\b(?:[a-z]\.){2,}(?:[a-z]\b)?", lambda dotted: dotted[0].replace(".", "") + " ", text)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(word for word in re.findall(r"[^\W\d_]+|\d+|%", text) if word not in ("per", "in", "en", "em"))


def without(whole: Words, part: Words) -> Words | None:
    """Return `whole` less the run `part`, or None if it has no such run."""
    if part and part[0] not in whole:
        return None
    for start in range(len(whole) - len(part) + 1):
        if whole[start : start + len(part)] == part:
            return whole[:start] + whole[start + len(part) :]
    return None


def run_together(text: str) -> str:
    """Join a text's words, so that 'Diameter (m)' and 'DIAMETER_M' both give diameterm."""
    return "".join(words(text))
