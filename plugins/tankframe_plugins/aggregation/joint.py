"""The true probability that all checks hold."""

from collections.abc import Iterator, Sequence

from tankframe.api import (
    AggregationRule,
    Array,
    Blocks,
    Check,
    Probability,
    combine_blocks,
    hookimpl,
    independent_sets,
    quantity,
)
from tankframe_plugins import sources


def independent_blocks(checks: Sequence[Check], *, correlation: float) -> Blocks | None:
    """A block for each set of checks that shares no variable with another; None if the groups are correlated."""
    return None if correlation else [[members] for members in independent_sets(checks)]


def joint(checks: Sequence[Check], probability: Probability, *, correlation: float) -> Array:
    """q = 1 − P(all checks hold), with no bound or approximation of its own.

    Parameters
    ----------
    checks : sequence of Check
        The checks that must all hold.
    probability : callable
        Gives the failure probability of any set of checks.
    correlation : float
        ρ of the Gaussian copula that joins the groups' general rates, and their local ones.

    Returns
    -------
    Array
        The tank's failure probability, by row of clocks.
    """
    blocks = independent_blocks(checks, correlation=correlation)
    return probability(tuple(checks), correlation) if blocks is None else combine_blocks(blocks, probability)


@hookimpl
def tankframe_aggregation() -> Iterator[AggregationRule]:
    yield AggregationRule(
        name="joint",
        label="joint probability",
        summary="The true probability that all checks hold, against which the other rules are measured.",
        source=sources.OWN,
        function=joint,
        blocks=independent_blocks,
        options={
            "correlation": quantity(
                "ρ of the Gaussian copula that joins the three groups' general rates, and their local ones.",
                default=0,
                minimum=0,
                maximum=1,
            )
        },
        examples=[{"correlation": 0.5}],
        reference=True,
    )
