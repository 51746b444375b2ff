"""CITATION.cff names the release that it lies in."""

import re

import geotool
from tests.helpers import ROOT


def test_the_citation_has_the_current_version():
    text = (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.findall(r"^version: (.*)", text, re.MULTILINE) == [geotool.__version__]
