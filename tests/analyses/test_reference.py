"""Assessments against the separate implementation of the model."""

import numpy as np
import pytest

from support import assessed, curve, reference

STUDIES = ["assess-normal-index", "assess-lognormal", "assess-initial-stress", "assess-operational"]


def assert_matches(result, values, expected, times):
    values, expected = np.array(values)[[result.times.index(time) for time in times]], np.array(expected)
    large = expected > 1e-12
    np.testing.assert_allclose(values[large], expected[large], rtol=1e-3)
    assert (values[~large] <= 1.001e-12).all()


@pytest.mark.parametrize("name", STUDIES)
def test_every_check_and_the_safe_life(name):
    path, expected = reference(name)
    result = assessed(source=path)
    assert len(result.checks) == len(expected["checks"])
    for check in expected["checks"]:
        values = curve(result, check["limit_state"], check["element"])
        assert_matches(result, values, check["failure_probability"], expected["times"])
    assert result.system.safe_life == pytest.approx(expected["safe_life"], abs=0.01)


@pytest.mark.parametrize(("name", "rule"), [(name, rule) for name in STUDIES for rule in reference(name)[1]["system"]])
def test_every_rule(name, rule):
    path, expected = reference(name)
    result = assessed({"pipeline.aggregation": rule}, path)
    assert_matches(result, result.system.failure_probability, expected["system"][rule], expected["times"])


def test_the_library_study_is_the_reference_tank():
    assert assessed().checks == assessed(source=reference("assess-normal-index")[0]).checks
