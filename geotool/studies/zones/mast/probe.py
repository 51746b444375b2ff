"""What a click on the map from a mast tells, with the `link` command for that place."""

import numpy as np
import pandas as pd

from geotool.base.wording import when
from geotool.model.links.availability import availability_words
from geotool.result.probe import CellKind, CellText, Figure, Probe
from geotool.studies.zones.mapping import ZoneMap
from geotool.studies.zones.mast.far_ends import FarEnds, Outcome
from geotool.studies.zones.mast.view import meaning

_CAUTION = "Not all paths to this end were traced, so the channel asked for may yet be granted"
_PERCENTS = np.arange(98_999, 100_001) / 1e3  # the first and the last stand for all beyond them


def _texts(ends: FarEnds, shape: tuple[int, ...]) -> list[CellText]:
    step = np.searchsorted(_PERCENTS[1:], ends.availability_percent, "right")
    percent = np.where(np.isnan(ends.availability_percent), -1, step)
    words = [availability_words(each) for each in _PERCENTS.tolist()]
    words[-2] = words[-1]
    ways = [[f"{each:.9g}" for each in way] for way in ends.channels_ghz.tolist()]
    said = [f"{way[0]} GHz out, {way[1]} GHz back" if way[1:] else f"{way[0]} GHz" for way in ways]
    usable = (ends.outcome >= Outcome.OPEN) & (ends.outcome <= Outcome.MAST_AND_CHANNEL)
    far_m = np.where(ends.outcome == Outcome.TERRAIN, ends.rx_height_m, ends.mast_m(slice(None)))
    mast_number, masts_m = pd.factorize(np.where(ends.outcome == Outcome.UNKNOWN, 0, far_m), sort=True)
    return [
        CellText("availability_words", "Availability", percent.reshape(shape), words),
        CellText("channel_words", "Channel to use", np.where(usable, ends.way, -1).reshape(shape), said),
        CellText("caution", "Caution", ends.cautious.reshape(shape) - 1, [_CAUTION]),
        CellText("out", "", ends.way.reshape(shape), [way[0] for way in ways]),
        CellText("back", "", ends.way.reshape(shape), [way[-1] for way in ways]),
        CellText("far_mast", "", mast_number.reshape(shape), [f"{each:g}" for each in masts_m.tolist()]),
    ]


def probe(ends: FarEnds, mapped: ZoneMap, kinds: pd.DataFrame, command: str) -> Probe:
    """`kinds` has a row for each kind of `mapped`."""
    cell_kinds = [
        CellKind(
            reason,
            zone.capitalize(),
            f"This place is {zone}: {meaning(ends, outcome)}.",
            when(victim, ("The channel asked for is stopped by", victim)),
            command,
        )
        for outcome, zone, reason, victim in kinds[["outcome", "zone", "reason", "victim"]].itertuples(index=False)
    ]
    figures = [
        Figure("least_mast", "Least far mast (m)", "not tested", 1, "up"),
        Figure(
            "free_channels",
            "Free channels, either way round" if ends.channels_ghz.shape[1] > 1 else "Free channels",
            "not tested",
        ),
    ]
    kind = np.where(mapped.inside, mapped.kind, -1)
    note = "Run the command in a folder that holds the files which it names."
    return Probe("zones", mapped.grid.bounds, kind, cell_kinds, figures, note, texts=_texts(ends, kind.shape))
