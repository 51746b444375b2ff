"""The loss on one path along the ground."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import PATH_GROUP
from geotool.commands.common.shared import Cover, Dem, Settings, Table

if TYPE_CHECKING:
    from geotool.result import Result


@command(
    title="Find the loss along the ground",
    question="What is the loss on one path along the ground (P.452)?",
    group=PATH_GROUP,
    also_main=("dem",),
    examples=("--from 37.9 -74.3 --to 37.94 -75.46 --percent 0.01", "--profile profile.csv --frequency-ghz 26"),
    layers=("path",),
    writes_unasked=False,
)
def hop(
    scenario: Settings = None,
    *,
    from_site: Annotated[
        Sequence[float] | None,
        Parameter("Transmitter", "The place of the transmitter.", "place", flags=("--from",), main=True),
    ] = None,
    to_site: Annotated[
        Sequence[float] | None, Parameter("Receiver", "The place of the receiver.", "place", flags=("--to",), main=True)
    ] = None,
    height_m: Annotated[
        float | None,
        Parameter(
            "Transmitter's height (m)",
            "The transmitter's antenna above the ground. Unset: `metsat.link_height_m`.",
            "number",
            "H",
            (0.1, 10_000),
            main=True,
        ),
    ] = None,
    rx_height_m: Annotated[
        float | None,
        Parameter(
            "Receiver's height (m)",
            "The receiver's antenna above the ground. Unset: `metsat.height_m`.",
            "number",
            "H",
            (0.1, 10_000),
            main=True,
        ),
    ] = None,
    frequency_ghz: Annotated[
        float | None,
        Parameter(
            "Frequency (GHz)", "The frequency. Unset: `metsat.frequency_ghz`.", "number", "F", (0.1, 50), main=True
        ),
    ] = None,
    percent: Annotated[
        float,
        Parameter(
            "Share of the time (%)",
            "The share of the time for which the loss is lower.",
            "number",
            "P",
            (0.001, 50),
            main=True,
        ),
    ] = 50.0,
    gain_dbi: Annotated[
        float,
        Parameter(
            "Transmitter's gain (dBi)",
            "The transmitter's gain toward its horizon. It enters troposcatter only, and is not subtracted.",
            "number",
            "G",
            (-50, 80),
        ),
    ] = 0.0,
    rx_gain_dbi: Annotated[
        float, Parameter("Receiver's gain (dBi)", "The same for the receiver.", "number", "G", (-50, 80))
    ] = 0.0,
    profile: Annotated[
        "Table | None",
        Parameter(
            "Profile", "Your own profile: `distance_km`, `height_m`, and optionally `cover_m` and `zone`.", "file"
        ),
    ] = None,
    profile_unit: Annotated[
        str | None,
        Parameter(
            "Unit of the profile's distances",
            "The unit of the profile's distances, if their column names none.",
            "text",
            "UNIT",
            choices=("m", "km"),
        ),
    ] = None,
    cover: Cover = None,
    dem: Dem = None,
) -> "Result":
    """Find the loss on one path along the ground (P.452-18, clear air).

    Returns
    -------
    Result
        The summary has `basic_loss_db`, each mechanism's loss, and the `mechanism` that rules. The tables are
        `mechanisms`, `percentages` and `profile`.

    Examples
    --------
    >>> geotool.hop(from_site=(52, 3), to_site=(53, 4), percent=0.01).summary["mechanism"]
    'ducting'
    """
    import numpy as np

    from geotool.commands.common.inputs import Inputs, as_site, site_height_m
    from geotool.commands.common.kinds import as_loss_only
    from geotool.geometry.ground import Ends
    from geotool.readers.profiles import read_profile
    from geotool.studies.hop import study

    given = Inputs(scenario, dem, cover=cover)
    settings = given.scenario.metsat
    height_m = settings.link_height_m if height_m is None else height_m
    rx_height_m = settings.height_m if rx_height_m is None else rx_height_m
    frequency_ghz = settings.frequency_ghz if frequency_ghz is None else frequency_ghz
    radio = study.Radio(float(frequency_ghz), float(percent), gain_dbi + rx_gain_dbi)

    ends = None
    if from_site is not None and to_site is not None:
        rx_ground_m, _ = site_height_m(given.ground, as_site(to_site), None)
        ends = Ends(*as_site(from_site), np.nan, height_m), Ends(*as_site(to_site), rx_ground_m, rx_height_m)
    if profile is not None and (dem is not None or cover is not None):
        raise InputError(
            f"{option('profile')} gives the ground and its cover. Leave out {option('dem')} and {option('cover')}."
        )
    if profile is not None and (ends or from_site is to_site is None):
        ground, zone, note = read_profile(profile, profile_unit)
        result = study.over_a_profile(given.scenario, ground, zone, radio, (height_m, rx_height_m), ends)
        result.notes.insert(0, note)
        return as_loss_only(result)
    if ends is None:
        raise InputError(f"Give both ends of the path: {option('from_site', ...)} {option('to_site', ...)}.")
    return as_loss_only(given.explain(study.over_the_ground(given.scenario, given.ground, radio, *ends)))
