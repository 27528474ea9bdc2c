"""A discounting rule. Use it with `discounting: released-discounting`."""

from tankframe.api import Discounting, hookimpl, quantity


def factors(years, *, rate):
    """What one unit of money, spent that many years from now, counts for. `years` is a numpy array."""
    return 1 / (1 + rate * years)


@hookimpl
def tankframe_discounting():
    yield Discounting(
        name="released-discounting",
        summary="Simple interest.",
        source="Say where the rule comes from",
        function=factors,
        options={"rate": quantity("The yearly interest.", default=0.04, minimum=0)},
    )
