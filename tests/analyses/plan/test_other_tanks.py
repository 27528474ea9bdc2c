"""Plans and designs of a tank with no roof, and of one with a plugin's element."""

import math
from itertools import product

import pytest

import tankframe
from small_problems import small
from support import law, plugin_folder, run, run_json, study
from tankframe import plots
from tankframe.analyses.design.problem import DesignProblem
from tankframe.kernel.reliability import Reliability

OPEN = ["rvs-5000", "--set", "tank.roof={type: none}", "--set", "step=4"]
SIZES = {"plate_sizes": [4, 5.5, 7], "step": 20}
WITH_SUMP = {
    "tank.sump": 7,
    "corrosion.sump": {"general": law("normal", 0.05, 0.012)},
    "pipeline.limit_states": ["hoop-strength", {"use": "min-thickness", "elements": ["bottom", "sump"]}],
}


def sump_plugin(folder, thickness="sump"):
    body = f"def sump(tank, *, sump): yield Element('sump', 'sump', {thickness}, 0, tank.radius, area=2e7)"
    record = "ElementKind(name='sump', function=sump, options={'sump': quantity('Its wall.', 'mm', above=0)}, **ABOUT)"
    return [plugin_folder(folder, "element", record, body)]


def assert_design_is_the_cheapest(loaded):
    problem, result = DesignProblem(loaded, Reliability(loaded.model, loaded.pipeline)), tankframe.design(loaded)
    designs = (each for each in product(problem.sizes.tolist(), repeat=len(problem.plates)) if each[0] >= each[1])
    every = (problem.evaluate(dict(zip(problem.plates, each, strict=True))) for each in designs)
    assert result.optimal
    assert result.cost.total == pytest.approx(min(each.total for each in every if not each.faults), rel=1e-8)
    assert result.lower_bound == pytest.approx(result.cost.total, rel=1e-6)
    return result


def test_a_tank_with_no_roof_plans_and_designs(tmp_path):
    plan = run_json("plan", *OPEN, "--preset", "surveys")
    assert plan["optimal"]
    assert plan["baselines"].keys() == {"greedy", "fixed-interval"}
    design = run_json("design", *OPEN)
    assert (design["roof"], design["optimal"]) == (None, True)
    for command in (["design"], ["compare", "--planners", "design-greedy,design-exact"]):
        shown = run(*command, *OPEN).stdout
        assert "floor" in shown or "bottom" in shown
        assert "roof" not in shown
    overrides = small(0)[0] | SIZES | {"tank.roof": {"type": "none"}}
    assert "<h2>Design" in tankframe.report(study(overrides=overrides, preset="design")).to_html()


@pytest.mark.parametrize(
    "changes",
    [
        {"pipeline.degradation": [{"use": "coated", "life": law("lognormal", 8, 3)}]},
        {"pipeline.degradation": [{"use": "gamma-process", "jump": 0.05}]},
        {"corrosion.changes": [{"at": 12, "elements": ["bottom", "course-1"], "factor": 0.5}]},
    ],
)
def test_designs_under_the_other_laws_equal_brute_force(changes):
    overrides = small(0)[0] | SIZES | {"tank.roof": {"type": "none"}} | changes
    assert_design_is_the_cheapest(study(overrides=overrides, preset="design"))


@pytest.mark.parametrize("thickness", ["sump", "tank.bottom.thickness"])
def test_a_design_counts_an_element_that_it_does_not_size(tmp_path, thickness):
    overrides = small(0)[0] | SIZES | WITH_SUMP | {"tank.roof": {"type": "none"}}
    loaded = study(overrides=overrides, preset="design", plugins_dirs=sump_plugin(tmp_path, thickness))
    result = assert_design_is_the_cheapest(loaded)
    steel = math.pi * (12e3 * 4e3 * sum(result.courses) + 6e3**2 * result.bottom)
    steel += 2e7 * (7 if thickness == "sump" else result.bottom)
    assert result.cost.construction == pytest.approx(3 * 300 * 7850e-12 * steel)
    assert "does not size sump" in str(result.warnings)


def test_a_design_says_when_such_an_element_is_too_thin(tmp_path):
    overrides = small(0)[0] | SIZES | WITH_SUMP | {"tank.sump": 3}
    result = tankframe.design(study(overrides=overrides, preset="design", plugins_dirs=sump_plugin(tmp_path)))
    assert "min-thickness of sump misses the target, and a design does not size it" in result.reason


def test_a_plugins_element_is_planned_and_drawn(tmp_path):
    actions = {"actions": [{"name": "new-sump", "repairs": {"sump": "full"}}], "tank.sump": 2, "horizon": 20}
    result = tankframe.plan(study(overrides=WITH_SUMP | actions, plugins_dirs=sump_plugin(tmp_path)))
    assert [each.cost for each in result.actions] == pytest.approx([3 * 300 * 7850e-12 * 2e7 * 2])
    assert all(each.feasible for each in result.baselines.values())
    assert [label.get_text() for label in plots.schedule(result).axes[0].get_yticklabels()] == ["sump"]
