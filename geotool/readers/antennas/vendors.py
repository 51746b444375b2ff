"""Read antenna patterns as vendors publish them: Planet MSI, and NSMA of 1999 and of 1989."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from geotool.base.errors import InputError
from geotool.radio.antennas import DIPOLE_DBI
from geotool.radio.measured import DEEPEST_NULL_DB, LEAST_REACH_DEG, Pattern, Rows, highest_of

_NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_ANY_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"  # with a decimal point or comma
_MSI_CUT = re.compile(r"(HORIZONTAL|VERTICAL)[\s,;]+(\d{1,9})$")
_OLD_NSMA_CUT = re.compile(r"(EL)?([HV])([HV])[\s,;]+(\d{1,9})$")
_NO_GAIN = ("", "NA", "N/A", "NONE", "UNKNOWN", "-")
_PEAKS_DBI = (-30, 90)
_LEAST_FIELD = 1e-5
_FARTHEST_DEG = 400
MOST_GAIN_DB = 150
_INFINITE = re.compile(r"(?i)(?<![a-z\d])(?:1\.#)?(?:inf(?:inity)?|∞)0*(?![a-z])")


@dataclass
class _Cut:
    vertical: bool
    co_polar: bool = True
    stated: int | None = None  # how many points the file announces
    points: list[tuple[float, float]] = field(default_factory=list)


def _plain(line: str) -> str:
    """Return a line in capitals, without its comment, or the quotes and empty cells that a spreadsheet adds."""
    line = re.sub(r'"([-+]?\d+),(\d+)"', r"\1.\2", line)
    line = _INFINITE.sub(str(DEEPEST_NULL_DB), line)  # a model's null
    return re.split("[!#]|//", line.replace('"', ""))[0].strip(" \t\xa0,;\x1a").upper()


def _numbers(line: str) -> list[float]:
    """Return the numbers of a line that holds nothing else. Between other separators, a comma is a decimal one."""
    cells = re.split(r"[\s;]+", line)
    if len(cells) > 1 and all(re.fullmatch(_ANY_NUMBER, cell) for cell in cells):
        return [float(cell.replace(",", ".")) for cell in cells]
    cells = re.split(r"[\s,;]+", line)
    return [float(cell) for cell in cells] if all(re.fullmatch(_NUMBER, cell) for cell in cells) else []


def _add_point(cuts: list[_Cut], line: str, source: str) -> bool:
    """Take an angle and a gain. A third number is the phase, which is passed over."""
    if not cuts:
        return False
    numbers = _numbers(line)
    if len(numbers) in (2, 3):
        cuts[-1].points.append((numbers[0], numbers[1]))
        return True
    if cuts[-1].stated is None and re.match(_NUMBER, line):  # no count of points would show that it was lost
        raise InputError(f"{source}: the line {line[:40]!r} is not an angle and a gain. Correct it.")
    return False


def _peak_dbi(text: str, usual_unit: str, source: str) -> float:
    """Return the gain that follows its keyword, or NaN if none does. A tolerance or a remark may come after it."""
    if text.strip(" \t,;:=") in _NO_GAIN:
        return np.nan
    commas_separate = text.lstrip(" :").startswith(",")
    number = re.match(rf"(?:[\s,;:=()\[\]]|DB[ID]?)*({_NUMBER if commas_separate else _ANY_NUMBER})", text)
    stated_unit = re.search("DB[ID]", text)
    unit = stated_unit[0] if stated_unit else usual_unit
    gain_db = float(number[1].replace(",", ".")) if number else np.nan
    if unit not in ("DBI", "DBD") or not _PEAKS_DBI[0] <= gain_db <= _PEAKS_DBI[1]:
        shown = text.strip(" \t,;:=")[:40]
        raise InputError(f"{source}: the gain {shown!r} is not an antenna's, in dBi or dBd. Write it as in 23.0 dBi.")
    return gain_db + DIPOLE_DBI * (unit == "DBD")


def _by_angle(points: list[tuple[float, float]]) -> Rows:
    """Order a cut within -180° to 180°.

    A cut of one side alone is mirrored, and only one that goes all round is closed behind.
    """
    if any(all(0 <= side * angle <= 180 for angle, _ in points) for side in (1, -1)):
        points = points + [(-angle, gain) for angle, gain in points]
    wrapped = [(angle if abs(angle) <= 180 else (angle + 180) % 360 - 180, gain) for angle, gain in points]
    angle_deg, gain_db = np.array(wrapped).T
    distinct_deg = np.unique(angle_deg) + 0.0  # not -0.0
    highest_db = [gain_db[angle_deg == angle].max() for angle in distinct_deg]
    rows = dict(zip(distinct_deg.tolist(), map(float, highest_db), strict=True))
    gap_behind_deg = 360 - np.ptp(distinct_deg)
    if gap_behind_deg <= np.diff(distinct_deg).max(initial=0) + 1e-6 or np.abs(distinct_deg).max() == 180:
        behind_db = float(np.interp(180, distinct_deg, highest_db, period=360))
        rows = {-180.0: behind_db, 180.0: behind_db} | rows
    return tuple(sorted(rows.items()))


def _pattern(source: str, cuts: list[_Cut], peak_dbi: float, remark: str) -> Pattern:
    cuts = [cut for cut in cuts if cut.points or cut.stated != 0]
    for cut in cuts:
        is_closed = len(cut.points) - 1 == cut.stated and abs(cut.points[-1][0] - cut.points[0][0]) == 360
        if (cut.stated not in (None, len(cut.points)) and not is_closed) or len(cut.points) < 2:
            announced = "needs at least 2" if cut.stated is None else f"announces {cut.stated}"
            raise InputError(
                f"{source}: a cut {announced} points, and {len(cut.points)} can be read. Correct the count or the"
                " points, or fetch the file again if it is cut short."
            )
        for angle, gain in cut.points:
            if abs(angle) > _FARTHEST_DEG or gain > MOST_GAIN_DB:
                raise InputError(
                    f"{source}: {gain:g} dB at {abs(angle):g}° is beyond any antenna's. Correct that line."
                )
        cut.points = [(angle, max(gain, -DEEPEST_NULL_DB)) for angle, gain in cut.points]
    vertical, horizontal = (
        [_by_angle(cut.points) for cut in cuts if cut.co_polar and cut.vertical == wanted] for wanted in (True, False)
    )
    if not vertical and not horizontal:
        raise InputError(f"{source} has no co-polar cut in azimuth or elevation. Ask the vendor for one.")
    reach_deg = max(abs(angle) for cut in vertical + horizontal for angle, _ in cut)
    if reach_deg < LEAST_REACH_DEG:
        raise InputError(
            f"{source}: no cut goes beyond {reach_deg:g}° from the beam. Add points that reach 90°, or leave the file"
            " out to use the reference pattern."
        )
    return Pattern(
        source, highest_of(vertical) if vertical else (), highest_of(horizontal) if horizontal else (), peak_dbi, remark
    )


def _msi(lines: list[str], source: str) -> Pattern:
    cuts: list[_Cut] = []
    peak_dbi = np.nan
    remark = "MSI, whose vertical angles run downward"
    for line in lines:
        if start := _MSI_CUT.match(line):
            cuts.append(_Cut(start[1] == "VERTICAL", stated=int(start[2])))
        elif re.match(r"GAIN(?![A-Z_])", line) and np.isnan(peak_dbi):
            peak_dbi = _peak_dbi(line.removeprefix("GAIN"), "DBD", source)
            if not np.isnan(peak_dbi) and not re.search("DB[ID]", line):
                remark += f", and whose gain is in dBd unless it says dBi: {peak_dbi:.2f} dBi"
        else:
            _add_point(cuts, line, source)
    for cut in cuts:
        # Losses are positive, and vertical angles run downward. Some tools write gains instead.
        values = [value for _, value in cut.points if abs(value) < DEEPEST_NULL_DB] or [0]
        sign = 1 if -min(values) > max(values) else -1
        cut.points = [
            (-angle if cut.vertical else angle, sign * value if abs(value) < DEEPEST_NULL_DB else -DEEPEST_NULL_DB)
            for angle, value in cut.points
        ]
    return _pattern(source, cuts, peak_dbi, remark)


def _nsma(lines: list[str], source: str) -> Pattern:
    cuts: list[_Cut] = []
    header = {}
    for line in lines:
        if _add_point(cuts, line, source):
            continue
        key, _, rest = (part.strip() for part in line.partition(":"))
        header[key] = rest
        value = rest.strip(" \t,;")
        if key == "PATCUT":
            cuts.append(_Cut(value in ("EL", "V"), value in ("EL", "V", "AZ", "H")))
        elif key == "POLARI" and cuts:
            cuts[-1].co_polar &= len(set(value.replace(" ", "").split("/"))) == 1
        elif key == "NUPOIN" and cuts and re.fullmatch(r"\d{1,9}", value):
            cuts[-1].stated = int(value)
    peak_unit, _, unit = (part.strip(" \t,;") for part in header.get("GUNITS", "").partition("/"))
    if unit not in ("DBR", "DBI", "DBD", "LIN"):
        raise InputError(f"{source}: GUNITS does not give the pattern's unit. Write it as in GUNITS:,DBI/DBR.")
    if unit == "LIN":  # the relative field
        for cut in cuts:
            cut.points = [(angle, 20 * np.log10(max(value, _LEAST_FIELD))) for angle, value in cut.points]
    peak_dbi = _peak_dbi(header.get("MDGAIN", ""), peak_unit, source)
    highest_db = max((gain for cut in cuts if cut.co_polar for _, gain in cut.points), default=0)
    if np.isnan(peak_dbi) and unit in ("DBI", "DBD") and highest_db > 0:
        peak_dbi = highest_db + DIPOLE_DBI * (unit == "DBD")
    return _pattern(source, cuts, peak_dbi, "NSMA, the highest of its co-polar cuts")


def _old_nsma_peak_dbi(header: list[str], source: str) -> float:
    """Return the gain of a header with no keywords.

    It is the line that starts with decibels, or the number after the band.
    """
    gains = [line for line in header if re.match(rf"{_ANY_NUMBER}[\s,;]*DB", line)]
    gains += [
        line
        for before, line in pairwise(header)
        if re.search(r"\d[\s,;]*[MG]HZ$", before) and re.fullmatch(_ANY_NUMBER, line)
    ]
    return _peak_dbi(gains[0], "DBI", source) if gains else np.nan


def _old_nsma(lines: list[str], source: str) -> Pattern:
    cuts: list[_Cut] = []
    header = []
    for line in lines:
        if start := _OLD_NSMA_CUT.match(line):
            cuts.append(_Cut(bool(start[1]), start[2] == start[3], int(start[4])))
        elif cuts:
            _add_point(cuts, line, source)
        else:
            header.append(line)
    return _pattern(source, cuts, _old_nsma_peak_dbi(header, source), "NSMA of 1989, the highest of its co-polar cuts")


def read_vendor_pattern(text: str, source: str) -> Pattern | None:
    """Read an MSI or NSMA pattern. Return None if the text is in neither format."""
    lines = [_plain(line) for line in text.splitlines()]
    if any(line.startswith("PATCUT:") for line in lines):
        return _nsma(lines, source)
    if any(map(_MSI_CUT.match, lines)):
        return _msi(lines, source)
    return _old_nsma(lines, source) if any(map(_OLD_NSMA_CUT.match, lines)) else None
