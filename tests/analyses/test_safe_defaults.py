"""The preset `recommended`, the default horizon, and elements with neither readings nor rates."""

import json

import pytest

import tankframe
from support import ADAPTIVE, check_of, law, problems, run, run_json, study, surveyed, write


@pytest.mark.parametrize(("age", "horizon"), [(0, 40), (20, 40), (25, 45), (55.5, 75.5), (290, 300)])
def test_the_horizon_is_40_or_the_age_plus_20(age, horizon):
    assert study(overrides={"tank.age": age}).horizon == horizon


def test_the_horizon_follows_the_latest_survey_and_a_resolved_study_keeps_it(tmp_path):
    old = surveyed(tmp_path, [("course-1", 50, [9.6, 9.5])])
    assert old.horizon == 70
    assert tankframe.load_study(old, overrides={"tank.age": 60}).horizon == 80
    assert tankframe.load_study(old.to_dict(), overrides={"tank.age": 60}).horizon == 70


def test_a_given_horizon_stands():
    assert study(overrides={"tank.age": 25, "horizon": 30}).horizon == 30
    assert "before the tank's age" in problems(overrides={"tank.age": 45, "horizon": 40})[0].message


def test_each_tank_of_a_register_has_its_own_horizon(tmp_path):
    register = write(tmp_path / "farm.csv", "name,base,age\nYoung,rvs-5000,5\nOld,rvs-5000,52\n")
    assert {each["name"]: each["horizon"] for each in run_json("fleet", register)["tanks"]} == {"Young": 40, "Old": 72}


def test_an_old_tanks_study_is_designed_for_40_years():
    sizes = {"plate_sizes": [4, 6, 8, 12]}
    old, new = (tankframe.design(study(overrides=sizes | {"tank.age": age})) for age in (50, 0))
    assert (old.times[-1], old.cost.total) == (40, new.cost.total)


def test_the_examples_pass_buckling_with_room_and_their_plans_learn(tmp_path):
    run("init", tmp_path / "tank.yaml")
    for source, overrides in (("in-service", ADAPTIVE), (tmp_path / "tank.yaml", {})):
        loaded = study(source, overrides)
        assert (loaded.pipeline.probability.name, loaded.pipeline.aggregation.name) == ("auto", "joint")
        result, plan = tankframe.assess(loaded), tankframe.plan(study(source, overrides | {"step": 4}))
        assert result.system.remaining_life > 3
        assert check_of(result, "buckling", "shell").failure_probability[-1] < 1e-3
        assert plan.feasible and plan.policy
        assert plan.actions


@pytest.mark.parametrize("courses", [1, 2, 4, 5, 18])
def test_the_recommended_actions_renew_every_element_of_any_tank(courses):
    plates = {"tank.courses": [{"height": 15 / courses, "thickness": 12}] * courses}
    loaded = study(overrides=plates, preset="recommended")
    renewed = {name for action in loaded.actions for name, work in action.work.items() if work.effect.renews}
    assert renewed == set(loaded.tank.elements)


@pytest.mark.parametrize("overrides", [{}, ADAPTIVE], ids=["default", "adaptive"])
@pytest.mark.parametrize(("course", "thin"), [("course-2", 4.6), ("course-6", 2.4)])
def test_a_course_that_reads_below_its_limit_is_mended_first(tmp_path, course, thin, overrides):
    file = write(tmp_path / "thin.csv", f"element,age,thickness_mm\n{course},21.9,{thin}\n")
    loaded = study("in-service", overrides | {"readings": [str(file)], "horizon": 24})
    assert not tankframe.assess(loaded).meets_target
    plan = tankframe.plan(loaded)
    assert plan.feasible
    assert course in json.dumps([each for each in plan.to_dict()["actions"] if each["at"] == loaded.tank.age])


def test_a_shell_that_buckles_as_built_is_reinforced():
    windy = {"tank.loads.wind": 0.3, "horizon": 4, "budget": "none"}
    loaded = study(overrides=windy, preset="recommended")
    assert check_of(tankframe.assess(loaded), "buckling", "shell").failure_probability[0] == 1
    assert [(each.at, each.action) for each in tankframe.plan(loaded).actions][:1] == [(0, "shell-reinforce")]


def external_inspection(folder, more="", **changes):
    """A study with rates for all but the bottom, and readings of course 1 and the roof."""
    rows = f"course-1,12,9.9,\ncourse-1,12,9.8,\nroof,12,2.8,\nroof,12,2.7,\n{more}"
    write(folder / "ut.csv", f"element,age,thickness_mm,pit_depth_mm\n{rows}")
    data = {
        "format": 1,
        "preset": "restoration",
        "actions": "recommended",
        "tank": {"base": "rvs-5000", "age": 12},
        "corrosion": {
            "shell": {"general": law("normal", 0.01, 0.002)},
            "roof": {"general": law("normal", 0.02, 0.005), "local": law("normal", 0.07, 0.02)},
        },
        "readings": [{"file": "ut.csv", "inspected_share": 0.8}],
        "horizon": 20,
        "step": 2,
    }
    return write(folder / "external.json", json.dumps(data | changes))


def test_a_floor_with_no_readings_and_no_rate_refuses_no_command(tmp_path):
    path = external_inspection(tmp_path)
    result = run_json("assess", path)
    assert list(result["not_assessed"]) == ["bottom"]
    assert "bottom" not in {each["element"] for each in result["checks"]}
    assert run_json("compare", path)["rules"]["weakest-link"]["safe_life"] == result["system"]["safe_life"]
    assert run_json("report", path)["assessment"]["not_assessed"] == result["not_assessed"]
    farm = run_json("fleet", path, "--plan")
    assert (len(farm["tanks"]), farm["failures"]) == (1, [])
    actions = farm["tanks"][0]["plan"]["actions"]
    assert actions
    assert not any("floor" in each["renews"] for each in actions)


@pytest.mark.parametrize("command", ["assess", "compare", "plan", "report"])
def test_a_missing_rate_is_still_refused_with_no_readings(tmp_path, command):
    result = run(command, external_inspection(tmp_path, readings=[]), "--json")
    assert result.exit_code == 2
    assert "needs the general corrosion rate of bottom" in result.stderr


@pytest.mark.parametrize("planner", ["exact", "greedy", "fixed-interval"])
@pytest.mark.parametrize("catalog", ["recommended", "surveys"])
def test_a_plan_has_no_work_on_a_floor_that_is_not_assessed(tmp_path, catalog, planner):
    path = external_inspection(tmp_path, actions=catalog, pipeline={"planner": planner}, budget="none", horizon=24)
    plan = tankframe.plan(path)
    assert plan.actions
    assert not any("bottom" in repairs for repairs in plan.table()["repairs"])
    assert not any("floor" in each.renews for each in plan.actions)
    assert "no work and no cost for what is not assessed: bottom" in " ".join(plan.warnings)


def test_pits_are_not_mended_for_nothing_where_the_loss_that_prices_that_is_unknown(tmp_path):
    plan = tankframe.plan(external_inspection(tmp_path, "bottom,12,,2.5\nbottom,12,,2.2\n", budget="none"))
    assert {each.repairs["bottom"] for each in plan.actions if "bottom" in each.repairs} == {"full"}
    assert "cannot mend the pits of bottom" in " ".join(plan.warnings)
