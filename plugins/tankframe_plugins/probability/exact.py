"""Probabilities by critical rates and quadrature, with no linearisation."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Estimate, Event, ProbabilityMethod, UnsuitableError, hookimpl, independent_sets
from tankframe_plugins import sources
from tankframe_plugins.probability.boundary import probability_beyond
from tankframe_plugins.probability.correlated import correlated_union

MOST_VARIABLES = 3


def exact(event: Event) -> Estimate:
    for check in event.checks:
        if not check.monotone:
            raise UnsuitableError(
                f"'exact' needs monotone margins, and {check} or its wear is not declared so",
                "Use `probability: sampling`, which takes any margin.",
            )
    sets = independent_sets(event.checks)
    parts = [event.only(checks) for checks in sets] if len(sets) > 1 else [event]
    for part in parts:
        if len(part.variables) > MOST_VARIABLES:
            instead = "`probability: form` or `sampling`" if len(event.checks) == 1 else "`probability: sampling`"
            raise UnsuitableError(
                f"'exact' takes up to {MOST_VARIABLES} variables that act together, and here there are "
                f"{len(part.variables)}: {', '.join(part.variables)}",
                f"Use {instead}.",
            )
    estimates = [probability_beyond(part) for part in parts]
    if event.correlation and not np.array_equal(event.correlation_matrix(), np.eye(len(event.variables))):
        return correlated_union(parts, estimates, event.correlation)
    if len(parts) == 1:
        return estimates[0]
    probability, error = np.zeros((2, event.size))
    for estimate in estimates:
        probability = probability + estimate.probability * (1 - probability)
        error = error if estimate.error is None else error + estimate.error
    return Estimate(probability, error)


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="exact",
        summary="Critical rates and quadrature, for monotone margins in up to three variables. Does sets too.",
        source=f"{sources.OPERATIONAL}; {sources.SAFE_LIFE}",
        function=exact,
    )
