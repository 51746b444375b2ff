"""Do real 50-60 GHz links disturb a passive sensor? The lattice of pixels, and each cluster's worst."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, best_of_each, number_or_none
from geotool.base.wording import counted, when
from geotool.geometry import shapes
from geotool.geometry.lattice import Lattice
from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.sensor import sounder
from geotool.model.receivers.sensor.levels import ChannelLevels, count_in_slots, pixel_area_km2
from geotool.model.receivers.sensor.rules import touched_slots
from geotool.radio.decibels import to_db
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.pixels.view import (
    BARRED,
    NOT_COUNTED,
    OVER_BY_ROOF,
    OVER_IN_PIXEL,
    WITHIN_THRESHOLD,
    Findings,
    view,
)


def _slot_row(entries: ChannelLevels, number: int) -> dict[str, float]:
    slot = sounder.SLOTS[number]
    stations = np.unique(entries.station[entries.slot[entries.channel] == number])
    return {"slot": number, "from_ghz": slot.low_ghz, "to_ghz": slot.high_ghz, "transmitters": len(stations)}


def _lattice_layer(entries: ChannelLevels) -> tuple[pd.DataFrame, pd.DataFrame, Array]:
    """Return each occupied square in its worst channel, the worst of each slot, and the margin of each station's."""
    lattice = Lattice(pixel_area_km2(entries.scenario))
    sites = entries.register.sites
    channels = len(entries.channel_ghz)
    cells, cell = np.unique(lattice.cell_of(sites.lat_deg, sites.lon_deg)[entries.station], return_inverse=True)
    keys, key = np.unique(cell * channels + entries.channel, return_inverse=True)
    share = np.bincount(key, entries.worst)
    slot = entries.slot[keys % channels]
    entry = np.flatnonzero(best_of_each(keys // channels, share)[cell] == key)
    columns = entries.columns(cell[entry], entry, len(cells)) | {
        "roof_margin_db": entries.roof_margin_db(cell, len(cells))
    }
    worst = best_of_each(slot, share)
    found = pd.DataFrame(
        {"channel_ghz": entries.channel_ghz[keys[worst] % channels], "lattice_margin_db": -to_db(share[worst])},
        slot[worst],
    )
    slots = pd.DataFrame(_slot_row(entries, number) for number in sounder.SLOTS)
    margin_db = np.full(len(sites), np.nan)
    margin_db[entries.station] = columns["margin_db"][cell]
    return shapes.layer(columns, lattice.boxes(cells)), slots.join(found, "slot"), margin_db


def _worst_layer(entries: ChannelLevels) -> tuple[pd.DataFrame, Array]:
    """Return each cluster's worst pixel, and which stations count in one that is over."""
    radius_km = entries.scenario.sensor.pixel_km / 2
    cluster, best = entries.worst_pixels()
    lat, lon = best.lat_deg, best.lon_deg
    columns = {
        "cluster_id": np.arange(1, len(lat) + 1),
        **entries.columns(best.holder, best.held, len(lat)),
        "roof_margin_db": entries.roof_margin_db(cluster, len(lat)),
    }
    over = entries.station[best.held[columns["margin_db"][best.holder] < 0]]
    layer = shapes.layer(columns | {"lat": lat, "lon": lon}, shapes.circles(lat, lon, radius_km))
    return layer, np.isin(np.arange(len(entries.register)), over)


def pixels(register: StationRegister) -> Result:
    scenario = register.scenario
    count = count_in_slots(register, sounder.SLOTS)
    used = count.used
    barred = register.overlaps(*sounder.NOT_SHARED_GHZ)
    slots_touched = touched_slots(register)
    ruled_out = when(
        barred.any(),
        f"SA.1259 recommends 2 rules out {counted(barred.sum(), 'station')} at 50-55.78 GHz, whatever the margin, and"
        f" each fails a station check. A sensor slot is touched by {pd.notna(slots_touched[barred]).sum():,} of them.",
    )
    if not used.any():
        no_slot = "none transmits in the sensor's slots, 50.2-50.4 and 54.25-57.2 GHz."
        raise count.refusal(" ".join([no_slot, *(ruled_out or ["Check the frequencies."])]))
    entries = ChannelLevels(register, np.flatnonzero(used))
    lattice, slots, pixel_margin_db = _lattice_layer(entries)
    worst, in_worst_pixel = _worst_layer(entries)
    alone = np.zeros(len(register))
    np.maximum.at(alone, entries.station, entries.worst)
    columns = {
        "counted": used,
        "barred": barred,
        "slots": slots_touched,
        "pixel_margin_db": pixel_margin_db,
        "alone_margin_db": np.where(used, -to_db(alone), np.nan),
        "roof_margin_db": entries.roof_margin_db(entries.station, len(register)),
    }
    tests = [barred, in_worst_pixel | (pixel_margin_db < 0), columns["roof_margin_db"] < 0, used]
    columns["overall_verdict"] = np.select(
        tests, [BARRED, OVER_IN_PIXEL, OVER_BY_ROOF, WITHIN_THRESHOLD], NOT_COUNTED
    ).astype(object)
    found = Findings(
        transmitters=int(used.sum()),
        barred=int(barred.sum()),
        clusters=len(worst),
        clusters_over=int((worst["margin_db"] < 0).sum()),
        least_margin_db=number_or_none(worst["margin_db"].min()),
        least_roof_margin_db=number_or_none(worst["roof_margin_db"].min()),
        slots=plain_rows(slots),
        worst_pixels=plain_rows(worst.nsmallest(100, "margin_db")),
        left_out=count_left_out(count.tables),
    )
    notes = [
        f"{used.sum():,} of {len(register):,} stations are counted in the sensor's slots. Each is taken at its own"
        " worst view, from the zenith to the scan's edge."
    ]
    return Result(
        command="pixels",
        scenario=scenario,
        view=view(scenario, found, worst),
        summary=summary_of(found),
        layers={"worst_pixels": worst, "sensor_pixels": lattice, "stations": register.layer(**columns)},
        tables={"slots": slots} | count.tables,
        notes=notes,
        warnings=ruled_out + count.warnings + register.assumptions(used, links_only=True),
    )
