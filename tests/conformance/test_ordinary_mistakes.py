"""What a researcher may write by accident gives the right number, or an error as the study loads."""

import json

import numpy as np
import pytest
from scipy import stats

import tankframe
from support import assessed, law, plugin_folder, run, study

AGES = np.array([20.0, 30, 40])
RATE = stats.norm(0.06, 0.02)
BOTTOM = {
    "step": 10,
    "corrosion.bottom.general": law("normal", 0.06, 0.02),
    "pipeline.probability": "exact",
    "pipeline.limit_states": [{"use": "min-thickness", "elements": ["bottom"]}],
}
CHANGE = {"corrosion.changes": [{"at": 10, "factor": 2}]}
THICKER = {"tank.age": 10, "tank.history": [{"at": 10, "element": "bottom", "repair": "full", "thickness": 8}]}
PLANNED_THICKER = {"actions": [{"name": "floor", "repairs": {"bottom": "full"}, "thickness": 8}]}
OPTION = "options={'k': uncertain(quantity('k', default=dict(distribution='normal', mean=2, sd=0.3), minimum=0))}"
REFUSED = (tankframe.InputError, tankframe.PluginError)


def with_law(folder, loss, fields="", overrides=None):
    body = f"def f(element, c, r, k=None):\n    return Wear({loss}, r.local * c.pit_age)"
    plugin_folder(folder, "degradation", f"WearLaw(name='mine', function=f, monotone=True, **ABOUT, {fields})", body)
    return {"overrides": BOTTOM | {"pipeline.degradation": ["mine"]} | (overrides or {}), "plugins_dirs": [folder]}


def with_check(folder, margin, fields="", overrides=None, name="mine", variable="'a', Distribution(2, 0.3), True"):
    body = f"""
    A, B = Variable({variable}), Variable('a', Distribution(1, 0.1), True)
    def f(tank):
        def margin(state):
            s = state['bottom']
            return {margin}
        yield Check('bottom', margin, monotone=True, {fields})
    """
    plugin_folder(folder, "limit_state", f"LimitState(name='{name}', function=f, **ABOUT)", body, name)
    return {"overrides": BOTTOM | {"pipeline.limit_states": [name]} | (overrides or {}), "plugins_dirs": [folder]}


def last_years(arguments):
    return assessed(**arguments).checks[0].failure_probability[-3:]


@pytest.mark.parametrize(
    ("loss", "overrides", "years"),
    [
        ("r.general * c.age if np.any(r.general) else 0.0", {}, AGES),
        ("r.general * c.age if np.any(c.age) else 0.0", {}, AGES),
        ("r.general * (c.pit_age if np.all(c.pit_age == c.age) else c.age)", {}, AGES),
        ("r.general * c.age", CHANGE, 2 * AGES - 10),
        ("r.general * c.age * 8 / element.thickness", THICKER, (AGES - 10) * 2.5 / 4),
        ("r.general * (c.service_age**2 - (c.service_age - c.age)**2) / 40", THICKER, (AGES**2 - 100) / 40 * 2.5 / 4),
    ],
)
def test_a_sound_law_gives_the_closed_form(tmp_path, loss, overrides, years):
    assert last_years(with_law(tmp_path, loss, overrides=overrides)) == pytest.approx(RATE.sf(2.5 / years), rel=1e-5)


@pytest.mark.parametrize(
    ("loss", "fields", "overrides", "message"),
    [
        ("np.mean(r.general) * c.age", "", {}, "Compute elementwise"),
        ("r.general * np.max(c.age)", "", {}, "Compute elementwise"),
        ("r.general * c.age if np.any(r.general > 0.02) else 0.0", "", {}, "Compute elementwise"),
        ("r.general * c.age * Distribution.from_option(k).mean", OPTION, {}, "as a single number"),
        ("r.general * c.age * np.mean(k)", OPTION + ", variables={'k': 'load'}", {}, "Compute elementwise"),
        ("r.general * c.age * k", OPTION + ", variables={'k': 'resistance'}", {}, "role is not `resistance`"),
        ("c.age / (1 + r.general) / 20", "", {}, "falls as general grows"),
        ("r.general * c.age * np.exp(-c.age / 10)", "", {}, "falls as time grows"),
        ("r.general * c.age", "uses={'loss': ['age'], 'pit_depth': ['local', 'pit_age']}", {}, "general"),
        ("r.general * c.age", "uses={'loss': ['general'], 'pit_depth': ['local', 'pit_age']}", {}, "depends on age"),
        ("r.general * c.age * c.service_age / 40", "rate_changes='scale-time'", CHANGE, "reads `service_age`"),
        ("r.general * c.age * np.exp(k / 9)", "variables={'k': 'process'}", CHANGE, "is a process"),
        ("np.sqrt(r.general * c.age)", "", CHANGE, "not proportional"),
        ("r.general * c.age", "variables={'age': 'process'}", {}, "cannot be named 'age'"),
    ],
)
def test_a_mistaken_law_is_refused(tmp_path, loss, fields, overrides, message):
    with pytest.raises(REFUSED, match=message):
        study(**with_law(tmp_path, loss, fields, overrides))


@pytest.mark.parametrize(
    ("margin", "overrides", "rate"),
    [
        ("2.5 - s.loss if np.any(s.loss) else 2.5", {}, 2.5 / AGES),
        ("s.thickness - state.design_thickness('bottom') / 2", THICKER, 4 / (AGES - 10)),
        ("s.thickness - tank.elements['bottom'].thickness / 2", THICKER, 4 / (AGES - 10)),
    ],
)
def test_a_sound_check_gives_the_closed_form(tmp_path, margin, overrides, rate):
    assert last_years(with_check(tmp_path, margin, overrides=overrides)) == pytest.approx(RATE.sf(rate), rel=1e-5)


@pytest.mark.parametrize(
    ("margin", "fields", "overrides", "message"),
    [
        ("np.min(s.thickness) - 2.5", "", {}, "Compute elementwise"),
        ("s.thickness - state.value(A)", "variables=(A,)", {}, "gains as its variable 'a' worsens"),
        ("np.abs(s.loss - 2) - 1", "", {}, "recovers as the loss worsens"),
        ("s.thickness - s.pit_depth", "uses=('thickness',)", {}, "bottom.local"),
        ("s.thickness - tank.bottom.thickness / 2", "", THICKER, "would keep the old one"),
        ("s.thickness - tank.elements['bottom'].thickness / 2", "", PLANNED_THICKER, "would keep the old one"),
    ],
)
def test_a_mistaken_check_is_refused(tmp_path, margin, fields, overrides, message):
    with pytest.raises(REFUSED, match=message):
        study(**with_check(tmp_path, margin, fields, overrides))


def warnings_of(arguments):
    return " ".join(study(**arguments).warnings)


def test_two_providers_that_share_a_name_are_warned_of(tmp_path):
    both = {"pipeline.limit_states": ["mine", "yours"], "pipeline.aggregation": "joint"}
    with_check(tmp_path, "state.value(A) - s.loss", "variables=(A,)")
    by_accident = with_check(tmp_path, "2 * state.value(B) - s.loss", "variables=(B,)", both, "yours")
    assert "'a' rise and fall together, and mine.py and yours.py have different ones" in warnings_of(by_accident)
    z = np.linspace(-8, 8, 4001)[:, None]
    expected = stats.norm.pdf(z).T @ RATE.sf(np.minimum(2 - 0.3 * z, 2 - 0.2 * z) / AGES) * 0.004
    assert assessed(**by_accident).system.failure_probability[-3:] == pytest.approx(expected[0], rel=1e-3)
    on_purpose = with_check(tmp_path, "state.value(A) - s.pit_depth", "variables=(A,)", both, "yours")
    assert "rise and fall" not in warnings_of(on_purpose)


@pytest.mark.parametrize(
    ("name", "margin", "variables", "index", "warned"),
    [
        ("a", "state.value(A) + state.value(B)", "A, B", (3 - 0.06 * AGES) / np.hypot(0.4, 0.02 * AGES), True),
        ("bottom.general", "state.value(A)", "A,", (2 - 0.06 * AGES) / (0.3 + 0.02 * AGES), True),
        ("age", "state.value(A)", "A,", (2 - 0.06 * AGES) / np.hypot(0.3, 0.02 * AGES), False),
    ],
)
def test_variables_of_one_name_take_one_quantile(tmp_path, name, margin, variables, index, warned):
    variable = f"'{name}', Distribution(2, 0.3), True"
    arguments = with_check(tmp_path, f"{margin} - s.loss", f"variables=({variables})", variable=variable)
    assert last_years(arguments) == pytest.approx(stats.norm.sf(index), rel=1e-3)
    assert (f"'{name}' rise and fall together" in warnings_of(arguments)) == warned


def test_a_variable_does_not_take_the_name_of_a_clock(tmp_path):
    variable = "'pit_age', Distribution(2, 0.3), True"
    with pytest.raises(REFUSED, match="'pit_age'"):
        study(**with_check(tmp_path, "state.value(A) - s.loss", "variables=(A,)", variable=variable))


NUMBER = "options={'k': uncertain(quantity('k', default=1, minimum=0))}"


def assert_passes_with_a_note(folder, note):
    result = run("plugins", "check", "mine", "--plugins-dir", folder)
    assert result.exit_code == 0, result.stdout
    (found,) = json.loads(run("plugins", "check", "mine", "--plugins-dir", folder, "--json").stdout)[0]["notes"]
    assert note in found
    assert f"note: {found}" in result.stdout


@pytest.mark.parametrize(
    ("loss", "fields", "rate", "note"),
    [
        ("np.sqrt(r.general * c.age)", "", 2.5**2 / AGES, "Set `rate_changes`"),
        ("r.general * c.age * k", NUMBER, 2.5 / AGES, "A distribution for 'k' is refused"),
        ("r.general * c.age * Distribution.from_option(k).mean", NUMBER, 2.5 / AGES, "for 'k' is refused"),
    ],
)
def test_a_law_that_suits_only_some_studies_passes_with_a_note(tmp_path, loss, fields, rate, note):
    assert last_years(with_law(tmp_path, loss, fields)) == pytest.approx(RATE.sf(rate), rel=1e-4)
    assert_passes_with_a_note(tmp_path, note)


def test_so_does_a_check_with_a_thickness_from_the_tank(tmp_path):
    arguments = with_check(tmp_path, "s.thickness - tank.bottom.thickness / 2")
    assert last_years(arguments) == pytest.approx(RATE.sf(2.5 / AGES), rel=1e-5)
    assert_passes_with_a_note(tmp_path, "changes the thickness of bottom is refused")


def test_so_does_a_check_that_takes_its_option_as_a_number(tmp_path):
    body = "def f(tank, k): yield Check('roof', lambda s: Distribution.from_option(k).mean - s['roof'].loss)"
    plugin_folder(tmp_path, "limit_state", f"LimitState(name='mine', function=f, {NUMBER}, **ABOUT)", body)
    assert_passes_with_a_note(tmp_path, "A distribution for 'k' is refused")


def test_a_price_for_no_kind_of_repair_is_refused_as_the_study_loads():
    def priced(kind):
        return study(overrides={"pipeline.cost": {"use": "price-list", "prices": {"bottom": {kind: 70}}}})

    assert priced("lining").pipeline.cost.options["prices"] == {"bottom": {"lining": 70}}
    with pytest.raises(tankframe.InputError, match=r"prices\.bottom\.linning: .*no kind of repair.*lining"):
        priced("linning")


def test_tank_data_that_is_a_law_is_not_taken_by_its_mean(tmp_path):
    plugin_folder(tmp_path, "tank_data", f"TankData(name='k', {OPTION}, **ABOUT)", name="data")
    margin = "Distribution.from_option(tank.data['k']).mean - s.loss"
    with pytest.raises(REFUSED, match="as a single number"):
        study(**with_check(tmp_path, margin, overrides={"tank.k": law("normal", 2, 0.3)}))
    assert last_years(with_check(tmp_path, margin, overrides={"tank.k": 2})) == pytest.approx(RATE.sf(2 / AGES))


@pytest.mark.parametrize("given", [{}, {"k": law("normal", 3, 1)}])
def test_a_repair_takes_no_law(tmp_path, given):
    body = "def f(element, k):\n    return Effect(adds=Distribution.from_option(k).mean)"
    plugin_folder(tmp_path, "repair", f"RepairKind(name='pad', function=f, {OPTION}, **ABOUT)", body)
    history = [{"at": 0, "element": "bottom", "repair": "pad", **given}]
    with pytest.raises(REFUSED, match="no repair is random"):
        study(overrides={"tank.history": history}, plugins_dirs=[tmp_path])
