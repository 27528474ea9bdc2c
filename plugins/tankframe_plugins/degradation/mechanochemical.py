"""Corrosion that stress speeds up, after Gutman."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import (
    Array,
    Clocks,
    Element,
    Rates,
    Reinforcement,
    UnsuitableError,
    Wear,
    WearLaw,
    hookimpl,
    one_of,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.degradation.gutman import pitting_years, thinned

GAS_CONSTANT = 8.314462618
# In mm. At zero thickness the stress has no bound, so no later reinforcement survives either.
WORN_THROUGH = 1e4
_NOW = Reinforcement(age=np.asarray(0.0), thickness=np.asarray(0.0))


def mechanochemical(
    element: Element,
    clocks: Clocks,
    rates: Rates,
    *,
    stress: str,
    k: float | None = None,
    k_local: float | None = None,
    temperature: float | None = None,
    molar_volume: float = 7.0,
    fit_factor: float = 1.0,
) -> Wear:
    """Corrosion that the hoop stress σ = N/δ speeds up. Off the shell σ is zero.

        dε/dt = u·exp(k·σ)        dξ/dt = v·exp(k_local·σ)

    Parameters
    ----------
    element : Element
        The plate.
    clocks : Clocks
        a is `age`, the years since its renewal, and b is `pit_age`, the years since its pits were mended.
    rates : Rates
        The rates u and v of unstressed steel, in mm/yr.
    stress : str
        `current` takes σ at the worn thickness, and `initial` at the design thickness.
    k, k_local : float, optional
        In 1/MPa. `k_local` is `k` if not given.
    temperature : float, optional
        T in K. With no `k`, it gives k = k1·V/(3·R·T).
    molar_volume : float
        V, in cm³/mol.
    fit_factor : float
        k1.

    Returns
    -------
    Wear
        The loss ε and the pit depth ξ, in mm.

    References
    ----------
    Gutman's law, as in: Semenets and Afanasyev, Models of the operational reliability of tank structures; and
    Grinchenko, Sokolov and Fedorenko, Determination of the safe use of wall vertical tanks to store petroleum products
    in service.
    """
    if k is None:
        if temperature is None:
            raise UnsuitableError("k from its physical constants needs a `temperature`", "Give it, in K.")
        # The mean stress is σ/3, and cm³ times MPa is J.
        k = fit_factor * molar_volume / (3 * GAS_CONSTANT * temperature)
    c, c_local = k * element.hoop_force, (k if k_local is None else k_local) * element.hoop_force
    if stress == "current" and max(c, c_local) > 1e-9:
        return _under_current_stress(np.asarray(element.thickness), clocks, rates, max(c, 1e-10), c_local)
    general, local = (np.exp(np.minimum(each / element.thickness, 100)) for each in (c, c_local))
    return Wear(rates.general * general * clocks.age, rates.local * local * clocks.pit_age)


def _under_current_stress(thickness: Array, clocks: Clocks, rates: Rates, c: float, c_local: float) -> Wear:
    """Follow the plate from its last renewal to now, a stretch between reinforcements at a time."""
    loss = exposure = np.asarray(0.0)
    began = clocks.age
    for reinforcement in (*clocks.reinforcements, _NOW):
        ended, added = np.minimum(reinforcement.age, began), reinforcement.thickness
        end = thinned(thickness, rates.general * (began - ended), c)
        pitted = np.clip(clocks.pit_age, ended, began)
        # Sharing one array of ages is how clocks say that the pits are as old as the plate.
        start = thickness if clocks.pit_age is clocks.age else thinned(thickness, rates.general * (began - pitted), c)
        exposure = exposure + pitting_years(start, end, pitted - ended, rates.general, c, c_local)
        loss = np.where(end > 0, loss + (thickness - end), WORN_THROUGH)
        thickness, began = np.where(end > 0, end + added, 0.0), ended
    return Wear(loss, rates.local * np.minimum(exposure, 1e30))


@hookimpl
def tankframe_degradation() -> Iterator[WearLaw]:
    yield WearLaw(
        name="mechanochemical",
        label="mechanochemical",
        summary="Hoop stress speeds up the shell's corrosion; bottom and roof wear linearly.",
        source=f"Gutman's law, as in: {sources.OPERATIONAL}; {sources.SAFE_LIFE}",
        function=mechanochemical,
        options={
            "stress": one_of("Whether the stress rises as the plate thins.", "current", "initial"),
            "k": quantity(
                "The effect of stress on thinning.", "1/MPa", default=0.001, minimum=0, maximum=0.05, assumed=True
            ),
            "k_local": quantity("The effect of stress on pitting; k if not given.", "1/MPa", minimum=0, maximum=0.05),
            "temperature": quantity("Instead of k: T in k = k1·V/(3·R·T).", "K", minimum=200, maximum=700),
            "molar_volume": quantity("With `temperature`: V, 7 if not given.", "cm^3/mol", minimum=1, maximum=30),
            "fit_factor": quantity("With `temperature`: k1, 1 if not given.", minimum=0, maximum=20),
        },
        exclusive=(("k", "temperature"), ("k", "molar_volume"), ("k", "fit_factor")),
        examples=[{"stress": "initial"}, {"k_local": 0.0005}, {"temperature": 293, "k_local": 0.002}],
        monotone=True,
        uses={"loss": ("general", "age"), "pit_depth": ("general", "local", "age", "pit_age")},
        rate_changes="scale-time",
    )
