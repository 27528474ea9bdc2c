"""From a workbook to a saved study and a report, in Chromium, against a server that the test starts on loopback."""

import os
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright
from waitress import wasyncore

import tankframe
from outputs.words import wording
from support import ROOT, write
from tankframe.web.server import LocalServer
from workbooks import english_workbook

BROWSER = shutil.which("chromium")
pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("TANKFRAME_REQUIRE_BROWSER"), reason="There is no chromium on PATH."
)
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The folder, the server's address, and a browser."""
    folder = tmp_path_factory.mktemp("tanks")
    server = LocalServer(folder)
    threading.Thread(target=server.run, daemon=True).start()
    with sync_playwright() as playwright:
        yield folder, server.address, playwright.chromium.launch(executable_path=BROWSER)
    server._server.trigger.pull_trigger(lambda: wasyncore.close_all(server._server._map))


@pytest.fixture
def page(served):
    _, address, browser = served
    page, faults = browser.new_page(), []
    page.set_default_timeout(90_000)
    page.on("pageerror", faults.append)
    page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
    page.goto(address)
    yield page
    page.close()
    assert [each for each in faults if not str(each).endswith("favicon.ico")] == []


def field(page, key):
    return page.locator(f'[name="{key}"]')


def verdict_of(page):
    return page.locator("#verdict .lead").last.inner_text()


@pytest.mark.usefixtures("no_drawings")
@pytest.mark.parametrize(
    ("name", "headline"),
    [
        ("sound", "Fit for service to 38 ft."),
        ("floating-roof", "Not fit for service until repaired."),
        ("renewed-floor", "Fit as far as checked"),
        ("rvs-thin-area", "Not fit for service"),
        ("settled-and-leaking", "Not fit for service until repaired."),
    ],
)
def test_a_whole_workbook_becomes_a_report_with_no_edit(page, name, headline):
    page.set_input_files("#files", ROOT / "tests" / "data" / "workbooks" / f"{name}.xlsx")
    page.get_by_role("link", name="Next: the tank").click()
    page.get_by_role("button", name="Next: the verdict").click()
    assert verdict_of(page).startswith(headline) and not page.locator(".question").count()
    page.get_by_role("link", name="Next: save").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    assert headline in download.value.path().read_text(encoding="utf-8")


def test_a_gap_is_filled_from_the_keyboard_and_the_saved_study_gives_the_same_verdict(served, page, tmp_path):
    english_workbook(tmp_path / "inspection.xlsx")
    page.set_input_files("#files", tmp_path / "inspection.xlsx")
    expect(page.get_by_text("readings were found")).to_be_visible()
    assert page.locator("td.read").count() > 20 and page.locator("td.left-out").count() > 0
    page.get_by_role("link", name="Next: the tank").click()
    expect(field(page, "tank.product.density")).to_be_focused()
    page.keyboard.type("0.85")
    field(page, "tank.product.fill_height").fill("30")
    page.keyboard.press("Enter")
    expect(page.locator("#schedule")).to_be_visible()
    assert verdict_of(page) == "Fit for service to 30 ft." and page.locator("figure svg").count() >= 3
    page.get_by_role("link", name="Next: save").click()
    page.get_by_role("button", name="Save the study").click()
    expect(page.locator("#saved")).to_contain_text("Saved as")
    study = tankframe.load_study(served[0] / field(page, "name").input_value())
    assert wording(result := tankframe.assess(study), "us")(result.verdict.headline) == "Fit for service to 30 ft."
    assert study.tank.product.density == pytest.approx(850)


def test_a_role_is_corrected_with_a_click_and_cells_stay_text(page, tmp_path):
    rows = "\n".join(f"course 1,2024-05-01,{first},{second},<img src=x>" for first, second in ((9.1, 8.1), (9.3, 8.4)))
    page.set_input_files(
        "#files", write(tmp_path / "two.csv", f"Element,Date,Thickness (mm),Check (mm),Note\n{rows}\n")
    )
    page.wait_for_url("**/files")
    for letter, role in (("C", "ignore"), ("D", "thickness")):
        if page.locator(f"#role-0-0-{letter}").input_value() != role:
            with page.expect_navigation():
                page.select_option(f"#role-0-0-{letter}", role)
    expect(page.get_by_text("2 read; the least is 8.10 mm")).to_be_visible()
    assert page.locator("img").count() == 0 and page.get_by_text("<img src=x>").count() == 2
