"""A new station's own limits: those of F.1509, F.1249, SA.1259, Resolutions 242 and 750, and the Radio Regulations."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.rules import arc_warnings, clauses, own_findings, without_unwanted
from geotool.model.receivers.victim import Finding, Test
from geotool.model.transmitters import imt_rules
from geotool.model.transmitters.findings import RuleChecker
from geotool.scenario.relay import DRS_BAND_GHZ

LIMIT = "limit"


class LimitTest(Test):
    def __init__(self, register: StationRegister, new: Array) -> None:
        """The stations as applied for are tested together, which is far quicker than one at a time."""
        self.register = register
        self._checker = RuleChecker(register)
        self._clauses = clauses(register)
        applied, _ = own_findings(self._checker, new)
        self.warnings = arc_warnings(register, applied)
        self.without_unwanted = without_unwanted(applied)
        self._applied = dict(list(applied.groupby("station")))
        self._applied_as = {row: self._emission(row) for row in new.tolist()}

    def _emission(self, row: int) -> bytes:
        return np.array([self.register.frequency_ghz[row], self.register.eirp_dbw_mhz[row]]).tobytes()

    def _finding(self, rule: pd.Series, on_every_channel: bool) -> Finding:
        headroom_db = rule["margin_db"]
        if np.isnan(headroom_db) or rule["rule"] == imt_rules.UNWANTED:  # the power does not matter
            headroom_db = -np.inf if rule["verdict"] == "fail" else np.inf
        own_cure = rule["rule"] in imt_rules.CLAUSES and rule["verdict"] == "fail"
        return Finding(
            rule["rule"],
            LIMIT,
            rule["margin_db"],
            headroom_db,
            missing=rule["missing"] if pd.notna(rule["missing"]) else None,
            remark=self._clauses[rule["rule"]],
            cure=rule["cure"] if own_cure else None,
            on_every_channel=on_every_channel,
        )

    def findings(self, row: int) -> list[Finding]:
        rules = self._applied[row]
        if self._emission(row) != self._applied_as[row]:
            rules, _ = own_findings(self._checker, np.array([row]))
        binding = rules[rules["binding"] & (rules["verdict"] != "not_applicable")]
        # Elsewhere, a rule may cover only a part of the band.
        on_every_channel = bool(DRS_BAND_GHZ[0] <= self.register.frequency_ghz[row] < DRS_BAND_GHZ[1])
        return [self._finding(rule, on_every_channel) for _, rule in binding.iterrows()]
