"""Settings of the planning commands."""

from typing import Literal

from geotool.scenario.section import Number, Section, Whole, setting


class Zones(Section):
    """`geotool zones`."""

    resolution_deg: Number | None = setting(
        None, "Size of a square, also in the grid of `allot`. Unset: 0.1, or finer for a small area", 1e-4, 10
    )
    open_hubs: Whole = setting(5, "An open zone has room for this many more hubs", 1)
    open_eirp_dbw_mhz: Number | None = setting(
        None, "An open zone lets a hub radiate this much. Unset: the scenario's hub", -60, 60
    )
    open_closed_percent: Number = setting(2.0, "An open zone closes at most this share of azimuths", 0, 100)
    link_eirp_dbw_mhz: Number = setting(33.0, "The link whose azimuths to avoid are mapped", -20, 80)
    link_gain_dbi: Number = setting(40.0, "Its gain", 15, 70)
    link_bandwidth_mhz: Number = setting(28.0, "For the zones of a link: the width of its channel", 0.1, 3000)
    link_max_elevation_deg: Number = setting(
        5.0, "The zones of a link, and the room at 55 GHz, hold for a beam up to this far above or below level", 0, 45
    )
    highest_mast_m: Number = setting(60.0, "From a mast: a place that needs a higher far mast is closed", 0, 1500)


class Plan(Section):
    """`geotool plan`."""

    max_backoff_db: Number = setting(15.0, "The most that any city or station is asked to turn down", 0, 60)
    objective: Literal["power", "fair"] = setting(
        "power", '"power" keeps the most power in all. "fair" spreads the cuts, so that few cities lose much'
    )


class Allot(Section):
    """`geotool allot`."""

    tolerance_db: Number = setting(0.1, "How far a level may rise where it is already near or over the criterion", 0, 3)
