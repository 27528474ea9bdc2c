"""Whose proof a farm's plan rests on, and a farm whose tanks may be lined."""

import json
import re
from itertools import product

import pytest

from small_problems import feasible_schedules
from support import plugin_folder, run, run_json, study, write

BASE = {"format": 1, "base": "rvs-5000", "budget": "none"}


@pytest.mark.parametrize(
    ("other", "proof_by", "words"),
    [
        ("exact", "tankframe", "It is proved the cheapest."),
        ("proof", "proof.py", "A planner from proof.py claims that it is the cheapest."),
        ("bound", "bound.py", "A planner from bound.py claims that no plan is more than"),
        ("greedy", None, "with its risk."),
    ],
)
def test_only_shipped_planners_prove_a_farms_plan(tmp_path, other, proof_by, words):
    answers = {"proof": "optimal=True, lower_bound=p.evaluator.evaluate({}).total", "bound": "lower_bound=0.0"}
    for name, claim in answers.items():
        record = f"SchedulePlanner(name='{name}', function=lambda p: Schedule({{}}, {claim}), **ABOUT)"
        plugins = plugin_folder(tmp_path / "plugins", "planner", record, name=name)
    for place, planner in enumerate(("exact", other)):
        tank = BASE | {"horizon": 9, "step": 3, "pipeline": {"planner": planner}}
        write(tmp_path / "farm" / f"{place}.json", json.dumps(tank))
    arguments = ("fleet", tmp_path / "farm", "--budget", 1e6, "--workers", 1, "--plugins-dir", plugins)
    assert run_json(*arguments)["plan"]["proof_by"] == proof_by
    said = " ".join(run(*arguments).stdout.split())
    assert words in said
    assert proof_by or not re.search("cheapest|no plan is more", said)


def test_a_farm_with_linings_against_every_combination(tmp_path):
    actions = [
        {"name": "line", "repairs": {"bottom": "lining"}, "life": 8, "factor": 0.2, "value_share": 0.05},
        {"name": "renew", "repairs": {"bottom": "full"}},
    ]
    pipeline = {"limit_states": [{"use": "perforation", "elements": ["bottom"]}]}
    tank = BASE | {"horizon": 16, "step": 4, "actions": actions, "pipeline": pipeline}
    files = [write(tmp_path / f"{name}.json", json.dumps(tank | {"tank": {"name": name}})) for name in "AB"]
    plans = feasible_schedules(study(files[0]))
    apart = (pair for pair in product(plans, plans) if pair[0].prices.keys().isdisjoint(pair[1].prices))
    least = min(one.total + other.total for one, other in apart)
    assert least > 2 * min(each.total for each in plans)

    result = run_json("fleet", *files, "--max-out", 1, "--workers", 1)
    assert result["plan"]["total"] == pytest.approx(least)
    assert all("line" in str(each["plan"]["actions"]) for each in result["tanks"])
