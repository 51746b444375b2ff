"""Settings of the earth station of SA.1807."""

from typing import Annotated, Any, Literal

from pydantic import field_validator

from geotool.scenario.section import Listed, Longitude, Number, Section, Whole, setting


class Metsat(Section):
    """A receiving earth station, its satellite's link at 18 GHz (SA.1807), and the fixed links around it."""

    system: Literal["A", "B", "eess-leo", "eess-geo", "srs"] = setting(
        "A",
        'It supplies the unset values: "A" or "B" at 18 GHz, or at 25.5-27 GHz "eess-leo" and "eess-geo" (Earth'
        ' exploration) or "srs" (space research)',
    )
    frequency_ghz: Number = setting(18.2, "Carrier. Left at 18.2, a system of 25.5-27 GHz takes all that band", 10, 40)
    bandwidth_mhz: Number = setting(300.0, "Bandwidth around that carrier", 10, 3000)
    min_elevation_deg: Number | None = setting(
        None, "The lowest pointing of a dish that tracks. Unset: 5, but A and B then need their satellite", 0, 90
    )
    crewed: bool = setting(True, "For srs: the criterion is for 0.001 % of the time, and for 0.1 % if false")
    power_dbw: Number | None = setting(None, "Satellite transmitter. Unset: 16.8 (A) or 10 (B)", -20, 40)
    satellite_gain_dbi: Number | None = setting(None, "Satellite antenna. Unset: 48.1 (A) or 46.5 (B)", 0, 70)
    feeder_loss_db: Number = setting(2.0, "On the satellite", 0, 20)
    range_km: Number = setting(
        41343.0, "To the satellite in Table 1. It sets the criteria, also at a site", 35000, 43000
    )
    other_loss_db: Number = setting(0.9, "Polarization, pointing and atmosphere", 0, 30)
    rain_margin_db: Number = setting(15.0, "For 99.9 % availability", 0, 60)
    diameter_m: Number | None = setting(
        None, "Earth-station dish. Unset: 8 (A), 15 (B), 11 (eess-leo), 9 (eess-geo) or 18 (srs)", 1, 100
    )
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
    short_term_percent: Number = setting(
        0.1,
        "Time allowed to all short-term sources (Table 4). Left at 0.1, a system of 25.5-27 GHz takes its own",
        1e-4,
        20,
    )
    short_term_sources: Whole = setting(4, "Sources that share that time, for A and B (Table 4)", 1)
    long_term_dbw_10mhz: Number | None = setting(
        None, "Your own long-term criterion for one fixed system, for any earth station. Unset: the system's", -220, -60
    )
    long_term_percent: Number = setting(20.0, "Time for which the long-term criterion may be exceeded", 0.001, 50)
    short_term_dbw_10mhz: Number | None = setting(None, "Your own short-term criterion. Unset: the system's", -220, -60)
    rain_height_km: Number = setting(
        4.0, "Above the sea. Beams that cross below it are flagged for rain scatter", 0, 10
    )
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
        "delta-bullington", '"delta-bullington" (P.452), or "knife-edge", which omits its empirical term'
    )

    @field_validator("system", mode="before")
    @classmethod
    def _in_any_case(cls, name: Any) -> Any:
        if not isinstance(name, str):
            return name
        name = "-".join(name.replace("_", " ").split())
        return name.upper() if len(name) == 1 else name.lower()
