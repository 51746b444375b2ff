"""Read registers of hubs, subscriber stations, links and 5G base stations."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Literal

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled
from geotool.base.errors import InputError
from geotool.base.messages import advice, option
from geotool.base.options import ReadOptions
from geotool.base.threads import doing
from geotool.model.dataset import Dataset
from geotool.model.link_labels import MEANINGS, modulation_states
from geotool.radio.decibels import to_db
from geotool.readers.directions import separate_directions
from geotool.readers.fields import emissions, heights
from geotool.readers.fields.definitions import STATION_FIELDS
from geotool.readers.fields.drawn_heights import take_drawn_heights
from geotool.readers.fields.headers import RETURN_WORDS, named_field
from geotool.readers.fields.implausible import implausible_values
from geotool.readers.fields.links import read_labels
from geotool.readers.fields.numbers import for_each_row
from geotool.readers.fields.passed_over import name_passed_over
from geotool.readers.fields.positions import check_order, read_position, require_fields, set_aside_notes
from geotool.readers.fields.records import Records
from geotool.readers.fields.unused import name_unused
from geotool.readers.fields.words import words
from geotool.readers.formats.files import Source
from geotool.readers.layouts.joins import column_named, row_keys
from geotool.readers.layouts.layout import Layout, Steps, save_choices, with_saved_choices
from geotool.readers.layouts.registers import open_register

_BASE = "base station"  # a hub, unless the user says that it is IMT
_KINDS = {
    _BASE: "base|base station|bs",
    "imt": "imt|imt 2020|5g|nr|5g nr|gnb|gnodeb|5g base station|imt base station",
    "hub": (
        "hub|central|estacion central|station centrale|zentralstation|estacao central|pmp|ptmp|p2mp|point to multipoint"
    ),
    "subscriber": "subscriber|terminal|cpe|abonado|abonne|teilnehmer|assinante",
    "link": "link|enlace|liaison|richtfunk|ligacao|ptp|pp|p2p|point to point|fixed point to point|fixed|fx",
}
_KIND_OF = {"".join(words(word)): kind for kind, spellings in _KINDS.items() for word in spellings.split("|")}
_PLAIN_FIELDS = (
    "eirp_dbw_mhz", "gain_dbi", "elevation_deg", "downtilt_deg", "beamwidth_deg", "sector_deg",
    "horizon_deg", "duty", "atpc_db", "backoff_db", "unwanted_dbw_200mhz", "installed",
)  # fmt: skip
_FREQUENCY_SIZES = (("ghz", 0, 350), ("mhz", 351, 350_000), ("hz", 1e9, 1e12))
# For a header with no unit: the units that the size of its values may prove. That of a power proves none.
_BY_SIZE = {
    "frequency_ghz": _FREQUENCY_SIZES,
    "frequency_low_ghz": _FREQUENCY_SIZES,
    "frequency_high_ghz": _FREQUENCY_SIZES,
    "bandwidth_mhz": (("mhz", 0, 2500), ("hz", 2.5e6, 1e10)),
    "eirp_dbw": (),
    "erp_dbw": (),
    "power_dbw": (),
}
_SECONDARY_BY_SIZE = {"band_ghz": _FREQUENCY_SIZES, **{f"return_{name}": sizes for name, sizes in _BY_SIZE.items()}}
# A cell of these makes no row wrong.
_LINK_NUMBERS = (
    "return_frequency_ghz", "return_bandwidth_mhz", "return_eirp_dbw_mhz", "return_eirp_dbw", "return_erp_dbw",
    "return_power_dbw", "return_atpc_db", "return_azimuth_deg", "return_elevation_deg", "return_downtilt_deg",
    "threshold_dbm", "rx_threshold_dbm", "return_threshold_dbm", "rx_feeder_loss_db", "return_feeder_loss_db",
    "return_rx_feeder_loss_db", "rain_mm_h",
)  # fmt: skip
_TEXTS = ("id", "kind", "pattern", "return_pattern", "return_polarization", "return_modulation", *MEANINGS)
_NOT_KNOWN_IF_0 = {"gain_dbi": "gain", "rx_gain_dbi": "gain", "height_m": "height", "rx_height_m": "height"}
_NO_LENGTH = (-999, -9999)
_AS_DENSE_DB = 0.5
_LENGTHS = ("ground_m", "height_m", "rx_ground_m", "rx_height_m")


def _turn_downward_tilts(records: Records, columns: dict[str, Array], kinds: Sequence[str]) -> None:
    """Change the sign of the elevation of these kinds of station, whose angle the register counts downward."""
    stated = ~records.defaulted.get("elevation_deg", np.zeros(len(records), bool))
    downward = pd.Series(columns["kind"]).isin(kinds).to_numpy() & stated
    columns["elevation_deg"] = np.where(downward, 0.0 - columns["elevation_deg"], columns["elevation_deg"])


def _keep_densest_steps(records: Records, columns: dict[str, Array], steps: Steps) -> None:
    """Keep a radio's row with the highest density, and give it the highest e.i.r.p.

    A radio uses one modulation at a time. It gets the lowest among its rows that are about as dense.
    """
    named = column_named(records.table, steps.named_in)
    keys = [column for header in steps.same if (column := column_named(records.table, header)) is not None]
    if named is None or len(keys) < len(steps.same):
        return
    eirp_dbw = filled(columns["eirp_dbw"], columns["power_dbw"] + columns["gain_dbi"])
    density_dbw_mhz = eirp_dbw - to_db(np.maximum(columns["bandwidth_mhz"], 1))
    radio = row_keys(records.table, keys).to_numpy()
    states = modulation_states(columns["modulation"])
    rows = pd.DataFrame({"radio": radio, "density": density_dbw_mhz, "eirp": eirp_dbw, "states": states})
    rows = rows[records.usable & records.table.cells[named].notna().to_numpy()]
    rows = rows.sort_values(["density", "eirp"], ascending=False, kind="stable")
    lesser = rows["radio"].duplicated()
    records.leave_out(np.isin(np.arange(len(records)), rows.index[lesser]), "another modulation of the same radio")

    as_dense = rows[rows["density"] >= rows.groupby("radio")["density"].transform("max") - _AS_DENSE_DB]
    lowest = as_dense.sort_values("states", kind="stable").drop_duplicates("radio")
    kept = rows[~lesser].reset_index().set_index("radio")["index"]
    columns["modulation"][kept[lowest["radio"]]] = columns["modulation"][lowest.index]

    # A wider step may have more power in all, which the Radio Regulations limit too.
    highest_dbw = rows.groupby("radio")["eirp"].transform("max")
    outdone = rows.index[~lesser & (highest_dbw > rows["eirp"])]
    columns["eirp_dbw_mhz"] = columns["eirp_dbw_mhz"].copy()
    columns["eirp_dbw_mhz"][outdone] = density_dbw_mhz[outdone]
    columns["eirp_dbw"] = columns["eirp_dbw"].copy()
    columns["eirp_dbw"][outdone] = highest_dbw[outdone]


def _read_kind(records: Records) -> Array:
    given = records.text("kind")
    match = records.match("kind")
    which, distinct = pd.factorize(given)
    known = [_KIND_OF.get("".join(words(word))) for word in distinct]
    if match and not match.chosen and not any(known) and words(records.header(match)) != ("kind",):
        del records.matches["kind"], records.used[match.column]  # a "type" of something else
        records.warnings.append(
            f"Column {records.header(match)!r} does not say hub, subscriber, link or imt, and was not used."
        )
        return _read_kind(records)
    wrong = for_each_row((kind is None for kind in known), which, False, bool)
    records.wrong(wrong, lambda row: f"kind {given[row]!r} is not hub, subscriber, link or imt")
    return _settle_base_stations(records, for_each_row(known, which, None, object))


def _settle_base_stations(records: Records, kinds: Array) -> Array:
    meant = records.options.base_stations
    if meant not in (None, "hub", "imt"):
        raise InputError(f"{option('base_stations')} must be hub or imt, not {meant!r}.")
    base = kinds == _BASE
    if base.any() and meant is None:
        remedy = (
            f"For 5G, give {option('base_stations', 'imt')}. With {option('base_stations', 'hub')}, this warning goes."
        )
        records.warnings.append(
            f"A base station was taken as an LMDS hub, in {records.name_rows(base)}. {advice(remedy)}"
        )
    kinds[base] = meant or "hub"
    return kinds


def _unit_by_size(records: Records, name: str, *choices: tuple[str, float, float]) -> Callable[[Array], str]:
    """Return the one unit in which all values make sense, for a header that names none.

    If there is no such unit, ask.
    """

    def unit_for(values: Array) -> str:
        for unit, low, high in choices:
            if low <= np.abs(values).min() and np.abs(values).max() <= high:
                return unit
        stem = name.rpartition("_")[0]
        header = records.header(records.matches[name][0])
        units = ("dbw", "dbm", "w") if name.endswith("dbw") else ("ghz", "mhz", "khz", "hz")
        remedies = ", ".join(option("columns", f"{stem}_{unit}={header}") for unit in units)
        raise InputError(f"{records.source}: column {header!r} does not name its unit. Say it with one of {remedies}.")

    return unit_for


@contextmanager
def _noting(questions: list[InputError]) -> Iterator[None]:
    """Go on after a question, so that all are asked in one run."""
    try:
        yield
    except InputError as error:
        questions.append(error)


def _read_without_zeros(records: Records, name: str) -> Array:
    """Read a gain or a height.

    Registers write 0 for one that they do not know, so only under the field's own name is that a value.
    """
    match = records.match(name)
    doubt: Literal["ask", "decimal"] = "ask" if name in _LENGTHS else "decimal"
    void = _NO_LENGTH if name in _LENGTHS else ()
    if match is None or records.header(match) == name or match.unit == "dbd":
        return records.number(name, doubt, void=void)
    if (zero := (records.parse(name, match, doubt).values == 0) & ~records.aside).any():
        remedy = f"To give one, even 0, use {option('defaults', f'{name}=VALUE')}."
        records.warnings.append(
            f"A {_NOT_KNOWN_IF_0[name]} of 0 was taken as not known, in {records.name_rows(zero)}. {advice(remedy)}"
        )
    return records.number(name, doubt, void=(0, *void))


def _read_number(records: Records, name: str) -> Array:
    if (sizes := (_BY_SIZE | _SECONDARY_BY_SIZE).get(name)) is not None:
        match = records.match(name)
        small = match is not None and match.unit in ("ghz", "dbw", "dbm")  # never in the thousands
        void = (0,) if name in ("band_ghz", "return_frequency_ghz") else ()
        return records.number(name, "decimal" if small else "ask", _unit_by_size(records, name, *sizes), void)
    if name in _NOT_KNOWN_IF_0:
        return _read_without_zeros(records, name)
    if name in _LENGTHS:
        return records.number(name, void=_NO_LENGTH)
    values = records.number(name, "decimal", void=(999,) if name.endswith("azimuth_deg") else ())  # registers' "none"
    if name == "elevation_deg":
        heights.question_elevation(records, values)
    return values


def _read_band(records: Records, frequency_ghz: Array) -> Array:
    """Read the band of the rows that have no frequency. Beside one, a "band" may be any code, such as 78 or Ka."""
    is_own = any(records.header(match) == "band_ghz" for match in records.matches.get("band_ghz", []))
    wanted = np.isnan(frequency_ghz) | is_own
    if not (wanted & records.usable).any():
        return np.full(len(records), np.nan)
    band_ghz = records.forgiving("band_ghz", partial(_read_number, records, "band_ghz"))
    if "band_ghz" in records.defaulted:
        records.defaulted["band_ghz"] &= wanted
    return np.where(wanted, band_ghz, np.nan)


def _read_link(records: Records, columns: dict[str, Array]) -> None:
    columns |= read_labels(records, columns["id"])
    columns["band_ghz"] = _read_band(records, columns["frequency_ghz"])
    for name in ("rx_threshold_dbm", "return_threshold_dbm"):
        columns["threshold_dbm"] = filled(columns["threshold_dbm"], columns[name])
    del columns["rx_threshold_dbm"]
    columns["feeder_loss_db"] = emissions.stated_feeder_loss_db(records)
    near_db = np.where(np.isnan(columns["rx_lat"]), np.nan, columns["feeder_loss_db"])
    columns["rx_feeder_loss_db"] = filled(
        columns["rx_feeder_loss_db"], filled(columns["return_feeder_loss_db"], near_db)
    )


def _separate_directions(records: Records, data: Dataset) -> None:
    used = {name: found[0] for name, found in records.matches.items() if found and found[0].column in records.used}
    match = used.get("return_frequency_ghz")
    says_return = match is not None and bool(RETURN_WORDS.intersection(words(records.header(match))))
    is_plain = match is not None and (match.chosen or match.label.is_marked or says_return)
    separate_directions(data, {name: records.header(match) for name, match in used.items()}, is_plain)


def _complete(records: Records, columns: dict[str, Array], layout: Layout, options: ReadOptions) -> None:
    """Work out what the file states in other terms, or by its register's conventions."""
    for name in _LINK_NUMBERS:
        columns[name] = records.forgiving(name, partial(_read_number, records, name))
    emissions.complete_band(records, columns, layout.edges_are_allocation)
    emissions.take_feeder_loss(records, columns)
    emissions.complete_eirp(records, columns)
    chosen = {named_field(name.partition(".")[0], STATION_FIELDS, "columns").field.name for name in options.columns}
    if layout.tilt_is_downward_for and "elevation_deg" not in chosen:
        downward = layout.tilt_is_downward_for
        also = ["imt"] if "hub" in downward and options.base_stations == "imt" else []
        _turn_downward_tilts(records, columns, [*downward, *also])


@doing("Reading the stations")
def read_stations(source: Source, options: ReadOptions) -> Dataset:
    """Read a table of stations. The result has every field, with NaN where the file has no value."""
    options, layout = with_saved_choices(options)
    records, layout = open_register(source, STATION_FIELDS, options, layout)
    emissions.set_aside_receivers(records)
    emissions.pass_over_path_values(records)
    questions: list[InputError] = []
    with _noting(questions):
        heights.settle_plain_headers(records)
    ids = records.text("id")
    nameless = ~ids.astype(bool)
    ids[nameless] = [f"row {row}" for row in records.table.cells.index[nameless]]
    if len(ids) > 1 and not records.has("id"):
        remedy = advice(f"To name them by a column, give {option('columns', 'id=HEADER')}.")
        records.notes.append(f"No column was taken for the id, so each station is named by its row. {remedy}")
    columns = {"id": ids, "kind": _read_kind(records)}
    with _noting(questions):
        require_fields(records)
        columns["lat"], columns["lon"] = read_position(records)
        set_aside_notes(records, columns["lat"], columns["lon"])
        check_order(records, columns["lat"], columns["lon"], None)
    with _noting(questions):
        columns["rx_lat"], columns["rx_lon"] = records.far_ends or read_position(records, "rx_")
    for name in (*_BY_SIZE, *_PLAIN_FIELDS, "azimuth_deg", *_LENGTHS):
        with _noting(questions):
            columns[name] = _read_number(records, name)
    with _noting(questions):
        read_far_gain = partial(_read_number, records, "rx_gain_dbi")
        # In a register the far end may be a passive reflector, whose gain is no dish's.
        columns["rx_gain_dbi"] = records.forgiving("rx_gain_dbi", read_far_gain) if layout else read_far_gain()
    if len(questions) == 1:
        raise questions[0]
    if questions:
        raise InputError("\n".join(question.template for question in questions))
    for end in ("", "rx_"):
        heights.take_height_above_sea(records, columns, end)
    take_drawn_heights(records, columns)
    _complete(records, columns, layout or Layout(), options)
    columns |= {name: records.text(name) for name in ("pattern", "return_pattern")}
    _read_link(records, columns)
    if layout and layout.steps:
        _keep_densest_steps(records, columns, layout.steps)
    ignored = [column_named(records.table, header) for header in (layout or Layout()).ignore]
    judged = name_passed_over(records, columns, ignored)
    if layout is None:
        name_unused(records, judged=judged)
    for name in _TEXTS:  # these are kept as they are: pandas would copy them into its own text type
        columns[name] = pd.Series(columns[name], dtype=object, copy=False)
    data = records.finish(columns)
    _separate_directions(records, data)
    data.warnings += implausible_values(data)
    data.notes += save_choices(options)
    return data
