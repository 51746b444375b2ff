"""Which of a view's sentences and figures each popup leads with. cards.js fills in the values."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from geotool.base.arrays import Array
from geotool.result.view import Sentence, Style, View

_QUOTED_COLUMN = re.compile(r"\{(\w+)")
_FEW_FIGURES = 4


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


def chosen_sentences(sentences: Sequence[Sentence], frame: pd.DataFrame) -> dict[str, Any]:
    """Choose for each row the first sentence that holds, or -1. The page cannot, since its values are rounded."""
    chosen = np.full(len(frame), -1)
    for number, sentence in enumerate(sentences):
        chosen[(chosen < 0) & _holds(sentence, frame)] = number
    return {"texts": [sentence.text for sentence in sentences], "chosen": chosen.tolist() if sentences else []}


def key_figures(view: View, name: str, style: Style, frame: pd.DataFrame) -> list[str]:
    """Return the columns that the view declares, or else those that colour and list the layer, and then its first."""
    if style.popup.figures:
        return [column for column in style.popup.figures if column in frame]
    listed = [column for listing in view.listings if listing.source == name for column in listing.columns]
    own = [column for column in frame.columns if not str(column).endswith("_id")]
    columns = dict.fromkeys([style.column or "", *listed, *own])
    return [column for column in columns if column in frame and column not in (style.names, "geometry")][:_FEW_FIGURES]
