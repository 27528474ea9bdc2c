"""The checks fail independently."""

from collections.abc import Iterator, Sequence

from tankframe.api import AggregationRule, Blocks, Check, Message, hookimpl
from tankframe_plugins import sources


def a_block_each(checks: Sequence[Check]) -> Blocks:
    """P = Π P_i: the lower bound on the tank's reliability.

    Parameters
    ----------
    checks : sequence of Check
        The checks that must all hold.

    Returns
    -------
    Blocks
        A block for each check. The blocks' reliabilities multiply.

    References
    ----------
    Grinchenko, Sokolov and Fedorenko, Determination of the safe use of wall vertical tanks to store petroleum products
    in service.
    """
    return [[check] for check in checks]


@hookimpl
def tankframe_aggregation() -> Iterator[AggregationRule]:
    yield AggregationRule.separable(
        name="product",
        # The code tells a translation that this is not what the tank holds.
        label=Message("rule", "product"),
        summary="The product of the checks' reliabilities. The lower bound on reliability.",
        source=sources.SAFE_LIFE,
        blocks=a_block_each,
    )
