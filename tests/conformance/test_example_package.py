"""The example package, built and installed by its entry point: from a gauge's file to the report."""

import ast
import html
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest

from support import ROOT

PACKAGE = ROOT / "examples" / "tankframe-invented"
SAMPLE = PACKAGE / "tankframe_invented" / "sample.ivg"


def squeezed(text):
    return " ".join(text.split())


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds the installed package under `site`, and the gauge's file."""
    folder = tmp_path_factory.mktemp("invented")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=PACKAGE, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    shutil.copy(SAMPLE, folder)
    return folder


@pytest.fixture(scope="module")
def command(folder):
    """Runs tankframe in a process to which the package is installed, once the study is drafted."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder / "site"), *sys.path]), "COLUMNS": "200"}

    def command(*arguments, status=0):
        line = [sys.executable, "-m", "tankframe", *arguments]
        done = subprocess.run(line, env=environment, cwd=folder, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stdout + done.stderr
        return done.stderr if status == 2 else done.stdout

    command("init", "--from", "sample.ivg")
    return command


def test_it_imports_only_the_public_names():
    nodes = [node for file in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(file.read_text("utf-8")))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    ours = {each for each in modules if each.split(".")[0] in ("tankframe", "tankframe_plugins")}
    assert ours == {"tankframe", "tankframe.api"}


def test_the_gauges_micrometres_are_read_as_millimetres(command):
    result = json.loads(command("readings", "sample.ivg", "--json"))
    series = {(each["element"], each["date"]): each["values"] for each in result["series"]}
    assert result["count"] == 12
    assert series["course-1", "2026-01-01"] == pytest.approx([8.0, 9.0])
    assert series["bottom", "2016-01-01"] == pytest.approx([5.8, 5.9])


def test_a_file_that_is_cut_short_is_bad_input(command, folder):
    (folder / "short.ivg").write_bytes(SAMPLE.read_bytes()[:-6])
    assert "cut short" in command("readings", "short.ivg", status=2)


def test_the_draft_chooses_the_preset_by_the_standard_on_the_cover(command, folder):
    assert re.search(r"^preset: itc-1 ", (folder / "study.yaml").read_text("utf-8"), re.M)


def test_the_code_gives_its_date_by_its_own_rule_for_rates(command):
    result = json.loads(command("assess", "study.yaml", "--json"))
    # Course 1 went from 10 mm to 9.5 at age 10 and 8 at age 20: 0.1 mm/yr in the long term and 0.15 in the short.
    # At their mean, the 2 mm above its least 6 mm last 16 years. The greater rate would give an age of 26.7.
    due = result["findings"]["itc_inspection"]
    assert (due["value"], due["element"]) == (pytest.approx(20 + 16 / 2, abs=0.01), "course-1")
    assert due["date"] == "2034-01-01"
    rows = {row[0]: row[1:] for row in result["worksheets"]["itc_plates"]["rows"]}
    assert rows["course-1"] == pytest.approx([8.0, 6.0, 8.0], abs=0.01)
    assert rows["bottom"] == pytest.approx([5.6, 3.6, 12.0], abs=0.01)
    assert result["findings"]["itc_highest_level"]["value"] == pytest.approx(6 - 0.05 * 12)
    assert result["code_failures"] == []


def test_a_failure_of_the_code_is_worded_in_us_units(command):
    shown = command("assess", "study.yaml", "--set=tank.product.fill_height=5.8", "--units=us")
    # 5.4 m is 17.717 ft, and a limit on the fill is rounded down.
    assert re.search(r"ITC 1 allows a fill of only 17\.71? ft\.", squeezed(shown))


def test_the_analysis_is_a_command(command):
    assert "metal-loss The mean loss of each measured plate." in squeezed(command("--help"))
    plates = json.loads(command("metal-loss", "study.yaml", "--json"))["result"]["plates"]
    assert [each["element"] for each in plates] == ["course-1", "bottom", "course-2"]
    assert [each["loss"] for each in plates] == pytest.approx([10 - 8.5, 6 - 5.7, 8 - 7.7])
    assert [each["percent"] for each in plates] == pytest.approx([15, 5, 3.75])
    assert "Course 1 has lost the greatest share, with 1.50 mm on average." in command("metal-loss", "study.yaml")
    in_us = squeezed(command("metal-loss", "study.yaml", "--units", "us"))
    assert "course 1 0.059 15.0" in in_us
    assert " mm" not in in_us
    assert "no thickness readings" in command("metal-loss", "rvs-5000", status=2)


def test_the_report_has_the_code_and_the_analysis(command, folder):
    command("report", "study.yaml", "-o", "report.html")
    page = squeezed(html.unescape(re.sub(r"<[^>]*>", " ", (folder / "report.html").read_text("utf-8"))))
    assert "Metal loss Course 1 has lost the greatest share, with 1.50 mm on average." in page
    assert "course 1 8.00 6.00 8.0" in page
    assert "2034-01-01" in page
    not_checked = re.search(r"Not checked in this study: ([^.]*)", page)[1]
    assert "fire" in not_checked
    assert "earthquakes" not in not_checked


def test_every_plugin_of_the_package_conforms(command):
    listed = json.loads(command("plugins", "list", "--json"))
    names = [each["name"] for each in listed if each["provider"] == "tankframe-invented"]
    results = json.loads(command("plugins", "check", *names, "--json"))
    assert [(each["passed"], each["notes"]) for each in results] == [(True, [])] * 6
