"""Reword the messages about a file that `ReadOptions` do not reach. There, the remedy is to change the file."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from geotool.base.errors import InputError
from geotool.base.messages import Speller, advice, template_of

ASSIGN_CRS = "Assign the one that it is in, with Assign Projection in QGIS."
_IN_THE_FILE = {
    "columns": "Correct the headers in the file.",
    "crs": "Give the positions as latitude and longitude, in degrees of WGS 84.",
    "decimal": "Write it with a decimal point, and with no mark for thousands.",
    "encoding": "Save the file as UTF-8.",
    "keep_repeats": "",
    "layer": "Save what is meant as a file of its own.",
    "skip_invalid": "Correct the file.",
}
_BETWEEN_SENTENCES = re.compile(r"((?<=\.) (?=[A-Z])|\n|" + "|".join(advice("")) + ")")


class _OptionNames(Speller):
    def __init__(self) -> None:
        self.names: list[str] = []

    def option(self, name: str, value: str | None) -> str:
        self.names.append(name)
        return ""

    def pairs(self, name: str, pairs: object) -> str:
        return self.option(name, None)


def _sentence_without_options(sentence: str, remedies: Mapping[str, str]) -> str:
    named = _OptionNames()
    named.spell(sentence)
    return next((remedies[name] for name in named.names if name in remedies), sentence)


def without_options(message: str, **remedies: str) -> str:
    """Replace each sentence that advises an option for reading by what can be done in the file."""
    sentences = _BETWEEN_SENTENCES.split(template_of(message))
    return "".join(_sentence_without_options(sentence, _IN_THE_FILE | remedies) for sentence in sentences)


@contextmanager
def taking_no_options(**remedies: str) -> Iterator[None]:
    """Put this on a reader that takes no options, so that its errors advise none. `remedies` replace the usual."""
    try:
        yield
    except InputError as error:
        if (template := without_options(error.template, **remedies)) != error.template:
            raise InputError(template) from None
        raise
