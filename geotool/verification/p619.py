"""P.619-1 has no table. Its few figures stand here, with ITU's examples for P.676-13."""

from collections.abc import Iterator

from geotool.radio.decibels import free_space_loss_db
from geotool.radio.gases import slant_loss_db
from geotool.verification.rows import PublicCommands, Reason, Row

_ROUNDED = Reason("authors", "The text rounds 92.448 twice. The exact free-space loss is used.")
_DEVIATES = Reason("authors", "The text takes 2.4 and 3.8 standard deviations, where a Gaussian has 2.33 and 3.72.")


def _vapour_share(commands: PublicCommands, percent: float) -> float:
    """Return the density of water vapour as a share of its mean, which is 7.5 g/m³."""
    return float(commands.path(elevation_deg=30, range_km=38_000, percent=percent).summary["water_vapour_g_m3"] / 7.5)


def rows(commands: PublicCommands) -> Iterator[Row]:
    yield Row("Equation (1): the constant", 92.5, float(free_space_loss_db(1, 1)), 0.05, _ROUNDED)
    for percent, published in ((1, 0.4), (0.01, 0.05)):
        item = f"2.1: share of the mean vapour exceeded {100 - percent:g} % of the time"
        yield Row(item, published, _vapour_share(commands, percent), 0.005, _DEVIATES)
    for height_km, published in ((0, 0.470812), (1.3, 0.277441)):
        loss_db = float(slant_loss_db(28, 30.0, height_km, 7.5))
        yield Row(f"P.676-13 example: 28 GHz, 30°, from {height_km:g} km", published, loss_db, published * 0.005)
