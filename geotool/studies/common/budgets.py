"""Budgets as the rows of a table, for `explain`, the popups and the report."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import position_name
from geotool.model.budget import EIRP, GAIN_TOWARD, NUMBER, Budget
from geotool.model.deployments.sources import Sources
from geotool.model.receivers.relay.worst_place import approach

LEVEL_AT_DRS = "Level at the DRS (dBW/MHz)"
MOST_BUDGETS = 2000  # in one result; `explain` gives any other
_SHOWN_AT_ZERO = (EIRP, GAIN_TOWARD, NUMBER)


def term_rows(budget: Budget, ids: Array) -> pd.DataFrame:
    """The terms of each path in turn, indexed by its id. Those that play no part in a path are left out."""
    terms = list(budget)
    values_db = np.column_stack([np.broadcast_to(term.value_db, len(ids)) for term in terms])
    names = np.array([term.name for term in terms], object)
    clauses = np.array([term.clause for term in terms], object)
    # Where kinds are mixed, each has these terms under its own clause, and a zero may be another kind's.
    kept_at_zero = [name in _SHOWN_AT_ZERO and (names == name).sum() == 1 for name in names]
    path, term = np.nonzero((values_db != 0) | np.array(kept_at_zero))
    return pd.DataFrame({"term": names[term], "value_db": values_db[path, term], "clause": clauses[term]}, ids[path])


def relay_budgets(sources: Sources, index: Array, lon_deg: Array, key: str, ids: Array) -> dict[str, pd.DataFrame]:
    """The table `budgets`, of these sources, each toward its own position. `ids` has a value for every source."""
    frames = []
    for satellite in sources.scenario.drs.relays:
        own = index[lon_deg == satellite.lon_deg]
        if len(own):
            paths = approach(sources, satellite, own).paths
            rows = term_rows(paths.budget, ids[paths.index])
            rows.insert(0, "toward", f"the DRS at {position_name(satellite.lon_deg)}")
            frames.append(rows)
    return {"budgets": pd.concat(frames).sort_index(kind="stable").reset_index(names=key)} if frames else {}
