"""Studies at the edge of sense, planned with surveys: each gives the obvious plan, or a clear error."""

import pytest

import tankframe
from support import DATA, run, study

FLOOR = DATA / "format-1" / "adaptive.yaml"


def survey(measures):
    return [{"name": "survey", "measures": measures, "may_renew": {"floor": ["bottom"]}}]


@pytest.mark.parametrize("key", ["horizon", "target", "step"])
@pytest.mark.parametrize("value", [[None], 1e299, "soon"])
def test_no_model_is_built_on_a_bad_horizon_or_target(key, value):
    with pytest.raises(tankframe.InputError) as raised:
        study(FLOOR, {key: value})
    assert [problem.key for problem in raised.value.problems] == [key]


@pytest.mark.parametrize("key", ["thickness_error", "pit_error"])
def test_a_survey_with_next_to_no_error_is_refused(key):
    with pytest.raises(tankframe.InputError, match=f"{key}.*0.001 mm"):
        study(FLOOR, {"actions": survey({"bottom": {key: 1e-300}})})


def test_where_all_is_free_the_plan_costs_nothing():
    cost = {"use": "price-list", "failure_loss": 0, "prices": {"bottom": {"full": 0}}}
    plan = tankframe.plan(study(FLOOR, {"pipeline.cost": cost, "actions": survey({"bottom": {"thickness_error": 1}})}))
    assert plan.feasible and plan.cost.total == 0


@pytest.mark.parametrize(
    "overrides", [{"corrosion.bottom.general": 0.15}, {"actions": survey({"roof": {"thickness_error": 0.2}})}]
)
def test_where_a_survey_can_teach_nothing_the_plan_is_the_proved_schedule(overrides):
    plan = tankframe.plan(study(FLOOR, overrides))
    assert plan.optimal and plan.actions and not plan.decisions


def test_the_verdict_names_a_renewal_that_follows_every_result():
    settings = ["step=5", "tank.age=25", "horizon=40", "corrosion.bottom.general=0.5"]
    result = run("plan", "rvs-2000", "--preset", "recommended", *(f"--set={each}" for each in settings))
    assert "Whatever that finds, renew the floor." in " ".join(result.stdout.split())


def test_too_many_kinds_of_survey_are_refused():
    actions = [survey({"bottom": {"thickness_error": 0.2}})[0] | {"name": f"survey-{n}"} for n in range(21)]
    with pytest.raises(tankframe.InputError, match="21 actions have `measures`, and the limit is 20"):
        tankframe.plan(study(FLOOR, {"actions": actions}))


def test_with_too_many_control_points_the_plan_says_that_it_is_fixed():
    actions = survey({"bottom": {"thickness_error": 0.2}})
    plan = tankframe.plan(study(FLOOR, {"actions": actions, "step": 0.25, "horizon": 22.25}))
    assert not plan.decisions and any("and the study has 65" in each for each in plan.warnings)


@pytest.mark.parametrize(
    ("key", "value", "limit"),
    [
        ("tank.nozzles", [{"name": f"N{n}", "size": 150, "thickness": 8} for n in range(1001)], "1,?000"),
        ("tank.settlement", {"elevations": [100] * 3601}, "3,?600"),
    ],
)
def test_too_many_nozzles_or_stations_are_refused(key, value, limit):
    with pytest.raises(tankframe.InputError, match=f"{key}.*{limit}"):
        study(FLOOR, {key: value})
