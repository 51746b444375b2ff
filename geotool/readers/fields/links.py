"""Read what a licence says of a link: its polarization, its owner, its antennas' classes and its direction."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.model.link_labels import MEANINGS, meant
from geotool.readers.fields.records import Records

_CHOICES = {
    "direction": "out or back",
    "polarization": "H or V",
    "modulation": "one modulation, such as QPSK or 64QAM",
    "antenna_class": "etsi2, etsi3, etsi4, fcc-a, fcc-b1 or fcc-b2",
}
_OFTEN_OTHERS = ("polarization", "modulation")  # as dual polarizations and analogue radios are
_LIKE = {
    "return_polarization": "polarization",
    "return_modulation": "modulation",
    "rx_antenna_class": "antenna_class",
    "rx_call_sign": "owner",
}


def _warn_of_rivals(records: Records, name: str, values: Array) -> None:
    """Warn where a second column says something else. An output has the user's own beside the field."""
    first, *others = records.matches[name]
    for other in (match for match in others if not match.is_partial and match.weight == first.weight):
        theirs = meant(_LIKE.get(name, name), records.table.as_written(other.column))
        if (differ := pd.notna(theirs) & (theirs != values) & ~records.aside).any():
            header = records.header(other)
            records.warnings.append(
                f"In {records.name_rows(differ)}, {records.header(first)!r} gave {name}, but {header!r} differs. "
                + advice(f"To use that, give {option('columns', f'{name}={header}')}.")
            )


def _tell_of_unknown(records: Records, name: str, cells: Array, values: Array) -> None:
    unknown = pd.isna(values) & pd.notna(meant("owner", cells)) & records.usable
    if unknown.any():
        like = _LIKE.get(name, name)
        said = records.notes if like in _OFTEN_OTHERS else records.warnings
        said.append(
            f"In {records.name_rows(unknown)}, {name} counts as unknown: {cells[unknown][0]!r} is not {_CHOICES[like]}."
        )


def _read_label(records: Records, name: str) -> Array:
    """Read a field of words. No cell is wrong, and the user's column is passed on unless it is the field itself."""
    like = _LIKE.get(name, name)
    if name in records.defaults and meant(like, np.array([text := records.defaults[name][0]]))[0] is None:
        raise InputError(f"{option('defaults', f'{name}={text}')}: give {_CHOICES.get(like, 'a name')}.")
    if not records.has(name):
        return np.full(len(records), None, object)
    match = records.match(name)
    gives_too = records.used.get(match.column) if match else None
    cells = records.text(name)
    values = meant(like, cells)
    if match is None:
        return values
    if name == "direction" and not match.chosen and (pd.isna(values) & pd.notna(cells) & records.usable).any():
        values[:] = None  # the direction of something else
    is_text = pd.api.types.infer_dtype(records.table.cells[match.column]) == "string"
    is_the_field = records.header(match) == name and name in MEANINGS and is_text and (cells == values).all()
    if gives_too:
        records.used[match.column] = f"{gives_too} and {name}" if pd.notna(values).any() else gives_too
    elif pd.isna(values).all():
        del records.used[match.column]
    elif not is_the_field:
        records.carried.add(match.column)
    if name != "direction":
        _tell_of_unknown(records, name, cells, values)
    _warn_of_rivals(records, name, values)
    return values


def _networks(call_signs: Array, far_call_signs: Array) -> Array:
    """Name each row's network: the first in the alphabet of the call signs that paths join to its own."""
    from scipy.sparse import coo_array  # every command would wait for SciPy to load
    from scipy.sparse.csgraph import connected_components

    paired = pd.notna(far_call_signs)
    number, names = pd.factorize(np.concatenate([call_signs, far_call_signs[paired]]), sort=True)
    own, far = np.split(number, [len(call_signs)])
    paths = coo_array((np.ones(len(far)), (own[paired], far)), shape=(len(names), len(names)))
    _, network = connected_components(paths, directed=False)
    _, first = np.unique(network, return_index=True)
    return np.asarray(names[first[network[own]]])


def read_labels(records: Records, ids: Array) -> dict[str, Array]:
    """Return the fields of words. Where no owner is named, call signs that send to each other have one."""
    columns = {name: _read_label(records, name) for name in (*MEANINGS, "return_polarization", "return_modulation")}
    far_call_signs = _read_label(records, "rx_call_sign")
    unnamed = pd.isna(columns["owner"])
    if unnamed.any() and pd.notna(far_call_signs).any():
        columns["owner"][unnamed] = _networks(ids, far_call_signs)[unnamed]
        records.notes.append(
            "Where no owner is named, call signs that send to each other have one owner, named by the first of them."
        )
    return columns
