"""What is explained: one city or one station, taken out of its table so that a change costs only its own paths."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from geotool.base.messages import column
from geotool.base.wording import counted, when
from geotool.geometry.ground import Ground
from geotool.model.dataset import Dataset
from geotool.model.deployments.cities import CityDeployment, ServedCities, least_population
from geotool.model.deployments.register import StationRegister
from geotool.model.deployments.rules import caveats, clauses, deciding, own_findings, ruled
from geotool.model.deployments.sources import Deployment, Sources
from geotool.model.deployments.stations import StationDeployment
from geotool.model.receivers.known import standings_beside_relays
from geotool.model.receivers.relay.station_sums import StationSums
from geotool.model.receivers.relay.swing import relay_sum
from geotool.model.receivers.relay.worst_place import Approach, approaches
from geotool.model.receivers.victim import Standing
from geotool.model.transmitters import regulations
from geotool.model.transmitters.kinds import WhatIf
from geotool.radio.decibels import from_db, to_db
from geotool.result import labels
from geotool.scenario import Scenario
from geotool.scenario.relay import DRS_BAND_GHZ

RULE_COLUMNS = (
    "rule", "verdict", "binding", "margin_db", "limit_dbw_mhz", "eirp_toward_dbw_mhz", "max_eirp_dbw_mhz",
    "drs_lon_deg", "cure", "missing", "clause",
)  # fmt: skip
_ONLY = np.array([0])
_NO_SUM = (np.nan, np.nan)
_HIDDEN = "sees none of the relay satellites studied"


def one_row(data: Dataset, row: int) -> Dataset:
    alone = copy(data)
    alone.keep(np.arange(len(data)) == row)
    return alone


class Everyone(NamedTuple):
    """All sources in the sum."""

    assumed: Deployment
    stations: Deployment | None
    own: int | None  # the subject's index among the sources of its kind. None if the sum leaves it out
    register: StationRegister | None = None  # if the subject is a station
    row: int = 0  # the subject's, in that register

    @property
    def description(self) -> str:
        parts = [part for part in (self.assumed, self.stations) if part is not None and len(part.sites)]
        return "; and ".join(part.description for part in parts) or "no other"


class Subject(ABC):
    """`data` has its one row."""

    name_column: ClassVar[str]
    layer: ClassVar[str]  # that holds its like in other results

    def __init__(self, data: Dataset, scenario: Scenario, ground: Ground) -> None:
        self.data = data
        self.scenario = scenario
        self.ground = ground
        self.name = str(data[self.name_column][0])

    @property
    @abstractmethod
    def sources(self) -> Sources | None:
        """It alone. None if it is not known to radiate in the band."""

    @property
    @abstractmethod
    def silence(self) -> str:
        """Why no level of it reaches a satellite, as the rest of a sentence that opens with its name."""

    @abstractmethod
    def lead_in(self) -> list[tuple[str, str]]:
        """The figures from which its budget starts."""

    @abstractmethod
    def what_ifs(self) -> list[WhatIf]: ...

    @abstractmethod
    def worst_sum(self, everyone: Everyone) -> tuple[float, float]:
        """The highest excess of all sources with the beam on it, and that position. Not finite if unknown."""

    @cached_property
    def rules(self) -> pd.DataFrame:
        """The limits on it alone, first the one that decides its verdict."""
        return pd.DataFrame(columns=list(RULE_COLUMNS))

    def warnings(self) -> list[str]:
        return []

    def standings(self, everyone: Everyone) -> list[Standing]:
        """Say how the other victims that it reaches stand with all sources."""
        return [Standing("Passive sensors", untested=["passive sensors"])]

    @cached_property
    def approaches(self) -> list[Approach]:
        """The worst first."""
        found = [] if self.sources is None else approaches(self.sources, _ONLY)
        return sorted(found, key=lambda each: -each.paths.level_dbw_mhz[0])

    def gives(self, field: str) -> bool:
        return field in self.data.rows and not np.isnan(self.data[field][0])

    def takes_as_field(self, change: WhatIf) -> bool:
        return not change.setting or self.gives(change.field)

    def changed(self, change: WhatIf) -> Self:
        if self.takes_as_field(change):
            data = replace(self.data, rows=self.data.rows.assign(**{change.field: change.value}))
            return type(self)(data, self.scenario, self.ground)
        return type(self)(self.data, self.scenario.replace({change.setting: change.value}), self.ground)


class City(Subject):
    name_column = "name"
    layer = "cities"

    @cached_property
    def served(self) -> ServedCities:
        return ServedCities(self.data, self.scenario, self.ground)

    @cached_property
    def sources(self) -> Sources | None:
        return CityDeployment(self.served) if self.served.count[0] else None

    @property
    def silence(self) -> str:
        kind = self.served.kind
        if self.served.count[0]:
            return _HIDDEN
        if self.gives("hub_count"):
            return f"has no {kind.noun}, by its own {column('hub_count')}"
        least = least_population(self.data["country"][0] == "USA", kind)
        return (
            f"has no {kind.noun}: it has {self.data['population'][0]:,.0f} people, and {kind.count_rule} gives the"
            f" first at {least:,.0f}"
        )

    def lead_in(self) -> list[tuple[str, str]]:
        served = self.served
        data = self.data
        country = data.rows["country"].fillna("no country").iloc[0]
        basis = "its own number" if self.gives("hub_count") else served.kind.count_rule
        altitude_m = served.sites.altitude_km[0] * 1e3
        return [
            (
                "Place",
                f"{data['lat'][0]:.4f}, {data['lon'][0]:.4f} ({country}); antennas {altitude_m:,.0f} m above the sea",
            ),
            ("People", f"{data['population'][0]:,.0f}"),
            ("Service radius", f"{served.radius_km[0]:.1f} km (F.1509 equation (5))"),
            ("Assumed", f"{counted(served.count[0], served.kind.noun)} ({basis}); {served.kind.description}"),
            *self._rain(),
        ]

    def _rain(self) -> list[tuple[str, str]]:
        rain = self.served.rain
        if rain is None:
            return []
        if np.isnan(rain.mm_h[0]):
            return [("Rain", "not known, so its hubs keep their full power")]
        return [("Rain", f"{rain.mm_h[0]:.3g} mm/h for 0.01 % of the year, from {rain.source[0]}")]

    def what_ifs(self) -> list[WhatIf]:
        served = self.served
        return served.kind.what_ifs(float(served.sites.altitude_km[0] * 1e3), float(served.downtilt_deg[0]))

    def worst_sum(self, everyone: Everyone) -> tuple[float, float]:
        """Take each satellite at the place where this city gives it the most, as `run` does."""
        served = self.served
        one_hub = served.sources(np.ones(1))
        sums = []
        for satellite, phase_deg, paths in self.approaches or approaches(one_hub, _ONLY):
            own_dbw_mhz = paths.level_dbw_mhz[0] if served.count[0] else -np.inf
            sum_dbw_mhz = relay_sum(everyone.assumed, satellite).level_dbw_mhz(phase_deg, self.served.sites.xyz_km)[0]
            if everyone.own is None:
                sum_dbw_mhz = to_db(from_db(sum_dbw_mhz) + from_db(own_dbw_mhz))
            sums.append((float(max(sum_dbw_mhz, own_dbw_mhz)) - self.scenario.drs.criterion_dbw_mhz, satellite.lon_deg))
        return max(sums, default=_NO_SUM)


def _as_seen_from(standing: Standing, row: int) -> Standing:
    """Keep a station from being blamed, or cleared, by a sum that is over and does not hold it."""
    if not standing.over or np.asarray(standing.in_excess)[row]:
        return standing
    sentence = f"Elsewhere, {standing.sentence[0].lower()}{standing.sentence[1:]}"
    return replace(standing, over=False, sentence=sentence, untested=["that limit at its own place"])


class Station(Subject):
    name_column = "id"
    layer = "stations"

    @cached_property
    def register(self) -> StationRegister:
        # It is explained on its own frequency, whichever the sums are kept to.
        return StationRegister(self.data, self.scenario.replace({"stations.channel_ghz": None}), self.ground)

    @property
    def _in_band(self) -> bool:
        return bool(self.register.overlaps(*DRS_BAND_GHZ)[0])

    @cached_property
    def sources(self) -> Sources | None:
        return StationDeployment(self.register) if self._in_band and pd.isna(self.register.lacking[0]) else None

    @property
    def silence(self) -> str:
        register = self.register
        if self.sources is not None:
            return _HIDDEN
        if self._in_band or np.isnan(register.frequency_ghz[0]):
            return f"has no known level, for lack of: {labels.cell('missing', register.lacking[0])}"
        return f"transmits at {register.frequency_ghz[0]:g} GHz, outside the relay satellites' 25.25-27.5 GHz"

    def lead_in(self) -> list[tuple[str, str]]:
        row = self.register.layer().iloc[0]
        shown = ("kind", "frequency_ghz", "eirp_dbw_mhz", "gain_dbi", "azimuth_deg", "elevation_deg", "ground_m")
        facts = [(name, row[name]) for name in (*shown, "height_m", "backoff_db") if pd.notna(row.get(name))]
        place = ("Place", f"{self.data['lat'][0]:.4f}, {self.data['lon'][0]:.4f}")
        return [place, *((labels.capitalised(name), labels.cell(name, value)) for name, value in facts)]

    def what_ifs(self) -> list[WhatIf]:
        register = self.register
        return [] if self.sources is None else register.kinds[register.kind_number[0]].what_ifs(0)

    def worst_sum(self, everyone: Everyone) -> tuple[float, float]:
        """Search the whole of each satellite's swing, as `check` does."""
        if everyone.stations is None or everyone.own is None:
            return _NO_SUM
        sums = StationSums(everyone.stations, everyone.assumed)
        return float(sums.excess_db[everyone.own]), float(sums.position_deg[everyone.own])

    def standings(self, everyone: Everyone) -> list[Standing]:
        assert everyone.register is not None
        alone = standings_beside_relays(self.register)
        lacking = [
            Standing(each.victim, untested=["a passive sensor, for lack of a value"])
            for each in alone
            if np.any(each.left_out)
        ]
        reached = {each.victim for each in alone if each.sentence}
        of_all = standings_beside_relays(everyone.register) if reached else []
        return lacking + [_as_seen_from(each, everyone.row) for each in of_all if each.victim in reached]

    @cached_property
    def rules(self) -> pd.DataFrame:
        found, _ = own_findings(self.register, _ONLY)
        found = found.assign(clause=found["rule"].map(clauses(self.register)))
        found["later"] = ~found.index.isin(deciding(found).index)
        found = found[found["verdict"] != "not_applicable"]
        return found.sort_values(["later", "margin_db"], kind="stable", ignore_index=True)[list(RULE_COLUMNS)]

    def warnings(self) -> list[str]:
        register = self.register
        in_band = ruled(register)
        unconfirmed = when(self.rules["rule"].isin(regulations.CLAUSES).any(), regulations.UNCONFIRMED)
        return [
            *register.horizon_warnings(in_band),
            *register.assumptions(in_band),
            *caveats(register, in_band),
            *unconfirmed,
        ]
