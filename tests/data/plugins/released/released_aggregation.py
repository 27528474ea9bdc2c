"""An aggregation rule. Use it with `aggregation: released-aggregation`."""

import numpy as np
from tankframe.api import AggregationRule, hookimpl


def join(checks, probability):
    """`probability` takes a check, or a tuple of checks of which any may fail, and gives an array."""
    return np.minimum(sum(probability(check) for check in checks), 1.0)


@hookimpl
def tankframe_aggregation():
    yield AggregationRule(
        name="released-aggregation",
        summary="The sum of the checks' failure probabilities: a bound that holds for any dependence.",
        source="Say where the rule comes from",
        function=join,
    )
