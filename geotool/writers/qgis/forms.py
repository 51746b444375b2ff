"""How QGIS shows a layer's fields: their aliases, and the form that lists the rows that belong to a feature."""

from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement

import pandas as pd

from geotool.result import Result
from geotool.result.labels import capitalised, decimals, has_unit, heading, is_position
from geotool.result.view import Details, Style
from geotool.writers.qgis.markup import add_texts, quoted_field, quoted_text


def _fields(frame: pd.DataFrame) -> list[str]:
    return [name for name, kind in zip(frame.columns, frame.dtypes, strict=True) if kind.name != "geometry"]


def add_aliases(target: Element, frame: pd.DataFrame, headings: dict[str, str] | None = None) -> Element:
    aliases = SubElement(target, "aliases")
    for name in _fields(frame):
        SubElement(aliases, "alias", field=name, name=heading(name, headings))
    return target


def relations(result: Result) -> list[Details]:
    """Return the details and cases whose rows the result holds. Where both join the same rows, the details serve."""
    details = result.view.details
    cases = result.view.cases
    frames = result.layers | result.tables
    declared = []
    if details:
        declared.append(replace(details, title=capitalised(details.source)))  # all rows, in no order of merit
    if cases and cases.source in frames and not (details and details.layer == cases.layer):
        brief = cases.brief or cases.columns
        declared.append(Details(cases.layer, cases.source, cases.key, capitalised(cases.source), brief))
    return [
        relation
        for relation in declared
        if all(name in frames and relation.key in frames[name] for name in (relation.layer, relation.source))
    ]


def add_relation(parent: Element, relation: Details, layer_id: str, source_id: str) -> str:
    """Add a relation between two layers, and return its id."""
    key = f"{layer_id}_{source_id}"
    ends = {"referencedLayer": layer_id, "referencingLayer": source_id}
    element = SubElement(parent, "relation", ends, id=key, name=relation.title, strength="Association")
    SubElement(element, "fieldRef", referencedField=relation.key, referencingField=relation.key)
    return key


def _phrase(column: str) -> str:
    """Return an expression for one value in a row's summary. It is NULL where the value is."""
    value = quoted_field(column)
    if is_position(column):
        return f"abs({value}) || if({value} < 0, ' W', ' E')"
    if has_unit(column):
        unit = heading(column).rpartition("(")[2].removesuffix(")")
        return f"round({value}, {decimals(column)}) || {quoted_text(' ' + unit)}"
    if column.endswith("_minutes"):
        return f"round({value}, {decimals(column)}) || ' min'"
    return value


def summarize_rows(entry: Element, relation: Details) -> None:
    """Set the line by which the form lists each row. The list is narrow, so only the last figure is in it."""
    *others, last = relation.columns
    brief = [column for column in others if is_position(column) or not has_unit(column)]
    phrases = ", ".join(f"' · ' || ({_phrase(column)})" for column in (*brief, last))
    add_texts(entry, previewExpression=f"substr(concat({phrases}), 4)")
    # Left alone, QGIS makes the key a drop-down list of every feature.
    key = SubElement(SubElement(entry, "fieldConfiguration"), "field", name=relation.key)
    SubElement(key, "editWidget", type="TextEdit")


def add_form(entry: Element, frame: pd.DataFrame, style: Style, title: str, relation_id: str) -> None:
    """Add a form with the feature's name and answer, then a tab with its rows, and one with its other fields."""
    add_texts(entry, editorlayout="tablayout")
    form = SubElement(entry, "attributeEditorForm")
    leading = [name for name in (style.names, style.column) if name]
    for name in leading:
        SubElement(form, "attributeEditorField", name=name, showLabel="1")
    tab = {"groupBox": "0", "columnCount": "1", "showLabel": "1"}
    rows = SubElement(form, "attributeEditorContainer", tab, name=title)
    widget = {"relationWidgetTypeId": "relation_editor", "showLabel": "0"}
    SubElement(rows, "attributeEditorRelation", widget, name=relation_id, relation=relation_id)
    others = SubElement(form, "attributeEditorContainer", tab, name="Other fields")
    for name in _fields(frame):
        if name not in leading:
            SubElement(others, "attributeEditorField", name=name, showLabel="1")
