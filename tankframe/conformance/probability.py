"""The rules for probability methods."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from attrs import evolve

from tankframe.conformance.rules import Rule, require, require_repeatable, require_unchanged
from tankframe.conformance.sample_tank import TANK
from tankframe.conformance.samples import PIPELINE, sample_model
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.event import Estimate, event_of
from tankframe.kernel.model import Model, build_model

AGES = np.array([10.0, 20, 30, 40, 60])


def _estimate(choice: Choice, model: Model, checks: Sequence[Check], ages: Array = AGES) -> tuple[Array, Array]:
    """The probabilities, and how far they may be off."""
    estimate = choice(event_of(model, checks, model.clocks(ages.copy())))
    require(isinstance(estimate, Estimate), f"it returned {type(estimate).__name__}, not an Estimate")
    values = np.asarray(estimate.probability, dtype=float)
    require(values.shape == ages.shape, f"it returned the shape {values.shape} for {ages.size} rows", ages=list(ages))
    return values, 1e-3 * values + 1e-15 + (0.0 if estimate.error is None else 2 * estimate.error)


def broadcasting(choice: Choice) -> None:
    model = sample_model()
    for check in (model.checks[0], model.checks[-1]):
        together, slack = _estimate(choice, model, [check])
        alone, own_slack = np.hstack([_estimate(choice, model, [check], AGES[[row]]) for row in range(AGES.size)])
        agree = ~(np.abs(alone - together) > slack + own_slack)
        require(agree, "a row's probability depends on the other rows", age=AGES, together=together, alone=alone)


def valid_values(choice: Choice) -> None:
    model = sample_model()
    for check in model.checks:
        values = _estimate(choice, model, [check])[0]
        require((values >= 0) & (values <= 1), "a probability is outside [0, 1]", check=check, age=AGES, result=values)


def inputs_unchanged(choice: Choice) -> None:
    model = sample_model()
    event = event_of(model, model.checks[-1:], model.clocks(AGES.copy()))
    require_unchanged(partial(choice, event), event=event, options=choice.options)


def repeatability(choice: Choice) -> None:
    model = sample_model()
    require_repeatable(lambda: _estimate(choice, model, model.checks[-1:])[0], age=AGES)


def certainty_without_scatter(choice: Choice) -> None:
    rates = Corrosion(Distribution(0.08), Distribution(0.0))
    model = build_model(evolve(TANK, history=()), dict.fromkeys(TANK.elements, rates), PIPELINE)
    check = next(check for check in model.checks if check.element == "roof")
    values, failed = _estimate(choice, model, [check])[0], TANK.elements["roof"].thickness / 2 < 0.08 * AGES
    complaint = "with constant rates the probability is not 0 before the failure and 1 after it"
    require(
        values == failed,
        complaint,
        rate=0.08,
        allowed_loss=TANK.elements["roof"].thickness / 2,
        age=AGES,
        result=values,
    )


def series_bounds(choice: Choice) -> None:
    if choice.plugin.sets_by:
        return
    model = sample_model()
    for checks in (model.checks, [check for check in model.checks if check.element == "bottom"]):
        singles, slacks = np.stack([_estimate(choice, model, [check]) for check in checks], axis=1)
        values, slack = _estimate(choice, model, checks)
        within = (values + slack >= (singles - slacks).max(axis=0)) & (values - slack <= (singles + slacks).sum(axis=0))
        complaint = "a set's probability is not between the largest of its checks' and their sum"
        require(within, complaint, age=AGES, largest=singles.max(axis=0), sum=singles.sum(axis=0), result=values)


RULES: tuple[Rule, ...] = (
    broadcasting,
    valid_values,
    inputs_unchanged,
    repeatability,
    certainty_without_scatter,
    series_bounds,
)
