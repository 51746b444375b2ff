"""What `compare` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from geotool.base.wording import counted, excess, over_or_under, when
from geotool.result import labels
from geotool.result.view import BEYOND, GREY, WITHIN, Class, Listing, Popup, Sentence, StatedLimits, Style, View
from geotool.studies.common.conclusions import Rows, headline
from geotool.studies.compare.figures import Measure
from geotool.studies.compare.victims import RELAYS, Shift

_SHOWN_DB = 0.05
_STATED = StatedLimits(("A comparison has the limits of the two results, which their own records state.",))
CHANGES = ("worse", "better", "same", "added", "removed", "unknown")
NOW_OVER = "now over the limit"
NOW_WITHIN = "now within the limit"
STILL_OVER = "still over the limit"
OVER_IN_SUM = "over with its neighbours"
_SECTIONS = {"imt": "5G", "drs": "Relay satellites", "p452": "P.452", "input": "Input"}
_LOOKS = {
    "same": (GREY, 2.5),
    "unknown": ("#d0bfe3", 3),
    "removed": ("#222222", 3),
    "added": ("#7a56a8", 4),
    "better": (WITHIN[0], 4),
    "worse": (BEYOND[0], 4),
    NOW_WITHIN: (WITHIN[2], 6.5),
    OVER_IN_SUM: (BEYOND[3], 3.5),
    STILL_OVER: (BEYOND[1], 5.5),
    NOW_OVER: (BEYOND[2], 7),
}
_LIMITS = {
    "run": "a city is over it if it alone exceeds a relay satellite's criterion, or a passive sensor is over there",
    "check": "a station is over it if it fails, or if it helps to take a satellite or a sensor over its own",
    "plan": "a city is over it if it must turn down",
    "track": "a position is over it if any orbit spends too long above the criterion",
}

_SENSOR_WENT = "the passive sensor's excess here went from {sensor_before_db} to {sensor_after_db} dB."
_POPUP = Popup(
    (
        Sentence("It is {standing}: " + _SENSOR_WENT, "sensor_after_db", above=0),
        Sentence("It is {crossed}: " + _SENSOR_WENT, "sensor_before_db", above=0),
        Sentence("It is {standing}: the passive sensor is {sensor_after_db} dB over here.", "sensor_after_db", above=0),
        Sentence(
            "It is {crossed}: its margin went from {before_db} to {after_db} dB, and the sum's excess from"
            " {sum_before_db} to {sum_after_db} dB."
        ),
        Sentence("The sum's excess here went from {sum_before_db} to {sum_after_db} dB.", "sum_after_db", above=0),
        Sentence("It is {crossed}: its figure went from {before_db} to {after_db} dB."),
        Sentence("It is {standing}: its figure went from {before_db} to {after_db} dB.", "standing", equals=STILL_OVER),
        Sentence("It is within the limit alone, but over it with its neighbours.", "standing", equals=OVER_IN_SUM),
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
    over_in_sum: int  # other cities of a later run, which are over only with their neighbours
    victims: list[Shift]
    over_cap: tuple[int, int]  # base stations beyond the cap on their number, before and after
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
            "victims": [each._asdict() for each in self.victims],
        }


def _count(number: int) -> str:
    return f"{number:,}" if number else "none"


def _crossings(found: Findings) -> str:
    return f"{_count(found.now_over)} went over the limit, and {_count(found.now_within)} came within it"


def _moved(change_db: float) -> str:
    return f"{'rose' if change_db > 0 else 'fell'} by {excess(abs(change_db))}"


def _shift(found: Findings, shift: Shift) -> str:
    victim, before_db, after_db = shift
    if after_db is None:
        return f"{victim} was {over_or_under(before_db or 0.0)} its limit, and the later result has no figure for it."
    state = f"{over_or_under(after_db)} its limit"
    if before_db is None:
        return f"{victim} is {state}; the earlier result has no figure for it."
    change_db = after_db - before_db
    if shift.crossed:
        crossing = "went over" if shift.is_over else "came within"
        said = f"{crossing} its limit, from {over_or_under(before_db)} to {over_or_under(after_db)}"
    elif abs(change_db) >= _SHOWN_DB:
        said = f"got {excess(abs(change_db))} {'worse' if change_db > 0 else 'better'}, and is {state}"
    else:
        said = f"is {state}, as before"
    alone_db = found.stations_change_db
    if victim == RELAYS and alone_db is not None and min(abs(alone_db), abs(alone_db - change_db)) >= _SHOWN_DB:
        said += f"; that of the stations alone {_moved(alone_db)}"
    return f"{victim} {said}."


def _cap(before: int, after: int) -> str | None:
    if not before and not after:
        return None
    return f"Base stations beyond the cap on their number went from {_count(before)} to {_count(after)}."


def _conclusion(found: Findings, measure: Measure) -> str:
    """Put first a victim that went over its limit, then one that is over or came within it."""
    victims = sorted(found.victims, key=lambda each: (not each.is_over, not each.crossed))
    first = [each for each in victims if each.is_over or each.crossed]
    total = counted(sum(found.changes.values()), measure.one, measure.many)
    better = _count(found.changes["better"])
    worse = _count(found.changes["worse"])
    # The map cannot place a victim's crossing where a result holds only its worst figure.
    unplaced = any(each.crossed for each in victims) and not (found.now_over or found.now_within)
    features = f"{'Taken one by one, of' if unplaced else 'Of'} {total}, {better} got better and {worse} worse"
    still = counted(found.still_over, f"{measure.one} is", f"{measure.many} are")
    told = found.still_over or found.now_over or found.over_cap[1] or any(each.is_over for each in victims)
    return headline(
        *(_shift(found, each) for each in first),
        f"{features}; {_crossings(found)}.",
        *when(found.still_over, f"{still} still over the limit."),
        *when(found.over_in_sum, f"With their neighbours, {found.over_in_sum:,} more would be over it."),
        _cap(*found.over_cap),
        *when(
            found.exceeded and not told, "The later result exceeds a limit all the same, which its own headline names."
        ),
        *(_shift(found, each) for each in victims if each not in first),
        *when(found.lacks_sums, "The sums were not compared, since a check of the first release holds none."),
    )


def _setting_words(key: str) -> str:
    section, _, name = key.replace(": ", ".").partition(".")
    return f"{_SECTIONS.get(section, labels.capitalised(section))}: {labels.words(name)}".removesuffix(": ")


def in_words(settings: pd.DataFrame) -> pd.DataFrame:
    """Return the table of what differs, for a reader who does not know the settings' names."""
    return settings.assign(setting=settings["setting"].map(_setting_words).astype("str"))


def view(measure: Measure, found: Findings, sources: tuple[str, ...], changes: pd.DataFrame) -> View:
    columns: tuple[str, ...] = (measure.label, "before_db", "after_db", "change_db")
    sums = when(found.of == "check" and found.sum_after_db is not None, "sum_before_db", "sum_after_db")
    if (
        any((each.was_over or each.is_over) for each in found.victims if "sensor" in each.victim)
        and "sensor_after_db" in changes
    ):
        columns = (measure.label, "change_db", "sensor_before_db", "sensor_after_db")
        sums = when((found.sum_after_db or 0) > 0, *sums)  # a panel has no room for all
    columns += tuple(sums)
    higher_is_worse = measure.worse > 0
    figures = (
        ("Figure", f"{measure.figure}; {'lower' if higher_is_worse else 'higher'} is better"),
        ("Changes", ", ".join(f"{count:,} {kind}" for kind, count in found.changes.items() if count)),
        ("Crossed", _crossings(found)),
        *when(found.of in _LIMITS, ("Limit", _LIMITS.get(found.of, ""))),
    )
    lists = {
        "Now over the limit": ("crossed", NOW_OVER, higher_is_worse, found.now_over),
        "Still over the limit": ("standing", STILL_OVER, higher_is_worse, found.still_over),
        "Now within the limit": ("crossed", NOW_WITHIN, not higher_is_worse, found.now_within),
        "Worse": ("change", "worse", higher_is_worse, found.changes["worse"]),
        "Better": ("change", "better", not higher_is_worse, found.changes["better"]),
    }
    listings = (
        Listing(
            "What differs in the settings and inputs",
            "differences",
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
        {"changes": Style("Changes", classes, "standing", names=measure.label, shape="Point", popup=_POPUP)},
        listings,
        conclusion=_conclusion(found, measure),
        exceeded=found.exceeded,
        limits=_STATED,
        sources=sources,
        headings={"sensor_before_db": "Sensor's excess before", "sensor_after_db": "Sensor's excess after"},
    )
