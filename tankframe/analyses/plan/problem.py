"""What planners of schedules and of plate sizes are both given."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np

from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Blocks, Probability, Term
from tankframe.kernel.checks import Check
from tankframe.kernel.prices import prices_of
from tankframe.kernel.reliability import Reliability

Progress: TypeAlias = Callable[[str], None]


class PlanningProblem:
    """The tank's failure probability must not exceed `limit`, nor that of a check in `own_limits` its own.

    A long search calls `progress` with a few words, as often as it likes; "" means more of the same.
    """

    def __init__(self, study: Study, reliability: Reliability, progress: Progress | None = None) -> None:
        assert study.pipeline.cost is not None
        self._study, self._cost, self._reliability = study, study.pipeline.cost, reliability
        self.tank, self.checks, self.times = study.tank, study.model.checks, study.times
        self.limit = 1 - study.target
        self.own_limits: Mapping[Check, float] = {check: 1 - check.target for check in self.checks if check.target}
        self.prices = prices_of(self._cost, study.tank)
        self.progress: Progress = progress or (lambda text: None)

    def limit_of(self, check: Check) -> float:
        """The failure probability that the `check` must not exceed: the tank's limit, or its own if that is lower."""
        return min(self.limit, self.own_limits.get(check, 1.0))

    def aggregate(self, probability: Probability, size: int) -> Array:
        """The tank's failure probability by the study's rule, where `probability` gives `size` values for each term."""
        return self._reliability.aggregate(self._study.pipeline.aggregation, self.checks, probability, size)

    @cached_property
    def blocks(self) -> Blocks:
        """Blocks whose combination never exceeds the tank's failure probability, for use in lower bounds.

        They are the rule's own if it is separable. Any other rule is at least its largest term.
        """
        rule, asked = self._study.pipeline.aggregation, dict[Term, None]()
        with rule.blamed():
            declared = rule.plugin.blocks and rule.plugin.blocks(self.checks, **rule.options)
        if declared:
            return [block for block in declared if block]

        def noting(term: Term, correlation: float = 0.0) -> Array:
            asked[term if isinstance(term, Check) else tuple(term)] = None
            return np.zeros(1)

        self.aggregate(noting, 1)
        return [list(asked)]

    @cached_property
    def risk_weights(self) -> Array:
        """The risk is these times the tank's failure probability at the start and the end of each interval."""
        return self.prices.loss * self._time_weights

    @cached_property
    def _time_weights(self) -> Array:
        """Half of each interval, at its start and at its end; discounted if the cost model discounts risk."""
        factors = self.discount if self.prices.discount_risk else np.ones(self.times.size)
        return np.asarray(np.diff(self.times) / 2 * np.array([factors[:-1], factors[1:]]))

    @cached_property
    def discount(self) -> Array:
        """What money spent at each of `times` counts for."""
        choice, years = self._study.pipeline.discounting, self.times - self.tank.age
        if choice is None:
            return np.ones(years.size)
        self._reliability.used[choice] = None
        return choice.finite(choice(years.copy()), "factor", "the control points", years.shape)
