"""Run the notebooks and store their outputs: python notebooks/renew.py [NOTEBOOK...]. It needs Chromium.

A web map is stored as a picture, since it is large and a code host does not show it.
"""

import base64
import io
import shutil
import sys
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import Browser, sync_playwright

HERE = Path(__file__).parent
NOTEBOOKS = sorted(HERE.glob("*.ipynb"))
WINDOW = {"width": 1250, "height": 750}  # wide enough for a map to open beside its legend
DROP_THE_DATE = r"""body => {
    const texts = document.createTreeWalker(body, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) texts.currentNode.data = texts.currentNode.data.replace(/ on \d{4}-\d\d-\d\d/, "");
}"""


def steps(notebook: nbformat.NotebookNode) -> list[nbformat.NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def executed(path: Path) -> nbformat.NotebookNode:
    """Run a notebook beside a copy of the example files. Libraries' warnings are left out, since they hold paths."""
    notebook = nbformat.read(path, 4)
    metadata = dict(notebook.metadata)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"__import__('runpy').run_path({str(HERE / 'as_text.py')!r})"))
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(HERE.parent / "data", Path(scratch, "data"))
        folder = Path(scratch, "notebooks")
        folder.mkdir()
        NotebookClient(notebook, timeout=600, record_timing=False, coalesce_streams=True).execute(cwd=folder)
    del notebook.cells[0]
    notebook.metadata = metadata
    for number, cell in enumerate(steps(notebook), 1):
        cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        for counted in (cell, *cell.outputs):
            if "execution_count" in counted:
                counted.execution_count = number
    return notebook


def photograph(browser: Browser, html: str) -> bytes:
    with browser.new_page(viewport=WINDOW) as page:
        page.set_content(f"<body style='margin: 0'>{html}")
        frame = page.frames[1]
        frame.wait_for_function("window.geotool")
        page.wait_for_timeout(1000)  # the labels are placed last
        frame.locator("body").evaluate(DROP_THE_DATE)
        return page.screenshot()


def reduced(png: bytes) -> str:
    file = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


def renew(path: Path) -> None:
    notebook = executed(path)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        for shown in (output.data for cell in steps(notebook) for output in cell.outputs if "data" in output):
            if "<iframe" in shown.get("text/html", ""):
                shown["image/png"] = reduced(photograph(browser, shown.pop("text/html")))
            elif "image/png" in shown:
                shown["image/png"] = reduced(base64.b64decode(shown["image/png"]))
    nbformat.write(notebook, path)


if __name__ == "__main__":
    for name in sys.argv[1:] or NOTEBOOKS:
        renew(Path(name))
