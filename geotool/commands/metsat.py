"""Coordination with an earth station."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option, setting
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import SATELLITE_LON, SITE, STATIONS, Cover, Dem, Reading, Settings, Tables

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Protect an earth station",
    question="How far must links stay from the earth station of a weather satellite?",
    group=STATIONS_GROUP,
    also_main=("dem",),
    examples=("--site 37.94 -75.46 --satellite-lon -75", "--site 40.45 -3.95 --satellite-lon 0 --stations links.csv"),
    layers=("zones", "stations"),
)
def metsat(
    scenario: Settings = None,
    *,
    system: Annotated[
        str | None,
        Parameter(
            "System",
            "A or B of SA.1807 at 18 GHz, or at 25.5-27 GHz Earth exploration or space research. Unset: A.",
            "text",
            choices=("A", "B", "eess-leo", "eess-geo", "srs"),
            setting="metsat.system",
            main=True,
        ),
    ] = None,
    site: Annotated[Sequence[float] | None, replace(SITE, help="The place of the earth station.")] = None,
    satellite_lon: Annotated[float | None, SATELLITE_LON] = None,
    ground_m: Annotated[
        float | None,
        Parameter(
            "Ground (m)", "The height of the ground at the site. Unset: from the terrain.", "number", "H", (-500, 9000)
        ),
    ] = None,
    stations: Annotated[
        "Tables | None", replace(STATIONS, label="Links", help="Real fixed links around the site.")
    ] = None,
    cover: Cover = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Give an earth station's criteria, at 18 GHz (SA.1807) or 25.5-27 GHz, and, for a site, its coordination zones.

    Returns
    -------
    Result
        The tables `criteria`, `budget` and `neighbours`, of which a system of 25.5-27 GHz has the first.
        For a site, the layers `site`, `zones` and `stations`.

    Examples
    --------
    >>> round(geotool.metsat(system="A").summary["long_term_terrestrial_dbw"], 1)
    -140.7
    """
    from geotool.commands.common.inputs import Inputs, as_site, site_height_m, with_changes
    from geotool.commands.common.kinds import refuse_chosen_kind
    from geotool.model.receivers.station_kinds import station_kind
    from geotool.studies.metsat import study as metsat_study

    given = Inputs(with_changes(scenario, {"metsat.system": system}), dem, cover=cover)
    refuse_chosen_kind("metsat", given.scenario, "it keeps point-to-point links from an earth station", instead="zones")
    if all(argument is None for argument in (site, satellite_lon, ground_m, stations, dem, cover)):
        return metsat_study.without_site(given.scenario)
    settings = given.scenario.metsat
    needs_satellite = station_kind(settings).has_budget and settings.min_elevation_deg is None
    if needs_satellite and (site is None or satellite_lon is None):
        raise InputError(
            f"Place the earth station with both {option('site', ...)} and {option('satellite_lon', ...)}."
            f" A dish that tracks takes {setting('metsat.min_elevation_deg')} in place of a satellite."
        )
    if site is None:
        raise InputError(f"Place the earth station with {option('site', ...)}.")
    ground_m, given.notes = site_height_m(given.ground, as_site(site), ground_m)
    register = None if stations is None else given.register(stations, options)
    place = (*as_site(site), ground_m)
    satellite_lon_deg = None if satellite_lon is None else float(satellite_lon)
    return given.explain(metsat_study.at_site(given.scenario, given.ground, place, satellite_lon_deg, register))
