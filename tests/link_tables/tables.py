"""Read small tables, and follow what a message advises."""

import io

import pandas as pd

from geotool import ReadOptions
from geotool.base.messages import Speller
from geotool.readers.stations import read_stations
from tests.readers.test_advice import Advised

PLACE = {"id": "A", "lat": 45.0, "lon": 9.0}


def read(cells, **options):
    return read_stations(pd.DataFrame([PLACE | cells]), ReadOptions(**options))


def read_text(text, **options):
    return read_stations(pd.read_csv(io.StringIO(text)), ReadOptions(**options))


def said(data):
    return " ".join(map(Speller().spell, data.warnings))


def advised_columns(message):
    """Each choice of columns that a message offers."""
    return [dict(pair.split("=", 1) for pair in pairs) for _, pairs in Advised(message).found if pairs]
