"""Settings of 5G (IMT) base stations at 24.25-27.5 GHz."""

import math
from datetime import date
from typing import Literal, Self

from pydantic import model_validator

from geotool.scenario.section import Number, Section, Whole, setting

IMT_BAND_GHZ = (24.25, 27.5)
UNCONFIRMED = "Unconfirmed"  # a description that ends so marks a value that no source at hand confirms


class Imt(Section):
    """5G (IMT) base stations. No ITU text was at hand: the values are those of ITU-R Task Group 5/1 at second hand."""

    columns: Whole = setting(8, "Elements across the panel (M.2101)", 1, 32)
    rows: Whole = setting(8, "Elements up the panel", 1, 32)
    spacing_wavelengths: Number = setting(0.5, "Between the elements", 0.1, 2)
    element_gain_dbi: Number = setting(5.0, "Peak gain of one element", -10, 20)
    element_beamwidth_deg: Number = setting(65.0, "Its 3 dB beamwidth", 10, 180)
    front_to_back_db: Number = setting(30.0, "The most by which its gain falls", 0, 60)
    normalised: bool = setting(False, "Scale the pattern so that it conserves power, which M.2101's does not")
    element_power_dbm: Number = setting(10.0, "Into each element, over the whole channel", -30, 50)
    bandwidth_mhz: Number = setting(200.0, "Of the channel", 1, 3250)
    ohmic_loss_db: Number = setting(3.0, "Of the array", 0, 20)
    height_m: Number = setting(6.0, "The antenna above the ground", 2, 300)
    downtilt_deg: Number = setting(10.0, "Mechanical tilt below the horizontal", -30, 90)
    user_height_m: Number = setting(1.5, "A user's terminal above the ground", 0, 100)
    user_distance_sigma_m: Number = setting(32.0, "The users' distances follow Rayleigh's law with this σ", 1, 2000)
    user_azimuth_sigma_deg: Number = setting(30.0, "Their azimuths are normal with this σ", 1, 180)
    user_azimuth_limit_deg: Number = setting(60.0, "No user is farther from the boresight", 1, 90)
    load: Number = setting(0.2, f"Share of the stations that are busy; 0.5 in a small area. {UNCONFIRMED}", 0.001, 1)
    downlink_share: Number = setting(0.8, f"Share of that time in which a station sends. {UNCONFIRMED}", 0.01, 1)
    urban_per_km2: Number = setting(30.0, f"Stations in a km² of urban hotspot. {UNCONFIRMED}", 0, 10_000)
    suburban_per_km2: Number = setting(10.0, f"Stations in a km² of suburban hotspot. {UNCONFIRMED}", 0, 10_000)
    urban_share: Number = setting(0.07, f"Urban hotspots' share of a built-up area. {UNCONFIRMED}", 0, 1)
    suburban_share: Number = setting(0.03, f"Suburban hotspots' share of a built-up area. {UNCONFIRMED}", 0, 1)
    clutter: bool = setting(True, "Count the loss to buildings around a station below the roofs (P.2108)")
    above_roofs_share: Number = setting(0.0, "Share of a city's stations that have no clutter", 0, 1)
    percentile: Number = setting(99.9, "Of the high level, over layouts and moments together", 90, 99.999)
    roof_height_m: Number = setting(10.0, f"A station has clutter only if it is lower. {UNCONFIRMED}", 0, 300)
    least_downtilt_deg: Number = setting(0.0, f"Of a real station's panel (Res. 242). {UNCONFIRMED}", -90, 90)
    arc_eirp_dbw_200mhz: Number = setting(30.0, f"A stronger beam avoids the arc (Res. 242). {UNCONFIRMED}", -50, 100)
    arc_separation_deg: Number = setting(7.5, f"By this angle. {UNCONFIRMED}", 0, 20)
    arc_from_ghz: Number = setting(24.45, f"If it reaches above this frequency. {UNCONFIRMED}", *IMT_BAND_GHZ)
    first_limit_dbw_200mhz: Number = setting(-33.0, "Of a station's emission in 23.6-24 GHz (Res. 750)", -100, 0)
    later_limit_dbw_200mhz: Number = setting(-39.0, "The same, for a station that is installed later", -100, 0)
    later_limit_after: date = setting(date(2027, 9, 1), "The first limit's last day. The EU's is said to be 2023-12-31")
    cap_stations: Whole | None = setting(None, "The most real stations in an area, as Ofcom has proposed", 0, 10**7)
    cap_area_km2: Number = setting(300.0, "That area, a circle anywhere", 1, 10_000)
    cap_band_mhz: Number = setting(800.0, "The cap counts the stations within so much above 24.25 GHz", 1, 3250)

    unwanted_dbw_200mhz: Number = setting(
        -33.0, "A station's total radiated power in 23.6-24 GHz. Resolution 750 has -33, and -39 after 2027", -120, 30
    )
    sensor: Literal["F1", "F2", "F3", "F4", "F5", "F6", "F7", "F8"] = setting(
        "F8", f"The passive sensor at 23.8 GHz, of RS.1861. {UNCONFIRMED}"
    )
    sensor_criterion_dbw_200mhz: Number = setting(-166.0, "What it may receive from all sources (RS.2017)", -220, -100)
    sensor_share: Number = setting(0.5, f"The share of that criterion that 5G may take. {UNCONFIRMED}", 0.001, 1)
    sensor_height_km: Number | None = setting(None, f"Replaces that sensor's height. {UNCONFIRMED}", 200, 40_000)
    sensor_gain_dbi: Number | None = setting(None, f"Replaces its peak gain. {UNCONFIRMED}", 10, 80)
    sensor_footprint_km: Number | None = setting(
        None, f"Replaces its 3 dB footprint by a circle of this diameter. {UNCONFIRMED}", 1, 500
    )
    sensor_incidence_deg: Number | None = setting(None, f"Replaces its angle of incidence. {UNCONFIRMED}", 0, 80)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.user_height_m >= self.height_m:
            raise ValueError("the users must be below the antenna, so user_height_m must be under height_m")
        if not self.stations_per_km2:
            raise ValueError("no city would have a station; raise urban_per_km2 and urban_share")
        return self

    def unconfirmed(self, *names: str) -> list[str]:
        """Return each named setting that no source confirms, with its value. An answer rests on these."""
        fields = type(self).model_fields
        marked = [name for name in names if str(fields[name].description).endswith(UNCONFIRMED)]
        return [f"imt.{name} = {getattr(self, name)}" for name in marked if getattr(self, name) is not None]

    @property
    def array_power_dbw(self) -> float:
        """Into all the elements over the whole channel, less the ohmic loss."""
        return self.element_power_dbm - 30 + 10 * math.log10(self.columns * self.rows) - self.ohmic_loss_db

    @property
    def activity(self) -> float:
        """The share of the time in which a station sends."""
        return self.load * self.downlink_share

    @property
    def below_roofs_share(self) -> float:
        """Return the share of a city's stations that have clutter. None has, if their masts reach the roofs."""
        return 1 - self.above_roofs_share if self.clutter and self.height_m < self.roof_height_m else 0.0

    @property
    def stations_per_km2(self) -> float:
        """Return the number of stations in each km² of a built-up area."""
        return self.urban_per_km2 * self.urban_share + self.suburban_per_km2 * self.suburban_share
