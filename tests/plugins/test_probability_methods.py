"""The published problems of otbenchmark (after RPrepo), and the methods against each other."""

import numpy as np
import pytest
from scipy import stats

from support import assessed, curve, law, only, plugin_folder, run
from tankframe import InputError

PROBLEMS = """
def N(name, mean, sd, resists=False): return Variable(name, Distribution(mean, sd), resists)
def LN(name, mean, sd, resists=False): return Variable(name, Distribution(mean, sd, "lognormal"), resists)
PROBLEMS = {
    "r-s": (lambda r, s: r - s, True, N("r", 4, 1, True), N("s", 2, 1)),
    "beam": (lambda r, f: r - f / (100 * np.pi), True, LN("r", 300, 30, True), N("f", 75000, 5000)),
    "frame": (
        lambda a, b, c, d, e, f: a + 2 * b + 2 * c + d - 5 * e - 5 * f,
        True,
        *(LN(name, 120, 12, True) for name in "abcd"), LN("e", 50, 10), LN("f", 40, 8),
    ),
    "parabola": (lambda a, b: 2.5 - (a + b) / 2**0.5 + 0.1 * (a - b) ** 2, False, N("a", 0, 1), N("b", 0, 1)),
    "product": (
        lambda a, b: np.maximum(a, 0) * b - 146.14, True, N("a", 78064, 11710, True), N("b", 0.0104, 0.00156, True)
    ),
    "four-sides": (lambda a, b: 4.5 - np.maximum(abs(a), abs(b)), False, N("a", 0, 1), N("b", 0, 1)),
    "band": (lambda a: abs(a - 4) - 0.2, False, N("a", 0, 1)),
    "two-branches": (lambda a, b: np.minimum(3 - a, 3.13 - b), True, N("a", 0, 1), N("b", 0, 1)),
    "steeper-branch": (lambda a: np.minimum(3 - a, 10 - 4 * a), True, N("a", 0, 1)),
    "hidden-branch": (lambda a, b: np.minimum(6 - a, 30 - 10 * b), True, N("a", 0, 1), N("b", 0, 1)),
    "idle-variable": (lambda a, b: 7 - a + 0 * b, True, LN("a", 1, 1), N("b", 0, 1)),
    "plateau": (lambda b: 2 - np.maximum(b - 1, 0), True, N("b", 0, 1)),
    "six-ways": (lambda *x: 6 - np.max(np.broadcast_arrays(*x), axis=0), True, *(N(name, 0, 1) for name in "abcdef")),
    "all-four": (lambda *x: 2 - np.min(np.broadcast_arrays(*x), axis=0), True, *(N(name, 0, 1) for name in "abcd")),
}
def problem(tank, *, which):
    g, monotone, *variables = PROBLEMS[which]
    yield Check("roof", lambda state: g(*map(state.value, variables)), variables=tuple(variables), monotone=monotone)
"""
PUBLISHED = {"r-s": 0.0786496, "beam": 0.0291982, "frame": 7.8979e-4, "parabola": 4.20731e-3, "product": 1.45329e-7}
CLOSED_FORM = {"four-sides": 1 - (1 - 2 * stats.norm.sf(4.5)) ** 2, "band": stats.norm.sf(3.8) - stats.norm.sf(4.2)}
BRANCHED = {
    "two-branches": 1 - stats.norm.cdf(3) * stats.norm.cdf(3.13),
    "steeper-branch": stats.norm.sf(2.5),
    "six-ways": -np.expm1(6 * stats.norm.logcdf(6)),
    "all-four": stats.norm.sf(2) ** 4,
}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    record = "LimitState(name='problem', function=problem, options={'which': {'description': ''}}, **ABOUT)"
    folder = plugin_folder(tmp_path_factory.mktemp("problems"), "limit_state", record, PROBLEMS)

    def solve(which, method):
        overrides = only({"use": "problem", "which": which}, method=method) | {
            "horizon": 0,
            "corrosion.roof.general": 0,
        }
        return assessed(overrides, plugins_dirs=[folder])

    return solve


@pytest.mark.parametrize(("which", "probability"), (PUBLISHED | CLOSED_FORM).items())
def test_sampling_and_its_interval_over_many_seeds(solve, which, probability):
    checks = [solve(which, {"use": "sampling", "seed": seed, "variation": 0.02}).checks[0] for seed in range(150)]
    covered = np.mean([check.interval.lower[0] <= probability <= check.interval.upper[0] for check in checks])
    # 2.8 standard deviations of a share of 150 either side of 95 %.
    assert 0.90 <= covered < 1
    assert np.mean([check.failure_probability[0] for check in checks]) == pytest.approx(probability, rel=0.006)


@pytest.mark.parametrize("which", ["r-s", "beam", "product"])
def test_exact_where_it_applies(solve, which):
    assert solve(which, "exact").checks[0].failure_probability[0] == pytest.approx(PUBLISHED[which], rel=1e-4)


@pytest.mark.parametrize("which", ["frame", "parabola"])
def test_exact_names_the_method_that_suits(solve, which):
    with pytest.raises(InputError, match="probability: auto"):
        solve(which, "exact")


@pytest.mark.parametrize(("which", "probability"), (PUBLISHED | CLOSED_FORM | BRANCHED).items())
def test_auto_and_its_stated_error(solve, which, probability):
    check = solve(which, "auto").checks[0]
    found, half_width = check.failure_probability[0], check.interval.upper[0] - check.failure_probability[0]
    assert found == pytest.approx(probability, rel=0.02)
    assert half_width < 0.01 * found
    # The published values have five or six digits.
    assert abs(found - probability) < 2 * half_width + 1e-4 * probability


@pytest.mark.parametrize("which", ["two-branches", "steeper-branch"])
def test_normal_index_warns_of_a_branch_that_it_misses(solve, which):
    result = solve(which, "normal-index")
    assert result.checks[0].failure_probability[0] < 0.7 * BRANCHED[which]
    assert any("several branches" in each and "probability: auto" in each for each in result.warnings)


def test_normal_index_is_silent_where_it_is_exact(solve):
    result = solve("r-s", "normal-index")
    assert result.checks[0].failure_probability[0] == pytest.approx(PUBLISHED["r-s"], rel=1e-5)
    assert not any("understates" in each for each in result.warnings)


def test_normal_index_does_not_refuse_for_a_variable_that_plays_no_part(solve):
    assert any("skewed" in each for each in solve("idle-variable", "normal-index").warnings)


@pytest.mark.parametrize("which", ["plateau", "hidden-branch"])
def test_normal_index_refuses_a_margin_that_is_flat_where_it_looks(solve, which):
    with pytest.raises(InputError, match=r"flat in b at the mean.*probability: auto"):
        solve(which, "normal-index")


@pytest.mark.parametrize(
    ("which", "ratio"), [("r-s", 1), ("beam", 1.03), ("frame", 0.84), ("parabola", 1.48), ("product", 0.33)]
)
def test_the_known_error_of_form(solve, which, ratio):
    result = solve(which, "form")
    assert result.checks[0].failure_probability[0] / PUBLISHED[which] == pytest.approx(ratio, abs=0.005)
    assert any("one design point" in each for each in result.warnings) == (which == "parabola")


def test_form_is_exact_for_linear_normal_margins_on_both_sides_and_gives_importance_factors():
    result = assessed(only("perforation", method="form") | {"corrosion.bottom.general.sd": 0.01, "horizon": 25})
    years = np.array(result.times[5:])
    expected = stats.norm.sf(4.5 / years, 0.265, np.hypot(0.01, 0.08))
    np.testing.assert_allclose(curve(result, "perforation", "bottom")[5:], expected, rtol=1e-5)
    assert result.checks[0].importance["bottom.local"][5:] == pytest.approx([64 / 65] * 21, abs=1e-4)
    assert "bottom.local 97%" in run("assess", "rvs-5000", "--set", "pipeline.probability=form").stdout


def test_form_is_exact_in_one_variable():
    overrides = {"corrosion.base": "illustrative-lognormal", "step": 10}
    entries = ("hoop-strength", "junction-bending", "buckling")
    by_form, exact = (assessed(overrides | only(*entries, method=method)).checks for method in ("form", "exact"))
    np.testing.assert_allclose(
        [c.failure_probability for c in by_form], [c.failure_probability for c in exact], rtol=1e-5
    )


def test_sampling_agrees_with_exact_on_a_tank_and_repeats_with_its_seed():
    overrides = {"corrosion.base": "illustrative-lognormal", "step": 20, "pipeline.aggregation": "joint"}
    exact, sampled, again, other = (
        assessed(overrides | {"pipeline.probability": method})
        for method in ("exact", *({"use": "sampling", "seed": seed, "variation": 0.02} for seed in (7, 7, 8)))
    )
    for true, found in zip((exact.system, *exact.checks), (sampled.system, *sampled.checks), strict=True):
        np.testing.assert_allclose(found.failure_probability, true.failure_probability, rtol=0.07, atol=1e-13)
    assert sampled == again
    assert sampled.checks != other.checks
    assert sampled.provenance.seed == 7


def test_sampling_that_does_not_converge_says_so():
    with pytest.raises(InputError, match="max_samples"):
        assessed(only("min-thickness", method={"use": "sampling", "variation": 0.001, "max_samples": 10000}))


def test_sampling_takes_many_variables_where_form_is_close():
    factors = dict.fromkeys(["geometry_factor", "tolerance_factor", "settlement_factor"], law("weibull", 0.95, 0.03))
    entry = {"use": "hoop-strength", "elements": ["course-2"], **factors}
    overrides = {"tank.steel.design_strength": law("lognormal", 280, 15), "step": 40}
    sampled, by_form = (assessed(only(entry, method=method) | overrides).system for method in ("sampling", "form"))
    np.testing.assert_allclose(by_form.failure_probability, sampled.failure_probability, rtol=0.6)
