"""The coupling between channels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geotool.radio.channels import coupled_share

WIDTHS = st.floats(0.1, 250)
OFFSETS = st.floats(-3000, 3000)


@pytest.mark.parametrize(
    ("offset_mhz", "victim_mhz", "share_db"),
    [(0, 28, 0), (28, 28, -20.6), (56, 28, -41.5), (84, 28, -70), (280, 28, -70), (42, 56, -17.7)],
)
def test_a_source_of_28_mhz_couples_as_worked_by_hand(offset_mhz, victim_mhz, share_db):
    assert 10 * np.log10(coupled_share(offset_mhz, 28, victim_mhz)) == pytest.approx(share_db, abs=0.05)


def test_the_floor_has_its_level_and_its_end():
    assert coupled_share(np.array([280, 281]), 28, 28) == pytest.approx([1e-7, 0], abs=1e-12)
    assert coupled_share(np.array([140, 141]), 28, 28, -60, 5) == pytest.approx([1e-6, 0], abs=1e-12)


def test_an_unknown_width_gives_no_figure():
    assert np.isnan(coupled_share(5000.0, np.nan, 28))


def mask_per_mhz(offset_mhz, width_mhz):
    percent = 100 * np.abs(offset_mhz) / width_mhz
    down_db = np.minimum(11 + 0.4 * (percent - 50) + 10 * np.log10(width_mhz), 56)
    return np.select([percent <= 50, percent <= 250], [1 / width_mhz, 10 ** (-down_db / 10)], 0)


@pytest.mark.parametrize(("source_mhz", "victim_mhz"), [(28, 28), (7, 112), (112, 7), (0.5, 28), (40, 30)])
def test_the_closed_form_is_the_integral_of_the_mask(source_mhz, victim_mhz):
    across = (np.arange(20_000) + 0.5) / 20_000 - 0.5
    for offset_mhz in np.linspace(0, 2 * (source_mhz + victim_mhz), 23):
        leaked = victim_mhz * mask_per_mhz(offset_mhz + across * victim_mhz, source_mhz).mean()
        let_in = victim_mhz * mask_per_mhz(offset_mhz + across * source_mhz, victim_mhz).mean()
        expected = np.clip(max(leaked, let_in), 1e-7, 1)
        assert coupled_share(offset_mhz, source_mhz, victim_mhz) == pytest.approx(expected, rel=0.005)


@given(OFFSETS, OFFSETS, WIDTHS, WIDTHS)
def test_a_share_never_grows_with_the_offset(one_mhz, other_mhz, source_mhz, victim_mhz):
    near, far = coupled_share(np.array(sorted([one_mhz, other_mhz], key=abs)), source_mhz, victim_mhz)
    assert 0 <= far <= near + 1e-12
    assert near <= 1
