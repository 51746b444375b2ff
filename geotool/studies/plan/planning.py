"""What a plan for cities and one for stations share: the sums before it, its solver, and the sums after it."""

import geopandas as gpd
import numpy as np

from geotool.base.arrays import Array
from geotool.base.messages import advice, setting
from geotool.base.threads import parallel
from geotool.base.wording import excess, position_name
from geotool.model.capacity.cases import cautious_cases
from geotool.model.capacity.present import RelayPeak, highest, relay_peak
from geotool.model.deployments.sources import Deployment
from geotool.radio.decibels import from_db
from geotool.studies.common.positions import position_layers
from geotool.studies.plan.solver import Case, Solver, true_peak


def _present(case: Case) -> list[tuple[RelayPeak, float]]:
    """Each position's peak before any cut, and the latitude at which it falls."""
    sources = case.sources
    links = parallel(lambda each: each.worst_link(np.ones(len(sources.sites))), case.positions, "Scanning")
    pairs = list(zip(links, sources.scenario.drs.longitudes_deg, strict=True))
    return parallel(lambda pair: (relay_peak(sources, *pair), pair[0].drs_lat_deg), pairs)


def _fresh_scan(case: Case, share: Array) -> list[tuple[float, float]]:
    """Each position's true peak under a plan, and the latitude at which it falls."""
    kept = share[case.sources.owner]
    links = parallel(lambda each: each.worst_link(kept), case.positions, "Scanning")
    return parallel(lambda link: (true_peak(link, kept)[1], link.drs_lat_deg), links)


def _worst_case(scans: list[list[tuple[float, float]]]) -> Array:
    """Return each position's highest peak in any case, and its latitude."""
    found = np.array(scans)
    worst = np.nan_to_num(found[:, :, 0], nan=-np.inf).argmax(axis=0)
    return np.asarray(found[worst, np.arange(len(worst))].T)


class Planning:
    def __init__(self, sources: Deployment, cautious: bool) -> None:
        self.scenario = sources.scenario
        self.cases = [Case(each) for each in (cautious_cases(sources) if cautious else [sources])]
        criterion = self.scenario.drs.criterion_dbw_mhz
        now = [_present(case) for case in self.cases]
        self.present = highest((top for own in now for top, _ in own), criterion)
        peaks = [[(top.level_dbw_mhz, at_deg) for top, at_deg in own] for own in now]
        self._before_dbw_mhz, self._lat_deg = _worst_case(peaks)
        self.uniform_db = float(np.fmax.reduce(self._before_dbw_mhz - criterion, initial=0))  # the same cut for all
        self.feasible = self.uniform_db <= self.scenario.plan.max_backoff_db

    def solver(self, weights: Array) -> Solver:
        return Solver(self.cases, float(from_db(-self.scenario.plan.max_backoff_db)), weights)

    def positions(self, share: Array) -> dict[str, gpd.GeoDataFrame]:
        """The layers of the relay satellites, from a fresh scan in which each owner keeps that share of its power."""
        after_dbw_mhz = np.full(len(self._before_dbw_mhz), np.nan)
        lat_deg = self._lat_deg
        if self.feasible:
            after_dbw_mhz, lat_deg = _worst_case([_fresh_scan(case, share) for case in self.cases])
        levels = {
            "peak_before_dbw_mhz": self._before_dbw_mhz,
            "peak_dbw_mhz": after_dbw_mhz,
            "excess_db": after_dbw_mhz - self.scenario.drs.criterion_dbw_mhz,
            "drs_lat_deg": lat_deg,
        }
        return position_layers(self.scenario, levels)

    def no_plan(self, noun: str, other_remedy: str) -> str:
        """The warning for a sum that the deepest cut allowed does not mend."""
        most_db = self.scenario.plan.max_backoff_db
        worst = position_name(self.scenario.drs.longitudes_deg[int(np.nanargmax(self._before_dbw_mhz))])
        enough_db = np.ceil(self.uniform_db * 10) / 10
        return (
            f"No plan exists: with every {noun} {most_db:g} dB down, {worst} is still"
            f" {excess(self.uniform_db - most_db)} over. "
            + advice(f"Raise {setting('plan.max_backoff_db')} to {enough_db:g} or more, or {other_remedy}.")
        )
