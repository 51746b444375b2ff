"""The kinds of transmitter that geotool knows. A new one is a new file, and a line here."""

from geotool.model.transmitters.hub import Hub
from geotool.model.transmitters.hub_stations import HubStations
from geotool.model.transmitters.imt_stations import ImtStations
from geotool.model.transmitters.kinds import AssumedKind, StationKind
from geotool.model.transmitters.link_stations import LinkStations
from geotool.scenario import Scenario

# With the words that name each in a register's column `kind`. A row that names none is of the first.
STATION_KINDS: dict[type[StationKind], tuple[str, ...]] = {
    LinkStations: ("link", "subscriber"),
    HubStations: ("hub",),
    ImtStations: ("imt",),
}


def assumed_class(scenario: Scenario) -> type[AssumedKind]:
    """Return the kind that cities are given, for a caller that only asks what it can do."""
    if scenario.cities.transmitter == "imt":
        from geotool.model.transmitters.imt import BaseStation  # with SciPy, which a default run does not need

        return BaseStation
    return Hub


def assumed_kind(scenario: Scenario) -> AssumedKind:
    """Return what cities are given, and what the planning studies place."""
    return assumed_class(scenario)(scenario)
