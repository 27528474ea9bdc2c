"""The texts of results are messages, which keep their quantities and names until an output words them."""

import pytest

import tankframe
from support import plugin_folder, study
from tankframe.api import Message, Quantity
from tankframe.kernel.messages import Name

SHORT = {"horizon": 20, "step": 2}
MARKING = """
def checks(tank):
    def findings(outlook):
        yield Finding("least", 3, "mm", "at least {3 mm}", failure="It lacks {1.5 mm}.")

    yield Check("roof", lambda state: state["roof"].thickness - 1, caution="Under {4 mm}.", findings=findings)
"""


def leaves(value):
    """The values of a message and of those within it, each with its type."""
    if isinstance(value, Message):
        return [value.code, *(leaf for each in value.values.values() for leaf in leaves(each))]
    return [
        (value.kind, value.identifiers) if isinstance(value, Name) else value,
        isinstance(value, str) and type(value),
    ]


def texts(result):
    caveats = [each.text for each in getattr(result, "caveats", ())]
    own = [getattr(result, name, None) for name in ("reason", "summary")]
    return [*result.warnings, *caveats, *filter(None, own)]


@pytest.mark.parametrize(
    ("command", "overrides", "options", "named"),
    [
        ("assess", {}, {}, ("element", ("shell",))),
        ("plan", {"budget": {"amounts": {0: 1}}}, {}, "repair-over-budget"),
        ("design", {"tank.age": 3}, {}, ("preset", ("design",))),
        ("compare", {}, {}, ("aggregation", ("product",))),
        ("compare", {}, {"presets": ["safe-life", "api-653"]}, ("preset", ("safe-life",))),
        ("compare", {}, {"planners": ["greedy"], "targets": [0.9, 0.999]}, ("planner", ("greedy",))),
        ("compare", {}, {"alternatives": True}, "renew"),
    ],
)
def test_every_text_is_a_message_with_typed_names(command, overrides, options, named):
    found = texts(getattr(tankframe, command)(study(overrides=SHORT | overrides), **options))
    assert [each for each in found if not isinstance(each, Message)] == []
    assert named in [leaf for each in found for leaf in leaves(each)]


def test_a_fleets_messages_survive_its_workers_and_its_cache(tmp_path):
    folder = plugin_folder(tmp_path, "limit_state", "LimitState(name='mine', function=checks, **ABOUT)", MARKING)
    overrides = {"pipeline.limit_states": ["hoop-strength", "mine"], "pipeline.probability": "auto", "step": 4}
    studies = [study(overrides=overrides | {"tank.name": name}, plugins_dirs=[folder]) for name in "AB"]
    labels = []

    def said(**options):
        result = tankframe.fleet(studies, budget=1, progress=lambda label, *_: labels.append(label), **options)
        tank = result.tanks[0]
        assert tank._titles == tankframe.assess(studies[0])._titles
        found = [*result.warnings, *texts(tank), *tank.code_failures, tank.plan.reason]
        assert [each for each in found if not isinstance(each, Message)] == []
        return [leaf for each in found for leaf in leaves(each)]

    in_process = said(workers=1)
    assert Quantity(4, "mm") in in_process and Quantity(1.5, "mm") in in_process
    assert said(workers=2, cache=tmp_path / "cache") == in_process
    labels.clear()
    assert said(workers=1, cache=tmp_path / "cache") == in_process
    assert "Assessing (2 from the cache)" in labels and "Planning each tank (2 from the cache)" in labels
