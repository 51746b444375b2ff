"""Why is it that number? One source's budget toward its worst position, the sum there, and what would change it."""

from dataclasses import replace

import numpy as np

from geotool.base.messages import column
from geotool.base.wording import when
from geotool.model.paths.uplink import uplink_warnings
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.common.budgets import term_rows
from geotool.studies.common.conclusions import summary_of
from geotool.studies.explain.conclusion import Findings, conclusion, exceeded, limits
from geotool.studies.explain.subjects import Everyone, Subject
from geotool.studies.explain.view import repeating, view
from geotool.studies.explain.what_if import what_if_table

_NOT_COUNTED = f"The sum leaves out the stations in the table {column('not_counted')}, which lack a value."


def explain(subject: Subject, everyone: Everyone) -> Result:
    scenario = subject.scenario
    tables = {"rules": subject.rules, "what_if": what_if_table(subject)}
    found = Findings(
        name=subject.name,
        criterion_dbw_mhz=scenario.drs.criterion_dbw_mhz,
        rules=plain_rows(tables["rules"]),
        what_if=plain_rows(tables["what_if"]),
        silence=subject.silence,
        standings=subject.standings(everyone),
        is_known=subject.sources is not None,
    )
    warnings = subject.warnings()
    if subject.approaches:
        satellite, phase_deg, paths = subject.approaches[0]
        tables["terms"] = term_rows(paths.budget, np.zeros(1)).reset_index(drop=True)
        level_dbw_mhz = float(paths.level_dbw_mhz[0])
        found = replace(
            found,
            terms=plain_rows(tables["terms"]),
            level_dbw_mhz=level_dbw_mhz,
            excess_db=level_dbw_mhz - found.criterion_dbw_mhz,
            drs_lon_deg=satellite.lon_deg,
            drs_lat_deg=float(satellite.place_deg(phase_deg)[0][0]),
        )
        warnings += uplink_warnings(scenario, paths.sources.sites)
    sum_excess_db, sum_lon_deg = subject.worst_sum(everyone)
    if np.isfinite(sum_excess_db):
        found = replace(found, sum_excess_db=sum_excess_db, sum_drs_lon_deg=sum_lon_deg, is_known=True)
    not_counted = {} if everyone.stations is None else everyone.stations.tables
    shown = replace(
        view(subject, found, everyone),
        conclusion=conclusion(found),
        exceeded=exceeded(found),
        limits=limits(scenario, subject.layer),
    )
    return Result(
        command="explain",
        scenario=scenario,
        view=shown,
        summary=summary_of(found) | {key: value for each in found.standings for key, value in each.summary.items()},
        tables={name: table for name, table in tables.items() if len(table)} | not_counted,
        notes=repeating(found),
        warnings=warnings + when(not_counted, _NOT_COUNTED),
    )
