"""A station's own limits: those of F.1509, F.1249, SA.1259, Resolutions 242 and 750, and the Radio Regulations.

They protect receivers whatever else is built, so they stand among the victims.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import figure, when
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.rules import arc_warnings, band_edges_ghz, caveats, clauses, own_findings
from geotool.model.links.interference import Emissions
from geotool.model.receivers.ledger import Candidate
from geotool.model.receivers.sensor.rules import NOT_SHARED
from geotool.model.receivers.sensor.sounder import NOT_SHARED_GHZ
from geotool.model.receivers.victim import Cause, Finding, Restriction, Victim, by_position, headroom_by_part
from geotool.model.transmitters import imt_rules
from geotool.model.transmitters.level_link import SWING_SPARE_DEG, LevelLink, Targets, shared_mhz
from geotool.model.transmitters.link_stations import LINK_ARC, LINK_DRS
from geotool.model.transmitters.regulations import POWER_RULES, RR_DENSITY, RR_EIRP, RR_POWER, power_ceiling
from geotool.model.visibility import Sectors, Sightings
from geotool.scenario.relay import DRS_BAND_GHZ

LIMIT = "limit"


def _lowest_of_each_site(seen: Sightings) -> Array:
    """Mark the sightings nearest the horizontal, without the cost of a sort."""
    from_level_deg = np.abs(seen.elevation_deg)
    least_deg = np.full(seen.site.max(initial=0) + 1, np.inf)
    np.minimum.at(least_deg, seen.site, from_level_deg)
    return np.asarray(from_level_deg == least_deg[seen.site])


def _against(level: float, unit: str, limit: float) -> str:
    """Spell a level that is over its limit, to a tenth, or more finely where the two would read alike."""
    decimals = next((each for each in (1, 2) if round(level, each) > round(limit, each)), 3)
    return f"{figure(round(level, decimals))} {unit} against a limit of {figure(round(limit, decimals))}"


def _figures(register: StationRegister, rule: pd.Series) -> str:
    """Return the two figures of a rule that a station fails."""
    row = rule["station"]
    name = rule["rule"]
    if name == imt_rules.POINTING:
        least_deg = register.scenario.imt.least_downtilt_deg
        return f"a down-tilt of {figure(-register.elevation_deg[row])}° against a least of {figure(least_deg)}°"
    if name == NOT_SHARED:
        edge_ghz = register.frequency_ghz[row] - np.nan_to_num(register.bandwidth_mhz[row]) / 2e3
        return f"a lower edge at {figure(edge_ghz, 9)} GHz against a least of {figure(NOT_SHARED_GHZ[1])}"
    if name == imt_rules.UNWANTED:
        level_dbw = register.data["unwanted_dbw_200mhz"][row]
        return _against(level_dbw, "dBW in 200 MHz", level_dbw + rule["margin_db"])
    limits = register.scenario.stations
    of_power = {
        RR_EIRP: ("dBW", limits.rr_eirp_limit_dbw),
        RR_POWER: ("dBW into the antenna", limits.rr_power_limit_dbw),
        RR_DENSITY: ("dBW/MHz into the antenna", limits.rr_56ghz_limit_dbw_mhz),
    }
    unit, limit = of_power.get(name, ("dBW/MHz", rule["limit_dbw_mhz"]))
    figures = _against(limit - rule["margin_db"], unit, limit)
    return f"at least {figures}" if pd.notna(rule["missing"]) else figures


class OwnRules(Victim):
    @property
    def _as_applied(self) -> pd.DataFrame:
        """The findings of all new stations. Testing them together is far quicker than one at a time."""
        ledger = self.ledger
        return ledger.remembered("rules", None, lambda: own_findings(ledger.as_applied, ledger.applied)[0])

    @cached_property
    def _by_station(self) -> dict[int, pd.DataFrame]:
        return dict(list(self._as_applied.groupby("station")))

    @cached_property
    def _clauses(self) -> dict[str, str]:
        return clauses(self.ledger.register)

    @property
    def caveats(self) -> Sequence[str]:
        register = self.ledger.register
        every_row = np.ones(len(register), bool)
        return caveats(register, every_row) + register.class_warnings(every_row)

    @property
    def warnings(self) -> Sequence[str]:
        return arc_warnings(self.ledger.register, self._as_applied)

    def _finding(self, register: StationRegister, rule: pd.Series) -> Finding:
        headroom_db = rule["margin_db"]
        if np.isnan(headroom_db) or rule["rule"] == imt_rules.UNWANTED:  # the power does not matter
            headroom_db = -np.inf if rule["verdict"] == "fail" else np.inf
        own_cure = rule["rule"] in imt_rules.CLAUSES and rule["verdict"] == "fail"
        return Finding(
            rule["rule"],
            LIMIT,
            f"the rule {rule['rule']}",
            rule["margin_db"],
            headroom_db,
            missing=rule["missing"] if pd.notna(rule["missing"]) else None,
            remark=self._clauses[rule["rule"]],
            cure=rule["cure"] if own_cure else None,
            figures=_figures(register, rule) if rule["verdict"] == "fail" else None,
        )

    def _emission(self, register: StationRegister, row: int) -> tuple[int, bytes]:
        """Return all that the rules ask of a power and a channel. They are alike between the edges of their bands."""
        half_ghz = np.nan_to_num(register.bandwidth_mhz[row], nan=1e-3) / 2e3 - 1e-9
        parts = np.searchsorted(
            np.sort(band_edges_ghz(register)), register.frequency_ghz[row] + np.array([-half_ghz, half_ghz])
        )
        return row, np.append(parts, register.eirp_dbw_mhz[row]).tobytes()

    def findings(self, candidate: Candidate, row: int) -> list[Finding]:
        register = candidate.register
        emission = self._emission(register, row)

        def test() -> list[Finding]:
            as_applied = (
                emission == self._emission(self.ledger.as_applied, row)
                and self.ledger.as_applied.frequency_ghz[row] > 0
            )
            rules = self._by_station[row] if as_applied else own_findings(register, np.array([row]))[0]
            binding = rules[rules["binding"] & (rules["verdict"] != "not_applicable")]
            return [self._finding(register, rule) for _, rule in binding.iterrows()]

        return self.ledger.remembered(emission, None, test)

    def headroom_db(self, candidate: Candidate, row: int, ways: Emissions, sure: bool) -> Array:
        return headroom_by_part(self, candidate, row, ways, band_edges_ghz(candidate.register))

    def protects(self, link_ghz: float) -> str | None:
        in_band = shared_mhz(self.scenario, link_ghz, DRS_BAND_GHZ)
        return "the relay satellites and their arc (F.1249)" if in_band else None

    def causes(self, link_ghz: float) -> list[Cause]:
        positions = (Cause(LINK_DRS, lon_deg) for lon_deg in self.scenario.drs.longitudes_deg)
        return [Cause(LINK_ARC), *map(Cause, POWER_RULES), *positions]

    def _toward_positions(self, link: LevelLink) -> Iterable[Restriction]:
        """The powers are for the nominal positions, which bind. The azimuths to avoid also hold for any swing."""
        limit_dbw_mhz = self.scenario.stations.link_drs_limit_dbw_mhz
        seen = link.in_view
        safe_dbw_mhz, binding_deg = link.safe_toward_positions(seen.some(_lowest_of_each_site(seen)))
        near = seen.some(link.least_off_axis_deg(seen.elevation_deg) < link.needed_from_positions_deg)
        places = Sightings(*map(np.append, near, link.in_swing))
        spare_deg = SWING_SPARE_DEG * (np.arange(len(places.site)) >= len(near.site))
        closed, place = link.closed_toward(Targets.of(places, limit_dbw_mhz), spare_deg)
        whole = Restriction(Cause(LINK_DRS), safe_dbw_mhz, [closed], [Targets.of(seen, limit_dbw_mhz)])
        return by_position(whole, binding_deg, places.lon_deg[place])

    def restrictions(self, link: LevelLink, link_ghz: float) -> Iterable[Restriction]:
        if self.protects(link_ghz):
            yield Restriction(Cause(LINK_ARC), link.safe_toward_arc(), link.closed_by_arc(), [link.arc()])
            yield from self._toward_positions(link)

        # A link that is too strong for the Radio Regulations may point nowhere.
        count = len(link.sky.sites)
        ceiling_dbw_mhz, rule = power_ceiling(self.scenario, link_ghz)
        everywhere = Sectors(np.arange(count), np.zeros(count), np.full(count, 360.0))
        too_strong = self.scenario.zones.link_eirp_dbw_mhz > ceiling_dbw_mhz
        closed = when(too_strong, everywhere)
        yield Restriction(Cause(rule), np.full(count, ceiling_dbw_mhz), closed, ceiling_dbw_mhz=ceiling_dbw_mhz)
