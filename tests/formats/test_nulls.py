"""Patterns that a model made, with nulls of any depth."""

import numpy as np
import pytest

import geotool
from geotool.readers.antennas.patterns import read_pattern
from tests.helpers import FAULTS

PATTERNS = FAULTS / "patterns"


def test_a_deep_null():
    pattern = read_pattern(PATTERNS / "deep_null.msi")
    assert pattern.peak_dbi == 20 and dict(pattern.envelope)[10] == -55
    result = geotool.check(PATTERNS / "one_link.csv", assume="none", link_pattern=PATTERNS / "deep_null.msi")
    assert np.isfinite(result["stations"]["margin_db"]).all()


@pytest.mark.parametrize("null", ["495", "999.99", "9999", "1e30", "Inf", "infinity"])
@pytest.mark.parametrize(
    "text",
    [
        "GAIN 20 dBi\nHORIZONTAL 4\n0 0\n10 12\n90 {0}\n180 {0}\nVERTICAL 0\n",
        "GAIN 20 dBi\nHORIZONTAL 4\n0 0\n10 12\n90 -{0}\n180 -{0}\n",
        "GAIN 20 dBi\nHORIZONTAL 4\n0 0.01\n10 -11.99\n90 -{0}\n180 -{0}\n",  # gains, with a peak just over 0
        "GAIN 20 dBi\nHORIZONTAL 5\n0 0\n10 12\n90 {0}\n270 {0}\n350 12\n360 0\n",  # closed, beyond its count
        "GUNITS:,DBI/DBR\nMDGAIN:,20\nPATCUT:,AZ\n0,0\n10,-12\n90,-{0}\n180,-{0}\n",
        "20 dBi\nHH 4\n0 0\n10 -12\n90 -{0}\n180 -{0}\n",
        "angle_deg,gain_dbi\n0,20\n10,8\n90,-{0}\n",
        "angle_deg,loss_db\n0,0\n10,12\n90,{0}\n",
    ],
)
def test_a_null_in_any_format(tmp_path, text, null):
    (tmp_path / "p.txt").write_text(text.format(null))
    envelope = dict(read_pattern(tmp_path / "p.txt").envelope)
    assert envelope[10] == pytest.approx(-12) and -330 < envelope[90] <= -300


@pytest.mark.parametrize("text", ["HH 3\n0 0\n10 500\n90 -30\n", "angle_deg,gain_dbi\n0,20\n10,500\n90,-5\n"])
def test_a_gain_that_no_antenna_has_is_named(tmp_path, text):
    (tmp_path / "p.txt").write_text(text)
    with pytest.raises(geotool.InputError, match="500 dB"):
        read_pattern(tmp_path / "p.txt")
