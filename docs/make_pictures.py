"""Take the manual's pictures again, into maps/: python docs/make_pictures.py. It needs Chromium and QGIS."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).parents[1]
MAPS = {
    "country": "spain/run",
    "allot": "spain/allot",
    "link": "pavia/zones",
    "mast": "mast/zones",
    "plan": "fair/plan",
    "dishes": "dishes/zones",
    "assess": "decided/assess",
    "imt": "spain5g/run",
}


def run_tasks(folder: Path) -> None:
    """The commands of the tasks, and the default run."""
    shutil.copytree(ROOT / "data", folder / "data")
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "tasks.md").read_text("utf-8"), re.DOTALL)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}"}
    script = "".join(blocks) + "geotool run -o world"
    subprocess.run(script, shell=True, cwd=folder, env=environment, capture_output=True, check=True)


def keep(picture: Path, name: str) -> None:
    reduced = Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    reduced.save(ROOT / "maps" / f"screenshot-{name}.png", optimize=True)


def opened(browser: Browser, path: Path, width: int = 1300, height: int = 720) -> Page:
    page = browser.new_page(viewport={"width": width, "height": height})
    page.goto(path.as_uri())
    page.wait_for_function("window.geotool || !window.L")  # a report has no Leaflet
    return page


def show_density(page: Page) -> None:
    """Go to the densest pixel, and leave only the pixels on the map, as the task says."""
    page.locator(".listing", has_text="Densest sensor pixels").locator(".pick").first.click()
    page.keyboard.press("Escape")
    for title in ("Hubs", "Cells", "Worst pixel"):
        page.locator("#legend label", has_text=title).locator("input").uncheck()
    page.evaluate("geotool.map.setZoom(8.5, {animate: false}).panBy([-260, -50], {animate: false}) && null")
    page.locator("#legend").get_by_text("Pixels: if each").scroll_into_view_if_needed()


def click_at(page: Page, lat_deg: float, lon_deg: float) -> None:
    point = page.evaluate("place => geotool.map.latLngToContainerPoint(place)", [lat_deg, lon_deg])
    page.locator(".folium-map").click(position=point)


def take_pages(browser: Browser, folder: Path) -> None:
    pages = {name: opened(browser, folder / f"{stem}.html") for name, stem in MAPS.items()}
    click_at(pages["link"], 45.04, 8.99)
    click_at(pages["mast"], 45.0, 9.2)
    pages["world"] = opened(browser, folder / "world" / "run.html", 1500, 940)  # the legend then covers only sea
    pages["phone"] = opened(browser, folder / "world" / "run.html", 390, 780)
    pages["city"] = opened(browser, folder / "maps" / "run.html")
    pages["city"].locator(".pick", has_text="New York").first.click()
    pages["density"] = opened(browser, folder / "density" / "run.html", height=800)
    show_density(pages["density"])
    pages["rain"] = opened(browser, folder / "rain" / "run.html", 1500, 940)
    pages["rain"].locator("#legend label", has_text="Cities: e.i.r.p. excess").locator("input").uncheck()
    pages["profile"] = opened(browser, folder / "planned" / "link.html", height=800)
    pages["profile"].locator(".pick", has_text="Ridge (out)").first.click()
    pages["report"] = opened(browser, folder / "register" / "check_report.html", 820, 1160)
    for name, page in pages.items():
        page.wait_for_timeout(1000)
        page.screenshot(path=folder / "page.png")
        keep(folder / "page.png", name)


def take_qgis(folder: Path) -> None:
    probe = ["/usr/bin/python3", ROOT / "tests" / "writers" / "qgis_probe.py", folder / "world", "run", "qgis.png"]
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "LANG": "C.UTF-8"}
    subprocess.run(probe, cwd=folder, env=environment, capture_output=True, check=True)
    keep(folder / "qgis-layout.png", "qgis")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        run_tasks(folder)
        take_pages(
            playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            ),
            folder,
        )
        take_qgis(folder)
        keep(folder / "sheet" / "run_map.png", "still")
        keep(folder / "site" / "check_azimuths.png", "site")
