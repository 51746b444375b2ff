"""How the hot spots look."""

import pandas as pd

from geotool.base.wording import counted, position_name
from geotool.model.deployment import Deployment
from geotool.result.view import EXCESS_STEPS_DB, Details, Listing, Style, View, around_limit, plain
from geotool.scenario import Scenario
from geotool.studies.common.view import POSITION_STYLE, pixel_styles, scenario_figures, sight_styles, when_inclined

HOT_SPOT_COLUMNS = ("name", "eirp_excess_db", "worst_drs_lon_deg", "hub_count", "max_hubs")


def view(scenario: Scenario, deployment: Deployment, hot: pd.DataFrame, pixels: pd.DataFrame) -> View:
    excess, sensor = around_limit(0, EXCESS_STEPS_DB, "dB"), scenario.sensor
    links = f"{sensor.transmitters_per_hub:g} co-channel link{'s' * (sensor.transmitters_per_hub != 1)}"
    supposed = f"if each hub site also carried {links} in SA.1259 slot {sensor.slot}"
    figures = [
        (
            "Deployment",
            f"{counted(len(deployment.count), 'city', 'cities')}, {counted(len(deployment.city_of_hub), 'hub')}",
        ),
        *scenario_figures(scenario),
        ("Hot spots", f"{len(hot):,} ({counted(len(scenario.drs.longitudes_deg), 'DRS position')} tested)"),
    ]
    for row in hot.head(1).itertuples():
        figures.append(
            ("Worst", f"{row.name}, {row.eirp_excess_db:+.1f} dB toward {position_name(row.worst_drs_lon_deg)}")
        )
    if len(pixels):
        figures.append(("Sensor pixels", f"least margin {pixels['margin_db'].min():+.1f} dB, {supposed}"))
    return View(
        "Hot-spot cities (F.1509)",
        tuple(figures),
        {
            "cities": Style(
                "Cities: e.i.r.p. excess", excess, "eirp_excess_db", "no hub, or no DRS in view", names="name"
            ),
            "hubs": Style("Hubs", plain("hub", "#222222", 2.5), min_zoom=7, shape="Point"),
            "drs": POSITION_STYLE,
            "look_angles": Style(
                "Look angles: excess", excess, "eirp_excess_db", visible=False, on_map=False, shape="Point"
            ),
            "cells": Style("Cells", plain("cell of a hub", "#7a56a8"), opacity=0, min_zoom=8),
            "service_areas": Style("Service areas", plain("radius of equation (5)", "#555555"), opacity=0, min_zoom=6),
            **pixel_styles(f"Pixels: {supposed}."),
            **sight_styles(scenario),
        },
        (
            Listing(
                "Hot spots",
                "cities",
                (*HOT_SPOT_COLUMNS, *when_inclined(scenario, "drs_lat_deg", "day_over_percent")),
                "eirp_excess_db",
                above=0,
                most=40,
                empty="No city exceeds the criterion alone.",
            ),
        ),
        Details(
            "cities",
            "look_angles",
            "city_id",
            "Worst positions",
            (
                "drs_lon_deg",
                *when_inclined(scenario, "drs_lat_deg"),
                "azimuth_deg",
                "apparent_elevation_deg",
                "eirp_excess_db",
            ),
        ),
        by_position=("drs_horizons",),
    )
