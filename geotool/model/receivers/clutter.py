"""A margin that rests on clutter says so, since a real site may have none."""

from dataclasses import replace

import numpy as np

from geotool.base.wording import margin
from geotool.model.budget import Budget
from geotool.model.receivers.victim import Finding
from geotool.model.transmitters.imt import CLUTTER

_LEAST_TOLD_DB = 0.05


def with_clutter_remark(finding: Finding, budget: Budget | None = None) -> Finding:
    """Add the margin without the station's clutter. `budget` is one path's, for a finding that shows none."""
    budget = budget or finding.budget
    loss_db = float(budget.only(CLUTTER).loss_db) if budget else 0.0
    if loss_db < _LEAST_TOLD_DB or not np.isfinite(finding.margin_db):
        return finding
    remark = f"without its {margin(loss_db)} of clutter, the margin is {margin(finding.margin_db - loss_db)}"
    return replace(finding, remark="; ".join(filter(None, [finding.remark, remark])))
