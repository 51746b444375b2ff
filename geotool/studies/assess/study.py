"""Decide an application for new stations."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled, number_or_none
from geotool.base.messages import advice, column, option
from geotool.base.wording import counted, when
from geotool.model.dataset import free_names, joined
from geotool.model.deployments.rules import ruled
from geotool.model.receivers.earth_station import no_system_warning, stated_limits
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.p452.losses import FREQUENCY_RANGE_GHZ
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.assess import layers, tables
from geotool.studies.assess.application import Assessment
from geotool.studies.assess.conclusion import Findings, assumptions, conclusion, is_exceeded, limits
from geotool.studies.assess.decision import CONDITION, GRANT, REFUSE, UNKNOWN
from geotool.studies.assess.view import view
from geotool.studies.assess.wording import some_named
from geotool.studies.common.conclusions import summary_of

_DECISION_COLUMNS = ["id", "decision", "margin_db", "victim", "cure", "missing", "station_label"]


def _links_only(assessment: Assessment) -> Array:
    register = assessment.register
    bands = assessment.summed_bands_ghz
    covered = np.any([register.overlaps(*band, assessment.new) for band in bands], axis=0)
    covered |= ruled(register)[assessment.new]
    return np.asarray(~covered & ~np.isnan(register.frequency_ghz[assessment.new]))


def _without_unwanted(assessment: Assessment) -> int:
    register = assessment.register
    unstated = register.emits_unwanted & np.isnan(register.data["unwanted_dbw_200mhz"])
    return int(unstated[assessment.new].sum())


def _warnings(assessment: Assessment, untested: pd.DataFrame) -> list[str]:
    register = assessment.register
    shared = assessment.shared_ids
    named = some_named(list(map(str, shared)))
    repeated = (
        f"The register has {counted(len(shared), 'id')} of the application too: {named}. Both rows count. "
        + advice(f"With {option('replace')}, the application changes that licence.")
    )
    unmatched = (
        f"Nothing is withdrawn for {some_named([str(assessment.labels[row]) for row in assessment.unmatched])}: the"
        " register has that id, but no row of it that is the same transmitter. Both count."
    )
    left_out = f"The table {column('not_counted')} lists the rows of the register that could not be tested. " + advice(
        f"Add their values, or give {option('defaults', ...)}."
    )
    beyond = (register.frequency_ghz[assessment.new] > FREQUENCY_RANGE_GHZ[1]).any() and assessment.existing.any()
    is_new = np.arange(len(register)) < len(assessment.new)
    channels = (
        register.frequency_ghz[assessment.new],
        filled(register.bandwidth_mhz[assessment.new], WIDEST_CHANNEL_MHZ),
    )
    no_system = [name for name, each in assessment.application.earth_stations.items() if each.may_receive(*channels)]
    return [
        *when(no_system, no_system_warning(no_system)),
        *when(shared and not assessment.application.replaces, repeated),
        *when(assessment.unmatched and assessment.application.replaces, unmatched),
        *when(len(untested), left_out),
        *when(beyond, "P.452 ends at 50 GHz. Between links above that, its formulas are used beyond their range."),
        *when(
            register.ground.dem is None,
            "No terrain was given, so no hill shields a receiver. "
            + advice(f"{option('dem', ...)} traces the ground."),
        ),
        *(warning for victim in assessment.victims for warning in victim.warnings),
        *register.assumptions(is_new),
    ]


def _notes(assessment: Assessment) -> list[str]:
    subscribers = assessment.not_victims()
    replaced = assessment.shared_ids and assessment.application.replaces
    return [
        *(caveat for victim in assessment.victims for caveat in victim.caveats),
        *when(subscribers, f"Subscribers are not tested as victims: there are {subscribers:,}."),
        *when(
            replaced, "A station replaces the transmitter that it restates. Where it is not granted, that one stays."
        ),
    ]


def register_after(assessment: Assessment, reserved: Collection[str]) -> gpd.GeoDataFrame:
    """Return the stations in force, the existing ones first. A user's column may not have a `reserved` name."""
    application = assessment.application
    extras = joined([part for part in (application.new, application.existing) if part is not None]).extras
    register = copy(assessment.register)
    register.data = replace(register.data, extras=extras.set_axis(free_names(extras.columns, reserved), axis=1))
    rows = np.flatnonzero(assessment.in_force)
    return register.layer(rows[np.argsort(rows < len(assessment.new), kind="stable")])


def assess(assessment: Assessment) -> Result:
    application = assessment.application
    entries = tables.entries(assessment)
    decisions = tables.decisions(assessment, entries)
    untested = assessment.untested()
    counts = {name: int((decisions["decision"] == name).sum()) for name in (GRANT, CONDITION, REFUSE, UNKNOWN)}
    found = Findings(
        stations=len(decisions),
        **counts,
        least_margin_db=number_or_none(decisions["margin_db"].min()),
        existing_stations=0 if application.existing is None else len(application.existing),
        untested=len(untested),
        links_only=int(_links_only(assessment).sum()),
        without_unwanted=_without_unwanted(assessment),
        changed_by_accepting_own=assessment.changed_by_accepting_own,
        decisions=plain_rows(decisions[_DECISION_COLUMNS]),
    )
    findings = tables.findings(entries)
    explained = tables.explained(entries)
    drawn = {
        "decisions": decisions.reset_index(drop=True),
        "granted": assessment.register.layer(assessment.new[assessment.is_granted]),
        "links": layers.links(assessment, decisions),
        **layers.paths_and_victims(entries, findings),
        "existing_links": layers.existing_links(assessment),
    }
    listed = {
        "schedule": tables.schedule(assessment, drawn["granted"]),
        **tables.free_channels(assessment),
        **tables.withdrawn(assessment),
    }
    assumed = assumptions(application.scenario, application.cities is not None)
    earth_stations = application.earth_stations.values()
    shown = replace(
        view(found, drawn, listed, assumed, application.ground.dem is not None),
        conclusion=conclusion(found, assessment),
        exceeded=is_exceeded(assessment),
        limits=limits(application.scenario, application.cities is not None, stated_limits(earth_stations)),
    )
    return Result(
        command="assess",
        scenario=application.scenario,
        view=shown,
        summary=summary_of(found),
        layers=drawn,
        tables={
            **listed,
            "findings": findings,
            **tables.budgets(explained),
            **layers.profiles(explained, assessment.register),
            **({"not_counted": untested} if len(untested) else {}),
        },
        notes=_notes(assessment),
        warnings=_warnings(assessment, untested),
    )
