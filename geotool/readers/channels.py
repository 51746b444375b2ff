"""Read a user's channel plans, from a table with a row for each band and width."""

import re
from pathlib import Path

import numpy as np

from geotool.base.arrays import filled
from geotool.base.errors import InputError
from geotool.base.options import ReadOptions
from geotool.model.dataset import flag_names
from geotool.model.links.plans import UNCONFIRMED_BASIS, ChannelPlan
from geotool.readers.fields.definitions import Convert, Field
from geotool.readers.fields.records import Records
from geotool.readers.formats.files import Source, open_table
from geotool.readers.no_options import taking_no_options

_MHZ: dict[str, Convert] = {"mhz": np.positive, "khz": lambda khz: khz / 1e3, "ghz": lambda ghz: ghz * 1e3}
_STEP = "=step|=raster|=channel spacing|=spacing|=step size|=channel step|=channel raster|=channel separation"
_FIELDS = (
    Field("band", "=band|=band ghz|=band name", "text"),
    Field("plan", "=plan|=name|=plan name|=channel plan|=arrangement", "text"),
    Field("width_mhz", "=width|=channel width|=bandwidth", units=_MHZ, low=0.2, high=5000),
    Field("first_mhz", "=first|=first centre|=first center|=first channel", units=_MHZ, low=300, high=300_000),
    Field("step_mhz", _STEP, units=_MHZ, low=0.2, high=5000),
    Field("count", "=count|=channels|=number of channels", low=1, high=2000),
    Field("duplex_mhz", "=duplex|=duplex spacing", units=_MHZ, low=2, high=50_000),
    Field("basis", "=basis", "text"),
)
_NEEDED = ("width_mhz", "first_mhz", "count", "duplex_mhz")
_SHAPE = (
    "A plan needs the columns width_mhz, first_mhz (the centre of the lowest channel), count (of pairs) and duplex_mhz."
    " It may have step_mhz, band and plan."
)


def _band_name(cell: str | None) -> str:
    """Undo what a spreadsheet does to a name that is a number: 7,5 is 7.5, and not the bands 7 and 5."""
    name = " ".join((cell or "").split())
    return (
        f"{float(name.replace(',', '.')):g}" if re.fullmatch(r"\d+(,\d|[.,]0+|\.\d+|[.,]\d+[Ee]\+\d+)", name) else name
    )


@taking_no_options()
def read_plans(source: Source, options: ReadOptions | None = None) -> list[ChannelPlan]:
    """Read the plans. Of the options, which are meant for the stations, only the decimal mark and encoding count."""
    options = ReadOptions(decimal=options.decimal, encoding=options.encoding) if options else ReadOptions()
    records = Records(open_table(source, _FIELDS, options), _FIELDS, options)
    if absent := [name for name in _NEEDED if not records.has(name)]:
        raise InputError(f"{records.source} has no column {' or '.join(absent)}. {_SHAPE}")
    needed = {name: records.number(name) for name in _NEEDED}
    width_mhz, first_mhz, count, duplex_mhz = needed.values()
    step_mhz = filled(records.number("step_mhz"), width_mhz)
    empty = flag_names({name: np.isnan(values) for name, values in needed.items()})
    records.wrong(empty.astype(bool), lambda row: f"it lacks {empty[row]}")
    records.wrong(count != np.round(count), lambda row: f"count {count[row]:g} is not a whole number")
    half_mhz = (count - 1) * step_mhz + width_mhz
    records.wrong(
        half_mhz > duplex_mhz + 1e-6,
        lambda row: (
            f"its {count[row]:g} channels span {half_mhz[row]:g} MHz, so the lower half would reach into the upper,"
            f" which is {duplex_mhz[row]:g} MHz higher; count is the number of pairs"
        ),
    )
    records.refuse_wrong_rows()
    bands = records.text("band")
    names = records.text("plan")
    bases = records.text("basis")
    return [
        ChannelPlan(
            _band_name(bands[row]),
            " ".join((names[row] or Path(records.source).name).split()),
            float(width_mhz[row]),
            float(first_mhz[row]),
            float(step_mhz[row]),
            int(count[row]),
            float(duplex_mhz[row]),
            confirmed=(bases[row] or "").upper() != UNCONFIRMED_BASIS,
        )
        for row in range(len(records))
    ]
