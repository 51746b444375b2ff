"""Take the antennas' heights from a KML's shapes, where the columns give none."""

import numpy as np

from geotool.base.arrays import Array
from geotool.base.messages import advice
from geotool.readers.fields.records import Records
from geotool.scenario import Scenario

_ABOVE_GROUND = ("relativeToGround", "relativeToSeaFloor")  # which on land are the same
_ABOVE_SEA = ("absolute",)
_SAME_M = 1


def _stated(records: Records, columns: dict[str, Array], name: str) -> Array:
    return np.where(records.defaulted.get(name, False), np.nan, columns[name])


def _fill(records: Records, columns: dict[str, Array], name: str, drawn_m: Array) -> Array:
    """Fill a field where the file has no value. Return the rows whose drawn value contradicts it, or cannot be."""
    stated_m = _stated(records, columns, name)
    field = records.fields[name]
    taken = np.isnan(stated_m) & (drawn_m >= field.low) & (drawn_m <= field.high)
    columns[name] = np.where(taken, drawn_m, columns[name])
    if name in records.defaulted:
        records.defaulted[name] = records.defaulted[name] & ~taken
    return np.asarray(~np.isnan(drawn_m) & ~taken & ~(np.abs(drawn_m - stated_m) <= _SAME_M))


def take_drawn_heights(records: Records, columns: dict[str, Array]) -> None:
    """Read each end's height by the shape's altitude mode (KML 2.2). A height of 0 is what is written for none."""
    if records.table.drawn is None:
        return
    drawn = records.table.drawn.loc[records.table.cells.index]
    above_ground = drawn["mode"].isin(_ABOVE_GROUND).to_numpy()
    above_sea = drawn["mode"].isin(_ABOVE_SEA).to_numpy()
    is_line = ~np.isnan(columns["rx_lat"]) & drawn["far"].notna().to_numpy()
    mast_m = np.full(len(records), Scenario().stations.height_m)
    used, unused, groundless, clamped = np.zeros((4, len(records)), bool)
    for prefix, end in (("", "near"), ("rx_", "far")):
        height, ground = f"{prefix}height_m", f"{prefix}ground_m"
        drawn_m = np.where(records.usable & (drawn[end] != 0), drawn[end], np.nan)
        is_drawn = ~np.isnan(drawn_m)
        has_ground = ~np.isnan(_stated(records, columns, ground))
        over_ground_m = np.where(above_sea & has_ground, drawn_m - columns[ground], np.nan)
        unused |= _fill(records, columns, height, np.where(above_ground, drawn_m, over_ground_m))
        mast_m = np.where(np.isnan(columns[height]), mast_m, columns[height])  # the far end's is else the station's
        unused |= _fill(records, columns, ground, np.where(above_sea & ~has_ground, drawn_m - mast_m, np.nan))
        used |= is_drawn & (above_ground | above_sea)
        groundless |= is_drawn & above_sea & ~has_ground & np.isnan(columns[height])
        clamped |= is_drawn & is_line & ~above_ground & ~above_sea & np.isnan(columns[height])

    if (used & ~unused).any():
        records.notes.append("Antennas stand at the heights at which they are drawn.")
    if unused.any():
        records.warnings.append(
            f"In {records.name_rows(unused)} the height that is drawn was not used: it contradicts the columns, or no"
            " antenna stands there."
        )
    if groundless.any():
        records.warnings.append(
            f"In {records.name_rows(groundless)} the antenna is drawn above sea level, and its mast is not known. The"
            f" ground was put one mast below it, which unless stated is {Scenario().stations.height_m:g} m. "
            + advice("Give height_m or ground_m, or draw it relative to the ground.")
        )
    if clamped.any():
        records.warnings.append(
            f"The heights of the line in {records.name_rows(clamped)} were not used, as nothing says what they are"
            " above. " + advice("Set its altitudeMode to relativeToGround or absolute, or give height_m.")
        )
