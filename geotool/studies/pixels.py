"""Real 50-60 GHz links under a passive sensor (SA.1259 Annex 1)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.arrays import Array, best_of_each, chunks, expand, number_or_none
from geotool.capacity import require_within
from geotool.errors import InputError
from geotool.geometry import shapes
from geotool.geometry.clusters import best_circles, clusters
from geotool.geometry.earth import to_xyz
from geotool.geometry.lattice import Lattice
from geotool.labels import counted
from geotool.radio import sounder
from geotool.radio.decibels import free_space_loss_db, from_db, how_many_fit, overlap_mhz, to_db
from geotool.radio.gases import slant_loss_db, zenith_loss_db
from geotool.result import Result, plain_rows
from geotool.scenario import Scenario
from geotool.studies.hub_pixels import pixel_area_km2, pixel_styles
from geotool.studies.register import Register, named
from geotool.view import Listing, View
from geotool.work import parallel

_MOST_CENTRES = 400
_ABOVE_BEAM_DEG = np.array([0, 0.05, 0.1, 0.2, 0.35, 0.6, 1, 2, 4, 7, 11, 16, 23, 32, 45, 90])


def _lacking(register: Register) -> Array:
    """The azimuth is not needed: the sensor may look from any side."""
    missing = {name: flag for name, flag in register.missing.items() if name != "azimuth_deg"}
    return named(missing | {"bandwidth_mhz": np.isnan(register.bandwidth_mhz)})


def _in_slots(register: Register) -> Array:
    return np.asarray(
        np.any([register.overlaps(slot.low_ghz, slot.high_ghz) for slot in sounder.SLOTS.values()], axis=0)
    )


def reference_links(register: Register) -> Array:
    """How many of Table 3's links each station is worth at the zenith, were all in the scenario's slot co-channel."""
    sensor, worth = register.scenario.sensor, np.zeros(len(register))
    slot = sounder.SLOTS[sensor.slot]
    rows = np.flatnonzero(register.overlaps(slot.low_ghz, slot.high_ghz))
    eirp_dbw = register.in_band_dbw(rows, np.minimum(register.bandwidth_mhz[rows], sensor.channel_mhz))
    zenith_dbw = eirp_dbw + register.relative_gain_db(rows, 90 - register.elevation_deg[rows])
    worth[rows] = np.nan_to_num(from_db(zenith_dbw - sounder.link_zenith_eirp_dbw(sensor)), nan=1)
    return worth


def _channels(width_ghz: float, emissions_ghz: Array) -> tuple[Array, Array]:
    """Centres and slots of the channels tried: side by side in each slot, and one on each emission.

    With too many distinct emissions, channels overlap by half instead.
    """
    few, centres = len(emissions_ghz) <= _MOST_CENTRES, []
    for low, high, _ in sounder.SLOTS.values():
        even = np.arange(low + width_ghz / 2, high + width_ghz / 2, width_ghz / (1 if few else 2))
        own = emissions_ghz[few & (emissions_ghz >= low) & (emissions_ghz <= high)]
        half = min(width_ghz, high - low) / 2
        centres.append(np.unique(np.round(np.clip(np.append(even, own), low + half, high - half), 7)))
    return np.concatenate(centres), np.repeat(list(sounder.SLOTS), list(map(len, centres)))


class _Entries:
    """Each pair of a transmitter and a channel that it reaches, with its level as a share of the threshold."""

    def __init__(self, register: Register, rows: Array) -> None:
        self.register, self.scenario, sensor = register, register.scenario, register.scenario.sensor
        width_ghz, centre_ghz = sensor.channel_mhz / 1e3, register.frequency_ghz[rows]
        self.channel_ghz, self.slot = _channels(width_ghz, np.unique(centre_ghz))
        reach_ghz = (register.bandwidth_mhz[rows] / 1e3 + width_ghz) / 2 - 1e-8
        first = np.searchsorted(self.channel_ghz, centre_ghz - reach_ghz, "right")
        count = np.searchsorted(self.channel_ghz, centre_ghz + reach_ghz) - first
        require_within("link channels", count.sum(), register.data.source, "Split the file by region.")
        owner, rank = expand(count)
        order = np.argsort(first[owner] + rank, kind="stable")
        self.station, self.channel = rows[owner][order], (first[owner] + rank)[order]
        self.worst, self.zenith, self.roof = np.zeros((3, len(order)))
        edges = np.searchsorted(self.channel, np.arange(len(self.channel_ghz) + 1))
        parallel(
            lambda channel: self._fill(channel, slice(*edges[channel : channel + 2])),
            np.unique(self.channel).tolist(),
            "Summing channels",
        )

    def _fill(self, channel: int, entries: slice) -> None:
        register, sensor, vapour = self.register, self.scenario.sensor, self.scenario.path.water_vapour_g_m3
        frequency_ghz, half_ghz = float(self.channel_ghz[channel]), sensor.channel_mhz / 2e3
        known_deg = np.linspace(sounder.scan_edge_elevation_deg(sensor), 90, 16)
        # The ray's loss over that of a flat atmosphere hardly depends on the height.
        flatness = slant_loss_db(frequency_ghz, known_deg, 0, vapour) * np.sin(np.radians(known_deg))
        for part in chunks(entries.stop - entries.start, 10_000):
            at = slice(entries.start + part.start, entries.start + part.stop)
            rows = self.station[at]
            width_mhz = overlap_mhz(
                register.frequency_ghz[rows],
                register.bandwidth_mhz[rows],
                frequency_ghz - half_ghz,
                frequency_ghz + half_ghz,
            )
            eirp_dbw, beam_deg = register.in_band_dbw(rows, width_mhz), register.elevation_deg[rows, None]
            zenith_db = zenith_loss_db(frequency_ghz, register.sites.altitude_km[rows], vapour)
            over_db = eirp_dbw - sounder.pixel_eirp_limit_dbw(sensor, frequency_ghz, zenith_db)
            # Section 4.2.4: the sensor looks along the link's azimuth, from the elevation that gives the most.
            view_deg = np.minimum(np.maximum(beam_deg, known_deg[0]) + _ABOVE_BEAM_DEG, 90)
            air_mass = np.interp(view_deg, known_deg, flatness / flatness[-1]) / np.sin(np.radians(view_deg))
            farther_db = free_space_loss_db(sounder.slant_range_km(sensor, view_deg), 1) - free_space_loss_db(
                sensor.altitude_km, 1
            )
            gain_db = (
                register.relative_gain_db(rows[:, None], view_deg - beam_deg)
                - farther_db
                - zenith_db[:, None] * (air_mass - 1)
            )
            self.worst[at], self.zenith[at] = (
                from_db(over_db + gain_db.max(axis=1)),
                from_db(over_db + gain_db[:, -1]),
            )
            self.roof[at] = from_db(over_db + sensor.roof_reflection_db)  # equation (1)

    def columns(self, pixel: Array, entry: Array, count: int) -> dict[str, Array]:
        """For pixels that each hold these entries, all of one channel."""
        transmitters, margin_db = (
            np.bincount(pixel, minlength=count),
            -to_db(np.bincount(pixel, self.worst[entry], count)),
        )
        strongest = entry[best_of_each(pixel, self.worst[entry])]
        return {
            "transmitters": transmitters,
            "density_per_km2": transmitters / pixel_area_km2(self.scenario),
            "ground_m": np.bincount(pixel, self.register.ground_m[self.station[entry]], count) / transmitters,
            "allowed_transmitters": how_many_fit(margin_db + to_db(transmitters)).astype(np.int64),
            "margin_db": margin_db,
            "level_dbw_100mhz": self.scenario.sensor.threshold_dbw_100mhz - margin_db,
            "zenith_margin_db": -to_db(np.bincount(pixel, self.zenith[entry], count)),
            "slot": self.slot[self.channel[strongest]],
            "channel_ghz": self.channel_ghz[self.channel[strongest]],
            "strongest": self.register.data["id"][self.station[strongest]],
        }

    def roof_margin_db(self, group: Array, count: int) -> Array:
        """Of the worst single link of each group of entries: such alignments are too rare to add up."""
        worst = np.zeros(count)
        np.maximum.at(worst, group, self.roof)
        return np.where(worst > 0, -to_db(worst), np.nan)


def _lattice_layer(entries: _Entries) -> tuple[pd.DataFrame, pd.DataFrame, Array]:
    """Each occupied cell in its worst channel, the worst cell of each slot, and the margin of each station's cell."""
    lattice, sites, channels = (
        Lattice(pixel_area_km2(entries.scenario)),
        entries.register.sites,
        len(entries.channel_ghz),
    )
    cells, cell = np.unique(lattice.cell_of(sites.lat_deg, sites.lon_deg)[entries.station], return_inverse=True)
    keys, key = np.unique(cell * channels + entries.channel, return_inverse=True)
    share, slot = np.bincount(key, entries.worst), entries.slot[keys % channels]
    entry = np.flatnonzero(best_of_each(keys // channels, share)[cell] == key)
    columns = entries.columns(cell[entry], entry, len(cells)) | {
        "roof_margin_db": entries.roof_margin_db(cell, len(cells))
    }
    worst = best_of_each(slot, share)
    found = pd.DataFrame(
        {"channel_ghz": entries.channel_ghz[keys[worst] % channels], "lattice_margin_db": -to_db(share[worst])},
        slot[worst],
    )
    slots = pd.DataFrame(
        [
            {
                "slot": n,
                "from_ghz": s.low_ghz,
                "to_ghz": s.high_ghz,
                "transmitters": len(np.unique(entries.station[entries.slot[entries.channel] == n])),
            }
            for n, s in sounder.SLOTS.items()
        ]
    )
    margin_db = np.full(len(sites), np.nan)
    margin_db[entries.station] = columns["margin_db"][cell]
    return shapes.layer(columns, lattice.boxes(cells)), slots.join(found, "slot"), margin_db


def _worst_layer(entries: _Entries) -> pd.DataFrame:
    sites, radius_km = entries.register.sites, entries.scenario.sensor.pixel_km / 2
    rows, row = np.unique(entries.station, return_inverse=True)
    xyz_km = to_xyz(sites.lat_deg[rows], sites.lon_deg[rows])
    cluster = clusters(xyz_km, 2 * radius_km)[row]
    lat, lon, _, holder, held = best_circles(xyz_km[:, row], entries.worst, cluster, entries.channel, radius_km)
    columns = {
        "cluster_id": np.arange(1, len(lat) + 1),
        **entries.columns(holder, held, len(lat)),
        "roof_margin_db": entries.roof_margin_db(cluster, len(lat)),
    }
    return shapes.layer(columns | {"lat": lat, "lon": lon}, shapes.circles(lat, lon, radius_km))


def _view(scenario: Scenario, used: int, worst: pd.DataFrame) -> View:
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


def pixels(register: Register) -> Result:
    scenario, lacking, in_slots = register.scenario, _lacking(register), _in_slots(register)
    unknown = (in_slots | np.isnan(register.frequency_ghz)) & pd.notna(lacking)
    used = in_slots & ~unknown
    if not used.any():
        reason = (
            register.incomplete(unknown, lacking)
            if unknown.any()
            else "none transmits in the sensor's slots, 50.2-50.4 and 54.25-57.2 GHz. Check the frequencies."
        )
        raise InputError(f"{register.data.source}: no station can be counted: {reason}")
    entries = _Entries(register, np.flatnonzero(used))
    (lattice, slots, pixel_margin_db), worst = _lattice_layer(entries), _worst_layer(entries)
    alone = np.zeros(len(register))
    np.maximum.at(alone, entries.station, entries.worst)
    columns = {
        "counted": used,
        "pixel_margin_db": pixel_margin_db,
        "alone_margin_db": np.where(used, -to_db(alone), np.nan),
        "roof_margin_db": entries.roof_margin_db(entries.station, len(register)),
    }
    tables, warnings = register.left_uncounted(unknown, lacking)
    summary = {
        "transmitters": int(used.sum()),
        "clusters": len(worst),
        "clusters_over": int((worst["margin_db"] < 0).sum()),
        "least_margin_db": number_or_none(worst["margin_db"].min()),
        "least_roof_margin_db": number_or_none(worst["roof_margin_db"].min()),
        "slots": plain_rows(slots),
        "worst_pixels": plain_rows(worst.nsmallest(100, "margin_db")),
    }
    notes = [
        f"{used.sum():,} of {len(register):,} stations are counted in the sensor's slots. Each is taken at its own"
        " worst view, from the zenith to the scan's edge."
    ]
    return Result(
        command="pixels",
        scenario=scenario,
        view=_view(scenario, int(used.sum()), worst),
        summary=summary,
        layers={"worst_pixels": worst, "sensor_pixels": lattice, "stations": register.layer(**columns)},
        tables={"slots": slots} | tables,
        notes=notes,
        warnings=warnings + register.assumptions(used),
    )
