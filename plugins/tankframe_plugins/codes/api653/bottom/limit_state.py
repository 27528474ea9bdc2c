"""API 653: the least thickness of the bottom and of its edge, and the next internal inspection."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from tankframe.api import (
    Check,
    Examination,
    Finding,
    LimitState,
    Outlook,
    Tank,
    UnsuitableError,
    flag,
    hookimpl,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.bottom.plate import LEAST, OPTIONS, BottomPlate
from tankframe_plugins.codes.api653.bottom.safeguards import first_interval_credits
from tankframe_plugins.codes.api653.units import INCH

_EDGE_LIMITS = {"thickness": LEAST, "width": 3 / 8 * INCH}
_NOT_FORECAST = (
    "API 653's interval credits the bottom's cathodic protection or lining, but the forecast does not, so its safe "
    "life may be the shorter. For the forecast, put a `lining` in the history, or the slower rates in `corrosion`."
)


def api653_bottom(
    tank: Tank, *, protected: bool, release_barrier: bool, first_interval: float, **options: Any
) -> Iterator[Check | Examination]:
    """Enough is left under the deepest pit, and the edge outside the shell is whole."""
    cap = options.get("internal_cap") or (30 if release_barrier else 20)
    if options.get("wanted_interval", 0) > cap:
        message = f"no interval may be longer than {cap:g} years"
        raise UnsuitableError(message, "Shorten it, or see `release_barrier` and `internal_cap`.", "wanted_interval")
    credits = first_interval_credits(tank, release_barrier=release_barrier)
    terms = [f"{first_interval:g} years from new", *(f"{years:.3g} for {name}" for name, years in credits.items())]
    plate = BottomPlate(
        tank=tank,
        element=tank.elements["bottom"],
        limit=options.get("minimum", LEAST / 2 if protected else LEAST),
        cap=cap,
        wanted=options.get("wanted_interval", cap),
        first_interval=min(first_interval + sum(credits.values()), cap),
        first_basis=f"no internal inspection is on record: {' + '.join(terms)}; at most {cap:g}",
        options=options,
    )
    is_credited = tank.data.get("bottom.cathodic_protection") or tank.data.get("bottom.lined_until", 0) > tank.age
    yield plate.check(_NOT_FORECAST if is_credited else "")
    if any(f"bottom.edge_{size}" in tank.data for size in _EDGE_LIMITS):
        yield Examination(subject="bottom", findings=partial(_edge, tank))


def _edge(tank: Tank, outlook: Outlook) -> Iterator[Finding]:
    for size, limit in _EDGE_LIMITS.items():
        if (found := tank.data.get(f"bottom.edge_{size}")) is not None:
            asked = f"API 653 asks for {{{limit:.4f} mm}}"
            failure = f"The bottom's edge outside the shell has a {size} of {{{found:.4f} mm}}, and {asked}."
            yield Finding(f"edge_{size}", found, "mm", asked, failure=failure if found < limit - 1e-9 else "")


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-bottom",
        title="the floor's remaining thickness",
        label="remaining thickness",
        summary="Enough of the bottom is left under its deepest pit.",
        source=sources.API_653,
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
            "first_interval": quantity("From new, before any credits.", "yr", default=10, above=0, maximum=100),
            **OPTIONS,
        },
    )
