"""One medium corrodes the whole shell, so its checks fail together; bottom and roof fail on their own."""

from collections.abc import Iterator, Sequence

from tankframe.api import AggregationRule, Blocks, Check, hookimpl
from tankframe_plugins import sources


def by_cause(checks: Sequence[Check]) -> Blocks:
    """P = min P(shell strength) × min P(shell perforation) × Π P(all checks of another group hold).

    The other groups are the bottom, the roof and any of a plugin.

    Parameters
    ----------
    checks : sequence of Check
        The checks that must all hold.

    Returns
    -------
    Blocks
        Lists of checks. A block is as reliable as its weakest member, and the blocks' reliabilities multiply.

    References
    ----------
    Semenets and Afanasyev, Models of the operational reliability of tank structures.
    """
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
