"""What the exact planners share: the limits under which they search, and the slack of their bounds."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from tankframe.api import DesignProblem, Message, ScheduleProblem, key_name, phrase, quantity

TIME_LIMIT = quantity("In seconds. Past it, the best answer so far comes with a lower bound.", default=60, above=0)
# A set of checks is at least as likely to fail as any part of it. This factor allows for the error of the quadrature.
PART_OF_A_SET = 0.998
MAX_STATES_KEY = key_name("`max_states`", phrase("the limit on states"))


class LimitReachedError(BaseException):
    """A search has to stop. Its `reason` says at which limit, and what would help.

    Like an interrupt it is no Exception, so that it passes through other plugins without being blamed on them.
    """

    def __init__(self, reason: Message) -> None:
        super().__init__(reason)
        self.reason = reason


@contextmanager
def time_limited(problem: ScheduleProblem | DesignProblem, seconds: float) -> Iterator[None]:
    """Make `problem.progress` raise once the time is up. The problem calls it too, between batches of work."""
    report, end = problem.progress, time.monotonic() + seconds

    def progress(doing: str) -> None:
        report(doing)
        if time.monotonic() > end:
            raise LimitReachedError(
                Message(
                    "time-limit",
                    "It reached its {key} of {seconds:g} s; raise that, or make the problem smaller.",
                    key=key_name("`time_limit`", phrase("time limit")),
                    seconds=seconds,
                )
            )

    problem.progress = progress
    try:
        yield
    finally:
        problem.progress = report
