"""Messages for a reader of a page, who may never have seen the command line."""

import re

from geotool.result import labels
from geotool.scenario import Scenario

_FOR_THE_OPERATOR = re.compile(r"(^|[\s(])(--[a-z]|-o\b)|`geotool |`\w+ --|^Give the real ones")
_SENTENCE_END = re.compile(r"(?<=[^A-Z.]\.)(?<!e\.i\.r\.p\.)\s+")
_SETTINGS = {f"{section}.{name}" for section, settings in Scenario().model_dump().items() for name in settings}
_SETTING_WORDS = {
    "stations.horizon_km": "the distance to which horizons are traced",
    "metsat.reach_km": "the greatest distance studied",
    "path.model": "the path model",
    "path.percent": "the time percentage",
    "hubs.altitude_m": "the hubs' usual altitude",
    "cities.countries": "the choice of countries",
    "cities.year": "the choice of a year",
    "plan.max_backoff_db": "the deepest cut allowed (dB)",
}
_MODELS = {'="p619"': " of P.619", '"p619"': "that of P.619"}
# Our own columns. A user's file, id or quoted header must never match.
_COLUMN = re.compile(
    r"(?<![\w.'\"/-])((rx_)?(ground|height|altitude|diameter)_m|sensor_room|station_id"
    r"|(rx_)?(eirp|power|gain|frequency|bandwidth|azimuth|elevation|downtilt|sector|beamwidth|atpc|feeder|loss)"
    r"(_[a-z]+)*_(dbw|dbi|db|deg|ghz|mhz))(?![\w'\"-]|\.\w)"
)
_OWN_HEADERS = "Columns: "


def _setting(found: re.Match[str]) -> str:
    key = found[0]
    if key not in _SETTINGS:
        return key
    text = _SETTING_WORDS.get(key) or f"the setting “{labels.words(key.partition('.')[2])}”"
    return text if found.start() else text[0].upper() + text[1:]


def _in_words(sentence: str) -> str:
    sentence = re.sub(r"`([^`]+)`", lambda name: f"“{labels.words(name[1])}”", sentence)
    sentence = re.sub(r"\b[a-z0-9]+\.\w+", _setting, sentence)
    for code, name in _MODELS.items():
        sentence = sentence.replace(code, name)
    return _COLUMN.sub(lambda name: labels.words(name[0]), sentence)


def for_page(text: str) -> str:
    """With settings and columns in words, and without the clauses that advise an option. It may be left empty."""
    if text.startswith(_OWN_HEADERS):
        return text
    kept = []
    for sentence in _SENTENCE_END.split(text):
        clauses = re.split(r"(?<=[;:]) (?=--|`|give|use|see)", sentence)
        plain = [clause for clause in clauses if not _FOR_THE_OPERATOR.search(clause)]
        if plain and plain[0] == clauses[0]:
            kept.append(_in_words(re.sub(r"[;:]$", ".", " ".join(plain))))
    return " ".join(kept)
