"""Tell which end of a link each header is about.

Tx and Rx have two meanings. Alone, they name the two ends: "Rx height" is the far end's. Beside the mark of an end,
as in "Rx frequency A", they name the two directions there, and what one end receives is what the other sends.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from geotool.readers.fields.words import Words

SENDING = {
    "tx", "transmit", "transmitter", "transmitted", "transmission", "transmisor", "emisor", "emetteur", "sender",
    "transmissor",
}  # fmt: skip
RECEIVING = {"rx", "receiver", "receive", "received", "reception", "recepcion", "receptor", "recepteur", "empfanger"}
_ROLES = ("tx", "rx")
_PAIRS = [
    (pair.split("/")[0], pair.split("/")[1])
    for pair in (
        "a/b", "1/2", "0/1", "a/z", "i/ii", "near/far", "ne/fe", "local/remote", "local/far", "near/remote",
        "local/remoto", "local/distant", "left/right", "start/end", "begin/end", "from/to", "source/target",
        "source/destination", "source/sink", "src/dst", "src/dest", "origin/destination", "origen/destino",
        "origem/destino", "depart/arrivee", "anfang/ende", "master/slave", "tx/rx",
    )
]  # fmt: skip
_MARKS = {mark for pair in _PAIRS for mark in pair} - {*_ROLES, "from", "to"}
_WITH_UNMARKED_NEAR = (("1", "2"), ("a", "b"), ("start", "end"))  # as in "lat" and "lat2"
_IN_ANY_TABLE = (("near", "far"), ("local", "remote"))
_EDGES = {"start", "begin", "end", "from", "to"}  # of a band, where they stand beside a frequency
_BEFORE_MARK = {
    "s", "site", "end", "side", "station", "stn", "terminal", "node", "point", "sitio", "estacion", "extremo", "lado",
    "extremite", "standort", "estacao", "ponta",
}  # fmt: skip
_AFTER_MARK = {"site", "end", "side", "station"}
_TOWARD = {"to", "a", "vers", "nach", "para"}
_NORTHINGS = {"lat", "latitude", "latitud", "breite", "breitengrad", "y", "northing"}
_PLACES = _NORTHINGS | {"coordinates", "coordenadas", "coordonnees", "koordinaten", "position"}
_OF_AN_END = {"height", "altura", "hauteur", "antennenhohe", "gain", "ganancia", "ganho", "eirp", "pire", "site"}
_FREQUENCY = {"frequency", "freq", "f", "frecuencia", "frequence", "frequenz", "frequencia"}
_SENT = _FREQUENCY | {"polarization", "polarisation", "polarizacion", "polarizacao", "pol", "modulation", "bandwidth"}
_NEEDED = {"threshold", "sensitivity"}
_POWER = {"power", "pwr", "potencia", "puissance", "leistung"}
_HERTZ = {"khz", "mhz", "ghz"}
_CHANNEL = {"channel", "1"}
_UNITS = {"m", "ft", "deg", "db", "dbi", "dbd", "dbm", "dbw", "w", *_HERTZ}


class Label(NamedTuple):
    words: Words  # without the mark of its end. They hold "rx" if it is about the far end
    is_marked: bool = False
    role: str = ""  # "tx", "rx" or "txrx", where that names no end

    @property
    def may_name_an_end(self) -> bool:
        """Tell whether it has an end's mark, though the table no longer shows which its marks are."""
        return self.is_marked or self.role == "txrx" or bool(_MARKS.intersection(self.words))

    @property
    def weight(self) -> int:
        """Rank headers that say the same. An end's goes before the link's, and the sender's before the receiver's."""
        if self.is_marked:
            return 1 if self.role == "rx" else 3
        return 2 if self.role == "tx" else 0


class _Marks(NamedTuple):
    near: str
    far: str
    come_first: bool = True  # in a header


def names_ends(row: Sequence[str]) -> bool:
    """Tell whether a row of a header numbers the two ends: 1 and 2 alone and often, or S1 and S2 among labels."""
    cells = [cell.upper().replace(" ", "") for cell in row if cell]
    if {*cells} == {"1", "2"}:
        return cells.count("1") == cells.count("2") > 1
    return {cell for cell in cells if re.search(r"^\W*[NSEW]?\d", cell)} == {"S1", "S2"}


def _unglued(labels: list[Words]) -> list[Words]:
    """Split marks off the words of a table whose headers run together, as in LATA and LATB, or TXLAT and RXLAT."""
    known = {word for label in labels for word in label}
    for near, far in (("a", "b"), _ROLES):
        for form in ("{0}{1}", "{1}{0}"):
            if not any({form.format(stem, near), form.format(stem, far)} <= known for stem in _NORTHINGS):
                continue
            stems = {word.removesuffix(near) if form == "{0}{1}" else word.removeprefix(near) for word in known}
            split = {
                form.format(stem, mark): (stem, mark)
                for stem in stems - {"", "d"}  # dB is a unit
                if {form.format(stem, near), form.format(stem, far)} <= known
                for mark in (near, far)
            }
            return [tuple(part for word in label for part in split.get(word, (word,))) for label in labels]
    return labels


def _marks(pair: tuple[str, str], example: Words) -> _Marks:
    place = example.index(pair[1])
    return _Marks(*pair, come_first=set(example[:place]) <= _BEFORE_MARK)


def _table_marks(labels: list[Words]) -> _Marks | None:
    """Find the marks by which two positions differ. A layer of lines has none, so there other columns may show them."""
    places = [label for label in labels if _PLACES.intersection(label)]
    telling = places or [label for label in labels if _OF_AN_END.intersection(label)]
    for near, far in _PAIRS:
        fars = [label for label in telling if far in label and near not in label]
        if fars and any(near in label and far not in label for label in telling):
            return _marks((near, far), fars[0])
    for near, far in _WITH_UNMARKED_NEAR:
        fars = [label for label in places if far in label]
        if 0 < len(fars) < len(places):
            return _marks((near, far), fars[0])
    return None


def _as_chosen(marks: _Marks | None, near: Words, far: Words) -> _Marks | None:
    """Follow the user's choice of the two latitudes, which may show other marks or exchange the ends."""
    only_near, only_far = set(near) - set(far), set(far) - set(near)
    if len(only_near) == len(only_far) == 1 and only_near | only_far != set(_ROLES):
        return _marks((*only_near, *only_far), far)  # type: ignore[arg-type]
    if marks and marks[:2] != _ROLES and marks.far in near:
        return _Marks(marks.far, marks.near, marks.come_first)
    return marks


def _span(label: Words, place: int) -> tuple[int, int]:
    """Return where a mark begins and ends, with a word such as "site" or "end" that belongs to it."""
    if place and label[place - 1] in _BEFORE_MARK:
        return place - 1, place + 1
    return place, place + 1 + bool(_AFTER_MARK.intersection(label[place + 1 : place + 2]))


def _split_direction(label: Words, marks: _Marks) -> tuple[bool, Words] | None:
    """Read "A to B" or "BA". Return whether it is about the far end, and the other words."""
    for first, second in ((marks.near, marks.far), (marks.far, marks.near)):
        is_far = (first == marks.far) != bool(_NEEDED.intersection(label))  # a threshold is the receiver's
        if first + second in label:
            return is_far, tuple(word for word in label if word != first + second)
        if first in label and second in label[label.index(first) :]:
            start, gap_start = _span(label, label.index(first))
            gap_end, end = _span(label, label.index(second, label.index(first)))
            alike = gap_start - start == end - gap_end  # "frequency 2 S1" is the second channel of S1
            if alike and set(label[gap_start:gap_end]) <= _TOWARD:
                return is_far, label[:start] + label[end:]
    return None


def _split_end(label: Words, marks: _Marks, known: Collection[Words]) -> tuple[bool, Words] | None:
    """Return whether a header is about the far end, and its other words; or None if it has no mark."""
    pair = marks[:2]
    if _EDGES.issuperset(pair) and _FREQUENCY.intersection(label) and not (SENDING | RECEIVING).intersection(label):
        return None
    if pair != _ROLES and (directed := _split_direction(label, marks)):
        return directed
    places = [place for place, word in enumerate(label) if word in pair]

    def merit(place: int) -> tuple[bool, bool, bool]:
        """A digit or a letter may be there for another reason, as in "#1 frequency S2"."""
        start, end = _span(label, place)
        other = pair[label[place] == marks.near]
        has_twin = (*label[:place], other, *label[place + 1 :]) in known
        return end - start > 1, has_twin, set(label[:place]) <= _UNITS or set(label[end:]) <= _UNITS

    best = max(places if marks.come_first else places[::-1], key=merit, default=None)
    if best is None or not any(merit(best)) or (pair == _ROLES and len(places) == 1 and not merit(best)[0]):
        return None
    if pair == ("0", "1") and not any(merit(best)[:2]) and (*label[:best], "2", *label[best + 1 :]) in known:
        return None  # beside "site 0" and "site 1", "frequency 1" and "frequency 2" count channels
    start, end = _span(label, best)
    rest = label[:start] + label[end:]
    if not rest or (rest == ("elevation",) and "site" in label):  # a site's elevation is no angle
        rest = tuple(word for word in label if word != label[best])
    return label[best] == marks.far, rest


def _label(label: Words, all_marks: list[_Marks], known: Collection[Words]) -> Label:
    found = next(filter(None, (_split_end(label, marks, known) for marks in all_marks)), None)
    is_far, rest = found or (False, label)
    sends, receives = bool(SENDING.intersection(rest)), bool(RECEIVING.intersection(rest))
    bare = tuple(word for word in rest if word not in SENDING | RECEIVING)
    role = "tx" * sends + "rx" * receives
    if found is None:
        return Label(bare if sends and receives else label, role=role)
    if role and _HERTZ.intersection(bare) and set(bare) <= _HERTZ | _CHANNEL:  # as in "Tx channel (MHz) S1"
        bare = ("frequency", *bare)
    if role == "rx" and _SENT.intersection(bare):
        is_far = not is_far
    if role == "rx" and _POWER.intersection(bare):
        bare = (*bare, "rsl")  # the received signal's level
    if bare[:1] == ("h",) and set(bare[1:]) <= _UNITS:
        bare = ("height", *bare[1:])
    return Label(("rx", *bare) if is_far else bare, True, role)


def end_labels(labels: list[Words], near_lat: int | None, far_lat: int | None) -> list[Label]:
    """Take the marks of the ends off the headers. The last two are the columns that the user chose, if any."""
    labels = _unglued(labels)
    marks = _table_marks(labels)
    if near_lat is not None:
        marks = _as_chosen(marks, labels[near_lat], labels[near_lat if far_lat is None else far_lat])
    all_marks = [*filter(None, [marks]), *(_Marks(*pair) for pair in _IN_ANY_TABLE)]
    known = set(labels)
    return [_label(label, all_marks, known) for label in labels]
