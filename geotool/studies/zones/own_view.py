"""How a planner's own polygons, the people and the provinces are shown."""

from collections.abc import Collection
from dataclasses import replace

from geotool.base.wording import when
from geotool.result.view import ONE_HUE, Listing, Popup, Sentence, Style, View, plain
from geotool.studies.zones.conclusion import ZONES

_EXCLUSION_STYLE = Style(
    "Closed by your exclusions",
    plain("excluded", ONE_HUE[3]),
    opacity=0.85,
    names="name",
    popup=Popup((Sentence("This place is closed: you excluded it."),), ("area_km2", "people")),
    overrules=True,
)


def with_exclusions(view: View, points_and_lines: Collection[str], has_people: bool) -> View:
    """Draw the polygons over every other area."""
    above = {name: style for name, style in view.styles.items() if name in points_and_lines}
    columns = ("name", "area_km2", *when(has_people, "people"))
    listing = Listing(_EXCLUSION_STYLE.title, "exclusions", columns, "area_km2", most=10)
    styles = above | {"exclusions": _EXCLUSION_STYLE} | view.styles
    return replace(view, styles=styles, listings=(*view.listings, listing))


def with_people(view: View, source: str) -> View:
    style = view.styles["zones"]
    style = replace(style, popup=replace(style.popup, figures=(*style.popup.figures, "people")))
    listings = tuple(
        replace(each, columns=(*each.columns, "people")) if each.source == "zones" else each for each in view.listings
    )
    figures = (*view.figures, ("People", source))
    return replace(view, figures=figures, styles=view.styles | {"zones": style}, listings=listings)


def with_provinces(view: View, has_people: bool) -> View:
    listings = [
        Listing(f"{title} by province", "provinces", ("province", total, *(f"{zone}_{total}" for zone in ZONES)), total)
        for title, total in (("Area", "area_km2"), *when(has_people, ("People", "people")))
    ]
    headings = {f"{zone}_people": f"People where it is {zone}" for zone in ZONES}
    return replace(view, listings=(*view.listings, *listings), headings=view.headings | headings)
