"""A farm of measured tanks: their order, and work that is done late."""

import csv
import io
import json
import re

import numpy as np
import pytest
from attrs import evolve

import measured_tank
import tankframe
from support import run, write
from tankframe.analyses.fleet.late_work import placed
from tankframe.analyses.fleet.results import FleetAction
from tankframe.analyses.verdict import run as verdict_run
from tankframe.analyses.verdict.results import OUTAGES

TANK = {
    "diameter": 20,
    "courses": [{"height": 2, "thickness": 8}],
    "bottom": {"thickness": 8},
    "roof": {"thickness": 5},
    "steel": {"grade": "A36"},
    "joints": {"efficiency": 1},
    "product": {"density": 850, "fill_height": 1.8},
    "age": 20,
}
# The year of commissioning, and the deepest pit in the floor in mm.
FARM = {"later": (2006, 1.0), "sooner": (2005, 1.1), "bad": (2006, 6.0), "worse": (2006, 6.5)}


def measured(folder, name, **keys):
    year, depth = FARM[name]
    rows = [f"course-1,20,{7.8 + spot / 100}," for spot in range(8)]
    rows += [f"bottom,20,,{depth * share}" for share in (1, 0.8, 0.6, 0.5, 0.4)]
    write(folder / f"{name}.csv", "\n".join(["element,age,thickness_mm,pit_depth_mm", *rows]))
    tank = TANK | {"name": name, "commissioned": f"{year}-06-01"}
    readings = [{"file": f"{name}.csv", "inspected_share": 1}]
    study = {"format": 1, "preset": "api-653", "tank": tank, "horizon": 32, "readings": readings}
    return write(folder / f"{name}.json", json.dumps(study | keys))


def unmeasured(name, age, **keys):
    return {"format": 1, "base": "rvs-5000", "tank": {"name": name, "age": age}, "horizon": age + 8, "step": 4} | keys


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    return {name: measured(folder, name) for name in FARM}


def by_name(result):
    return {tank.name: tank for tank in result.tanks}


def test_tanks_go_by_status_and_then_by_the_date_of_their_first_work(files):
    tanks = [files["later"], files["sooner"], files["bad"], unmeasured("new", 0), unmeasured("old", 30)]
    result = tankframe.fleet(tanks, workers=1)
    assert [(tank.rank, tank.name) for tank in result.tanks] == [
        *enumerate(["bad", "old", "sooner", "later", "new"], 1)
    ]
    assert result.table()["status"] == ["not-fit", None, "fit", "fit", None]
    assert repr(result).startswith("<Fleet: NOT FIT for service: bad.") and "target" not in repr(result)
    assert [tank.life_rank for tank in tankframe.fleet(tanks, sort="life", workers=1).tanks] == [1, 2, 3, 4, 5]


def test_a_fleet_agrees_with_assess_and_plan_and_judges_each_tank_once(files, monkeypatch):
    judged, verdict_of = [], verdict_run.verdict_of
    monkeypatch.setattr(verdict_run, "verdict_of", lambda *given: judged.append(1) or verdict_of(*given))
    tanks = by_name(tankframe.fleet([files["bad"], files["worse"]], max_out=1, workers=1))
    assert len(judged) == 2
    study = tankframe.load_study(files["worse"])
    assessment, plan, tank = tankframe.assess(study), tankframe.plan(study), tanks["worse"]
    assert (tank.verdict, tank.work, tank.plan.total) == (assessment.verdict, assessment.work, plan.cost.total)
    assert [(each.at, each.action, each.cost) for each in tank.plan.actions] == [
        (each.at, each.action, each.cost) for each in plan.actions
    ]


def test_work_that_does_not_fit_is_late_at_the_tanks_own_chance_of_a_leak(files, tmp_path):
    labels, both = [], [files["bad"], files["worse"]]
    options = {"max_out": 1, "workers": 1, "cache": tmp_path, "progress": lambda label, *_: labels.append(label)}
    result = tankframe.fleet(both, **options)
    own, study = by_name(result)["bad"].plan, tankframe.load_study(files["bad"])
    assert result.plan.missed == ("bad",) and max(year.out_of_service for year in result.plan.years) == 1
    assert (own.late[0].due, own.late[0].at, own.late[0].years_late) == (20, 21, 1)
    assert own.late[0].chance == pytest.approx(tankframe.assess(study).leak.failure_probability[1])
    assert sorted(each.action for each in own.actions) == sorted(each.action for each in tankframe.plan(study).actions)
    assert "Due in June 2026, and done 1.0 years late, in June 2027" in result.to_html()

    again = tankframe.fleet(both, **options)
    assert "Weighing the delays (1 from the cache)" in labels
    assert (again.to_dict(), repr(again)) == (result.to_dict(), repr(result))


def test_with_no_outage_allowed_looks_go_on_and_repairs_are_still_named(files):
    tanks = by_name(tankframe.fleet([files["later"], files["bad"]], max_out=0, workers=1))
    assert tanks["later"].plan.feasible and tanks["later"].plan.actions
    assert not any(each.action in OUTAGES for each in tanks["bad"].plan.actions)
    assert tanks["bad"].plan.late[0].at is None and "NO YEAR" in tanks["bad"].plan.late[0].text


def test_the_least_budget_leaves_nothing_late(files):
    both = [files["bad"], files["worse"]]
    least = tankframe.fleet(both, budget=1, workers=1).plan.least_budget
    assert [tankframe.fleet(both, budget=each, workers=1).plan.feasible for each in (least, least - 2)] == [True, False]


@pytest.mark.parametrize("own_budget", ["none", {"mode": "annual", "share": 1e-4}])
def test_the_riskiest_tanks_go_first_though_no_year_can_pay_for_them(own_budget):
    tanks = [unmeasured("young", 8), *(unmeasured(f"old-{age}", age, budget=own_budget) for age in (25, 30))]
    result = tankframe.fleet(tanks, budget=8000, max_out=1, workers=1)
    assert [(tank.name, tank.plan.actions[0].year) for tank in result.tanks[:2]] == [("old-30", 0), ("old-25", 1)]
    assert result.tanks[2].plan.actions and "go OVER IT: 0, 1." in repr(result)
    curve = tankframe.assess(unmeasured("old", 25, step=1)).system.failure_probability
    assert result.tanks[1].plan.late[0].chance == pytest.approx(curve[1])


def test_a_tank_with_no_readings_plans_around_a_work_list(files):
    alone = tankframe.fleet(unmeasured("young", 8), plan=True).tanks[0].plan
    result = tankframe.fleet([files["worse"], unmeasured("young", 8)], max_out=1, workers=1)
    years = [[each.year for each in plan.actions if each._is_outage] for plan in (alone, result.tanks[0].plan)]
    assert years[0][0] == years[1][0] == 0, "the limit must bind"
    assert not result.tanks[0].plan.late and result.tanks[1].plan.actions[0].year > 0
    assert result.plan.lower_bound is None


def test_an_opening_stays_together_and_is_not_overtaken(files):
    def work(year, cost, is_outage=True):
        return FleetAction(year, 20.0 + year, "work", (), cost, is_outage=is_outage)

    tanks = tankframe.fleet(files["later"]).tanks * 2
    lists = {0: [work(0, 60)], 1: [work(0, 5, False), work(0, 30), work(0, 30), work(1, 1), work(2, 500)]}
    pieces = placed(lists, tanks, np.repeat([100, np.inf], 5))
    assert [(each.cost, each.year) for each in pieces] == [(60, 0), (5, 0), (60, 1), (1, 2), (500, 3)]


def test_an_opening_that_falls_due_before_a_late_one_is_made_joins_it(files):
    def work(year, *actions):
        return [FleetAction(year, 20.5 + year, action, (), {"open": 100, "patch": 1}[action]) for action in actions]

    tanks = [evolve(tankframe.fleet(files["later"]).tanks[0], is_open=False)]
    lists = {0: [*work(0, "open"), *work(2, "open", "patch"), *work(3, "open"), *work(6, "open")]}
    pieces = placed(lists, tanks, np.array([0, 0, 0, *[101] * 5, *[1] * 8]))
    done = [(each.at, each.action) for piece in pieces for each in piece.as_done(20)]
    assert done == [(23, "open"), (23, "patch"), (26.5, "open")]


def test_a_tank_whose_openings_are_joined_pays_for_one(tmp_path):
    study = measured(tmp_path, "bad", horizon=45)
    alone = tankframe.fleet(study, plan=True).tanks[0].plan
    first, second = [each for each in alone.actions if each.action == "open"][:2]
    result = tankframe.fleet(study, budget={0: 1e7, 1: 0, second.year + 1: 1e7})
    own = result.tanks[0].plan
    assert [each.year for each in own.actions if each.action == "open"] == [second.year + 1]
    assert [year.out_of_service for year in result.plan.years[1:]] == [*[0] * second.year, 1]
    assert [each.due for each in own.late if "open" in each.actions] == [first.at, second.at]
    assert "One opening serves" in repr(own.late)


def test_a_tank_that_is_open_keeps_its_outage_from_a_worse_one_that_is_closed(files):
    closed = tankframe.load_study(files["worse"], overrides={"tank.age": 21})
    tanks = by_name(tankframe.fleet([closed, files["bad"]], max_out=1, workers=1))
    assert tanks["worse"]._leak_in_a_year > tanks["bad"]._leak_in_a_year
    assert not tanks["bad"].plan.late and tanks["worse"].plan.late[0].years_late == 1


def test_different_currencies_share_no_budget(files, tmp_path):
    both = files["later"], measured(tmp_path, "sooner", prices={"currency": "EUR"})
    refused = run("fleet", *both, "--budget", 1e6, "--workers", 1)
    assert refused.exit_code == 2 and "sooner is in EUR, later is in USD" in refused.stderr
    assert run("fleet", *both, "--workers", 1).exit_code == 0


def test_the_csv_and_the_page_lead_with_the_status(files, tmp_path):
    arguments = "fleet", files["later"], files["bad"], "--workers", 1
    header, first, _ = csv.reader(io.StringIO(run(*arguments, "--csv", "-o", tmp_path / "farm.html").stdout))
    assert header[:4] == ["name", "status", "next_work", "next_work_date"]
    assert (first[0], first[1], first[3]) == ("bad", "not-fit", "2026-06-01")
    page = (tmp_path / "farm.html").read_text("utf-8").partition("</style>")[2]
    assert "NOT FIT for service: bad." in page and not re.search(r"`|--json|pipeline\.|bayesian", page)


def test_the_terminal_and_the_page_take_us_units(tmp_path):
    page, study = tmp_path / "farm.html", tmp_path / "holed.json"
    study.write_text(json.dumps(measured_tank.measured(tmp_path, pits=(7.0,)).to_dict()))
    result = run("fleet", study, "--units", "us", "-o", page)
    assert "0.276 in" in result.stderr and "0.276 in" in page.read_text("utf-8")
