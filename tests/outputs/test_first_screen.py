"""A measured tank's outputs lead with its verdict and its work, and nothing below them rivals that."""

import csv
import io
import re

import pytest
from attrs import evolve

import tankframe
from outputs.words import wording
from support import run, study, write
from tankframe.analyses.assess.sections import findings_section
from tankframe.analyses.plan.budget_sections import budget_section
from tankframe.analyses.verdict.results import WorkItem
from tankframe.analyses.verdict.sections import first_screen, standing_of, work_table
from tankframe.kernel.sections import Table
from tankframe.outputs import plots
from tankframe.outputs.csv_rows import schedule_rows

TANK = """format: 1
preset: api-653
tank:
  name: T
  diameter: 20
  courses: [{height: 2.4, thickness: 10}]
  bottom: {thickness: 8}
  roof: {type: none}
  steel: {grade: A36}
  joints: {efficiency: 1}
  product: {density: 860, fill_height: 2}
  commissioned: 2006-06-01
horizon: 50
step: 5
readings: [ut.csv, {file: pits.csv, inspected_share: 0.95}]
"""


def tank(folder, pits=(0.5, 0.6)):
    rows = [
        f"{name},2026-06-01,{least + each / 50}"
        for name, least in (("course-1", 9.6), ("bottom", 7.7))
        for each in range(8)
    ]
    write(folder / "ut.csv", "\n".join(["element,date,thickness_mm", *rows]))
    rows = [f"bottom,P{number},2026-06-01,soil,{depth}" for number, depth in enumerate(pits)]
    write(folder / "pits.csv", "\n".join(["element,location,date,side,pit_depth_mm", *rows]))
    return write(folder / "t.yaml", TANK)


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    return tank(tmp_path_factory.mktemp("sound"))


@pytest.fixture(scope="module")
def pitted(tmp_path_factory):
    """Ten pits that would not last twenty years."""
    return tank(tmp_path_factory.mktemp("pitted"), [3.5 + each / 20 for each in range(10)])


def item(do, at=20.0, **fields):
    return WorkItem(**{"at": at, "date": None, "do": do, "because": "measured", "text": "", "cost": 0.0} | fields)


def test_a_sound_tank_takes_under_120_words_and_the_rest_is_behind_a_flag(sound):
    brief, whole = run("assess", sound), run("assess", sound, "--details")
    assert brief.stdout.startswith("Fit for service to 2 m.") and "No repairs." in brief.stdout
    assert "By June 2031: inspect outside." in brief.stdout and "--details" in brief.stdout
    assert len(brief.output.split()) < 120
    order = ["Fit for service", "The work list", "cost, USD", "Shell courses", "that a repair is due", "q is the"]
    assert sorted(order, key=whole.stdout.index) == order
    assert "prices are assumed" not in brief.output and "prices are assumed" in whole.stdout
    assert "constants of the" not in brief.output and "constants of the" in whole.stderr


def test_an_assumption_that_bears_on_the_verdict_is_said_once(sound):
    assert run("assess", sound, "--set", "tank.joints=null").output.count("efficiency of 0.7 is assumed") == 1


def test_the_colour_goes_by_the_status_a_look_today_and_a_part_left_out(sound):
    verdict = tankframe.assess(sound).verdict
    assert standing_of(verdict, [item("scan", 25.0), item("patch")], 20.0) == "good"
    assert standing_of(verdict, [item("scan")], 20.0) == "partial"
    assert standing_of(evolve(verdict, left_out=("roof",)), [], 20.0) == "partial"
    assert standing_of(evolve(verdict, status="incomplete"), [], 20.0) == "partial"
    assert standing_of(evolve(verdict, status="not-fit"), [], 20.0) == "bad"


def test_a_repair_has_its_reason_and_its_places(pitted):
    brief, result = run("assess", pitted).stdout, tankframe.assess(pitted)
    assert "patch 10 places in the floor (the floor has" in brief and "No repairs" not in brief
    assert "and 4 more" in brief and all(f"P{number}" in result._repr_html_() for number in range(10))
    labels = {each.get_text() for each in plots.tank_drawing(result).axes[0].texts}
    assert {"floor: patch", "course 1"} <= labels


def test_the_codes_own_date_is_shown_only_as_that_with_no_repair(pitted):
    result = tankframe.assess(pitted)
    (opening,) = (each for each in result.work if each.do == "open")
    assert result.findings["next_internal_inspection"].value < opening.at - 1
    rows = wording(result).table(findings_section(result).blocks[0]).rows
    (_, date, _, basis) = next(each for each in rows if each[0] == "next internal inspection")
    assert date.endswith(opening.date[:4]) and "with no repair" in basis


def test_work_with_no_price_is_never_shown_as_free(sound):
    work = (item("lower-fill"), item("other"), item("read", cost=2000.0), item("visit"))
    result = evolve(tankframe.plan(sound), work=work, likely_repairs=())
    costs = [row[-1] for row in work_table(result, work).rows]
    assert costs == ["capacity, yearly", "not priced", "2,000", "same visit"]
    assert [row[4] for row in schedule_rows(result)[1:]] == [None, None, 2000, 0]


def test_a_plan_begins_as_the_assessment_does_and_its_sums_agree(pitted):
    plan, text = tankframe.plan(pitted), run("plan", pitted).stdout
    assert text.split("\n\n")[0] == run("assess", pitted).stdout.split("\n\n")[0]
    assert f"= {plan.cost.total:,.0f} USD" in text and "prices are assumed" in text and "cheapest" not in text
    total = sum(each.looks + each.repairs for each in plan.budget)
    assert sum(each.get_height() for each in plots.schedule(plan).axes[0].patches) == pytest.approx(total)
    rows = csv.DictReader(io.StringIO(run("plan", pitted, "--csv").stdout))
    costs = (float(each["cost"]) * float(each["chance"] or 1) for each in rows if float(each["age"]) < 49.9)
    assert sum(costs) == pytest.approx(total)


def test_unlikely_repairs_share_a_line(pitted):
    plan = tankframe.plan(pitted)
    likely = tuple(evolve(plan.likely_repairs[0], chance=each, cost=10_000.0) for each in (0.3, 0.04, 0.01))
    blocks = budget_section(evolve(plan, likely_repairs=likely), with_list=True).blocks
    (table,) = (each for each in blocks if isinstance(each, Table) and "may find" in each.title)
    assert [row[2] for row in table.rows] == ["30 %"]
    assert any("(2 in all) add 500 " in getattr(each, "text", "") for each in blocks)


def test_a_plan_over_its_budget_says_so_on_the_first_screen(pitted):
    done = run("plan", pitted, "--set", "budget={mode: amounts, amounts: {0: 1000}}")
    assert done.exit_code == 3 and "the budget is 1,000" in done.stdout.split("\n\n")[0]
    assert first_screen(tankframe.assess(pitted), ["Too dear."]).standing == "partial"


def test_another_planner_says_that_it_is_not_the_work_list(sound):
    text = run("plan", sound, "--set", "pipeline.planner=exact", "--set", "horizon=30").stdout
    assert "is not the work list of `assess`" in text
    assert "the cheapest fixed schedule" in text and "proved" not in text


def test_a_papers_preset_keeps_its_headline_with_the_verdict_below(tmp_path):
    path = write(tmp_path / "r.csv", "element,age,thickness_mm\ncourse-1,2,9.9\ncourse-1,2,9.8\n")
    result = tankframe.assess(study(overrides={"tank.age": 2, "readings": [str(path)]}))
    assert "target reliability" in repr(result) and "Fit as far" not in repr(result)
    assert re.search("(?s)target reliability.*The verdict by the measurements.*The work list", result._repr_html_())
