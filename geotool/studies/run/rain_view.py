"""How the cities that the rain holds back look."""

from dataclasses import replace

from geotool.result.view import ONE_HUE, Class, Listing, Popup, Sentence, Style, View
from geotool.studies.run.rain import TARGET, WET_COLUMNS, WET_LAYER

_WET_STYLE = Style(
    f"Cities that cannot reach {TARGET}",
    (
        Class("up to 99.95 %", ONE_HUE[4], 99.95, radius_px=7),
        Class("99.95 to 99.98 %", ONE_HUE[2], 99.98, radius_px=6.5),
        Class("99.98 to 99.99 %", ONE_HUE[1], radius_px=6),
    ),
    "availability_percent",
    worst="low",
    note="The availability in rain, at the edge of a cell.",
    names="name",
    labelled=False,
    shape="Point",
    popup=Popup((Sentence("In its rain, the edge of a cell is served for {availability_percent} % of the year."),)),
)


def with_wet_cities(view: View) -> View:
    """Ring the cities that miss the target, and list them."""
    cities = view.styles["cities"]
    figures = ("rain_mm_h", "rain_cut_db", "availability_percent", *cities.popup.figures)
    cities = replace(cities, popup=replace(cities.popup, figures=figures))
    others = {name: style for name, style in view.styles.items() if name != "cities"}
    styles = {"cities": cities, WET_LAYER: _WET_STYLE} | others
    listing = Listing(_WET_STYLE.title, WET_LAYER, WET_COLUMNS, "availability_percent", descending=False, most=10)
    return replace(view, styles=styles, listings=(view.listings[0], listing, *view.listings[1:]))
