"""The limits under which the exact planners search."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from tankframe.api import DesignProblem, ScheduleProblem, quantity

TIME_LIMIT = quantity("In seconds. Past it, the best answer so far comes with a lower bound.", default=60, above=0)


class LimitReachedError(BaseException):
    """The message says which limit, and what would help.

    Like an interrupt it is no Exception, so that it passes through other plugins without being blamed on them.
    """


@contextmanager
def time_limited(problem: ScheduleProblem | DesignProblem, seconds: float) -> Iterator[None]:
    """Make `problem.progress` raise once the time is up. The problem calls it too, between batches of work."""
    report, end = problem.progress, time.monotonic() + seconds

    def progress(doing: str) -> None:
        report(doing)
        if time.monotonic() > end:
            raise LimitReachedError(
                f"It reached its `time_limit` of {seconds:g} s; raise that, or make the problem smaller."
            )

    problem.progress = progress
    try:
        yield
    finally:
        problem.progress = report
