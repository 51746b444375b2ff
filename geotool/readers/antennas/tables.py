"""Read an antenna's pattern, from a table of angles and gains. What the numbers mean is checked against their shape."""

import re

import numpy as np

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.radio.antennas import DIPOLE_DBI
from geotool.radio.decibels import to_db
from geotool.radio.measured import DEEPEST_NULL_DB, Pattern
from geotool.readers.antennas.vendors import MOST_GAIN_DB
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.records import Records
from geotool.readers.fields.words import words
from geotool.readers.formats.files import Source, open_table
from geotool.readers.formats.table import cell_text

_FIELDS = (
    Field(
        "angle_deg",
        "angle|elevation|off axis|theta|angulo|elevacion|winkel|zenith|zenith angle|depression",
        units={"deg": np.positive},
        low=-180,
        high=360,
    ),
    Field(
        "gain_db",
        "gain|relative gain|ganancia|gewinn|ganho|loss|attenuation|discrimination|power ratio|field"
        " ratio|relative field|relative power",
        units=dict.fromkeys(("db", "dbi", "dbd"), np.positive),
    ),
)
_MOST_TILT_DEG = 30  # how far from the stated beam a peak may lie
_LEAST_RATIO = 1e-10
_NULLS = {
    sign + word: float(f"{sign}{DEEPEST_NULL_DB}") for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")
}


def _as_gain_db(values: Array, angle_deg: Array, header: set[str], source: str) -> tuple[Array, str]:
    if header & {"loss", "attenuation", "discrimination"}:
        return -np.abs(values), "losses"
    if "db" not in header or 0 <= values.min() < values.max() <= 1:
        if header & {"field", "voltage", "amplitude"} and values.min() >= 0:
            return 2 * to_db(np.maximum(values, _LEAST_RATIO)), "ratios of the field"
        if "power" in header and values.min() >= 0:
            return to_db(np.maximum(values, _LEAST_RATIO)), "ratios of the power"
        if (
            header & {"linear", "ratio"}
            or (values.min() >= 0 and values.max() in (1, 100))
            or 0 <= values.min() < values.max() < 1
        ):
            raise InputError(
                f"{source}: the gains look like ratios, which may be of power or of field. Name their column"
                " power_ratio or field_ratio."
            )
    # Losses are 0 at the beam. So are gains in dBi that fall to 0 at the zenith, but those fall at the nadir too.
    least_deg = np.abs((angle_deg[values == values.min()] + 180) % 360 - 180).min()
    falls_again = values[np.abs(angle_deg - 180).argmin()] < values.max() / 2 and angle_deg.max() <= 180
    if values.min() == 0 < values.max() and least_deg <= _MOST_TILT_DEG and not falls_again:
        return -values, "losses, since they rise from 0 at the beam"
    return values, ""


def _above_beam_deg(angle_deg: Array, gain_db: Array, header: set[str], source: str) -> tuple[Array, str]:
    peak_near_90 = abs(angle_deg[gain_db.argmax()] - 90) <= _MOST_TILT_DEG
    if "zenith" in header or ("theta" in header and peak_near_90):
        return np.asarray(90 - np.abs((angle_deg + 180) % 360 - 180)), "angles from the zenith"
    wrapped_deg = np.where(angle_deg > 180, angle_deg - 360, angle_deg)
    if "depression" in header:
        return 0.0 - wrapped_deg, "angles below the beam"
    if angle_deg.max() > 180 and "elevation" not in header:
        order = wrapped_deg.argsort()
        if np.abs(np.interp(-wrapped_deg, wrapped_deg[order], gain_db[order]) - gain_db).max() > 0.1:
            raise InputError(
                f"{source}: the angles run to 360°, and may go up or down from the beam. Name their column"
                " elevation_deg if they go up, or depression_deg if they go down."
            )
    return wrapped_deg, ""


def read_pattern_table(source: Source) -> Pattern:
    table = open_table(source, _FIELDS, ReadOptions())
    table.cells = table.cells.map(lambda cell: _NULLS.get(cell_text(cell).lower(), cell))
    records = Records(table, _FIELDS, ReadOptions())
    name = records.source
    matches = [match for field in _FIELDS if (match := records.match(field.name))]
    if len(matches) < 2:
        raise InputError(
            f"{name}: a pattern is an MSI or NSMA file, or a table with the columns angle_deg (above the beam)"
            " and gain_db."
        )
    angle_words, gain_words = (set(words(records.header(match))) for match in matches)
    if "db" in records.header(matches[1]).lower():
        gain_words.add("db")
    angle_deg, values = (records.number(field.name, "decimal") for field in _FIELDS)
    records.wrong(np.isnan(angle_deg) | np.isnan(values), lambda _: "it needs both an angle and a gain")
    records.refuse_wrong_rows()
    gain_db, of_gains = _as_gain_db(values, angle_deg, gain_words, name)
    gain_db = np.maximum(gain_db, -DEEPEST_NULL_DB)
    records.wrong(gain_db > MOST_GAIN_DB, lambda row: f"a gain of {gain_db[row]:g} dB is beyond any antenna's")
    records.refuse_wrong_rows()
    angle_deg, of_angles = _above_beam_deg(angle_deg, gain_db, angle_words, name)
    peak_deg = min(angle_deg[gain_db == gain_db.max()], key=abs)
    if abs(peak_deg) > _MOST_TILT_DEG:
        raise InputError(
            f"{name}: the highest gain is {peak_deg:g}° from the beam. If the angles are from the zenith, name"
            " their column zenith_deg. If the values are losses, name theirs loss_db."
        )
    rows = sorted(set(zip(angle_deg.tolist(), gain_db.tolist(), strict=True)))
    if len(dict(rows)) < len(rows):
        raise InputError(f"{name} gives two gains for one angle. Keep one cut, with one row for each angle.")
    if rows[0][0] > 0 or rows[-1][0] < 90:
        raise InputError(f"{name}: the angles must run from 0° or below to 90° or above. Add rows that reach them.")
    peak_dbi = np.nan
    unit = re.search("db[id]", records.header(matches[1]).lower())
    if unit and not of_gains and gain_db.max() > 0:  # gains that peak at 0 are relative, whatever their header
        peak_dbi = float(gain_db.max()) + DIPOLE_DBI * (unit[0] == "dbd")
    return Pattern(name, tuple(rows), peak_dbi=peak_dbi, remark=" and ".join(filter(None, (of_gains, of_angles))))
