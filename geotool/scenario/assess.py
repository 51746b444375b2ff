"""Settings of the decision on an application."""

from pydantic import field_validator

from geotool.scenario.section import Number, Section, setting

_FIXED_BANDS_GHZ = (
    (3.6, 4.2), (4.4, 5.0), (5.925, 6.425), (6.425, 7.125), (7.125, 7.725), (7.725, 8.5), (10.0, 10.68), (10.7, 11.7),
    (12.75, 13.25), (14.4, 15.35), (17.7, 19.7), (21.2, 23.6), (24.25, 25.25), (25.25, 27.5), (27.5, 29.5),
    (31.8, 33.4), (37.0, 39.5), (40.5, 43.5), (51.4, 52.6), (54.25, 57.2), (57.2, 66.0), (71.0, 76.0), (81.0, 86.0),
)  # fmt: skip


class Assess(Section):
    """`geotool assess`. The long-term criterion follows F.758. No figure here is confirmed against ITU's text."""

    noise_figure_db: Number = setting(8.0, "Of a link's receiver", 0, 30)
    i_over_n_db: Number = setting(
        -10.0, "The interference that a receiver accepts from all sources, over its noise", -40, 20
    )
    percent: Number = setting(20.0, "Share of the time for which that may be exceeded", 1, 50)
    negligible_db: Number = setting(
        10.0, "An application that stays this far under the limit passes where the sum is over", 0, 60
    )
    short_term_i_over_n_db: Number = setting(23.0, "The interference that it accepts briefly, from each source", 0, 80)
    short_term_percent: Number = setting(0.01, "Share of the time for which that may be exceeded", 0.001, 1)
    adjacent_db: Number = setting(
        -25.0, "If changed, the coupling of channels under one width apart, in place of the mask", -100, 0
    )
    floor_db: Number = setting(-70.0, "The least share of a source's power that a channel nearby takes in", -200, -30)
    floor_widths: Number = setting(10.0, "How many widths away that still holds", 3, 1000)
    same_site_m: Number = setting(100.0, "Ends that are closer than this share a site", 10, 1000)
    max_backoff_db: Number = setting(10.0, "The most by which a condition cuts the power", 0, 60)
    longest_link_km: Number = setting(50.0, "How far away a receiver may be, if the file gives no far end", 0.1, 500)
    bands_ghz: tuple[tuple[Number, Number], ...] = setting(
        _FIXED_BANDS_GHZ, "The bands, as [from, to], within which a channel is moved where it has no plan"
    )

    @field_validator("bands_ghz")
    @classmethod
    def _rising(cls, bands: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(not 0 < low < high for low, high in bands):
            raise ValueError("each band must run from a lower frequency to a higher one")
        return bands
