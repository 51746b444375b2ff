"""Settings of what stands on the ground."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import field_validator

from geotool.scenario.section import Altitude, Listed, Number, Section, Whole, setting


class Cities(Section):
    """Which agglomerations take part."""

    transmitter: Literal["hub", "imt"] = setting(
        "hub", 'What a city is given: "hub" (LMDS, the section `hubs`) or "imt" (5G, the section `imt`)'
    )
    min_population: Number | None = setting(
        None, "Smallest city kept. Unset: 750,000 for the bundled table, 0 for your own file", 0
    )
    year: Whole | None = setting(
        None, "For a table with a column per year. Unset: the current or nearest year", 1800, 2200
    )
    countries: Annotated[tuple[str, ...], Listed] = setting((), "ISO codes or names to keep. Empty: all")
    min_density_per_km2: Number = setting(1500.0, "Population rasters: people per km2 that make a square urban", 1)
    raster_unit: Literal["auto", "count", "density"] = setting(
        "auto", 'Population rasters: "count" (people per square), "density" (per km2) or "auto"'
    )
    bundled: Literal["current", "natural-earth"] = setting(
        "current", 'The table used when no file is given: "current" (2023), or "natural-earth" (about 2007)'
    )


class Hubs(Section):
    """LMDS hub stations (F.1509 Annex 1, section 2.1)."""

    cell_radius_km: Number = setting(5.0, "Radius of a cell, R_h in equation (6)", 0.01, 100)
    deployment_factor: Number = setting(0.3, "Share of cells with a co-channel hub, equation (6)", 0.0001, 1)
    alpha: Number = setting(0.0155, "Equation (5), outside the USA", 0.0001, 1)
    alpha_usa: Number = setting(0.035, "Equation (5), in the USA", 0.0001, 1)
    beta: Number = setting(0.44, "Exponent of equation (5)", 0.1, 1)
    eirp_dbw_mhz: Number = setting(8.0, "Beam-peak e.i.r.p. density of one hub", -60, 60)
    scale_eirp_with_cell: bool = setting(True, "Lower the e.i.r.p. of cells under 5 km by equation (10)")
    scale_eirp_with_rain: bool = setting(
        False, "Lower each city's e.i.r.p. to what its rain needs for 99.99 % (Annex 1, sections 3.1.2 and 5)"
    )
    max_rain_cut_db: Number = setting(
        15.0, "The deepest such cut, since multipath takes over in a desert (unconfirmed)", 0, 60
    )
    gain_dbi: Number = setting(15.0, "Peak gain, G0 in equation (7)", 0, 40)
    beamwidth_deg: Number | None = setting(None, "Vertical 3 dB beamwidth. Unset: equation (7c)", 0.1, 180)
    sidelobe_k: Number | None = setting(None, "Side-lobe factor k of F.1336. Unset: equation (7b)", 0, 1)
    pattern: tuple[tuple[Number, Number], ...] = setting(
        (), "Your own elevation pattern, as [degrees above the beam, dB] pairs. Empty: equation (7)"
    )
    downtilt_deg: Number = setting(0.0, "Tilt of the beam below the horizontal (Annex 2)", -45, 45)
    duty: Number = setting(1.0, "Share of the time on air; raises the mask by Note 3", 0.001, 1)
    altitude_m: Altitude | Literal["terrain"] = setting(
        500.0, 'Antenna above sea level, -500 to 9000, or "terrain", where the city table gives none'
    )

    @field_validator("pattern")
    @classmethod
    def _rising(cls, rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        angles = [angle for angle, _ in rows]
        if rows and (any(a >= b for a, b in pairwise(angles)) or angles[0] > 0 or angles[-1] < 90):
            raise ValueError("the angles must rise, from 0 or below to 90 or above")
        return rows


class Stations(Section):
    """Real stations: what is assumed where the file is silent, and the limits of F.1249 and the RR (unconfirmed)."""

    height_m: Number = setting(30.0, "Antenna above the ground, where the file gives none", 0, 1000)
    link_pattern: tuple[tuple[Number, Number], ...] = setting(
        (), "Your own pattern for links and subscribers, as [degrees off the axis, dB] pairs. Empty: F.699"
    )
    channel_ghz: Number | None = setting(
        None, "Sum only the stations on this frequency. Unset: all in the band, as if co-channel", 25.25, 27.5
    )
    horizon_km: Number = setting(100.0, "How far the horizon is traced over your terrain", 1, 500)
    k_factor: Number = setting(
        4 / 3,
        "Effective Earth radius factor, for horizons. If changed, it holds for P.452 too, unless p452.delta_n is",
        0.5,
        10,
    )
    link_drs_limit_dbw_mhz: Number = setting(24.0, "Links: toward a DRS position", -20, 80)
    link_rain_limit_dbw_mhz: Number = setting(33.0, "Links: the same, with power control in rain", -20, 80)
    link_arc_limit_dbw_mhz: Number = setting(33.0, "Links: toward the geostationary arc", -20, 80)
    rr_eirp_limit_dbw: Number = setting(55.0, "RR 21.3 (unconfirmed): a station's whole e.i.r.p.", -20, 150)
    rr_power_limit_dbw: Number = setting(10.0, "RR 21.5 (unconfirmed): the whole power into its antenna", -60, 150)
    rr_56ghz_limit_dbw_mhz: Number = setting(
        -26.0, "RR 5.557A (unconfirmed): the density into its antenna, at 55.78-56.26 GHz", -80, 150
    )
    rr_arc_density_dbw_mhz: Number = setting(
        24.0, "RR 21.2 (unconfirmed; does not bind): a beam over this should avoid the geostationary arc", -20, 150
    )
    rr_arc_separation_deg: Number = setting(1.5, "RR 21.2 (unconfirmed; does not bind): by this angle", 0, 90)

    @field_validator("link_pattern")
    @classmethod
    def _falling(cls, rows: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        in_order = all(a[0] < b[0] and a[1] >= b[1] for a, b in pairwise(rows))
        if rows and (rows[0] != (0, 0) or not 90 <= rows[-1][0] <= 180 or not in_order):
            raise ValueError(
                "it must start with [0, 0], the angles must rise to between 90 and 180, and the gains must never rise"
            )
        return rows
