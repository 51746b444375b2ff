"""Messages and credits for a reader of a page, who may never have seen the command line or Python."""

import re
from collections.abc import Iterable

from geotool.base.messages import ANY_VALUE, Speller, template_of
from geotool.base.version import __version__
from geotool.result import Result, labels
from geotool.result.view import View

_OPENING_NAME = re.compile(r"(^|(?<!\.[a-z])\. )the ", re.MULTILINE)
BASEMAP_CREDIT = "Basemap: Natural Earth. Its boundaries and names imply no position on any territory."


class PageSpeller(Speller):
    """This speller leaves advice out, and puts options, settings and columns in words."""

    gives_advice = False

    def option(self, name: str, value: str | None) -> str:
        named = f"the option “{labels.words(name)}”"
        return named if value in (None, ANY_VALUE) else f"{named} set to {value}"

    def setting(self, key: str, value: str | None) -> str:
        named = labels.setting_words(key)
        if value is None or value == ANY_VALUE:
            return named
        return f"{named} of P.619" if value == "p619" else f"{named} set to {value}"

    def column(self, name: str) -> str:
        """A quantity reads as part of the sentence. Any other name is quoted, as one to look for."""
        return labels.words(name) if labels.has_unit(name) else f"“{labels.words(name)}”"


def for_page(text: str) -> str:
    """Return a message as a page shows it. One that is all advice is left empty."""
    shown = PageSpeller().spell(text)
    # A sentence may open with a name, which is spelt in lower case.
    return _OPENING_NAME.sub(lambda found: found[1] + "The ", shown) if shown != template_of(text) else shown


def headline_lines(view: View) -> list[str]:
    """Return the answer, and then each further line of the headline, as a page shows them."""
    return [line for line in for_page(view.conclusion).splitlines() if line]


def page_messages(texts: Iterable[str]) -> list[str]:
    """Return the notes or warnings that say something to a page's reader."""
    return [shown for text in texts if (shown := for_page(text))]


def page_figures(view: View) -> list[tuple[str, str]]:
    return [(label, shown) for label, text in view.figures if (shown := for_page(text))]


def made_by(result: Result) -> str:
    """Say when and by which version a result was made. A result of the first release has no date."""
    if result.record is None:
        return f"Made with geotool {__version__}."
    day = result.record.made_utc.partition("T")[0]
    return f"Made on {day} with geotool {result.record.version}."


def credit_lines(result: Result) -> list[str]:
    return [*result.view.sources, BASEMAP_CREDIT, made_by(result)]
