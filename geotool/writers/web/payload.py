"""What the web page shows, as plain data. Large layers are thinned to their worst features."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geotool.base.arrays import Array, or_none
from geotool.base.version import __version__
from geotool.base.wording import position_name, when
from geotool.data import bundled
from geotool.result import Result, labels
from geotool.result.result import HILLSHADE, Raster, beyond_classes, listed_rows
from geotool.result.view import (
    BORDER,
    GREY,
    LAND,
    LIMIT_COLUMN,
    POSITION_BUDGETS,
    POSITION_COLUMN,
    POSITION_TERMS,
    RIVER,
    SEA,
    Listing,
    Sentence,
    Style,
    View,
)
from geotool.writers.basemap import Basemap, extent, landmarks
from geotool.writers.profiles import CAPTION, FRAME, sketches
from geotool.writers.qgis.qml import shape_kind
from geotool.writers.web.encoding import (
    data_url,
    pack_classes,
    pack_hundredths,
    pack_picture,
    pack_shapes,
    packed_probe,
)
from geotool.writers.web.places import area_layer, areas_of, bundled_places, other_names
from geotool.writers.wording import credit_lines, for_page, made_by, page_figures, page_messages

_QUOTED_COLUMN = re.compile(r"\{(\w+)")
_FEW_FIGURES = 4
_FEW_NAMES = 12  # a layer of so few points has them all named, and not only those that fail
_MOST_POINTS = 10_000
_MOST_SHAPES = 3_000
_MOST_VERTICES = 200_000
_MOST_DETAILS = 60_000
_MOST_LISTED = 200
_GREATEST_EXACT = 2**53  # a browser rounds a longer id


def _holds(sentence: Sentence, frame: pd.DataFrame) -> Array:
    needed = _QUOTED_COLUMN.findall(sentence.text)
    if sentence.column:
        needed.append(sentence.column)
    if not set(needed) <= set(frame.columns):
        return np.zeros(len(frame), bool)
    holds = frame[needed].notna().all(axis=1)
    if sentence.above is not None:
        holds &= frame[sentence.column] > sentence.above
    if sentence.below is not None:
        holds &= frame[sentence.column] < sentence.below
    if sentence.equals is not None:
        holds &= frame[sentence.column] == sentence.equals
    return np.asarray(holds.to_numpy(bool, na_value=False))


def _chosen_sentences(sentences: Sequence[Sentence], frame: pd.DataFrame) -> dict[str, Any]:
    """Choose for each row the first sentence that holds, or -1. The page cannot, since its values are rounded."""
    chosen = np.full(len(frame), -1)
    for number, sentence in enumerate(sentences):
        chosen[(chosen < 0) & _holds(sentence, frame)] = number
    return {"texts": [sentence.text for sentence in sentences], "chosen": chosen.tolist() if sentences else []}


def _key_figures(view: View, name: str, style: Style, frame: pd.DataFrame) -> list[str]:
    """Return the columns that the view declares, or else those that colour and list the layer, and then its first."""
    if style.popup.figures:
        return [column for column in style.popup.figures if column in frame]
    listed = [column for listing in view.listings if listing.source == name for column in listing.columns]
    own = [column for column in frame.columns if not str(column).endswith("_id")]
    columns = dict.fromkeys([style.column or "", *listed, *own])
    return [column for column in columns if column in frame and column not in (style.names, "geometry")][:_FEW_FIGURES]


def _text(column: str, value: Any) -> str:
    names = bundled.country_names().get(value) if column in ("country", "foreign_country") else None
    return names[0] if names else labels.cell(column, value)


def _table(frame: pd.DataFrame, headings: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Return a table as a list of columns. Text that repeats is stored once."""
    columns = []
    for name, values in pd.DataFrame(frame).drop(columns="geometry", errors="ignore").items():
        label = labels.heading(name, headings)
        column: dict[str, Any] = {"name": name, "label": label, "position": labels.is_position(name)}
        if values.dtype.kind == "f" or (values.dtype.kind in "iu" and not (values.abs() > _GREATEST_EXACT).any()):
            numbers = values.to_numpy(float, na_value=np.nan)
            column |= {
                "digits": labels.decimals(name) if values.dtype.kind == "f" and labels.keeps_zeros(name) else 0,
                "grouped": labels.is_quantity(name),
                "values": or_none(np.isfinite(numbers), labels.rounded(name, numbers)).tolist(),
            }
        else:
            codes, texts = pd.factorize(values)
            column |= {"texts": [_text(name, text) for text in texts.tolist()], "values": codes.tolist()}
        columns.append(column)
    return {"length": len(frame), "columns": columns}


def _legend(style: Style) -> dict[str, Any]:
    classes = [
        {"label": item.label, "colour": item.colour, "upper": item.upper, "radius": item.radius_px}
        for item in style.classes
    ]
    return {
        "title": style.title, "note": for_page(style.note), "classes": classes, "nullLabel": style.null_label,
        "opacity": style.opacity, "minZoom": style.min_zoom, "visible": style.visible,
        "beyond": beyond_classes(style),
    }  # fmt: skip


def _worst_first(frame: pd.DataFrame, style: Style) -> Array:
    if not style.column:
        return np.arange(len(frame))
    values = style.classes_of(frame) if style.categorical else frame[style.column].to_numpy(float, na_value=np.nan)
    return np.argsort(-values if style.worst == "high" else values, kind="stable")


def _drawn(result: Result, name: str, style: Style) -> tuple[pd.DataFrame, Array]:
    """Return the features to draw, worst first, and their simplified shapes."""
    frame = result.layers[name]
    points = shape_kind(frame, style) == "Point"
    order = _worst_first(frame, style)
    details = result.view.details
    if details and not style.column and details.key in frame:  # a city's hubs and cells go by its rank
        main = result.layers[details.layer]
        ranked = pd.Index(main[details.key].to_numpy()[_worst_first(main, result.view.styles[details.layer])])
        order = np.argsort(ranked.get_indexer(frame[details.key]), kind="stable")
    present = shapely.is_geometry(np.asarray(frame.geometry.array)) & ~np.asarray(frame.geometry.is_empty)
    frame = frame.iloc[order[present[order]][: _MOST_POINTS if points else _MOST_SHAPES]]
    shapes = np.asarray(frame.geometry.array)
    if not points and len(shapes):
        west, south, east, north = shapely.bounds(shapes).T
        tolerance_deg = np.minimum(np.minimum(east - west, north - south) / 400, 0.03)
        for _ in range(8):
            simpler = shapely.simplify(shapes, tolerance_deg, preserve_topology=False)
            shapes = np.where(shapely.is_empty(simpler), shapes, simpler)
            if shapely.get_num_coordinates(shapes).sum() <= _MOST_VERTICES:
                break
            tolerance_deg *= 2
    return frame, shapes


def _listing(result: Result, listing: Listing, drawn: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    rows = listed_rows(result, listing)
    shown = rows.head(_MOST_LISTED)
    features = drawn[listing.source].index.get_indexer(shown.index).tolist() if listing.source in drawn else None
    return {
        "title": listing.title, "empty": for_page(listing.empty), "total": len(rows), "layer": listing.source,
        "table": _table(shown[list(listing.columns)], result.view.headings), "features": features,
    }  # fmt: skip


def _details(result: Result, drawn: Mapping[str, pd.DataFrame]) -> dict[str, Any] | None:
    details = result.view.details
    if not details:
        return None
    source = result[details.source]
    style = result.view.styles[details.layer]
    feature = pd.Index(drawn[details.layer][details.key]).get_indexer(source[details.key])
    counts = np.cumsum(np.bincount(feature[feature >= 0], minlength=len(drawn[details.layer])))
    covered = int(np.searchsorted(counts, _MOST_DETAILS, "right"))
    rows = np.flatnonzero((feature >= 0) & (feature < covered))
    if style.column in source:
        rows = rows[_worst_first(source.iloc[rows], style)]
    rows = rows[np.argsort(feature[rows], kind="stable")]
    by_position = style.column in details.columns and POSITION_COLUMN in details.columns
    shown = source[list(details.columns)].iloc[rows]
    return {
        "layer": details.layer, "title": details.title, "ends": counts[:covered].tolist(),
        "table": _table(shown, result.view.headings), "sentences": _chosen_sentences(details.answers, shown),
        "classes": style.classes_of(source.iloc[rows]).tolist() if by_position else None, "column": style.column,
    }  # fmt: skip


def _keys_drawn(drawn: Mapping[str, pd.DataFrame], layers: Sequence[str], key: str) -> Array:
    return np.concatenate([np.empty(0, int), *(drawn[name][key].to_numpy() for name in layers if name in drawn)])


def _closing_rows(total_db: pd.Series, limit_db: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"value_db": total_db, LIMIT_COLUMN: limit_db, "excess_db": total_db - limit_db})


def _position_budgets(result: Result, worst: pd.DataFrame, key: str) -> dict[str, Any] | None:
    """Return the budgets toward every position, of the features that have one in `worst`. Terms are in 0.01 dB."""
    if POSITION_BUDGETS not in result.tables or POSITION_TERMS not in result.tables:
        return None
    rows = result[POSITION_BUDGETS].merge(worst[[key, LIMIT_COLUMN]].drop_duplicates(key), on=key)
    terms = result[POSITION_TERMS]
    values_db = rows[terms["column"]]
    return {
        "terms": terms[["term", "clause"]].to_numpy().tolist(),
        "keys": rows[key].tolist(),
        "positions": rows[POSITION_COLUMN].tolist(),
        "values": pack_hundredths(values_db.to_numpy(float).T),
        "totals": _table(_closing_rows(values_db.sum(axis=1), rows[LIMIT_COLUMN])),
    }


def _budgets(result: Result, drawn: Mapping[str, pd.DataFrame]) -> dict[str, Any] | None:
    """Return the terms of all budgets in one table, and each budget's key, last row and total."""
    budgets = result.view.budgets
    if not budgets or budgets.source not in result.tables:
        return None
    layers = [budgets.layer, *budgets.also]
    terms = result[budgets.source]
    terms = terms[terms[budgets.key].isin(_keys_drawn(drawn, layers, budgets.key))]
    texts = ["toward", *when(budgets.explained, "unit", "remark")]
    groups = terms.groupby([budgets.key, *texts], sort=False)
    each = groups["value_db"].agg(value_db="sum", rows="size").reset_index()
    for column in (LIMIT_COLUMN, POSITION_COLUMN):
        each[column] = groups[column].first().to_numpy(float) if column in terms else np.nan
    return {
        "layers": layers,
        "key": budgets.key,
        "total": budgets.total,
        "terms": _table(terms[["term", "value_db", "clause"]]),
        "keys": each[budgets.key].tolist(),
        "ends": each["rows"].cumsum().tolist(),
        "totals": _table(each[[*texts, POSITION_COLUMN]].join(_closing_rows(each["value_db"], each[LIMIT_COLUMN]))),
        "byPosition": _position_budgets(result, each.dropna(subset=POSITION_COLUMN), budgets.key),
    }


def _profiles(result: Result, drawn: Mapping[str, pd.DataFrame]) -> dict[str, Any] | None:
    profiles = result.view.profiles
    if not profiles:
        return None
    return {
        "layers": profiles.layers,
        "key": profiles.key,
        "frame": FRAME,
        "caption": f"{CAPTION} {profiles.note}",
        "sketches": sketches(result, _keys_drawn(drawn, profiles.layers, profiles.key)),
    }


def _layer(result: Result, name: str, drawn: Mapping[str, pd.DataFrame], shapes: Array) -> dict[str, Any]:
    view = result.view
    style = view.styles[name]
    frame = drawn[name]
    kind = shape_kind(result.layers[name], style)
    layer = _legend(style) | {
        "name": name,
        "kind": kind,
        "names": style.names,
        "namesAll": style.labelled and (len(frame) <= _FEW_NAMES or style.overrules) and not style.lists_positions,
        "overrules": style.overrules,
        "byPosition": name in view.by_position,
        "ofPosition": (style.of_position or name in view.by_position) and POSITION_COLUMN in frame,
        "listsPositions": style.lists_positions,
        "positionColumn": POSITION_COLUMN,
        "direction": style.direction,
        "shapes": pack_shapes(shapes, 1e5),
        "class": style.classes_of(frame).tolist(),
        "table": _table(frame, result.view.headings),
        "sentences": _chosen_sentences(style.popup.answers, pd.DataFrame(frame)),
        "figures": _key_figures(view, name, style, frame),
        "parts": [part for part in style.popup.parts if part in drawn],
        "key": style.popup.key,
    }
    can_be_picked = style.names or any(listing.source == name for listing in view.listings)
    if kind == "Polygon" and can_be_picked:
        layer["anchors"] = shapely.get_coordinates(shapely.point_on_surface(shapes))[:, ::-1].round(5).tolist()
    if kind == "Point" and style.names and not style.popup.answers and area_layer(result):
        layer["within"] = areas_of(shapes, result, drawn)
    return layer


def _raster(name: str, raster: Raster) -> dict[str, Any]:
    backdrop = name == HILLSHADE
    packed = pack_picture(raster) if backdrop else pack_classes(raster)
    return _legend(raster.style) | packed | {"backdrop": backdrop}


def payload(result: Result, base: Basemap | None, pictures: Mapping[str, bytes]) -> dict[str, Any]:
    view = result.view
    drawn = {}
    shapes = {}
    thinned = []
    for name, style in view.styles.items():
        if name not in result.layers or not style.on_map:
            continue
        drawn[name], shapes[name] = _drawn(result, name, style)
        if len(drawn[name]) < shapely.is_geometry(np.asarray(result.layers[name].geometry.array)).sum():
            thinned.append(f"{labels.words(name)}: {len(drawn[name]):,} of {len(result.layers[name]):,}")
    warnings = page_messages(result.warnings)
    if thinned:
        warnings.insert(
            0, f"This page draws only the worst features ({'; '.join(thinned)}). The GeoPackage has the rest."
        )
    places = bundled_places(result, drawn)
    position_layers = [result.layers[name] for name in drawn if view.styles[name].lists_positions]
    positions = position_layers[0][POSITION_COLUMN].tolist() if position_layers else []
    return {
        "title": view.title,
        "conclusion": for_page(view.conclusion),
        "terms": view.terms,
        "figures": page_figures(view),
        "warnings": warnings,
        "notes": page_messages(result.notes),
        "probe": packed_probe(result),
        "version": __version__,
        "scenario": result.scenario.to_toml(comments=False),
        "colours": {"land": LAND, "sea": SEA, "border": BORDER, "river": RIVER, "null": GREY},
        "extent": extent(result),
        "landmarks": landmarks(result),
        "layers": [_layer(result, name, drawn, shapes[name]) for name in drawn],
        "areas": area_layer(result),
        "places": places,
        "otherNames": other_names(result, drawn, places),
        "credits": credit_lines(result) if result.layers else [made_by(result)],
        "details": _details(result, drawn),
        "budgets": _budgets(result, drawn),
        "profiles": _profiles(result, drawn),
        "base": base and {name: pack_shapes(shapes, 1e3) for name, shapes in base._asdict().items()},
        "rasters": [_raster(name, raster) for name, raster in result.rasters.items() if raster.style.on_map],
        "listings": [_listing(result, listing, drawn) for listing in view.listings],
        "positions": [[lon, position_name(lon)] for lon in positions],
        "position": view.position,
        "positionColumn": POSITION_COLUMN,
        "charts": [
            {"title": chart.title, "position": chart.drs_lon_deg, "image": data_url(pictures[name])}
            for name, chart in result.charts.items()
        ],
    }
