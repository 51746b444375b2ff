"""Pages in real, headless Chromium, with the network blocked."""

import shutil

import pytest

from geotool.writers.basemap import basemap
from geotool.writers.charts import chart_pngs
from geotool.writers.web.page import page_html
from tests.helpers import need

DESK, PHONE = {"width": 1300, "height": 800}, {"width": 380, "height": 740}
PHONE_ON_ITS_SIDE = {"width": 844, "height": 390}


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    need(program, "Chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture(params=[DESK, PHONE], ids=["desk", "phone"])
def screen(request):
    return request.param


@pytest.fixture
def show(browser, tmp_path):
    """Opens a result's map. Any error, dialog or request fails the test. `through_folium` may be a folium map."""
    context, faults = browser.new_context(offline=True), []

    def note_request(request):
        if not request.url.startswith((tmp_path.as_uri(), "data:")):
            faults.append(request.url)

    def open_page(result, screen=DESK, through_folium=False):
        path = tmp_path / "page.html"
        if through_folium:
            (result.map() if through_folium is True else through_folium).save(path)
        else:
            base = basemap(result) if result.layers else None
            path.write_text(page_html(result, None, base, chart_pngs(result.charts)), "utf-8")
        page = context.new_page()
        page.set_default_timeout(90_000)  # only a failure waits so long, or a very busy computer
        page.set_viewport_size(screen)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("dialog", faults.append)
        page.on("request", note_request)
        page.goto(path.as_uri())
        page.wait_for_function("window.geotool")
        page.size_mb = path.stat().st_size / 1e6
        return page

    yield open_page
    context.close()
    assert faults == []
