"""The decision on an application for new stations."""

import os
from collections.abc import Sequence
from dataclasses import replace as changed
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import column, option
from geotool.base.parameters import Parameter
from geotool.base.wording import counted, when
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import (
    ASSUME,
    DRS,
    STATIONS,
    AssumedCities,
    Cover,
    Dem,
    DrsTle,
    RainFile,
    Reading,
    Settings,
    Table,
    Tables,
)

if TYPE_CHECKING:
    from geotool.model.dataset import Dataset
    from geotool.result import Result
    from geotool.studies.assess.application import Assessment


def _files(*sources: object) -> list[Path]:
    return [Path(source) for source in sources if isinstance(source, str | os.PathLike)]


def _read(new: "Table", stations: "Tables | None", options: "Reading") -> list["Dataset"]:
    """Return the application and the registers. An application is decided even if no row of it has a position."""
    from geotool.commands.common.inputs import station_files, station_parts
    from geotool.readers.fields.records import NoUsableRowError

    registers = station_files(stations)
    try:
        return station_parts([new, *registers], options)
    except NoUsableRowError as error:
        if error.data is None or not error.data.unread:
            raise
        # If the fault is a register's, it is raised again here.
        return [error.data, *(station_parts(registers, options) if registers else [])]


def _save_register(path: Path, assessment: "Assessment", registers: Sequence["Dataset"], result: "Result") -> None:
    from geotool.readers.fields.earlier_outputs import STATION_RESULTS
    from geotool.studies.assess.study import register_after
    from geotool.writers.register import write_register

    stations = register_after(assessment, reserved=STATION_RESULTS)
    copy = write_register(path, stations, registers)
    kept = f" The file that it replaces is kept as {copy.name}." if copy else ""
    result.notes.append(f"{path.name} is the register after this decision: {counted(len(stations), 'station')}.{kept}")
    patterns = f"Keep the antenna patterns that {path.name} names in its column {column('pattern')} beside it."
    result.warnings += when("pattern" in stations, patterns)


@command(
    title="Decide an application",
    question="May these new stations be built, beside what is there already?",
    group=STATIONS_GROUP,
    also_main=("dem", "formats"),
    examples=(
        "new.xlsx --stations register.zip --format report",
        "new.csv --stations register.csv --earth-stations dishes.csv --dem terrain",
    ),
    layers=("decisions", "granted"),
    shortcuts=(DRS,),
    fails=lambda summary: summary["grant"] < summary["stations"],
)
def assess(
    new: Annotated[Table, Parameter("New stations", "The stations that are applied for.", "layer", main=True)],
    scenario: Settings = None,
    *,
    stations: Annotated[
        "Tables | None", changed(STATIONS, label="Register", help="The stations that exist already.")
    ] = None,
    earth_stations: Annotated[
        "Table | None", Parameter("Earth stations", "The earth stations to protect.", "layer", main=True)
    ] = None,
    replace: Annotated[
        bool,
        Parameter("Replace licences", "A new row replaces the transmitter of that id which it restates.", "switch"),
    ] = False,
    channels: Annotated[
        "Table | None", Parameter("Channel plans", "Your own channel plans, in place of the bundled ones.", "layer")
    ] = None,
    accept_own: Annotated[
        bool, Parameter("Accept conflicts in one network", "Conflicts inside one owner's network only warn.", "switch")
    ] = False,
    save_register: Annotated[
        str | os.PathLike[str] | None,
        Parameter(
            "Register after the decision",
            "Write the whole register, with what is granted, to this CSV file. It may be the register that is read.",
            "new file",
            "FILE.csv",
            recorded=False,
        ),
    ] = None,
    overwrite: Annotated[
        bool, Parameter("Replace earlier outputs", "Replace that file if it exists.", "switch", recorded=False)
    ] = False,
    assume: Annotated[
        str, changed(ASSUME, help="Which cities' assumed hubs count in the sums: none, all, or those abroad.")
    ] = "none",
    cities: AssumedCities = None,
    drs_tle: DrsTle = None,
    cover: Cover = None,
    dem: Dem = None,
    rain: RainFile = None,
    options: Reading = None,
) -> "Result":
    """Decide each new station in turn: grant it, grant it on a condition, refuse it, or name the value that it lacks.

    Returns
    -------
    Result
        The layer `decisions`, the table `findings`, and the layer `granted` of the stations as they may be built.

    Examples
    --------
    >>> result = geotool.assess("data/application.csv", stations="data/register.csv")
    >>> result["decisions"]["decision"].tolist()
    ['grant', 'condition', 'condition', 'refuse', 'unknown']
    """
    from geotool.commands.common.assumed import assumed_cities
    from geotool.commands.common.inputs import Inputs, as_register, station_files
    from geotool.model.dataset import joined
    from geotool.model.deployments.joint import deploy
    from geotool.readers.channels import read_plans
    from geotool.studies.assess import study
    from geotool.studies.assess.application import Application, decide
    from geotool.writers.register import check_register_file

    if replace and stations is None:
        raise InputError(
            f"{option('replace')} changes licences of the register. Give that with {option('stations', ...)}."
        )
    if save_register is not None:
        others = _files(new, earth_stations, channels, cities)
        check_register_file(Path(save_register), _files(*station_files(stations)), others, overwrite)
    plans = None if channels is None else read_plans(channels, options)
    given = Inputs(scenario, dem, drs_tle, cover=cover, rain=rain)
    applied, *registers = _read(new, stations, options)
    if not len(applied) and not applied.unread:
        raise InputError(f"{applied.source} holds no new station. Give the application's own file.")
    existing = as_register(registers) if registers else None
    given.data = joined([applied] if existing is None else [applied, existing])
    given.data.unread = []  # the study itself counts them
    dishes = {} if earth_stations is None else given.earth_stations(earth_stations)
    assumed = assumed_cities(given, assume, cities, given.data)
    hubs = None if assumed is None else deploy(given.scenario, given.ground, assumed)
    application = Application(applied, existing, dishes, hubs, given.scenario, given.ground, replace, plans, accept_own)
    assessment = decide(application)
    result = given.explain(study.assess(assessment))
    if save_register is not None:
        _save_register(Path(save_register), assessment, registers, result)
    return result
