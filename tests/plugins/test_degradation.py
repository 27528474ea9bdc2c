import numpy as np
import pytest
from scipy import integrate

from support import RADIUS, UNIT_WEIGHT, assessed, problems, study
from tankframe import InputError
from tankframe.kernel.state import TankState

FORCE = (UNIT_WEIGHT * 14200 + 0.002) * RADIUS
STRESS_RANGE = UNIT_WEIGHT * 14200 * RADIUS / 10
RATES = {"corrosion.course-1": {"general": 0.1, "local": 0.2}}
TABLE = {
    "use": "fatigue-table",
    "cycles": [1000, 3000],
    "stress_ranges": [100, 200],
    "factors": [[0.9, 0.8], [0.7, 0.4]],
}


def worn(*models, history=(), element="course-1", age=30):
    repairs = [
        {"at": at, "element": element, "repair": kind} | ({"thickness": 2} if kind == "reinforce" else {})
        for at, kind in history
    ]
    model = study(
        overrides=RATES | {"pipeline.degradation": list(models), "tank.age": age, "tank.history": repairs}
    ).model
    return TankState(model, model.clocks(np.asarray(float(age))))[element]


def by_ode(k, k_local, history):
    """Loss and pit depth at 30 years."""
    state, added, start = [0.0, 0.0], 0.0, 0.0
    for at, kind in [*history, (30, "cracks")]:

        def slopes(t, y, added=added):
            return [rate * np.exp(each * FORCE / (10 + added - y[0])) for rate, each in ((0.1, k), (0.2, k_local))]

        state, start = integrate.solve_ivp(slopes, (start, at), state, rtol=1e-11, atol=1e-13).y[:, -1].tolist(), at
        state = {"full": [0, 0], "partial": [state[0], 0]}.get(kind, state)
        added = {"full": 0, "reinforce": added + 2}.get(kind, added)
    return state


HISTORIES = [
    [],
    [(10, "partial")],
    [(5, "reinforce"), (12, "partial"), (20, "reinforce"), (25, "cracks")],
    [(3, "reinforce"), (8, "full"), (15, "partial"), (18, "reinforce")],
    [(4, "reinforce"), (9, "reinforce"), (30, "partial")],
]


@pytest.mark.parametrize("history", HISTORIES)
@pytest.mark.parametrize(("k", "k_local"), [(0.001, 0.001), (0.003, 0.001), (0.001, 0.004), (0, 0.002), (1e-9, 0)])
def test_current_stress_against_an_ode_solver(history, k, k_local):
    state = worn({"use": "mechanochemical", "k": k, "k_local": k_local}, history=history)
    assert [state.loss, state.pit_depth] == pytest.approx(by_ode(k, k_local, history), rel=1e-6)


def test_under_current_stress_a_plate_worn_through_stays_so():
    assert worn({"use": "mechanochemical", "k": 0.01}, history=[(29, "reinforce")]).thickness == 0


def test_initial_stress_ignores_thinning_and_reinforcement():
    state = worn(
        {"use": "mechanochemical", "stress": "initial", "k": 0.002}, history=[(10, "reinforce"), (20, "partial")]
    )
    speed = np.exp(0.002 * FORCE / 10)
    assert [state.thickness, state.pit_depth] == pytest.approx([12 - 3 * speed, 2 * speed])


def test_bottom_and_roof_stay_linear_and_keep_their_strength():
    state = worn("mechanochemical", "surface-damage", "crack-growth", TABLE, element="roof")
    assert [state.loss, state.pit_depth, state.strength_factor] == pytest.approx([0.84, 2.1, 1])


def test_k_from_its_physical_constants():
    physical = {"use": "mechanochemical", "temperature": 300, "molar_volume": 7.1, "fit_factor": 2}
    assert worn(physical).loss == pytest.approx(worn({"use": "mechanochemical", "k": 14.2 / (3 * 8.314463 * 300)}).loss)
    assert "cannot be given with" in problems(overrides={"pipeline.degradation": [physical | {"k": 0.001}]})[0].message
    assert (
        "temperature"
        in problems(overrides={"pipeline.degradation": [{"use": "mechanochemical", "fit_factor": 2}]})[0].message
    )


def test_power_law():
    state = worn({"use": "power-law", "exponent": 0.5}, history=[(5, "full"), (10, "reinforce"), (21, "partial")])
    assert [state.thickness, state.pit_depth] == pytest.approx([12 - 0.5, 0.6])


def test_surface_damage():
    model = {"use": "surface-damage", "roughness": 2, "pitting_factor": [5] + [1] * 9}
    assert worn("linear", model).strength_factor == pytest.approx(np.exp(-2 * 3 / 50))
    assert worn("linear", model, history=[(30, "full")]).strength_factor == 1


@pytest.mark.parametrize(("m", "c"), [(3, 1e-11), (2, 1e-9), (1.5, 1e-8), (4, 1e-14)])
@pytest.mark.parametrize(
    ("history", "years"), [([], 30), ([(10, "cracks")], 20), ([(10, "partial"), (12, "reinforce")], 30)]
)
def test_crack_growth_against_an_ode_solver(m, c, history, years):
    def slope(n, depth):
        return c * (1.2 * STRESS_RANGE * np.sqrt(np.pi * depth)) ** m

    depth = integrate.solve_ivp(slope, (0, 60 * years), [0.7], rtol=1e-11, atol=1e-13).y[0, -1]
    model = {"use": "crack-growth", "initial_depth": 0.7, "c": c, "m": m, "geometry_factor": 1.2}
    assert worn("linear", model, history=history).strength_factor == pytest.approx(np.sqrt(0.7 / depth), rel=1e-7)


def test_a_crack_that_runs_away_leaves_no_strength():
    assert worn("linear", {"use": "crack-growth", "c": 1e-9}).strength_factor == 0


def test_the_fatigue_table_is_interpolated_and_factors_multiply():
    share = (STRESS_RANGE - 100) / 100
    at_1800 = 0.86 + share * (0.58 - 0.86)
    assert worn("linear", TABLE).strength_factor == pytest.approx(at_1800)
    assert worn("linear", TABLE, history=[(25, "cracks")]).strength_factor == pytest.approx(
        1 - 0.3 * (0.1 + 0.2 * share)
    )
    assert worn("linear", TABLE, "surface-damage").strength_factor == pytest.approx(at_1800 * np.exp(-3 / 40))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cycles": [1000, 2000]}, "ends at 2000"),
        ({"stress_ranges": [50, 100]}, "ends at 100"),
        ({"cycles": [3000, 1000]}, "do not rise"),
        ({"factors": [[0.9, 0.8]]}, "wrong shape"),
        ({"factors": [[0.8, 0.9], [0.7, 0.4]]}, "do not fall"),
    ],
)
def test_a_fatigue_table_is_never_extrapolated_or_misread(change, message):
    with pytest.raises(InputError, match=message):
        assessed({"pipeline.degradation": ["linear", TABLE | change]})
