"""Asking the pipeline's plugins for probabilities, and checking what they answer."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Probability, Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.errors import PluginError
from tankframe.kernel.event import Estimate, event_of
from tankframe.kernel.messages import Message, from_plugin
from tankframe.kernel.model import Model
from tankframe.kernel.pipeline import Pipeline


class Reliability:
    """One model under one pipeline. It remembers the methods that it used, and their warnings."""

    def __init__(self, model: Model, pipeline: Pipeline) -> None:
        self.model, self.pipeline = model, pipeline
        self.used: dict[Choice, None] = {}
        self.warnings: dict[str, None] = {}

    def canonical(self, term: Term) -> Term:
        """A set of one check is that check, if one method does both."""
        checks = checks_in(term)
        if isinstance(term, Check) or (len(checks) == 1 and self.pipeline.set_probability is self.pipeline.probability):
            return checks[0]
        return checks

    def estimate(
        self,
        term: Term,
        clocks: Mapping[str, Clocks],
        plates: Mapping[str, Array] | None = None,
        correlation: float = 0.0,
        ceiling: float = 1.0,
    ) -> Estimate:
        own = self.pipeline.probability
        method = own if isinstance(term, Check) else self.pipeline.set_probability
        event = event_of(self.model, checks_in(term), clocks, plates, correlation, ceiling)
        estimate = method(event)
        if not isinstance(estimate, Estimate):
            raise PluginError(f"{method} returned {type(estimate).__name__}, not an Estimate")
        probability = _probabilities(method, estimate.probability, event.size, event.checks[0])
        error = None if estimate.error is None else method.checked(estimate.error, "error", event.checks[0])
        for shares in (estimate.importance or {}).values():
            method.checked(shares, "importance", event.checks[0])
        self.used[method] = None
        self.warnings |= dict.fromkeys(map(from_plugin, estimate.warnings))
        if method is not own:
            self.warnings[self._sets_by_another_method] = None
        return Estimate(probability, error, estimate.importance)

    @cached_property
    def _sets_by_another_method(self) -> Message:
        return Message(
            "sets-by-another-method",
            "{own} takes one check at a time, so sets of checks use {other}.",
            own=self.pipeline.probability.quoted,
            other=self.pipeline.set_probability.quoted,
        )

    def aggregate(self, rule: Choice, checks: Sequence[Check], probability: Probability, size: int) -> Array:
        self.used[rule] = None
        return _probabilities(rule, rule(tuple(checks), probability), size, "the tank")


def _probabilities(choice: Choice, result: object, size: int, subject: object) -> Array:
    values = choice.checked(result, "probability", subject)
    if values.shape != (size,):
        raise PluginError(f"{choice} returned the shape {values.shape} for {subject}, not {(size,)}")
    if values.max() > 1 + 1e-12:
        raise PluginError(f"{choice} returned a probability of {values.max()} for {subject}")
    return np.minimum(values, 1.0)
