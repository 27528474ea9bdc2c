import json

import pytest

from conformance.broken import ABOUT, BROKEN, code, declaring, law, steady, writer
from support import plugin_folder, run
from tankframe.api import Finding, Message, Quantity, Worksheet, assert_conforms
from tankframe.conformance import planners
from tankframe.conformance.kit import RULES, _candidates, check_plugin, notes_on
from tankframe.conformance.samples import PROVIDER
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.records import RECORD_TYPES, Plugin, WorkListPlanner
from tankframe.kernel.registry import Registry, plugins_in

REGISTRY = load_registry()


@pytest.mark.parametrize("entry", REGISTRY.entries, ids=lambda entry: f"{entry.plugin.hook}-{entry.plugin.name}")
def test_every_shipped_plugin_conforms(entry):
    assert [finding for finding in check_plugin(entry.plugin, REGISTRY) if finding.fault] == []
    assert notes_on(entry.plugin, REGISTRY) == []


@pytest.mark.parametrize(("rule", "plugin"), BROKEN, ids=[f"{plugin.hook}-{rule}" for rule, plugin in BROKEN])
def test_a_broken_plugin_is_caught(rule, plugin, monkeypatch):
    # The other rules have broken plugins of their own.
    monkeypatch.setitem(RULES, plugin.hook, tuple(each for each in RULES[plugin.hook] if each.__name__ == rule))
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
        choice = _candidates(plugin, REGISTRY)[0]
        return next(planners._trials(choice)).solved(choice)[1] is not None

    of_problems = (each.plugin for each in REGISTRY.of_hook("planner") if not isinstance(each.plugin, WorkListPlanner))
    answering = {each.name for each in of_problems if answers(each)}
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


GAP = Quantity(2.5, "mm")


@pytest.mark.parametrize(
    ("plugin", "is_noted"),
    [
        (code(lambda outlook: [Finding("gap", 1, "mm", f"over {GAP}")]), True),
        (code(lambda outlook: [Worksheet(name="w", title="W", columns={"t": ""}, rows=((f"{GAP}",),))]), True),
        (writer(lambda study: f"It is {GAP}."), True),
        (writer(lambda study: Message("gap", "It is {gap}.", gap=f"{GAP}")), True),
        (writer(lambda study: Message("gap", "It is {gap}.", gap=GAP)), False),
        (code(lambda outlook: [Finding("gap", 1, "mm", "over {2.5 mm} in 5 years, at 3 marks")]), False),
    ],
)
def test_an_si_number_in_plain_text_gets_a_note(plugin, is_noted):
    notes = notes_on(plugin, Registry((*REGISTRY.entries, *plugins_in([plugin], PROVIDER)), ()))
    assert ["SI unit" in note and "2.5 mm" in note for note in notes] == [True] * is_noted


def test_a_negative_governing_rate_passes():
    trials = check_plugin(declaring(governing_rate=lambda rates: rates.long_term), REGISTRY)
    assert [each.fault for each in trials if each.rule == "declared_rate"] == [None]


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
