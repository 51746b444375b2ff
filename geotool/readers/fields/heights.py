"""Tell apart the ground, the antenna above it, the antenna above the sea, and the beam's angle."""

import numpy as np

from geotool.base.arrays import Array, filled
from geotool.base.errors import InputError
from geotool.base.messages import advice, column, option
from geotool.readers.fields.headers import HEIGHT_WORDS, Match, split_unit
from geotool.readers.fields.records import Records

TALLEST_MAST_M = 300  # a few are taller, but such a figure is far more often a height above the sea
_AGREEING_M = 2
_STEEPEST_DEG = 90
_LIKE_A_HEIGHT = 10  # few beams are steeper


def _is_plain(records: Records, name: str, match: Match) -> bool:
    """Tell whether a header is one word, such as "Height" or "Elevation", which does not say of what."""
    said = [word for word in split_unit(records.fields[name], match.label.words).bare if word not in ("tx", "rx")]
    is_angle = name.endswith("elevation_deg")
    return not match.chosen and len(said) == 1 and said[0] in HEIGHT_WORDS and not (is_angle and match.unit)


def _move(records: Records, match: Match, old: str, new: str) -> None:
    records.keep_matches(old, lambda _, other: other.column != match.column)
    records.matches[new] = [match]


def _settle_elevation(records: Records) -> None:
    """A plain "Elevation" is the ground if another column is the angle, or if it can be no angle. Both ends agree."""
    found = records.matches.get("elevation_deg", [])
    plain = next((match for match in found if _is_plain(records, "elevation_deg", match)), None)
    if plain is None:
        return
    is_outdone = found[0].says > plain.says
    if not records.has("ground_m") and (is_outdone or records.typical("elevation_deg", plain) > _STEEPEST_DEG):
        _move(records, plain, "elevation_deg", "ground_m")
        return
    for far in records.matches.get("rx_ground_m", [])[:1]:
        if far.label.words == ("rx", "elevation") and not far.chosen and not records.has("return_elevation_deg"):
            _move(records, far, "rx_ground_m", "return_elevation_deg")


def _settle_height(records: Records, end: str) -> None:
    """Settle a plain "Height" that stands beside the antenna's: it is the ground's, or else a tower's."""
    name, ground = f"{end}height_m", f"{end}ground_m"
    if not records.matches.get(name):
        return
    first, *others = records.matches[name]
    plain = next((match for match in others if _is_plain(records, name, match)), None)
    if plain is None or first.says <= plain.says or records.has(ground) or records.is_output:
        return
    if records.agree(name, first, plain) or records.table.cells[plain.column].isna().all():
        return
    header, antennas = records.header(plain), records.header(first)
    raise InputError(
        f"{records.source}: {antennas!r} is the antenna's height, but {header!r} does not say what it is. If it is the"
        f" ground's, give {option('columns', f'{ground}={header}')}. To leave it unused, give"
        f" {option('columns', f'{name}={antennas}')}."
    )


def settle_plain_headers(records: Records) -> None:
    """Settle the columns whose headers do not say what kind of height they hold, or ask the user."""
    _settle_elevation(records)
    for end in ("", "rx_"):
        _settle_height(records, end)


def question_elevation(records: Records, elevation_deg: Array) -> None:
    """Ask the user about a column called only "elevation", if its values could be heights of the ground."""
    match = records.match("elevation_deg")
    given = elevation_deg[~np.isnan(elevation_deg)]
    if match is None or match.chosen or not len(given):
        return
    header = records.header(match)
    if match.rest == ("antenna",) and not match.unit and not match.says and np.median(given) > _LIKE_A_HEIGHT:
        raise InputError(
            f"{records.source}: column {header!r} could be the beam's angle, or the antenna's height above the ground"
            f" or the sea. Say which, with {option('columns', f'elevation_deg={header}')},"
            f" {option('columns', f'height_m={header}')} or {option('columns', f'antenna_amsl_m={header}')}."
        )
    if not _is_plain(records, "elevation_deg", match):
        return
    tilted = any({"tilt", "downtilt"}.intersection(label.words) for label in records.labels)
    aimed = records.has("azimuth_deg") and not tilted and np.median(given) < 3
    like_ground = given.min() >= 0 and given.max() > 0 and not aimed and not records.has("ground_m")
    if like_ground or np.median(np.abs(given)) > _LIKE_A_HEIGHT:
        raise InputError(
            f"{records.source}: column {header!r} could be the beam's angle or the height of the ground. Say which,"
            f" with {option('columns', f'elevation_deg={header}')} or {option('columns', f'ground_m={header}')}."
        )


def take_height_above_sea(records: Records, columns: dict[str, Array], end: str) -> None:
    """Find the mast or the ground from the other and the antenna's height above the sea. `end` is "" or "rx_"."""
    name, height, ground = f"{end}antenna_amsl_m", f"{end}height_m", f"{end}ground_m"
    amsl_m = records.forgiving(name, lambda: records.number(name, void=(0, -999, -9999)))
    if np.isnan(amsl_m).all():
        return
    header = repr(records.header(match)) if (match := records.match(name)) else column(name)
    stated_m = np.where(records.defaulted.get(height, False), np.nan, columns[height])
    mast_m = amsl_m - columns[ground]
    known = ~np.isnan(amsl_m) & records.usable
    unused = {
        "it is under the ground": known & np.isnan(stated_m) & (mast_m < 0),
        "it is not the sum of the ground and the mast": known & (np.abs(mast_m - stated_m) > _AGREEING_M),
        "neither the ground nor the mast is given": known & np.isnan(columns[ground]) & np.isnan(columns[height]),
    }
    for reason, rows in unused.items():
        if rows.any():
            records.warnings.append(
                f"{header} is the antenna's height above the sea, and was not used in {records.name_rows(rows)}, since"
                f" {reason}. " + advice(f"Give or check {column(ground)} and {column(height)}.")
            )
    found = np.isnan(stated_m) & (mast_m >= 0)
    if height in records.defaulted:
        records.defaulted[height] &= ~found
    columns[height] = np.where(found, mast_m, columns[height])
    columns[ground] = filled(columns[ground], amsl_m - columns[height])
