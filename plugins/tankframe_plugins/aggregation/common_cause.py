"""One medium corrodes the whole shell, so its checks fail together; bottom and roof fail on their own."""

from collections.abc import Iterator, Sequence

from tankframe.api import AggregationRule, Blocks, Check, hookimpl
from tankframe_plugins import sources


def by_cause(checks: Sequence[Check]) -> Blocks:
    """min(shell strength) × min(shell perforation) × P(the bottom holds) × P(the roof holds)."""
    plates = [tuple(check for check in checks if check.element == plate) for plate in ("bottom", "roof")]
    shell = [check for check in checks if check.element not in ("bottom", "roof")]
    return [
        [check for check in shell if not check.local],
        [check for check in shell if check.local],
        *([plate] for plate in plates if plate),
    ]


@hookimpl
def tankframe_aggregation() -> Iterator[AggregationRule]:
    yield AggregationRule.separable(
        name="common-cause",
        summary="The shell's weakest strength and perforation checks, times the whole bottom and the whole roof.",
        source=sources.OPERATIONAL,
        blocks=by_cause,
    )
