"""The report's content, and the plots behind it."""

import html
import re

import matplotlib.figure
import pytest

import tankframe
from outputs.words import worded
from support import assessed, law, run, run_json, study, surveyed, write
from tankframe import plots
from tankframe.analyses.assess.sections import remaining_lives
from tankframe.kernel.messages import name_of

NAME = "<b>$5 Резервуар $6 & </script>"
SHORT = {"horizon": 24, "step": 2}
OWN_ACTIONS = [
    {"name": "<i>patch $a$", "repairs": {"bottom": "partial", "roof": "partial"}},
    {"name": "foot", "repairs": {"course-1": "full", "junction": "full"}},
]


def sections(page):
    return re.findall(r'<section id="(\w+)"', page)


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).split())


@pytest.fixture(scope="module")
def report():
    return tankframe.report(study(overrides=SHORT | {"tank.name": NAME, "actions": OWN_ACTIONS}))


@pytest.fixture(scope="module")
def page(report):
    return report.to_html()


def test_the_verdict_comes_first(report, page):
    assert sections(page) == [
        *("verdict", "summary", "worksheets", "tank", "reliability", "rules", "thickness", "schedule", "sensitivity"),
        *("warnings", "inputs", "methods", "signatures"),
    ]
    first = text_of(page.partition('id="verdict"')[2].partition("<figure>")[0])
    assert "Remaining safe life 9.9 years Governing check the pit depth in the floor" in first
    assert f"Next action At age {report.plan.actions[0].at:g}: <i>patch $a$" in first
    assert "only illustrative" in first


def test_names_stay_text_and_nothing_is_fetched(page):
    assert NAME in text_of(page)
    assert not re.search(r"<(b|i|script|link|img|iframe)\b", page)
    assert all(target.startswith("#") for target in re.findall(r'(?:href="|src="|url\()([^")]*)', page))


def test_the_page_holds_enough_to_repeat_the_run(report, page, tmp_path):
    saved = write(tmp_path / "study.json", html.unescape(re.search(r'<pre id="study">(.*?)</pre>', page, re.S)[1]))
    assert tankframe.plan(study(saved)).cost == report.plan.cost
    assert tankframe.assess(study(saved)).checks == report.assessment.checks


def test_sensitivities_are_those_of_changed_studies(report):
    found, rate = {each.input: each for each in report.sensitivity}, "corrosion.bottom.local"
    changes = {
        "bottom: pitting rate": lambda by: {f"{rate}.mean": 0.22 * by, f"{rate}.sd": 0.08 * by},
        "bottom: scatter of pitting": lambda by: {f"{rate}.sd": 0.08 * by},
        "bottom: thickness": lambda by: {"tank.bottom.thickness": 5 * by},
    }
    for name, changed in changes.items():
        lives = [assessed(changed(1 + side * found[name].change)).system.safe_life for side in (-1, 1)]
        assert [found[name].lowered, found[name].raised] == pytest.approx(lives, abs=0.01)
    swings = [abs(each.raised - each.lowered) for each in report.sensitivity]
    assert swings == sorted(swings, reverse=True)


def test_the_drawing_shades_each_element_by_its_own_life(report):
    lives, result = remaining_lives(report.assessment), report.assessment
    assert lives["bottom"] == result.system.remaining_life
    assert lives["course-10"] == float("inf")
    axes = plots.tank_drawing(result).axes[0]
    assert "floor: 9.9" in [each.get_text() for each in axes.texts]
    assert axes.patches[-1].get_facecolor() != axes.patches[9].get_facecolor()


def test_plots_are_figures_of_the_results(report):
    result = report.assessment
    curves = plots.failure_probability(result).axes[0]
    assert curves.get_yscale() == "log"
    assert curves.lines[0].get_ydata()[0] == pytest.approx(0.01)
    assert curves.lines[1].get_ydata()[-1] == result.system.failure_probability[-1]
    inches = plots.thickness_forecast(result, ["roof"], "us").axes[0]
    assert inches.lines[0].get_ydata()[0] == pytest.approx(3 / 25.4)
    costs = plots.schedule(report.plan).axes[1].patches
    assert sum(bar.get_height() for bar in costs) == pytest.approx(sum(each.cost for each in report.plan.actions))
    rules = plots.aggregation_rules(report.comparison)
    assert [each.get_text() for each in rules.legends[0].texts] == [
        worded(name_of("aggregation", each), report) for each in report.comparison.rules
    ]
    assert isinstance(plots.sensitivity(report), matplotlib.figure.Figure)
    with pytest.raises(tankframe.InputError, match="roof"):
        plots.thickness_forecast(result, ["rooof"])


def test_spend_by_year():
    result = tankframe.fleet("rvs-5000", overrides=SHORT, plan=True)
    bars = plots.spend_by_year(result).axes[0].patches
    assert [bar.get_height() for bar in bars] == [year.spend for year in result.plan.years]
    assert sections(result.to_html()) == ["verdict", "spend", "tanks", "warnings"]
    with pytest.raises(tankframe.InputError, match="not planned"):
        plots.spend_by_year(tankframe.fleet("rvs-5000"))


def test_a_design_study_shows_its_design():
    result = tankframe.report(study(overrides={"step": 10, "plate_sizes": [4, 6, 8, 12]}, preset="design"))
    assert "design" in sections(result.to_html()) and result.plan is None
    assert result.assessment.thickness["bottom"].median[0] == result.design.bottom != 5
    assert any("No check of this pipeline looks at pits" in each for each in result.warnings)


def test_the_verdict_says_when_the_joint_rule_ends_the_life_sooner(page):
    alike = {"tank.roof": {"thickness": 5, "tolerance": 0.5}, "corrosion.roof.local": law("normal", 0.237, 0.08)}
    result = tankframe.report(study(overrides=alike | {"horizon": 12, "step": 4, "pipeline.planner": None}))
    assert "by the most accurate method, the safe life ends at age 9.5. The study's own" in text_of(result.to_html())
    assert "Counting all checks together" not in page


def test_a_low_reading_heads_the_page(tmp_path):
    surveys = [("course-1", 2, [10] * 60 + [5])]
    page = tankframe.report(surveyed(tmp_path, surveys, {"tank.age": 2, "horizon": 4})).to_html()
    assert "readings" in sections(page) and 'class="verdict bad"' in page
    assert "Remaining safe life None" in text_of(page)
    assert "Next action Now: confirm the reading of course 1" in text_of(page)


def test_the_command_leaves_out_what_does_not_apply(tmp_path):
    path, ended = tmp_path / "tank.html", ("--set", "tank.age=40", "--set", "horizon=40")
    data = run_json("report", "rvs-5000", *ended, "--units", "us", "-o", path)
    page = path.read_text("utf-8")
    assert data["plan"] is None and not data["assessment"]["meets_target"]
    assert not {"schedule", "thickness", "readings", "design", "sensitivity"} & set(sections(page))
    assert "68.6" in text_of(page) and " ft" in text_of(page)
    assert data["provenance"]["study"]["tank"]["diameter"] == 20.92


@pytest.mark.parametrize("name", ["study.yaml", "missing/report.html"])
def test_a_bad_output_path_loses_nothing(name, tmp_path):
    kept = write(tmp_path / "study.yaml", "format: 1\nbase: rvs-5000")
    assert run("report", kept, "-o", tmp_path / name).exit_code == 2
    assert kept.read_text() == "format: 1\nbase: rvs-5000"
