import json

import pytest

from conformance.broken import ABOUT, BROKEN, law, steady
from support import plugin_folder, run
from tankframe.api import assert_conforms
from tankframe.conformance import planners
from tankframe.conformance.kit import RULES, _candidates, check_plugin, notes_on
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.records import RECORD_TYPES, Plugin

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


def test_every_hook_has_rules_of_its_own_and_an_unknown_hook_is_not_tried():
    class Stranger(Plugin):
        hook = "stranger"

    assert {hook for hook, rules in RULES.items() if rules} == set(RECORD_TYPES)
    with pytest.raises(KeyError, match="stranger"):
        check_plugin(Stranger(**ABOUT), REGISTRY)


def test_the_shipped_planners_do_not_pass_by_giving_only_reasons():
    def answers(plugin):
        choice = next(_candidates(plugin, REGISTRY))
        return next(planners._trials(choice)).solved(choice)[1] is not None

    answering = {entry.plugin.name for entry in REGISTRY.of_hook("planner") if answers(entry.plugin)}
    assert answering >= {"exact", "greedy", "design-exact", "design-greedy"}


def test_a_code_that_refuses_some_samples_gets_a_note(tmp_path):
    body = """
    def findings(outlook):
        if not outlook.evidence:
            raise UnsuitableError("it needs readings", "Add some.")
        return []
    def f(tank):
        yield Examination(subject="shell", findings=findings)
    """
    plugin_folder(tmp_path, "limit_state", "LimitState(name='mine', function=f, **ABOUT)", body)
    result = run("plugins", "check", "mine", "--plugins-dir", tmp_path)
    assert result.exit_code == 0
    assert result.stdout.count("note: ") == 1
    assert "not tried on the sample tank with no readings" in result.stdout


def test_a_writer_that_is_silent_on_every_sample_gets_a_note(tmp_path):
    record = "SectionWriter(name='mine', result='Study', function=f, **ABOUT)"
    plugin_folder(tmp_path, "section", record, "def f(study):\n    return []")
    result = run("plugins", "check", "mine", "--plugins-dir", tmp_path)
    assert result.exit_code == 0
    assert "note: It writes nothing" in result.stdout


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
