"""The sums of F.1509 equation (4) for a satellite that moves, where no mesh can be used twice. Compiled.

`pointed_sums` takes Earth-fixed points in three rows. `climb_from_sources` takes unit vectors (down, east, north), and
lets the beam climb from each source to the nearest summit. `power` has a row for each of some even phases of the orbit,
and holds what each source delivers to an isotropic antenna there. `gain`, `scale` and `beamwidth` are those of
`gain_table`.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from geotool.base.arrays import Array
from geotool.base.compiled import compiled
from geotool.radio.antennas import S672_MAIN_LOBE_END, beamwidth_rad, s672_gain_dbi
from geotool.radio.decibels import from_db

_WIDEST_SINE = 0.8  # beyond it, every pattern is at its floor
_STEPS_PER_BEAMWIDTH = 600
_CLIMB_GAIN = 1.7  # no summit among main lobes is higher than this, over the best of its sources
_REFRESH = 8  # phases that share one sum of the side lobes
_STARTS_PER_BEAMWIDTH = 4  # of the sources in a square this fine, only the strongest starts a climb
_MOST_STEPS = 30
_LEAST_RISE = 1.0002  # a step that gains less than this ratio, about 0.001 dB, ends a climb


@lru_cache(maxsize=8)
def gain_table(gain_dbi: float) -> tuple[Array, np.float32, np.float32]:
    """Return numeric gains by the sine of the angle, the entries for each unit of that sine, and the beamwidth."""
    beamwidth = beamwidth_rad(gain_dbi)
    scale = _STEPS_PER_BEAMWIDTH / beamwidth
    sine = (np.arange(int(_WIDEST_SINE * scale)) + 0.5) / scale
    gains = from_db(s672_gain_dbi(np.degrees(np.arcsin(sine)), gain_dbi))
    return gains.astype(np.float32), np.float32(scale), np.float32(beamwidth)


@compiled
def _pointed(
    satellites: Array, targets: Array, rows: Array, xyz: Array, power: Array, gain: Array, scale: Any
) -> Array:
    """`rows` is each moment's place among the rows of `power`; its fraction interpolates between two of them."""
    totals = np.empty(len(rows))
    entry = np.empty(xyz.shape[1], np.uint32)
    last = np.float32(len(gain) - 1)
    x, y, z = xyz[0], xyz[1], xyz[2]
    for n in range(len(rows)):
        tx = targets[0, n]
        ty = targets[1, n]
        tz = targets[2, n]
        sx = satellites[0, n]
        sy = satellites[1, n]
        sz = satellites[2, n]
        length = np.sqrt((tx - sx) ** 2 + (ty - sy) ** 2 + (tz - sz) ** 2)
        px = (tx - sx) / length
        py = (ty - sy) / length
        pz = (tz - sz) / length
        # The sine off the axis is from a cross product. Measuring from the target keeps single precision accurate.
        for s in range(len(entry)):
            wx = x[s] - tx
            wy = y[s] - ty
            wz = z[s] - tz
            ax = wy * pz - wz * py
            ay = wz * px - wx * pz
            az = wx * py - wy * px
            dx = x[s] - sx
            dy = y[s] - sy
            dz = z[s] - sz
            sine = np.sqrt((ax * ax + ay * ay + az * az) / (dx * dx + dy * dy + dz * dz))
            entry[s] = np.int32(min(sine * scale, last))
        before = power[int(rows[n]) % len(power)]
        after = power[(int(rows[n]) + 1) % len(power)]
        share = np.float32(rows[n] - int(rows[n]))
        total = np.float32(0)
        for s in range(len(entry)):
            total += gain[entry[s]] * (before[s] + share * (after[s] - before[s]))
        totals[n] = total
    return totals


def pointed_sums(
    satellites: Array, targets: Array, phase_deg: Array, xyz: Array, power: Array, gain_dbi: float
) -> Array:
    """Return the total with the satellite at each of some places, and its beam on a target for each."""
    satellites, targets, xyz = (np.ascontiguousarray(points, np.float32) for points in (satellites, targets, xyz))
    rows = np.asarray(phase_deg, float) * (len(power) / 360)
    gain, scale, _ = gain_table(gain_dbi)
    return _pointed(satellites, targets, rows, xyz, power, gain, scale)


@compiled
def _total(unit: Array, power: Array, beam: Array, gain: Array, scale: Any) -> Any:
    """Return Σ P G(φ), the power from all sources with the beam at one pointing (F.1509 Annex 1, equation 4)."""
    total = np.float32(0)
    last = np.float32(len(gain) - 1)
    for s in range(len(power)):
        chord2 = (unit[0, s] - beam[0]) ** 2 + (unit[1, s] - beam[1]) ** 2 + (unit[2, s] - beam[2]) ** 2
        sine = np.sqrt(chord2 - chord2 * chord2 / np.float32(4))
        total += power[s] * gain[np.uint32(min(sine * scale, last))]
    return total


@compiled
def _climb(unit: Array, power: Array, beam: Array, reach: Any, gain: Array, scale: Any) -> Any:
    """Move the beam to the weighted mean of the sources in its main lobe, which never lowers their sum.

    Returns that sum as it was before the move. The sources are sorted northward.
    """
    total = 0.0
    down = 0.0
    east = 0.0
    north = 0.0
    for s in range(np.searchsorted(unit[2], beam[2] - reach), len(power)):
        if unit[2, s] > beam[2] + reach:
            break
        chord2 = (unit[0, s] - beam[0]) ** 2 + (unit[1, s] - beam[1]) ** 2 + (unit[2, s] - beam[2]) ** 2
        if chord2 < reach * reach:
            weight = np.float64(power[s] * gain[int(np.sqrt(chord2) * scale)])
            total += weight
            down = down + weight * unit[0, s]
            east = east + weight * unit[1, s]
            north = north + weight * unit[2, s]
    if total > 0:
        length = np.sqrt(down * down + east * east + north * north)
        beam[0] = down / length
        beam[1] = east / length
        beam[2] = north / length
    return total


@compiled
def climb_from_sources(
    units: Array, power: Array, floor: float, gain: Array, scale: Any, beamwidth: Any
) -> tuple[Array, Array, Array]:
    """Return each source's highest summit over all phases: its power (0 if under `floor`), phase and pointing."""
    phases, count = power.shape
    levels = np.zeros(count)
    beams = np.zeros((count, 3), np.float32)
    best_phase = np.zeros(count, np.intp)
    side_lobes = np.zeros(count)
    summed_at = np.full(count, -_REFRESH)
    reach = np.float32(S672_MAIN_LOBE_END * beamwidth)
    beam = np.empty(3, np.float32)
    for phase in range(phases):
        seen = np.flatnonzero(power[phase])
        seen = seen[np.argsort(units[phase, 2][seen])]
        unit = np.ascontiguousarray(units[phase][:, seen])
        own = power[phase][seen]
        started = {(0, 1 << 30)}  # a square that no source is in: numba cannot infer the type of an empty set
        for s in np.argsort(-own):
            square = (
                int(np.floor(unit[1, s] * _STARTS_PER_BEAMWIDTH / beamwidth)),
                int(np.floor(unit[2, s] * _STARTS_PER_BEAMWIDTH / beamwidth)),
            )
            if square in started:
                continue
            started.add(square)
            source = seen[s]
            beam[0] = unit[0, s]
            beam[1] = unit[1, s]
            beam[2] = unit[2, s]
            main = _climb(unit, own, beam, reach, gain, scale)
            if phase - summed_at[source] >= _REFRESH:
                side_lobes[source] = max(_total(unit, own, unit[:, s].copy(), gain, scale) - main, 0.0)
                summed_at[source] = phase
            if _CLIMB_GAIN * (main + side_lobes[source]) < max(floor, levels[source]):
                continue
            for _ in range(_MOST_STEPS):
                higher = _climb(unit, own, beam, reach, gain, scale)
                if higher < main * _LEAST_RISE:
                    break
                main = higher
            level = _total(unit, own, beam, gain, scale)
            if level > max(floor, levels[source]):
                levels[source] = level
                best_phase[source] = phase
                beams[source, 0] = beam[0]
                beams[source, 1] = beam[1]
                beams[source, 2] = beam[2]
    return levels, best_phase, beams
