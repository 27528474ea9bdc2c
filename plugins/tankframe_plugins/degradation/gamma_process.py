"""Thinning in independent random steps."""

from collections.abc import Iterator

from tankframe.api import Array, Clocks, Element, Rates, Wear, WearLaw, hookimpl, quantity
from tankframe_plugins.degradation.gamma_quantiles import gamma_quantile


def gamma_process(element: Element, clocks: Clocks, rates: Rates, *, jump: float, steps: Array) -> Wear:
    """The loss is gamma, with a mean of u·a and a variance of jump·u·a. Pits grow as ξ = v·b.

    The loss never falls, so it has passed a limit by some time only if it is past that limit then. Its distribution at
    each time is therefore all that a probability needs.

    Parameters
    ----------
    element : Element
        The plate.
    clocks : Clocks
        a is `age`, the years since its renewal, and b is `pit_age`, the years since its pits were mended.
    rates : Rates
        The general rate u and the local rate v, in mm/yr.
    jump : float
        The variance of a loss over its mean, in mm.
    steps : Array
        A standard normal z. The loss is its Φ(z) quantile.

    Returns
    -------
    Wear
        The loss ε and the pit depth ξ, in mm.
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
