"""Whether point-to-point links will work."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from geotool.base.errors import InputError
from geotool.base.messages import option
from geotool.base.parameters import Parameter
from geotool.base.wording import listed
from geotool.commands.common.decorators import command
from geotool.commands.common.groups import STATIONS_GROUP
from geotool.commands.common.shared import STATIONS, Cover, Dem, RainFile, Reading, Settings, Table, Tables

if TYPE_CHECKING:
    from geotool.result import Result

_FREQUENCIES_GHZ = (1, 100)
_HEIGHTS_M = (0, 1500)
_GAINS_DBI = (0, 75)


def _number(label: str, text: str, placeholder: str, limits: tuple[float, float], main: bool = True) -> Parameter:
    return Parameter(label, text, "number", placeholder, limits, main=main)


@command(
    title="Find whether a link will work",
    question="Will this link work: is its path clear, and does its signal outlast the rain?",
    group=STATIONS_GROUP,
    also_main=("dem",),
    examples=(
        "--from 34.2686 -118.2381 --to 34.2463 -118.1049 --frequency-ghz 23 --dem terrain.tif",
        "links.csv --stations register.csv --format report",
    ),
    layers=("links",),
    fails=lambda summary: bool(summary["fails"]),
)
def link(
    links: Annotated[
        "Table | None",
        Parameter("Links", "A table of links, each with its far end. Or give two places.", "layer", main=True),
    ] = None,
    scenario: Settings = None,
    *,
    from_site: Annotated[
        Sequence[float] | None,
        Parameter("Near end", "The place of one link's near end.", "place", flags=("--from",), main=True),
    ] = None,
    to_site: Annotated[
        Sequence[float] | None, Parameter("Far end", "The place of its far end.", "place", flags=("--to",), main=True)
    ] = None,
    frequency_ghz: Annotated[
        float | None, _number("Frequency (GHz)", "The frequency on which the near end sends.", "F", _FREQUENCIES_GHZ)
    ] = None,
    height_m: Annotated[
        float | None,
        _number("Near mast (m)", "The near antenna above the ground. Unset: `stations.height_m`.", "H", _HEIGHTS_M),
    ] = None,
    rx_height_m: Annotated[
        float | None,
        _number("Far mast (m)", "The far antenna above the ground. Unset: the same.", "H", _HEIGHTS_M, main=False),
    ] = None,
    eirp_dbw: Annotated[
        float | None,
        _number("e.i.r.p. (dBW)", "The e.i.r.p. of each end. Unset: the least one is the answer.", "E", (-100, 100)),
    ] = None,
    gain_dbi: Annotated[
        float | None, _number("Antenna gain (dBi)", "The gain of each antenna. Unset: 40.", "G", _GAINS_DBI)
    ] = None,
    rx_gain_dbi: Annotated[
        float | None,
        _number("Far antenna's gain (dBi)", "The far antenna's gain, if it differs.", "G", _GAINS_DBI, main=False),
    ] = None,
    bandwidth_mhz: Annotated[
        float | None, _number("Channel width (MHz)", "The channel's width. Unset: 28.", "B", (0.1, 5000), main=False)
    ] = None,
    threshold_dbm: Annotated[
        float | None,
        _number(
            "Receiver's threshold (dBm)",
            "The least level that the radios need. Unset: the usual one for `link.modulation`, up to 43.5 GHz.",
            "T",
            (-130, -20),
            main=False,
        ),
    ] = None,
    polarization: Annotated[
        str | None,
        Parameter("Polarization", "H or V. Unset: H, which fades more in rain.", "text", "H|V", choices=("H", "V")),
    ] = None,
    return_frequency_ghz: Annotated[
        float | None,
        _number(
            "Return frequency (GHz)",
            "The frequency on which the far end sends. Unset: the paired channel of a plan, or else the same.",
            "F",
            _FREQUENCIES_GHZ,
            main=False,
        ),
    ] = None,
    stations: Annotated[
        "Tables | None",
        replace(
            STATIONS, label="Other stations", help="Stations whose interference takes from the fade margin.", main=False
        ),
    ] = None,
    rain: RainFile = None,
    cover: Cover = None,
    dem: Dem = None,
    options: Reading = None,
) -> "Result":
    """Find each link's clearance, received level, fade margin and availability (P.530), and the least power it needs.

    Returns
    -------
    Result
        The layer `links` has a row for each direction, with its `verdict`. The table `modulations` has the rate and
        the availability of each modulation.

    Examples
    --------
    >>> result = geotool.link(from_site=(45.2, 9.1), to_site=(45.3, 9.2), frequency_ghz=38, eirp_dbw=20)
    >>> result["links"]["verdict"].tolist()
    ['fails', 'fails']
    """
    from geotool.commands.common.inputs import Inputs, as_register, as_site, station_files, station_parts
    from geotool.commands.common.kinds import warn_of_idle_kind
    from geotool.commands.common.two_places import read_two_places
    from geotool.studies.link import study

    radio = {
        "frequency_ghz": frequency_ghz,
        "return_frequency_ghz": return_frequency_ghz,
        "bandwidth_mhz": bandwidth_mhz,
        "threshold_dbm": threshold_dbm,
        "polarization": polarization,
        "eirp_dbw": eirp_dbw,
        "gain_dbi": gain_dbi,
        "rx_gain_dbi": rx_gain_dbi,
        "height_m": height_m,
        "rx_height_m": rx_height_m,
    }
    stated = {name: value for name, value in radio.items() if value is not None}
    given = Inputs(scenario, dem, cover=cover, rain=rain)
    files = station_files(stations)
    if links is not None:
        places = [name for name, site in (("from_site", from_site), ("to_site", to_site)) if site is not None]
        if misplaced := [option(name) for name in (*places, *stated)]:
            raise InputError(
                f"The file gives each link's values. Leave out {listed(misplaced)}. For a value that it lacks, give"
                f" {option('defaults', ...)}."
            )
        given.data, *registers = station_parts([links, *files], options)
    elif from_site is None or to_site is None or frequency_ghz is None:
        raise InputError(
            f"Give a file of links, or one link with {option('from_site', ...)} {option('to_site', ...)}"
            f" {option('frequency_ghz', ...)}."
        )
    else:
        given.data = read_two_places(as_site(from_site), as_site(to_site), stated, given.scenario)
        registers = station_parts(files, options) if files else []
    others = as_register(registers) if registers else None
    if others is not None:
        given.take_account(others)
    result = given.explain(study.link(given.data, others, given.scenario, given.ground, is_file=links is not None))
    return warn_of_idle_kind(result, "only real stations interfere with a link, and no assumed {}")
