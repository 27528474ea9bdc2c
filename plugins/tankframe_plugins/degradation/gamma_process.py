"""Thinning in independent random steps."""

from collections.abc import Iterator

from tankframe.api import Array, Clocks, Element, Rates, Wear, WearLaw, hookimpl, quantity
from tankframe_plugins.degradation.gamma_quantiles import gamma_quantile


def gamma_process(element: Element, clocks: Clocks, rates: Rates, *, jump: float, steps: Array) -> Wear:
    """The loss is gamma, with a mean of u·a and a variance of jump·u·a, in mm. Pits grow as ξ = v·b.

    A path never falls, so it has passed a limit by some time just if it is past that limit then. The loss's own
    distribution at each time is therefore all that a probability needs.
    """
    loss = jump * gamma_quantile(rates.general * clocks.age / jump, steps)
    return Wear(loss, rates.local * clocks.pit_age)


@hookimpl
def tankframe_degradation() -> Iterator[WearLaw]:
    yield WearLaw(
        name="gamma-process",
        label="gamma process",
        summary="The plate thins in independent random steps, at the general rate on average.",
        source="The stationary gamma process; not in the papers",
        function=gamma_process,
        options={"jump": quantity("The variance of a loss over its mean.", "mm", minimum=1e-4, maximum=10)},
        required=("jump",),
        examples=[{"jump": 0.2}, {"jump": 0.002}],
        variables={"steps": "process"},
        monotone=True,
        uses={"loss": ("general", "age", "steps"), "pit_depth": ("local", "pit_age")},
        rate_changes="scale-time",
    )
