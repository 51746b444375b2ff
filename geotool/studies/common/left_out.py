"""How a headline tells of the stations that a sum lacks."""

from collections.abc import Mapping

import pandas as pd

from geotool.base.wording import counted, when


def count_left_out(tables: Mapping[str, pd.DataFrame]) -> int:
    """From the tables of a deployment, or of a count of stations."""
    return len(tables.get("not_counted", ()))


def left_out_sentence(stations: int) -> list[str]:
    """Return one sentence, or none."""
    return when(stations, f"{counted(stations, 'station is', 'stations are')} left out for lack of a value.")
