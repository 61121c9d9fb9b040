"""The report and MLflow's pages in a real browser."""

import shutil
import socket
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

from tests.support import SMALL, scalar

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
# MLflow's grid of metrics has no rows in its markup, so they are told by their place.
NUMBERS_IN_THE_ROW = """label => {
    const row = label.parentElement.getBoundingClientRect();
    return [...document.querySelectorAll("body *")]
        .filter(cell => !cell.children.length && /^[0-9.]+$/.test(cell.textContent))
        .filter(cell => {
            const box = cell.getBoundingClientRect(), middle = box.top + box.height / 2;
            const isOnTop = document.elementFromPoint(box.left + 2, middle) === cell;
            return isOnTop && row.top < middle && middle < row.bottom;
        })
        .map(cell => Number(cell.textContent));
}"""


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        page = browser.new_page(viewport={"width": 1500, "height": 1000})
        page.set_default_timeout(120_000)
        page.refused = []

        def only_local(route):
            url = urlsplit(route.request.url)
            if url.scheme == "file" or url.hostname == "127.0.0.1":
                route.continue_()
            else:
                page.refused.append(route.request.url)
                route.abort()

        page.route("**/*", only_local)
        yield page
        browser.close()


@pytest.mark.slow
def test_the_report_has_no_broken_link_or_image(tracker, small, page):
    tracker.import_archives(small[2])
    tracker.run(SMALL, overrides={"name": "Bâtiment <2> #5%", "resamples": 50}, mirror=False)
    pending, images = [tracker.report().resolve().as_uri()], 0
    for address in pending:
        page.goto(address)
        widths = page.eval_on_selector_all(
            "img", "images => images.map(image => image.naturalWidth)"
        )
        assert all(widths)
        images += len(widths)
        for link in page.eval_on_selector_all("a", "links => links.map(link => link.href)"):
            target, _, anchor = link.partition("#")
            assert Path(url2pathname(urlsplit(target).path)).is_file(), link
            assert not anchor or page.locator(f"[id='{anchor}']").count() == 1, link
            if target.endswith(".html") and target not in pending:
                pending.append(target)
    assert len(pending) == 3 and images >= 10 and page.refused == []


@pytest.mark.slow
def test_mlflow_opens_on_the_runs_and_compares_their_beta_c(tracker, small, page):
    tracker.import_archives(small[2])
    # The test of the command takes the default port, and may start at the same moment.
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    with tracker.ui(port=port) as address:
        page.goto(address)
        page.get_by_role("link", name="small", exact=True).last.wait_for()
        if not page.get_by_text("low / uniform", exact=True).count():
            page.get_by_title("Expand").or_(
                page.locator("[data-testid='run-expander'], .ag-row button")
            ).first.click()
        for name in ("low / uniform", "low / triangular"):
            row = page.locator(".ag-row", has=page.get_by_text(name, exact=True))
            row.locator("input[type=checkbox]").first.check()
        page.get_by_role("button", name="Compare").click()
        label = page.get_by_role("link", name="beta_C/LS10", exact=True)
        label.scroll_into_view_if_needed()
        shown = sorted(label.evaluate(NUMBERS_IN_THE_ROW))
    query = """SELECT beta_c FROM v_capacity_model
        WHERE limit_state = 'LS10' AND method = 'least-squares' AND load_pattern = :pattern"""
    assert shown == pytest.approx(
        sorted(scalar(tracker, query, pattern=p) for p in ("uniform", "triangular")), abs=1e-3
    )
