"""A command asks the cities' kind of transmitter what it can do. It then answers, or names the command that does."""

from dataclasses import replace

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.model.transmitters.kinds import AssumedKind
from geotool.model.transmitters.known import assumed_class
from geotool.result import Result
from geotool.scenario import Scenario
from geotool.studies.common.conclusions import headline
from geotool.studies.common.limits import ASSUMED_HUBS, TO_SPACE


def refusal(command: str, kind: type[AssumedKind], reason: str, remedy: str) -> InputError:
    chosen = f"{kind.title} (the preset {kind.preset})"
    return InputError(f"`geotool {command}` does not answer for {chosen}: {reason}. {remedy}")


def require_masks(command: str, scenario: Scenario, reason: str, instead: str) -> None:
    """Refuse a kind whose e.i.r.p. no mask limits, and point to the command `instead`."""
    kind = assumed_class(scenario)
    if not kind.has_masks:
        raise refusal(command, kind, reason, kind.answered_by[instead])


def require_placed(command: str, scenario: Scenario, per_hub: bool) -> None:
    """Refuse to sum a kind one by one if nothing says where each stands."""
    kind = assumed_class(scenario)
    if per_hub and not kind.is_placed:
        reason = f"{option('per_hub')} would place each assumed {kind.noun}, and nothing says where they stand"
        raise refusal(command, kind, reason, f"Without {option('per_hub')}, each city is summed as a whole.")


def refuse_chosen_kind(command: str, scenario: Scenario, reason: str, instead: str) -> None:
    """Stop a study that has transmitters of its own, lest its answer be taken for that of the kind chosen."""
    kind = assumed_class(scenario)
    if kind.preset:
        raise refusal(command, kind, reason, kind.answered_by[instead])


def warn_of_idle_kind(result: Result, reason: str) -> Result:
    """Warn that a chosen kind plays no part in a result. In `reason`, {} stands for the kind's noun."""
    kind = assumed_class(result.scenario)
    if kind.preset:
        result.warnings.append(f"The preset {kind.preset} has no effect here: {reason.format(kind.noun)}.")
    return result


def as_loss_only(result: Result) -> Result:
    return warn_of_idle_kind(result, "the loss is for the heights and the frequency shown, without a {}'s clutter")


def state_summed_kind(result: Result, kind: type[AssumedKind]) -> None:
    """Add a kind's caveats to the headline and the stated limits, in place of those of F.1509's hubs."""
    caveats = kind.sum_caveats(result.scenario)
    if caveats is None:
        return
    view = result.view
    kept = [caveats.to_space if each == TO_SPACE else each for each in view.limits.always if each != ASSUMED_HUBS]
    limits = replace(view.limits, always=tuple(dict.fromkeys([*kept, *caveats.limits])))
    result.view = replace(view, conclusion=headline(view.conclusion, caveats.untested), limits=limits)
