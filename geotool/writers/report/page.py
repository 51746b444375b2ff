"""The report's text and tables. They are built as elements, so that users' text can only be text."""

import base64
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.base.wording import place_name
from geotool.result import Result, labels
from geotool.result.result import Record, failing, listed_rows, worst_first
from geotool.result.view import LIMIT_COLUMN, Budgets, Cases, Parts, Profiles, Schedule
from geotool.writers.basemap import Basemap
from geotool.writers.profiles import CAPTION, drawing, sketches
from geotool.writers.still.sheet import bare_map, caption
from geotool.writers.wording import for_page, headline_lines, made_by, page_figures, page_messages

_MOST_ROWS = 120
_MOST_CASES = 2000
_MOST_CHARTS = 6
_MOST_FULL_PARTS = 12
_ROWS_IN_A_PART = (5, 12)  # the more only for rows that fail
_LONGEST_SETTING = 400
_SHORT_TEXT = 14  # letters that are kept on one line
_NARROW_COLUMNS = 2  # on a phone, a table of more shows each row as a card
_NOT_FAILING = {
    "pass": "Stations that pass",
    "unknown": "Stations that could not be judged",
    "not_applicable": "Stations to which no rule applies",
    "not_counted": "Stations not counted: in another band, too far away, or lacking data",
}
_UNCONFIRMED = "Not modelled, or not confirmed"
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")  # and the undecodable bytes of a file name
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def _add(parent: Element, tag: str, text: str = "", kind: str = "") -> Element:
    child = SubElement(parent, tag, {"class": kind} if kind else {})
    child.text = _CONTROL.sub(" ", text)
    return child


def _picture(parent: Element, image: bytes, title: str, kind: str = "", form: str = "png") -> None:
    source = f"data:image/{form};base64," + base64.b64encode(image).decode()
    SubElement(_add(parent, "figure", kind=kind), "img", src=source, alt=title)


def _map(body: Element, result: Result, base: Basemap) -> None:
    """Add the map. Its legend is text, so that a phone can read it."""
    png, groups = bare_map(result, base)
    _picture(body, png, "Map")
    legend = _add(body, "div", kind="legend")
    for group in groups:
        line = _add(legend, "p")
        if group.title:
            _add(line, "b", group.title)
        for entry in group.entries:
            item = _add(line, "span")
            swatch = _add(item, "i", "→" if entry.symbol == "arrow" else "", entry.symbol)
            swatch.set("style", f"color: {entry.colour}; --fill: {entry.opacity:.0%}")
            swatch.tail = _CONTROL.sub(" ", entry.label)
    _add(body, "p", caption(result, groups), "small")


def _pairs(parent: Element, pairs: Iterable[tuple[str, str]]) -> None:
    table = _add(parent, "table", kind="pairs")
    for label, text in pairs:
        row = _add(table, "tr")
        _add(row, "th", label)
        _add(row, "td", text)


def _table(
    parent: Element, rows: pd.DataFrame, failed: Array | None = None, headings: dict[str, str] | None = None
) -> None:
    table = _add(parent, "table", kind="wide" if rows.shape[1] > _NARROW_COLUMNS else "")
    kinds = ["number" if rows[name].dtype.kind in "iuf" else "" for name in rows]
    header = _add(_add(table, "thead"), "tr")
    for name, kind in zip(rows, kinds, strict=True):
        _add(header, "th", labels.heading(name, headings), kind)
    body = _add(table, "tbody")
    for number, values in enumerate(rows.astype(object).itertuples(index=False)):
        row = _add(body, "tr", kind="fails" if failed is not None and failed[number] else "")
        for name, value, kind in zip(rows, values, kinds, strict=True):
            text = labels.cell(name, value)
            cell = _add(row, "td", text, kind or ("short" if len(text) <= _SHORT_TEXT else ""))
            cell.set("data-heading", labels.heading(name, headings))


def _list(parent: Element, title: str, texts: Iterable[str]) -> None:
    if shown := page_messages(texts):
        _add(parent, "h3", title)
        items = _add(parent, "ul")
        for text in shown:
            _add(items, "li", text)


def _listings(body: Element, result: Result) -> None:
    for listing in result.view.listings:
        rows = listed_rows(result, listing)
        _add(body, "h2", listing.title)
        if not len(rows):
            _add(body, "p", for_page(listing.empty))
            continue
        most = _MOST_CASES if result.view.parts else _MOST_ROWS
        shown = rows.head(most if len(rows) <= most or listing is result.view.listings[0] else listing.most)
        failed = failing(result, listing.source, shown)
        _table(body, shown[list(listing.columns)], None if failed.all() else failed, result.view.headings)
        if len(rows) > len(shown):
            rest = (
                f"These are the first {len(shown):,} of {len(rows):,}. All are in “{listing.source}” in the GeoPackage."
            )
            _add(body, "p", rest, "small")


def _title(card: Element, name: object, feature: pd.Series) -> None:
    point = feature.geometry
    _add(card, "h3", str(name) if point is None else f"{name}, at {place_name(point.y, point.x)}")


def _facts(card: Element, feature: pd.Series, names: Iterable[str]) -> None:
    facts = _add(card, "dl")
    for name in names:
        fact = _add(facts, "div")
        _add(fact, "dt", labels.heading(name))
        _add(fact, "dd", labels.cell(name, feature[name]))


def _assumed(card: Element, listed: str) -> None:
    assumed = [] if pd.isna(listed) else listed.split(", ")
    _add(card, "p", f"Assumed, for lack of a value: {', '.join(map(labels.words, assumed)) or 'nothing'}.", "small")


def _case(card: Element, title: object, feature: pd.Series, cases: Cases, findings: pd.DataFrame | None) -> None:
    _title(card, title, feature)
    _facts(card, feature, cases.facts)
    if findings is not None:
        _table(card, findings[list(cases.columns)])
    if cases.assumed:
        _assumed(card, feature[cases.assumed])


def _budgets_of(card: Element, result: Result, budgets: Budgets, feature: pd.Series) -> None:
    rows = result[budgets.source]
    for toward, terms in rows[rows[budgets.key] == feature[budgets.key]].groupby("toward", sort=False):
        _add(card, "h4", f"Budget toward {toward}, in dB")
        total = f"{budgets.total} ({terms['unit'].iloc[0]})" if budgets.explained else budgets.total
        lines = [*terms[["term", "value_db", "clause"]].to_numpy(), (total, terms["value_db"].sum(), "")]
        if LIMIT_COLUMN in terms and pd.notna(limit_db := terms[LIMIT_COLUMN].iloc[0]):
            excess_db = terms["value_db"].sum() - limit_db
            side = "over the limit" if excess_db > 0 else "within the limit"
            lines += [("Limit", limit_db, ""), ("Excess", excess_db, side)]
        table = _add(card, "table", kind="budget")
        for term, value_db, clause in lines:
            line = _add(table, "tr")
            _add(line, "td", term)
            _add(line, "td", labels.cell("value_db", value_db), "number")
            _add(line, "td", clause, "small")
        if budgets.explained:
            _add(card, "p", terms["remark"].iloc[0], "small")


def _close_rows(result: Result, parts: Parts) -> pd.DataFrame:
    rows = result[parts.source]
    if parts.wide_db is None:
        return rows
    verdicts = result.view.verdicts[parts.source]
    return rows[(rows[verdicts.column] != "pass") | (rows[verdicts.margin] < parts.wide_db)]


def _rows_of_part(card: Element, result: Result, parts: Parts, rows: pd.DataFrame) -> None:
    failed = failing(result, parts.source, rows)
    count = int(np.clip(failed.sum(), *_ROWS_IN_A_PART))
    _table(card, rows[list(parts.columns)].head(count), failed)
    if len(rows) > count:
        _add(card, "p", f"These are the {count:,} tightest of {len(rows):,} tests. The GeoPackage holds all.", "small")


def _profile(card: Element, result: Result, profiles: Profiles, key: int) -> None:
    if sketch := sketches(result, np.array([key])).get(key):
        points = result[profiles.source]
        whose = ""
        if profiles.named_by:
            whose = f"The profile of the path from {points[profiles.named_by][points[profiles.key] == key].iloc[0]}. "
        beside = _add(card, "div", kind="ground")
        _picture(beside, drawing(sketch), "Terrain profile", "profile", "svg+xml")
        _add(beside, "p", f"{whose}{CAPTION} {profiles.note}", "small")


def _parts(body: Element, result: Result, parts: Parts) -> None:
    view = result.view
    features = result[parts.layer].head(_MOST_CASES)
    close = _close_rows(result, parts)
    rows = dict(list(close.groupby(parts.key)))
    tightest_first = close.sort_values(view.verdicts[parts.source].margin)[parts.key].drop_duplicates()
    is_failing = tightest_first.isin(features[parts.key][failing(result, parts.layer, features)])
    in_full = [*tightest_first[is_failing], *tightest_first[~is_failing]][:_MOST_FULL_PARTS]
    _add(body, "h2", parts.title)
    if len(rows) > len(in_full):
        rest = "The web map and the GeoPackage have the others' too."
        _add(body, "p", f"The worst {len(in_full)} are given with their tests and budgets. {rest}", "small")
    if parts.wide_db is not None:
        _add(body, "p", f"Tests that pass by {parts.wide_db:g} dB or more are left out.", "small")
    for _, feature in features.iterrows():
        card = _add(body, "section", kind="case part")
        _title(card, feature[view.styles[parts.layer].names], feature)
        _add(card, "p", feature[parts.answer], "answer")
        if feature[parts.key] not in in_full:
            continue
        own = rows[feature[parts.key]]
        _facts(card, feature, parts.facts)
        _assumed(card, feature["assumed"])
        _rows_of_part(card, result, parts, own)
        if view.budgets and feature[view.budgets.key] in own[view.budgets.key].to_numpy():
            _budgets_of(card, result, view.budgets, feature)
            if view.profiles:
                _profile(card, result, view.profiles, feature[view.profiles.key])
    if len(result[parts.layer]) > _MOST_CASES:
        _add(body, "p", f"These are the first {_MOST_CASES:,}. The GeoPackage holds all.", "small")


def _path(card: Element, result: Result, profiles: Profiles, feature: pd.Series) -> None:
    """Add what a click on a path shows: its facts, its profile and its details."""
    view = result.view
    stated = [name for name in profiles.facts if pd.notna(feature.get(name))]
    _pairs(card, [(labels.heading(name, view.headings), labels.cell(name, feature[name])) for name in stated])
    _profile(card, result, profiles, feature[profiles.key])
    if (details := view.details) and all(listing.source != details.source for listing in view.listings):
        rows = result[details.source]
        own = rows.loc[rows[details.key] == feature[details.key], list(details.columns)]
        _add(card, "h4", details.title)
        _table(card, own.dropna(axis=1, how="all"), headings=view.headings)


def _worst_budgets(body: Element, result: Result, budgets: Budgets) -> None:
    profiles = result.view.profiles
    is_path = profiles is not None and budgets.layer in profiles.layers
    source = profiles.source if profiles and is_path else budgets.source  # a path with no power has no budget
    if source not in result.tables:
        return
    features = worst_first(result, budgets.layer)
    features = features[features[budgets.key].isin(result[source][budgets.key])].head(budgets.reported)
    if len(features):
        _add(body, "h2", f"The worst {labels.words(budgets.layer)}, term by term")
    for _, feature in features.iterrows():
        card = _add(body, "section", kind="case")
        _add(card, "h3", str(feature[result.view.styles[budgets.layer].names]))
        if profiles and is_path:
            card.set("class", "case part path")
            _path(card, result, profiles, feature)
        if budgets.source in result.tables:
            _budgets_of(card, result, budgets, feature)


def _cases(body: Element, result: Result, cases: Cases) -> None:
    features = worst_first(result, cases.layer)
    features = features[failing(result, cases.layer, features)]
    findings = None
    if cases.source:
        rows = result[cases.source]
        findings = rows[failing(result, cases.source, rows)].groupby(cases.key)
    if len(features):
        _add(body, "h2", cases.title)
    for _, feature in features.head(_MOST_CASES).iterrows():
        own = None if findings is None else findings.get_group(feature[cases.key])
        card = _add(body, "section", kind="case")
        _case(card, feature[result.view.styles[cases.layer].names], feature, cases, own)
        if (budgets := result.view.budgets) and budgets.layer == cases.layer:
            _budgets_of(card, result, budgets, feature)
    if len(features) > _MOST_CASES:
        _add(body, "p", f"These are the worst {_MOST_CASES:,} of {len(features):,}. The GeoPackage holds all.", "small")


def _verdicts(result: Result, cases: Cases, stations: pd.DataFrame) -> pd.Series:
    """Return each station's own verdict, or else the worst of its findings, or else `not_counted`."""
    declared = result.view.verdicts
    if cases.layer in declared:
        return stations[declared[cases.layer].column]
    worst = pd.Series(dtype=object)
    if cases.source:
        findings = worst_first(result, cases.source).drop_duplicates(cases.key)
        worst = findings.set_index(cases.key)[declared[cases.source].column]
    return stations[cases.key].map(worst).fillna("not_counted")


def _other_stations(body: Element, result: Result, cases: Cases) -> None:
    """Add a line for each station that does not fail, the least margin first."""
    stations = worst_first(result, cases.layer)
    stations = stations[~failing(result, cases.layer, stations)]
    judged = result.view.verdicts.get(cases.layer)
    margin = judged.margin if judged else result.view.styles[cases.layer].column
    stations = stations.sort_values(margin, kind="stable")
    stations = stations.assign(lat=stations.geometry.y, lon=stations.geometry.x)
    verdicts = _verdicts(result, cases, stations)
    for verdict, title in _NOT_FAILING.items():
        rows = stations[verdicts == verdict]
        if not len(rows):
            continue
        columns = [name for name in cases.others if name in rows and rows[name].notna().any()]
        _add(body, "h2", f"{title} ({len(rows):,})")
        _table(body, rows[columns].head(_MOST_CASES))
        if len(rows) > _MOST_CASES:
            which = f"{_MOST_CASES:,} with the least margin" if margin in columns else f"first {_MOST_CASES:,}"
            _add(body, "p", f"These are the {which}, of {len(rows):,}. The GeoPackage holds all.", "small")


def _charts(body: Element, result: Result, pictures: Mapping[str, bytes]) -> None:
    chosen = result.view.position
    names = sorted(pictures, key=lambda name: result.charts[name].drs_lon_deg not in (None, chosen))
    if names:
        _add(body, "h2", "Charts")
    for name in names[:_MOST_CHARTS]:
        _picture(body, pictures[name], result.charts[name].title, "chart")
    if len(names) > _MOST_CHARTS:
        _add(body, "p", f"{len(names) - _MOST_CHARTS} more charts are saved beside this report.", "small")


def _record(body: Element, record: Record) -> None:
    _pairs(
        body,
        [("Made", record.made_utc.replace("T", " at ").replace("Z", " UTC")), ("With", f"geotool {record.version}")],
    )
    _add(body, "h3", "Inputs, each with its SHA-256")
    for file in record.inputs:
        line = _add(body, "p", f"{file.name} ({file.role.replace('_', ' ')})")
        _add(line, "br")
        _add(line, "code", file.sha256 or "")
    if not record.inputs:
        _add(body, "p", "No file was given. The data are those bundled with this version.")
    _add(body, "h3", "Settings that differ from the default")
    if record.settings:
        settings = pd.DataFrame(record.settings, columns=["setting", "value", "default"])
        _table(
            body, settings.map(lambda text: text if len(text) <= _LONGEST_SETTING else text[:_LONGEST_SETTING] + " …")
        )
    else:
        _add(body, "p", "None.")
    _add(body, "h3", "The command that repeats it, in a folder that holds the inputs")
    _add(_add(body, "p"), "code", record.command)


def _setting(body: Element, result: Result, base: Basemap | None) -> None:
    if base:
        _map(body, result, base)
    else:
        _add(body, "p", " ".join([*result.view.sources, made_by(result)]), "small")
    _pairs(body, page_figures(result.view))
    for warning in page_messages(result.warnings):
        _add(body, "p", warning, "warning")


def _overview(body: Element, result: Result, base: Basemap | None) -> None:
    _setting(body, result, base)
    _listings(body, result)
    if result.view.budgets:
        _worst_budgets(body, result, result.view.budgets)


def _schedule(body: Element, result: Result, schedule: Schedule) -> None:
    rows = result[schedule.source]
    section = _add(body, "section", kind="schedule")
    _add(section, "h2", schedule.title)
    if len(rows):
        _table(section, rows[list(schedule.columns)], headings=result.view.headings)
    _add(section, "p", schedule.note if len(rows) else schedule.empty, "small" if len(rows) else "")
    blanks = _add(section, "div", kind="blanks")
    for label in schedule.blanks:
        _add(blanks, "p", label)


def _for_a_recipient(body: Element, result: Result, base: Basemap | None, parts: Parts) -> None:
    if parts.schedule:
        _schedule(body, result, parts.schedule)
    _listings(body, result)
    for word, meaning in result.view.terms:
        _add(body, "p", f"{word}: {meaning}", "small")
    _setting(body, result, base)
    _parts(body, result, parts)
    _add(body, "h2", "What the figures rest on")
    _list(body, "Assumed", parts.assumptions)
    _list(body, _UNCONFIRMED, result.record.limits if result.record else ())


def report_html(result: Result, base: Basemap | None, pictures: Mapping[str, bytes]) -> str:
    view = result.view
    root = Element("html", lang="en")
    head = _add(root, "head")
    body = _add(root, "body")
    SubElement(head, "meta", charset="utf-8")
    SubElement(head, "meta", {"http-equiv": "Content-Security-Policy", "content": _POLICY})
    SubElement(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    _add(head, "title", view.title)
    _add(head, "style", Path(__file__).with_name("report.css").read_text("utf-8"))

    _add(body, "h1", view.title)
    if lines := headline_lines(view):
        conclusion = _add(body, "div", kind="conclusion")
        for line in lines:
            _add(conclusion, "p", line).tail = "\n"
    if view.parts:
        _for_a_recipient(body, result, base, view.parts)
    else:
        _overview(body, result, base)
    _charts(body, result, pictures)
    if view.cases and view.cases.layer in result.layers:
        _cases(body, result, view.cases)
        _other_stations(body, result, view.cases)
    end = _add(body, "section", kind="record")
    _add(end, "h2", "Record")
    if result.record:
        _record(end, result.record)
    else:
        _add(end, "p", "This result comes from a release that kept no record. Run the study again for one.")
    if not view.parts:
        _list(end, _UNCONFIRMED, result.record.limits if result.record else ())
    _list(end, "Notes", result.notes)
    return "<!DOCTYPE html>\n" + tostring(root, "unicode", method="html")
