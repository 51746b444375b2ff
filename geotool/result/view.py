"""How a result is shown. A study declares it once; QGIS, the map and the terminal all follow it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from geotool.base.arrays import Array
from geotool.base.wording import figure

# Blue is within the limit and orange-red beyond it: distinct under every common colour blindness.
WITHIN = ("#9ecae1", "#4f97cb", "#1c5a99", "#0b3564")
BEYOND = ("#fdae4b", "#e8590c", "#a3150f", "#5c0a14")
PALE = ("#eef4fa", "#c6dcef", "#8dbde0", "#4f97cb")  # for surfaces, which should fade where nothing happens
ONE_HUE = ("#f1e9f6", "#d0bfe3", "#a78fcb", "#7a56a8", "#4a1d7a")
OPEN = "#4fb3a5"  # for wide areas within the limit, where blue would pass for sea
GREY = "#8d939a"
LAND = "#f6f4ee"
SEA = "#dbe6ec"
BORDER = "#bdb9ae"
RIVER = "#b4cddb"
POSITION_COLUMN = "drs_lon_deg"  # in any layer or table whose rows each belong to one satellite position
LIMIT_COLUMN = "limit_db"  # of a budget, in the unit of its total
POSITION_BUDGETS = "position_budgets"  # the table with a row for each budget toward a position, and a column for a term
POSITION_TERMS = "position_terms"  # the table that gives the term and the clause of each such column


@dataclass(frozen=True)
class Class:
    """A class is one legend entry: the values above the previous class and up to `upper`, or one `category`."""

    label: str
    colour: str
    upper: float | None = None
    category: str | None = None
    radius_px: float = 4.0


@dataclass(frozen=True)
class Sentence:
    """A sentence answers for one row. It holds where `column` passes the tests, and all that it quotes has a value.

    In `text`, `{name}` is that column's value, `{name:size}` drops its sign, and `{name:hub/hubs}` counts with it.
    """

    text: str
    column: str | None = None
    above: float | None = None
    below: float | None = None
    equals: str | None = None


@dataclass(frozen=True)
class Popup:
    """A popup gives a feature's answer on the web map, then a few figures. Its other columns open on request."""

    answers: tuple[Sentence, ...] = ()  # the first that holds is shown
    figures: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()  # layers that hold the feature's own parts, which the popup must not hide
    key: str = ""  # the column that joins those layers to this one
    for_places: bool = False  # a place that is found gets the answer of the area around it


@dataclass(frozen=True)
class Arrows:
    """This says which points get an arrow on the still map, and where it points."""

    label: str
    azimuth: str  # the column, in degrees from north
    where: tuple[str, str]  # a column, and the text that it must hold
    unless: tuple[str, str]  # a column, and a word that it must not contain


@dataclass(frozen=True)
class Style:
    """A style is the look of a layer or a raster. Layers are drawn in the order declared, the first on top."""

    title: str
    classes: tuple[Class, ...]
    column: str | None = None
    null_label: str = "no value"
    worst: Literal["high", "low"] = "high"
    opacity: float = 1.0  # of a fill; 0 draws the outline alone
    min_zoom: int = 0  # web-map zoom level from which it appears
    visible: bool = True
    on_map: bool = True
    note: str = ""
    names: str | None = None  # the column that names a feature, and by which it is found
    shape: Literal["Point", "LineString", "Polygon"] = "Polygon"  # of a layer that has no feature
    popup: Popup = Popup()
    direction: str | None = None  # the column of the azimuth toward which a point's arrow is drawn
    of_position: bool = False  # each feature belongs to one DRS position, and is hidden while another is chosen
    lists_positions: bool = False  # its features are the positions among which the web map chooses
    close_up: bool = False  # readers zoom in on its points, so the base map is detailed around them
    arrows: Arrows | None = None
    labelled: bool = True  # whether the maps write its names beside it
    overrules: bool = False  # its areas are named however small, and answer for the places in them before any zone

    @property
    def categorical(self) -> bool:
        return self.classes[0].category is not None

    @property
    def outlined(self) -> bool:
        """Zones need no outlines, which would show the seams between features of one colour."""
        return bool(self.names or not self.opacity or not self.popup.for_places)

    def classes_of(self, frame: Any) -> Array:
        """Return the index of the class of each row of a layer, or -1 for NULL."""
        if self.column is None:
            return np.zeros(len(frame), int)
        values = frame[self.column]
        if self.categorical:
            which, categories = values.factorize(use_na_sentinel=False)
            return np.asarray(self.classify(categories.to_numpy())[which])
        return self.classify(values.to_numpy(float, na_value=np.nan))

    def classify(self, values: Array) -> Array:
        """Return the index of each value's class, or -1 for NULL."""
        if self.categorical:
            order = {item.category: index for index, item in enumerate(self.classes)}
            return np.array([order.get(value, -1) for value in values], dtype=int)
        index = -np.isnan(values).astype(np.int16)
        for upper in np.array([item.upper for item in self.classes[:-1]], dtype=float):
            index += values > upper  # for a few classes, this is quicker than a search
        return np.asarray(index)


@dataclass(frozen=True)
class Listing:
    """A listing is the rows of a layer or table, worst first, as the terminal prints them and the map lists them."""

    title: str
    source: str
    columns: tuple[str, ...]
    by: str | None = None
    descending: bool = True
    above: float | None = None
    most: int = 15
    empty: str = "None."
    where: tuple[str, str] | None = None  # a column, and the text that it must hold


@dataclass(frozen=True)
class Details:
    """Details are the rows of `source` that belong to a feature of `layer`. They show when it is clicked."""

    layer: str
    source: str
    key: str
    title: str
    columns: tuple[str, ...]
    answers: tuple[Sentence, ...] = ()  # from `columns`; a popup leads with that of the chosen position's row


@dataclass(frozen=True)
class Budgets:
    """Budgets hold the terms of the levels that features of `layer` give. Popups and the report show them.

    The table `source` has `key`, `toward` (the receiver, in words), `term`, `value_db` and `clause`. A feature has a
    budget for each value of `toward`, or none, and each budget's rows stand together. One that has a value in
    `LIMIT_COLUMN` ends with its limit and its excess. One that has a value in `POSITION_COLUMN` gives way, on the web
    map, to the budget in `POSITION_BUDGETS` toward the chosen position.
    """

    layer: str
    source: str
    key: str
    total: str  # what the terms add up to, with its unit
    reported: int = 0  # how many of the worst features a report shows, beside those of `View.cases`
    also: tuple[str, ...] = ()  # other layers that have `key`, and whose popups show that budget too
    explained: bool = False  # the table also has the `unit` of each total, and a `remark` that stands under it


@dataclass(frozen=True)
class Profiles:
    """This names the ground under the paths that features of `layers` stand for. Popups and the report draw it.

    The table `source` has `key`, `distance_km`, `ground_m`, `cover_m`, `bulge_m` and, at both ends, `antenna_m`. With
    `fresnel_m`, the first Fresnel zone is drawn, and with `clearance_m` the tightest place is marked.
    """

    layers: tuple[str, ...]
    source: str
    key: str
    note: str = ""  # where the heights come from
    named_by: str = ""  # the column of `source` that says whose path it is
    facts: tuple[str, ...] = ()  # the feature's columns that a report gives above the profile, beside its budget


@dataclass(frozen=True)
class Schedule:
    """A schedule is the table that a report begins with, whole, and under which someone signs."""

    title: str
    source: str
    columns: tuple[str, ...]
    empty: str
    note: str = ""
    blanks: tuple[str, ...] = ()  # the labels of the lines to fill in by hand


@dataclass(frozen=True)
class Parts:
    """This lays out a report for someone else: its lists come first, and then a part for every feature of `layer`.

    A part has the feature's `answer` and `facts`, its first rows of `source`, and its budget and profile. Rows that
    pass by `wide_db` or more are left out, with their budgets. Only the worst few parts have more than their
    answer.
    """

    title: str
    layer: str
    answer: str  # the column that holds it
    facts: tuple[str, ...]
    source: str
    key: str
    columns: tuple[str, ...]
    assumptions: tuple[str, ...] = ()  # those that hold for all features
    schedule: Schedule | None = None
    wide_db: float | None = None


@dataclass(frozen=True)
class Verdicts:
    """This names the columns by which the rows of a layer or table pass or fail."""

    column: str  # it holds "fail", "unknown", "pass" or "not_applicable"
    margin: str | None = None  # it ranks the rows that have the same verdict, the least first
    binding: str | None = None  # it is false where a failure is only for information


@dataclass(frozen=True)
class Cases:
    """A report gives a case for each failing feature of `layer`: its `facts`, and its failing rows of `source`."""

    title: str
    layer: str
    facts: tuple[str, ...]
    source: str | None = None
    key: str = ""
    columns: tuple[str, ...] = ()
    brief: tuple[str, ...] = ()  # the few columns of `source` that a QGIS form shows. Unset: `columns`
    assumed: str | None = None  # the column of `layer` that lists the values assumed
    others: tuple[str, ...] = ()  # the columns of the one line for a feature that does not fail


@dataclass(frozen=True)
class StatedLimits:
    """These sentences say what a study leaves out or cannot confirm, for the record of its result."""

    always: tuple[str, ...] = ()
    without_terrain: tuple[str, ...] = ()

    def sentences(self, has_terrain: bool) -> tuple[str, ...]:
        return self.always if has_terrain else self.always + self.without_terrain


@dataclass(frozen=True)
class View:
    title: str
    figures: tuple[tuple[str, str], ...] = ()
    styles: dict[str, Style] = field(default_factory=dict)
    listings: tuple[Listing, ...] = ()
    details: Details | None = None
    by_position: tuple[str, ...] = ()  # layers drawn for the chosen DRS position only
    position: float | None = None  # the one chosen at first
    extent: tuple[float, float, float, float] | None = None  # unset: that of the first layer
    cases: Cases | None = None
    conclusion: str = ""  # the answer, in a sentence
    exceeded: bool | None = None  # whether any limit that was tested is, alone or in a sum. None if none was tested
    terms: tuple[tuple[str, str], ...] = ()  # the words that a page must define, and their meanings
    sources: tuple[str, ...] = ()  # whose data the figures rest on, and of what date
    verdicts: dict[str, Verdicts] = field(default_factory=dict)  # by layer or table
    limits: StatedLimits = StatedLimits()
    budgets: Budgets | None = None
    profiles: Profiles | None = None
    parts: Parts | None = None
    headings: dict[str, str] = field(default_factory=dict)  # of the columns that mean something else in this result
    in_order: tuple[str, ...] = ()  # layers whose order of rows has a meaning, so that a workbook keeps it


def plain(label: str, colour: str, radius_px: float = 3.0) -> tuple[Class, ...]:
    return (Class(label, colour, radius_px=radius_px),)


def graded(breaks: Sequence[float], unit: str, colours: Sequence[str] = ONE_HUE) -> tuple[Class, ...]:
    """Return the classes between rising breaks, open at both ends."""
    ends = [figure(value) for value in breaks]
    after = unit if unit == "°" else f" {unit}"
    lowest = f"{ends[0]}{after} or less" if breaks[0] < 0 else f"up to {ends[0]}{after}"
    labels = [
        "none" if (breaks[0], unit) == (0, "%") else lowest,
        *(f"{low} to {high}{after}" for low, high in pairwise(ends)),
        f"over {ends[-1]}{after}",
    ]
    return tuple(Class(*entry) for entry in zip(labels, colours, [*breaks, None], strict=False))


def _from_the_limit(steps_db: Sequence[float], worst: Literal["high", "low"]) -> list[str]:
    """Return the labels of an excess or a margin, which say the side of the limit in words and not by a sign."""

    def outward(sizes_db: list[float], side: str) -> list[str]:
        ends = [figure(size) for size in sorted(sizes_db)]
        if len(ends) == 1:
            return [f"{side} the limit"]
        between = [f"{near} to {far} dB {side}" for near, far in pairwise(ends)]
        return [*between, f"more than {ends[-1]} dB {side} the limit"]

    negative, positive = ("under", "over") if worst == "high" else ("over", "under")
    below = outward([abs(step) for step in steps_db if step <= 0], negative)
    above = outward([step for step in steps_db if step >= 0], positive)
    return [*reversed(below), *above]


def around_limit(
    limit: float, steps: Sequence[float], unit: str, worst: Literal["high", "low"] = "high", light_first: bool = False
) -> tuple[Class, ...]:
    """Return classes that change from blue to orange at the limit. `steps` rise, and include 0 for the limit."""
    below = list(steps).index(0) + 1
    above = len(steps) + 1 - below
    lower, upper = (WITHIN, BEYOND) if worst == "high" else (BEYOND, WITHIN)
    classes = graded(
        [limit + step for step in steps],
        unit,
        [*(PALE[:below] if light_first else lower[:below][::-1]), *upper[:above]],
    )
    labels = _from_the_limit(steps, worst) if (limit, unit) == (0, "dB") else [item.label for item in classes]
    # A value exactly at the limit is within it, whichever side is the bad one.
    edge = limit if worst == "high" else limit - 1e-9
    return tuple(
        Class(
            label,
            item.colour,
            edge if item.upper == limit else item.upper,
            radius_px=5.5 + 1.5 * BEYOND.index(item.colour) if item.colour in BEYOND else 3.0,
        )
        for item, label in zip(classes, labels, strict=True)
    )


# Levels in the colours of a limit, declared once for all studies.
EXCESS_STEPS_DB = (-10, -3, 0, 3, 6)
MARGIN_STEPS_DB = (-6, -3, 0, 3, 10)
