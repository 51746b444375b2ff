"""The fields of a link that are words: what a cell means, and how they stand beside the user's own columns."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np
import pandas as pd

from geotool.base.arrays import Array

OUT = "out"
BACK = "back"
_POLARIZATION = r"(?:linear)?(?:(h)(?:or|oriz|orizontale?)?|(v)(?:er|ert|erti[ck]ale?)?)(?:pol)?"
_SCHEME = "qam?|maq|tcm|[0o]?qpsk|bpsk|a?psk"  # the FCC cuts 1024QAM short, and has a zero in OQPSK
_CODING = "(?:s|l|strong|light|std)?"
_STATES = {2**bits for bits in range(1, 15)}
_CLASS = r"(?:class|classe|clase|klasse|cat|category)?"


def _plain(text: str) -> str:
    return re.sub(r"[\W_]", "", text.lower())


def _polarization(text: str) -> str | None:
    found = re.fullmatch(_POLARIZATION, _plain(text))
    return (found[1] or found[2]).upper() if found else None


def _antenna_class(text: str) -> str | None:
    if found := re.fullmatch(rf"(?:etsi)?{_CLASS}([234])(?:0)?", _plain(text)):
        return f"etsi{found[1]}"
    found = re.fullmatch(rf"(?:fcc)?{_CLASS}(a|b1|b2)", _plain(text))
    return f"fcc-{found[1]}" if found else None


def _modulation(text: str) -> str | None:
    """Name a modulation by its number of states. QPSK, APSK and TCM count as QAM, and any coding is passed over."""
    plain = _plain(re.sub(r"\.0$|\s\d+/\d+$", "", text.lower()))
    found = re.fullmatch(rf"(?:([1-9]\d*)?({_SCHEME})|({_SCHEME})?(\d+)){_CODING}", plain)
    if not found:
        return None
    scheme = found[2] or found[3] or "qam"
    states = int(found[1] or found[4] or {"qpsk": 4, "bpsk": 2}.get(scheme[-4:], 0))
    if states not in _STATES:
        return None
    return "BPSK" if states == 2 else f"{states}{'PSK' if scheme == 'psk' and states > 4 else 'QAM'}"


def modulation_states(modulation: Array | str) -> Array:
    """Return the number of states of each of the field's values, or NaN. A PSK is as frail as the next QAM."""
    which, names = pd.factorize(np.ravel(np.asarray(modulation, object)))
    states = [2 if name == "BPSK" else int(name[:-3]) * (1.5 if "PSK" in name else 1) for name in names]
    return np.asarray(np.array([*states, np.nan])[which].reshape(np.shape(modulation)))


def _direction(text: str) -> str | None:
    return text.lower() if text.lower() in (OUT, BACK) else None


def _name(text: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text).split())  # what looks the same is the same
    return re.sub(r"^(\d+)\.0$", r"\1", text)  # a whole number, from a column that has gaps


MEANINGS: dict[str, Callable[[str], str | None]] = {
    "direction": _direction,
    "link_id": _name,
    "owner": _name,
    "polarization": _polarization,
    "modulation": _modulation,
    "antenna_class": _antenna_class,
    "rx_antenna_class": _antenna_class,
}
NAMES = ("link_id", "owner")  # any text is one of these; the others have a few values only
_NO_VALUE = {"", "na", "nan", "null", "none", "unknown", "nd", "sd"}


def meant(name: str, cells: Array | pd.Series) -> Array:
    """Return the value of a field that each cell stands for, or None where it stands for none."""
    which, distinct = pd.factorize(cells)
    texts = [str(cell).strip() for cell in distinct]
    values = [None if _plain(text) in _NO_VALUE else MEANINGS[name](text) for text in texts]
    return np.asarray(np.array([*values, None], object)[which])


def stated_labels(rows: pd.DataFrame) -> dict[str, Array]:
    """Return the fields that some row has."""
    return {name: rows[name].to_numpy(object) for name in MEANINGS if name in rows and rows[name].notna().any()}


def with_own_spelling(frame: pd.DataFrame, extras: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Where the user's column has a field's name and says the same, keep only that, and fill its gaps.

    One that says something else, as after a change of polarization, stays beside the field.
    """
    headers = [header.lower() for header in extras.columns]
    for name in MEANINGS:
        if name not in frame or name not in headers:
            continue
        place = headers.index(name)
        own = extras.iloc[:, place]
        values = frame[name].astype(object).where(frame[name].notna(), None).to_numpy()
        is_empty = own.isna().to_numpy()
        if not (is_empty | (meant(name, own) == values)).all():
            continue
        frame = frame.drop(columns=name)
        if (gaps := is_empty & pd.notna(values)).any():
            extras = extras.copy(deep=False)
            extras.isetitem(place, own.astype("str").mask(gaps, values).array)
    return frame, extras
