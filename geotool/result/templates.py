"""The templates of a result's messages, which are stored beside their plain text."""

from collections.abc import Mapping
from dataclasses import replace

from geotool.base.messages import Message, template_of
from geotool.result.result import Result


def messages_of(result: Result) -> list[str]:
    view = result.view
    return [
        *result.notes,
        *result.warnings,
        *(text for _, text in view.figures),
        view.conclusion,
        *(listing.empty for listing in view.listings),
        *(result.record.limits if result.record else ()),
    ]


def templates_of(result: Result) -> dict[str, str]:
    """Return the messages' templates by their plain text. A message that names nothing needs none."""
    return {str(text): template_of(text) for text in messages_of(result) if template_of(text) != text}


def restore_templates(result: Result, templates: Mapping[str, str]) -> None:
    """Each message keeps the very text that was stored, however this version would spell its template."""

    def restored(text: str) -> str:
        if text not in templates:
            return text
        message = str.__new__(Message, text)
        message.template = templates[text]
        return message

    view = result.view
    result.notes = [restored(text) for text in result.notes]
    result.warnings = [restored(text) for text in result.warnings]
    result.view = replace(
        view,
        figures=tuple((label, restored(text)) for label, text in view.figures),
        conclusion=restored(view.conclusion),
        listings=tuple(replace(listing, empty=restored(listing.empty)) for listing in view.listings),
    )
    if result.record:
        result.record = replace(result.record, limits=tuple(restored(text) for text in result.record.limits))
