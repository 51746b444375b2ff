"""Settings of the satellites of F.1509, and of its simulations."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from geotool.geometry.relay import Relay
from geotool.scenario.section import Listed, Longitude, Number, Section, setting

# F.1509-4 Note 1, east positive.
DRS_LONGITUDES_DEG = (
    -174.0, -171.0, -170.0, -167.5, -164.2, -160.0, -139.0, -62.0, -49.0, -46.0, -44.0, -41.0, -32.0,
    -16.0, -12.0, 9.0, 10.6, 16.4, 16.8, 20.4, 21.5, 47.0, 59.0, 77.0, 80.0, 85.0, 89.0, 90.75, 95.0,
    113.0, 121.0, 133.0, 160.0, 167.0, 171.0, 176.8, 177.5,
)  # fmt: skip
DRS_BAND_GHZ = (25.25, 27.5)
MOST_INCLINATION_DEG = 30
Inclination = Annotated[Number, Field(ge=0, le=MOST_INCLINATION_DEG)]
Phase = Annotated[Number, Field(ge=-360, le=360)]
_EACH_POSITION = ("inclination_deg", "phase_deg")


class Drs(Section):
    """The data-relay satellites (F.1509)."""

    longitudes_deg: Annotated[tuple[Longitude, ...], Listed] = setting(
        DRS_LONGITUDES_DEG, "Positions to protect, east positive (Note 1)"
    )
    inclination_deg: Inclination | tuple[Inclination, ...] = setting(
        0.0, "Of the orbits, from 0 to 30: one number, or a list with one for each position. F.1509 supposes 0"
    )
    phase_deg: Phase | tuple[Phase, ...] = setting(
        0.0, "For `track`: an inclined satellite's angle past its ascending node at the start; one number, or a list"
    )
    gain_dbi: Number = setting(58.0, "Peak gain, G0 in equation (9)", 20, 70)
    criterion_dbw_mhz: Number = setting(-148.0, "Protection level (Annex 1, section 1)", -220, -80)
    polarization_loss_db: Number = setting(3.0, "l3 in equation (1)", 0, 30)
    protected_from: dict[Longitude, date] = setting(
        {}, 'Stations installed by a position\'s date are exempt (Note 1), as {"167" = 2017-07-01}'
    )

    @field_validator("longitudes_deg")
    @classmethod
    def _distinct(cls, longitudes: tuple[float, ...]) -> tuple[float, ...]:
        if not longitudes:
            raise ValueError("give one position or more")
        return tuple(dict.fromkeys(longitudes))

    @field_validator(*_EACH_POSITION, mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return value.split(",") if isinstance(value, str) and "," in value else value

    @model_validator(mode="after")
    def _one_for_each(self) -> Self:
        for name in _EACH_POSITION:
            values = getattr(self, name)
            if isinstance(values, tuple) and len(values) != len(self.longitudes_deg):
                raise ValueError(
                    f"{name} has {len(values)} values for {len(self.longitudes_deg)} positions; give one number, or one"
                    " for each of longitudes_deg"
                )
        return self

    @property
    def relays(self) -> list[Relay]:
        columns = np.broadcast_arrays(self.longitudes_deg, self.inclination_deg, self.phase_deg)
        return [Relay(*row) for row in np.column_stack(columns).tolist()]

    @property
    def swinging(self) -> list[Relay]:
        """Return the relay satellites that have more than one place."""
        return [satellite for satellite in self.relays if satellite.swings]

    @property
    def inclined(self) -> bool:
        return bool(np.any(self.inclination_deg))

    def only(self, longitudes_deg: Sequence[float]) -> dict[str, Any]:
        """The changes that keep some of the positions, each with its own inclination and phase."""
        wanted = list(dict.fromkeys(longitudes_deg))
        changes: dict[str, Any] = {"drs.longitudes_deg": wanted}
        for name in _EACH_POSITION:
            values = getattr(self, name)
            if isinstance(values, tuple) and set(wanted) <= set(self.longitudes_deg):
                changes[f"drs.{name}"] = [values[self.longitudes_deg.index(lon_deg)] for lon_deg in wanted]
        return changes


class Scan(Section):
    """`geotool scan` (F.1509 Annex 1, section 2.1)."""

    step_deg: Number = setting(0.2, "Step in roll and pitch", 0.005, 2)
    raster_deg: Number = setting(0.25, "Square of the rasters and contours on the ground", 0.05, 2)


class Track(Section):
    """`geotool track` (F.1509 Annex 1, section 2.2)."""

    orbit: Literal["iss", "eos"] = setting("iss", '"iss" (400 km, 51.6 degrees) or "eos" (800 km, 98.6)')
    altitude_km: Number | None = setting(None, "Of a circular orbit. Unset: that of `orbit`", 150, 30000)
    inclination_deg: Number | None = setting(None, "Of a circular orbit. Unset: that of `orbit`", 0, 180)
    node_lon_deg: Number = setting(0.0, "Longitude of the ascending node at the start", -180, 360)
    phase_deg: Number = setting(0.0, "Angle of the satellite past that node at the start", -360, 360)
    days: Number = setting(10.0, "Length of the simulation", 0.001, 3660)
    step_s: Number = setting(1.0, "Time step", 0.01, 600)
    percent: Number = setting(0.1, "Share of one orbit allowed above the criterion (SA.1155)", 0, 100)


class Pocs(Section):
    """`geotool pocs` (F.1509 Annex 1, section 6)."""

    eirp_dbw_mhz: Number = setting(14.0, "Of one hub; replaces hubs.eirp_dbw_mhz (6.1)", -60, 60)
    criterion_dbw_mhz: Number = setting(-147.0, "Protection level (SA.609)", -220, -80)
    percent: Number = setting(0.1, "Share of the time allowed above it", 0, 100)
    days: Number = setting(30.0, "Length of the simulation (6.3)", 0.001, 3660)
    step_s: Number = setting(5.0, "Time step (6.3)", 0.01, 600)
    low_gain_dbi: Number = setting(3.5, "The omnidirectional antenna (Table 3)", -20, 20)
    high_gain_dbi: Number = setting(23.5, "The antenna that looks ahead (Table 3)", 20, 70)
    beamwidth_deg: Number = setting(8.0, "Its 3 dB beamwidth (6.2)", 0.1, 60)
    station_altitude_km: Number = setting(400.0, "Space station (Table 3)", 150, 2000)
    station_inclination_deg: Number = setting(51.6, "Space station (Table 3)", 0, 180)
    shuttle_altitude_km: Number = setting(530.0, "Shuttle (Table 3)", 150, 2000)
    shuttle_inclination_deg: Number = setting(57.0, "Shuttle (Table 3)", 0, 180)
