"""Whose proof it is, and what becomes of a false one."""

import pytest

import tankframe
from support import designed, planned, plugin_folder, run, study, write
from tankframe.analyses.plan.cost_sections import cost_verdict, standing
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

SHORT = {"horizon": 12, "step": 2, "budget": "none"}
WASTEFUL = "{point: (problem.actions[3],) for point in range(6)}"
THICKEST = "dict.fromkeys(problem.plates, 40.0)"


def planner(folder, answer):
    kind = "SchedulePlanner" if answer.startswith("Schedule") else "DesignPlanner"
    return plugin_folder(folder, "planner", f"{kind}(name='boast', function=lambda problem: {answer}, **ABOUT)")


@pytest.mark.parametrize(
    "answer",
    [f"Schedule({WASTEFUL}, optimal=True)", f"Schedule({WASTEFUL}, lower_bound=5e4)", "Schedule(None, optimal=True)"],
)
def test_a_claim_that_a_baseline_beats_is_refused(tmp_path, answer):
    folder = planner(tmp_path / "plugins", answer)
    loaded = study(overrides=SHORT | {"pipeline.planner": "boast"}, plugins_dirs=[folder])
    with pytest.raises(
        tankframe.PluginError, match=r"'boast' claims .* but '(greedy|fixed-interval)' gives a feasible"
    ):
        tankframe.plan(loaded)
    with pytest.raises(tankframe.PluginError, match="'boast' claims"):
        tankframe.compare(loaded, targets=[0.9, 0.99])
    text = "{format: 1, base: rvs-5000, horizon: 12, step: 2, budget: none, pipeline: {planner: boast}}"
    farm = run("fleet", write(tmp_path / "farm" / "a.yaml", text).parent, "--budget", 1e6, "--plugins-dir", folder)
    assert farm.exit_code
    assert "'boast' claims" in farm.output


@pytest.mark.parametrize("answer", [f"Sizing({THICKEST}, optimal=True)", "Sizing(None, optimal=True)"])
def test_so_is_a_designs(tmp_path, answer):
    overrides = {"pipeline.planner": "boast", "plate_sizes": [4, 6, 8, 12, 40], "step": 10}
    with pytest.raises(tankframe.PluginError, match="but 'design-greedy' gives a feasible"):
        designed(overrides, preset="design", plugins_dirs=[planner(tmp_path, answer)])


def test_only_a_shipped_planners_proof_reads_as_proved(tmp_path):
    brief, folder = {"horizon": 3}, planner(tmp_path, "Schedule({}, optimal=True)")
    outside, shipped = planned(brief | {"pipeline.planner": "boast"}, plugins_dirs=[folder]), planned(brief)
    assert (outside.proof_by, standing(outside)) == ("mine.py", "claimed optimal")
    assert Wording(UNITS["si"], outside._titles)(cost_verdict(outside)).endswith(
        "The planner 'boast', from mine.py, claims that it is the cheapest."
    )
    assert (shipped.proof_by, standing(shipped)) == ("tankframe", "proved optimal")
    assert planned(brief | {"pipeline.planner": "greedy"}).proof_by is None
