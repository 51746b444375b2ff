"""What reaches a low-orbit proximity receiver."""

import geotool
from geotool.cli.shared import Cities, Days, Output, PerHub, Reading, Settings, Stations, Step, with_groups


@with_groups
def command(
    settings: Settings,
    reading: Reading,
    output: Output,
    cities: Cities = None,
    days: Days = None,
    step: Step = None,
    stations: Stations = None,
    per_hub: PerHub = False,
) -> None:
    """What reaches the proximity receivers of the space station and the shuttle?"""
    scenario = settings.build(options={"pocs.days": days, "pocs.step_s": step})
    output.deliver(
        "pocs", lambda: geotool.pocs(cities, scenario, stations=stations, per_hub=per_hub, **reading.arguments())
    )
