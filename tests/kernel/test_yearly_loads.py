"""Yearly variables, against tanks that are lived with year by year."""

import numpy as np
import pytest
from scipy import stats

import tankframe
from tankframe.api import Check, Distribution, LimitState, Variable

# Loads are in mm of plate that they need. The floor of the RVS-5000 is 5 mm thick here, and its roof 4 mm.
PLATES = {"bottom": 5.0, "roof": 4.0}
RATES = {"bottom": (0.12, 0.03), "roof": (0.06, 0.02)}
WIND_LAW, SNOW_LAW = stats.gumbel_r(2.0, 0.3), stats.lognorm(0.25, scale=1.9)
WIND, SNOW = Variable("wind", WIND_LAW, yearly=True), Variable("snow", SNOW_LAW, yearly=True)
STRENGTH = Variable("strength", Distribution(1.0, 0.06), resistance=True)
TANKS = 200_000


def carries(element, load, strength=None):
    def margin(state):
        return state[element].thickness * (state.value(strength) if strength else 1) - state.value(load)

    return Check(element, margin, variables=tuple(filter(None, (load, strength))), uses=("thickness",), monotone=True)


def study(*checks, **overrides):
    states = [
        LimitState(name=f"load-{place}", summary="A load.", source="A test", function=lambda tank, each=each: [each])
        for place, each in enumerate(checks)
    ]
    keys = {f"tank.{name}.thickness": size for name, size in PLATES.items()}
    keys |= {f"corrosion.{name}.general": stats.norm(*law) for name, law in RATES.items()}
    keys |= {"horizon": 12, "step": 4, "pipeline.probability": "auto", "pipeline.aggregation": "joint"}
    keys |= {"pipeline.limit_states": [each.name for each in states]}
    return tankframe.load_study("rvs-5000", overrides=keys | overrides, plugins=states)


def lived(loads, today, until, renewed=None, strength_sd=0.0):
    """The share of tanks in which a plate fails. `loads` gives each plate's law, and a law has one draw a year.

    A part of a year has that chance of bringing the year's load. What a plate met before its renewal is forgotten.
    """
    generator, renewed = np.random.default_rng(1), renewed or {}
    rates = {name: np.maximum(generator.normal(*RATES[name], TANKS), 0) for name in loads}
    strength, failed = generator.normal(1, strength_sd, TANKS), np.zeros(TANKS, bool)
    for end in np.arange(until, today, -1.0):
        draws = {law: law.rvs(TANKS, random_state=generator) for law in dict.fromkeys(loads.values())}
        moment = end - generator.uniform(0, 1, TANKS)
        for name, law in loads.items():
            built = renewed.get(name, 0)
            thickness = PLATES[name] - rates[name] * (end - built)
            failed |= (moment > max(today, built)) & (thickness * strength < draws[law])
    return pytest.approx(failed.mean(), abs=4 * np.sqrt(failed.mean() / TANKS))


def at_horizon(source):
    return tankframe.assess(source).system.failure_probability[-1]


@pytest.mark.parametrize("method", ["auto", "exact", "form", "normal-index", {"use": "sampling", "variation": 0.01}])
def test_a_plate_that_wears_meets_a_new_load_each_year(method):
    overrides = {"pipeline.probability": method, "pipeline.aggregation": "weakest-link", "horizon": 6, "target": 0.5}
    assert at_horizon(study(carries("roof", WIND), **overrides)) == lived({"roof": WIND_LAW}, 0, 6)


def test_a_strength_is_drawn_once():
    found = at_horizon(study(carries("roof", WIND, STRENGTH), horizon=6, step=6, target=0.5))
    assert found == lived({"roof": WIND_LAW}, 0, 6, strength_sd=0.06)


@pytest.mark.parametrize(("load", "law"), [(WIND, WIND_LAW), (SNOW, SNOW_LAW)], ids=["shared", "two loads"])
def test_checks_share_a_load_only_if_it_has_one_name(load, law):
    both = study(carries("roof", WIND), carries("bottom", load), step=12, target=0.5)
    assert at_horizon(both) == lived({"roof": WIND_LAW, "bottom": law}, 0, 12)


def test_a_check_with_no_yearly_variable_joins_the_set():
    worn = Check("roof", lambda state: state["roof"].thickness - 3.0, uses=("thickness",), monotone=True)
    rate = stats.norm(*RATES["roof"])
    rates = np.linspace(0, 1 / 12, 2001)
    holds = WIND_LAW.cdf(4 - rates[:, None] * np.arange(1, 13)).prod(axis=1)
    true = 1 - np.trapezoid(holds * rate.pdf(rates), rates) - rate.cdf(0) * holds[0]
    assert at_horizon(study(carries("roof", WIND), worn, target=0.5)) == pytest.approx(true, rel=1e-3)


def test_the_step_changes_nothing_and_a_part_of_a_year_counts_as_such():
    results = [tankframe.assess(study(carries("roof", WIND), horizon=7.5, step=step)) for step in (0.75, 5)]
    assert results[0].system.safe_life == pytest.approx(results[1].system.safe_life, abs=2e-3)
    for each in results:
        assert each.system.failure_probability[-1] == lived({"roof": WIND_LAW}, 0, 7.5)


def test_the_years_that_a_tank_has_survived_add_no_risk():
    history = [{"at": 4, "element": "roof", "repair": "full"}]
    result = tankframe.assess(study(carries("roof", WIND), horizon=16, **{"tank.age": 12, "tank.history": history}))
    today, later = result.system.failure_probability
    assert today == lived({"roof": WIND_LAW}, 11, 12, {"roof": 4})
    assert later == lived({"roof": WIND_LAW}, 12, 16, {"roof": 4})
    assert any("Yearly loads count from today" in each.text for each in result.caveats)


def test_a_load_with_next_to_no_scatter_is_a_constant_one():
    steady, constant = (Variable("wind", Distribution(3.1, sd), yearly=True) for sd in (1e-5, 0))
    assert at_horizon(study(carries("roof", steady))) == pytest.approx(
        at_horizon(study(carries("roof", constant))), rel=2e-3
    )


def test_a_planned_renewal_starts_the_count_again_for_its_own_plate():
    planner = {"use": "given", "schedule": [{"at": 4.5, "action": "new-roof"}]}
    overrides = {"actions": [{"name": "new-roof", "repairs": {"roof": "full"}}], "pipeline.planner": planner}
    both = study(carries("roof", WIND), carries("bottom", WIND), horizon=9, step=4.5, target=0.5, **overrides)
    result = tankframe.plan(both)
    assert result.system.before_action[-1] == lived(dict.fromkeys(PLATES, WIND_LAW), 0, 9, {"roof": 4.5})
    assert any("new plate starts its count of years again" in each.text for each in result.caveats)


def test_a_planner_tells_a_new_plate_from_an_old_one_of_the_same_age():
    actions = [{"name": "new-floor", "repairs": {"bottom": "full"}}]
    overrides = {"tank.age": 6, "horizon": 18, "step": 3, "actions": actions, "budget.mode": "none"}
    result = tankframe.plan(study(carries("bottom", WIND), target=0.985, **overrides))
    (renewal,) = (each.at for each in result.actions)
    assert result.optimal
    assert result.system.before_action[-1] == lived({"bottom": WIND_LAW}, renewal, 18, {"bottom": renewal})
    assert result.system.before_action[1] == lived({"bottom": WIND_LAW}, 6, 9)


def test_no_sound_plate_is_renewed_just_to_start_the_count_again():
    result = tankframe.plan(study(carries("roof", WIND)))
    assert not result.feasible and not result.actions
    assert "even with no wear, load-0 of roof would miss the target" in result.reason


@pytest.mark.parametrize("planner", ["design-exact", "design-greedy"])
def test_a_design_holds_the_target_through_all_the_years(planner):
    overrides = {"pipeline.planner": planner, "plate_sizes": [4, 5], "pipeline.cost.failure_loss": 0}
    # 4 mm would do for the load of any one year.
    assert tankframe.design(study(carries("roof", WIND), target=0.97, **overrides)).roof == 5


@pytest.fixture
def readings(tmp_path):
    (tmp_path / "roof.csv").write_text("element,age,thickness_mm\nroof,5,3.8\nroof,5,3.9\nroof,5,3.85\n")
    return [{"file": str(tmp_path / "roof.csv")}]


def test_no_inspection_is_asked_to_hold_a_yearly_load(readings):
    result = tankframe.assess(study(carries("roof", WIND), readings=readings, target=0.99))
    assert result.system.remaining_life < 4 and all(each.at > 10 for each in result.work)
    assert any("the value that one year in 100 exceeds" in each.text for each in result.caveats)
    with pytest.raises(tankframe.InputError, match="hold_target: inspections cannot hold the chance"):
        study(carries("roof", WIND), readings=readings, hold_target=True)


@pytest.mark.parametrize(("target", "status"), [(0.99, "fit"), (0.9999, "not-fit")])
def test_a_verdict_takes_a_yearly_load_at_its_targets_quantile(readings, target, status):
    assert (WIND_LAW.ppf(target) > 3.8) == (status == "not-fit") and WIND_LAW.mean() < 3
    verdict = tankframe.assess(study(carries("roof", WIND), readings=readings, target=target)).verdict
    assert (verdict.status == "not-fit") == (status == "not-fit")


def test_a_token_reinforcement_does_not_start_the_count_again():
    planner = {"use": "given", "schedule": [{"at": 4.5, "action": "token"}]}
    actions = [{"name": "token", "repairs": {"roof": "reinforce"}, "thickness": 1e-4}]
    overrides = {"actions": actions, "pipeline.planner": planner, "horizon": 9, "step": 4.5, "target": 0.5}
    result = tankframe.plan(study(carries("roof", WIND), **overrides))
    assert result.system.before_action[-1] == lived({"roof": WIND_LAW}, 0, 9)


def test_wear_by_random_steps_is_refused():
    with pytest.raises(tankframe.InputError, match="it wears by random steps"):
        study(carries("roof", WIND), **{"pipeline.degradation": [{"use": "gamma-process", "jump": 0.05}]})


def test_a_leak_under_a_yearly_load_is_refused(readings):
    def checks(tank):
        return [carries("roof", WIND)]

    state = LimitState(name="gale", summary="A gale.", source="A test", function=checks, leaks=checks)
    overrides = {"readings": readings, "pipeline.limit_states": ["gale"]}
    with pytest.raises(tankframe.InputError, match="one of its `leaks` has a yearly variable"):
        tankframe.load_study("rvs-5000", overrides=overrides, plugins=[state])


def test_a_measured_plate_meets_the_load_from_today(readings):
    overrides = {"readings": readings, "pipeline.calibration": "long-term", "horizon": 9}
    (rate,) = (measured := tankframe.assess(study(carries("roof", WIND), **overrides))).calibration.rates
    thickness = np.interp(np.arange(6, 10), measured.times, measured.thinnest["roof"].median)
    assert rate.updated.sd == 0
    assert measured.system.failure_probability[-1] == pytest.approx(1 - WIND_LAW.cdf(thickness).prod(), rel=1e-3)


def test_an_earthquake_is_not_drawn_once_for_life():
    pga = Variable("pga", Distribution(0.02, 0.04, "lognormal"), yearly=True)

    def elephant_foot(tank):
        def margin(state):
            t, r = np.maximum(state["course-1"].thickness, 1e-6), tank.radius
            s, hoop = r / t / 400, tank.elements["course-1"].pressure * r / (t * 245)
            plastic = np.maximum(1 - hoop**2, 0) * (1 - 1 / (1.12 + s**1.15)) * (s + 245 / 250) / (s + 1)
            return 0.6 * 206000 * t / r * plastic - 1500 / t * state.value(pga)

        yield Check("course-1", margin, variables=(pga,), uses=("thickness",), monotone=True)

    quake = LimitState(name="quake", summary="Elephant's foot.", source="A test", function=elephant_foot)
    overrides = {"pipeline.limit_states": ["quake"], "pipeline.probability": "auto", "step": 10}
    system = tankframe.assess(tankframe.load_study("rvs-5000", overrides=overrides, plugins=[quake])).system
    assert system.failure_probability[-1] == pytest.approx(0.054, abs=0.001)
    assert system.safe_life == pytest.approx(8, abs=0.1)


@pytest.mark.parametrize(
    ("checks", "words"),
    [
        ([carries("roof", WIND, SNOW)], "yearly variables wind and snow, whose worst values need not come together"),
        ([Check("roof", lambda state: 3 - state.value(WIND), variables=(WIND,))], "is not declared monotone"),
        ([carries("roof", WIND), carries("bottom", Variable("wind", WIND_LAW))], "of that name is drawn once"),
    ],
)
def test_what_would_give_a_wrong_number_is_refused(checks, words):
    with pytest.raises(tankframe.PluginError, match=words):
        study(*checks)
