"""Settings of the inter-satellite links of RS.1416."""

from typing import Annotated

from pydantic import Field

from geotool.scenario.section import Number, Section, Whole, setting

# The settings that describe one link, and have no bearing on the constellations.
LINK_SETTINGS = ("altitude_km", "gain_dbi", "link_angle_deg")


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
    beamwidth_deg: Number = setting(1.15, "Of a 45 dBi link antenna; others scale from it. The text gives none", 0.5, 2)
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
        (),
        "Yours, as [{name, altitude_km, link_angle_deg, cross_angle_deg, satellites, gain_dbi}]. Empty: Tables 4 and 5",
    )
