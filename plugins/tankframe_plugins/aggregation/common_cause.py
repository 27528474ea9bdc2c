"""One medium corrodes the whole shell, so its checks fail together; bottom and roof fail on their own."""

from collections.abc import Iterator, Sequence

from tankframe.api import AggregationRule, Blocks, Check, hookimpl
from tankframe_plugins import sources


def by_cause(checks: Sequence[Check]) -> Blocks:
    """min(shell strength) × min(shell perforation) × P(each other group holds), as the bottom and the roof."""
    groups: dict[str, list[Check]] = {}
    for check in checks:
        groups.setdefault(check.group, []).append(check)
    shell = groups.pop("shell", [])
    return [
        [check for check in shell if not check.local],
        [check for check in shell if check.local],
        *([tuple(group)] for group in groups.values()),
    ]


@hookimpl
def tankframe_aggregation() -> Iterator[AggregationRule]:
    yield AggregationRule.separable(
        name="common-cause",
        label="common cause",
        summary="The shell's weakest strength and perforation checks, times the whole bottom and the whole roof.",
        source=sources.OPERATIONAL,
        blocks=by_cause,
    )
