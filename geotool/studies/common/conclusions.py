"""What the studies' conclusions share: their wording, and how findings become a summary."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeVar, get_type_hints

from geotool.base.wording import figure

Rows = list[dict[str, Any]]
_Findings = TypeVar("_Findings")

# The metadata of a field of a study's findings.
UNLISTED = {"summary": "unlisted"}  # it is not in the summary
SPREAD = {"summary": "spread"}  # its own fields stand in the summary in its place, or nothing if it is None

RELAY_CRITERION = "a relay satellite's criterion"


def summary_of(findings: Any) -> dict[str, Any]:
    """Each field of a dataclass under its name. Users read these keys, so a field that is listed keeps its name."""
    summary = {}
    for field in fields(findings):
        value = getattr(findings, field.name)
        if not field.metadata:
            summary[field.name] = value
        elif field.metadata == SPREAD and value is not None:
            summary |= summary_of(value)
    return summary


def picked(kind: type[_Findings], figures: Mapping[str, Any]) -> _Findings:
    """A dataclass filled from the figures that have its fields' names."""
    return kind(**{name: figures[name] for name in get_type_hints(kind)})


def loss_headline(basic_loss_db: float, frequency_ghz: float, percent: float) -> str:
    return headline(
        f"A signal at {frequency_ghz:g} GHz loses {basic_loss_db:.1f} dB on this path.",
        f"That is the basic transmission loss. It is lower for {figure(percent)} % of the time.",
    )


def excesses_first(said: Sequence[tuple[bool, str]]) -> list[str]:
    """Each sentence comes with whether it tells of an excess. Empty ones are left out."""
    over = [sentence for is_over, sentence in said if sentence and is_over]
    within = [sentence for is_over, sentence in said if sentence and not is_over]
    return over + within


def headline(answer: str, *lines: str | None) -> str:
    """Put the answer first, and each other finding on a line of its own. Empty lines are left out."""
    return "\n".join(filter(None, [answer, *lines]))
