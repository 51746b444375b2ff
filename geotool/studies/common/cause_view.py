"""How the causes that close a direction to a link are named and coloured, at one site and over an area."""

from collections.abc import Iterable, Mapping, Sized
from dataclasses import replace

from geotool.base.wording import position_name
from geotool.model.receivers.earth_station_victim import EARTH_STATION
from geotool.model.receivers.relay.victim import CRITERION
from geotool.model.receivers.victim import LINK_RECEIVER, Cause
from geotool.model.transmitters.link_stations import LINK_ARC, LINK_DRS
from geotool.result.view import BEYOND, ONE_HUE, WITHIN, Class, Popup, Sentence, Style, plain

_CLASSES = {
    str(item.category): item
    for item in (
        Class("the receiver of an existing link", WITHIN[2], category=LINK_RECEIVER),
        Class("an earth station", ONE_HUE[3], category=EARTH_STATION),
        Class("the geostationary arc (F.1249)", BEYOND[0], category=LINK_ARC),
        Class("a relay satellite's criterion (F.1509)", BEYOND[1], category=CRITERION),
        Class("a relay satellite's position (F.1249)", BEYOND[2], category=LINK_DRS),
    )
}
_OF_A_LINK = Popup((Sentence("Its receiver closes {closed_percent} % of all directions."),), ("frequency_ghz",))
_FEW_LINKS = 300  # more would hide what they close


def victim_styles(layers: Mapping[str, Sized]) -> dict[str, Style]:
    """Return the styles of the earth stations, the existing links and their receivers."""
    colour = WITHIN[3]
    style = Style("", (), names="id", popup=_OF_A_LINK, visible=len(layers.get("receivers", ())) <= _FEW_LINKS)
    styles = {
        "earth_stations": Style("Earth stations", plain("earth station", "#222222", 4), names="name"),
        "receivers": replace(style, title="Receivers of links", classes=plain("receiver", colour, 2)),
        "links": replace(style, title="Existing links", classes=plain("link", colour), labelled=False),
    }
    return {name: style for name, style in styles.items() if name in layers}


def rule_classes(rules: Iterable[str]) -> tuple[Class, ...]:
    """Return a class for each of these rules. Those whose sectors tend to be narrow come last, and lie on top."""
    present = set(rules)
    ordered = [*sorted(present - set(_CLASSES)), *_CLASSES]
    return tuple(rule_class(rule) for rule in ordered if rule in present)


def rule_class(rule: str) -> Class:
    return _CLASSES.get(rule) or Class(f"the limit of {rule}", BEYOND[3], category=rule)


def victim_look(cause: Cause) -> tuple[str, str]:
    """Return a name and a colour. A satellite has the same under each of its rules."""
    if cause.drs_lon_deg is not None:
        return f"Relay satellite at {position_name(cause.drs_lon_deg)}", rule_class(CRITERION).colour
    item = rule_class(cause.rule)
    if cause.earth_station is not None:
        return f"Earth station {cause.earth_station}", item.colour
    if cause.receiver is not None:
        return f"Receiver of {cause.receiver}", item.colour
    return item.label[0].upper() + item.label[1:], item.colour
