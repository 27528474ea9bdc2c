"""Distributions of scipy.stats, as variables and in studies."""

import json

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import tankframe
from tankframe.api import Variable

Z = np.linspace(-4.95, 4.95, 23)


def with_rate(law):
    overrides = {"corrosion.roof.general": law, "pipeline.probability": "exact", "step": 20}
    overrides["pipeline.limit_states"] = [{"use": "min-thickness", "elements": ["roof"]}]
    return tankframe.load_study("rvs-5000", overrides=overrides)


@pytest.mark.parametrize(
    "law", [stats.lognorm(0.4, loc=1), stats.genextreme(-0.2, 30, 4), stats.triang(0.3), stats.norm(-3, 2), stats.t(5)]
)
def test_a_variable_has_the_quantiles_of_its_scipy_law(law):
    variable = Variable("x", law)
    assert variable.at(Z) == pytest.approx(law.ppf(ndtr(Z)), rel=3e-4, abs=1e-3 * law.std())
    assert (variable.distribution.mean, variable.distribution.sd) == pytest.approx(
        (law.mean(), law.std()), abs=1e-3 * law.std()
    )


@pytest.mark.parametrize(
    ("law", "record"),
    [
        (stats.norm(0.02, 0.005), {"distribution": "normal", "mean": 0.02, "sd": 0.005}),
        (stats.Normal(mu=0.02, sigma=0.005), {"distribution": "normal", "mean": 0.02, "sd": 0.005}),
        (stats.gamma(4, scale=0.005), {"distribution": "gamma", "mean": 0.02, "sd": 0.01}),
        (stats.uniform(0.01, 0.02), {"distribution": "uniform", "lower": 0.01, "upper": 0.03}),
    ],
)
def test_a_law_that_a_study_can_name_is_recorded_by_that_name(law, record):
    assert with_rate(law).to_dict()["corrosion"]["roof"]["general"] == pytest.approx(record)


def test_any_other_law_is_recorded_by_its_quantiles_and_gives_the_same_result_again():
    law = stats.fisk(5, loc=0.005, scale=0.02)
    result = tankframe.assess(with_rate(law))
    assert result.system.failure_probability[-1] == pytest.approx(law.sf(1.5 / 40), rel=5e-4)
    record = json.loads(json.dumps(result.to_dict()))["provenance"]["study"]
    assert record["corrosion"]["roof"]["general"]["source"] == "scipy's fisk(5, loc=0.005, scale=0.02)"
    assert tankframe.assess(record).system == result.system


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (stats.norm, "scipy's norm has no parameters yet"),
        (stats.poisson(3), r"scipy's poisson\(3\) is not a continuous law"),
        (stats.multivariate_normal([0, 0]), "is not a continuous law of one quantity"),
        (stats.norm([0.1, 0.2], 0.1), "has arrays for parameters"),
        (stats.cauchy(0.1, 0.01), "has no finite mean and sd"),
        (stats.norm(0.1, -1), "has no finite mean and sd"),
        (stats.rv_histogram(([1, 0, 1], [0, 0.01, 0.1, 0.11]), density=False)(), "has steps or gaps"),
        (stats.norm(-0.1, 0.01), "corrosion.roof.general.mean"),
    ],
)
def test_a_law_that_cannot_serve_is_refused_in_words(law, words):
    with pytest.raises(tankframe.InputError, match=words):
        with_rate(law)


def test_a_table_of_quantiles_must_rise():
    with pytest.raises(tankframe.InputError, match="the quantiles fall"):
        with_rate({"distribution": "quantiles", "source": "A test", "values": [0.1, 0.3, 0.2]})
