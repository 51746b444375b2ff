"""Take the manual's pictures again, into maps/: python docs/make_pictures.py. It needs Chromium, QGIS and Xvfb."""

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
PAGES = ("hotspots", "qgis", "zones", "links")
MAPS = {
    "allot": "spain/allot",
    "link": "pavia/zones",
    "mast": "mast/zones",
    "plan": "fair/plan",
    "dishes": "dishes/zones",
    "assess": "decided/assess",
    "imt": "spain5g/run",
}
# These leave out the panel beside the map. The README's two have the shape of the plugin's picture.
MAP_ALONE = ("density", "use-hotspots", "use-zones")


def run_commands(folder: Path) -> None:
    """Run the commands of the pages on the uses, and those of the README's map of a mast and of the still map."""
    shutil.copytree(ROOT / "data", folder / "data")
    text = "".join((ROOT / "docs" / f"{name}.md").read_text("utf-8") for name in PAGES)
    mast = re.search(r"(?m)^geotool zones .*", (ROOT / "README.md").read_text("utf-8"))[0]
    script = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL))
    script += f"{mast} -o readme\ngeotool run data/cities.csv --format png -o export"
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}",
        "QGIS_CUSTOM_CONFIG_PATH": str(folder),
    }
    subprocess.run(script, shell=True, cwd=folder, env=environment, capture_output=True, check=True)


def keep(picture: Path, name: str) -> None:
    image = Image.open(picture).convert("RGB")
    image.thumbnail((1500, 1500), Image.Resampling.LANCZOS)
    reduced = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
    reduced.save(ROOT / "maps" / f"screenshot-{name}.png", optimize=True)


def opened(browser: Browser, path: Path, width: int = 1300, height: int = 720) -> Page:
    page = browser.new_page(viewport={"width": width, "height": height})
    page.goto(path.as_uri())
    page.wait_for_function("window.geotool || !window.L")  # a report has no Leaflet
    return page


def show_density(page: Page) -> None:
    """Go to the densest pixel, and leave only the pixels on the map, as the manual says."""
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
    pages["world"] = opened(browser, folder / "maps" / "run.html", 1500, 940)  # the legend then covers only sea
    pages["density"] = opened(browser, folder / "density" / "run.html", height=800)
    show_density(pages["density"])
    pages["rain"] = opened(browser, folder / "rain" / "run.html", 1500, 940)
    pages["rain"].locator("#legend label", has_text="Cities: e.i.r.p. excess").locator("input").uncheck()
    pages["profile"] = opened(browser, folder / "planned" / "link.html", height=800)
    pages["profile"].locator(".pick", has_text="Ridge (out)").first.click()
    pages["report"] = opened(browser, folder / "register" / "check_report.html", 820, 850)
    pages["licence"] = opened(browser, folder / "licence" / "assess_report.html", 820, 545)
    pages["use-hotspots"] = opened(browser, folder / "maps" / "run.html", 1375, 650)
    pages["use-hotspots"].locator(".pick", has_text="New York").first.click()
    pages["use-hotspots"].locator("#legend").evaluate("legend => legend.open = false")
    pages["use-zones"] = opened(browser, folder / "readme" / "zones.html", 1375, 650)
    for name, page in pages.items():
        page.wait_for_timeout(1000)
        part = page.locator(".folium-map") if name in MAP_ALONE else page
        part.screenshot(path=folder / "page.png")
        keep(folder / "page.png", name)


def take_layout(folder: Path) -> None:
    probe = ["/usr/bin/python3", ROOT / "tests" / "writers" / "qgis_probe.py", folder / "maps", "run", "qgis.png"]
    environment = {"QT_QPA_PLATFORM": "offscreen", "HOME": str(folder), "LANG": "C.UTF-8"}
    subprocess.run(probe, cwd=folder, env=environment, capture_output=True, check=True)
    keep(folder / "qgis-layout.png", "qgis")


def take_plugin(folder: Path) -> None:
    with (folder / "profiles" / "default" / "QGIS" / "QGIS3.ini").open("a") as settings:
        settings.write("[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
    screen = ["xvfb-run", "-a", "-s", "-screen 0 1500x1000x24", "timeout", "300"]
    desktop = ["qgis", "--nologo", "--noversioncheck", "--code", ROOT / "docs" / "take_plugin.py"]
    environment = {"PATH": os.defpath, "HOME": str(folder), "LANG": "C.UTF-8", "QGIS_CUSTOM_CONFIG_PATH": str(folder)}
    subprocess.run(screen + desktop, cwd=folder, env=environment, check=True)
    keep(folder / "plugin.png", "plugin")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder = Path(name)
        run_commands(folder)
        take_pages(
            playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            ),
            folder,
        )
        take_layout(folder)
        take_plugin(folder)
        keep(folder / "export" / "run_map.png", "still")
        keep(folder / "site" / "check_azimuths.png", "site")
