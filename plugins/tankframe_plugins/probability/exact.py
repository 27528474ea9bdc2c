"""Probabilities by critical rates and quadrature, with no linearisation."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Estimate, Event, ProbabilityMethod, UnsuitableError, hookimpl, independent_sets
from tankframe_plugins import sources
from tankframe_plugins.probability.boundary import probability_beyond
from tankframe_plugins.probability.correlated import correlated_union
from tankframe_plugins.probability.lines import is_correlated

MOST_VARIABLES = 3


def exact(event: Event) -> Estimate:
    """The failure probability of monotone margins, with no linearisation.

    In one variable it is Φ(−z) at the critical rate. In two or three it is ∫φ(w)·Φ(−s(w))dw, where s is the distance to
    failure along parallel lines. Sets of checks that share no variable are integrated apart.

    Parameters
    ----------
    event : Event
        The failure of any of its checks, in each row of clocks.

    Returns
    -------
    Estimate
        Each row's probability, within 0.05 %, and its error.

    References
    ----------
    Semenets and Afanasyev, Models of the operational reliability of tank structures. Grinchenko, Sokolov and Fedorenko,
    Determination of the safe use of wall vertical tanks to store petroleum products in service.
    """
    for check in event.checks:
        if not check.monotone:
            raise UnsuitableError(
                f"'exact' needs monotone margins, and {check} or its wear is not declared so",
                "Use `probability: auto`, which takes any margin.",
            )
    sets = independent_sets(event.checks)
    parts = [event.only(checks) for checks in sets] if len(sets) > 1 else [event]
    for part in parts:
        if len(part.variables) > MOST_VARIABLES:
            raise UnsuitableError(
                f"'exact' takes up to {MOST_VARIABLES} variables that act together, and here there are "
                f"{len(part.variables)}: {', '.join(part.variables)}",
                "Use `probability: auto`, which takes any number.",
            )
    estimates = [probability_beyond(part) for part in parts]
    if is_correlated(event):
        return correlated_union(parts, estimates, event.correlation)
    return any_of_independent(estimates)


def any_of_independent(estimates: list[Estimate]) -> Estimate:
    """The probability that any of several independent events happens. Their errors add."""
    if len(estimates) == 1:
        return estimates[0]
    probability, error = np.zeros((2, estimates[0].probability.size))
    for estimate in estimates:
        probability = probability + estimate.probability * (1 - probability)
        error = error if estimate.error is None else error + estimate.error
    return Estimate(probability, error)


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="exact",
        label="exact integration",
        summary="Critical rates and quadrature, for monotone margins in up to three variables. Does sets too.",
        source=f"{sources.OPERATIONAL}; {sources.SAFE_LIFE}",
        function=exact,
    )
