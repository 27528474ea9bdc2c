"""API 653: the least thickness of the bottom, and the next internal inspection."""

import math
from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, Check, Finding, LimitState, Outlook, Tank, TankState, flag, hookimpl, quantity
from tankframe_plugins import sources


def api653_bottom(
    tank: Tank,
    *,
    protected: bool,
    release_barrier: bool,
    minimum: float | None = None,
    internal_cap: float | None = None,
) -> Iterator[Check]:
    """δ − ξ − MRT, in mm."""
    least = (1.27 if protected else 2.54) if minimum is None else minimum
    cap = internal_cap or (30 if release_barrier else 20)

    def margin(state: TankState) -> Array:
        plate = state["bottom"]
        # The deepest pit need not lie in the thinnest place.
        return np.minimum(plate.mean_thickness - plate.pit_depth, plate.thickness) - least

    def findings(outlook: Outlook) -> Iterator[Finding]:
        life = outlook.life()
        basis = f"O_r is {life:.2f} years" if math.isfinite(life) else "wear sets no limit"
        yield Finding("next_internal_inspection", outlook.inspected + min(life, cap), "yr", f"{basis}; at most {cap:g}")

    yield Check(
        "bottom",
        margin,
        uses=("thickness", "mean_thickness", "pit_depth"),
        monotone=True,
        local=True,
        findings=findings,
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-bottom",
        summary="Enough of the bottom is left under its deepest pit.",
        source=f"{sources.API_653}; from a single source",
        function=api653_bottom,
        options={
            "protected": flag("Whether it has leak detection and containment, or a reinforced lining.", default=False),
            "minimum": quantity(
                "Instead: MRT itself. It is 0.10 in, or 0.05 in if protected.", "mm", minimum=0, maximum=50
            ),
            "release_barrier": flag("Whether it has a release prevention barrier.", default=False),
            "internal_cap": quantity(
                "The longest internal interval: 20, or 30 with a barrier.", "yr", above=0, maximum=100
            ),
        },
    )
