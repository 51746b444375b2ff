"""A hub antenna's elevation pattern, from a table of angles and gains."""

import numpy as np

from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.readers.fields.definitions import Field
from geotool.readers.fields.records import Records
from geotool.readers.formats.files import Source, open_table

_FIELDS = (
    Field(
        "angle_deg",
        "angle|elevation|off axis|theta|angulo|elevacion|winkel",
        units={"deg": np.positive},
        low=-180,
        high=180,
    ),
    Field(
        "gain_db",
        "gain|relative gain|ganancia|gewinn|ganho",
        units=dict.fromkeys(("db", "dbi"), np.positive),
        low=-150,
        high=75,
    ),
)


def read_pattern(source: Source) -> list[tuple[float, float]]:
    """Rows of (degrees above the beam, gain), by rising angle."""
    records = Records(open_table(source, _FIELDS, ReadOptions()), _FIELDS, ReadOptions())
    if not records.has("angle_deg") or not records.has("gain_db"):
        raise InputError(f"{records.source}: a pattern needs the columns angle_deg (above the beam) and gain_db.")
    angle_deg, gain_db = (records.number(field.name, "decimal") for field in _FIELDS)
    records.wrong(np.isnan(angle_deg + gain_db), lambda _: "it needs both an angle and a gain")
    records.refuse_wrong_rows()
    return sorted(set(zip(angle_deg.tolist(), gain_db.tolist(), strict=True)))
