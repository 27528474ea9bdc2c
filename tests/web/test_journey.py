"""From a workbook to a saved study and a report, in Chromium, against a server that the test starts on loopback."""

import os
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

import tankframe
from outputs.words import wording
from support import write
from workbooks import english_workbook

BROWSER = shutil.which("chromium")
pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("TANKFRAME_REQUIRE_BROWSER"), reason="There is no chromium on PATH."
)
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    """The folder, the address that the command prints, and a browser."""
    folder = tmp_path_factory.mktemp("tanks")
    command = [sys.executable, "-m", "tankframe", "serve", str(folder), "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            assert server.stdout.readline().endswith("to stop.\n")
            yield folder, server.stdout.readline().strip(), playwright.chromium.launch(executable_path=BROWSER)
        finally:
            server.kill()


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


def saved(page, folder):
    page.get_by_role("link", name="Next: save").click()
    page.get_by_role("button", name="Save the study").click()
    expect(page.locator("#saved")).to_contain_text("Saved as")
    return tankframe.load_study(folder / field(page, "name").input_value())


def test_an_english_workbook_becomes_a_report(served, page, tmp_path):
    english_workbook(tmp_path / "inspection.xlsx")
    page.set_input_files("#files", tmp_path / "inspection.xlsx")
    expect(page.get_by_text("readings were found")).to_be_visible()
    assert page.locator("td.read").count() > 20 and page.locator("td.left-out").count() > 0
    page.get_by_role("link", name="Next: the tank").click()
    density = field(page, "tank.product.density")
    expect(density).to_be_focused()
    expect(page.get_by_text("Diameter (ft)", exact=True)).to_be_visible()
    page.keyboard.type("0.85")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_be_visible()
    assert page.locator("figure svg").count() >= 1
    before = verdict_of(page)
    field(page, "tank.product.fill_height").fill("30")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    shown = verdict_of(page)
    assert (before, shown) == ("Fit for service to 38 ft.", "Fit for service to 30 ft.")
    expect(page.locator("#work")).to_contain_text("inspect outside")
    expect(page.locator("#schedule")).to_be_visible()

    study = saved(page, served[0])
    assert wording(result := tankframe.assess(study), "us")(result.verdict.headline) == shown
    assert study.tank.product.density == pytest.approx(850)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    assert "Signatures" in download.value.path().read_text(encoding="utf-8")

    page.get_by_role("link", name="tankframe").click()
    page.get_by_role("button", name=study.recipe.document.path.name).click()
    assert verdict_of(page) == wording(result)(result.verdict.headline)
    page.goto(served[1])
    page.get_by_role("link", name="Rank these tanks").click()
    expect(page.locator("table").first).to_contain_text(study.tank.name)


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
