"""What `compare` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass
from typing import Any

from geotool.base.wording import counted, excess, over_or_under, when
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Listing, Popup, Sentence, StatedLimits, Style, View
from geotool.studies.common.conclusions import RELAY_CRITERION, Rows
from geotool.studies.compare.figures import Measure

_SHOWN_DB = 0.05
_STATED = StatedLimits(("A comparison has the limits of the two results, which their own records state.",))
CHANGES = ("worse", "better", "same", "added", "removed", "unknown")
NOW_OVER = "now over the limit"
NOW_WITHIN = "now within the limit"
_LOOKS = {
    "same": (GREY, 2.5),
    "unknown": ("#d0bfe3", 3),
    "removed": ("#222222", 3),
    "added": ("#7a56a8", 4),
    "better": (WITHIN[0], 4),
    "worse": (BEYOND[0], 4),
    NOW_WITHIN: (WITHIN[2], 6.5),
    NOW_OVER: (BEYOND[2], 7),
}
_LIMITS = {
    "check": "a station is over it if it fails, or if it helps to take a sum over the criterion",
    "plan": "a city is over it if it must turn down",
    "track": "a position is over it if any orbit spends too long above the criterion",
}

_POPUP = Popup(
    (
        Sentence(
            "It is {crossed}: its margin went from {before_db} to {after_db} dB, and the sum's excess from"
            " {sum_before_db} to {sum_after_db} dB."
        ),
        Sentence("The sum's excess here went from {sum_before_db} to {sum_after_db} dB.", "sum_after_db", above=0),
        Sentence("It is {crossed}: its figure went from {before_db} to {after_db} dB."),
        Sentence("It got better, by {change_db:size} dB.", "change", equals="better"),
        Sentence("It got worse, by {change_db:size} dB.", "change", equals="worse"),
        Sentence("It has not changed.", "change", equals="same"),
        Sentence("It is only in the second result.", "change", equals="added"),
        Sentence("It is only in the first result.", "change", equals="removed"),
    ),
    ("before_db", "after_db", "change_db"),
)


@dataclass(frozen=True)
class Findings:
    of: str  # the command of both results
    figure: str  # what is compared
    changes: dict[str, int]  # how many features have each kind of change
    now_over: int  # features that went over the limit
    now_within: int  # features that came within it
    crossed: Rows  # the first of those two kinds
    settings: Rows  # what differs in the settings and inputs
    sum_before_db: float | None  # the excess of the highest sum at a relay satellite, in a check or a run
    sum_after_db: float | None
    stations_change_db: float | None  # in the highest sum of the stations alone, if both checks hold it
    lacks_sums: bool  # one of two checks is from before sums were kept
    still_over: int  # features that are over the limit in both
    exceeded: bool | None  # in the later result

    def summary(self) -> dict[str, Any]:
        return {
            "of": self.of,
            "figure": self.figure,
            **self.changes,
            "now_over": self.now_over,
            "now_within": self.now_within,
            "crossed": self.crossed,
            "settings": self.settings,
            "sum_before_db": self.sum_before_db,
            "sum_after_db": self.sum_after_db,
            "still_over": self.still_over,
        }


def _count(number: int) -> str:
    return f"{number:,}" if number else "none"


def _crossings(found: Findings) -> str:
    return f"{_count(found.now_over)} went over the limit, and {_count(found.now_within)} came within it"


def _moved(change_db: float) -> str:
    return f"{'rose' if change_db > 0 else 'fell'} by {excess(abs(change_db))}"


def _sum(found: Findings, after_db: float) -> str:
    state = f"is {over_or_under(after_db)}"
    change_db = 0.0 if found.sum_before_db is None else after_db - found.sum_before_db
    if abs(change_db) >= _SHOWN_DB:
        state = f"{_moved(change_db)}, and {state}"
    alone_db = found.stations_change_db
    alone = ""
    if alone_db is not None and min(abs(alone_db), abs(alone_db - change_db)) >= _SHOWN_DB:
        alone = f"; that of the stations alone {_moved(alone_db)}"
    return f"The highest sum {state} {RELAY_CRITERION}{alone}."


def _conclusion(found: Findings, measure: Measure) -> str:
    """A sum that is over comes first."""
    total = counted(sum(found.changes.values()), measure.one, measure.many)
    better = _count(found.changes["better"])
    worse = _count(found.changes["worse"])
    said = [f"Of {total}, {better} got better and {worse} worse; {_crossings(found)}."]
    sum_is_over = found.sum_after_db is not None and found.sum_after_db > 0
    if found.sum_after_db is not None:
        said.insert(0 if sum_is_over else 1, _sum(found, found.sum_after_db))
    if found.still_over:
        said.append(f"{counted(found.still_over, f'{measure.one} is', f'{measure.many} are')} over the limit in both.")
    elif found.exceeded and not (found.now_over or sum_is_over):
        said.append("The later result exceeds a limit all the same, which its own headline names.")
    said += when(found.lacks_sums, "The sums were not compared, since a check of the first release holds none.")
    return " ".join(said)


def view(measure: Measure, found: Findings, sources: tuple[str, ...]) -> View:
    columns: tuple[str, ...] = (measure.label, "before_db", "after_db", "change_db")
    if found.of == "check" and found.sum_after_db is not None:
        columns += ("sum_before_db", "sum_after_db")
    higher_is_worse = measure.worse > 0
    figures = (
        ("Figure", f"{measure.figure}; {'lower' if higher_is_worse else 'higher'} is better"),
        ("Changes", ", ".join(f"{count:,} {kind}" for kind, count in found.changes.items() if count)),
        ("Crossed", _crossings(found)),
        *when(found.of in _LIMITS, ("Limit", _LIMITS.get(found.of, ""))),
    )
    lists = {
        "Now over the limit": ("crossed", NOW_OVER, higher_is_worse, found.now_over),
        "Now within the limit": ("crossed", NOW_WITHIN, not higher_is_worse, found.now_within),
        "Worse": ("change", "worse", higher_is_worse, found.changes["worse"]),
        "Better": ("change", "better", not higher_is_worse, found.changes["better"]),
    }
    listings = (
        Listing(
            "What differs in the settings and inputs",
            "settings",
            ("setting", "before", "after"),
            most=30,
            empty="Nothing.",
        ),
        *(
            Listing(title, "changes", columns, "change_db", descending, most=10, where=(column, text))
            for title, (column, text, descending, any_found) in lists.items()
            if any_found
        ),
    )
    classes = tuple(
        Class(name, colour, category=name, radius_px=radius_px) for name, (colour, radius_px) in _LOOKS.items()
    )
    return View(
        f"Before and after: {found.of}",
        figures,
        {"changes": Style("Changes", classes, "outcome", names=measure.label, shape="Point", popup=_POPUP)},
        listings,
        conclusion=_conclusion(found, measure),
        exceeded=found.exceeded,
        limits=_STATED,
        sources=sources,
    )
