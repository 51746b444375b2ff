"""An earth station as a barrier to a fan of links: both its criteria, and the room in its sum."""

import numpy as np

from geotool.base.arrays import Array
from geotool.geometry.earth import course
from geotool.geometry.ground import Ends
from geotool.model.fan.along_ground import PATTERN_DEG, AtFarEnds, Others, Tests, Traced, at_end, within_reach
from geotool.model.fan.fan import Barrier, Fan
from geotool.model.paths import terrestrial
from geotool.model.receivers.earth_station import FARTHEST_KM, Gain
from geotool.model.receivers.earth_station_victim import EARTH_STATION, EarthStationVictim
from geotool.model.receivers.station_levels import LONG_TERM, SHORT_TERM, Spectrum, StationLevels, sum_limit
from geotool.model.receivers.victim import Finding
from geotool.radio.decibels import from_db, overlap_mhz


def _shares(victim: EarthStationVictim, fan: Fan, existing: Spectrum, frequency_ghz: float) -> Array:
    """Return the share of what each term allows that the link's peak would take, if nothing were lost on the way."""
    station = victim.station
    width_mhz = fan.link.link_bandwidth_mhz
    shared_mhz = overlap_mhz(frequency_ghz, width_mhz, *station.band_ghz)
    if not shared_mhz > 0:
        return np.zeros(2)
    w_per_mhz = from_db(fan.link.link_eirp_dbw_mhz) / min(width_mhz, 1)
    counted_mhz = np.array([station.counted_mhz(shared_mhz, term) for term in (LONG_TERM, SHORT_TERM)])
    shares = np.nan_to_num(w_per_mhz * counted_mhz / from_db(station.levels_dbw))

    limit = sum_limit(station)
    own = Spectrum(*np.array([[frequency_ghz], [width_mhz], [w_per_mhz]]))
    starts_ghz = own.joined(existing).windows_ghz(station.band_ghz, limit.window_mhz)
    starts_ghz = starts_ghz[np.abs(starts_ghz - frequency_ghz) < (width_mhz + limit.window_mhz) / 1e3]
    of_own, of_existing = (
        each.sums_w(starts_ghz, limit.window_mhz) / from_db(limit.level_dbw) for each in (own, existing)
    )
    shares[LONG_TERM] = np.fmax.reduce(of_own / victim.ledger.room(of_existing, 0 * of_own), initial=shares[LONG_TERM])
    return np.asarray(shares)


def _as_other(victim: EarthStationVictim, shares: Array, reach_km: float, name: Finding) -> Others:
    """`shares` has a line for each way. A level is exact for the first way in the band, and cautious for the others."""
    station = victim.station
    reference = shares[shares.any(axis=1).argmax()]
    weights = (shares[:, reference > 0] / reference[reference > 0]).max(axis=1)
    air = terrestrial.conditions(station.scenario, station.kind.frequency_ghz, empirical=False)
    gain_dbi = station.kind.dish.off_axis_gain_dbi(PATTERN_DEG * (not station.tracks))

    def least_loss_db(distance_km: Array) -> Array:
        terms = zip(station.percents, reference / reference.max(), strict=True)
        return np.min(
            [terrestrial.least_loss_db(air, distance_km, p) - 10 * np.log10(r) for p, r in terms if r], axis=0
        )

    def trace(ends: Ends, _known: Array, _rows: Array, link_dbi: Gain) -> Traced:
        paths = station.arrivals(ends, reach_km, link_dbi)
        level = (from_db(paths.coupling_db(1.0)) * reference).max(axis=1)
        return Traced(paths.azimuth_deg, paths.elevation_deg, level, paths.distance_km, exact_angles=True)

    return Others(
        np.zeros(1, np.intp),
        np.array([station.end]),
        np.nan_to_num([station.azimuth_deg]),
        np.array([station.elevation_deg]),
        pattern_db=gain_dbi[None] - gain_dbi[0],
        peak=reference.max() * from_db(gain_dbi[:1]),
        weights=weights[None],
        swamped=np.zeros((1, len(weights)), bool),
        air=air,
        least_loss_db=least_loss_db,
        trace=trace,
        name=lambda _: name,
    )


def earth_station(victim: EarthStationVictim, fan: Fan) -> Tests:
    station = victim.station
    width_mhz = fan.link.link_bandwidth_mhz
    apart_km = float(course(station.lat_deg, station.lon_deg, fan.mast.lat_deg, fan.mast.lon_deg)[1])
    if apart_km - fan.reach_km > FARTHEST_KM:
        return []
    named = victim.name, EARTH_STATION, f"the earth station {victim.name}"
    lacking = Finding(*named, missing=f"system of earth station {victim.name}")
    undecided = np.array([station.may_receive(way_ghz, width_mhz) for way_ghz in fan.channels_ghz])
    tests: list[Barrier | AtFarEnds] = (
        [Barrier.on_ways(undecided, np.zeros(len(fan), int), lambda _: lacking)] if undecided.any() else []
    )
    if not (overlap_mhz(fan.channels_ghz, width_mhz, *station.band_ghz) > 0).any():
        return tests
    existing = StationLevels(station, fan.register, victim.ledger.existing).spectrum
    by_frequency = {ghz: _shares(victim, fan, existing, ghz) for ghz in np.unique(fan.channels_ghz).tolist()}
    for end in fan.senders:
        shares = np.array([by_frequency[ghz] for ghz in fan.channels_ghz[:, end].tolist()])
        if shares.any():
            other = _as_other(victim, shares, max(apart_km + fan.reach_km, 32), Finding(*named))
            tests += at_end(fan, end, within_reach(fan, end, other))
    return tests
