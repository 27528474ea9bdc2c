"""From `plugins new`, and from the worked plugin of the docs, to a passing run."""

import json
import os
import re
import subprocess
import sys
import zipfile

import pytest

from support import ROOT, run, run_json, write
from tankframe.kernel.records import RECORD_TYPES

USES = {
    "degradation": "pipeline.degradation=[my-idea]",
    "limit_state": "pipeline.limit_states=[my-idea]",
    "probability": "pipeline.probability=my-idea",
    "aggregation": "pipeline.aggregation=my-idea",
    "preset": "preset=my-idea",
    "calibration": "pipeline.calibration=my-idea",
    "cost": "pipeline.cost=my-idea",
    "discounting": "pipeline.discounting=my-idea",
    "planner": "pipeline.planner=my-idea",
    "catalog": "actions=my-idea",
    "element": (
        "tank.my_idea_thickness=0.25 in",
        "corrosion.my-idea={general: {distribution: normal, mean: 0.2, sd: 0.05}}",
        "pipeline.limit_states=[{use: min-thickness, elements: [my-idea]}]",
    ),
    "tank_data": ("tank.my_idea_minimum=0.18 in", "pipeline.limit_states=[my-idea]"),
    "repair": ("tank.age=5", "tank.history=[{at: 5, element: bottom, repair: my-idea, life: 8}]"),
    "distribution": "corrosion.roof.general={distribution: my-idea, median: 4 mpy, shape: 5}",
}


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, **options)


# The hooks that no study chooses: a command, and what it shows once the plugin is loaded.
SHOWS = {
    "reader": (("readings", "roof.my_idea"), "roof.my_idea: 2 readings"),
    "analysis": (("my-idea", "rvs-5000", "--set=tank.product.fill_height=13.9"), "room above the product: 1.00 m"),
    "section": (("assess", "rvs-5000", "--set=tank.roof.thickness=2.54", "--units=us"), "the roof, at 0.100 in."),
}


@pytest.mark.parametrize("hook", SHOWS)
def test_a_new_plugin_that_no_study_chooses_conforms_and_shows(tmp_path, monkeypatch, hook):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "roof.my_idea", "my-idea\nroof A1 2026-05-12 3.9\nroof A2 2026-05-12 3.7\n")
    assert run("plugins", "new", hook, "my-idea").exit_code == 0
    checked = run("plugins", "check", "my-idea", "--plugins-dir", "plugins")
    assert checked.exit_code == 0 and "note" not in checked.stdout, checked.output
    command, shown = SHOWS[hook]
    assert shown in " ".join(run(*command, "--plugins-dir", "plugins").stdout.split())


@pytest.mark.parametrize("hook", [hook for hook in RECORD_TYPES if hook not in SHOWS])
def test_a_new_plugin_conforms_and_takes_effect(tmp_path, hook):
    assert run("plugins", "new", hook, "my-idea", "--dir", tmp_path).exit_code == 0
    assert run("plugins", "check", "my-idea", "--plugins-dir", tmp_path).exit_code == 0
    command, key = ("plan", "cost") if hook in ("cost", "discounting", "planner", "catalog") else ("assess", "system")
    study = "in-service" if hook == "calibration" else "rvs-5000"
    settings = [f"--set={each}" for each in ([USES[hook]] if isinstance(USES[hook], str) else USES[hook])]
    changed = json.loads(run(command, study, "--plugins-dir", tmp_path, *settings, "--json").stdout)
    without = settings[:1] if hook == "repair" else []
    assert changed[key] not in (None, run_json(command, study, *without)[key])


def test_its_test_passes_and_nothing_is_overwritten(tmp_path):
    run("plugins", "new", "limit-state", "json", "--dir", tmp_path)
    assert "1 passed" in python("-m", "pytest", "-q", "-p", "no:hypothesispytest", cwd=tmp_path).stdout
    taken = (("limit_state", "json"), ("degradation", "linear"), ("analysis", "plan"))
    for hook, name in (*taken, ("degradation", "../x"), ("wear", "x")):
        assert run("plugins", "new", hook, name, "--dir", tmp_path).exit_code == 2


def test_every_hook_is_documented():
    page = (ROOT / "docs" / "plugins.md").read_text("utf-8")
    assert [hook for hook in RECORD_TYPES if f"`tankframe_{hook}`" not in page] == []


EVERY_COMBINATION = """
import json, tankframe
from tankframe.inputs.plugins import load_registry
names = lambda hook: [entry.plugin.name for entry in load_registry().of_hook(hook)]
lives = {}
for method in names("probability"):
    for rule in names("aggregation"):
        stages = {"degradation": [{"use": "coating", "life": 6}], "probability": method, "aggregation": rule}
        overrides = {"pipeline": stages, "horizon": 18, "step": 3}
        result = tankframe.assess(tankframe.load_study("rvs-5000", overrides=overrides))
        lives[f"{method} {rule}"] = result.system.safe_life
print(json.dumps([lives, result.provenance.plugins[0].provider, result.warnings]))
"""


def test_the_coating_of_the_docs_installs_by_entry_point_and_runs_under_every_method_and_rule(tmp_path):
    run("plugins", "new", "degradation", "coating", "--package", "--dir", tmp_path)
    package, site = tmp_path / "tankframe-coating", tmp_path / "site"
    code = re.search(r'title="plugins/coating.py"\n(.*?)```', (ROOT / "docs" / "plugins.md").read_text("utf-8"), re.S)[
        1
    ]
    write(package / "tankframe_coating.py", code)
    python("-m", "hatchling", "build", "-t", "wheel", cwd=package, check=True)
    with zipfile.ZipFile(next((package / "dist").glob("*.whl"))) as wheel:
        wheel.extractall(site)
    write(site / "faulty-1.dist-info" / "METADATA", "Name: faulty\nVersion: 1")
    write(site / "faulty-1.dist-info" / "entry_points.txt", "[tankframe]\nfaulty = no_such_module")

    done = python(
        "-c", EVERY_COMBINATION, env=os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *sys.path])}, cwd=tmp_path
    )
    lives, provider, warnings = json.loads(done.stdout)
    assert len(lives) >= 16
    assert list(lives.values()) == pytest.approx([6 + 9.9176] * len(lives), abs=0.03)
    assert provider == "tankframe-coating"
    assert "faulty failed to load" in warnings[0]
