"""Changes of service, linings and new plates, through `assess`, against an ODE solver and closed forms."""

import itertools
import json

import jsonschema
import numpy as np
import pytest
from scipy import integrate, stats

import tankframe
from support import RADIUS, UNIT_WEIGHT, assessed, check_of, curve, law, only, run, study, surveyed

FORCE = (UNIT_WEIGHT * 14200 + 0.002) * RADIUS
GENERAL, LOCAL = 0.05, stats.norm(0.2, 0.05)


def repair(at, kind, element="bottom", **options):
    return {"at": at, "element": element, "repair": kind, **options}


def past(*history, age=20):
    return {"tank.age": age, "tank.history": list(history)}


# For course 1: its changes of service, its repairs, and the factor that follows from each age.
CASES = {
    "changes": ({4: 3, 12: 0, 26: 2}, [], {4: 3, 12: 0, 26: 2}),
    "a change from the start": ({0: 2}, [], {0: 2}),
    "across a renewal": ({4: 2, 25: 0.5}, [(10, "full", {})], {4: 2, 25: 0.5}),
    "across a partial repair": ({4: 2, 15: 1.5}, [(10, "partial", {})], {4: 2, 15: 1.5}),
    "with reinforcements": (
        {8: 2},
        [(5, "reinforce", {"thickness": 2}), (11, "partial", {}), (14, "reinforce", {"thickness": 1})],
        {8: 2},
    ),
    "a lining ends": ({}, [(12, "lining", {"life": 15})], {12: 0, 27: 1}),
    "a lining slows": ({}, [(12, "lining", {"life": 15, "factor": 0.4}), (12, "partial", {})], {12: 0.4, 27: 1}),
    "relined": (
        {},
        [(5, "lining", {"life": 30, "factor": 0.2}), (15, "lining", {"life": 8, "factor": 0.5})],
        {5: 0.2, 15: 0.5, 23: 1},
    ),
    "a renewal removes a lining": ({}, [(5, "lining", {"life": 30}), (15, "full", {})], {5: 0, 15: 1}),
    "a new plate is lined": ({}, [(15, "lining", {"life": 9}), (15, "full", {})], {15: 0, 24: 1}),
    "lined, and a change": ({18: 3}, [(12, "lining", {"life": 15, "factor": 0.4})], {12: 0.4, 18: 1.2, 27: 3}),
    "a thinner plate": ({4: 2}, [(6, "reinforce", {"thickness": 2}), (10, "full", {"thickness": 9})], {4: 2}),
}
# Each law, with its growth at unit rates, from the years of the plate or its pits, the plate's years and its thickness.
LAWS = {
    "linear": ({"use": "linear"}, lambda years, age, thickness: 1),
    "power-law": ({"use": "power-law", "exponent": 1.2}, lambda years, age, thickness: 1.2 * years**0.2),
    "coated": (
        {"use": "coated", "life": 7, "exponent": 1.2},
        lambda years, age, thickness: 1.2 * max(min(years, age - 7), 0) ** 0.2,
    ),
    "mechanochemical": (
        {"use": "mechanochemical", "k": 0.002},
        lambda years, age, thickness: np.exp(0.002 * FORCE / thickness),
    ),
}


def by_ode(growth, repairs, factors, times):
    """At each time: the design thickness, the thickness, the loss, and the pit depth at a local rate of 1."""
    design, added, renewed, mended, state, found = 10, 0, 0, 0, [0.0, 0.0], {}
    dates = sorted({0, *times, *factors, *(at for at, _, _ in repairs)})
    for start, end in itertools.pairwise(dates):
        factor = next((factors[at] for at in sorted(factors, reverse=True) if at <= start), 1)

        def slopes(t, y, factor=factor, whole=design + added, renewed=renewed, mended=mended):
            thinning, pitting = (growth(t - since, t - renewed, whole - y[0]) for since in (renewed, mended))
            return [factor * GENERAL * thinning, factor * pitting]

        state = integrate.solve_ivp(slopes, (start, end), state, rtol=1e-8, atol=1e-10).y[:, -1].tolist()
        for _, kind, options in (each for each in repairs if each[0] == end):
            if kind == "full":
                design, added, renewed, mended, state = options.get("thickness", design), 0, end, end, [0.0, 0.0]
            elif kind == "partial":
                mended, state = end, [state[0], 0.0]
            elif kind == "reinforce":
                added += options["thickness"]
        found[end] = (design, design + added - state[0], *state)
    return np.array([found[time] for time in times]).T


def in_service(wear, case):
    changes, repairs, _ = CASES[case]
    return assessed(
        only({"use": "perforation", "elements": ["course-1"]})
        | past(*(repair(at, kind, "course-1", **options) for at, kind, options in repairs))
        | {
            "step": 5,
            "pipeline.degradation": [wear],
            "corrosion.course-1": {"general": GENERAL, "local": law("normal", 0.2, 0.05)},
            "corrosion.changes": [{"at": at, "elements": ["course-1"], "factor": each} for at, each in changes.items()],
        }
    )


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", LAWS)
def test_wear_against_an_ode_solver(name, case):
    wear, growth = LAWS[name]
    result = in_service(wear, case)
    design, thickness, loss, pitting = by_ode(growth, *CASES[case][1:], result.times)
    assert result.thickness["course-1"].median == pytest.approx(thickness, abs=1e-5)
    expected = LOCAL.sf((design - 0.8 - loss) / np.maximum(pitting, 1e-12))
    assert result.system.failure_probability == pytest.approx(expected, rel=1e-3, abs=1e-25)


@pytest.mark.parametrize("case", CASES)
def test_a_gamma_process_runs_on_the_exposure(case):
    result = in_service({"use": "gamma-process", "jump": 0.2}, case)
    _, thickness, mean, _ = by_ode(LAWS["linear"][1], *CASES[case][1:], result.times)
    worst = np.where(mean > 0, stats.gamma.ppf(0.95, np.maximum(mean, 1e-9) / 0.2, scale=0.2), 0)
    assert result.thickness["course-1"].lower == pytest.approx(thickness + mean - worst, abs=1e-4)


@pytest.mark.parametrize(
    ("elements", "changed"),
    [
        (["bottom"], {"bottom"}),
        (["shell"], {"course-2", "junction"}),
        (["courses", "roof"], {"course-2", "roof"}),
        (None, {"course-2", "junction", "bottom", "roof"}),
    ],
)
def test_a_dated_change_reaches_the_elements_that_it_names(elements, changed):
    change = {"at": "2012-01-01", "factor": 1.5} | ({"elements": elements} if elements else {})
    bands = assessed({"tank.commissioned": "2000-01-01", "corrosion.changes": [change]}).thickness
    plates = {"course-2": (7, 0.01), "junction": (10, 0.03), "bottom": (5, 0.045), "roof": (3, 0.028)}
    for name, (design, rate) in plates.items():
        assert bands[name].median[-1] == pytest.approx(design - rate * (12 + 28 * 1.5 if name in changed else 40))


@pytest.mark.parametrize("method", ["normal-index", "exact", "form"])
def test_the_safe_life_after_a_lining_and_a_change(method):
    overrides = past(repair(10, "lining", life=15, factor=0.4)) | {"corrosion.changes": [{"at": 22, "factor": 3}]}
    result = assessed(only({"use": "min-thickness", "elements": ["bottom"]}, method=method) | overrides)
    exposure, at_25 = 2.5 / stats.norm.ppf(0.99, 0.045, 0.0135), 10 + 12 * 0.4 + 3 * 1.2
    assert result.system.safe_life == pytest.approx(25 + (exposure - at_25) / 3, abs=0.005)


@pytest.mark.parametrize(
    ("element", "options", "warns"),
    [("bottom", {}, True), ("bottom", {"factor": 0}, True), ("bottom", {"factor": 0.4}, False), ("roof", {}, False)],
)
def test_a_perfect_lining_of_the_bottom_warns_of_the_soil_side(element, options, warns):
    warnings = assessed(past(repair(10, "lining", element, life=15, **options))).warnings
    assert any("soil side" in each for each in warnings) == warns


@pytest.mark.parametrize("later", [[], [repair(18, "full")]])
def test_the_limits_of_a_new_plate_go_by_its_own_thickness(later):
    history = past(repair(15, "full", thickness=8), *later) | {"horizon": 90, "step": 10}
    result = assessed(only("min-thickness", "perforation", method="normal-index") | history)
    years = np.array(result.times) - (18 if later else 15)
    thin, holed = stats.norm.sf(4 / years, 0.045, 0.0135), stats.norm.sf(7.5 / years, 0.265, np.hypot(0.0135, 0.08))
    assert curve(result, "min-thickness", "bottom") == pytest.approx(thin, rel=1e-4, abs=1e-25)
    assert curve(result, "perforation", "bottom") == pytest.approx(holed, rel=1e-4, abs=1e-25)
    assert check_of(result, "min-thickness", "bottom").required_thickness == pytest.approx(4)


def test_a_survey_of_the_old_plate_is_judged_by_the_old_design(tmp_path):
    def after(**options):
        history = past(repair(15, "full", **options))
        return tankframe.assess(surveyed(tmp_path, [("bottom", 14, [3.9, 4.0, 4.1, 4.0])], history))

    same, thicker = after(), after(thickness=9)
    assert not thicker.calibration.below_limit
    assert thicker.calibration.rates == same.calibration.rates
    assert thicker.calibration.rates[0].measured == pytest.approx(1 / 14)
    assert thicker.thickness["bottom"].median == pytest.approx(np.array(same.thickness["bottom"].median) + 4)


@pytest.mark.parametrize(
    ("junction", "thickness"),
    [
        ([], 10 - 0.03 * 20),
        ([repair(15, "full", "junction")], 12 - 0.03 * 5),
        ([repair(10, "full", "junction")], 10 - 0.03 * 10),
        ([repair(15, "full", "junction", thickness=14)], 14 - 0.03 * 5),
    ],
)
def test_a_junction_takes_a_thicker_first_course_only_when_it_is_renewed(junction, thickness):
    result = assessed(past(repair(15, "full", "course-1", thickness=12), *junction))
    assert check_of(result, "junction-bending", "junction").thickness == pytest.approx(thickness)
    assert check_of(result, "hoop-strength", "course-1").thickness == pytest.approx(12 - 0.01 * 5)


def test_with_no_roof_only_the_roof_and_its_weight_are_gone():
    roofed, open_top = assessed(), assessed({"tank.roof": {"type": "none"}})
    assert "roof" not in {*open_top.thickness, *open_top.subtotals, *(each.element for each in open_top.checks)}
    for check in (each for each in open_top.checks if each.limit_state != "buckling"):
        assert check == check_of(roofed, check.limit_state, check.element)
    assert curve(open_top, "buckling", "shell")[-1] < curve(roofed, "buckling", "shell")[-1]


EVERYTHING = past(repair(15, "full", thickness="5/16 in"), repair("2019-01-01", "lining", life=15, factor=0.4)) | {
    "tank.commissioned": "2000-01-01",
    "tank.roof": {"type": "none"},
    "corrosion.changes": [{"at": "2012-01-01", "elements": ["bottom"], "factor": 3}],
    "step": 5,
}
RANDOM_LAWS = [
    {"use": "coated", "life": law("lognormal", "8 yr", 4), "exponent": law("normal", 0.9, 0.1)},
    {"use": "gamma-process", "jump": "8 mil"},
]


@pytest.mark.parametrize("wear", RANDOM_LAWS)
def test_a_resolved_study_loads_back_to_the_same_numbers(wear):
    first = study(overrides=EVERYTHING | only("min-thickness", method="form") | {"pipeline.degradation": [wear]})
    again = study(first.to_dict())
    assert again.to_dict() == first.to_dict()
    assert tankframe.assess(again).checks == tankframe.assess(first).checks


@pytest.mark.parametrize("wear", RANDOM_LAWS)
def test_the_printed_schema_takes_the_keys_of_wear_and_repairs(wear):
    schema = json.loads(run("schema").stdout)
    history = [repair(15, "full", thickness=8), repair(20, "lining", life=15, factor=0.4)]
    given = {
        "format": 1,
        "base": "rvs-5000",
        "pipeline": {"degradation": [wear]},
        "corrosion": {"changes": [{"at": 12, "elements": ["bottom"], "factor": 3}]},
        "tank": {"history": history, "roof": {"type": "none"}},
    }
    jsonschema.validate(given, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(given | {"pipeline": {"degradation": [wear | {"lives": 1}]}}, schema)
