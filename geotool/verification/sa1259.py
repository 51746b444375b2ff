"""SA.1259 Annex 1."""

from collections.abc import Iterator

import numpy as np

from geotool.radio.gases import attenuation_db_km
from geotool.scenario import Scenario
from geotool.studies.pixels.tables import equal_gain_dbi, slant_limit, table_3
from geotool.verification.rows import PublicCommands, Reason, Row

_ABSORPTION_DB = (1.3, 12.8, 20.3, 32.2, 50.5, 79.3, 71.1, 86)
_TABLE_3 = {
    "free_space_db": (185.0, 185.7, 185.8, 185.9, 186.0, 186.0, 186.1, 186.2),
    "threshold_dbw": (-174.2,) * 8,
    "pixel_eirp_dbw": (-32.9, -20.7, -13.1, -1.2, 17.2, 46.1, 37.9, 52.9),
    "link_eirp_dbw": (-19.7,) * 8,
    "margin_db": (-13.2, -1.0, 6.6, 18.5, 36.9, 65.8, 57.6, 72.6),
    "max_links": (0, 0, 4, 71, 4940, 3_801_943, 581_186, 18_356_222),
}
_LIMITS = {
    "Table 4": ("zenith_eirp_dbw", (-23.0, -13.3, -23.3, -34.7)),
    "Table 5": ("eirp_dbw", (8.8, 18.5, 8.5, -2.9)),
}
_GASES = Reason("inputs", "The 1997 figures come from an earlier edition of P.676 than P.676-13, which is used here.")
_ROUND_ANGLE = Reason("inputs", "The text allows a round 5° off the axis; the F.699 pattern needs about 2°.")
_NO_BUDGET = Reason("inputs", "The text gives no link budget, only its outcome.")


def rows(commands: PublicCommands) -> Iterator[Row]:
    scenario = Scenario()
    derived = commands.pixels()
    printed = table_3(scenario.sensor, np.array(_ABSORPTION_DB))
    for slot, absorption_db in enumerate(_ABSORPTION_DB):
        name = f"Table 3, slot {slot + 1}"
        yield Row(f"{name}: absorption_db", absorption_db, derived["table_3"]["absorption_db"][slot], 0.15, _GASES)
        for column, published in _TABLE_3.items():
            item = f"{name}: {column}, from the printed absorption"
            tolerance = published[slot] * 0.002 if column == "max_links" else 0.1
            yield Row(item, published[slot], printed[column][slot], tolerance)
    for table, (column, limits) in _LIMITS.items():
        for row, value in zip(derived["limits"].itertuples(), limits, strict=True):
            yield Row(f"{table}: dBW in {row.bandwidth_mhz:g} MHz", value, getattr(row, column), 0.15)
    slant = slant_limit(scenario, 30)
    yield Row("4.2.4: elevation at the scan's edge", 30, derived.summary["edge_elevation_deg"], 0.5)
    yield Row("4.2.4: slant free-space loss", 190.7, slant["slant_free_space_db"], 0.1)
    yield Row("4.2.4: slant absorption", 63.9, slant["slant_absorption_db"], 0.15, _GASES)
    equation_4 = "Equation (4), from the printed absorptions"
    yield Row(equation_4, 26.5, equal_gain_dbi(scenario.sensor, 30, 32.2, 63.9), 0.1)
    yield Row("Equation (4), from P.676", 26.5, slant["equal_gain_dbi"], 0.15, _GASES, repeats=equation_4)
    yield Row("4.2.4: elevation limit", 25, slant["max_elevation_deg"], 0.5, _ROUND_ANGLE)
    yield Row("4.2.3: dB/km at 55.22 GHz", 4.5, float(attenuation_db_km(55.22, 0.0, 7.5)), 0.15, _GASES)
    yield Row("4.2.1: dBW for 2 km", -23.3, derived.summary["link_power_dbw"], 0.15, _NO_BUDGET)
    # The text omits the noise figure, the power and the antenna, so the agreement rests on our choices.
    links = commands.pixels(simulate=True).summary["median_links"]
    yield Row("4.2.2.1: links in a pixel (100 to 120)", 110, links, 10, made_by="inputs")
