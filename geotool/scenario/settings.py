"""Every setting: its type, range, default and source clause. docs/settings.md is made from this."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

# F.1509-4 Note 1, east positive.
DRS_LONGITUDES_DEG = (
    -174.0, -171.0, -170.0, -167.5, -164.2, -160.0, -139.0, -62.0, -49.0, -46.0, -44.0, -41.0, -32.0,
    -16.0, -12.0, 9.0, 10.6, 16.4, 16.8, 20.4, 21.5, 47.0, 59.0, 77.0, 80.0, 85.0, 89.0, 90.75, 95.0,
    113.0, 121.0, 133.0, 160.0, 167.0, 171.0, 176.8, 177.5,
)  # fmt: skip
DRS_BAND_GHZ = (25.25, 27.5)


def _no_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("give a number, not true or false")
    return value


def _listed(value: Any) -> Any:
    if isinstance(value, str):
        return [word.strip() for word in value.split(",")]
    return [value] if isinstance(value, int | float) else value


Number = Annotated[float, BeforeValidator(_no_switch)]
Whole = Annotated[int, BeforeValidator(_no_switch)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Altitude = Annotated[Number, Field(ge=-500, le=9000)]
Listed = BeforeValidator(_listed)


def setting(default: Any, about: str, low: float | None = None, high: float | None = None) -> Any:
    return Field(default, description=about, ge=low, le=high)


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Cities(Section):
    """Which agglomerations take part."""

    min_population: Number | None = setting(
        None, "Smallest city kept. Unset: 750,000 for the bundled table, 0 for your own file", 0
    )
    year: Whole | None = setting(
        None, "For a table with a column per year. Unset: the current or nearest year", 1800, 2200
    )
    countries: Annotated[tuple[str, ...], Listed] = setting((), "ISO codes or names to keep. Empty: all")
    min_density_per_km2: Number = setting(1500.0, "Population rasters: people per km2 that make a cell urban", 1)
    raster_unit: Literal["auto", "count", "density"] = setting(
        "auto", 'Population rasters: "count" (people per cell), "density" (per km2) or "auto"'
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


class Drs(Section):
    """The data-relay satellites (F.1509)."""

    longitudes_deg: Annotated[tuple[Longitude, ...], Listed] = setting(
        DRS_LONGITUDES_DEG, "Positions to protect, east positive (Note 1)"
    )
    gain_dbi: Number = setting(58.0, "Peak gain, G0 in equation (9)", 20, 70)
    criterion_dbw_mhz: Number = setting(-148.0, "Protection level (Annex 1, section 1)", -220, -80)
    polarization_loss_db: Number = setting(3.0, "l3 in equation (1)", 0, 30)
    protected_from: dict[Longitude, date] = setting(
        {}, 'Stations installed by a position\'s date are exempt (Note 1), as {"167" = 2017-07-01}'
    )

    @field_validator("longitudes_deg")
    @classmethod
    def _distinct(cls, longitudes: tuple[float, ...]) -> tuple[float, ...]:
        if not longitudes:
            raise ValueError("give one position or more")
        return tuple(dict.fromkeys(longitudes))


class Path(Section):
    """The path from the ground to a satellite."""

    frequency_ghz: Number = setting(27.5, 'Frequency; 25.25 to 27.5 with the model "f1404"', 1, 350)
    model: Literal["f1404", "p619"] = setting("f1404", '"f1404" (F.1509 equation 8) or "p619" (ray trace)')
    earth: Literal["wgs84", "sphere"] = setting("wgs84", 'Shape of the Earth for angles: "wgs84" or "sphere"')
    water_vapour_g_m3: Number = setting(7.5, "Mean water vapour at sea level, for P.676 (P.835)", 0, 35)
    percent: Number = setting(50.0, "P.619: share of the time for which the loss is lower", 0.001, 99.999)
    n_wet: Number = setting(50.0, "P.619: median wet refractivity of the site, for scintillation", 0, 200)
    antenna_diameter_m: Number = setting(0.0, "P.619: ground antenna; 0 gives the most scintillation", 0, 100)
    antenna_efficiency: Number = setting(0.5, "P.619: its efficiency", 0.01, 1)

    @model_validator(mode="after")
    def _in_band(self) -> Self:
        if self.model == "f1404" and not DRS_BAND_GHZ[0] <= self.frequency_ghz <= DRS_BAND_GHZ[1]:
            raise ValueError('equation (8) holds for frequency_ghz 25.25 to 27.5; elsewhere set path.model="p619"')
        return self


class Sensor(Section):
    """The 50-60 GHz passive sensor and the links beneath it (SA.1259)."""

    slot: Whole = setting(4, "Frequency slot of Table 3", 1, 8)
    pixel_km: Number = setting(16.0, "Diameter of a pixel (Table 2)", 1, 200)
    transmitters_per_hub: Number = setting(1.0, "Co-channel links supposed at each hub site", 0.001, 1e6)
    altitude_km: Number = setting(850.0, "Orbit (Table 2)", 200, 40000)
    gain_dbi: Number = setting(45.0, "Sensor antenna (Table 2)", 0, 80)
    scan_limit_deg: Number = setting(50.0, "Edge of the scan, from nadir (Table 2)", 0, 70)
    channel_mhz: Number = setting(15.0, "Sensor channel (Table 3)", 1, 1000)
    threshold_dbw_100mhz: Number = setting(-166.0, "Interference threshold (section 3.3)", -220, -100)
    link_power_dbw: Number = setting(-10.0, "Reference link: transmitter power (Table 1)", -80, 30)
    link_bandwidth_mhz: Number = setting(14.0, "Reference link: bandwidth (Table 1)", 0.1, 3000)
    link_feeder_loss_db: Number = setting(0.0, "Reference link: feeder loss (Table 1)", 0, 30)
    link_gain_dbi: Number = setting(41.0, "Reference link: gain on the axis (Table 1)", 15, 70)
    link_zenith_gain_dbi: Number = setting(-10.0, "Reference link: gain 90 degrees off the axis (Table 1)", -50, 30)
    link_altitude_m: Altitude = setting(1000.0, "Reference link: height for Tables 3 to 5 (Table 1)")
    links_per_pixel: Whole = setting(150, "Links that share a pixel's allowance in Table 4 (4.2.2.2)", 1)
    roof_reflection_db: Number = setting(-10.0, "Reflection coefficient of a roof, equation (1)", -60, 0)


class Stations(Section):
    """Real stations: what is assumed where the file is silent, and the F.1249 limits (unconfirmed)."""

    height_m: Number = setting(30.0, "Antenna above the ground, where the file gives none", 0, 1000)
    channel_ghz: Number | None = setting(
        None, "Sum only the stations on this frequency. Unset: all in the band, as if co-channel", 25.25, 27.5
    )
    horizon_km: Number = setting(100.0, "How far the horizon is traced over your terrain", 1, 500)
    k_factor: Number = setting(4 / 3, "Effective Earth radius factor, for paths along the ground", 0.5, 10)
    link_drs_limit_dbw_mhz: Number = setting(24.0, "Links: toward a DRS position", -20, 80)
    link_rain_limit_dbw_mhz: Number = setting(33.0, "Links: the same, with power control in rain", -20, 80)
    link_arc_limit_dbw_mhz: Number = setting(33.0, "Links: toward the geostationary arc", -20, 80)


class Scan(Section):
    """`geotool scan` (F.1509 Annex 1, section 2.1)."""

    step_deg: Number = setting(0.2, "Step in roll and pitch", 0.005, 2)
    raster_deg: Number = setting(0.25, "Cell of the rasters and contours on the ground", 0.05, 2)


class Track(Section):
    """`geotool track` (F.1509 Annex 1, section 2.2)."""

    orbit: Literal["iss", "eos"] = setting("iss", '"iss" (400 km, 51.6 degrees) or "eos" (800 km, 98.6)')
    altitude_km: Number | None = setting(None, "Of a circular orbit. Unset: that of `orbit`", 150, 30000)
    inclination_deg: Number | None = setting(None, "Of a circular orbit. Unset: that of `orbit`", 0, 180)
    node_lon_deg: Number = setting(0.0, "Longitude of the ascending node at the start", -180, 360)
    phase_deg: Number = setting(0.0, "Angle of the satellite past that node at the start", -360, 360)
    days: Number = setting(10.0, "Length of the simulation", 0.001, 3660)
    step_s: Number = setting(1.0, "Time step", 0.01, 600)
    percent: Number = setting(0.1, "Share of the time allowed above the criterion (SA.1155)", 0, 100)


class Pocs(Section):
    """`geotool pocs` (F.1509 Annex 1, section 6)."""

    eirp_dbw_mhz: Number = setting(14.0, "Of one hub; replaces hubs.eirp_dbw_mhz (6.1)", -60, 60)
    criterion_dbw_mhz: Number = setting(-147.0, "Protection level (SA.609)", -220, -80)
    percent: Number = setting(0.1, "Share of the time allowed above it", 0, 100)
    days: Number = setting(30.0, "Length of the simulation (6.3)", 0.001, 3660)
    step_s: Number = setting(5.0, "Time step (6.3)", 0.01, 600)
    low_gain_dbi: Number = setting(3.5, "The omnidirectional antenna (Table 3)", -20, 20)
    high_gain_dbi: Number = setting(23.5, "The antenna that looks ahead (Table 3)", 20, 70)
    beamwidth_deg: Number = setting(8.0, "Its 3 dB beamwidth (6.2)", 0.1, 60)
    station_altitude_km: Number = setting(400.0, "Space station (Table 3)", 150, 2000)
    station_inclination_deg: Number = setting(51.6, "Space station (Table 3)", 0, 180)
    shuttle_altitude_km: Number = setting(530.0, "Shuttle (Table 3)", 150, 2000)
    shuttle_inclination_deg: Number = setting(57.0, "Shuttle (Table 3)", 0, 180)


class Zones(Section):
    """`geotool zones`."""

    resolution_deg: Number | None = setting(None, "Size of a cell. Unset: 0.1, or finer for a small area", 1e-4, 10)
    open_hubs: Whole = setting(5, "An open zone has room for this many more hubs", 1)
    open_eirp_dbw_mhz: Number | None = setting(
        None, "An open zone lets a hub radiate this much. Unset: the scenario's hub", -60, 60
    )
    open_closed_percent: Number = setting(2.0, "An open zone closes at most this share of azimuths", 0, 100)
    link_eirp_dbw_mhz: Number = setting(33.0, "The level link whose closed azimuths are mapped", -20, 80)
    link_gain_dbi: Number = setting(40.0, "Its gain", 15, 70)


class Plan(Section):
    """`geotool plan`."""

    max_backoff_db: Number = setting(15.0, "The most that any city is asked to turn down", 0, 60)


class Packing(Section):
    """`geotool pixels --simulate` (SA.1259, 4.2.2.1). The text leaves the power and noise figure open."""

    runs: Whole = setting(30, "Number of runs", 1, 10_000)
    seed: Whole = setting(1, "Seed of the random numbers", 0)
    longest_km: Number = setting(2.0, "Longest link (4.2.1)", 0.1, 50)
    power_dbw: Number = setting(-23.3, "Transmitter power", -60, 10)
    noise_figure_db: Number = setting(10.0, "Of a receiver", 0, 30)
    threshold_db: Number = setting(-10.0, "Highest I/N from one interferer", -30, 20)
    failures: Whole = setting(20, "A run stops after this many failures in a row", 1, 1000)
    two_way: bool = setting(False, "Both ends of a link transmit on the channel")


class Metsat(Section):
    """The 18 GHz weather-satellite link (SA.1807), and the fixed links around its earth station."""

    system: Literal["A", "B"] = setting("A", 'The system, "A" or "B", that supplies the unset values')
    frequency_ghz: Number = setting(18.2, "Carrier", 10, 40)
    bandwidth_mhz: Number = setting(300.0, "Bandwidth", 10, 3000)
    power_dbw: Number | None = setting(None, "Satellite transmitter. Unset: 16.8 (A) or 10 (B)", -20, 40)
    satellite_gain_dbi: Number | None = setting(None, "Satellite antenna. Unset: 48.1 (A) or 46.5 (B)", 0, 70)
    feeder_loss_db: Number = setting(2.0, "On the satellite", 0, 20)
    range_km: Number = setting(41343.0, "To the satellite, where no site is given", 35000, 43000)
    other_loss_db: Number = setting(0.9, "Polarization, pointing and atmosphere", 0, 30)
    rain_margin_db: Number = setting(15.0, "For 99.9 % availability", 0, 60)
    diameter_m: Number | None = setting(None, "Earth-station dish. Unset: 8 (A) or 15 (B)", 1, 100)
    efficiency: Number = setting(0.5, "Of that dish; it gives the printed gains", 0.05, 1)
    gain_dbi: Number | None = setting(None, "Of that dish. Unset: from its diameter and efficiency", 30, 85)
    noise_temperature_k: Number = setting(300.0, "Of the receiving system", 10, 10000)
    required_cn0_db_hz: Number = setting(97.0, "C/N0 that the modem needs", 40, 130)
    required_si_db: Number = setting(20.0, "S/I against other satellites (Table 2)", 0, 60)
    space_percent: Number = setting(50.0, "Share of the interference given to space services", 1, 99)
    neighbours: Whole = setting(8, "Satellites that share it, on both sides (Table 2)", 1, 40)
    spacing_deg: Number = setting(2.0, "Between them (Table 2)", 0.1, 9)
    margin_fraction: Number = setting(1 / 3, "q: share of the short-term margin given up (Table 3)", 0.01, 1)
    fixed_systems: Whole = setting(1, "Fixed systems that share the long-term allowance (Table 3)", 1)
    short_term_percent: Number = setting(0.1, "Time allowed to all short-term sources (Table 4)", 1e-4, 20)
    short_term_sources: Whole = setting(4, "Sources that share that time (Table 4)", 1)
    neighbour_offsets_deg: Annotated[tuple[Longitude, ...], Listed] = setting(
        (), "Real neighbours, in degrees east of your satellite. Empty: as for the criterion"
    )
    neighbour_eirp_dbw_mhz: Number | None = setting(None, "Of each neighbour. Unset: as your satellite", -30, 80)
    trigger_percent: Number = setting(6.0, "Rise in noise temperature that triggers coordination", 0.1, 100)
    height_m: Number = setting(10.0, "Earth-station antenna above the ground", 1, 500)
    link_eirp_dbw_mhz: Number = setting(30.0, "The fixed link of the zones", -40, 80)
    link_gain_dbi: Number = setting(40.0, "Its gain", 15, 70)
    link_height_m: Number = setting(30.0, "Its antenna above the ground", 1, 1000)
    reach_km: Number = setting(300.0, "How far the zones are sought", 5, 600)
    diffraction: Literal["delta-bullington", "knife-edge"] = setting(
        "delta-bullington", '"delta-bullington" (P.526), or "knife-edge", which omits its empirical term'
    )


class Constellation(Section):
    name: str
    altitude_km: Annotated[Number, Field(ge=201, le=50000)]
    link_angle_deg: Annotated[Number, Field(gt=0, le=180)]
    satellites: Annotated[Whole, Field(ge=2)] = 2
    gain_dbi: Annotated[Number, Field(ge=20, le=80)] = 45.0
    cross_angle_deg: Annotated[Number, Field(ge=0, le=180)] = 0.0  # between orbits; 0 for no such link


class Isl(Section):
    """Inter-satellite links and passive sensors at 118 and 183 GHz (RS.1416)."""

    altitude_km: Number = setting(780.0, "Orbit of the link; 35786 is geostationary", 201, 50000)
    gain_dbi: Number = setting(45.0, "Both antennas of the link (Table 3)", 20, 80)
    frequency_ghz: Number = setting(118.0, "Frequency", 100, 200)
    link_angle_deg: Number | None = setting(None, "Geocentric angle of the link. Unset: the longest", 0.001, 180)
    clearance_km: Number = setting(200.0, "Lowest altitude of a link's centre (3.2)", 0, 200)
    back_lobe_dbi: Number = setting(-10.0, "Link antenna (Table 3)", -40, 0)
    noise_temperature_k: Number | None = setting(None, "Link receiver. Unset: 2000 under 150 GHz, else 3000", 10, 1e5)
    carrier_to_noise_db: Number = setting(12.0, "What the link needs (Table 3)", -10, 40)
    bandwidth_mhz: Number = setting(200.0, "Reference bandwidth of the link and the sensor", 1, 5000)
    sensor_altitude_km: Number = setting(850.0, "Low-orbit sensor (Table 2)", 250, 2000)
    sensor_gain_dbi: Number = setting(45.0, "Its scanning antenna (Table 2)", 20, 70)
    sensor_beamwidth_deg: Number = setting(1.15, "Of a 45 dBi sensor antenna; others scale from it", 0.5, 2)
    sensor_back_lobe_dbi: Number = setting(-14.0, "Sensor antennas (Table 2)", -40, 0)
    scan_limit_deg: Number = setting(50.0, "Edge of its scan, from nadir (Table 2)", 0, 80)
    calibration_angle_deg: Number = setting(83.0, "Cold calibration, from nadir (Table 2)", 0, 180)
    calibration_gain_dbi: Number = setting(45.0, "Calibration antenna (Table 2)", 20, 70)
    threshold_dbw: Number = setting(-160.0, "Sensor threshold in the reference bandwidth (Table 2)", -220, -100)
    apportionment_db: Number = setting(3.0, "Part of it left to ground services (section 3)", 0, 20)
    percent: Number = setting(0.01, "Share of the time allowed above it (section 3)", 1e-5, 100)
    multiple_systems_db: Number = setting(3.0, "Allowance for several geostationary systems (Table 9)", 0, 20)
    geo_sensor_gain_dbi: Number = setting(66.0, "Geostationary sensor (Table 2)", 30, 80)
    geo_scan_limit_deg: Number = setting(8.0, "Edge of its scan (Table 2)", 0, 20)
    geo_limb_gain_dbi: Number = setting(20.0, "Its gain toward a link at the limb (4.2.2)", -20, 80)
    geo_footprint_km2: Number = setting(2000.0, "Its footprint (4.2.3)", 1, 1e6)
    geo_spacing_deg: Number = setting(2.0, "Its least distance from either end of a link (4.2.4)", 0.01, 20)
    geo_sensor_offset_deg: Number | None = setting(
        None, "Where one stands, from the transmitter toward the receiver. Unset: none is known", -180, 180
    )
    constellations: tuple[Constellation, ...] = setting(
        (), "Yours, as [{name, altitude_km, link_angle_deg, satellites, gain_dbi}]. Empty: Tables 4 and 5"
    )
