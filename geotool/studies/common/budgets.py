"""Budgets as the rows of a table, for `explain`, the popups and the report."""

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import position_name
from geotool.model.budget import EIRP, GAIN_TOWARD, NUMBER, Budget, Term
from geotool.model.deployments.sources import Sources
from geotool.model.receivers.relay.worst_place import Approach, approaches
from geotool.result.view import LIMIT_COLUMN, POSITION_BUDGETS, POSITION_COLUMN, POSITION_TERMS

LEVEL_AT_DRS = "Level at the DRS (dBW/MHz)"
MOST_BUDGETS = 2000  # in one result; `explain` gives any other
_SHOWN_AT_ZERO = (EIRP, GAIN_TOWARD, NUMBER)


def shown_terms(budget: Budget) -> list[Term]:
    """Return the terms of one path, but for those that play no part in it."""
    names = [term.name for term in budget]
    return [term for term in budget if term.value_db or (term.name in _SHOWN_AT_ZERO and names.count(term.name) == 1)]


def term_rows(budget: Budget, ids: Array, wanted: Array | bool = True) -> pd.DataFrame:
    """Return the terms of each wanted path in turn, indexed by its id. Those that play no part in it are left out."""
    terms = list(budget)
    values_db = np.column_stack([np.broadcast_to(term.value_db, len(ids)) for term in terms])
    names = np.array([term.name for term in terms], object)
    clauses = np.array([term.clause for term in terms], object)
    # Where kinds are mixed, each has these terms under its own clause, and a zero may be another kind's.
    kept_at_zero = [name in _SHOWN_AT_ZERO and (names == name).sum() == 1 for name in names]
    path, term = np.nonzero(((values_db != 0) | np.array(kept_at_zero)) & np.reshape(wanted, (-1, 1)))
    return pd.DataFrame({"term": names[term], "value_db": values_db[path, term], "clause": clauses[term]}, ids[path])


def _toward_each(found: list[Approach], key: str, ids: Array) -> dict[str, pd.DataFrame]:
    """Return the budgets toward every position in view. Each is one row, since a row for each term would be slow."""
    frames = []
    columns: dict[tuple[str, str], str] = {}  # by the term's name and clause
    for satellite, _, paths in found:
        values = {key: ids[paths.index], POSITION_COLUMN: np.full(len(paths.index), satellite.lon_deg)}
        for term in paths.budget:
            if not np.any(term.value_db):
                continue
            column = columns.setdefault((term.name, term.clause), f"term_{len(columns) + 1}_db")
            values[column] = values.get(column, 0.0) + np.broadcast_to(term.value_db, len(paths.index))
        frames.append(pd.DataFrame(values))
    rows = pd.concat(frames).fillna(0.0).sort_values(key, kind="stable", ignore_index=True)
    terms = pd.DataFrame([(column, *term) for term, column in columns.items()], columns=["column", "term", "clause"])
    return {POSITION_BUDGETS: rows, POSITION_TERMS: terms}


def relay_budgets(sources: Sources, index: Array, lon_deg: Array, key: str, ids: Array) -> dict[str, pd.DataFrame]:
    """Return the table `budgets`, of these sources each toward its own position, and the tables toward all positions.

    `ids` has a value for every source.
    """
    found = approaches(sources, index)
    frames = []
    for satellite, _, paths in found:
        own = np.isin(paths.index, index[lon_deg == satellite.lon_deg])
        if own.any():
            rows = term_rows(paths.budget, ids[paths.index], own)
            rows.insert(0, "toward", f"the DRS at {position_name(satellite.lon_deg)}")
            rows[POSITION_COLUMN] = satellite.lon_deg
            frames.append(rows)
    if not frames:
        return {}
    worst = pd.concat(frames).sort_index(kind="stable").reset_index(names=key)
    worst[LIMIT_COLUMN] = float(sources.scenario.drs.criterion_dbw_mhz)
    return {"budgets": worst, **_toward_each(found, key, ids)}
