"""What a DRS receives while it follows a low-orbit satellite (F.1509 Annex 1, sections 2.2, 3.2 and 4.1)."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, chunks, number_or_none
from geotool.base.threads import parallel, with_progress
from geotool.geometry import relay, shapes
from geotool.geometry.earth import to_lat_lon
from geotool.geometry.orbits import CircularOrbit, Orbit, utc_text
from geotool.geometry.relay import Relay
from geotool.model.deployments.sources import Deployment
from geotool.model.paths.uplink import Uplink, uplink_warnings
from geotool.model.receivers.relay.swing import RelaySum, relay_sum
from geotool.radio.aggregation import gains
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.scenario.relay import Track
from geotool.studies.common.conclusions import summary_of
from geotool.studies.common.left_out import count_left_out
from geotool.studies.common.positions import position_layers
from geotool.studies.common.timeline import Timeline, step_count
from geotool.studies.track.view import Findings, chart, orbit_chart, view

_ORBITS = {"iss": (400.0, 51.6), "eos": (800.0, 98.6)}
_BLOCK = 1 << 18


def circular_orbit(track: Track) -> CircularOrbit:
    altitude_km, inclination_deg = _ORBITS[track.orbit]
    inclination_deg = inclination_deg if track.inclination_deg is None else track.inclination_deg
    return CircularOrbit(track.altitude_km or altitude_km, inclination_deg, track.node_lon_deg, track.phase_deg)


class _Follower:
    """One DRS."""

    def __init__(self, sources: Deployment, orbit: Orbit, timeline: Timeline, satellite: Relay) -> None:
        self.sources = sources
        self.orbit = orbit
        self.timeline = timeline
        self.satellite = satellite
        self.lon_deg = satellite.lon_deg
        self.settings = sources.scenario.track

    @cached_property
    def _sum(self) -> RelaySum:
        return relay_sum(self.sources, self.satellite)

    def _pointings(self, time_s: Array) -> Array:
        lat_deg, lon_deg = self.satellite.place_deg(self.satellite.phase_deg(time_s))
        return relay.direction(self.orbit.xyz_km(time_s), lon_deg, lat_deg)

    def _culprits(self, link: Uplink, pointings: Array) -> Array:
        """The city or station that gives the most at each pointing."""
        owners, starts = np.unique(self.sources.owner[link.index], return_index=True)
        culprit = np.zeros(pointings.shape[1], int)
        for part in chunks(len(culprit) if len(owners) else 0, 1_000_000 // max(len(link.index), 1)):
            received = gains(pointings[:, part], link.directions, link.scenario.drs.gain_dbi) * link.power
            culprit[part] = owners[np.add.reduceat(received, starts, axis=1).argmax(axis=1)]
        return culprit

    def follow(self, first: int, flight: relay.Flight, keep: bool) -> Array | None:
        """Take in a block of the orbit. With `keep`, return its samples."""
        seen, level_dbw_mhz = self._sum.following(flight, first, self.settings.step_s)
        self.timeline.add(first + seen, level_dbw_mhz)
        if not keep:
            return None
        time_s = (first + seen) * self.settings.step_s
        angles_deg = relay.roll_pitch_deg(self._pointings(time_s))
        return np.column_stack([time_s, np.full(len(seen), self.lon_deg), *angles_deg, level_dbw_mhz])

    def totals(self) -> dict[str, float]:
        return {"drs_lon_deg": self.lon_deg, **self.timeline.totals(self.settings.percent)}

    def events(self) -> pd.DataFrame:
        """Each with its culprit and the satellite's latitude, at its peak."""
        events = self.timeline.events()
        time_s = events["peak_time_s"].to_numpy()
        pointings = self._pointings(time_s)
        phase_deg = self.satellite.phase_deg(time_s)
        culprit = np.zeros(len(events), int)
        for rows, link in self._sum.links(phase_deg):
            culprit[rows] = self._culprits(link, pointings[:, rows])
        return events.assign(
            excess_db=events["peak_dbw_mhz"] - self.timeline.criterion_db,
            culprit=pd.array(self.sources.names[culprit], "str"),
            drs_lat_deg=self.satellite.place_deg(phase_deg)[0],
        )


def _simulate(sources: Deployment, orbit: Orbit, series: Callable[[Array], None] | None = None) -> list[_Follower]:
    scenario = sources.scenario
    steps = step_count(scenario.track.days, scenario.track.step_s, "track")
    nodes_s = orbit.nodes_s((steps - 1) * scenario.track.step_s)
    timeline = partial(Timeline, steps, scenario.track.step_s, orbit.period_s, nodes_s, scenario.drs.criterion_dbw_mhz)
    followers = [_Follower(sources, orbit, timeline(), satellite) for satellite in scenario.drs.relays]
    blocks = chunks(steps, _BLOCK // (8 if series else 1))
    for block in with_progress(blocks, len(blocks), "Tracking"):
        xyz_km = orbit.xyz_km(np.arange(block.start, block.stop) * scenario.track.step_s).astype(np.float32)
        flight = relay.Flight(xyz_km, scenario.path.earth)
        follow = partial(_Follower.follow, first=block.start, flight=flight, keep=bool(series))
        for samples in parallel(follow, followers):
            if series and samples is not None:
                series(samples)
    return followers


def track_table(sources: Deployment, orbit: Orbit) -> pd.DataFrame:
    """The `drs` layer alone, for sweeps."""
    return pd.DataFrame([follower.totals() for follower in _simulate(sources, orbit)])


def _gathered(followers: list[_Follower], table_of: Callable[[_Follower], pd.DataFrame]) -> pd.DataFrame:
    tables = {follower.lon_deg: table_of(follower) for follower in followers}
    return pd.concat(tables, names=["drs_lon_deg"]).reset_index(level=0).reset_index(drop=True)


def _ground_tracks(orbit: Orbit, events: pd.DataFrame) -> Array:
    """The line beneath the satellite during each event."""
    vertices = int(np.clip(events["duration_s"].to_numpy().max(initial=0) / 30, 4, 128))
    time_s = events[["start_s"]].to_numpy() + events[["duration_s"]].to_numpy() * np.linspace(0, 1, vertices)
    lat, lon = to_lat_lon(orbit.xyz_km(time_s.ravel()))
    return shapes.lines(lat.reshape(-1, vertices), lon.reshape(-1, vertices))


def track(sources: Deployment, orbit: Orbit, series: Callable[[Array], None] | None = None) -> Result:
    scenario = sources.scenario
    settings = sources.scenario.track
    followers = _simulate(sources, orbit, series)
    table = pd.DataFrame([follower.totals() for follower in followers])
    events = _gathered(followers, _Follower.events)
    tables = {
        "orbits": _gathered(followers, lambda follower: follower.timeline.orbits(settings.percent)),
        "distribution": _gathered(followers, lambda follower: follower.timeline.distribution()),
    }
    if orbit.epoch:
        events["start_utc"] = pd.array(utc_text(orbit.epoch, events["start_s"].to_numpy()), "str")
        events["peak_utc"] = pd.array(utc_text(orbit.epoch, events["peak_time_s"].to_numpy()), "str")
        tables["orbits"]["start_utc"] = utc_text(orbit.epoch, tables["orbits"]["start_s"].to_numpy())
    layers = position_layers(scenario, {name: table[name].array for name in table.columns[1:]})
    layers |= {"events": shapes.layer(events, _ground_tracks(orbit, events)), **sources.layers()}
    ranked = table.sort_values(["worst_orbit_percent", "above_percent", "peak_dbw_mhz"], ascending=False)
    found = Findings(
        orbit=orbit.name,
        period_s=orbit.period_s,
        start_utc=utc_text(orbit.epoch, np.zeros(1))[0] if orbit.epoch else None,
        positions_over=int((table["orbits_over_limit"] > 0).sum()),
        peak_dbw_mhz=number_or_none(table["peak_dbw_mhz"].max()),
        drs=plain_rows(table),
        allowed_percent=settings.percent,
        worst_orbit_percent=float(table["worst_orbit_percent"].max()),
        criterion_dbw_mhz=scenario.drs.criterion_dbw_mhz,
        days=settings.days,
        left_out=count_left_out(sources.tables),
    )
    notes, warnings = sources.remarks()
    return Result(
        command="track",
        scenario=scenario,
        view=view(sources, found, ranked, layers),
        summary=summary_of(found) | sources.summary(),
        layers=layers,
        tables=tables | sources.tables,
        charts={
            "orbits": orbit_chart(ranked, tables["orbits"], scenario.drs.criterion_dbw_mhz),
            "distribution": chart(ranked, tables["distribution"], scenario.drs.criterion_dbw_mhz, settings.percent),
        },
        notes=notes,
        warnings=warnings + uplink_warnings(scenario, sources.sites),
    )
