"""A probability method. Use it with `probability: released-probability`."""

import numpy as np
from tankframe.api import Estimate, ProbabilityMethod, UnsuitableError, hookimpl


def estimate(event, *, samples, seed):
    """The probability, for each of the event's rows, that its margin is negative."""
    if event.correlation:
        raise UnsuitableError("'released-probability' takes independent variables only", "Remove the correlation.")
    z = np.random.default_rng(seed).standard_normal((len(event.variables), 1, samples))
    share = (event.margin(z) < 0).mean(axis=1)
    return Estimate(share, error=1.96 * np.sqrt(share * (1 - share) / samples) + 3 / samples)


@hookimpl
def tankframe_probability():
    yield ProbabilityMethod(
        name="released-probability",
        summary="Crude Monte Carlo.",
        source="Say where the method comes from",
        function=estimate,
        options={
            "samples": {"description": "How many to draw.", "type": "integer", "minimum": 100, "default": 20000},
            "seed": {"description": "Results repeat with it.", "type": "integer", "minimum": 0, "default": 0},
        },
    )
