"""`make notebooks`: each runs, and each step shows a picture. They are stored without outputs."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

HERE = Path(__file__).parent


@pytest.mark.parametrize("path", sorted(HERE.glob("*.ipynb")), ids=lambda path: path.stem)
def test_it_runs_with_a_picture_at_each_step(path):
    notebook = nbformat.read(path, 4)
    steps = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in steps)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": HERE}}).execute()
    for cell in steps[1:]:
        shown = [output.get("data", {}) for output in cell.outputs]
        assert any("image/png" in data or "<iframe" in data.get("text/html", "") for data in shown), cell.source
