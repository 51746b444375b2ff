"""A preset, and the settings that stand above it."""

import os
from typing import TYPE_CHECKING

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.commands.common.shared import ScenarioSource

if TYPE_CHECKING:
    from geotool.scenario import Scenario


def over_preset(source: ScenarioSource, preset: str | None) -> tuple["Scenario", list[str]]:
    """Return the scenario of a file or a dict, completed by the preset, and a warning if the file undoes the preset."""
    from geotool.scenario import Scenario
    from geotool.scenario.scenario import PRESETS

    if isinstance(source, Scenario):
        raise InputError(
            f"A Scenario holds every setting, so {option('preset')} would change nothing. Start it from"
            f" Scenario.preset({preset!r}), or give your changes as a dict."
        )
    if not isinstance(source, str | os.PathLike):
        return Scenario.preset(preset or "study-a").replace(source or {}), []
    scenario = Scenario.load(source, preset)
    if not preset:
        return scenario, []
    own = scenario.model_dump()
    wanted = Scenario.preset(preset).model_dump()
    # Study A changes nothing itself: to ask for it is to ask for none of the other presets.
    asked = PRESETS[preset] or dict.fromkeys(key for changes in PRESETS.values() for key in changes)
    keys = [key.split(".") for key in asked]
    held = [f"{section}.{name}" for section, name in keys if own[section][name] != wanted[section][name]]
    return scenario, [f"{source} stands above {option('preset')}, and sets {', '.join(held)}."] if held else []
