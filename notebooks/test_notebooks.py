"""`make notebooks`: each runs, and still gives the outputs with which it is stored."""

import re

import nbformat
import pytest

from notebooks.renew import NOTEBOOKS, executed, steps

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def texts(notebook):
    """What each step shows, line by line. as_text.py puts the numbers of tables and pictures in that text."""
    return [
        f"[{number}] {line}"
        for number, cell in enumerate(steps(notebook), 1)
        for output in cell.outputs
        for line in (output.data["text/plain"] if "data" in output else output.text).splitlines()
    ]


def test_the_stored_outputs_are_current(path):
    assert texts(executed(path)) == texts(nbformat.read(path, 4)), f"run python notebooks/renew.py {path}"


def test_it_is_stored_small_with_pictures_and_no_trace_of_a_machine(path):
    notebook = nbformat.read(path, 4)
    shown = [output.get("data", {}) for cell in steps(notebook) for output in cell.outputs]
    pictures = [data.pop("image/png") for data in shown if "image/png" in data]
    assert len(pictures) >= 3
    assert path.stat().st_size < 700_000
    traces = r"<iframe|<script|https?://|(?<![\w.<])/\w+/|\b[A-Z]:\\\\|\d{4}-\d\d-\d\d|\b0x[0-9a-f]{6}"
    assert re.findall(traces, nbformat.writes(notebook)) == []
