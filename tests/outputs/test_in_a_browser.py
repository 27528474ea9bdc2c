"""The pages in headless Chromium. With TANKFRAME_REQUIRE_BROWSER set, a missing browser fails and does not skip."""

import html
import json
import os
import re
import shutil
import subprocess

import pypdf
import pytest

import tankframe
from support import study, write

BROWSER = shutil.which("chromium")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
NAME = "Резервуар <img src=x> $1 " + "W" * 60
# The frame is as narrow as a phone, which a headless window cannot be.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><pre id="found"></pre>
<script>
function measure(page) {
  const labels = [...page.querySelectorAll("svg text")];
  const clipped = label => {
    const own = label.getBoundingClientRect(), figure = label.closest("svg").getBoundingClientRect();
    return own.left < figure.left - 2 || own.right > figure.right + 2;
  };
  document.getElementById("found").textContent = JSON.stringify({
    title: page.querySelector("h1").textContent,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    figures: [...page.querySelectorAll("svg")].map(each => each.getBoundingClientRect().height),
    smallest: Math.min(...labels.map(each => parseFloat(getComputedStyle(each).fontSize)
      * Math.hypot(each.getScreenCTM().a, each.getScreenCTM().b))),
    clipped: labels.filter(clipped).map(each => each.textContent),
  });
}
</script>
<iframe style="width: 360px; height: 700px; border: 0" srcdoc="PAGE" onload="measure(this.contentDocument)"></iframe>
"""

pytestmark = pytest.mark.skipif(
    not BROWSER and not os.environ.get("TANKFRAME_REQUIRE_BROWSER"), reason="There is no chromium on PATH."
)


def chromium(folder, page, *options):
    assert BROWSER, "there is no chromium on PATH"
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [BROWSER, *FLAGS.split(), f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * as_root, *options]
    address = write(folder / "page.html", page).as_uri()
    return subprocess.run([*command, address], capture_output=True, check=True, timeout=120).stdout.decode()


def on_a_phone(folder, page):
    dom = chromium(folder, PROBE.replace("PAGE", html.escape(page)), "--dump-dom")
    return json.loads(html.unescape(re.search(r'<pre id="found">(.*?)</pre>', dom, re.S)[1]))


def test_the_report_on_a_phone_and_on_paper(tmp_path):
    page = tankframe.report(study(overrides={"tank.name": NAME, "step": 2, "horizon": 24})).to_html()
    seen = on_a_phone(tmp_path, page)
    assert (seen["title"], seen["overflow"], seen["clipped"]) == (NAME, 0, [])
    assert len(seen["figures"]) == page.count("<svg") > 5 and min(seen["figures"]) > 80
    assert seen["smallest"] > 7

    chromium(tmp_path, page, f"--print-to-pdf={tmp_path / 'page.pdf'}", "--no-pdf-header-footer")
    sheets = pypdf.PdfReader(tmp_path / "page.pdf").pages
    assert 3 <= len(sheets) <= 10
    assert all(tuple(each.mediabox[2:]) == pytest.approx((595, 842), abs=1.5) for each in sheets)
    assert "Remaining safe life" in sheets[0].extract_text() and "Signatures" in sheets[-1].extract_text()


def test_a_sound_tanks_inspection_report_has_a_cover_and_at_most_six_pages_before_its_annexes(tmp_path):
    page = tankframe.report("in-service").to_html("us")
    chromium(tmp_path, page, f"--print-to-pdf={tmp_path / 'page.pdf'}", "--no-pdf-header-footer")
    sheets = pypdf.PdfReader(tmp_path / "page.pdf").pages
    texts = [each.extract_text() for each in sheets]
    assert tuple(sheets[0].mediabox[2:]) == (612, 792)
    assert "Fit for service" in texts[0] and "Checked by" in texts[0] and "Findings and work" not in texts[0]
    assert any("Annex A" in each for each in texts[:7]) and not any("study.json" in each for each in texts)
    assert any("Outlook" in each and "Expected total" in each for each in texts)


def test_the_farm_on_a_phone(tmp_path):
    result = tankframe.fleet("rvs-5000", overrides={"tank.name": NAME, "step": 2}, budget=20000, max_out=1)
    seen = on_a_phone(tmp_path, result.to_html())
    assert (seen["overflow"], seen["clipped"], len(seen["figures"])) == (0, [], 1)
