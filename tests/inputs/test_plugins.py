import ast
import json
import re

import pytest

import tankframe
from support import ROOT, assessed, plugin_folder, problems, run, write
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.schemas import read_schema

DOUBLED = """
def doubled(element, clocks, rates, *, times):
    return Wear(times * rates.general * clocks.age, times * rates.local * clocks.pit_age)
"""
RECORD = "WearLaw(name='{}', function=doubled, options={{'times': quantity('How much.', default=2)}}, **ABOUT)"


def test_a_plugin_file_joins_the_pipeline_and_the_provenance(tmp_path):
    folder = plugin_folder(tmp_path, "degradation", RECORD.format("doubled"), DOUBLED)
    result = assessed({"pipeline.degradation": ["doubled"]}, plugins_dirs=[folder])
    assert result.system.safe_life == pytest.approx(assessed().system.safe_life / 2, abs=1e-3)
    assert result.provenance.plugins[0].provider == "mine.py"
    assert "doubled" not in [entry.plugin.name for entry in load_registry().entries]


def test_a_duplicate_name_lists_its_providers(tmp_path):
    folder = plugin_folder(tmp_path, "degradation", RECORD.format("linear"), DOUBLED)
    assert "comes from tankframe and mine.py" in problems(plugins_dirs=[folder])[0].message


def test_exact_refuses_wear_that_is_not_declared_monotone(tmp_path):
    folder = plugin_folder(tmp_path, "degradation", RECORD.format("doubled"), DOUBLED)
    with pytest.raises(tankframe.InputError, match="probability: auto"):
        assessed({"pipeline.degradation": ["doubled"], "pipeline.probability": "exact"}, plugins_dirs=[folder])


@pytest.mark.parametrize(
    ("hook", "key", "record", "body", "cause"),
    [
        ("degradation", "degradation.0", "WearLaw", "return 1 / 0", "ZeroDivisionError"),
        ("degradation", "degradation.0", "WearLaw", "return Wear(np.where(a[1].age > 30, np.nan, 0), 0)", "NaN"),
        ("degradation", "degradation.0", "WearLaw", "return Wear(-a[1].age, 0)", "loss of -"),
        ("degradation", "degradation.0", "WearLaw", "return None", "not Wear"),
        ("limit_state", "limit_states.0", "LimitState", "yield 1 / 0", "ZeroDivisionError"),
        (
            "limit_state",
            "limit_states.0",
            "LimitState",
            "yield Check('roof', lambda s: s['roof'].loss * np.nan)",
            "NaN",
        ),
        (
            "limit_state",
            "limit_states.0",
            "LimitState",
            "yield Check('roof', lambda s: s['bottom'].loss)",
            "not in the check's `reads`",
        ),
        ("limit_state", "limit_states.0", "LimitState", "yield Check('lid', lambda s: 1)", "not elements"),
        ("probability", "probability", "ProbabilityMethod", "return Estimate(np.full(a[0].size, np.nan))", "NaN"),
        ("probability", "probability", "ProbabilityMethod", "return Estimate(np.full(a[0].size, 2.0))", "of 2.0"),
        ("aggregation", "aggregation", "AggregationRule", "return a[1](a[0][0]) * np.nan", "NaN"),
        ("aggregation", "aggregation", "AggregationRule", "return 0.5", "shape"),
    ],
)
def test_a_faulty_plugin_is_named_and_exits_1(tmp_path, hook, key, record, body, cause):
    plugin_folder(tmp_path, hook, f"{record}(name='faulty', function=f, **ABOUT)", f"def f(*a):\n    {body}\n")
    result = run("assess", "rvs-5000", "--plugins-dir", tmp_path, "--set", f"pipeline.{key}=faulty")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "'faulty'" in result.stderr
    assert cause in result.stderr


@pytest.mark.parametrize("text", ["1 +", "from tankframe.api import *\n@hookimpl\ndef tankframe_typo(): pass"])
def test_a_plugin_file_that_cannot_load_is_named(tmp_path, text):
    write(tmp_path / "broken.py", text)
    with pytest.raises(tankframe.PluginError, match=r"broken\.py"):
        load_registry([tmp_path])


def plugins_named(source):
    """The shipped plugins' names that stand in this code as text of their own, other than to define them.

    A word of the core's own interface, such as the command `design`, counts only where it picks a plugin.
    """
    names = {entry.plugin.name for entry in load_registry().entries if entry.provider.name == "tankframe"}
    interface = json.dumps([read_schema(name) for name in ("study", "plan")])
    homonyms = {name for name in names if f'"{name}"' in interface or name in tankframe.__all__}
    nodes = list(ast.walk(ast.parse(source)))

    def texts(*trees):
        return {
            node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant) and node.value in names
        }

    def ends_in(node, *attributes):
        return isinstance(node, ast.Attribute) and node.attr in attributes

    defining = texts(*(node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "name"))
    picking = texts(
        *(
            node
            for node in nodes
            if isinstance(node, ast.Compare) and ends_in(node.left, "name", "kind", "limit_state")
        ),
        *(
            node
            for node in nodes
            if isinstance(node, ast.Call) and ends_in(node.func, "find", "named", "default_choice")
        ),
        *(node.value for node in nodes if isinstance(node, ast.keyword) and node.arg == "preset"),
    )
    return {node.value for node in texts(nodes[0]) - defining if node in picking or node.value not in homonyms}


def test_the_core_names_no_plugin():
    for path in (ROOT / "tankframe").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        assert not plugins_named(source), path
        assert not re.search(r"tankframe_plugins\.", source), path


@pytest.mark.parametrize(
    "source", ['preset = "api-653"', 'each.kind == "nozzles"', 'registry.find("preset", "design")']
)
def test_a_plugin_named_in_the_core_would_be_found(source):
    assert plugins_named(source)


def test_shipped_plugins_use_only_the_public_api():
    for path in (ROOT / "plugins").rglob("*.py"):
        imported = re.findall(r"^\s*(?:from|import) (tankframe\b[\w.]*)", path.read_text(encoding="utf-8"), re.M)
        assert set(imported) <= {"tankframe.api"}, path
