"""Settings of a link's own signal."""

from typing import Literal

from geotool.scenario.section import Number, Section, setting

Modulation = Literal["4QAM", "16QAM", "32QAM", "64QAM", "128QAM", "256QAM", "512QAM", "1024QAM", "2048QAM"]


class Link(Section):
    """Whether a link works (P.530), for `link`, `assess` and the `zones` from a mast."""

    availability_percent: Number = setting(99.99, "Share of the year for which a link must work", 99, 99.999)
    modulation: Modulation = setting("64QAM", 'Where the file gives none: "4QAM", "16QAM" and so on to "2048QAM"')
    rain_mm_h: Number | None = setting(
        None, "Rain rate exceeded for 0.01 % of the year. Unset: from your raster, or the nearest bundled city", 0, 300
    )
    gradient_n_km: Number = setting(
        -400.0, "Multipath: gradient of the refractivity in the lowest 65 m, for 1 % of the year", -1600, 0
    )
    fresnel_share: Number = setting(
        0.3,
        "Share of the Fresnel zone that must stay clear at the least k: 0 for a sharp ridge, 0.6 in the tropics",
        0,
        1,
    )
