"""What `isl` found, its answer in a sentence, its stated limits, and how it looks."""

from dataclasses import dataclass

from geotool.base.wording import counted, excess, figure, margin, some_of, when
from geotool.result.view import Listing, StatedLimits, Verdicts, View
from geotool.studies.common.conclusions import headline
from geotool.studies.isl.links import Link, is_geostationary, threshold_dbw

_LIMITS = StatedLimits(("Antennas have the reference patterns of RS.1416, and orbits are circular.",))


@dataclass(frozen=True)
class LinkFigures:
    """The figures of the link studied that are shown. The summary holds more, under the same names."""

    verdict: str
    clause: str  # of RS.1416, on which the verdict rests
    link_angle_deg: float  # between the two satellites, at the Earth's centre
    link_length_km: float
    power_dbw: float
    scanning_peak_dbw: float  # at the sensor
    calibration_peak_dbw: float
    max_link_angle_deg: float  # of the longest link that protects the sensor
    min_calibration_angle_deg: float | None  # from nadir; None if no angle protects the sensor
    max_satellites: int | None  # None for any number
    pfd_dbw_m2: float
    pfd_limit_dbw_m2: float
    pfd_margin_db: float
    geo_path_1_margin_db: float  # this and the next three: for a geostationary sensor
    geo_path_2_margin_db: float
    geo_path_3_margin_db: float
    geo_max_satellites: int


@dataclass(frozen=True)
class Findings:
    link: LinkFigures
    constellations: int
    constellations_failing: int
    constellations_asked: bool  # False for the Recommendation's examples, when one link was asked about
    geo_sensor_untested: bool

    @property
    def exceeded(self) -> bool:
        return self.link.verdict == "fail" or (self.constellations_asked and self.constellations_failing > 0)


def _conclusion(found: Findings) -> str:
    answers = {
        "pass": "This link between satellites protects the passive sensor, as RS.1416 asks.",
        "fail": "This link between satellites does not protect the passive sensor as RS.1416 asks.",
    }
    failing = some_of(found.constellations_failing, found.constellations, "constellation")
    pfd_excess_db = -(found.link.pfd_margin_db or 0.0)
    return headline(
        answers.get(found.link.verdict, "This link between satellites cannot be judged under RS.1416."),
        *when(pfd_excess_db > 0, f"Its power flux density is {excess(pfd_excess_db)} over the limit."),
        *when(found.constellations_asked, f"{failing[0].upper()}{failing[1:]} would fail."),
        *when(found.geo_sensor_untested, "Not tested: the power flux density at a geostationary sensor."),
    )


def _figures(link: Link, found: LinkFigures) -> tuple[tuple[str, str], ...]:
    settings = link.settings
    calibration = found.min_calibration_angle_deg
    satellites = found.max_satellites
    figures = [
        (
            "Link",
            (
                f"{link.altitude_km:g} km, {link.gain_dbi:g} dBi, {settings.frequency_ghz:g} GHz;"
                f" {found.link_angle_deg:.1f}° ({found.link_length_km:,.0f} km) at {found.power_dbw:z.1f} dBW"
            ),
        ),
        ("Verdict", f"{found.verdict} ({found.clause})"),
        (
            "Peak",
            (
                f"{found.scanning_peak_dbw:.1f} dBW scanning, {found.calibration_peak_dbw:.1f} calibrating; the"
                f" threshold is {threshold_dbw(settings):g}"
            ),
        ),
        ("Longest protected link", f"{found.max_link_angle_deg:.2f}°"),
        (
            "Least calibration angle",
            "none protects the sensor" if calibration is None else f"{calibration:.1f}° from nadir",
        ),
        (f"Satellites within {figure(settings.percent)} %", "any number" if satellites is None else f"{satellites:,}"),
        ("Pfd limit (Table 9)", f"{found.pfd_limit_dbw_m2:.1f} dBW/m² in {settings.bandwidth_mhz:g} MHz"),
    ]
    if is_geostationary(link.altitude_km):
        figures.append(
            ("Pfd of this link", f"{found.pfd_dbw_m2:.1f} dBW/m², a margin of {margin(found.pfd_margin_db, '+')}")
        )
        return (*figures, ("Geostationary sensor", f"margin {margin(found.geo_path_3_margin_db, '+')} on path 3"))
    margins = (
        f"margins {margin(found.geo_path_1_margin_db, '+')} on path 1"
        f" and {margin(found.geo_path_2_margin_db, '+')} on path 2"
    )
    return (*figures, ("Geostationary sensor", f"{margins}; {counted(found.geo_max_satellites, 'satellite')} at most"))


def view(link: Link, found: Findings, single_link: bool) -> View:
    listing = Listing(
        "Constellations",
        "constellations",
        (
            "name",
            "verdict",
            "clause",
            "link_angle_deg",
            "cross_angle_deg",
            "max_link_angle_deg",
            "satellites",
            "max_satellites",
            "too_many",
            "pfd_margin_db",
            "blocked",
            "cross_blocked",
        ),
        most=30,
    )
    listings = () if single_link else (listing,)
    return View(
        "Inter-satellite links and a passive sensor (RS.1416)",
        _figures(link, found.link),
        listings=listings,
        verdicts={"constellations": Verdicts("verdict")},
        conclusion=_conclusion(found),
        exceeded=found.exceeded,
        limits=_LIMITS,
    )
