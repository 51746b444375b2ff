"""The victims that geotool knows. A new kind is a new file, and a line here."""

from collections.abc import Mapping

from geotool.model.deployments.register import StationRegister
from geotool.model.receivers.earth_station import EarthStation
from geotool.model.receivers.earth_station_victim import EarthStationVictim
from geotool.model.receivers.ledger import Ledger
from geotool.model.receivers.link_victim import LinkVictims
from geotool.model.receivers.own_rules import OwnRules
from geotool.model.receivers.relay.victim import RelayVictims
from geotool.model.receivers.sensor.imager_victim import ImagerVictim
from geotool.model.receivers.sensor.sounder_victim import SounderVictim
from geotool.model.receivers.victim import Standing, Victim


def victims_for(ledger: Ledger, earth_stations: Mapping[str, EarthStation] | None = None) -> list[Victim]:
    """Return them with those first that most often rule out a channel. None does any work until it is asked."""
    return [
        ImagerVictim(ledger),
        LinkVictims(ledger),
        *(EarthStationVictim(ledger, name, station) for name, station in (earth_stations or {}).items()),
        SounderVictim(ledger),
        OwnRules(ledger),
        RelayVictims(ledger),
    ]


def standings_beside_relays(register: StationRegister) -> list[Standing]:
    """Sum a register at every other victim, for a study that makes the sums at the relay satellites itself."""
    victims = victims_for(Ledger(register.scenario, register))
    return [each for victim in victims if not isinstance(victim, RelayVictims) for each in victim.standing()]
