"""The tank is as reliable as its weakest check."""

from collections.abc import Iterator, Sequence

from tankframe.api import AggregationRule, Blocks, Check, hookimpl
from tankframe_plugins import sources


def one_block(checks: Sequence[Check]) -> Blocks:
    """P = min P_i: the upper bound on the tank's reliability.

    Parameters
    ----------
    checks : sequence of Check
        The checks that must all hold.

    Returns
    -------
    Blocks
        One block of them all. A block is as reliable as its weakest check.

    References
    ----------
    The paper on planning the restoration of steel oil tanks.
    """
    return [checks]


@hookimpl
def tankframe_aggregation() -> Iterator[AggregationRule]:
    yield AggregationRule.separable(
        name="weakest-link",
        label="weakest link",
        summary="The least reliable check. The upper bound on reliability.",
        source=sources.RESTORATION,
        blocks=one_block,
    )
