"""How an explanation looks."""

from geotool.base.messages import advice, setting
from geotool.base.wording import over_or_under, position_name, when
from geotool.result.view import Listing, Verdicts, View
from geotool.studies.explain.conclusion import Findings
from geotool.studies.explain.subjects import Everyone, Subject

_RULE_COLUMNS = ("rule", "verdict", "margin_db", "eirp_toward_dbw_mhz", "limit_dbw_mhz", "drs_lon_deg")


def _path_figures(subject: Subject, found: Findings, everyone: Everyone) -> list[tuple[str, str]]:
    if found.excess_db is None:
        return when(found.sum_excess_db is not None, ("All sources", everyone.description))
    satellite, _, paths = subject.approaches[0]
    swing = f", when it is over latitude {found.drs_lat_deg:.2f}°" if satellite.swings else ""
    look = (
        f"azimuth {paths.look.azimuth_deg[0]:.2f}°, apparent elevation {paths.apparent_deg[0]:.2f}°,"
        f" {paths.look.range_km[0]:,.0f} km"
    )
    criterion = f"{over_or_under(found.excess_db)} the criterion of {found.criterion_dbw_mhz:g} dBW/MHz"
    return [
        ("Toward", f"the DRS at {position_name(satellite.lon_deg)}{swing}: {look}"),
        ("Level", f"{found.level_dbw_mhz:.2f} dBW/MHz, which is {criterion}"),
        ("All sources", everyone.description),
    ]


def repeating(found: Findings) -> list[str]:
    """The notes that say how to repeat a change."""
    ways = {
        "the scenario": f"To repeat a change, give its setting as in {setting('drs.inclination_deg', 5)}.",
        "its row": "For a change in its row, put the value in that column of your file.",
    }
    return [advice(text) for place, text in ways.items() if any(row["set_in"] == place for row in found.what_if)]


def view(subject: Subject, found: Findings, everyone: Everyone) -> View:
    budget = "Budget"
    if found.level_dbw_mhz is not None:
        budget += f": the terms add up to {found.level_dbw_mhz:.2f} dBW/MHz"
    changes = (
        "change",
        "change_db",
        "excess_db",
        "drs_lon_deg",
        *when(found.rules, "margin_db"),
        "setting",
        *when(any(row["set_in"] == "its row" for row in found.what_if), "set_in"),
    )
    failed = [("Fails", ". Remedy: ".join(filter(None, [rule["clause"], rule["cure"]]))) for rule in found.failed_rules]
    of_victims = [figure for each in found.standings for figure in each.figures]
    return View(
        f"{found.name}, explained (F.1509)",
        (*subject.lead_in(), *_path_figures(subject, found, everyone), *of_victims, *failed),
        listings=(
            *when(found.terms, Listing(budget, "terms", ("term", "value_db", "clause"), most=30)),
            *when(found.rules, Listing("Its limits", "rules", _RULE_COLUMNS)),
            *when(found.what_if, Listing("What would change its own level most", "what_if", changes, most=30)),
        ),
        verdicts={"rules": Verdicts("verdict", "margin_db", "binding")} if found.rules else {},
    )
