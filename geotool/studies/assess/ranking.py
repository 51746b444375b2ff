"""Which of a station's findings is the worst."""

from collections.abc import Iterable

import numpy as np

from geotool.model.receivers.victim import Finding

_LEAST_MARGIN_DB = -99.0  # stands for a victim that has no room left at all


def rank(finding: Finding) -> float:
    """A failure that has no figure comes first, and any other finding without one last."""
    if np.isnan(finding.margin_db):
        return -np.inf if finding.fails else np.inf
    return finding.margin_db


def worst(findings: Iterable[Finding]) -> Finding | None:
    """None if none fails or has a margin."""
    return min((each for each in findings if rank(each) < np.inf), key=rank, default=None)


def shown_margin_db(finding: Finding) -> float:
    return _LEAST_MARGIN_DB if np.isneginf(finding.margin_db) else finding.margin_db


def least_margin_db(findings: Iterable[Finding]) -> float:
    return min((shown_margin_db(each) for each in findings if not np.isnan(each.margin_db)), default=np.nan)
