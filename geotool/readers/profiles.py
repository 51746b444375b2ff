"""Read a path profile, from a table of distances and heights."""

from functools import partial

import numpy as np

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.options import ReadOptions
from geotool.model.paths.terrestrial import GroundProfiles
from geotool.radio.p452.profiles import AT_SEA, COAST, INLAND
from geotool.readers.fields.definitions import METRES, Convert, Field
from geotool.readers.fields.records import Records
from geotool.readers.formats.files import Source, open_table
from geotool.readers.no_options import taking_no_options

_UNITS: dict[str, Convert] = {"km": np.positive, "m": lambda metres: metres / 1e3}
_LEVEL_M = 2.0
_SURELY_KM = 100  # no profile is this few metres long
_FIELDS = (
    Field("distance_km", "distance|dist|distancia|entfernung|=d", units=_UNITS, low=0, high=10_000),
    Field("height_m", "height|terrain|ground|elevation|altitude|altura|hohe|=h", units=METRES, low=-500, high=9000),
    Field(
        "cover_m",
        "cover|ground cover|ground cover height|cover height|clutter|clutter height",
        units=METRES,
        low=0,
        high=1000,
    ),
    Field("zone", "zone|radio met zone|zona", "text"),
)
_ZONES = {"coast": COAST, "coastal": COAST, "a1": COAST, "inland": INLAND, "a2": INLAND, "sea": AT_SEA, "b": AT_SEA}


def _distance_unit(source: str, given: str | None, distances: Array) -> str:
    """Return the unit of distances whose column names none."""
    if given is None and distances.max() >= _SURELY_KM:
        raise InputError(
            f"{source}: the distances run to {distances.max():,g}, which may be metres or kilometres. Give"
            f" {option('profile_unit', 'm')} or {option('profile_unit', 'km')}, or name their column distance_m or"
            " distance_km."
        )
    return given or "km"


def _columns_note(records: Records) -> str:
    read = [f"{records.table.headers[column]!r} -> {name}" for column, name in sorted(records.used.items()) if name]
    unused = [
        repr(header) for column, header in enumerate(records.table.headers) if header and column not in records.used
    ]
    return f"Columns of {records.source}: {', '.join(read)}." + (f" Not used: {', '.join(unused)}." if unused else "")


@taking_no_options()
def read_profile(source: Source, distance_unit: str | None = None) -> tuple[GroundProfiles, Array, str]:
    """Read the profile from the transmitter to the receiver, the zone of each point, and a note of how it was read."""
    if distance_unit not in (None, *_UNITS):
        raise InputError(f"{option('profile_unit', distance_unit)} is not a known unit. Give m or km.")
    records = Records(open_table(source, _FIELDS, ReadOptions()), _FIELDS, ReadOptions())
    if not records.has("distance_km") or not records.has("height_m"):
        raise InputError(
            f"{records.source}: a profile needs the columns distance_km and height_m (of the bare ground)."
        )
    at_km = records.number("distance_km", "decimal", partial(_distance_unit, records.source, distance_unit))
    ground_m = records.number("height_m", "decimal")
    cover_m = records.number("cover_m", "decimal")
    names = records.text("zone")
    zone = np.array([_ZONES.get((name or "inland").lower(), 0) for name in names])
    records.wrong(np.isnan(at_km) | np.isnan(ground_m), lambda _: "it needs both a distance and a height")
    records.wrong(zone == 0, lambda row: f"zone {names[row]!r} is not inland, coast or sea")
    records.wrong(np.diff(at_km, prepend=-1) <= 0, lambda _: "the distances must rise from row to row")
    records.refuse_wrong_rows()
    if len(at_km) < 3:
        raise InputError(
            f"{records.source} has {len(at_km)} points. A profile needs both ends and a point between them."
        )
    # Sea that is level below 0 m is an inland one, such as the Caspian. Any other depth is the sea floor.
    under_sea = (zone == AT_SEA) & (ground_m < 0)
    note = _columns_note(records)
    if under_sea.any() and np.ptp(ground_m[zone == AT_SEA]) > _LEVEL_M:
        ground_m = np.where(under_sea, 0.0, ground_m)
        note += " Depths in the zone sea were raised to the surface, at 0 m."
    edges = np.array([0, len(at_km)])
    profile = GroundProfiles(edges, at_km - at_km[0], np.array(ground_m), np.nan_to_num(cover_m), np.zeros(1, int))
    return profile, zone, note
