"""Plans and designs against the separate implementation of the model."""

import numpy as np
import pytest

from support import assessed, designed, planned, reference


@pytest.mark.parametrize("target", ["0.95", "0.97", "0.99", "0.999"])
def test_restoration(target):
    path, expected = reference(f"plan-{target}")
    exact, greedy = (planned({"pipeline.planner": name}, path) for name in ("exact", "greedy"))
    assert (exact.optimal, greedy.optimal) == (True, False)
    assert exact.cost.total == pytest.approx(expected["exact"]["total"], rel=1e-4)
    assert (greedy.cost.repairs, greedy.cost.risk) == pytest.approx(
        (expected["greedy"]["repairs"], expected["greedy"]["risk"]), rel=1e-4
    )
    assert [{"at": each.at, "action": each.action} for each in greedy.actions] == expected["greedy"]["actions"]
    assert exact.baselines["greedy"].saving == pytest.approx(1 - exact.cost.total / greedy.cost.total)


@pytest.mark.parametrize("planner", ["exact", "greedy"])
def test_an_annual_budget_is_too_small(planner):
    result = planned({"pipeline.planner": planner}, reference("plan-annual-budget")[0])
    assert not result.feasible
    assert (
        "course 1 must be renewed by year 21 (hoop-strength), which costs 6,918 against a cap of 2,909" in result.reason
    )


@pytest.mark.parametrize(("target", "surveys"), [("0.95", 5), ("0.999", 8)])
def test_surveys(target, surveys):
    path, expected = reference(f"surveys-{target}")
    result = planned(source=path)
    assert (result.optimal, len(result.actions)) == (True, surveys)
    assert result.cost.total == pytest.approx(expected["exact"]["total"], rel=1e-4)
    assert result.baselines["greedy"].feasible
    assert result.baselines["greedy"].saving > 0


@pytest.mark.parametrize(("target", "junction"), [("0.95", 11), ("0.99", 11), ("0.999", 12)])
def test_design(target, junction):
    path, expected = reference(f"design-{target}")
    greedy, exact = (designed({"pipeline.planner": name}, path) for name in ("design-greedy", "design-exact"))
    found = {"courses": list(greedy.courses), "bottom": greedy.bottom, "roof": greedy.roof}
    assert found | {"total": pytest.approx(greedy.cost.total, rel=1e-4)} == expected["greedy"]
    assert exact.optimal
    assert exact.cost.total <= expected["best_known"]["total"] * (1 + 1e-6)
    assert greedy.junction == junction


@pytest.mark.parametrize("preset", ["surveys", "safe-life"])
def test_a_plan_replayed_as_a_history_gives_its_own_curve(preset):
    result = planned(preset=preset)
    for age in (result.actions[2].at, 39):
        history = [
            {"at": action.at, "element": element, "repair": kind}
            for action in result.actions
            if action.at <= age
            for element, first in action.repairs.items()
            for kind in (first, *action.other_repairs.get(element, ()))
        ]
        replayed = assessed({"tank.age": age, "tank.history": history}, preset=preset).system.failure_probability
        at = result.times.index(age)
        np.testing.assert_allclose(
            replayed[:2], (result.system.failure_probability[at], result.system.before_action[at + 1]), rtol=1e-3
        )
