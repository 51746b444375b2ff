"""The power that a narrow satellite beam collects from many sources: F.1509 equations (3) and (4).

Directions are unit vectors (down, east, north) from the satellite, stored as three rows. Small
problems are summed plainly. For large ones the antenna pattern is split in two:

- a smooth part, which equals the pattern beyond the first side lobe. Its sum over all sources is
  computed once on a coarse mesh, as a convolution along the pitch, and interpolated;
- the remainder, which is zero beyond the first side lobe, and is summed over the near sources only.
"""

from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np

from geotool.base.arrays import Array, chunks, number_nodes
from geotool.base.threads import parallel
from geotool.radio.antennas import S672_PLATEAU_END, s672_beamwidth_deg, s672_numeric_gain
from geotool.radio.decibels import to_db
from geotool.radio.near_sum import Strips, in_strips, near_sums

_MESH_EDGE = np.sin(np.radians(10.0))  # holds the Earth and low orbits, seen from the geostationary arc
_MESH_COSINE = np.sqrt(1 - _MESH_EDGE**2)
_MESH_STEP = np.radians(0.16)
_STENCIL = 6
_REFINEMENT = 6
_LEAST_REACH_DEG = 0.8
_CHUNK = 60_000  # elements that stay in the processor's cache
_CROWD = 20_000  # sources, beyond which the near sum is spread over the cores
_CROWDED_POINTINGS = 1000  # in each share of that work


def _angle_deg(chord2: Array) -> Array:
    """Return the angle 2 arcsin(c/2) between unit vectors that are a chord c apart, in degrees."""
    return np.asarray(np.arcsin(np.minimum(np.sqrt(chord2) * 0.5, 1)) * (360 / np.pi))


def _chord2(a: Array, b: Array) -> Array:
    """Return the squared distance between unit vectors. Unlike a cosine, it stays accurate at small angles."""
    total: Array = np.square(a[0] - b[0])
    for axis in (1, 2):
        step = a[axis] - b[axis]
        step *= step
        total += step
    return total


def directions(east: Array, north: Array) -> Array:
    """Return earthward unit vectors from two of their components: down = √(1 - east² - north²)."""
    return np.stack([np.sqrt(np.maximum(1 - east * east - north * north, 0)), east, north])


def gains(pointings: Array, sources: Array, gain_dbi: float) -> Array:
    """Return the antenna's numeric gain, with a row for each pointing and a column for each source."""
    return gains_between(pointings[:, :, None], sources[:, None, :], gain_dbi)


def gains_between(pointings: Array, sources: Array, gain_dbi: float) -> Array:
    """Return the antenna's numeric gain, for pointings and sources that broadcast against each other."""
    return s672_numeric_gain(_angle_deg(_chord2(pointings, sources)), gain_dbi)


def _lagrange(position: Array) -> tuple[Array, Array]:
    """Return the first of the mesh nodes around each position, and their weights in Lagrange's interpolation."""
    first = np.floor(position).astype(np.intp) - (_STENCIL // 2 - 1)
    gaps = position - first - np.arange(_STENCIL)[:, None]
    others = [np.delete(np.arange(_STENCIL), node) for node in range(_STENCIL)]
    return first, np.stack([gaps[rest].prod(axis=0) / np.prod(node - rest) for node, rest in enumerate(others)])


class _Split:
    """One antenna's two parts, tabulated."""

    def __init__(self, gain_dbi: float) -> None:
        beamwidth_deg = s672_beamwidth_deg(gain_dbi)
        reach_deg = max(S672_PLATEAU_END * beamwidth_deg, _LEAST_REACH_DEG)
        self.reach = float(2 * np.sin(np.radians(reach_deg) / 2))

        def whole(chord2: Array) -> Array:
            return s672_numeric_gain(_angle_deg(chord2), gain_dbi)

        def smooth(chord2: Array) -> Array:
            # Inside the reach, the Taylor series in chord² of the side lobes' φ^-2.5.
            gain = whole(chord2)
            inside = chord2 < self.reach**2
            x = chord2[inside] / self.reach**2 - 1
            gain[inside] = whole(np.array([self.reach**2])) * (1 - 1.25 * x + 1.40625 * x**2)
            return gain

        steps = int(3000 * (reach_deg / beamwidth_deg) ** 2)
        self.near_scale = np.float32(steps / self.reach**2)
        chord2 = (np.arange(steps + 1) + 0.5) / self.near_scale
        self.near = (whole(chord2) - smooth(chord2)).astype(np.float32)

        half = int(np.ceil(_MESH_EDGE / _MESH_STEP))
        self.axis = np.arange(-half - 3, half + 5) * _MESH_STEP  # of the components east and north
        self.pitches = np.arange(-half - 8, half + 10) * _MESH_STEP
        self.spectrum = self._spectrum(smooth)
        node_pitch = np.arcsin(self.axis / np.sqrt(1 - self.axis[:, None] ** 2))
        self.node_stencils = _lagrange((node_pitch.ravel() - self.pitches[0]) / _MESH_STEP)
        fine = np.arange((2 * half + 2) * _REFINEMENT) / _REFINEMENT + 2
        first, weights = _lagrange(fine)
        self.refine = np.zeros((len(fine), len(self.axis)), np.float32)
        self.refine[np.arange(len(fine)), first + np.arange(_STENCIL)[:, None]] = weights

    def _spectrum(self, gain: Callable[[Array], Array]) -> Array:
        """Return the gain's Fourier transform along the pitch. Between two rows it hangs on the gap in pitch alone."""
        one, other = np.triu_indices(len(self.axis))
        north = self.axis
        across = np.sqrt(1 - self.axis**2)
        between_rows = (north[one] - north[other]) ** 2 + (across[one] - across[other]) ** 2
        along_rows = 4 * np.sin(np.arange(len(self.pitches) + 1) * _MESH_STEP / 2) ** 2
        chord2 = between_rows[:, None] + np.outer(across[one] * across[other], along_rows)
        halves = np.fft.hfft(gain(chord2.astype(np.float32)))[:, : len(along_rows)]
        spectrum = np.empty((len(along_rows), len(north), len(north)))
        spectrum[:, one, other] = spectrum[:, other, one] = halves.T
        return spectrum

    def smooth_sums(self, shared: Array) -> Array:
        """Return the smooth part's sum at each north and east, from the power at each north and pitch."""
        waves = np.fft.rfft(shared, 2 * len(self.pitches)).T
        parts = self.spectrum @ np.stack([waves.real, waves.imag], axis=-1)
        by_pitch = np.fft.irfft((parts[..., 0] + 1j * parts[..., 1]).T)
        first, weights = self.node_stencils
        row = np.repeat(np.arange(len(self.axis)), len(self.axis))
        sums = (by_pitch[row, first + np.arange(_STENCIL)[:, None]] * weights).sum(axis=0)
        return np.asarray(sums.reshape(len(self.axis), -1), np.float32)


_split = lru_cache(maxsize=8)(_Split)


class SourcesInView:
    """The sources that one satellite sees, each with the power it delivers to an isotropic antenna."""

    def __init__(self, sources: Array, power: Array, gain_dbi: float) -> None:
        self.sources = sources
        self.power = power
        self.gain_dbi = gain_dbi
        self._unit = float(power.max(initial=0.0)) or 1.0  # keeps single precision far from underflow
        self._meshed = False

    def level_db(self, pointings: Array, run: int = 1) -> Array:
        """Return the total 10 log Σ P G(φ) at each pointing, within 0.05 dB (F.1509 Annex 1, equation 4).

        P is what a source delivers to an isotropic antenna, and φ its angle off the beam. Without a source the total is
        minus infinity. It is faster when each `run` consecutive pointings lie close together, as along an orbit.
        """
        count = pointings.shape[1]
        sources = len(self.power)
        # The cost of the mesh, in terms of the plain sum: to read it, and to build it if that is still to do.
        mesh_cost = 10 * count + (0 if self._meshed else 10 * sources + 250_000)
        if count * sources <= mesh_cost or s672_beamwidth_deg(self.gain_dbi) > 1.5:
            return self.exact_db(pointings)
        self._meshed = True
        single = pointings.astype(np.float32, copy=False)
        total = self._far(single) + self._near(single, run)
        if single[0].min() < _MESH_COSINE:
            outside = (np.abs(single[1:]).max(axis=0) > _MESH_EDGE) | (single[0] < 0)
            total[outside] = self._plain(single[:, outside].astype(float)) / self._unit
        return to_db(total) + float(to_db(self._unit))

    def merged(self, side: float) -> "SourcesInView":
        """Return a crowd as one source at the centre of power of each square, which is `side` radians wide."""
        square, _ = number_nodes(np.floor(self.sources[1:] / side).astype(np.int64))
        power = np.bincount(square, self.power)
        east, north = (np.bincount(square, axis * self.power) / power for axis in self.sources[1:])
        return SourcesInView(directions(east, north), power, self.gain_dbi)

    def exact_db(self, pointings: Array) -> Array:
        """Return the total at each pointing in dB, summed source by source with no mesh."""
        return to_db(self._plain(pointings.astype(float, copy=False)))

    def received(self, pointing: Array) -> Array:
        """Return the power P G(φ) from each source at one pointing."""
        return np.asarray(gains(pointing[:, None], self.sources, self.gain_dbi)[0] * self.power)

    def _plain(self, pointings: Array) -> Array:
        total = np.zeros(pointings.shape[1])
        for some in chunks(len(self.power), _CHUNK):
            for part in chunks(len(total), _CHUNK // (some.stop - some.start)):
                total[part] += gains(pointings[:, part], self.sources[:, some], self.gain_dbi) @ self.power[some]
        return total

    @cached_property
    def _mesh(self) -> Array:
        """Return the smooth part's sum, refined. Each source's power is shared among the nodes around it."""
        split = _split(self.gain_dbi)
        power = self.power / self._unit
        rows, columns = len(split.axis), len(split.pitches)

        def share(part: slice) -> Array:
            down, east, north = self.sources[:, part]
            column, across = _lagrange((np.arctan2(east, down) - split.pitches[0]) / _MESH_STEP)
            row, up = _lagrange((north - split.axis[0]) / _MESH_STEP)
            corner = row * columns + column
            up = up * power[part]
            shared = np.zeros(rows * columns)
            for j, i in np.ndindex(_STENCIL, _STENCIL):
                shift = j * columns + i
                shared[shift:] += np.bincount(corner, up[j] * across[i], len(shared) - shift)
            return shared

        parts = chunks(len(power), _CHUNK)
        shared = np.sum(parallel(share, parts), axis=0) if len(parts) > 1 else share(parts[0])
        return np.asarray(split.refine @ split.smooth_sums(shared.reshape(rows, columns)) @ split.refine.T)

    def _far(self, pointings: Array) -> Array:
        """Return the smooth part at each pointing, by bilinear interpolation in the refined mesh."""
        size = len(self._mesh)
        flat = self._mesh.ravel()
        origin = float(_split(self.gain_dbi).axis[2])
        scale = float(_REFINEMENT / _MESH_STEP)
        total = np.empty(pointings.shape[1], np.float32)
        for part in chunks(len(total), _CHUNK):
            place = (pointings[1:, part] - origin) * scale
            corner = np.floor(place)
            x, y = place - corner
            at = (corner[1] * size + corner[0]).astype(np.intp)
            # The four nodes around each place. Shifting the table saves adding to every index.
            a, b, c, d = (flat[shift:].take(at, mode="clip") for shift in (0, 1, size, size + 1))
            a += (b - a) * x
            c += (d - c) * x
            total[part] = a + (c - a) * y
        return total

    @cached_property
    def _strips(self) -> Strips:
        strips_in_reach = 4 if len(self.power) > _CROWD else 1
        return in_strips(self.sources, self.power / self._unit, _split(self.gain_dbi).reach / strips_in_reach)

    def _near(self, pointings: Array, run: int) -> Array:
        """Return the remainder, from the sources within reach of each pointing."""
        split = _split(self.gain_dbi)
        strips = self._strips

        def sums(part: slice) -> Array:
            some = np.array(pointings[:, part], order="C")
            return near_sums(some, run, strips, split.reach, split.near, split.near_scale)

        if len(self.power) <= _CROWD:
            return sums(slice(None))
        return np.concatenate(parallel(sums, chunks(pointings.shape[1], _CROWDED_POINTINGS)))
