"""The update goes through the wear law as it is written: it agrees with a posterior found by brute force."""

import numpy as np
import pytest

from support import DATA, law, study, write

CODE = DATA / "histories" / "code"
DRAWS, PLATE, AHEAD = 400_000, 8.0, 15
# The same model: no doubt of the study's rate, and no change of it.
STEADY = {"use": "bayesian", "prior_doubt": 0.001, "passing_change": 0, "lasting_change": 0, "changes_per_year": 1e-4}


def lognormal(random, mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return mean * np.exp(random.normal(-variance / 2, np.sqrt(variance), DRAWS))


def two_modes(first, turn, second):
    def losses(random, rate):
        turning = lognormal(random, *turn) if isinstance(turn, tuple) else turn

        def at(age):
            late = np.maximum(age - turning, 0)
            return (
                first * (1 - np.exp(-3 * np.minimum(age, turning) / turning))
                + second * (1 - np.exp(-late / 3))
                + rate * late
            )

        return at

    return losses


def coated(random, rate):
    life = lognormal(random, 8, 4)
    return lambda age: rate * np.maximum(age - life, 0)


def no_rate(random, rate):
    depth = lognormal(random, 2.5, 0.8)
    return lambda age: depth * (1 - np.exp(-max(age - 8, 0) / 20))


COATED = {"use": "coated", "life": law("lognormal", 8, 4)}
CASES = {
    "after the second mode": ({"use": "melchers", "ca": 1, "ta": 5, "cb": 1}, two_modes(1, 5, 1), {12: 2.2, 22: 2.75}),
    "an uncertain turn": (
        {"use": "melchers", "ca": 0.4, "ta": law("lognormal", 12, 3), "cb": 1.5},
        two_modes(0.4, (12, 3), 1.5),
        {8: 0.35, 18: 1.9},
    ),
    "a coating that failed early": (COATED, coated, {12: 0.5, 22: 1.1}),
    "a coating that failed late": (COATED, coated, {12: 0.0, 22: 0.4}),
    "no rate": ({"use": "gsg", "d_inf": law("lognormal", 2.5, 0.8)}, no_rate, {12: 0.55, 22: 1.6}),
}


@pytest.mark.parametrize("name", CASES)
def test_the_mean_loss_agrees_with_a_brute_force_posterior(tmp_path, name):
    entry, losses, found = CASES[name]
    random, last = np.random.default_rng(0), max(found)
    # The forecast blurs a stated rate by a log-sd of 0.15, and takes wear as steady with a chance of 0.03.
    rate = lognormal(random, 0.045, 0.0135) * np.exp(random.normal(0, 0.15, DRAWS))
    by_law, is_steady, as_built = losses(random, rate), random.random(DRAWS) < 0.03, random.normal(0, 0.2, DRAWS)

    def loss(age):
        return as_built + np.where(is_steady, rate * age, by_law(age))

    weights = np.exp(-sum((loss(age) - each) ** 2 for age, each in found.items()) / (2 * (0.1**2 + 0.1**2 / 20)))
    order = np.argsort(later := loss(last + AHEAD))
    expected = np.interp([0.05, 0.5, 0.95], np.cumsum(weights[order]) / weights.sum(), later[order])

    rows = (f"bottom,{age},P{age}-{place},{PLATE - each}" for age, each in found.items() for place in range(20))
    file = write(tmp_path / "floor.csv", "\n".join(["element,age,location,thickness_mm", *rows]))
    overrides = {"readings": [str(file)], "pipeline.degradation": [entry], "pipeline.calibration": STEADY}
    tank = study(DATA / "histories" / "two-modes-after.yaml", overrides, plugins_dirs=[CODE])
    clocks, forecast = (
        tank.evidence["bottom"].clocks_at(np.asarray(last + AHEAD)),
        tank.model.measured["bottom"].thinning,
    )
    band = forecast.mean(clocks, np.array([-1.645, 0, 1.645])) - forecast.surplus
    # The forecast never starts better than the last survey, which the posterior may.
    start = max(found[last] - np.average(loss(last), weights=weights), 0)
    assert band == pytest.approx(expected + start, abs=0.05)
