"""Plugins that others wrote: installed by entry point, from the released templates, and with mistakes."""

import json
import os
import re
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from support import DATA, assessed, law, plugin_folder, run, write

PLUGINS = DATA / "plugins"
RELEASED = json.loads((PLUGINS / "released" / "expected.json").read_text())
AGES = np.array([20.0, 30, 40])

SUMP = {
    "tank.sump_thickness": "0.25 in",
    "tank.steel.least_wall": "0.1 in",
    "corrosion.drain": {"general": law("normal", 0.1, 0.03)},
    "pipeline.limit_states": ["sump-wall"],
}
STUDIES = {
    "bimodal": {
        "pipeline.degradation": [
            {"use": "bimodal", "onset": law("normal", 8, 1), "surge": law("normal", 1.5, 0.15)},
        ],
        "pipeline.limit_states": [{"use": "min-thickness", "elements": ["bottom"]}],
        "corrosion.bottom.general": law("normal", 0.06, 0.02),
    },
    "sump": SUMP,
    "anodes": SUMP | {"tank.age": 5, "tank.history": [{"at": 5, "element": "sump", "repair": "anodes", "life": 12}]},
    "rayleigh": SUMP | {"corrosion.drain": {"general": {"distribution": "rayleigh", "scale": "3 mpy"}}},
}
SCRIPT = """
import json, sys
import outside_law, outside_parts, tankframe
from tankframe.api import assert_conforms

assert_conforms(outside_law, outside_parts)
found = {}
for name, overrides in json.loads(sys.argv[1]).items():
    overrides |= {"step": 10 if name != "anodes" else 5, "pipeline.probability": "exact"}
    result = tankframe.assess(tankframe.load_study("rvs-5000", overrides=overrides)).to_dict()
    curve = dict(zip(result["times"], result["checks"][0]["failure_probability"]))
    providers = {each["name"]: each["provider"] for each in result["provenance"]["plugins"]}
    found[name] = {"curve": [curve[age] for age in (20, 30, 40)], "providers": providers}
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Each study's results, in a process to which the outside plugins are an installed package."""
    site = tmp_path_factory.mktemp("site")
    write(site / "outside-1.dist-info" / "METADATA", "Name: outside\nVersion: 1")
    write(site / "outside-1.dist-info" / "entry_points.txt", "[tankframe]\nlaw = outside_law\nparts = outside_parts")
    paths = os.pathsep.join([str(site), str(PLUGINS / "outside"), *sys.path])
    command = [sys.executable, "-B", "-c", SCRIPT, json.dumps(STUDIES)]
    done = subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, cwd=site, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_bimodal_law_with_its_own_variables_agrees_with_quadrature(installed):
    z, weights = np.polynomial.hermite_e.hermegauss(24)
    onset, surge, weights = 8 + z[:, None], 1.5 + 0.15 * z, np.outer(weights, weights)
    years = (4 * (1 - np.exp(-age / 4)) + surge * np.maximum(age - onset, 0) for age in AGES)
    expected = [np.average(stats.norm.sf(2.5 / each, 0.06, 0.02), weights=weights) for each in years]
    assert installed["bimodal"]["curve"] == pytest.approx(expected, rel=0.02)
    assert installed["bimodal"]["providers"]["bimodal"] == "outside"


def test_a_new_element_has_its_own_rates_and_a_check_on_new_tank_data(installed):
    assert installed["sump"]["curve"] == pytest.approx(stats.norm.sf(0.15 * 25.4 / AGES, 0.1, 0.03), rel=1e-5)
    assert [installed["sump"]["providers"][name] for name in ("sump", "least-wall")] == ["outside"] * 2


def test_a_new_repair_slows_the_wear_while_it_lasts(installed):
    years = AGES - 0.75 * 12
    assert installed["anodes"]["curve"] == pytest.approx(stats.norm.sf(0.15 * 25.4 / years, 0.1, 0.03), rel=1e-5)


def test_a_new_distribution_takes_the_unit_of_its_quantity(installed):
    expected = stats.rayleigh.sf(0.15 * 25.4 / AGES, scale=3 * 0.0254)
    assert installed["rayleigh"]["curve"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", RELEASED)
def test_a_plugin_from_a_released_template_conforms_and_gives_the_released_number(name, monkeypatch):
    monkeypatch.chdir(PLUGINS / "released")
    folder, (section, field) = ("--plugins-dir", PLUGINS / "released"), RELEASED[name]["field"]
    assert run("plugins", "check", name, *folder).exit_code == 0
    result = json.loads(run(*RELEASED[name]["arguments"], *folder, "--json").stdout)
    assert result[section][field] == pytest.approx(RELEASED[name]["value"], rel=1e-6)


@pytest.mark.parametrize(("covers", "is_listed"), [((), True), (("earthquakes",), False)])
def test_only_a_declaration_takes_earthquakes_off_what_was_not_checked(tmp_path, covers, is_listed):
    body = """
    def margin(state):
        return state["course-1"].thickness - 5
    def checks(tank):
        yield Check("course-1", margin, monotone=True)
    """
    name, page = "eemua-non-seismic-shell", tmp_path / "report.html"
    plugin_folder(
        tmp_path, "limit_state", f"LimitState(name='{name}', function=checks, covers={covers}, **ABOUT)", body
    )
    settings = (f"--set=pipeline.limit_states=[{name}]", "--set=horizon=10", "--set=step=5")
    assert run("report", "rvs-5000", "--plugins-dir", tmp_path, *settings, "-o", page).exit_code == 0
    not_checked = re.search(r"Not checked in this study: ([^<]*)", page.read_text("utf-8"))[1]
    assert "fire" in not_checked
    assert ("earthquakes" in not_checked) == is_listed


def life(**pipeline):
    return assessed({"pipeline": pipeline}, plugins_dirs=[PLUGINS / "mistaken"]).system.safe_life


def checked(name):
    return run("plugins", "check", name, "--plugins-dir", PLUGINS / "mistaken")


def test_a_shortcut_that_keeps_the_values_keeps_the_life():
    assert life(degradation=["shortcut"]) == life(degradation=["plain"]) == pytest.approx(15.9, abs=0.05)
    assert checked("shortcut").exit_code == 0


def test_an_undeclared_variable_is_an_error_that_names_it():
    refused = run("assess", "rvs-5000", "--plugins-dir", PLUGINS / "mistaken", "--set=pipeline.limit_states=[allow]")
    for result in (refused, checked("allow")):
        assert result.exit_code != 0
        assert "the variable 'allowance'" in result.output
    assert life(limit_states=[{"use": "allow", "declare": True}]) == pytest.approx(6.8, abs=0.05)


def test_a_false_proof_fails_the_kit():
    result = checked("boast")
    assert result.exit_code == 1
    assert "honest_claims: " in result.stdout
