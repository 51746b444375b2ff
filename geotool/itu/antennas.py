"""Antenna patterns."""

from numpy.typing import ArrayLike

from geotool.base.arrays import Array
from geotool.base.errors import InputError
from geotool.itu.arguments import evaluated, one_within, within
from geotool.radio import antennas
from geotool.radio.decibels import to_db
from geotool.radio.imt.panel import AntennaPanel


def _off_axis_deg(values: ArrayLike) -> Array:
    return within("off_axis_deg", values, -180, 180)


def f699_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, diameter_wavelengths: ArrayLike | None = None) -> Array:
    """The gain of a point-to-point antenna from 1 to 70 GHz, by F.699 recommends 2.1 and 2.2.

    `gain_dbi` is the peak gain. Without `diameter_wavelengths`, D/λ follows from it by recommends 3.

    >>> f699_gain_dbi([0, 10, 90], 40).round(2).tolist()
    [40.0, 10.85, -6.15]
    """
    given = [_off_axis_deg(off_axis_deg), within("gain_dbi", gain_dbi, 0, 80)]
    if diameter_wavelengths is not None:
        given.append(within("diameter_wavelengths", diameter_wavelengths, 0.1, 10_000))
    return evaluated(antennas.f699_gain_dbi, *given)


def s580_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike, diameter_wavelengths: ArrayLike) -> Array:
    """The gain of an earth station, by S.580 recommends 1 and Note 5. F.699 gives the main lobe, which S.580 lacks.

    >>> s580_gain_dbi([10, 60], 58, 330).round(2).tolist()
    [4.0, -10.0]
    """
    size = within("diameter_wavelengths", diameter_wavelengths, 50, 10_000)
    return evaluated(antennas.s580_gain_dbi, _off_axis_deg(off_axis_deg), within("gain_dbi", gain_dbi, 0, 90), size)


def s672_gain_dbi(off_axis_deg: ArrayLike, gain_dbi: ArrayLike) -> Array:
    """The gain of a satellite's antenna: S.672 with a first side lobe of -20 dB, as in F.1509 equation (9).

    >>> s672_gain_dbi([0, 0.5, 90], 58).round(2).tolist()
    [58.0, 38.0, 0.0]
    """
    return evaluated(antennas.s672_gain_dbi, _off_axis_deg(off_axis_deg), within("gain_dbi", gain_dbi, 20, 80))


def f1509_hub_gain_dbi(off_beam_deg: ArrayLike, gain_dbi: ArrayLike, sector_deg: ArrayLike = 90.0) -> Array:
    """The gain of a hub's sector antenna, at an elevation above or below its beam, by F.1509 equation (7).

    >>> f1509_hub_gain_dbi([0, 5], 15).round(2).tolist()
    [15.0, 12.47]
    """

    def gain(angle_deg: Array, peak_dbi: Array, width_deg: Array) -> Array:
        return peak_dbi + antennas.hub_relative_gain_db(angle_deg, antennas.hub_beamwidth_deg(peak_dbi, width_deg))

    angle_deg = within("off_beam_deg", off_beam_deg, -180, 180)
    return evaluated(gain, angle_deg, within("gain_dbi", gain_dbi, 0, 40), within("sector_deg", sector_deg, 1, 360))


def _elements(name: str, count: int) -> int:
    number = one_within(name, count, 1, 256)
    if number % 1:
        raise InputError(f"{name} is {count}. Give a whole number.")
    return int(number)


def m2101_gain_dbi(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    beam_azimuth_deg: ArrayLike,
    beam_elevation_deg: ArrayLike,
    *,
    downtilt_deg: ArrayLike = 10.0,
    columns: int = 8,
    rows: int = 8,
    spacing_wavelengths: float = 0.5,
    element_gain_dbi: float = 5.0,
    element_beamwidth_deg: float = 65.0,
    front_to_back_db: float = 30.0,
) -> Array:
    """The gain of a 5G base station's steered array, by M.2101 Annex 1, section 5 (Tables 3 and 4).

    Azimuths are from the panel's boresight, and elevations from the horizontal. `downtilt_deg` is mechanical.

    >>> m2101_gain_dbi(0, [-10, 0], 0, -10).round(2).tolist()
    [23.06, 14.37]
    """
    panel = AntennaPanel(
        _elements("columns", columns),
        _elements("rows", rows),
        one_within("spacing_wavelengths", spacing_wavelengths, 0.1, 5),
        one_within("element_gain_dbi", element_gain_dbi, -10, 20),
        one_within("element_beamwidth_deg", element_beamwidth_deg, 10, 180),
        one_within("front_to_back_db", front_to_back_db, 0, 60),
    )

    def gain(tilt_deg: Array, *angles_deg: Array) -> Array:
        return to_db(panel._replace(downtilt_deg=tilt_deg).gain(*angles_deg))

    return evaluated(
        gain,
        within("downtilt_deg", downtilt_deg, -90, 90),
        within("azimuth_deg", azimuth_deg, -360, 360),
        within("elevation_deg", elevation_deg, -90, 90),
        within("beam_azimuth_deg", beam_azimuth_deg, -360, 360),
        within("beam_elevation_deg", beam_elevation_deg, -90, 90),
    )
