import json

import pytest

from conformance.broken import BROKEN, law, steady
from support import plugin_folder, run
from tankframe.api import assert_conforms
from tankframe.conformance.kit import RULES, check_plugin, notes_on
from tankframe.inputs.plugins import load_registry

REGISTRY = load_registry()


@pytest.mark.parametrize("entry", REGISTRY.entries, ids=lambda entry: f"{entry.plugin.hook}-{entry.plugin.name}")
def test_every_shipped_plugin_conforms(entry):
    assert [finding for finding in check_plugin(entry.plugin, REGISTRY) if finding.fault] == []
    assert notes_on(entry.plugin, REGISTRY) == []


@pytest.mark.parametrize(("rule", "plugin"), BROKEN, ids=[f"{plugin.hook}-{rule}" for rule, plugin in BROKEN])
def test_a_broken_plugin_is_caught(rule, plugin):
    with pytest.raises(AssertionError, match=f": {rule}: "):
        assert_conforms(plugin)


def test_every_rule_has_a_broken_plugin():
    shown = {(plugin.hook, rule) for rule, plugin in BROKEN}
    assert {(hook, rule.__name__) for hook, rules in RULES.items() for rule in rules} <= shown


def test_a_sound_plugin_passes_and_an_empty_module_does_not():
    assert_conforms(law(steady, monotone=True))
    with pytest.raises(AssertionError, match="no plugin"):
        assert_conforms(json)


def test_the_command_shows_the_input_that_broke_the_rule(tmp_path):
    body = "def f(element, clocks, rates):\n    return Wear(rates.general * clocks.age, rates.local * clocks.age)"
    plugin_folder(tmp_path, "degradation", "WearLaw(name='mine', function=f, **ABOUT)", body)
    result = run("plugins", "check", "mine", "linear", "--plugins-dir", tmp_path)
    assert result.exit_code == 1
    assert "a pit is left after a `partial` repair, at element=course-1, age=0.01, " in result.stdout
    assert "passed  linear" in result.stdout
    assert [each["passed"] for each in json.loads(run("plugins", "check", "linear", "--json").stdout)] == [True]
