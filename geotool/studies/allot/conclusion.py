"""What `allot` found, its answer in a sentence, and its stated limits."""

from collections.abc import Collection
from dataclasses import dataclass, field

from geotool.base.wording import counted, when
from geotool.model.capacity.present import PresentSum
from geotool.result.view import StatedLimits
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import SPREAD, Rows, headline
from geotool.studies.common.limits import toward_relays
from geotool.studies.common.promise import with_present


@dataclass(frozen=True)
class Findings:
    areas: int
    hubs: int  # the sum of the budgets
    areas_without_hub: int  # whose budget is 0
    areas_without_limit: int  # out of every relay satellite's view
    worst_excess_db: float | None  # of a fresh scan with every area filled, over what is allowed
    present: PresentSum = field(metadata=SPREAD)
    allotments: Rows  # one for each area


def conclusion(found: Findings, place: str | None, worst_is_elsewhere: bool) -> str:
    """`place` names the country that was asked about, if one was."""
    return with_present(_answer(found, place), found.present, worst_is_elsewhere)


def _answer(found: Findings, place: str | None) -> str:
    whole = place or ("the area" if found.areas == 1 else f"the {found.areas:,} areas")
    limited = found.areas - found.areas_without_limit
    if not limited:
        return f"No relay satellite limits the number of hubs in {whole}."
    if found.areas_without_hub == found.areas:
        return f"There is no room for one more hub in {whole}."
    hubs = counted(found.hubs, "more hub")
    if found.areas_without_limit:
        answer = (
            f"{hubs} may be built at once in {limited:,} of the {found.areas:,} areas{f' of {place}' if place else ''}."
        )
    else:
        shared = f", shared among {found.areas:,} areas" if place and found.areas > 1 else ""
        answer = f"{hubs} may be built at once in {whole}{shared}."
    return headline(
        answer,
        *when(found.areas_without_hub, f"There is no room in {counted(found.areas_without_hub, 'area')}."),
        *when(
            found.areas_without_limit, f"No relay satellite limits {counted(found.areas_without_limit, 'other area')}."
        ),
    )


def limits(scenario: Scenario, layers: Collection[str]) -> StatedLimits:
    return toward_relays(
        scenario, layers, "The budgets hold only while nothing else is added, in these areas or abroad."
    )
