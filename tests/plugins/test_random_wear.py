"""`coated` and `gamma-process`, through `assess`, against closed forms, quadrature and simulated paths."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from support import assessed, curve, law, only

# The bottom is 5 mm thick: it may lose 2.5 mm, and is holed at 4.5 mm.
THINNING = {"use": "min-thickness", "elements": ["bottom"]}
PITTING = {"use": "perforation", "elements": ["bottom"], "count_general_loss": False}
RATE, PIT_RATE = stats.norm(0.1, 0.03), stats.norm(0.22, 0.08)
TIMES = np.arange(0.0, 41, 5)
LIFE = law("lognormal", 8, 4)
LIFE_LAW = stats.lognorm(np.sqrt(np.log(1.25)), scale=8 / np.sqrt(1.25))
EXPONENT = law("normal", 0.9, 0.1)
GAMMA = {"use": "gamma-process", "jump": 0.2}


def worn(wear, overrides=None, check=THINNING, method="exact"):
    base = {"pipeline.degradation": [wear], "corrosion.bottom.general": law("normal", 0.1, 0.03), "step": 5}
    return assessed(only(check, method=method) | base | (overrides or {}))


def assert_curve(result, expected, rel, least=1e-9):
    expected, found = np.array(expected), np.array(result.system.failure_probability)
    shown = expected > least
    assert shown.sum() >= 3
    assert found[shown] == pytest.approx(expected[shown], rel=rel)
    assert (found[~shown] < 2 * least).all()


def exceeds(rate, limit, years):
    """P(rate·years > limit)."""
    return rate.sf(limit / np.maximum(years, 1e-12))


def over_life(probability, time):
    return integrate.quad(lambda life: probability(life) * LIFE_LAW.pdf(life), 0, time, epsabs=1e-14, epsrel=1e-5)[0]


def over_exponent(probability):
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    return probability(np.maximum(0.9 + 0.1 * nodes, 1e-9)) @ weights / weights.sum()


@pytest.mark.parametrize("exponent", [None, 0.9, 1.2])
def test_a_coating_of_known_life(exponent):
    result = worn({"use": "coated", "life": 8} | ({"exponent": exponent} if exponent else {}))
    power = exponent or 1
    assert_curve(result, exceeds(RATE, 2.5, np.maximum(TIMES - 8, 0) ** power), 1e-4)
    assert result.system.safe_life == pytest.approx(8 + (2.5 / RATE.ppf(0.99)) ** (1 / power), abs=0.005)


def test_a_coating_of_random_life():
    expected = [over_life(lambda life, t=t: exceeds(RATE, 2.5, t - life), t) for t in TIMES]
    assert_curve(worn({"use": "coated", "life": LIFE}), expected, 2e-3)


def test_a_random_life_alone():
    result = worn({"use": "coated", "life": LIFE}, {"corrosion.bottom.general": 0.125})
    assert_curve(result, LIFE_LAW.cdf(TIMES - 20), 1e-4)
    band = result.thickness["bottom"]
    for found, share in ((band.lower, 0.05), (band.median, 0.5), (band.upper, 0.95)):
        assert found == pytest.approx(5 - 0.125 * np.maximum(TIMES - LIFE_LAW.ppf(share), 0))


@pytest.mark.parametrize("life", [8, LIFE])
def test_a_random_exponent(life):
    def given(life, time):
        return over_exponent(lambda power: exceeds(RATE, 2.5, max(time - life, 0) ** power))

    expected = [given(8, t) if life == 8 else over_life(lambda life, t=t: given(life, t), t) for t in TIMES]
    assert_curve(worn({"use": "coated", "life": life, "exponent": EXPONENT}, method="sampling"), expected, 0.04)


def test_a_band_of_three_variables_against_simulation():
    random = np.random.default_rng(0)
    rate, life, power = (each.rvs(400_000, random_state=random) for each in (RATE, LIFE_LAW, stats.norm(0.9, 0.1)))
    band = worn({"use": "coated", "life": LIFE, "exponent": EXPONENT}, method="form").thickness["bottom"]
    expected = np.quantile(5 - np.maximum(rate, 0) * np.maximum(25 - life, 0) ** power, [0.05, 0.5, 0.95])
    assert [band.lower[5], band.median[5], band.upper[5]] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("at", "repair"), [(5, "partial"), (15, "partial"), (10, "full")])
def test_pits_wait_for_the_coating_and_only_a_renewal_recoats(at, repair):
    history = {"tank.age": 15, "tank.history": [{"at": at, "element": "bottom", "repair": repair}]}
    result = worn({"use": "coated", "life": 8, "exponent": 0.9}, history, PITTING)
    start = at + 8 if repair == "full" else max(at, 8)
    assert_curve(result, exceeds(PIT_RATE, 4.5, np.maximum(TIMES[3:] - start, 0) ** 0.9), 1e-4)


def test_a_random_life_with_a_change_of_service():
    """A coating that fails later can here do more harm, since its first and fastest years fall after the change."""

    def given(life, time):
        before = max(min(time, 12) - life, 0) ** 0.6
        return exceeds(RATE, 2.5, before + 3 * ((time - life) ** 0.6 - before))

    result = worn(
        {"use": "coated", "life": LIFE, "exponent": 0.6},
        {"corrosion.changes": [{"at": 12, "factor": 3}]},
        method="sampling",
    )
    assert_curve(result, [over_life(lambda life, t=t: given(life, t), t) for t in TIMES], 0.04)


@pytest.mark.parametrize("jump", [0.01, 0.2, 5])
def test_a_gamma_process_at_a_known_rate(jump):
    result = worn(GAMMA | {"jump": jump}, {"corrosion.bottom.general": 0.08})
    loss = stats.gamma(0.08 * TIMES[1:] / jump, scale=jump)
    assert_curve(result, [0, *loss.sf(2.5)], 2e-4)
    life = optimize.brentq(lambda t: stats.gamma.sf(2.5, 0.08 * t / jump, scale=jump) - 0.01, 0.01, 40)
    assert result.system.safe_life == pytest.approx(life, abs=0.005)
    band = result.thickness["bottom"]
    for found, share in ((band.lower, 0.95), (band.median, 0.5), (band.upper, 0.05)):
        assert found == pytest.approx([5, *np.maximum(5 - loss.ppf(share), 0)], abs=1e-4)


def loses_more(limit, years):
    """By a gamma process whose rate is random."""
    rates = np.linspace(1e-9, 0.4, 2001)
    return integrate.simpson(stats.gamma.sf(limit, rates * years / 0.2, scale=0.2) * RATE.pdf(rates), x=rates)


def test_a_gamma_process_at_a_random_rate():
    result = worn(GAMMA)
    assert_curve(result, [0, *(loses_more(2.5, t) for t in TIMES[1:])], 2e-3)
    band = result.thickness["bottom"]
    shares = [loses_more(5 - each[4], 20) for each in (band.lower, band.median, band.upper)]
    assert shares == pytest.approx([0.05, 0.5, 0.95], abs=0.004)


def test_simulated_paths_of_a_gamma_process_fail_as_often():
    random, paths = np.random.default_rng(2), 100_000
    rate = np.maximum(RATE.rvs(paths, random_state=random), 0)
    factors = np.where(np.arange(40) < 12, 1, 1.5)
    losses = random.gamma(rate[:, None] * factors / 0.2, 0.2).cumsum(axis=1)
    failed = np.logical_or.accumulate(losses > 2.5, axis=1).mean(axis=0)[4::5]
    found = curve(worn(GAMMA, {"corrosion.changes": [{"at": 12, "factor": 1.5}]}), "min-thickness", "bottom")[1:]
    assert (np.abs(failed - found) < 4 * np.sqrt(found * (1 - found) / paths)).all()


def test_under_a_gamma_process_pits_grow_linearly():
    result = worn(GAMMA, {"corrosion.bottom.general": 0.001}, PITTING)
    assert_curve(result, exceeds(PIT_RATE, 4.5, TIMES), 1e-3)


def test_a_gamma_process_and_pits_together_go_through_the_plate():
    result = worn(GAMMA, {"corrosion.bottom.general": 0.08}, PITTING | {"count_general_loss": True})

    def holed(time):
        loss = stats.gamma(0.08 * time / 0.2, scale=0.2)
        return loss.sf(4.5) + integrate.quad(lambda x: loss.pdf(x) * PIT_RATE.sf((4.5 - x) / time), 0, 4.5)[0]

    assert_curve(result, [0, *map(holed, TIMES[1:])], 2e-3)
