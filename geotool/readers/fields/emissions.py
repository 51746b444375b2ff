"""Read what a station emits, as registers state it: designators, band edges, ERP, and rows that only receive."""

import re

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.radio.antennas import DIPOLE_DBI
from geotool.readers.fields.ends import RECEIVING
from geotool.readers.fields.headers import Match
from geotool.readers.fields.numbers import for_each_row, is_missing
from geotool.readers.fields.records import Records
from geotool.readers.fields.words import run_together, words
from geotool.readers.formats.table import cell_text

_REFERENCE_DBI = dict.fromkeys(("i", "isotropic", "eirp", "pire"), 0.0)
_REFERENCE_DBI |= dict.fromkeys(("", "d", "dipole", "e", "erp"), DIPOLE_DBI)
_DESIGNATOR = re.compile(r"(?<![\w.,])(\d{0,3})([HKMG])(\d{0,3})(?=[A-Z][\dX][A-Z]|\b)")
_MHZ = {"H": 1e-6, "K": 1e-3, "M": 1.0, "G": 1e3}
_EDGES = ("frequency_low_ghz", "frequency_high_ghz")
_WIDEST_USUAL_MHZ = 224  # two channels of 112 MHz
_MOST_FEEDER_DB = 40  # a greater loss is the path's
_LEAST_SENT_DBW = -45  # a lower power is a received level
_LOSSES = ("feeder_loss_db", "rx_feeder_loss_db", "return_feeder_loss_db", "return_rx_feeder_loss_db")
_RECEIVES = {
    "r",
    "rx",
    "receive",
    "receiver",
    "receiving",
    "receiveonly",
    "rxonly",
    "receptor",
    "recepteur",
    "empfanger",
}
_TRANSMITS = {
    "t", "tx", "transmit", "transmitter", "transmitting", "transmisor", "transmissor", "emetteur", "sender",
    "tr", "txrx", "rxtx", "trx", "both", "transceiver",
}  # fmt: skip
_ROLE_WORDS = {"type", "tipo", "typ", "mode", "direction", "dir", "role", "function", "tx", "txrx", "trx", "t", "tr"}


def designator_mhz(text: str) -> float:
    """Return a designator's bandwidth, or the narrowest of several.

    Its letter is the unit and the decimal point (RR Appendix 1, section I).
    """
    widths = [
        float(f"0{whole}.{fraction}0") * _MHZ[letter]
        for whole, letter, fraction in _DESIGNATOR.findall(text.upper().replace(",", ", "))
    ]
    return min(filter(None, widths), default=np.nan)


def _plain(cell: object) -> str:
    return "" if is_missing(cell) else run_together(cell_text(cell))


def _find_roles(records: Records) -> None:
    """Find a column such as "Device type" that says nothing but transmit or receive."""
    for column, header in enumerate(records.table.headers):
        if _ROLE_WORDS.intersection(words(header)) and records.table.cells[column].dtype.kind not in "iuf":
            cells = records.table.cells[column]
            if {*map(_plain, cells[:50])} - {""} <= _RECEIVES | _TRANSMITS:
                said = {*map(_plain, cells.unique())} - {""}
                if said and said <= _RECEIVES | _TRANSMITS and said != {"r"}:  # R alone may be a relay
                    records.matches["tx_rx"] = [Match(column, None)]
                    return


def set_aside_receivers(records: Records) -> None:
    if not records.has("tx_rx"):
        _find_roles(records)
    if match := records.match("tx_rx"):
        records.carried.add(match.column)
        for name in ("kind", "id"):
            if name in records.matches and records.matches[name][0].column == match.column:
                del records.matches[name]
    if not records.has("tx_rx"):
        return
    given = records.text("tx_rx")
    records.defaulted.pop("tx_rx", None)
    which, distinct = pd.factorize(given)
    roles = pd.Series([*map(_plain, distinct), ""])
    unknown = ~roles.isin({"", *_RECEIVES, *_TRANSMITS}).to_numpy()[which]
    records.wrong(unknown, lambda row: f"tx_rx {given[row]!r} is not T, R, transmit or receive")
    records.set_aside(roles.isin(_RECEIVES).to_numpy()[which], "only receives")


def _fill(records: Records, columns: dict[str, Array], name: str, values: Array, *sources: str) -> None:
    """Fill a field with values derived from others. They replace a default, but never a value that the file states."""
    none = np.zeros(len(records), bool)
    defaulted = records.defaulted.get(name, none)
    rows = (np.isnan(columns[name]) | defaulted) & ~np.isnan(values)
    columns[name] = np.where(rows, values, columns[name])
    assumed = np.any([records.defaulted.pop(source, none) for source in sources], axis=0)
    if defaulted.any() or assumed.any():
        records.defaulted[name] = np.where(rows, assumed, defaulted)


def _read_designators(records: Records, columns: dict[str, Array], way: str) -> None:
    """Fill the bandwidth from the designator. `way` is "return_" for the far end's."""
    given = records.text(f"{way}emission")
    if match := records.match(f"{way}emission"):
        records.carried.add(match.column)
    which, distinct = pd.factorize(given)
    widths_mhz = for_each_row(map(designator_mhz, distinct), which, np.nan, float)
    _fill(records, columns, f"{way}bandwidth_mhz", widths_mhz, f"{way}emission")
    stated = for_each_row((not is_missing(text) for text in distinct), which, False, bool)
    if (unread := stated & np.isnan(columns[f"{way}bandwidth_mhz"]) & ~records.aside).any():
        records.warnings.append(
            f"The emission gives no bandwidth in {records.name_rows(unread)}: {given[unread][0]!r} is not like 28M0D7W."
        )


def _take_width_from_edges(records: Records, columns: dict[str, Array], span_mhz: Array) -> None:
    """Fill the bandwidth from the edges.

    Those further apart than the usual channels may be an allocation's, so a default counts before them.
    """
    wide = span_mhz > _WIDEST_USUAL_MHZ
    if "bandwidth_mhz" in records.defaults:
        span_mhz = np.where(wide, np.nan, span_mhz)
    elif (doubtful := wide & np.isnan(columns["bandwidth_mhz"]) & ~records.aside).any():
        remedy = f"If they are an allocation's, give the width with {option('defaults', 'bandwidth_mhz=28')}."
        records.warnings.append(
            f"In {records.name_rows(doubtful)}, the power was spread between band edges over {_WIDEST_USUAL_MHZ} MHz"
            f" apart, which gives a low density. {advice(remedy)}"
        )
    _fill(records, columns, "bandwidth_mhz", span_mhz, *_EDGES)


def _duplex_remedy(low: str, high: str, has_far_end: bool) -> str:
    if not has_far_end:
        choices = [option("columns", f"frequency={sent}") for sent in (low, high)]
        return f"Name the one that is sent, with {' or '.join(choices)}."
    choices = [
        option("columns", f"frequency={out}", f"return_frequency={back}") for out, back in ((low, high), (high, low))
    ]
    return (
        f"Say which the near end sends and which the far end, with {' or '.join(choices)}. If that differs by row, give"
        " each end a column of the frequency that it sends."
    )


def complete_band(records: Records, columns: dict[str, Array], edges_are_allocation: bool) -> None:
    """Fill a missing centre and width from the designator, or else from the edges."""
    low_ghz, high_ghz = columns.pop("frequency_low_ghz"), columns.pop("frequency_high_ghz")
    if records.has("return_emission") and (width := records.match("bandwidth_mhz")) and not width.label.is_marked:
        del records.matches["return_emission"]  # a width that is stated for the link holds both ways
    for way in ("", "return_"):
        if records.has(f"{way}emission"):
            _read_designators(records, columns, way)
    if not any(map(records.has, _EDGES)):
        return
    span_mhz = np.round((high_ghz - low_ghz) * 1e3, 9)
    records.wrong(span_mhz < 0, lambda _: "its lower frequency is above its upper one")
    middle_ghz = np.round((low_ghz + high_ghz) / 2, 12)
    # Some registers put the lower edge in the frequency's own column.
    columns["frequency_ghz"] = np.where(
        (columns["frequency_ghz"] == low_ghz) & (span_mhz > 0), middle_ghz, columns["frequency_ghz"]
    )
    stated_mhz = np.where(records.defaulted.get("bandwidth_mhz", False), np.nan, columns["bandwidth_mhz"])
    apart = np.isnan(columns["frequency_ghz"]) & (span_mhz > 2 * stated_mhz) & ~records.aside
    low, high = map(records.match, _EDGES)
    if apart.any() and low and high and not (low.chosen or high.chosen):
        remedy = _duplex_remedy(records.header(low), records.header(high), not np.isnan(columns["rx_lat"]).all())
        raise InputError(
            f"{records.source}: in {records.name_rows(apart)}, {records.header(low)!r} and {records.header(high)!r} are"
            f" much further apart than the bandwidth, and may be a duplex pair. {remedy}"
        )
    _fill(records, columns, "frequency_ghz", middle_ghz, *_EDGES)
    # Edges that are not centred on the frequency are a tuning range, and say nothing of the emission.
    centred = np.abs(columns["frequency_ghz"] - middle_ghz) * 1e3 <= span_mhz / 100
    if not edges_are_allocation:
        _take_width_from_edges(records, columns, np.where(centred & (span_mhz > 0), span_mhz, np.nan))
    half_ghz = columns["bandwidth_mhz"] / 2e3
    _fill(
        records, columns, "frequency_ghz", np.where(np.isnan(low_ghz), high_ghz - half_ghz, low_ghz + half_ghz), *_EDGES
    )


def pass_over_path_values(records: Records) -> None:
    """Unmatch what only the values tell apart: a path's loss from a feeder's, and a received level from a power."""

    def is_feeders(name: str, match: Match) -> bool:
        return match.chosen or 0 <= records.typical(name, match) <= _MOST_FEEDER_DB

    def is_sent(name: str, match: Match) -> bool:
        if match.chosen or not RECEIVING.intersection(words(records.header(match))):
            return True
        return records.typical(name, match, "dbm") >= _LEAST_SENT_DBW

    for name in _LOSSES:
        records.keep_matches(name, is_feeders)
    records.keep_matches("return_power_dbw", is_sent)


def _is_net_already(records: Records, match: Match) -> bool:
    """Tell whether an output's power has this loss in it. The user's column came out beside that power."""
    if not records.is_output or match.chosen or records.header(match) == "feeder_loss_db":
        return False
    header = records.header(match)
    records.warnings.append(
        f"{header!r} was not taken from the power, since an output has the power into the antenna. "
        + advice(f"If that loss is new, give {option('columns', f'feeder_loss_db={header}')}.")
    )
    return True


def take_feeder_loss(records: Records, columns: dict[str, Array]) -> None:
    """Subtract each end's loss, so that its power is that into the antenna. A stated e.i.r.p. has it in it already."""
    match = records.match("feeder_loss_db")
    if np.isnan(columns["power_dbw"]).all() and (records.is_output or np.isnan(columns["return_power_dbw"]).all()):
        if match:
            records.used[match.column] = "feeder_loss_db"
            records.carried.add(match.column)
            records.notes.append(f"No power is given from which to take {records.header(match)!r}.")
        return
    near_db = np.zeros(len(records))
    if records.has("feeder_loss_db") and not (match and _is_net_already(records, match)):
        near_db = np.nan_to_num(records.number("feeder_loss_db", "decimal"))
    far_db = filled(columns["return_feeder_loss_db"], columns["rx_feeder_loss_db"])
    far_db = filled(far_db, 0.0 if match and match.label.is_marked else near_db)
    columns["power_dbw"] = columns["power_dbw"] - near_db
    columns["return_power_dbw"] = columns["return_power_dbw"] - far_db
    if near_db.any() or far_db[~np.isnan(columns["return_power_dbw"])].any():
        records.notes.append("The feeder loss was taken from the power: power_dbw is the power into the antenna.")


def stated_feeder_loss_db(records: Records) -> Array:
    """Return the feeder's loss where it can be read. Its column stays the user's, and no cell of it is wrong."""
    if (match := records.match("feeder_loss_db")) is None:
        return np.full(len(records), np.nan)
    field = records.fields["feeder_loss_db"]
    loss_db = records.parse(field.name, match, "decimal").values
    return np.where((loss_db >= field.low) & (loss_db <= field.high), loss_db, np.nan)


def complete_eirp(records: Records, columns: dict[str, Array]) -> None:
    """Fill a missing e.i.r.p. from the ERP, in dBW.

    The e.i.r.p. is the ERP plus 2.15 dB, a half-wave dipole's gain (RR 1.162), unless the row says it is isotropic.
    """
    erp_dbw, return_erp_dbw = columns.pop("erp_dbw"), columns.pop("return_erp_dbw")
    if (match := records.match("eirp_dbw")) and "erp" in words(records.header(match)):
        header = records.header(match)
        remedy = f"If it is ERP, which is {DIPOLE_DBI} dB less, give {option('columns', f'erp={header}')} instead."
        records.warnings.append(f"Column {header!r} was read as e.i.r.p. {advice(remedy)}")
    if not records.has("erp_dbw") and not records.has("return_erp_dbw"):
        return
    if (match := records.match("erp_type")) and match.column in records.used:  # it holds the unit
        del records.matches["erp_type"]
    given = records.text("erp_type")
    which, distinct = pd.factorize(given)
    gain_dbi = for_each_row((_REFERENCE_DBI.get(_plain(text), np.nan) for text in distinct), which, DIPOLE_DBI, float)
    stated = ~np.isnan(erp_dbw)
    records.wrong(
        stated & np.isnan(gain_dbi), lambda row: f"erp_type {given[row]!r} is not I (isotropic) or D (dipole)"
    )
    if (stated & (gain_dbi > 0)).any():
        records.notes.append(f"ERP is relative to a dipole: {DIPOLE_DBI} dB were added to give the e.i.r.p.")
    _fill(records, columns, "return_eirp_dbw", return_erp_dbw + gain_dbi, "return_erp_dbw")
    _fill(records, columns, "eirp_dbw", erp_dbw + gain_dbi, "erp_dbw", "erp_type")
