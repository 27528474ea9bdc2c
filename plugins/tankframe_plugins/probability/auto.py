"""For each check or set, the best method that applies: `exact`, else line sampling, else `sampling`."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Estimate, Event, ProbabilityMethod, UnsuitableError, hookimpl, independent_sets
from tankframe_plugins.probability.exact import MOST_VARIABLES, any_of_independent, exact
from tankframe_plugins.probability.line_sampling import line_sampling, unresolved
from tankframe_plugins.probability.lines import Space, is_correlated
from tankframe_plugins.probability.sampling import NotConvergedError, sampling

# The coefficient of variation of the last resort. An error of 2 % is five standard errors.
_VARIATION = 0.004
_MOST_SAMPLES = 20_000_000


def auto(event: Event) -> Estimate:
    """The failure probability by the best method that applies. Sets that share no variable are solved apart.

    Parameters
    ----------
    event : Event
        The failure of any of its checks, in each row of clocks.

    Returns
    -------
    Estimate
        Each row's probability, within 2 % above 1e-9, and its error.
    """
    sets = independent_sets(event.checks)
    if len(sets) == 1 or is_correlated(event):
        return _best(event)
    return any_of_independent([_best(event.only(checks)) for checks in sets])


def _best(event: Event) -> Estimate:
    """Each method is given the rows that those before it refused, or left with too wide an error."""
    probability, error = np.zeros((2, event.size))
    rows = np.arange(event.size)
    for method in (_exact, _between_bounds, _line_sampling):
        estimate = method(event if rows.size == event.size else event.take(rows))
        if estimate is None:
            continue
        if estimate.error is None:
            return estimate
        probability[rows], error[rows] = estimate.probability, estimate.error
        rows = rows[unresolved(estimate.probability, estimate.error, event.ceiling)]
        if not rows.size:
            return Estimate(probability, error)
    last = _sampling(event.take(rows))
    probability[rows], error[rows] = last.probability, last.error
    return Estimate(probability, error)


def _exact(event: Event) -> Estimate | None:
    try:
        return exact(event)
    except UnsuitableError:
        return None


def _between_bounds(event: Event) -> Estimate | None:
    """A set often owes its many variables to one check that hardly ever fails, as a measured shell does to its foot.

    Its probability lies between the greater of two parts' and their sum.
    """
    few, variables = [], set[str]()
    for check in sorted(event.checks, key=lambda each: len(each.depends_on)):
        if check.monotone and len(variables.union(check.depends_on)) <= MOST_VARIABLES:
            few.append(check)
            variables.update(check.depends_on)
    others = [check for check in event.checks if check not in few]
    if is_correlated(event) or not 0 < len(others) < len(few):
        return None
    first = _exact(event.only(few))
    second = _line_sampling(event.only(others)) if first else None
    if first is None or second is None:
        return None
    less, more = np.sort([first.probability, second.probability], axis=0)
    doubt = np.minimum(less, 1 - more) / 2
    return Estimate(more + doubt, sum((each.error for each in (first, second) if each.error is not None), doubt))


def _line_sampling(event: Event) -> Estimate | None:
    space = Space.of(event)
    return line_sampling(space) if space.monotone.any() else None


def _sampling(event: Event) -> Estimate:
    try:
        return sampling(event, seed=0, variation=_VARIATION, max_samples=_MOST_SAMPLES)
    except NotConvergedError:
        raise UnsuitableError(
            f"'auto' cannot bring the probability of {event.checks[0]} within 2 %",
            "Use `probability: sampling`, with a larger `variation` or `max_samples`.",
        ) from None


@hookimpl
def tankframe_probability() -> Iterator[ProbabilityMethod]:
    yield ProbabilityMethod(
        name="auto",
        label="most accurate method",
        summary="Exact where that applies, and else by line sampling or sampling. Within 2 % above 1e-9, for any set.",
        source="Line sampling with randomised quasi-Monte Carlo points; not in the papers",
        function=auto,
        reference=True,
    )
