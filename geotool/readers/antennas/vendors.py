"""Antenna patterns as vendors publish them: Planet MSI, and NSMA of 1999 and of 1989."""

import re
from dataclasses import dataclass, field

import numpy as np

from geotool.base.errors import InputError
from geotool.radio.antennas import DIPOLE_DBI
from geotool.radio.measured import Pattern, Rows, highest_of

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_POINT = re.compile(rf"({_NUMBER})[\s,;]+({_NUMBER})[\s,;]*")
_MSI_CUT = re.compile(r"(HORIZONTAL|VERTICAL)[ \t]+(\d{1,9})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_OLD_NSMA_CUT = re.compile(r"(EL)?([HV])([HV])[ \t,]+(\d+)[ \t,]*$", re.MULTILINE)
_LEAST_FIELD = 1e-5


@dataclass
class _Cut:
    vertical: bool
    co_polar: bool = True
    stated: int | None = None  # how many points the file announces
    points: list[tuple[float, float]] = field(default_factory=list)


def _add_point(cuts: list[_Cut], line: str) -> bool:
    point = _POINT.fullmatch(line)
    if point and cuts:
        cuts[-1].points.append((float(point[1]), float(point[2])))
    return bool(point)


def _around(points: list[tuple[float, float]]) -> Rows:
    """From -180° to 180°. A cut that was given for one side alone is mirrored."""
    if all(0 <= angle <= 180 for angle, _ in points):
        points = points + [(-angle, gain) for angle, gain in points]
    angle_deg, gain_db = np.array(sorted(((angle + 180) % 360 - 180, gain) for angle, gain in points)).T
    distinct_deg = np.unique(angle_deg)
    highest_db = [gain_db[angle_deg == angle].max() for angle in distinct_deg]
    wanted_deg = np.union1d(distinct_deg, [-180, 180])
    return tuple(
        zip(wanted_deg.tolist(), np.interp(wanted_deg, distinct_deg, highest_db, period=360).tolist(), strict=True)
    )


def _pattern(source: str, cuts: list[_Cut], peak_dbi: float, remark: str) -> Pattern:
    for cut in cuts:
        if cut.stated not in (None, len(cut.points)) or len(cut.points) < 2:
            raise InputError(
                f"{source}: a cut announces {cut.stated} points, and {len(cut.points)} can be read. The file is"
                " cut short or damaged: fetch it again."
            )
        if np.abs(cut.points).max() > 400:
            raise InputError(f"{source}: an angle or a gain is beyond any antenna's. Fetch the file again.")
    vertical, horizontal = (
        [_around(cut.points) for cut in cuts if cut.co_polar and cut.vertical == wanted] for wanted in (True, False)
    )
    if not vertical and not horizontal:
        raise InputError(f"{source} has no co-polar cut in azimuth or elevation. Ask the vendor for one.")
    return Pattern(
        source, highest_of(vertical) if vertical else (), highest_of(horizontal) if horizontal else (), peak_dbi, remark
    )


def _msi(text: str, source: str) -> Pattern:
    cuts: list[_Cut] = []
    for line in text.splitlines():
        if start := _MSI_CUT.match(line):
            cuts.append(_Cut(start[1].upper() == "VERTICAL", stated=int(start[2])))
        else:
            _add_point(cuts, re.sub(r"(?<=\d),(?=\d)", ".", line) if len(line.split()) == 2 else line)
    for cut in cuts:
        # Losses are positive, and vertical angles run downward. Some tools write gains instead.
        sign = 1 if all(loss <= 0 for _, loss in cut.points) else -1
        cut.points = [(-angle if cut.vertical else angle, sign * loss) for angle, loss in cut.points]
    # The format's own unit is dBd, but files that name none use either.
    gain = re.search(rf"^GAIN\s+({_NUMBER})\s*dB([id])", text.replace(",", "."), re.IGNORECASE | re.MULTILINE)
    peak_dbi = float(gain[1]) + DIPOLE_DBI * (gain[2].lower() == "d") if gain else np.nan
    return _pattern(source, cuts, peak_dbi, "MSI, whose vertical angles run downward")


def _nsma(text: str, source: str) -> Pattern:
    cuts: list[_Cut] = []
    header = {}
    for line in text.upper().splitlines():
        if _add_point(cuts, line):
            continue
        key, _, value = (part.strip(" ,") for part in line.partition(":"))
        header[key] = value
        if key == "PATCUT":
            cuts.append(_Cut(value in ("EL", "V"), value in ("EL", "V", "AZ", "H")))
        elif key == "POLARI" and cuts:
            cuts[-1].co_polar &= len(set(value.replace(" ", "").split("/"))) == 1
        elif key == "NUPOIN" and cuts and value.isdecimal():
            cuts[-1].stated = int(value)
    peak_unit, _, unit = header.get("GUNITS", "").partition("/")
    if unit not in ("DBR", "DBI", "DBD", "LIN"):
        raise InputError(f"{source}: GUNITS does not give the pattern's unit. Write it as in GUNITS:,DBI/DBR.")
    if unit == "LIN":  # the relative field
        for cut in cuts:
            cut.points = [(angle, 20 * np.log10(max(value, _LEAST_FIELD))) for angle, value in cut.points]
    known = peak_unit in ("DBI", "DBD") and re.fullmatch(_NUMBER, header.get("MDGAIN", ""))
    peak_dbi = float(header["MDGAIN"]) + DIPOLE_DBI * (peak_unit == "DBD") if known else np.nan
    return _pattern(source, cuts, peak_dbi, "NSMA, the highest of its co-polar cuts")


def _old_nsma(text: str, source: str) -> Pattern:
    cuts: list[_Cut] = []
    for line in text.splitlines():
        if start := _OLD_NSMA_CUT.match(line):
            cuts.append(_Cut(bool(start[1]), start[2] == start[3], int(start[4])))
        else:
            _add_point(cuts, line)
    return _pattern(source, cuts, np.nan, "NSMA of 1989, the highest of its co-polar cuts")


def read_vendor_pattern(text: str, source: str) -> Pattern | None:
    """None if the text is in none of these formats."""
    lines = [line.strip() for line in text.splitlines()]
    text = "\n".join(lines)
    if any(line.upper().startswith("PATCUT:") for line in lines):
        return _nsma(text, source)
    if any(map(_MSI_CUT.match, lines)):
        return _msi(text, source)
    return _old_nsma(text, source) if any(map(_OLD_NSMA_CUT.match, lines)) else None
