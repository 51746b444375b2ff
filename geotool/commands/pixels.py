"""Links at 50-60 GHz under a passive sensor."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import SITE, STATIONS, Dem, Reading, Settings, Tables

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Test links under a passive sensor",
    question="Do links near 55 GHz disturb a passive sensor?",
    group=STATIONS_GROUP,
    examples=("links.csv --format report", "--simulate --site 48.86 2.35"),
    layers=("worst_pixels", "stations"),
)
def pixels(
    stations: Annotated[
        "Tables | None",
        replace(STATIONS, label="Links", help="The links. Unset: derive the tables of SA.1259 for the scenario."),
    ] = None,
    scenario: Settings = None,
    *,
    simulate: Annotated[bool, Parameter("Simulate", "Pack random links into one pixel instead.", "switch")] = False,
    site: Annotated[
        Sequence[float] | None, replace(SITE, help="Where the simulated pixel is drawn.", main=False)
    ] = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Sum real 50-60 GHz links under the pixels of a passive sensor (SA.1259).

    Returns
    -------
    Result
        The layers `worst_pixels`, `sensor_pixels` and `stations`; or the tables; or the simulation.

    Examples
    --------
    >>> geotool.pixels()["table_3"]["max_links"][:4].tolist()
    [0, 0, 4, 71]
    """
    from geotool.commands.common.inputs import Inputs, as_site
    from geotool.commands.common.kinds import refuse_chosen_kind
    from geotool.studies.pixels import simulation as packing
    from geotool.studies.pixels import study as pixels_study
    from geotool.studies.pixels import tables as sounder_tables

    given = Inputs(scenario, dem)
    refuse_chosen_kind("pixels", given.scenario, "it tests links near 55 GHz", instead="run")
    if simulate and stations is not None:
        raise InputError(f"{option('simulate')} places its own links. Leave out {option('stations')}.")
    if site is not None and not simulate:
        raise InputError(f"{option('site')} places the simulated pixel. Give {option('simulate')} too.")
    if simulate:
        return packing.simulate(given.scenario, as_site((0, 0) if site is None else site))
    if stations is None:
        return sounder_tables.sounder_tables(given.scenario)
    return given.explain(pixels_study.pixels(given.register(stations, options)))
