"""Decide an application for new stations."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geotool.base.arrays import Array, filled, number_or_none
from geotool.base.messages import advice, column, option
from geotool.base.wording import counted, when
from geotool.model.deployments.rules import ruled
from geotool.model.receivers.earth_station import no_system_warning, stated_limits
from geotool.model.transmitters.regulations import WIDEST_CHANNEL_MHZ
from geotool.radio.p452.losses import FREQUENCY_RANGE_GHZ
from geotool.result import Result
from geotool.result.result import plain_rows
from geotool.studies.assess import layers, tables
from geotool.studies.assess.application import Application, Assessment, decide
from geotool.studies.assess.conclusion import Findings, assumptions, conclusion, limits
from geotool.studies.assess.decide import CONDITION, GRANT, REFUSE, UNKNOWN
from geotool.studies.assess.view import view
from geotool.studies.common.conclusions import summary_of

_MOST_NAMED = 5
_DECISION_COLUMNS = ["id", "decision", "margin_db", "victim", "cure", "missing"]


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
    named = ", ".join(map(str, shared[:_MOST_NAMED])) + (" and others" if len(shared) > _MOST_NAMED else "")
    repeated = (
        f"The register has {counted(len(shared), 'id')} of the application too: {named}. Both rows count. "
        + advice(f"With {option('replace')}, the application changes that licence.")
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
    sources_only = assessment.not_victims()
    replaced = assessment.shared_ids and assessment.application.replaces
    return [
        *(caveat for victim in assessment.victims for caveat in victim.caveats),
        *when(
            sources_only, f"Hubs, base stations and subscribers are not tested as victims: there are {sources_only:,}."
        ),
        *when(replaced, "A station replaces the licence that has its id. Where it is not granted, that licence stays."),
    ]


def assess(application: Application) -> Result:
    assessment = decide(application)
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
        decisions=plain_rows(decisions[_DECISION_COLUMNS]),
    )
    findings = tables.findings(entries)
    explained = tables.explained(entries)
    drawn = {
        "decisions": decisions.reset_index(drop=True),
        "granted": assessment.register.layer(assessment.new[assessment.is_granted]),
        "links": layers.links(assessment, decisions),
        **layers.paths_and_victims(entries, findings),
    }
    assumed = assumptions(application.scenario, application.cities is not None)
    earth_stations = application.earth_stations.values()
    shown = replace(
        view(found, drawn, assumed, application.ground.dem is not None),
        conclusion=conclusion(found, [(entry.id, entry.finding) for entry in entries], application.new.only_granted),
        exceeded=bool((findings["verdict"] == "fail").any()),
        limits=limits(application.scenario, application.cities is not None, stated_limits(earth_stations)),
    )
    return Result(
        command="assess",
        scenario=application.scenario,
        view=shown,
        summary=summary_of(found),
        layers=drawn,
        tables={
            "findings": findings,
            **tables.budgets(explained),
            **layers.profiles(explained, assessment.register),
            **({"not_counted": untested} if len(untested) else {}),
        },
        notes=_notes(assessment),
        warnings=_warnings(assessment, untested),
    )
