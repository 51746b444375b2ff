"""How the pixels of real links, SA.1259's tables and the packing simulation look."""

from dataclasses import replace

import pandas as pd

from geotool.base.wording import counted
from geotool.result.view import Listing, View
from geotool.scenario import Scenario
from geotool.studies.common.view import pixel_styles


def view(scenario: Scenario, used: int, worst: pd.DataFrame) -> View:
    sensor = scenario.sensor
    styles = pixel_styles(min_zoom=0)
    return View(
        "Links under a passive sensor (SA.1259)",
        (
            ("Transmitters", f"{used:,}, in {counted(len(worst), 'cluster')}"),
            ("Threshold", f"{sensor.threshold_dbw_100mhz:g} dBW per 100 MHz, in {sensor.channel_mhz:g} MHz channels"),
            (
                "Over it",
                (
                    f"{counted(int((worst['margin_db'] < 0).sum()), 'cluster')}; the least margin is"
                    f" {worst['margin_db'].min():+.1f} dB"
                ),
            ),
            ("Roof reflection", f"least margin {worst['roof_margin_db'].min():+.1f} dB, as a separate worst case"),
        ),
        {
            "worst_pixels": styles["worst_pixels"],
            "stations": replace(
                styles["sensor_pixels"],
                title="Stations: their pixel's margin",
                column="pixel_margin_db",
                null_label="not counted",
                opacity=1,
                names="id",
            ),
            "sensor_pixels": styles["sensor_pixels"],
        },
        (
            Listing(
                "Worst pixels",
                "worst_pixels",
                ("strongest", "margin_db", "transmitters", "channel_ghz", "roof_margin_db"),
                "margin_db",
                False,
            ),
            Listing("Slots", "slots", ("slot", "from_ghz", "to_ghz", "transmitters", "lattice_margin_db")),
        ),
    )
