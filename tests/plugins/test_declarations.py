"""What the shipped plugins declare, and that their texts keep their meaning typed."""

import ast
import re
from pathlib import Path

import pytest

import tankframe_plugins
from support import study
from tankframe.analyses.assess.findings import code_results
from tankframe.api import Message, Quantity, SpotRates
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.messages import Name
from tankframe_plugins.codes.api653.remaining_life import governing_rate

PLUGINS = {(each.plugin.hook, each.plugin.name): each.plugin for each in load_registry().entries}
# A quantity, an element's identifier or a key, which no output could then show in its own way.
UNTYPED = re.compile(r"\d ?(mm|m|MPa|kPa|cm\^3)\b|course-\d|\bbottom\b|`|\btank\.\w")


def plain_parts(value):
    if isinstance(value, Message):
        return [value.template, *(part for each in value.values.values() for part in plain_parts(each))]
    return [value] if isinstance(value, str) and not isinstance(value, Name) else []


def texts(loaded):
    code = code_results(loaded)
    yield from (*code.failures, *(each.caution for each in loaded.model.checks))
    yield from (each.basis for each in code.findings.values())
    for sheet in code.worksheets.values():
        yield from (sheet.title, sheet.note, *sheet.columns, *(cell for row in sheet.rows for cell in row))


@pytest.mark.parametrize("name", ["api-650", "floating-roof"])
@pytest.mark.parametrize("overrides", [{}, {"tank.loads.wind_speed": 400, "tank.loads.vacuum": "1 kPa"}])
def test_a_code_puts_no_quantity_or_identifier_into_plain_text(name, overrides):
    parts = [part for text in texts(study(name, overrides)) for part in plain_parts(text)]
    assert len(parts) > 40
    assert not list(filter(UNTYPED.search, parts))


def test_every_template_is_a_constant_with_no_quantity_or_identifier():
    root = Path(tankframe_plugins.__file__).parent
    nodes = (node for path in root.rglob("*.py") for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    calls = [node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message"]
    assert len(calls) > 100
    for call in calls:
        template = ast.literal_eval(call.args[1])
        assert not UNTYPED.search(template), template
        assert set(re.findall(r"\{(\w+)", template)) == {each.arg for each in call.keywords} or not call.keywords[0].arg


def test_the_gust_is_a_quantity_that_json_gives_in_both_units():
    basis = code_results(study("api-650", {"tank.loads.wind_speed": "120 mph"})).findings["unstiffened_height"].basis
    assert basis.endswith("in a gust of 193 km/h (120 mph)")
    gust = basis.values["gust"]
    assert isinstance(gust, Quantity)
    assert (gust.value, gust.unit) == (pytest.approx(120 * 0.44704), "m/s")


def test_findings_state_their_roles():
    given = {name: each._given for name, each in code_results(study("floating-roof")).findings.items()}
    assert {name: (each.role, each.inspection) for name, each in given.items() if each.role != "figure"} == {
        "safe_fill_height": ("fill-limit", ""),
        "interval_fill_height": ("fill-limit", ""),
        **{f"next_{kind}_inspection": ("inspection-due", kind) for kind in ("external", "ultrasonic", "internal")},
    }


def test_limit_states_say_what_they_cover():
    covers = {name: each.covers for (hook, name), each in PLUGINS.items() if hook == "limit_state" and each.covers}
    by_tank = covers.pop("buckling")
    assert not by_tank(study("rvs-5000").tank)
    assert by_tank(study("rvs-5000", {"tank.loads.wind": "0.3 kPa"}).tank) == ("wind-load",)
    assert covers == {
        "api653-annular": ("annular-plate",),
        "api653-nozzle": ("nozzle",),
        "api653-wind": ("wind-load",),
        "api653-settlement": ("foundation-settlement",),
    }


@pytest.mark.parametrize(("long_term", "short_term", "rate"), [(0.1, None, 0.1), (0.1, 0.3, 0.3), (-0.1, -0.2, 0)])
def test_all_of_api_653_takes_the_greater_rate(long_term, short_term, rate):
    own = [each for (_, name), each in PLUGINS.items() if name.startswith("api653-")]
    assert {part.governing_rate for each in own for part in (each, *each.follow_ups)} == {governing_rate}
    assert governing_rate(SpotRates(depth=1, long_term=long_term, short_term=short_term)) == rate


def test_a_name_that_is_no_word_has_a_label():
    unlabelled = [name for (_, name), each in PLUGINS.items() if not each.label]
    assert all(name.isalpha() for name in unlabelled), unlabelled
