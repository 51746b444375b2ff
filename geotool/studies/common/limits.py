"""What each kind of study leaves out or cannot confirm, as its record states it."""

from geotool.result import Result

_TO_SPACE = (
    "Paths to satellites are in clear air. Clouds, rain, ducting, buildings, trees and reflections are not modelled."
)
_SUPPOSED = "The hubs of a city are supposed from its population by F.1509. They are not real stations."
_NO_TERRAIN = "No terrain was given, so no hill hides a satellite or shields a station."
_LINKS = (
    "The limits for links and subscriber stations are those of F.1249, whose text was not at hand. They are not"
    " confirmed."
)
_SEPARATION = "The allowance for refraction follows F.1509 Annex 2 and F.1249. That procedure is not confirmed."
_ALONG_GROUND = (
    "Paths along the ground follow P.452 in clear air, with one refractivity for the whole area. Rain scatter is not"
    " modelled."
)
_EMISSIONS = "Emissions outside a station's channel are not modelled."
_SENSOR = "The passive sensor is the sounder of SA.1259. Limb sounders are not modelled."
_NOMINAL = "Each relay satellite is at its nominal position on the equator. Real ones swing north and south each day."
_RELAY_COMMANDS = ("run", "scan", "track", "check", "zones", "allot", "plan")
_OWN = {
    "run": (_TO_SPACE, _SENSOR),
    "check": (_TO_SPACE, _LINKS, _SEPARATION, _EMISSIONS),
    "zones": (_TO_SPACE, _LINKS, _SEPARATION, "Each figure holds at the centre of its cell, for one new station."),
    "allot": (_TO_SPACE, "The budgets hold only while nothing else is added, in these areas or abroad."),
    "pixels": (_TO_SPACE, _SENSOR, _EMISSIONS),
    "hop": (_ALONG_GROUND,),
    "metsat": (_ALONG_GROUND, _EMISSIONS),
    "isl": ("Antennas have the reference patterns of RS.1416, and orbits are circular.",),
    "path": ("Clouds, ducting, buildings, trees and the ionosphere are not modelled.",),
    "compare": ("A comparison has the limits of the two results, which their own records state.",),
    "verify": (),
}


def limits_of(result: Result, has_terrain: bool) -> tuple[str, ...]:
    relays = result.command in _RELAY_COMMANDS
    on_masts = bool({"stations", "site", "zones", "path"} & set(result.layers))
    conditional = {
        _SUPPOSED: "cities" in result.layers,
        _ALONG_GROUND: "earth_stations" in result.layers,
        _NO_TERRAIN: on_masts and not has_terrain and result.command != "pixels",
        _NOMINAL: relays and not result.scenario.drs.inclined,
    }
    return (*_OWN.get(result.command, (_TO_SPACE,)), *(text for text, applies in conditional.items() if applies))
