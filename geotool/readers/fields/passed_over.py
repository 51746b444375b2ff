"""Name each column of stations that holds a height, an angle, a gain, a loss, a power or a frequency, and is not used.

Advice says what a column must mean for each option, and is given only where the unit and the values allow it.
"""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from geotool.base.arrays import Array
from geotool.base.messages import advice, option
from geotool.base.wording import listed
from geotool.readers.fields.definitions import ANTENNA_WORDS, STRUCTURE_WORDS
from geotool.readers.fields.headers import HEIGHT_WORDS, Match, far_field, is_far, split_unit
from geotool.readers.fields.heights import TALLEST_MAST_M
from geotool.readers.fields.numbers import is_missing
from geotool.readers.fields.records import Records
from geotool.readers.formats.table import cell_text


class _Meaning(NamedTuple):
    """What a column might be."""

    field: str
    said: str
    low: float  # of its usual values, in the field's unit
    high: float
    needs: tuple[str, ...] = ()  # a word of each of these in the header
    never: str = ""  # none of these


class _Quantity(NamedTuple):
    words: str
    meanings: tuple[_Meaning, ...] = ()


_TILT = "tilt inclinacion inclinaison inclinacao neigung"
_WIDTH = "beamwidth width hpbw half apertura ouverture abertura meia"
_NO_BEAM = (
    f"{_WIDTH} min minimum max maximum horizon polarization polarisation offset off azimuth horizontal electrical"
)
_NO_STATION = "clutter tree building obstacle obstruction rain client fresnel effective haat average diversity dr roof"
_NO_ANTENNA = f"{_NO_STATION} {STRUCTURE_WORDS} ground terrain site ge gl"
_NO_SENDER = "rsl rssi signal noise threshold sensitivity consumption supply min minimum interference limit unwanted"
_NO_GROUND = f"{_NO_STATION} {STRUCTURE_WORDS} {ANTENNA_WORDS} agl acl"
_NO_CARRIER = "spacing separation duplex shift offset band range min max start stop edge if tolerance"
_QUANTITIES = (
    _Quantity(
        f"angle angulo winkel azimuth azimut azimute bearing downtilt uptilt beamwidth hpbw deg degrees mrad {_TILT}",
        (
            _Meaning("downtilt_deg", "the beam's angle, positive downward", -45, 45, never=_NO_BEAM),
            _Meaning("elevation_deg", "the beam's angle, positive upward", -45, 45, never=f"{_NO_BEAM} downtilt"),
            _Meaning("azimuth_deg", "the beam's azimuth from true north", 0, 360, never=f"{_TILT} {_WIDTH} vertical"),
            _Meaning("beamwidth_deg", "a hub's beamwidth in elevation", 0.1, 90, (_WIDTH, "v vertical")),
            _Meaning("sector_deg", "a hub's beamwidth in azimuth", 1, 360, (_WIDTH, "h horizontal")),
        ),
    ),
    _Quantity(
        "loss losses attenuation attenuator perdida perdidas perte pertes perda perdas verlust verluste dampfung",
        (
            _Meaning(
                "feeder_loss_db", "the whole loss between the radio and the antenna", 0, 20,
                never="path free space fsl rain gas atmospheric absorption diffraction obstruction clutter return link"
                " net atpc field 100",
            ),
        ),
    ),
    _Quantity(
        "gain ganancia ganho gewinn antennengewinn dbi dbd",
        (_Meaning("gain_dbi", "the antenna's peak gain", 5, 60, never="system coding diversity lna amplifier back"),),
    ),
    _Quantity(
        "power pwr potencia puissance leistung sendeleistung eirp erp pire dbw dbm watts",
        (
            _Meaning("power_dbw", "the radio's power", -40, 20, never=f"{_NO_SENDER} eirp erp pire radiated"),
            _Meaning("eirp_dbw_mhz", "the density of the e.i.r.p.", -50, 60, never=f"{_NO_SENDER} erp"),
            _Meaning("eirp_dbw", "the e.i.r.p.", -20, 60, never=f"{_NO_SENDER} erp"),
        ),
    ),
    _Quantity(
        f"agl amsl alt h mast acl cl ge gl {' '.join(HEIGHT_WORDS)}",
        (
            _Meaning("ground_m", "the ground above the sea", -400, 6000, never=_NO_GROUND),
            _Meaning("antenna_amsl_m", "the antenna above the sea", 0, 6000, never=f"{_NO_ANTENNA} agl"),
            _Meaning("height_m", "the antenna above the ground", 0.5, TALLEST_MAST_M, never=f"{_NO_ANTENNA} amsl"),
        ),
    ),
    _Quantity(
        "frequency freq frecuencia frequence frequenz frequencia khz mhz ghz duplex",
        (
            _Meaning("frequency_ghz", "the frequency that is sent", 1, 350, never=_NO_CARRIER),
            _Meaning("return_frequency_ghz", "the frequency that the far end sends", 1, 350, never=_NO_CARRIER),
            _Meaning("bandwidth_mhz", "the emission's width", 0.25, 250, never="duplex shift offset if tolerance"),
        ),
    ),
)  # fmt: skip
# A field is lacking if none of these has a value.
_GIVEN_BY = {
    **dict.fromkeys(("downtilt_deg", "elevation_deg"), ("downtilt_deg", "elevation_deg")),
    **dict.fromkeys(("power_dbw", "eirp_dbw", "eirp_dbw_mhz"), ("power_dbw", "eirp_dbw", "eirp_dbw_mhz")),
    "antenna_amsl_m": ("height_m",),
}
_UNITS = {
    "m", "km", "cm", "mm", "mi", "yd", "ft", "hz", "khz", "mhz", "ghz", "w", "dbm", "dbw", "dbuv", "db", "deg", "%",
    "mil", "mr", "gon", "density", "psd",
}  # fmt: skip
_NO_QUANTITY = {"id", "code", "unit", "units", "type", "class", "model", "date", "number", "count"}
_POSITION = {"lat", "latitude", "latitud", "lon", "long", "lng", "longitude", "longitud"}
_WITHIN_A_WORD = re.compile("height|hohe|elev|angle|tilt|winkel|gain|gewinn|loss|dampf|power|leistung|eirp")
_NUMBER = re.compile(r"[-+−]? ?[\d.,][\d.,' \xa0]*(e[-+]?\d+)? ?[^\d]{0,8}")
_SAMPLE = 200
_APART_DEG = 0.005  # more than two datums differ by


def _is_numeric(records: Records, column: int) -> bool:
    cells = [cell for cell in records.table.cells[column].dropna()[:_SAMPLE] if not is_missing(cell)]
    return sum(bool(_NUMBER.fullmatch(cell_text(cell))) for cell in cells) > len(cells) / 2


def _field_for(records: Records, columns: Mapping[str, Array], column: int, meaning: _Meaning) -> str | None:
    """Return the field that a column would fill with this meaning, if that is lacking and could be right."""
    label = records.labels[column]
    said = set(label.words)
    if said & set(meaning.never.split()) or not all(said & set(each.split()) for each in meaning.needs):
        return None
    names = [meaning.field, *_GIVEN_BY.get(meaning.field, [meaning.field])]
    name, *givers = [far_field(each, tuple(records.fields.values())) for each in names] if is_far(label) else names
    if name is None or any(not np.isnan(columns[giver]).all() for giver in givers if giver):
        return None
    field = records.fields[name]
    bare, unit = split_unit(field, label.words)
    if _UNITS.intersection(bare) or (not unit and (field.needs_unit or name.endswith("hz"))):
        return None
    if name.startswith("return_") and (records.is_output or np.isnan(columns["rx_lat"]).all()):
        return None
    match = Match(column, unit)
    units = [None] if unit or not name.endswith("_dbw") else ["dbw", "dbm"]
    return name if any(meaning.low <= records.typical(name, match, each) <= meaning.high for each in units) else None


def _remedies(records: Records, columns: Mapping[str, Array], column: int, quantity: _Quantity) -> list[str]:
    header = records.table.headers[column]
    return [
        f"If it is {meaning.said}, give {option('columns', f'{records.fields[name].stem}={header}')}."
        for meaning in quantity.meanings
        if (name := _field_for(records, columns, column, meaning))
    ]


def _outdone(records: Records) -> dict[int, tuple[str, Match]]:
    """Map each column that lost to another to their field, and to its own match."""
    return {
        match.column: (name, match)
        for name, (first, *others) in records.matches.items()
        if others and first.column in records.used and records.fields[name].kind == "number"
        for match in others
    }


def _lies_elsewhere(records: Records, columns: Mapping[str, Array], name: str, match: Match) -> bool:
    """Tell whether a second latitude or longitude is another place. Whole numbers may be degrees beside minutes."""
    angle_deg = np.abs(records.parse(name, match).values)
    is_angle = (angle_deg <= records.fields[name].high) & (angle_deg % 1 > 0)
    return bool((is_angle & (np.abs(angle_deg - np.abs(columns[name])) > _APART_DEG)).any())


def _warn_of_second_position(records: Records, columns: Mapping[str, Array]) -> None:
    """Warn of a position that lies elsewhere than the station, if no far end is known."""
    if records.is_output or not np.isnan(columns["rx_lat"]).all():
        return
    lats, lons = (
        [match for match in records.matches.get(name, [])[1:] if match.column not in records.used]
        for name in ("lat", "lon")
    )
    for lat, lon in zip(lats, lons, strict=False):
        if _lies_elsewhere(records, columns, "lat", lat) or _lies_elsewhere(records, columns, "lon", lon):
            lat_header, lon_header = records.header(lat), records.header(lon)
            choice = option("columns", f"rx_lat={lat_header}", f"rx_lon={lon_header}")
            records.warnings.append(
                f"Columns {lat_header!r} and {lon_header!r} were not used. "
                + advice(f"If they are the far end's, give {choice}.")
            )


def name_passed_over(records: Records, columns: Mapping[str, Array], ignored: Collection[int | None]) -> set[int]:
    """Warn of the columns, and return those that were judged.

    Call this once all fields are read. Of an output, only a column that might fill a gap is named.
    """
    _warn_of_second_position(records, columns)
    outdone = _outdone(records)
    others, judged = [], set()
    for column, (header, label) in enumerate(zip(records.table.headers, records.labels, strict=True)):
        said = set(label.words)
        quantity = next((each for each in _QUANTITIES if said.intersection(each.words.split())), None)
        if quantity is None and _WITHIN_A_WORD.search(" ".join(label.words)):
            quantity = _Quantity("")  # words that run together are too little to advise on
        if quantity is None or said & (_NO_QUANTITY | _POSITION) or column in records.used or column in ignored:
            continue
        if any(repr(header) in warning for warning in records.warnings) or not _is_numeric(records, column):
            continue
        judged.add(column)
        name, match = outdone.get(column, ("", None))
        is_echo = records.is_output and label.may_name_an_end
        if is_echo or (match and records.agree(name, records.matches[name][0], match)):
            continue
        if remedies := _remedies(records, columns, column, quantity):
            records.warnings.append(f"Column {header!r} was not used. {advice(' '.join(remedies))}")
        elif match:
            others.append(f"{header!r} (as {records.header(records.matches[name][0])!r} gives {name})")
        else:
            others.append(repr(header))
    if others and not records.is_output:
        records.warnings.append(
            f"Not used: {listed(others)}. " + advice(f"If one holds a field, name it with {option('columns', ...)}.")
        )
    return judged
